//! The REPL on a real pseudo-terminal.
#![cfg(target_os = "linux")]

use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::{AsRawFd, FromRawFd};
use std::os::unix::process::CommandExt;
use std::process::Child;
use std::ptr::{null, null_mut};

use crate::process::Folder;

struct Terminal {
    screen: File,
    child: Child,
    unread: String,
}

impl Terminal {
    fn open(folder: &Folder, args: &[&str], no_colour: &str) -> Terminal {
        let (mut master, mut slave) = (0, 0);
        let size = libc::winsize { ws_row: 24, ws_col: 200, ws_xpixel: 0, ws_ypixel: 0 };
        // SAFETY: the pointers are valid or null where allowed, and each new descriptor gets exactly one owner.
        let (screen, device) = unsafe {
            assert_eq!(libc::openpty(&mut master, &mut slave, null_mut(), null(), &size), 0);
            (File::from_raw_fd(master), File::from_raw_fd(slave))
        };
        let mut command = folder.command(args);
        command.env("TERM", "xterm").env("NO_COLOR", no_colour);
        command.stdin(device.try_clone().unwrap()).stdout(device.try_clone().unwrap()).stderr(device);
        // SAFETY: both calls may be made between fork and exec. They make this the child's own terminal, for Ctrl-C.
        unsafe {
            command.pre_exec(|| {
                libc::setsid();
                libc::ioctl(0, libc::TIOCSCTTY, 0);
                Ok(())
            })
        };
        Terminal { screen, child: command.spawn().unwrap(), unread: String::new() }
    }

    /// Waits for a text, and gives all that was shown up to its end.
    #[track_caller]
    fn see(&mut self, wanted: &str) -> String {
        loop {
            if let Some(at) = self.unread.find(wanted) {
                return self.unread.drain(..at + wanted.len()).collect();
            }
            let mut request = libc::pollfd { fd: self.screen.as_raw_fd(), events: libc::POLLIN, revents: 0 };
            // SAFETY: the pointer is to one live structure, and the count says one.
            let is_ready = unsafe { libc::poll(&mut request, 1, 30_000) } > 0;
            let mut bytes = [0; 4096];
            let count = if is_ready { self.screen.read(&mut bytes).unwrap_or(0) } else { 0 };
            assert!(count > 0, "waited for {wanted:?}, saw {:?}", self.unread);
            self.unread += &String::from_utf8_lossy(&bytes[..count]);
        }
    }

    fn press(&mut self, keys: &str) -> &mut Self {
        self.screen.write_all(keys.as_bytes()).unwrap();
        self
    }

    /// Types at the next fresh prompt, which starts by turning bracketed paste on.
    #[track_caller]
    fn ask(&mut self, keys: &str) -> &mut Self {
        self.see("\x1b[?2004h");
        self.see("?- ");
        self.press(keys)
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[test]
fn answers_come_one_key_at_a_time() {
    let folder = Folder::with(&[]);
    let mut terminal = Terminal::open(&folder, &[], "1");
    terminal.ask("between(1,\r9, X).\r").see("X = 1");
    terminal.press(";").see(" ;\r\nX = 2");
    terminal.press("\r").see(".\r\n");
    terminal.ask("\x04");
    assert!(terminal.child.wait().unwrap().success());

    let mut again = Terminal::open(&folder, &[], "1");
    again.ask("\x1b[A\r").see("X = 1");
    again.press("a").see("X = 9.");
}

#[test]
fn ctrl_c_stops_the_query_and_keeps_the_program() {
    let folder = Folder::with(&[("p.pl", "kept(yes).\nwait(G) :- writeln(started), G.\n")]);
    let mut terminal = Terminal::open(&folder, &["p.pl"], "1");
    for goal in ["(repeat, fail)", "read(_)", "([X, Y, Z] in [0, 1], split([X, Y, Z]), fail)"] {
        terminal.ask(&format!("wait({goal}).\r")).see("started");
        terminal.press("\x03").see("interrupted");
    }
    terminal.ask("half typed\x03");
    terminal.ask("kept(X).\r").see("X = yes.");
}

#[test]
fn tab_completes_predicates_and_files() {
    let folder = Folder::with(&[("shapes.pl", "perimeter(12).\n")]);
    let mut terminal = Terminal::open(&folder, &[], "1");
    terminal.ask("[sha\t].\r").see("true.");
    terminal.ask("perim\t(P), atom_len\t(abc, N), exists_file('sh\t').\r").see("P = 12, N = 3.");
}

#[test]
fn colour_obeys_no_color() {
    for (no_colour, is_coloured) in [("", true), ("1", false)] {
        let folder = Folder::with(&[]);
        let shown = Terminal::open(&folder, &[], no_colour).ask("Y is 1 + 1.\r").see("Y = 2.");
        assert_eq!(shown.contains("\x1b[0m"), is_coloured, "{shown:?}");
    }
}

#[test]
fn an_unreadable_history_is_reported_once() {
    let folder = Folder::with(&[("history/is_a_folder", "")]);
    let mut terminal = Terminal::open(&folder, &[], "1");
    terminal.see("cannot read the history in history");
    assert!(!terminal.ask("Y is 2.\r").see("Y = 2.").contains("history"));
}

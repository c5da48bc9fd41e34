//! Single keys and colour on a terminal.

use std::io::{self, IsTerminal};

/// What the user wants after an answer.
pub enum Reply {
    Next,
    All,
    Stop,
}

pub fn wants_colour() -> bool {
    io::stdout().is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

pub fn ask_for_more() -> Reply {
    match read_key() {
        Some(b';' | b' ' | b'n' | b'\t') => Reply::Next,
        Some(b'a' | b'*') => Reply::All,
        _ => Reply::Stop,
    }
}

/// Waits for a key and does not show it. Ctrl-C is a key like any other.
#[cfg(unix)]
fn read_key() -> Option<u8> {
    // SAFETY: `termios` is plain data, for which zeros are valid. Each call gets a pointer to a live value, and `read`
    // is told the buffer's true length.
    unsafe {
        let mut usual: libc::termios = std::mem::zeroed();
        if libc::tcgetattr(libc::STDIN_FILENO, &mut usual) != 0 {
            return None;
        }
        let mut raw = usual;
        raw.c_lflag &= !(libc::ICANON | libc::ECHO | libc::ISIG);
        (raw.c_cc[libc::VMIN], raw.c_cc[libc::VTIME]) = (1, 0);
        libc::tcsetattr(libc::STDIN_FILENO, libc::TCSANOW, &raw);
        let mut key = 0u8;
        let count = libc::read(libc::STDIN_FILENO, (&raw mut key).cast(), 1);
        // An arrow key is several bytes, whose rest must not reach the next prompt.
        libc::tcsetattr(libc::STDIN_FILENO, if key == 0x1b { libc::TCSAFLUSH } else { libc::TCSANOW }, &usual);
        (count == 1).then_some(key)
    }
}

#[cfg(not(unix))]
fn read_key() -> Option<u8> {
    io::stdin().lines().next()?.ok()?.bytes().next()
}

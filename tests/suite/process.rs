//! Running the binary in a folder of its own.

use std::io::Write;
use std::process::{Command, Stdio};

use tempfile::TempDir;

const BINARY: &str = env!("CARGO_BIN_EXE_puggle");

pub struct Folder(TempDir);

#[derive(Debug)]
pub struct Run {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Folder {
        let folder = Folder(TempDir::new().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        let path = self.0.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }

    pub fn command(&self, args: &[&str]) -> Command {
        self.program(BINARY, args)
    }

    /// A line for the shell, in which `puggle` is the binary under test.
    pub fn shell(&self, line: &str) -> Command {
        self.program("sh", &["-c", &format!("puggle() {{ \"$0\" \"$@\"; }}; {line}"), BINARY])
    }

    fn program(&self, program: &str, args: &[&str]) -> Command {
        let mut command = Command::new(program);
        command.args(args).current_dir(self.0.path()).env("PUGGLE_HISTORY", "history");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn run(&self, args: &[&str]) -> Run {
        self.feed(args, "")
    }

    pub fn feed(&self, args: &[&str], input: &str) -> Run {
        let mut child = self.command(args).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        child.wait_with_output().unwrap().into()
    }
}

impl From<std::process::Output> for Run {
    fn from(output: std::process::Output) -> Run {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Run {
            status: output.status.code().expect("no signal ends the process"),
            out: text(output.stdout),
            err: text(output.stderr),
        }
    }
}

impl Run {
    /// Checks the status and the output, and that the messages hold these parts, or are absent if none is given.
    #[track_caller]
    pub fn expect(&self, status: i32, out: &str, messages: &[&str]) {
        assert_eq!((self.status, self.out.as_str()), (status, out), "{}", self.err);
        assert!(
            messages.iter().all(|part| self.err.contains(part)) && messages.is_empty() == self.err.is_empty(),
            "{}",
            self.err
        );
    }
}

pub fn run(args: &[&str]) -> Run {
    Folder::with(&[]).run(args)
}

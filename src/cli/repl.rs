//! Reading queries from a pipe or a terminal.

use std::path::PathBuf;
use std::time::Duration;

use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{ColorMode, CompletionType, Config, Editor};

use super::answers::{Style, Toplevel, answer, close_unrun, fresh_line};
use super::editor::Assistant;
use super::session::Session;
use super::status::{Exit, Status};
use super::terminal;
use crate::prolog::builtins::io::read::Read;
use crate::prolog::builtins::io::reason;
use crate::prolog::engine::{Error, Machine};
use crate::prolog::stream::{Channel, Input, Stream, StreamId};
use crate::prolog::term::atoms;
use crate::support::timer::Timer;

/// Reads and answers one query of a stream, and tells whether there may be more.
fn answer_next(machine: &mut Machine, id: StreamId) -> Result<bool, Error> {
    match machine.read_clause(id)? {
        Read::End => return Ok(false),
        Read::Clause(clause, _) if clause.term == atoms::END_OF_FILE.into() => return Ok(false),
        Read::Bad(misread) => {
            machine.warn(&misread.report());
            close_unrun(machine, Status::ERROR, misread.report());
        }
        Read::Clause(mut clause, _) => {
            let text = machine.reading(id, |input| Ok(input.finish_line_from(clause.offset)))?;
            clause.term = machine.without_prompt(clause.term);
            answer(machine, &clause, &text, machine.user_context())?;
        }
    }
    Ok(true)
}

fn answer_all(session: &mut Session, id: StreamId) -> Result<(), Exit> {
    loop {
        let checkpoint = session.machine.checkpoint();
        let outcome = answer_next(&mut session.machine, id);
        let goes_on = outcome.or_else(|error| session.report(&error).map(|()| true));
        session.machine.rewind(checkpoint);
        if !goes_on? {
            return Ok(());
        }
    }
}

pub fn on_pipe(session: &mut Session) -> Result<(), Exit> {
    answer_all(session, StreamId::INPUT)?;
    // An error in a query leaves the status alone, but answers that were lost must not.
    if session.machine.streams().output(StreamId::OUTPUT).is_some_and(|output| output.has_failed) {
        session.status = Status::ERROR;
    }
    Ok(())
}

/// `$PUGGLE_HISTORY`, or a file in the home folder. An empty name keeps no history.
fn history_file() -> Option<PathBuf> {
    let named = std::env::var_os("PUGGLE_HISTORY").map(PathBuf::from);
    named.or_else(|| Some(std::env::home_dir()?.join(".puggle_history"))).filter(|path| !path.as_os_str().is_empty())
}

/// The line editor and the file that keeps its history, until that fails.
struct Prompt {
    editor: Editor<Assistant, FileHistory>,
    history: Option<PathBuf>,
}

impl Prompt {
    fn new(machine: &mut Machine) -> rustyline::Result<Self> {
        let colour = if terminal::wants_colour() { ColorMode::Enabled } else { ColorMode::Disabled };
        let config = Config::builder().max_history_size(1000)?.completion_type(CompletionType::List).color_mode(colour);
        let mut prompt = Self { editor: Editor::with_config(config.build())?, history: history_file() };
        prompt.with_history(
            machine,
            "read",
            |editor, path| if path.exists() { editor.load_history(path) } else { Ok(()) },
        );
        Ok(prompt)
    }

    fn with_history(
        &mut self,
        machine: &mut Machine,
        action: &str,
        work: impl FnOnce(&mut Editor<Assistant, FileHistory>, &PathBuf) -> rustyline::Result<()>,
    ) {
        let Some(path) = self.history.take() else { return };
        match work(&mut self.editor, &path) {
            Ok(()) => self.history = Some(path),
            Err(error) => {
                let cause = if let ReadlineError::Io(error) = &error { reason(error) } else { error.to_string() };
                machine.warn(&format!(
                    "warning: cannot {action} the history in {}: {cause}; it will not be kept",
                    path.display()
                ));
            }
        }
    }

    fn read(&mut self, machine: &mut Machine) -> rustyline::Result<String> {
        self.editor.set_helper(Some(Assistant::new(machine)));
        let text = self.editor.readline("?- ")?;
        if !text.trim().is_empty() && self.editor.add_history_entry(text.trim())? {
            self.with_history(machine, "save", |editor, path| editor.append_history(path));
        }
        Ok(text)
    }
}

pub fn on_terminal(session: &mut Session, timeout: Option<Duration>) -> Result<(), Exit> {
    let toplevel = session.machine.extensions.get_mut::<Toplevel>();
    if toplevel.style == Style::Text {
        toplevel.style = Style::Asking;
    }
    session.machine.warn(concat!(
        "Puggle ",
        env!("CARGO_PKG_VERSION"),
        ". Type `help.` for help, and `halt.` or Ctrl-D to leave."
    ));
    let Ok(mut prompt) = Prompt::new(&mut session.machine) else { return on_pipe(session) };
    loop {
        let machine = &mut session.machine;
        if let Err(error) = fresh_line(machine).and_then(|()| machine.flush(StreamId::OUTPUT)) {
            session.report(&error)?;
        }
        match prompt.read(&mut session.machine) {
            Ok(text) => answer_typed(session, text, timeout)?,
            Err(ReadlineError::Interrupted) => {}
            Err(ReadlineError::Eof) => return Ok(()),
            Err(error) => {
                session.machine.warn(&format!("error: cannot read the terminal: {error}"));
                if !matches!(&error, ReadlineError::Io(error) if error.kind() == std::io::ErrorKind::InvalidData) {
                    return Err(Exit(Status::ERROR));
                }
            }
        }
    }
}

/// Ctrl-C and the time limit stop only what was typed.
fn answer_typed(session: &mut Session, text: String, timeout: Option<Duration>) -> Result<(), Exit> {
    let interrupt = session.machine.interrupt.clone();
    interrupt.clear();
    let timer = timeout.map(|limit| Timer::start(&interrupt, limit));
    let stream = Stream { file_name: Some("query".to_owned()), ..Stream::new(Channel::Input(Input::from_text(text))) };
    let id = session.machine.streams().add(stream);
    let outcome = answer_all(session, id);
    session.machine.streams().remove(id);
    drop(timer);
    let was_stopped = interrupt.check().is_err();
    interrupt.clear();
    if was_stopped { Ok(()) } else { outcome }
}

//! Exceptions in words.

use std::fmt::Write;

use crate::prolog::engine::{Builtin, Error, Machine};
use crate::prolog::stream::StreamId;
use crate::prolog::syntax::TextForm;
use crate::prolog::term::{Cell, View, atoms};

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::det("message_to_text", "@Ball, -Text", "Text says in words what the exception means.", |m, a| m.unify_text(a[1], &m.ball_text(a[0]), TextForm::Atom)),
];

/// How many of the running clauses a message names.
const CLAUSES_SHOWN: usize = 5;

impl Machine {
    /// Shows a line on standard error. If that fails there is nowhere left to say so.
    pub fn warn(&mut self, message: &str) {
        let streams = self.streams();
        let id = streams.by_alias("user_error").unwrap_or(StreamId::ERROR);
        let _ = streams.write(id, &format!("{message}\n"));
    }

    /// What went wrong, and on further lines where.
    pub fn explain(&mut self, error: &Error) -> String {
        let Some(ball) = self.error_term(error) else {
            return error.stop().map_or_else(|| "the program halted".to_owned(), |stop| stop.to_string());
        };
        let mut text = self.ball_text(ball);
        let Some(origin) = error.origin() else { return text };
        if let Some(goal) = &origin.goal {
            let _ = write!(text, "\n    in the goal {goal}");
        }
        let mut clauses = origin.clauses.clone();
        clauses.dedup();
        for (name, source) in clauses.into_iter().take(CLAUSES_SHOWN) {
            let place = source.map(|source| format!(" at {}", self.place(source))).unwrap_or_default();
            let _ = write!(text, "\n    in a clause of {name}{place}");
        }
        text
    }

    fn ball_text(&self, ball: Cell) -> String {
        let Some([formal, context]) = self.heap.unpack(ball, atoms::ERROR) else {
            return format!("uncaught exception: {}", self.brief(ball));
        };
        let [predicate, message] = self.heap.unpack(context, atoms::CONTEXT).unwrap_or([Cell::NIL; 2]);
        let message = message.as_atom().filter(|_| message != Cell::NIL).map(|message| self.heap.name(message));
        let name = self.heap.functor(formal).map_or("", |functor| self.heap.name(functor.name()));
        let advice = match self.heap.args(formal) {
            &[_, missing] if name == "existence_error" => {
                let missing = self.heap.unpack(missing, atoms::COLON).map_or(missing, |[_, plain]| plain);
                self.expect_indicator(missing).ok().and_then(|unknown| super::load::peers::advice(self, unknown))
            }
            _ => None,
        };
        let text = match (name, advice.as_deref().or(message)) {
            // These messages say it all.
            ("syntax_error" | "io_error", Some(message)) => message.to_owned(),
            (_, Some(message)) => format!("{}; {message}", self.formal_text(name, formal)),
            (_, None) => self.formal_text(name, formal),
        };
        let is_unknown_procedure = name == "existence_error" && text.starts_with("unknown procedure");
        if predicate.is_compound() && !is_unknown_procedure {
            format!("{}: {text}", self.brief(predicate))
        } else {
            text
        }
    }

    fn formal_text(&self, name: &str, formal: Cell) -> String {
        let words = |term| match self.heap.view(term) {
            View::Atom(atom) => self.heap.name(atom).replace('_', " "),
            _ => self.brief(term),
        };
        match (name, self.heap.args(formal)) {
            ("instantiation_error", []) => "an argument is not sufficiently instantiated".to_owned(),
            ("uninstantiation_error", &[found]) => format!("expected an unbound variable, found {}", self.brief(found)),
            ("type_error", &[kind, found]) if words(kind) == "evaluable" => {
                format!("type error: {} is not an arithmetic function", self.brief(found))
            }
            ("type_error" | "domain_error", &[kind, found]) => {
                format!("{}: expected {}, found {}", name.replace('_', " "), words(kind), self.brief(found))
            }
            ("existence_error", &[kind, missing]) => match &*words(kind) {
                "procedure" => format!("unknown procedure {}", self.brief(missing)),
                "source sink" => format!("file {} does not exist", self.brief(missing)),
                kind => format!("{kind} {} does not exist", self.brief(missing)),
            },
            ("permission_error", &[action, kind, culprit]) => {
                format!(
                    "no permission to {} {} {}",
                    words(action),
                    words(kind).replace("source sink", "file"),
                    self.brief(culprit)
                )
            }
            ("evaluation_error", &[problem]) => {
                format!("arithmetic error: {}", words(problem).replace("zero divisor", "division by zero"))
            }
            ("representation_error", &[limit]) => format!("cannot represent the value: {}", words(limit)),
            ("resource_error", &[resource]) => format!("resource error: past the limit on {}", words(resource)),
            ("syntax_error", &[problem]) => format!("syntax error: {}", words(problem)),
            ("format", &[problem]) => words(problem),
            ("assertion_failed", &[goal]) => format!(
                "assertion failed: {}",
                self.brief(self.heap.unpack(goal, atoms::COLON).map_or(goal, |[_, plain]| plain))
            ),
            _ => self.brief(formal),
        }
    }
}

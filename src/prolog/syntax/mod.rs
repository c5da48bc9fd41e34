//! Prolog text: reading it into terms, and writing terms back.
//!
//! The lexer cuts one clause into tokens, and the parser folds them by the priorities in an [`Operators`] table. The
//! writer is its inverse: whatever it writes with quotes reads back as the same term. None of them recurses on the
//! nesting of a term.
//!
//! The syntax is ISO's, with rationals (`1r3`) and, where [`Operators::add_reals`] was called, half-open intervals and
//! mathematical signs. Unless [`Syntax::strict`] is set, the reader also takes the liberties that programs written for
//! SWI-Prolog rely on, such as `f(a :- b)`. To add one, guard it with `strict` and give it a line in `tests.rs`.

mod characters;
mod error;
mod layout;
mod lexer;
mod literal;
mod operators;
mod parser;
mod reader;
#[cfg(test)]
mod tests;
mod writer;

pub use characters::{is_alphanumeric, is_symbol, needs_quotes, push_quoted};
pub use error::Problem;
pub use layout::{Sketch, sketch};
pub use literal::parse_number;
pub use operators::{Fixity, Operator, Operators, Specifier};
pub use reader::{Clause, Ending, Reader, Reading, Syntax, TextForm, Variable};
pub use writer::{WriteOptions, cycle_heads, variable_name, write_term};

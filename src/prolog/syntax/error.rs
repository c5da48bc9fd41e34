//! What can be wrong with a text.

/// Why a text is not a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Problem {
    #[error("an operator, a comma or a closing bracket is missing before this")]
    OperatorExpected,
    #[error("a term is missing before this")]
    TermExpected,
    #[error("the priorities of the operators clash; add parentheses")]
    PriorityClash,
    #[error("`{0}` is missing before this")]
    Unclosed(char),
    #[error("this `{0}` closes nothing")]
    Unopened(char),
    #[error("the text ends before the clause's full stop")]
    EndOfFile,
    #[error("text follows the end of the term")]
    TrailingText,
    #[error("this quote is never closed")]
    UnclosedQuote,
    #[error("this comment is never closed")]
    UnclosedComment,
    #[error("this is not an escape sequence; write a backslash as \\\\")]
    BadEscape,
    #[error("this is not a valid number")]
    BadNumber,
    #[error("this number has too many digits")]
    NumberTooLong,
    #[error("the character {0:?} may only appear in quotes")]
    IllegalCharacter(char),
}

impl Problem {
    /// The argument of the `syntax_error/1` term.
    pub fn name(self) -> &'static str {
        match self {
            Self::OperatorExpected => "operator_expected",
            Self::TermExpected => "cannot_start_term",
            Self::PriorityClash => "operator_clash",
            Self::Unclosed(_) | Self::Unopened(_) => "unbalanced_bracket",
            Self::EndOfFile => "end_of_file",
            Self::TrailingText => "end_of_clause_expected",
            Self::UnclosedQuote => "end_of_file_in_quoted",
            Self::UnclosedComment => "end_of_file_in_block_comment",
            Self::BadEscape => "undefined_char_escape",
            Self::BadNumber | Self::NumberTooLong => "illegal_number",
            Self::IllegalCharacter(_) => "illegal_character",
        }
    }

    pub(super) fn at(self, offset: usize) -> SyntaxError {
        SyntaxError { problem: self, offset }
    }
}

/// A problem, and the byte of the text where it shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    pub problem: Problem,
    pub offset: usize,
}

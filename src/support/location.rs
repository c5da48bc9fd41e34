//! Showing where in a source text something went wrong.

use std::fmt;

/// A longer source line is shown only around the column.
const EXCERPT_CHARS: usize = 160;

/// A place in a source text, with the line that holds it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    /// The name of the file, as the user gave it.
    pub file: String,
    /// The line, from 1.
    pub line: usize,
    /// The column in characters, from 1.
    pub column: usize,
    excerpt: String,
    /// How many characters of the excerpt come before the place.
    caret: usize,
}

impl Location {
    /// The place at a byte offset of `text`.
    pub fn new(file: &str, text: &str, offset: usize) -> Location {
        let before = &text.as_bytes()[..offset.min(text.len())];
        Location::on_line(file, text, offset, 1 + before.iter().filter(|&&byte| byte == b'\n').count())
    }

    /// Like [`Location::new`], for a caller that has kept count of the lines.
    pub fn on_line(file: &str, text: &str, offset: usize, line: usize) -> Location {
        let offset = (0..=offset.min(text.len())).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0);
        let start = text[..offset].rfind('\n').map_or(0, |at| at + 1);
        let before = text[start..offset].chars().count();
        let hidden = if before > EXCERPT_CHARS * 3 / 4 { before - EXCERPT_CHARS / 2 } else { 0 };
        let shown = text[start..].chars().take_while(|&c| c != '\n').skip(hidden).take(EXCERPT_CHARS);
        let excerpt = shown.map(|c| if c.is_control() { ' ' } else { c }).collect();
        Location { file: file.to_owned(), line, column: before + 1, excerpt, caret: before - hidden }
    }

    /// `file:line:column: message`, then the source line and a caret under the place. No newline ends it.
    pub fn report(&self, message: impl fmt::Display) -> String {
        format!("{self}: {message}\n    {}\n    {}^", self.excerpt, " ".repeat(self.caret))
    }
}

/// Writes `file:line:column`.
impl fmt::Display for Location {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}:{}:{}", self.file, self.line, self.column)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_caret_counts_characters() {
        let text = "a.\né(2 3).\n";
        let report = Location::new("x.pl", text, text.find('3').unwrap()).report("error: no");
        assert_eq!(report, "x.pl:2:5: error: no\n    é(2 3).\n        ^");
    }

    #[test]
    fn a_long_line_is_cut_around_the_place() {
        let text = format!("{}!{}", "a".repeat(5000), "b".repeat(5000));
        let report = Location::new("x.pl", &text, 5000).report("here");
        let lines: Vec<&str> = report.lines().collect();
        assert_eq!(lines[1].find('!'), lines[2].find('^'));
        assert!(report.len() < 400);
    }
}

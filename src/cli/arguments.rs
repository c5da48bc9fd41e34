//! The options of the command line.

use std::time::Duration;

use clap::{Parser, Subcommand, ValueEnum, ValueHint};

use crate::prolog::engine::Dialect;

const EXIT_STATUS: &str = "\
Exit status: 0 on success; 1 when a -q or -g has no answer; 2 for a usage error, an error in a file or an uncaught \
exception; 3 on timeout; 130 on Ctrl-C; N after halt(N).";

/// A Prolog with rigorous constraints over the reals.
///
/// Loads the files, answers their `?-` queries and those of -q and -g, and otherwise reads queries from the terminal
/// or a pipe.
#[derive(Parser)]
#[command(name = "puggle", version, after_help = EXIT_STATUS)]
#[command(args_conflicts_with_subcommands = true, disable_help_subcommand = true, args_override_self = true)]
pub struct Arguments {
    /// Programs to load, in order; `.pl` may be left out
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub files: Vec<String>,

    /// Print all answers to a query
    #[arg(short, long, allow_hyphen_values = true)]
    pub query: Vec<String>,

    /// Run a goal once and print no answer
    #[arg(short, long, allow_hyphen_values = true)]
    pub goal: Vec<String>,

    /// Read queries from standard input, even after -q, -g or a file's own
    #[arg(short, long)]
    pub interactive: bool,

    /// Stop each query after N answers
    #[arg(short = 'n', long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    pub max_answers: Option<u64>,

    /// Print answers and the program's output as one JSON object a line
    #[arg(long)]
    pub json: bool,

    /// How to read `=` and comparisons in queries, and in files that do not say
    #[arg(long, value_enum, default_value = "echidna")]
    pub dialect: DialectName,

    /// Stop with status 3 after this long; at a terminal, stop each query after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,

    /// Raise a resource error past this much memory, such as 200M or 4G [default: 2G]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    pub memory_limit: Option<usize>,

    /// Search on at most N threads [default: one for each processor]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,

    /// Show time, inferences, memory and the solver's work on standard error at the end
    #[arg(long)]
    pub stats: bool,

    /// Print a script that completes these options in a shell
    #[arg(long, value_name = "SHELL", exclusive = true)]
    pub completions: Option<clap_complete::Shell>,

    /// Print the manual page, in roff
    #[arg(long, exclusive = true)]
    pub man_page: bool,

    /// Arguments for the program, in the flag `argv`
    #[arg(last = true, value_name = "ARGUMENT")]
    pub argv: Vec<String>,

    #[command(subcommand)]
    pub command: Option<Command>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Find every solution, or the minimum, of a Minibex model
    Solve(super::solve::Arguments),
}

#[derive(Clone, Copy, ValueEnum)]
pub enum DialectName {
    /// They are constraints over the reals
    Echidna,
    /// As ISO Prolog does; constraints go in braces
    Prolog,
}

impl From<DialectName> for Dialect {
    fn from(name: DialectName) -> Dialect {
        match name {
            DialectName::Echidna => Dialect::Echidna,
            DialectName::Prolog => Dialect::Prolog,
        }
    }
}

/// Reads a time limit.
pub fn seconds(text: &str) -> Result<Duration, String> {
    let value = text.parse::<f64>().ok().filter(|&value| value > 0.0 && value <= 1e9);
    value.map(Duration::from_secs_f64).ok_or_else(|| "expected a positive number of seconds, such as 2.5".to_owned())
}

fn size(text: &str) -> Result<usize, String> {
    const LEAST: f64 = (1 << 20) as f64;
    let (number, unit) = text.split_at(text.trim_end_matches(char::is_alphabetic).len());
    let unit = unit.to_lowercase();
    let power =
        ["", "k", "m", "g", "t"].iter().position(|&prefix| prefix == unit.trim_end_matches("ib").trim_end_matches('b'));
    let bytes = number.trim().parse::<f64>().ok().zip(power).map(|(number, power)| number * 1024f64.powi(power as i32));
    let bytes = bytes.filter(|&bytes| bytes >= LEAST).map(|bytes| bytes.min(isize::MAX as f64 / 4.0) as usize);
    bytes.ok_or_else(|| "expected a size of at least 1M, such as 200M or 4G".to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_the_usual_units() {
        assert_eq!(["200M", "1.5g", "2048KiB", "1048576"].map(size), [200 << 20, 3 << 29, 2 << 20, 1 << 20].map(Ok));
        assert!(["", "M", "12", "-5G", "3X", "nan"].map(size).iter().all(Result::is_err));
    }
}

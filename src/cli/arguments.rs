//! The options of the command line.

use std::ffi::OsString;
use std::path::Path;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgMatches, CommandFactory, Parser, Subcommand, ValueEnum, ValueHint};

use crate::formats::{FORMATS, Format};
use crate::prolog::engine::Dialect;

/// The name of the one subcommand.
const SOLVE: &str = "solve";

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
    /// Find every solution, or the optimum, of a Minibex or .nl model, or run an SMT-LIB script
    Solve(SolveArguments),
}

#[derive(clap::Args)]
#[command(
    after_help = "Exit status: 0 with an answer, or at the end of a script; 1 when a model has no solution; 2 for an error; 3 on timeout; 130 on Ctrl-C."
)]
pub struct SolveArguments {
    /// The model, in the Minibex language of IBEX (.bch), in AMPL's format (.nl) or in SMT-LIB (.smt2); `-` reads standard input
    #[arg(value_name = "MODEL", value_hint = ValueHint::FilePath)]
    pub model: String,

    /// The language of the model [default: by its extension, or else minibex]
    #[arg(long, value_parser = format())]
    pub format: Option<&'static Format>,

    /// The width of each answer, relative above 1 [default: 1e-9, or 1e-6 for a minimum]
    #[arg(long, value_name = "W", value_parser = positive)]
    pub tolerance: Option<f64>,

    /// When minimising, accept equations that are met within EPS [default: 1e-8]
    #[arg(long, value_name = "EPS", value_parser = not_negative)]
    pub relax: Option<f64>,

    /// Stop after N answers
    #[arg(short = 'n', long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    pub max_answers: Option<u64>,

    /// Print one JSON object a line
    #[arg(long)]
    pub json: bool,

    /// Stop with status 3 after this long, and print the answers so far
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,

    /// Stop with an error past this much memory, such as 200M or 4G [default: 2G]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    pub memory_limit: Option<usize>,

    /// Search on at most N threads [default: one for each processor]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,

    /// Show where the time went on standard error at the end
    #[arg(long)]
    pub stats: bool,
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

/// Reads the words of a command line, the first of which names the program.
pub fn matches(mut words: Vec<OsString>) -> Result<ArgMatches, clap::Error> {
    if let Some(place) = late_subcommand(&words) {
        words[1..=place].rotate_right(1);
    }
    parse(&words)
}

fn parse<'a>(words: impl IntoIterator<Item = &'a OsString>) -> Result<ArgMatches, clap::Error> {
    Arguments::command().try_get_matches_from(words)
}

/// The place of a `solve` that only its own options precede. If a program has that name, the word means the program.
fn late_subcommand(words: &[OsString]) -> Option<usize> {
    let place = words.iter().skip(1).take_while(|&word| word != "--").position(|word| word == SOLVE)? + 1;
    let options_fit = || parse([&words[0], &words[place], &"model".into()].into_iter().chain(&words[1..place])).is_ok();
    let is_program =
        || ["", "pl"].iter().any(|end| Path::new(SOLVE).with_extension(end).is_file()) && parse(words).is_ok();
    (place > 1 && options_fit() && !is_program()).then_some(place)
}

fn format() -> impl TypedValueParser<Value = &'static Format> {
    let names = PossibleValuesParser::new(FORMATS.iter().map(|format| format.name));
    names.try_map(|name| FORMATS.iter().find(|format| format.name == name).ok_or("no format has this name"))
}

fn positive(text: &str) -> Result<f64, String> {
    not_negative(text)
        .ok()
        .filter(|&value| value > 0.0)
        .ok_or_else(|| "expected a positive number, such as 1e-6".to_owned())
}

fn not_negative(text: &str) -> Result<f64, String> {
    let value = text.parse::<f64>().ok().filter(|value| value.is_finite() && *value >= 0.0);
    value.ok_or_else(|| "expected zero or a positive number, such as 1e-8".to_owned())
}

/// Reads a time limit.
fn seconds(text: &str) -> Result<Duration, String> {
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

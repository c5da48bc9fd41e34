//! Any built-in or library predicate, on any arguments, succeeds, fails or raises an error, and the machine goes on.
//!
//! The bytes choose a few goals that share variables. Predicates that touch files or processes are left out, and no
//! argument names one.

use std::sync::LazyLock;
use std::time::Duration;

use puggle::internals::{HelpEntry, predicates};
use puggle::{Error, Prolog};

/// A predicate is left out if it has one of these among its modes.
const OUTSIDE_MODES: &[&str] = &["File", "Folder", "Path", "Command"];
const OUTSIDE_NAMES: &[&str] =
    &["make", "plot", "rename_file", "working_directory", "sleep", "seen", "getenv", "trace"];

/// Each query starts with these bindings, so that the terms below can name what is hard to write.
const START: &str = r#"open_string("p(X). 'q' 1. é", In), set_input(In), open_null_stream(Out),
    unify(Cycle, f(Cycle, A)), unify(Ring, [1, A|Ring]), unify(Sum, Sum+1), unify(Both, (true, Both)),
    unify(_1, g(A, A)), unify(_2, g(_1, _1)), unify(Shared, g(_2, _2))"#;

#[rustfmt::skip]
const LEAVES: &[&str] = &[
    "A", "B", "C", "D", "A", "B", "C", "_", "_", "In", "Out", "Cycle", "Ring", "Sum", "Both", "Shared",
    "0", "1", "2", "3", "-1", "7", "64", "97", "1200", "55296", "1114112", "4294967296", "1152921504606846975",
    "-1152921504606846976", "9223372036854775807", "-9223372036854775808", "100000000000000000000000",
    "0.0", "-0.0", "0.5", "1.0", "-2.5", "1.0e308", "5.0e-324", "1.0Inf", "1.5NaN", "1r3", "inf", "-inf", "pi", "e",
    "[]", "[]", "{}", "''", "a", "b", "p", "'é€'", "'1'", "'f(X'", "' a,b '", "'~w~a'", "'~*c~t~20|'", "'~2f~s~e'",
    "\"ab\"", "\"12\"", "true", "fail", "!", "repeat", "(-)", "(<)", "(@>=)", "xfx", "fy", "count", "double_quotes",
    "gc_stress", "max_pieces", "runtime", "arc", "path", "inner", "digit", "[0, 1]", "[0, 1)", "(-1, 3]", "1..3",
    "{a, b}", "{1, 2.5}", "[A]", "[A, B]", "[A, B, C]", "[A|B]", "[b, a, b]", "[1, 2, 3]", "[a-1, b-2]", "p(A)", "p/1",
    "[[1, 2], [2, _]]", "A > B", "A*A + B*B =< 1", "A =:= B + 1", "member(A, [1, 2])", "m:p(B)",
];

/// A `#` stands for a term.
#[rustfmt::skip]
const SHAPES: &[&str] = &[
    "[#]", "[#, #]", "[#, #, #]", "[#|#]", "f(#)", "p(#)", "g(#, #)", "{#}", "(#, #)", "(# ; #)", "(# -> #)", "(# :- #)",
    "(# --> #)", "(\\+ #)", "(# : #)", "(# - #)", "(# + #)", "(# * #)", "(# / #)", "(# ^ #)", "(# ** #)", "(# // #)", "(# mod #)",
    "(# << #)", "(# >> #)", "(# rdiv #)", "-(#)", "abs(#)", "sqrt(#)", "log(#)", "exp(#)", "sin(#)", "tan(#)", "floor(#)",
    "min(#, #)", "atan2(#, #)", "gcd(#, #)", "msb(#)", "random(#)", "(# = #)", "(# < #)", "(# >= #)", "(# =\\= #)",
    "(# or #)", "(# and #)", "(# in #)", "(# .. #)", "(# \\/ #)", "'$VAR'(#)", "'$stream'(#)", "atom(#)", "codes(#, #)",
    "sum(#)", "ground(#)", "[tolerance(#)]", "[status(#)]", "[max_depth(#)]", "[variable_names(#)]", "[minimal(#)]",
];

#[rustfmt::skip]
const OPENINGS: &[&str] = &[
    "true", "true", "true", "[A, B] in [-2, 2]", "[A, B, C] in 1..3", "A in {a, b}", "A > B, C = A*B", "dif(A, B)",
    "freeze(A, B = 1)", "[A, B] in [0, 4], precision([A, B], 3), A + B =< 3", "assertz(p(1)), assertz((p(C) :- C > 1))",
];

static PREDICATES: LazyLock<Vec<HelpEntry>> = LazyLock::new(|| {
    let is_inside =
        |name, head: &str| !OUTSIDE_NAMES.contains(&name) && !OUTSIDE_MODES.iter().any(|mode| head.contains(mode));
    predicates().into_iter().filter(|entry| is_inside(entry.name, &entry.head)).collect()
});

struct Choices<'a>(std::slice::Iter<'a, u8>);

impl Choices<'_> {
    fn below(&mut self, bound: usize) -> usize {
        let bytes = if bound > 256 { 2 } else { 1 };
        self.0.by_ref().take(bytes).fold(0, |number, &byte| number << 8 | usize::from(byte)) % bound
    }

    fn among<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    fn term(&mut self, depth: usize) -> String {
        if depth == 0 || self.below(4) < 3 {
            return format!("({})", self.among(LEAVES));
        }
        let mut parts = self.among(SHAPES).split('#');
        let first = parts.next().unwrap_or_default().to_owned();
        parts.fold(first, |text, part| text + &self.term(depth - 1) + part)
    }

    fn goal(&mut self) -> String {
        let entry = &PREDICATES[self.below(PREDICATES.len())];
        let args: Vec<String> = (0..entry.arity).map(|_| self.term(3)).collect();
        let name = entry.name.replace('\\', "\\\\");
        let goal = if args.is_empty() { format!("('{name}')") } else { format!("'{name}'({})", args.join(", ")) };
        let Some(library) = entry.needs else { return goal };
        format!("( {library}_user:use_module(library({library})), {library}_user:{goal} )")
    }
}

pub fn run(bytes: &[u8]) {
    let mut choices = Choices(bytes.iter());
    let mut query = format!("{START}, {}", choices.among(OPENINGS));
    for _ in 0..choices.below(3) {
        query += &format!(", ( catch({}, _, true) ; true )", choices.goal());
    }
    query += &format!(", {}", choices.goal());
    if std::env::var_os("FUZZ_SHOW").is_some() {
        eprintln!("{}", &query[START.len()..]);
    }

    let mut prolog = Prolog::new();
    prolog.set_output(std::io::sink());
    prolog.set_error_output(std::io::sink());
    prolog.set_memory_limit(16 << 20);
    prolog.set_threads(1);
    prolog.set_time_limit(Some(Duration::from_millis(50)));
    match prolog.query(&query) {
        Err(error @ Error::Syntax(_)) => panic!("{error}"),
        answers => answers.into_iter().flatten().take(4).for_each(drop),
    }
    prolog.set_time_limit(None);
    assert!(prolog.first("atom_length(abc, 3)").unwrap().is_some(), "{query}");
}

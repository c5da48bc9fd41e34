use super::*;
use crate::prolog::term::{Cell, Heap, Number};

impl<'a> Syntax<'a> {
    fn new(operators: &'a Operators) -> Self {
        Self {
            operators,
            double_quotes: TextForm::Codes,
            back_quotes: TextForm::Codes,
            strict: false,
            conversions: &[],
        }
    }
}

struct Bench {
    heap: Heap,
    operators: Operators,
    strict: bool,
}

impl Bench {
    fn new() -> Self {
        let mut heap = Heap::default();
        let mut operators = Operators::standard(&mut heap.atoms);
        operators.add_reals(&mut heap.atoms);
        Self { heap, operators, strict: false }
    }

    fn read(&mut self, text: &str) -> Result<Cell, Problem> {
        let syntax = Syntax { strict: self.strict, ..Syntax::new(&self.operators) };
        let clause = Reader::default().read_whole(&mut self.heap, &syntax, text).map_err(|error| error.problem)?;
        Ok(clause.unwrap().term)
    }

    fn write(&self, term: Cell, options: WriteOptions) -> String {
        let mut out = String::new();
        write_term(&mut out, &self.heap, &self.operators, term, options);
        out
    }

    fn canonical(&self, term: Cell) -> String {
        self.write(term, WriteOptions { ignore_ops: true, ..WriteOptions::quoted() })
    }

    fn random_term(&mut self, random: &mut fastrand::Rng, depth: u32) -> Cell {
        const NAMES: [&str; 30] = [
            "a", "B", "", " ", "[]", "{}", ".", ",", "|", ";", "!", "-", "+", "*", "^", "=", ":-", "\\+", "mod", "/*",
            "it's", "\n", "é", "·", "≤", "[)", "(]", "pre", "post", "dynamic",
        ];
        let name = NAMES[random.usize(..NAMES.len())];
        match random.u8(..if depth == 0 { 4 } else { 12 }) {
            0 => Cell::int(random.i64(-2..3)),
            1 => self.heap.number(&Number::Float([0.0, -0.0, 1e100, -2.5e-9][random.usize(..4)])),
            2 | 3 => self.heap.atom(name),
            count => {
                let arity = [1, 2, 2, 3, 1, 2, 1, 2][usize::from(count) - 4];
                let args: Vec<Cell> = (0..arity).map(|_| self.random_term(random, depth - 1)).collect();
                self.heap.term(name, &args)
            }
        }
    }
}

#[test]
fn texts_read_as_the_standard_says() {
    let mut bench = Bench::new();
    for (text, canonical) in [
        ("a:-b,c;d", ":-(a,;(','(b,c),d))"),
        ("1-2-3^4^5", "-(-(1,2),^(3,^(4,5)))"),
        ("[- 1, -(1), - (1), -a, 2-1, 2 -1]", "[-1,-(1),-(1),-(a),-(2,1),-(2,1)]"),
        ("\\+ (a,b)", "\\+(','(a,b))"),
        ("f(+, [-|-], - = -)", "f(+,[-|-],=(-,-))"),
        ("[0'a, 0''', 0'\\n, 0' , 0xfF, 0o7, 0b11, 36'z, 1_000]", "[97,39,10,32,255,7,3,35,1000]"),
        ("[1.5e3, 1e2, 2r4, 4r2, 1.0Inf, -9223372036854775808]", "[1500.0,100.0,1r2,2,1.0Inf,-9223372036854775808]"),
        ("'a\\x41\\\\101\\\\u00e9''\\\nb'", "'aAAé\\'b'"),
        ("\"ab\" /* c */ + % d\n {e}", "+([97,98],{e})"),
        ("x ∈ [−1, ∞) ∪ (2·3, 7]", "∈(x,∪('[)'(-1,inf),'(]'(*(2,3),7)))"),
        ("x≥-1", "≥(x,-1)"),
        ("1..3", "..(1,3)"),
    ] {
        let term = bench.read(text).unwrap_or_else(|problem| panic!("{text}: {problem}"));
        assert_eq!(bench.canonical(term), canonical);
    }
}

#[test]
fn errors_name_their_cause() {
    let mut bench = Bench::new();
    for (text, problem) in [
        ("p(2 3)", Problem::OperatorExpected),
        ("a = b = c", Problem::PriorityClash),
        ("f(a,)", Problem::TermExpected),
        ("[a, b, c)", Problem::Unclosed(']')),
        ("a)", Problem::Unopened(')')),
        ("'\\q'", Problem::BadEscape),
        ("'abc", Problem::UnclosedQuote),
        ("a /* b", Problem::UnclosedComment),
        ("1.0e999", Problem::BadNumber),
        ("1r0", Problem::BadNumber),
        ("“a”", Problem::IllegalCharacter('“')),
        ("a. b", Problem::TrailingText),
    ] {
        assert_eq!(bench.read(text), Err(problem), "{text}");
    }
}

#[test]
fn liberties_end_in_strict_mode() {
    let mut bench = Bench::new();
    for text in ["f(a :- b)", "a = \\+ b", "- = -", "1e2", "1_000", "'\\e'", "'\\x41'", "'a\nb'", "16'ff"] {
        bench.strict = false;
        assert!(bench.read(text).is_ok(), "{text}");
        bench.strict = true;
        assert!(bench.read(text).is_err(), "{text}");
    }
}

#[test]
fn reading_resumes_after_a_bad_clause() {
    let mut bench = Bench::new();
    let (text, mut position) = ("a(1 2).\nb('x).\nc('y').\nd('\\q. ').\ne.\nf", 0);
    let (mut reader, mut seen) = (Reader::default(), vec![]);
    loop {
        match reader.read(&mut bench.heap, &Syntax::new(&bench.operators), text, &mut position, Ending::File) {
            Reading::Clause(clause) => seen.push(bench.canonical(clause.term)),
            Reading::Error(error) => seen.push(error.offset.to_string()),
            Reading::EndOfText | Reading::NeedMore => break,
        }
    }
    assert_eq!(seen, ["4", "10", "c(y)", "26", "e", "38"]);
}

#[test]
fn terms_are_written_with_the_fewest_brackets() {
    let mut bench = Bench::new();
    for text in
        ["1-(2-3)", "- -a", "- (1)", "- (1^2)", "- (a,b)", "1- -1", "a=(\\+b)", "(-)-(-)", "[-,(a:-b)|c]", "a is b"]
    {
        let term = bench.read(text).unwrap();
        assert_eq!(bench.write(term, WriteOptions::quoted()), text);
    }
}

#[test]
fn what_is_written_reads_back() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut bench = Bench::new();
    for (name, priority, specifier) in [("pre", 500, Specifier::Fy), ("post", 200, Specifier::Yf)] {
        bench.operators.define(bench.heap.intern(name), Operator { priority, specifier });
    }
    for round in 0..15_000 {
        bench.strict = round % 2 == 0;
        let term = bench.random_term(&mut random, 1 + round % 4);
        let text = bench.write(term, WriteOptions { spacing: round % 3 == 0, ..WriteOptions::quoted() });
        let again = bench.read(&text).unwrap_or_else(|problem| panic!("{text}: {problem}"));
        assert_eq!(bench.canonical(again), bench.canonical(term), "{text}");
    }
}

#[test]
fn deep_terms_need_no_native_stack() {
    let mut bench = Bench::new();
    for (open, close) in [("f(", ")"), ("[", "]"), ("a^", ""), ("", "-a")] {
        let text = format!("{}z{}", open.repeat(100_000), close.repeat(100_000));
        let term = bench.read(&text).unwrap();
        assert!(bench.write(term, WriteOptions::quoted()) == text);
    }
}

#[test]
fn cycles_are_written_as_substitutions() {
    let mut bench = Bench::new();
    let term = bench.read("f([a|X])").unwrap();
    let (var, list) = (bench.heap.variables(term)[0], bench.heap.arg(term, 0));
    bench.heap.cells[var.address()] = list;
    assert_eq!(bench.write(term, WriteOptions::quoted()), "@(f(_S1),[_S1=[a|_S1]])");
    assert_eq!(bench.write(term, WriteOptions { max_depth: 4, ..WriteOptions::quoted() }), "f([a,a|...])");
}

//! Random programs give the same answers compiled, interpreted, and with a collection at every call.
//!
//! Each predicate `pN` has a twin `qN`, whose one clause calls the disjunction of the same clauses. That goal is
//! interpreted, so the twin uses neither the register allocator, nor guards, nor indexing.

use puggle::internals::Random;
use puggle::{Dialect, Prolog};

const PREDICATES: usize = 4;

const DRIVER: &str = "
outcomes(Name, Arguments, Outcomes) :-
    Goal =.. [Name|Arguments],
    findall(Plain, ( limit(30, catch(Goal, error(_, _), Raised = true)), copy_term_nat(Raised-Arguments, Plain) ), Outcomes).
agree(N, Arguments) :-
    atom_concat(p, N, Compiled), atom_concat(q, N, Interpreted),
    outcomes(Compiled, Arguments, Found), outcomes(Interpreted, Arguments, Wanted),
    ( Found =@= Wanted -> true ; throw(differ(Found, Wanted)) ).
";

struct Writer {
    random: Random,
    dialect: Dialect,
}

impl Writer {
    fn pick(&mut self, choices: &[&str]) -> String {
        choices[self.random.below(choices.len())].to_owned()
    }

    fn variable(&mut self) -> String {
        self.pick(&["A", "B", "C", "A", "B", "D", "E", "F"])
    }

    fn term(&mut self, depth: usize) -> String {
        match self.random.below(if depth == 0 { 10 } else { 14 }) {
            0..6 => self.variable(),
            6 => "_".to_owned(),
            7..10 => self.pick(&["0", "1", "2", "1", "2", "a", "[]", "1.5", "100000000000000000000", "[1,2,3,4]"]),
            10 => format!("f({})", self.term(depth - 1)),
            11 => format!("g({})", self.arguments(depth - 1)),
            _ => format!("[{}|{}]", self.term(depth - 1), self.term(depth - 1)),
        }
    }

    fn arguments(&mut self, depth: usize) -> String {
        [(); 3].map(|()| self.term(depth)).join(", ")
    }

    fn expression(&mut self, depth: usize) -> String {
        match self.random.below(if depth == 0 { 2 } else { 4 }) {
            0 => self.variable(),
            1 => self.pick(&["0", "1", "2", "3", "1152921504606846975"]),
            _ => self.operation(depth),
        }
    }

    fn operation(&mut self, depth: usize) -> String {
        let operator = self.pick(&["+", "-", "+", "-", "*", "/", "//", "mod"]);
        format!("({} {operator} {})", self.expression(depth - 1), self.expression(depth - 1))
    }

    fn simple_goal(&mut self, callable: usize) -> String {
        match self.random.below(24) {
            0..4 => format!("{} = {}", self.variable(), self.term(2)),
            4..6 => format!("member({}, [{}])", self.variable(), self.pick(&["1, 2", "0, 3, 1", "A, 2", "2.5, B"])),
            6 => format!("{}({})", self.pick(&["var", "nonvar", "integer", "atomic", "compound"]), self.variable()),
            7 => format!("{} {} {}", self.term(1), self.pick(&["==", "\\==", "\\="]), self.term(1)),
            8..10 => {
                format!("{} {} {}", self.expression(1), self.pick(&["<", ">=", "=:=", "=\\="]), self.expression(1))
            }
            10 => format!("{} {} {}", self.variable(), self.pick(&["<", ">", "=<"]), self.pick(&["1", "A", "B"])),
            11 if self.dialect == Dialect::Echidna => format!("{} = {}", self.variable(), self.operation(1)),
            11..13 => format!("{} is {}", self.variable(), self.expression(2)),
            13..15 => "!".to_owned(),
            15 => format!("freeze({}, {})", self.variable(), self.pick(&["D = 1", "A = f(E)", "member(E, [1, 2])"])),
            16 => format!("arg({}, g({}), {})", self.pick(&["1", "3", "4", "A", "E"]), self.arguments(1), self.term(1)),
            17 => self.pick(&[
                "true",
                "fail",
                "dif(A, B)",
                "copy_term(A-B, D-E)",
                "between(1, 2, C)",
                "atom_length(abc, D)",
            ]),
            _ if callable == 0 => format!("{} = {}", self.variable(), self.term(0)),
            _ => format!("#{}({})", self.random.below(callable), self.arguments(1)),
        }
    }

    fn body(&mut self, depth: usize, callable: usize) -> String {
        let goals: Vec<String> = (0..=self.random.below(3)).map(|_| self.goal(depth, callable)).collect();
        goals.join(", ")
    }

    fn goal(&mut self, depth: usize, callable: usize) -> String {
        let shapes = [
            "(@ ; @)",
            "(@ -> @ ; @)",
            "(@ -> @ ; @)",
            "(@ -> @ ; @ -> @ ; @)",
            "(@ *-> @ ; @)",
            "((@ -> @), true)",
            "\\+ (@)",
            "once((@))",
            "ignore((@))",
            "forall((@), (@))",
            "findall(A-D, (@), F)",
            "catch((@), error(_, _), (@))",
        ];
        if depth == 0 || self.random.below(3) > 0 {
            return self.simple_goal(callable);
        }
        let shape = self.pick(&shapes);
        let mut pieces = shape.split('@');
        let first = pieces.next().unwrap().to_owned();
        pieces.fold(first, |text, piece| text + &self.body(depth - 1, callable) + piece)
    }

    fn predicate(&mut self, number: usize) -> String {
        let (mut text, mut branches) = (String::new(), Vec::new());
        if self.random.below(5) == 0 {
            text += &format!(":- dynamic p{number}/3.\n");
        }
        for index in 0..=self.random.below(5) {
            let head = self.arguments(1);
            let body = if self.random.below(6) == 0 { "true".to_owned() } else { self.body(2, number) };
            text += &format!("p{number}({head}) :- {}.\n", body.replace('#', "p"));
            let branch = format!("unify(g(X, Y, Z), g({head})), {}", body.replace('#', "q"));
            branches
                .push("ABCDEF".chars().fold(branch, |branch, name| branch.replace(name, &format!("{name}{index}"))));
        }
        text + &format!("q{number}(X, Y, Z) :- call(({})).\n", branches.join(" ; "))
    }
}

fn check(dialect: Dialect, stress: bool, programs: u64) {
    let factor = std::env::var("PUGGLE_PROGRAMS").map_or(1, |factor| factor.parse().unwrap());
    for seed in 0..programs * factor {
        let mut writer = Writer { random: Random::new(4 * seed + 2 * dialect as u64 + u64::from(stress)), dialect };
        let program: String = (0..PREDICATES).map(|number| writer.predicate(number)).collect();
        let mut prolog = Prolog::with_dialect(dialect);
        prolog.set_error_output(std::io::sink());
        prolog.consult_text("random", &format!("{program}{DRIVER}:- set_prolog_flag(gc_stress, {stress}).")).unwrap();
        for number in (0..PREDICATES).cycle().take(if stress { 8 } else { 32 }) {
            let query = format!("\\+ \\+ agree({number}, [{}])", writer.arguments(1));
            let outcome = prolog.first(&query).map(|answer| answer.is_some());
            assert_eq!(outcome, Ok(true), "seed {seed}: {query}\n{program}");
        }
    }
}

#[test]
fn compiled_prolog_agrees_with_the_interpreter() {
    check(Dialect::Prolog, false, 150);
}

#[test]
fn compiled_echidna_agrees_with_the_interpreter() {
    check(Dialect::Echidna, false, 150);
}

#[test]
fn collecting_at_every_call_changes_nothing() {
    check(Dialect::Prolog, true, 30);
    check(Dialect::Echidna, true, 30);
}

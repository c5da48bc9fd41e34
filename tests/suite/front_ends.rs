//! A model means the same in Prolog, in a Minibex file and in Rust, and whenever garbage is collected.
//!
//! Each random model has as many equations as free real unknowns, or an objective. Its constraints pass through or near
//! one planted point, so that it often has solutions, and often has them on a bound. `FUZZ_FACTOR` multiplies the count.

use std::time::Duration;

use puggle::internals::Random;
use puggle::{Bounds, Error, Expr, Model, Prolog, Solution, Status};

const MODELS: u64 = 80;
/// A model with more solutions than this has a curve of them by accident. All front ends must agree on that too.
const MAX_SOLUTIONS: usize = 40;
/// No search here takes a hundredth of this. It turns a hang into a report.
const PATIENCE: Duration = Duration::from_secs(20);

#[derive(Clone)]
enum Term {
    Unknown(usize),
    /// So many tenths.
    Tenths(i32),
    Function(&'static str, Box<Term>),
    Operator(char, Box<Term>, Box<Term>),
}

impl Term {
    fn apply(sign: char, left: Term, right: Term) -> Self {
        Self::Operator(sign, left.into(), right.into())
    }

    /// Prolog and Minibex write these expressions alike.
    fn text(&self, unknown: &impl Fn(usize) -> String) -> String {
        match self {
            &Self::Unknown(index) => unknown(index),
            &Self::Tenths(count) => format!("({})", decimal(count)),
            Self::Function(name, x) => format!("{name}({})", x.text(unknown)),
            Self::Operator(sign, x, y) => format!("({} {sign} {})", x.text(unknown), y.text(unknown)),
        }
    }

    fn build<'m>(&self, model: &'m Model, unknowns: &[Expr<'m>]) -> Expr<'m> {
        match self {
            &Self::Unknown(index) => unknowns[index],
            &Self::Tenths(count) => model.constant(decimal(count)),
            Self::Function(name, x) => match (*name, x.build(model, unknowns)) {
                ("sin", x) => x.sin(),
                ("exp", x) => x.exp(),
                ("abs", x) => x.abs(),
                (_, x) => x.sqrt(),
            },
            Self::Operator(sign, x, y) => match (sign, x.build(model, unknowns), y.build(model, unknowns)) {
                ('+', x, y) => x + y,
                ('*', x, y) => x * y,
                ('/', x, y) => x / y,
                (_, x, y) => x.pow(y),
            },
        }
    }

    /// The value at a point, to the nearest tenth. It is exact for a linear term with whole coefficients.
    fn tenths_at(&self, point: &[i32]) -> i32 {
        fn value(term: &Term, point: &[i32]) -> f64 {
            match term {
                &Term::Unknown(index) => decimal(point[index]),
                &Term::Tenths(count) => decimal(count),
                Term::Function(name, x) => match (*name, value(x, point)) {
                    ("sin", x) => x.sin(),
                    ("exp", x) => x.exp(),
                    ("abs", x) => x.abs(),
                    (_, x) => x.sqrt(),
                },
                Term::Operator(sign, x, y) => match (sign, value(x, point), value(y, point)) {
                    ('+', x, y) => x + y,
                    ('*', x, y) => x * y,
                    ('/', x, y) => x / y,
                    (_, x, y) => x.powf(y),
                },
            }
        }
        (10.0 * value(self, point)).round().clamp(-999.0, 999.0) as i32
    }
}

fn decimal(tenths: i32) -> f64 {
    f64::from(tenths) / 10.0
}

/// Bounds are in tenths.
struct Unknown {
    lo: i32,
    hi: i32,
    is_integer: bool,
}

struct Case {
    unknowns: Vec<Unknown>,
    /// A term, a relation as Minibex writes it, and a bound in tenths.
    constraints: Vec<(Term, &'static str, i32)>,
    objective: Option<Term>,
}

fn between(random: &mut Random, lo: i32, hi: i32) -> i32 {
    lo + random.below((hi - lo + 1) as usize) as i32
}

/// A sum that holds the unknown `lead`, and each other one by chance.
fn random_sum(random: &mut Random, count: usize, lead: usize, is_linear: bool) -> Term {
    let mut terms = Vec::new();
    for index in 0..count {
        if index != lead && random.below(3) == 0 {
            continue;
        }
        let (x, other) = (Term::Unknown(index), Term::Unknown(random.below(count)));
        let factor = match if is_linear { 0 } else { random.below(10) } {
            0..=2 => x,
            3 | 4 => Term::apply('^', x, Term::Tenths(10 * between(random, 2, 3))),
            5 | 6 => Term::apply('*', x, other),
            7 => Term::apply('/', x, Term::apply('+', other, Term::Tenths(60))),
            _ => Term::Function(["sin", "exp", "abs", "sqrt"][random.below(4)], x.into()),
        };
        terms.push(Term::apply('*', Term::Tenths([-30, -20, -10, 10, 20, 30, 5, 7][random.below(8)]), factor));
    }
    terms.into_iter().reduce(|sum, term| Term::apply('+', sum, term)).unwrap()
}

impl Case {
    fn random(random: &mut Random) -> Self {
        let (count, is_linear, optimises) = (1 + random.below(3), random.below(3) == 0, random.below(3) == 0);
        let (mut unknowns, mut point, mut constraints) = (Vec::new(), Vec::new(), Vec::new());
        for _ in 0..count {
            let (is_integer, is_fixed) = (random.below(4) == 0, random.below(8) == 0);
            let (step, reach) = if is_integer { (10, 2) } else { (1, 20) };
            let centre = step * between(random, -reach, reach);
            let [below, above] = [(); 2].map(|()| if is_fixed { 0 } else { step * between(random, 0, reach) });
            unknowns.push(Unknown { lo: centre - below, hi: centre + above, is_integer });
            point.push(centre);
        }
        for (index, unknown) in unknowns.iter().enumerate() {
            let needs_equation = !optimises && !unknown.is_integer && unknown.lo < unknown.hi;
            if needs_equation || random.below(5) == 0 {
                let sum = random_sum(random, count, index, is_linear);
                constraints.push((sum.clone(), "=", sum.tenths_at(&point)));
            }
        }
        for _ in 0..random.below(3) {
            let lead = random.below(count);
            let (sum, kind) = (random_sum(random, count, lead, is_linear), random.below(4));
            let bound = sum.tenths_at(&point) + between(random, -1, 8).max(0) * if kind < 2 { 1 } else { -1 };
            constraints.push((sum.clone(), ["<", "<=", ">", ">="][kind], bound));
            if random.below(8) == 0 {
                constraints.push((sum, [">", ">=", "<", "<="][kind], bound));
            }
        }
        Self { unknowns, constraints, objective: optimises.then(|| random_sum(random, count, 0, is_linear)) }
    }

    fn prolog(&self, separator: &str) -> String {
        let name = |index| format!("X{index}");
        let mut goals = Vec::new();
        for (index, &Unknown { lo, hi, is_integer }) in self.unknowns.iter().enumerate() {
            let (lo, hi) = (decimal(lo), decimal(hi));
            goals.push(if is_integer {
                format!("X{index} in ({lo})..({hi})")
            } else {
                format!("X{index} in [{lo}, {hi}]")
            });
        }
        for (term, relation, bound) in &self.constraints {
            goals.push(format!("{{{} {} {}}}", term.text(&name), relation.replace("<=", "=<"), decimal(*bound)));
        }
        goals.push(format!("L = [{}]", (0..self.unknowns.len()).map(name).collect::<Vec<_>>().join(", ")));
        goals.push(match &self.objective {
            Some(objective) => format!("minimize({}, Least, [status(S)])", objective.text(&name)),
            None => "solve(L, [status(S)])".to_owned(),
        });
        goals.join(separator)
    }

    fn minibex(&self) -> String {
        let name = |index| format!("x{index}");
        let (mut text, mut constraints) = ("Variables\n".to_owned(), String::new());
        for (index, &Unknown { lo, hi, is_integer }) in self.unknowns.iter().enumerate() {
            text += &format!("x{index} in [{}, {}];\n", decimal(lo), decimal(hi));
            constraints.extend(is_integer.then(|| format!("integer(x{index});\n")));
        }
        text.extend(self.objective.as_ref().map(|objective| format!("Minimize {};\n", objective.text(&name))));
        for (term, relation, bound) in &self.constraints {
            constraints += &format!("{} {relation} {};\n", term.text(&name), decimal(*bound));
        }
        format!("{text}Constraints\n{constraints}end\n")
    }

    fn through_prolog(&self, prolog: &mut Prolog, separator: &str) -> Result<Vec<Found>, Error> {
        let hull = |value: &puggle::Value| {
            let pieces = value.intervals();
            Bounds { lo: pieces[0].lo, lo_open: pieces[0].lo_open, ..pieces[pieces.len() - 1] }
        };
        let found = |answer: puggle::Answer| Found {
            sides: match answer.get("Least") {
                Some(least) => vec![hull(least)],
                None => answer.get("L").unwrap().items().unwrap().iter().map(hull).collect(),
            },
            status: answer.get("S").unwrap().to_string(),
        };
        prolog.query(&self.prolog(separator))?.take(MAX_SOLUTIONS + 1).map(|answer| answer.map(found)).collect()
    }

    fn through_minibex(&self) -> Result<Vec<Found>, Error> {
        let model = Model::from_minibex("case", &self.minibex())?;
        let search = model.search().time_limit(PATIENCE);
        if self.objective.is_some() { Found::optimum(search.optimize()?) } else { Found::solutions(search.solve()?) }
    }

    fn through_rust(&self) -> Result<Vec<Found>, Error> {
        let model = Model::new();
        let unknown = |&Unknown { lo, hi, is_integer }: &Unknown| match is_integer {
            true => model.integer(lo / 10..=hi / 10),
            false => model.real(decimal(lo)..=decimal(hi)),
        };
        let unknowns: Vec<Expr> = self.unknowns.iter().map(unknown).collect();
        for (term, relation, bound) in &self.constraints {
            let (left, right) = (term.build(&model, &unknowns), decimal(*bound));
            model.require(match *relation {
                "<" => left.below(right),
                "<=" => left.at_most(right),
                ">" => left.above(right),
                ">=" => left.at_least(right),
                _ => left.equals(right),
            });
        }
        let search = model.search().time_limit(PATIENCE);
        match &self.objective {
            Some(objective) => Found::optimum(search.minimize(objective.build(&model, &unknowns))?),
            None => Found::solutions(search.solve()?),
        }
    }
}

/// The box of a solution, or the enclosure of an optimum.
#[derive(Debug)]
struct Found {
    sides: Vec<Bounds>,
    status: String,
}

impl Found {
    fn new(sides: Vec<Bounds>, status: Status) -> Self {
        Self { sides, status: status.to_string() }
    }

    fn solutions(solutions: puggle::Solutions) -> Result<Vec<Self>, Error> {
        let found = |solution: Solution| Self::new(solution.sides().collect(), solution.status());
        solutions.take(MAX_SOLUTIONS + 1).map(|solution| solution.map(found)).collect()
    }

    fn optimum(optimum: Option<puggle::Optimum>) -> Result<Vec<Self>, Error> {
        let Some(optimum) = optimum else { return Ok(Vec::new()) };
        optimum.stopped.map_or(Ok(vec![Self::new(vec![optimum.value], optimum.best.status())]), Err)
    }

    fn meets(&self, other: &Self) -> bool {
        self.sides.iter().zip(&other.sides).all(|(a, b)| a.lo <= b.hi && b.lo <= a.hi)
    }
}

/// How two lists of answers differ, if they do.
fn difference(ours: &Result<Vec<Found>, Error>, theirs: &Result<Vec<Found>, Error>) -> Option<&'static str> {
    let (Ok(ours), Ok(theirs)) = (ours, theirs) else { return Some("an error") };
    let partners = |one: &Found, others: &[Found]| others.iter().filter(|other| one.meets(other)).count();
    let is_paired = |these: &[Found], those: &[Found]| these.iter().all(|one| partners(one, those) == 1);
    if ours.len() != theirs.len() {
        Some("the number of answers")
    } else if ours.len() > MAX_SOLUTIONS {
        None
    } else if !is_paired(ours, theirs) || !is_paired(theirs, ours) {
        Some("the boxes")
    } else {
        let differs = |one: &Found| theirs.iter().any(|other| one.meets(other) && one.status != other.status);
        ours.iter().any(differs).then_some("a status")
    }
}

fn summary(answers: &Result<Vec<Found>, Error>) -> String {
    let line = |found: &Found| {
        let sides: Vec<_> = found.sides.iter().map(|side| format!("[{:?}, {:?}]", side.lo, side.hi)).collect();
        format!("{} {}; ", found.status, sides.join(" "))
    };
    match answers {
        Ok(answers) => format!("{} answers: {}", answers.len(), answers.iter().take(4).map(line).collect::<String>()),
        Err(error) => error.to_string(),
    }
}

#[test]
fn every_front_end_gives_the_same_answers() {
    let count = MODELS * std::env::var("FUZZ_FACTOR").map_or(1, |factor| factor.parse().unwrap());
    let (mut prolog, mut reports, mut solved) = (Prolog::new(), Vec::new(), 0);
    prolog.set_time_limit(Some(PATIENCE));
    for seed in 0..count {
        let case = Case::random(&mut Random::new(seed));
        let expected = case.through_prolog(&mut prolog, ", ");
        solved += u64::from(expected.as_ref().is_ok_and(|answers| (1..=MAX_SOLUTIONS).contains(&answers.len())));
        let others = [
            ("Prolog with collections", case.through_prolog(&mut prolog, ", garbage_collect, ")),
            ("Minibex", case.through_minibex()),
            ("Rust", case.through_rust()),
        ];
        for (name, answers) in &others {
            reports.extend(difference(&expected, answers).map(|what| {
                let (query, expected, answers) = (case.prolog(", "), summary(&expected), summary(answers));
                format!(
                    "seed {seed}: {name} differs in {what}\n  ?- {query}.\n  Prolog: {expected}\n  {name}: {answers}"
                )
            }));
        }
    }
    assert!(reports.is_empty(), "{} differences in {count} models:\n{}", reports.len(), reports.join("\n"));
    assert!(solved > count / 2, "only {solved} of {count} models have answers to compare");
}

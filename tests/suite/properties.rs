//! Seeded properties of whole queries. That `writeq/1` reads back is checked in `syntax` and by the reader's fuzz target.

use puggle::internals::Random;
use puggle::{Dialect, Prolog};

const NAMES: [&str; 3] = ["X", "Y", "Z"];

fn pick<T: Copy>(random: &mut Random, items: &[T]) -> T {
    items[random.below(items.len())]
}

fn expression(random: &mut Random, depth: usize) -> String {
    let mut inner = || expression(&mut Random::new(random.bits()), depth.saturating_sub(1));
    let [left, right] = if depth == 0 { Default::default() } else { [inner(), inner()] };
    match random.below(if depth == 0 { 4 } else { 12 }) {
        0..3 => pick(random, &NAMES).to_owned(),
        3 => format!("({})", pick(random, &["1", "-2", "3", "1r3", "1r10"])),
        4..9 => format!("({left} {} {right})", pick(random, &["+", "-", "*"])),
        9 => format!("{left}^2"),
        10 => format!("abs({left})"),
        _ => format!("{}({left}, {right})", pick(random, &["min", "max"])),
    }
    .replace("^2^2", "^4")
}

/// Constraints, and a goal that binds their variables to a solution.
fn planted(prolog: &mut Prolog, random: &mut Random) -> (Vec<String>, String) {
    let values = NAMES.map(|name| format!("{name} = {}r{}", random.below(41) as i64 - 20, pick(random, &[3, 7, 10])));
    let point = values.join(", ");
    let mut goals: Vec<String> =
        NAMES.iter().filter(|_| random.below(4) > 0).map(|name| format!("{name} in [-7, 7)")).collect();
    for _ in 0..=random.below(3) {
        let side = expression(random, 2);
        let answer = prolog.first(&format!("{point}, V is {side}")).unwrap().unwrap();
        let holds = pick(random, &["=:= #", "=:= #", "=< #", ">= #", "< # + 1r7", r"=\= # + 1"]);
        let goal = format!("{side} {}", holds.replace('#', &format!("({})", answer.get("V").unwrap())));
        goals.push(if random.below(4) == 0 { format!("({goal} or {} > 5)", expression(random, 1)) } else { goal });
    }
    (goals, point)
}

#[test]
fn no_order_of_constraints_loses_a_solution() {
    let mut prolog = Prolog::new();
    for seed in 0..150 {
        let random = &mut Random::new(seed);
        let (mut goals, point) = planted(&mut prolog, random);
        goals.extend(point.split(", ").map(str::to_owned));
        for _ in 0..4 {
            (1..goals.len()).for_each(|index| goals.swap(index, random.below(index + 1)));
            let query = goals.join(", ");
            assert!(prolog.first(&query).unwrap().is_some(), "{query}");
        }
    }
}

#[test]
fn an_answer_pasted_back_holds_the_same_solutions() {
    let mut prolog = Prolog::new();
    for seed in 1000..1200 {
        let (goals, point) = planted(&mut prolog, &mut Random::new(seed));
        let query = goals.join(", ");
        let answer = prolog.first(&query).unwrap().unwrap();
        assert!(
            prolog.first(&format!("{answer}, {point}")).unwrap().is_some(),
            "{query} gave {answer}, without {point}"
        );
        if answer.residual().is_empty() {
            let again = prolog.first(&answer.to_string()).unwrap().unwrap();
            assert_eq!(again.to_string(), answer.to_string(), "for {query}");
        }
    }
}

const PROGRAM: &str = "
    queens(N, Qs) :- numlist(1, N, Ns), permutation(Ns, Qs), \\+ attacks(Qs).
    attacks(Qs) :- nth1(I, Qs, A), nth1(J, Qs, B), I < J, abs(A - B) =:= J - I.
    power(N, P) :- numlist(1, N, Ns), foldl([X, A, B]>>(B is A * X * 1000003 + 1r3), Ns, 1, P).
    guarded(X, R) :- catch(( member(X, [1, 2.5, f(_)]), ( compound(X) -> throw(ball(X)) ; R = X ) ), ball(R), true).
    counted(N) :- duplicate_term(c([]), C), forall(member(X, [a, b]), ( arg(1, C, L), nb_setarg(1, C, [X-1.5|L]) )), arg(1, C, N).
    undone(V) :- b_setval(v, f(1)), ( b_setval(v, g(2.0)), fail ; b_getval(v, V) ).
    :- table path/2.
    path(X, Y) :- path(X, Z), member(Z-Y, [a-b, b-c, c-a]).
    path(X, X).
";

const QUERIES: &[&str] = &[
    "queens(4, Qs)",
    "power(12, P)",
    "guarded(X, R)",
    "counted(N), undone(V)",
    "setof(Y, path(a, Y), Ys)",
    "dif(X, Y), freeze(X, atom_length(X, N)), member(X-Y, [a-a, bc-_])",
    "assertz(fact(f(X, 1.5, X))), retract(fact(T)), atom_concat(A, B, ab), term_to_atom(U, 'g(Z, \"s\")')",
    "setup_call_cleanup(true, bagof(K, member(K-V, [1-a, 2-b, 3-a]), Ks), atom_codes(_, \"gone\"))",
    "[X, Y] in [-2, 2], precision([X, Y], 2), X*X + Y*Y = 1, split([X, Y])",
    "findall(A, ( member(N, [1, 2]), A in [0, N], A*A > 0.25 ), [P, Q]), P + Q = 3",
];

#[test]
fn collecting_at_every_call_changes_no_answer() {
    let [usual, stressed] = ["false", "true"].map(|stress| {
        let mut prolog = Prolog::with_dialect(Dialect::Echidna);
        prolog.consult_text("program", PROGRAM).unwrap();
        let mut queries: Vec<String> = QUERIES.iter().map(|&query| query.to_owned()).collect();
        for seed in 2000..2030 {
            let (goals, point) = planted(&mut prolog, &mut Random::new(seed));
            let called: Vec<String> = goals.iter().map(|goal| format!("{goal}, numlist(1, 3, _)")).collect();
            queries.push(format!("{}, ( true ; {point} )", called.join(", ")));
        }
        prolog.first(&format!("set_prolog_flag(gc_stress, {stress})")).unwrap();
        let answers = |query: &String| prolog.query(query).unwrap().map(|answer| answer.unwrap().to_string()).collect();
        queries.iter().map(answers).collect::<Vec<Vec<String>>>()
    });
    assert!(usual.iter().all(|answers| !answers.is_empty()), "{usual:?}");
    assert_eq!(usual, stressed);
}

//! Consistency against planted solutions and its definitions, and convexity on known shapes.

use super::trees::Dense;
use super::*;
use crate::domain::Domain;
use crate::space::{Colour, Consistency, Convexity, Network, Parts};

fn network(model: &Problem, level: Consistency, depth: u8) -> Option<Network> {
    Network::new(model.clone(), &[], level, depth, &effort()).unwrap()
}

fn points(values: &[f64]) -> Vec<Domain> {
    values.iter().map(|&value| Interval::point(value).into()).collect()
}

#[test]
fn no_level_removes_a_solution() {
    for seed in 0..rounds(90) {
        let (level, depth, most) =
            [(Consistency::Arc, 4, 6), (Consistency::Path, 3, 5), (Consistency::Relational, 2, 4)][seed as usize % 3];
        let mut planted = Planted::new(seed, 2 + seed as usize / 3 % (most - 1), 3);
        let roots = vec![Some(ROOT); planted.solution.len()];
        let network = Network::new(planted.model.clone(), &roots, level, depth, &effort()).unwrap();
        let network = network.unwrap_or_else(|| panic!("seed {seed} is refuted"));
        for solution in planted.solutions(20) {
            assert_eq!(
                network.narrow(&mut points(&solution), &effort().interrupt),
                Ok(()),
                "seed {seed} loses {solution:?}"
            );
        }
        assert!(network.within(&points(&planted.solution), &effort()).unwrap().is_some(), "seed {seed}");
    }
}

#[test]
fn convex_parts_hold_each_solution_once() {
    for seed in 0..rounds(30) {
        let mut planted = Planted::new(seed, 2 + seed as usize % 2, 2);
        let (network, all) =
            (network(&planted.model, Consistency::Path, 4).unwrap(), Vec::from_iter(0..planted.solution.len()));
        let mut search = Parts::new(&network, all.clone(), network.domains());
        let parts: Vec<Vec<Domain>> = std::iter::from_fn(|| search.next(&effort()).unwrap()).collect();
        for solution in planted.solutions(40) {
            let holds = |part: &&Vec<Domain>| part.iter().zip(&solution).all(|(domain, &value)| domain.contains(value));
            assert_eq!(parts.iter().filter(holds).count(), 1, "seed {seed} at {solution:?}");
        }
        for part in parts {
            let class = network.within(&part, &effort()).unwrap().unwrap().convexity(&all, &effort());
            assert_eq!(class, Ok(Convexity::Convex), "seed {seed}");
        }
    }
}

#[test]
fn labels_meet_the_definitions_of_their_levels() {
    let variables = "variables a in [-4, 4]; b in [-4, 4]; c in [-4, 4]; d in [-4, 4]; e in [-4, 4];";
    let text = format!("{variables} constraints a*b = d; (d - e + b)^2 <= 1; c + e >= a^2; sin(c) <= d - b; end");
    let model = written(&text, 0).0;
    for (level, (size, extra)) in [(Consistency::Path, (2, 1)), (Consistency::Relational, (3, 2))] {
        let network = network(&model, level, 3).unwrap();
        let labels: AHashMap<Vec<usize>, Dense> =
            network.labels().map(|(scope, tree)| (scope.to_vec(), Dense::of(tree))).collect();
        let allows = |mut scope: Vec<usize>, values: &[usize; 5]| {
            scope.sort_unstable();
            labels[&scope].at(scope.iter().map(|&at| values[at])) == Colour::Inner
        };
        for scope in labels.keys().filter(|scope| scope.len() == size) {
            let others: Vec<usize> = (0..5).filter(|at| !scope.contains(at)).collect();
            for (others, cell) in
                others.chunks(extra).flat_map(|others| (0..1 << (3 * size)).map(move |cell| (others, cell)))
            {
                let assign = |rest: usize| {
                    let mut values = [0; 5];
                    let digits = cell | rest << (3 * size);
                    scope
                        .iter()
                        .chain(others)
                        .enumerate()
                        .for_each(|(place, &at)| values[at] = digits >> (3 * place) & 7);
                    values
                };
                let extends = |rest| scope.iter().all(|&at| allows([&[at], others].concat(), &assign(rest)));
                assert!(
                    !allows(scope.clone(), &assign(0)) || (0..1 << (3 * extra)).any(extends),
                    "{level:?} {scope:?}"
                );
            }
        }
    }
}

#[test]
fn rewriting_adds_few_variables() {
    for (constraints, added) in [
        ("a*b + sin(c)*a <= 1;", 0),
        ("a + b + c + d <= 1;", 1),
        ("(a - b)^2 + (c + d)/(e + 2) >= 2;", 2),
        ("a*b + c + d <= 1; a*b + d + e <= 1;", 1),
        ("e = a*b; a*b + c + d <= 1;", 0),
        ("exp(a*b) + c*sin(a*b) = d;", 1),
    ] {
        let variables: String = "abcde".chars().map(|name| format!("{name} in [-1, 1]; ")).collect();
        let network = network(
            &written(&format!("variables {variables} constraints {constraints} end"), 0).0,
            Consistency::Arc,
            2,
        );
        let singles = network.unwrap().labels().filter(|(scope, _)| scope.len() == 1).count();
        assert_eq!(singles - 5, added, "{constraints}");
    }
}

#[test]
fn shapes_get_their_class_and_few_parts() {
    use Convexity::{Convex, Directional};
    for (constraints, class, most_parts) in [
        ("x^2 + x*y + y^2 <= 5;", Convex, 1),
        ("y = 0.37*x + 0.1;", Convex, 1),
        ("y >= x^2 - 2; x + 3*y <= 2;", Convex, 1),
        ("y >= x^2 - 2; y <= x^2;", Directional(vec![0, 1]), 12),
        ("x >= y^2 - 2; x <= y^2;", Directional(vec![1, 0]), 12),
        ("min(x, y) <= 0.7;", Directional(vec![0, 1]), 2),
        ("x^2 + y^2 <= 9; x^2 + y^2 >= 4;", Convexity::None, 12),
        ("(x - 0.06)^2 + (y - 0.06)^2 >= 0.01;", Convexity::None, 6),
        ("(x - y)^2 >= 0.1;", Convexity::None, 80),
        ("x^2 >= 0.1;", Convexity::None, 2),
    ] {
        let model = written(&format!("variables x in [-4, 4]; y in [-4, 4]; constraints {constraints} end"), 0).0;
        let network = network(&model, Consistency::Path, 6).unwrap();
        assert_eq!(network.convexity(&[0, 1], &effort()), Ok(class), "{constraints}");
        let mut parts = Parts::new(&network, vec![0, 1], network.domains());
        let count = std::iter::from_fn(|| parts.next(&effort()).unwrap()).count();
        assert!(count <= most_parts, "{constraints} has {count} parts");
    }
}

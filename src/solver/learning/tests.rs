//! The optima of clause learning are those of brute force. A wrong clause or explanation would cut one off.

use super::LearningSearch;
use crate::domain::{Domain, Rational};
use crate::interval::{Binary, Interval, Unary};
use crate::model::{Formula, Global, Node, NodeId, Problem, Relation, Variable};
use crate::solver::search::Budget;
use crate::solver::{NoOptimum, Options, Status};
use crate::support::random::Random;

const RELATIONS: [Relation; 6] = [
    Relation::LessOrEqual,
    Relation::GreaterOrEqual,
    Relation::Less,
    Relation::Greater,
    Relation::NotEqual,
    Relation::Equal,
];

struct Builder {
    problem: Problem,
    random: Random,
    unknowns: Vec<NodeId>,
}

impl Builder {
    fn new(seed: u64, count: usize, greatest: f64, is_integer: bool) -> Self {
        let mut problem = Problem::default();
        let unknown = |_| problem.add_variable(Variable::new(Interval::closed(0.0, greatest).into(), is_integer));
        Self { unknowns: (0..count).map(unknown).collect(), problem, random: Random::new(seed) }
    }

    fn between(&mut self, lo: i64, hi: i64) -> i64 {
        lo + self.random.below((hi - lo + 1) as usize) as i64
    }

    fn plus(&mut self, expression: NodeId, constant: Rational) -> NodeId {
        let constant = self.problem.graph.rational(constant);
        self.problem.graph.binary(Binary::Add, expression, constant)
    }

    fn expression(&mut self, terms: i64) -> NodeId {
        let constant = self.between(-4, 4);
        (0..terms).fold(self.problem.graph.rational(constant.into()), |sum, _| {
            let (weight, unknown) =
                ([1, -1, 1, -1, 2, -3][self.random.below(6)], self.unknowns[self.random.below(self.unknowns.len())]);
            let graph = &mut self.problem.graph;
            let weight = graph.rational(weight.into());
            let term = graph.binary(Binary::Mul, weight, unknown);
            match self.random.below(14) {
                0 => graph.binary(Binary::Max, sum, term),
                1 => graph.binary(Binary::Min, sum, term),
                2 => [graph.binary(Binary::Add, sum, term)].map(|sum| graph.unary(Unary::Abs, sum))[0],
                _ => graph.binary(Binary::Add, sum, term),
            }
        })
    }

    fn formula(&mut self, depth: usize) -> Formula {
        if depth == 0 {
            let sides = [self.between(1, 2), self.between(0, 2)].map(|terms| self.expression(terms));
            return Formula::Compare(RELATIONS[self.random.below(6)], sides[0], sides[1]);
        }
        let parts = (0..self.between(2, 3))
            .map(|_| [self.random.below(depth)].map(|depth| self.formula(depth)))
            .collect::<Vec<_>>()
            .concat();
        if depth == 2 { Formula::Or(parts) } else { Formula::And(parts) }
    }

    /// The least cost, which must be exact and proven.
    fn least(&self, cost: NodeId) -> Option<Rational> {
        let mut search = LearningSearch::of_any_size(&self.problem, cost, &Options::default()).unwrap();
        search.run(Budget(u64::MAX)).unwrap();
        match search.conclude(None) {
            Ok(optimum) => Some(optimum.exact.filter(|_| optimum.best.status() == Status::Exists).unwrap()),
            Err(reason) => (reason != NoOptimum::Infeasible).then(|| unreachable!()),
        }
    }
}

fn values(problem: &Problem, point: &[i64]) -> Vec<i64> {
    let mut values: Vec<i64> = Vec::new();
    for id in problem.graph.ids() {
        values.push(match problem.graph.node(id) {
            Node::Var(index) => point[index],
            Node::Const(_) => problem.graph.as_rational(id).unwrap().to_i64().unwrap(),
            Node::Unary(_, x) => values[x.index()].abs(),
            Node::Binary(function, x, y) => match (function, values[x.index()], values[y.index()]) {
                (Binary::Add, x, y) => x + y,
                (Binary::Mul, x, y) => x * y,
                (Binary::Max, x, y) => x.max(y),
                (_, x, y) => x.min(y),
            },
        });
    }
    values
}

fn holds(formula: &Formula, values: &[i64]) -> bool {
    match formula {
        Formula::Compare(relation, x, y) => relation.admits(values[x.index()].cmp(&values[y.index()])),
        Formula::And(parts) => parts.iter().all(|part| holds(part, values)),
        Formula::Or(parts) => parts.iter().any(|part| holds(part, values)),
    }
}

fn is_bearable(global: &Global, values: &[i64]) -> bool {
    let Global::Cumulative { tasks, limit } = global else { unreachable!() };
    let tasks = || tasks.iter().map(|task| task.map(|id| values[id.index()]));
    tasks().all(|[time, ..]| {
        tasks().filter(|[start, length, _]| (*start..start + length).contains(&time)).map(|task| task[2]).sum::<i64>()
            <= *limit
    })
}

#[test]
fn random_formulas_and_resources_have_the_optimum_of_brute_force() {
    let mut feasible = 0;
    for seed in 0..250 {
        let mut builder = Builder::new(seed, 5, 4.0, true);
        if seed % 3 == 0 {
            builder.problem.variables[0].domain =
                Domain::from_iter([Interval::closed(0.0, 1.0), Interval::closed(3.0, 4.0)]);
        }
        for _ in 0..builder.between(2, 8) {
            let formula = builder.formula(2);
            builder.problem.require(formula);
        }
        if seed % 2 == 0 {
            let size = |builder: &mut Builder| match builder.between(0, 4) {
                4 => builder.unknowns[4],
                fixed => builder.problem.graph.rational(fixed.into()),
            };
            let tasks = (0..4).map(|task| [builder.unknowns[task], size(&mut builder), size(&mut builder)]).collect();
            let limit = builder.between(2, 4);
            builder.problem.globals.push(Global::Cumulative { tasks, limit });
        }
        let (cost, problem) = (builder.expression(4), &builder.problem);
        let points = (0..5_i64.pow(5)).map(|number| [0, 1, 2, 3, 4].map(|place| number / 5_i64.pow(place) % 5));
        let all = points
            .filter(|point| problem.variables[0].domain.contains(point[0] as f64))
            .map(|point| values(problem, &point));
        let is_solution = |values: &Vec<i64>| {
            problem.formulas.iter().all(|formula| holds(formula, values))
                && problem.globals.iter().all(|global| is_bearable(global, values))
        };
        let wanted = all.filter(is_solution).map(|values| values[cost.index()]).min();
        assert_eq!(builder.least(cost), wanted.map(Rational::from), "seed {seed}");
        feasible += usize::from(wanted.is_some());
    }
    assert!((100..240).contains(&feasible), "{feasible}");
}

/// The least weighted sum of the starts over all orders, where each task is a release, a duration, a latest start and a
/// weight.
fn best_order(tasks: &[[i64; 4]], time: i64) -> Option<i64> {
    let first = |place: usize| {
        let [release, duration, latest, weight] = tasks[place];
        let start = Some(time.max(release)).filter(|&start| start <= latest)?;
        Some(weight * start + best_order(&[&tasks[..place], &tasks[place + 1..]].concat(), start + duration)?)
    };
    if tasks.is_empty() { Some(0) } else { (0..tasks.len()).filter_map(first).min() }
}

#[test]
fn a_machine_with_real_starts_has_the_optimum_of_its_best_order() {
    let mut feasible = 0;
    for seed in 0..150 {
        let (mut builder, mut cost) = (Builder::new(seed, 7, 64.0, false), None);
        let tenths = |count: i64| Rational::ratio(count, if seed % 2 == 0 { 10 } else { 1 });
        let tasks: Vec<[i64; 4]> =
            (0..7).map(|_| [(0, 15), (1, 9), (16, 40), (0, 3)].map(|(lo, hi)| builder.between(lo, hi))).collect();
        for (place, &[release, duration, latest, weight]) in tasks.iter().enumerate() {
            let start = builder.unknowns[place];
            let [release, latest, weight] =
                [tenths(release), tenths(latest), weight.into()].map(|value| builder.problem.graph.rational(value));
            builder.problem.require(Formula::Compare(Relation::GreaterOrEqual, start, release));
            builder.problem.require(Formula::Compare(Relation::LessOrEqual, start, latest));
            for (other, task) in builder.unknowns.clone().into_iter().zip(&tasks[..place]) {
                let ends = [builder.plus(start, tenths(duration)), builder.plus(other, tenths(task[1]))];
                let orders = [(ends[0], other), (ends[1], start)]
                    .map(|(end, next)| Formula::Compare(Relation::LessOrEqual, end, next));
                builder.problem.require(Formula::Or(orders.into()));
            }
            let term = builder.problem.graph.binary(Binary::Mul, weight, start);
            cost = Some(cost.map_or(term, |sum| builder.problem.graph.binary(Binary::Add, sum, term)));
        }
        let wanted = best_order(&tasks, 0).map(tenths);
        assert_eq!(builder.least(cost.unwrap()), wanted, "seed {seed}");
        feasible += usize::from(wanted.is_some());
    }
    assert!((30..145).contains(&feasible), "{feasible}");
}

#[test]
fn reals_that_may_be_best_off_every_grid_are_refused() {
    let mut builder = Builder::new(0, 2, 1.0, false);
    let [x, y] = [0, 1].map(|at| builder.unknowns[at]);
    let (sum, one) = (builder.problem.graph.binary(Binary::Add, x, y), builder.problem.graph.rational(Rational::ONE));
    for formula in [Formula::Compare(Relation::Less, x, y), Formula::Compare(Relation::GreaterOrEqual, sum, one)] {
        builder.problem.formulas = vec![formula];
        assert!(LearningSearch::of_any_size(&builder.problem, y, &Options::default()).is_none());
    }
}

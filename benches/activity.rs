//! Geller and Veksler's random conditional problems: early propagation through shadows (AMAC) beside propagating a part
//! only once it is active (CondMAC).
//!
//! Run it with `cargo bench --bench activity`. Both use the same store, tables and search, and must agree on which
//! problems have a solution. As in the paper, the search takes active variables and their values in a random order, and
//! then the activities, 0 first. It gives up at a number of nodes, which only flatters the side that reaches it.
//! With `-- long` that number is ten times greater, and only the hard points with clusters of 4 are run.

use std::rc::Rc;
use std::sync::LazyLock;
use std::time::Instant;

use puggle::internals::{
    Binary, Context, Draft, Entry, ExactRange, Failure, Formula, Graph, Kind, NodeId, Operand, Progress, Propagator,
    Random, Rational, Relation, Rows, Sort, Store, Table, Trigger, VarId,
};

const VARIABLES: usize = 48;
const UNCONDITIONAL: usize = 12;
const VALUES: usize = 12;
const DENSITY: f64 = 0.15;
const PROBLEMS: u64 = 20;
static IS_LONG: LazyLock<bool> = LazyLock::new(|| std::env::args().any(|argument| argument == "long"));
static MAX_NODES: LazyLock<u64> = LazyLock::new(|| if *IS_LONG { 1_000_000 } else { 100_000 });

#[derive(Clone, Copy)]
struct Parameters {
    cluster_size: usize,
    /// The share of pairs of values that a compatibility constraint allows.
    compatibility: f64,
    /// The share of values that activate a cluster.
    activation: f64,
    /// Whether one of the first two clusters must be active.
    has_disjunction: bool,
}

struct Problem {
    cluster_size: usize,
    has_disjunction: bool,
    /// For each cluster, an unconditional variable and the rows that relate it to the cluster's activity.
    triggers: Vec<(usize, Rc<Rows>)>,
    constraints: Vec<([usize; 2], Rc<Rows>)>,
    variable_order: Vec<usize>,
    value_order: Vec<usize>,
}

fn shuffled<T>(random: &mut Random, items: impl Iterator<Item = T>, share: f64) -> Vec<T> {
    let mut items: Vec<T> = items.collect();
    (1..items.len()).rev().for_each(|last| items.swap(last, random.below(last + 1)));
    items.truncate((items.len() as f64 * share).round() as usize);
    items
}

fn number(value: usize) -> Rational {
    (value as i64).into()
}

fn rows(pairs: &[[usize; 2]]) -> Rc<Rows> {
    let entries = || (0..VALUES).map(|value| Entry::Among(ExactRange::point(number(value)).into())).collect();
    let column = |side: usize| (entries(), pairs.iter().map(|pair| pair[side] as u32).collect());
    Rc::new(Rows::new(vec![column(0), column(1)], pairs.len()))
}

impl Problem {
    fn random(seed: u64, Parameters { cluster_size, compatibility, activation, has_disjunction }: Parameters) -> Self {
        let random = &mut Random::new(seed);
        let trigger = |_| {
            let idle = shuffled(random, 0..VALUES, 1.0 - activation).into_iter().map(|value| [value, 0]);
            (random.below(UNCONDITIONAL), rows(&Vec::from_iter(idle.chain((0..VALUES).map(|value| [value, 1])))))
        };
        let triggers = (0..(VARIABLES - UNCONDITIONAL) / cluster_size).map(trigger).collect();
        let scopes = shuffled(random, (0..VARIABLES).flat_map(|b| (0..b).map(move |a| [a, b])), DENSITY);
        let pairs = || (0..VALUES * VALUES).map(|pair| [pair / VALUES, pair % VALUES]);
        let constraints =
            scopes.into_iter().map(|scope| (scope, rows(&shuffled(random, pairs(), compatibility)))).collect();
        let [variable_order, value_order] = [VARIABLES, VALUES].map(|count| shuffled(random, 0..count, 1.0));
        Self { cluster_size, has_disjunction, triggers, constraints, variable_order, value_order }
    }

    fn cluster(&self, variable: usize) -> Option<usize> {
        Some(variable.checked_sub(UNCONDITIONAL)? / self.cluster_size)
    }
}

/// The baseline's constraint: on two variables and their activities, it waits until all those are 1.
struct OnceActive(Rc<Rows>);

impl Propagator for OnceActive {
    fn revise(&self, context: &mut Context, args: &[VarId]) -> Result<Progress, Failure> {
        if !args[2..].iter().all(|&activity| context.is_fixed(activity)) {
            return Ok(Progress::Settled);
        }
        if args[2..].iter().all(|&activity| context.hull(activity).lo() == 1.0) {
            context.attach(Kind::Custom(Rc::new(Table::new(self.0.clone()))), &args[..2]);
        }
        Ok(Progress::Entailed)
    }

    fn export(&self, _: &mut Graph, _: &[NodeId]) -> Option<Formula> {
        None
    }

    fn trigger(&self) -> Trigger {
        Trigger::Fix
    }
}

struct Run<'a> {
    problem: &'a Problem,
    store: Store,
    vars: Vec<VarId>,
    activities: Vec<VarId>,
    nodes: u64,
}

impl Run<'_> {
    fn post(&mut self, is_early: bool) -> Result<(), Failure> {
        let (problem, store) = (self.problem, &mut self.store);
        for _ in &problem.triggers {
            self.activities.push(store.new_variable(Sort::Integer));
        }
        self.activities.iter().try_for_each(|&activity| store.keep_between(activity, 0.0, 1.0))?;
        for variable in 0..VARIABLES {
            let var = match problem.cluster(variable).map(|cluster| self.activities[cluster]) {
                Some(activity) if is_early => {
                    store.guard_for(activity).map(|guard| store.new_optional(guard, activity))?
                }
                _ => store.new_variable(Sort::Integer),
            };
            store.declare(var, Sort::Integer, &ExactRange::closed(number(0), number(VALUES - 1)).into())?;
            self.vars.push(var);
        }
        for ((variable, rows), &activity) in problem.triggers.iter().zip(&self.activities) {
            store.attach(Kind::Custom(Rc::new(Table::new(rows.clone()))), &[self.vars[*variable], activity]);
        }
        if problem.has_disjunction {
            let mut draft = Draft::default();
            [0, 1].into_iter().for_each(|place| draft.operand(Operand::Unknown(place)));
            draft.binary(Binary::Add);
            draft.operand(Operand::Value(number(1)));
            draft.compare(Relation::GreaterOrEqual);
            store.post(&mut draft, &self.activities)?;
        }
        for (scope, rows) in &problem.constraints {
            let mut args = scope.map(|variable| self.vars[variable]).to_vec();
            args.extend(
                scope
                    .iter()
                    .filter(|_| !is_early)
                    .filter_map(|&variable| Some(self.activities[problem.cluster(variable)?])),
            );
            let kind: Rc<dyn Propagator> =
                if args.len() == 2 { Rc::new(Table::new(rows.clone())) } else { Rc::new(OnceActive(rows.clone())) };
            store.attach(Kind::Custom(kind), &args);
        }
        store.propagate()
    }

    /// Whether there is a solution. None if it gave up.
    fn search(&mut self) -> Option<bool> {
        let (problem, store) = (self.problem, &self.store);
        let is_active = |variable: usize| {
            problem.cluster(variable).is_none_or(|cluster| store.hull(self.activities[cluster]).lo() == 1.0)
        };
        let active = problem.variable_order.iter().filter(|&&variable| is_active(variable));
        let choices = active.map(|&variable| (self.vars[variable], &problem.value_order[..]));
        let mut choices = choices.chain(self.activities.iter().map(|&activity| (activity, &[0, 1][..])));
        let Some((var, values)) = choices.find(|&(var, _)| !store.is_fixed(var)) else { return Some(true) };
        for &value in values {
            if !self.store.extent(var).holds(number(value).enclosure()) {
                continue;
            }
            self.nodes += 1;
            if self.nodes > *MAX_NODES {
                return None;
            }
            let mark = self.store.mark();
            let holds = self.store.searching(|store| store.fix(var, &number(value)).and_then(|()| store.propagate()));
            if holds.is_ok() && self.search()? {
                return Some(true);
            }
            self.store.undo(mark);
        }
        Some(false)
    }
}

#[derive(Clone, Copy, Default)]
struct Totals {
    seconds: f64,
    nodes: u64,
    given_up: u64,
}

impl Totals {
    fn solve(&mut self, problem: &Problem, is_early: bool) -> Option<bool> {
        let (start, mut run) =
            (Instant::now(), Run { problem, store: Store::default(), vars: vec![], activities: vec![], nodes: 1 });
        let outcome = if run.post(is_early).is_ok() { run.search() } else { Some(false) };
        self.seconds += start.elapsed().as_secs_f64();
        self.nodes += run.nodes;
        self.given_up += u64::from(outcome.is_none());
        outcome
    }
}

fn compare(parameters: Parameters) {
    let (mut early, mut late, mut solvable) = (Totals::default(), Totals::default(), 0);
    for seed in 0..PROBLEMS {
        let problem = Problem::random(seed, parameters);
        let outcomes = [early.solve(&problem, true), late.solve(&problem, false)];
        assert!(!matches!(outcomes, [Some(a), Some(b)] if a != b), "the two disagree on problem {seed}");
        solvable += u64::from(outcomes.contains(&Some(true)));
    }
    print!("{:>7}{:>7.2}{:>9}", parameters.cluster_size, parameters.compatibility, solvable);
    for Totals { seconds, nodes, given_up } in [early, late] {
        print!("{:>11.2}{:>8}{given_up:>8}", seconds * 1e3 / PROBLEMS as f64, nodes / PROBLEMS);
    }
    println!("{:>11.1}{:>8.1}", late.seconds / early.seconds, late.nodes as f64 / early.nodes as f64);
}

fn main() {
    let heading = "cluster    s_c solvable    AMAC ms   nodes gave up CondMAC ms   nodes gave up time ratio   nodes";
    println!("Clusters, s_a = 0.75; means of {PROBLEMS} problems\n{heading}");
    if *IS_LONG {
        for compatibility in [0.2, 0.25, 0.3, 0.4] {
            compare(Parameters { cluster_size: 4, compatibility, activation: 0.75, has_disjunction: false });
        }
        return;
    }
    for cluster_size in [1, 4, 9, 18, 36] {
        for compatibility in [0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.6, 0.9] {
            compare(Parameters { cluster_size, compatibility, activation: 0.75, has_disjunction: false });
        }
    }
    println!("\nA disjunction of two clusters, s_a = 0.3\n{heading}");
    for compatibility in [0.15, 0.2, 0.25, 0.3] {
        compare(Parameters { cluster_size: 18, compatibility, activation: 0.3, has_disjunction: true });
    }
}

//! Finding the machines in a schedule that was written with one `or` for each pair of tasks.

use std::collections::{BTreeMap, BTreeSet};

use super::engine::{Edge, LARGEST, View};

/// With fewer tasks, their pairs say all that a machine would.
const MIN_TASKS: usize = 3;

/// A start and a positive duration.
type Task = (View, i32);

/// Two tasks, one of which must end before the other starts.
pub struct Exclusion([Task; 2]);

impl Exclusion {
    /// What a disjunction of two edges says, if it is that.
    pub fn of(first: Edge, second: Edge) -> Option<Self> {
        let is_opposite = first.tail == second.head && first.head == second.tail;
        (is_opposite && first.weight > 0 && second.weight > 0)
            .then_some(Self([(first.tail, first.weight), (second.tail, second.weight)]))
    }
}

/// Sets of tasks that exclude each other pairwise. They are grown greedily, each from a pair that none holds yet.
pub fn machines(exclusions: &[Exclusion]) -> Vec<Vec<Task>> {
    let mut rivals = BTreeMap::<Task, BTreeSet<Task>>::new();
    for &Exclusion([first, second]) in exclusions {
        rivals.entry(first).or_default().insert(second);
        rivals.entry(second).or_default().insert(first);
    }
    let (mut machines, mut machines_of) = (Vec::new(), BTreeMap::<Task, Vec<usize>>::new());
    // A dense graph has a great many cliques, so their tasks in all may not outnumber the pairs.
    let mut allowance = exclusions.len();
    for &Exclusion([first, second]) in exclusions {
        let shared = machines_of.get(&first).zip(machines_of.get(&second));
        if shared.is_some_and(|(own, other)| own.iter().any(|machine| other.contains(machine))) {
            continue;
        }
        let mut tasks = vec![first, second];
        for &task in rivals[&first].intersection(&rivals[&second]) {
            if tasks.iter().all(|member| rivals[&task].contains(member)) {
                tasks.push(task);
            }
        }
        let load: i64 = tasks.iter().map(|task| i64::from(task.1)).sum();
        if tasks.len() >= MIN_TASKS && load <= i64::from(LARGEST) {
            let Some(left) = allowance.checked_sub(tasks.len()) else { break };
            tasks.iter().for_each(|&task| machines_of.entry(task).or_default().push(machines.len()));
            machines.push(tasks);
            allowance = left;
        }
    }
    machines
}

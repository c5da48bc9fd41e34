//! Tasks that may not overlap: overload checking and edge finding, after Martin and Shmoys.
//!
//! The pairwise disjunctions are stated beside it, so this only has to be sound. It sees what no pair shows: that a set
//! of tasks does not fit its window, or leaves another task no place but after them all.

use super::trail::{Conflict, Literal, Trail, View};

#[derive(Clone, Copy)]
struct Task {
    /// Its start is this view plus `offset`.
    view: View,
    offset: i32,
    duration: i32,
    /// Its earliest start and latest end, when they were last read.
    release: i32,
    deadline: i32,
}

impl Task {
    fn starts_from(&self, time: i32) -> Literal {
        self.view.at_least(time - self.offset)
    }

    fn ends_by(&self, time: i32) -> Literal {
        self.view.at_most(time - self.duration - self.offset)
    }
}

pub struct Machine {
    /// In the order of their releases: forward in time, and mirrored.
    directions: [Vec<Task>; 2],
}

impl Machine {
    /// Each task is a start and a positive duration.
    pub fn new(tasks: &[(View, i32)]) -> Self {
        let task = |view, offset, duration| Task { view, offset, duration, release: 0, deadline: 0 };
        let forward = tasks.iter().map(|&(start, duration)| task(start, 0, duration)).collect();
        let mirrored = tasks.iter().map(|&(start, duration)| task(start.negated(), -duration, duration)).collect();
        Self { directions: [forward, mirrored] }
    }

    pub fn size(&self) -> usize {
        self.directions[0].len()
    }

    pub fn propagate(&mut self, trail: &mut Trail) -> Result<(), Conflict> {
        for tasks in &mut self.directions {
            for task in tasks.iter_mut() {
                task.release = trail.lower(task.view) + task.offset;
                task.deadline = trail.upper(task.view) + task.offset + task.duration;
            }
            tasks.sort_by_key(|task| task.release);
            let longest = tasks.iter().map(|task| task.duration).max().unwrap_or(0);
            tasks.iter().try_for_each(|task| propagate_window(tasks, task.deadline, longest, trail))?;
        }
        Ok(())
    }
}

/// Reasons from the tasks that must end by a deadline.
#[inline]
fn propagate_window(tasks: &[Task], deadline: i32, longest: i32, trail: &mut Trail) -> Result<(), Conflict> {
    // The tasks inside from `critical` on cannot end before `completion`, and no other such set ends later.
    let (mut load, mut completion, mut critical) = (0, i32::MIN, 0);
    for (place, task) in tasks.iter().enumerate().rev().filter(|(_, task)| task.deadline <= deadline) {
        load += task.duration;
        if task.release + load > completion {
            (completion, critical) = (task.release + load, place);
            if completion > deadline {
                let inside = tasks[place..].iter().filter(|task| task.deadline <= deadline);
                let reason =
                    trail.store(inside.flat_map(|own| [own.starts_from(task.release), own.ends_by(completion - 1)]));
                return Err(Conflict(!Literal::TRUE, reason));
            }
        }
    }
    if completion + longest <= deadline {
        return Ok(());
    }
    for (place, task) in tasks.iter().enumerate() {
        if task.deadline <= deadline {
            load -= task.duration;
            continue;
        }
        // With this task, either the critical ones overflow the window, or all those that are released after it do.
        let (first, end) = if place > critical { (critical, completion) } else { (place, task.release + load) };
        if end + task.duration > deadline && task.release < completion {
            let (from, until) = (tasks[first].release, end + task.duration - 1);
            let inside = (first..tasks.len()).filter(|&own| tasks[own].deadline <= deadline);
            let window = |own: usize| {
                [
                    tasks[own].starts_from(if own >= critical { tasks[critical].release } else { from }),
                    tasks[own].ends_by(until),
                ]
            };
            let reason = trail.store(inside.flat_map(window).chain([task.starts_from(from)]));
            trail.require(task.starts_from(completion), reason)?;
        }
    }
    Ok(())
}

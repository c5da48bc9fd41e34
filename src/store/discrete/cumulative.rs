//! Tasks that share a resource, revised by their timetable: the stretches in which each is sure to run.

use crate::domain::Domain;
use crate::interval::Interval;
use crate::model::{Formula, Global, Graph, NodeId};
use crate::store::{Context, Failure, Outcome, Progress, Propagator, VarId};

/// Its variables are a start, a duration and a use for each task, all small. At no time is more than the limit used.
pub struct Cumulative {
    /// What the resource can bear.
    pub limit: i64,
}

/// What is sure of a task.
#[derive(Clone, Copy)]
struct Task {
    duration: f64,
    usage: f64,
    /// It runs from its latest start up to its earliest end, if that is later.
    from: f64,
    until: f64,
}

impl Propagator for Cumulative {
    fn revise(&self, context: &mut Context, args: &[VarId]) -> Outcome<Progress> {
        let (limit, was_decided) = (self.limit as f64, args.iter().all(|&var| context.is_fixed(var)));
        let task = |vars: &[VarId]| {
            let [start, duration, usage] = [0, 1, 2].map(|place| context.hull(vars[place]));
            Task { duration: duration.lo(), usage: usage.lo(), from: start.hi(), until: start.lo() + duration.lo() }
        };
        let tasks: Vec<Task> = args.chunks(3).map(task).collect();
        let sure = tasks.iter().filter(|task| task.from < task.until);
        let mut events: Vec<_> = sure.flat_map(|task| [(task.from, task.usage), (task.until, -task.usage)]).collect();
        events.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let (mut stretches, mut load) = (Vec::new(), 0.0);
        for pair in events.windows(2) {
            load += pair[0].1;
            stretches.extend((pair[0].0 < pair[1].0).then_some((pair[0].0, pair[1].0, load)));
        }
        if stretches.iter().any(|&(.., load)| load > limit) {
            return Err(Failure::Empty);
        }
        for (task, vars) in tasks.iter().zip(args.chunks(3)).filter(|(task, _)| task.duration > 0.0) {
            let (mut barred, mut room) = (Domain::empty(), limit);
            for &(from, until, load) in &stretches {
                if task.from <= from && until <= task.until {
                    room = room.min(limit - load + task.usage);
                } else if load + task.usage > limit {
                    barred.insert(Interval::open(from - task.duration, until));
                }
            }
            context.keep_between(vars[2], 0.0, room)?;
            if !barred.is_empty() && !context.is_fixed(vars[0]) {
                context.narrow_to(vars[0], &barred.complement())?;
            }
        }
        Ok(if was_decided { Progress::Entailed } else { Progress::Unfinished })
    }

    fn export(&self, graph: &mut Graph, args: &[NodeId]) -> Option<Formula> {
        self.as_global(args).map(|global| global.decomposed(graph))
    }

    fn as_global(&self, args: &[NodeId]) -> Option<Global> {
        Some(Global::Cumulative { tasks: args.as_chunks().0.to_vec(), limit: self.limit })
    }

    fn is_slow(&self) -> bool {
        true
    }
}

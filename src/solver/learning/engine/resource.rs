//! Tasks that share a limited resource: timetabling, with the pointwise explanations of Schutt, Feydy, Stuckey and
//! Wallace.
//!
//! A task whose latest start is before its earliest end runs in between whatever happens. Those parts add up to a
//! profile, and no other task may lie where the profile leaves it too little. Once all is fixed the profile is exact.

use super::trail::{Conflict, Literal, Trail, View};

/// A push past one moment has the most general reason. A plateau that would take more of them is crossed in one.
const MAX_PUSHES: i32 = 16;

/// The start, the duration and the use of a task. The last two are never negative.
#[derive(Clone, Copy)]
pub struct Activity {
    pub start: View,
    pub duration: View,
    pub usage: View,
}

/// An activity with the bounds that the profile was built from.
#[derive(Clone, Copy)]
struct Task {
    activity: Activity,
    earliest: i32,
    latest: i32,
    duration: i32,
    usage: i32,
}

impl Task {
    fn surely_runs_at(&self, time: i32) -> bool {
        self.latest <= time && time < self.earliest + self.duration
    }

    fn size(&self) -> [Literal; 2] {
        [self.activity.duration.at_least(self.duration), self.activity.usage.at_least(self.usage)]
    }

    fn ends_after(&self, time: i32) -> Literal {
        self.activity.start.at_least(time + 1 - self.duration)
    }

    fn starts_by(&self, time: i32) -> Literal {
        self.activity.start.at_most(time)
    }
}

/// A stretch of time in which the profile is level and not zero.
#[derive(Clone, Copy)]
struct Plateau {
    from: i32,
    until: i32,
    height: i64,
}

pub struct Resource {
    activities: Vec<Activity>,
    limit: i64,
    tasks: Vec<Task>,
    steps: Vec<(i32, i32)>,
    profile: Vec<Plateau>,
}

impl Resource {
    pub fn new(activities: Vec<Activity>, limit: i64) -> Self {
        Self { activities, limit, tasks: Vec::new(), steps: Vec::new(), profile: Vec::new() }
    }

    pub fn size(&self) -> usize {
        self.activities.len()
    }

    pub fn propagate(&mut self, trail: &mut Trail) -> Result<(), Conflict> {
        self.build_profile(trail);
        let Some(&peak) = self.profile.iter().max_by_key(|plateau| plateau.height) else { return Ok(()) };
        if peak.height > self.limit {
            let reason = trail.store(self.crowd([peak.from + (peak.until - peak.from) / 2; 2], self.limit, None));
            return Err(Conflict(!Literal::TRUE, reason));
        }
        for (place, task) in self.tasks.iter().enumerate() {
            let room = self.limit - i64::from(task.usage);
            if task.earliest == task.latest || peak.height <= room {
                continue;
            }
            let blocking =
                || self.profile.iter().filter(|plateau| plateau.height > room && !task.surely_runs_at(plateau.from));
            let (mut earliest, mut latest) = (task.earliest, task.latest);
            for plateau in blocking() {
                while earliest < plateau.until && plateau.from < earliest + task.duration {
                    let first = plateau.until.min(earliest + task.duration) - 1;
                    let last =
                        if (plateau.until - first) / task.duration > MAX_PUSHES { plateau.until - 1 } else { first };
                    let crowd = self.crowd([first, last], room, Some(place));
                    let reason = trail.store(crowd.chain(task.size()).chain([task.ends_after(first)]));
                    trail.require(!task.starts_by(last), reason)?;
                    earliest = last + 1;
                }
            }
            for plateau in blocking().rev() {
                while latest < plateau.until && plateau.from < latest + task.duration {
                    let last = plateau.from.max(latest);
                    let first = if (last - plateau.from) / task.duration > MAX_PUSHES { plateau.from } else { last };
                    let crowd = self.crowd([first, last], room, Some(place));
                    let reason = trail.store(crowd.chain(task.size()).chain([task.starts_by(last)]));
                    trail.require(!task.ends_after(first), reason)?;
                    latest = first - task.duration;
                }
            }
        }
        Ok(())
    }

    fn build_profile(&mut self, trail: &Trail) {
        let read = |&activity: &Activity| {
            let (duration, usage) = (trail.lower(activity.duration), trail.lower(activity.usage));
            Task {
                activity,
                earliest: trail.lower(activity.start),
                latest: trail.upper(activity.start),
                duration,
                usage,
            }
        };
        self.tasks.clear();
        self.tasks.extend(self.activities.iter().map(read).filter(|task| task.duration > 0 && task.usage > 0));
        self.steps.clear();
        for task in self.tasks.iter().filter(|task| task.surely_runs_at(task.latest)) {
            self.steps.extend([(task.latest, task.usage), (task.earliest + task.duration, -task.usage)]);
        }
        self.steps.sort_unstable_by_key(|step| step.0);
        self.profile.clear();
        let mut height = 0;
        for pair in self.steps.windows(2) {
            height += i64::from(pair[0].1);
            if height > 0 && pair[0].0 < pair[1].0 {
                self.profile.push(Plateau { from: pair[0].0, until: pair[1].0, height });
            }
        }
    }

    /// The bounds by which some tasks, other than the one at `except`, use more than `room` throughout a stretch of
    /// one plateau.
    fn crowd(&self, [first, last]: [i32; 2], room: i64, except: Option<usize>) -> impl Iterator<Item = Literal> {
        let running = self
            .tasks
            .iter()
            .enumerate()
            .filter(move |&(place, task)| Some(place) != except && task.surely_runs_at(first));
        let mut spare = running.clone().map(|(_, task)| i64::from(task.usage)).sum::<i64>() - room - 1;
        let needed = running.filter(move |(_, task)| {
            let is_needed = i64::from(task.usage) > spare;
            spare -= if is_needed { 0 } else { i64::from(task.usage) };
            is_needed
        });
        needed.flat_map(move |(_, task)| task.size().into_iter().chain([task.ends_after(last), task.starts_by(first)]))
    }
}

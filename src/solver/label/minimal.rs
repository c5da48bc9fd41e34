//! Minimal solutions: those from which no set of activities can be dropped.
//!
//! Each answer is tested by a search of its own, on a copy of the problem as it was before labelling. In the copy, the
//! labelled variables that still exist keep their values, and some activity that was 1 is not.

use ahash::AHashSet;

use super::{Halt, Labeling, Selection, Strategy};
use crate::domain::Rational;
use crate::store::{Failure, Presence, Snapshot, Store, VarId};

pub(super) struct Minimal {
    problem: Snapshot,
    /// The variables of the problem, of which the first `labelled` are labelled.
    vars: Vec<VarId>,
    labelled: usize,
    activities: AHashSet<VarId>,
}

impl Minimal {
    pub fn new(store: &Store, labelled: &[VarId], activities: &[VarId]) -> Self {
        let component = store.component(labelled);
        let (problem, vars) = (store.snapshot(&component), component.variables);
        let labelled = labelled.iter().collect::<AHashSet<_>>().len();
        Self { problem, vars, labelled, activities: activities.iter().copied().collect() }
    }

    /// Whether no minimal solution gives this unknown the value 1.
    pub fn can_do_without(&self, store: &Store, var: VarId) -> bool {
        self.activities.contains(&var) && store.is_dispensable(var)
    }

    /// Brings back the news that a test has dropped.
    pub fn announce(&self, store: &mut Store) {
        self.vars.iter().for_each(|&var| store.announce(var));
    }

    /// Whether the answer in the store is minimal.
    pub fn admits(&self, store: &mut Store, memory_limit: usize) -> Result<bool, Halt> {
        let mark = store.mark();
        let smaller = self.find_smaller(store, memory_limit);
        store.undo(mark);
        match smaller {
            Err(Halt::Store(Failure::Empty)) => Ok(true),
            smaller => smaller.map(|()| false),
        }
    }

    fn find_smaller(&self, store: &mut Store, memory_limit: usize) -> Result<(), Halt> {
        let copies = store.restore(&self.problem);
        let (mut droppable, mut open) = (Vec::new(), Vec::new());
        for (place, (&var, &copy)) in self.vars.iter().zip(&copies).enumerate() {
            let is_kept = place < self.labelled || store.is_owned(var) && store.is_activity(var);
            match (store.presence(var), store.value(var)) {
                (Presence::Absent, _) if is_kept => store.set_presence(copy, false)?,
                (Presence::Absent, _) => {}
                (_, Some(value)) if value == Rational::ONE && self.activities.contains(&var) => {
                    droppable.push(store.guard_for(copy)?)
                }
                (_, Some(value)) if is_kept => store.if_present(copy, |store| store.fix(copy, &value))?,
                (_, None) if store.is_owned(var) => {
                    let domain = store.domain(var);
                    store.if_present(copy, |store| store.narrow_to(copy, &domain))?;
                    open.push((copy, domain));
                }
                _ => {}
            }
        }
        store.forbid_together(&droppable)?;
        store.propagate()?;
        let strategy = Strategy { selection: Selection::InputOrder, leaves_infinite: true, ..Strategy::default() };
        let mut search = Labeling::new(copies[..self.labelled].to_vec(), strategy);
        search.limit_memory(memory_limit);
        loop {
            search.next(store)?;
            // If dropping narrows an unknown, the answer is still minimal at the values that it would lose.
            if open
                .iter()
                .all(|(copy, domain)| store.presence(*copy) == Presence::Absent || store.domain(*copy) == *domain)
            {
                return Ok(());
            }
        }
    }
}

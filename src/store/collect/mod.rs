//! Freeing the variables and constraints that nothing can reach.
//!
//! A collection first keeps what the owner reaches, and all that live constraints connect to that. Then [`ties`] keeps
//! what proofs need of the retired constraints. The rest is freed, with its history.

mod ties;

use super::slab::Key;
use super::trail::Entry;
use super::{Mark, Store, VarId};

/// A collection in progress: what has been reached so far.
#[derive(Default)]
pub struct Collection {
    variables: Vec<bool>,
    constraints: Vec<bool>,
    /// Retired constraints that backtracking may bring back.
    revivable: Vec<bool>,
    /// Variables whose values backtracking may take back.
    unfixable: Vec<bool>,
    /// The states that may still be returned to, oldest first.
    marks: Vec<Mark>,
    exploration: ties::Exploration,
}

impl Collection {
    /// Whether a variable has been reached.
    pub fn has(&self, var: VarId) -> bool {
        self.variables.get(var.index()) == Some(&true)
    }
}

impl Store {
    /// Starts a collection. The `marks` are the states that may still be returned to, oldest first.
    pub fn start_collection(&mut self, marks: Vec<Mark>) -> Collection {
        let needed = marks.first().map_or(0, |&mark| self.trail.since(mark).count() + 1);
        self.trail.entries.drain(..self.trail.entries.len().saturating_sub(needed));
        let constraints = vec![false; self.constraints.span()];
        let variables = vec![false; self.variables.span()];
        let (mut revivable, mut unfixable) = (constraints.clone(), variables.clone());
        for entry in &self.trail.entries {
            match entry {
                Entry::State(id, _) => revivable[id.index()] = true,
                Entry::Narrowed { var, .. } => unfixable[var.index()] = true,
                _ => {}
            }
        }
        let exploration = ties::Exploration::new(variables.len(), constraints.len());
        Collection { variables, constraints, revivable, unfixable, marks, exploration }
    }

    /// Keeps a variable and all that it is, or may again be, connected to. `visit` is given each new variable.
    pub fn keep(&self, collection: &mut Collection, root: VarId, visit: &mut dyn FnMut(VarId)) {
        let mut pending = vec![root];
        while let Some(var) = pending.pop() {
            if std::mem::replace(&mut collection.variables[var.index()], true) {
                continue;
            }
            visit(var);
            collection.exploration.note_kept(var);
            let variable = &self.variables[var];
            pending.extend(
                [variable.traits.link.parent, variable.condition.guard, variable.condition.origin]
                    .into_iter()
                    .flatten(),
            );
            for id in self.variables[var].constraints() {
                let is_needed = self.constraints[id].state.is_live || collection.revivable[id.index()];
                if is_needed && !std::mem::replace(&mut collection.constraints[id.index()], true) {
                    pending.extend(self.args(id).iter().chain(&self.constraints[id].guard));
                }
            }
        }
    }

    /// Frees what was not kept, and forgets its history.
    pub fn finish_collection(&mut self, collection: Collection) {
        let (ties, collection) = (self.summarise_ties(&collection), &collection);
        let Collection { variables, constraints, .. } = collection;
        self.variables.retain(variables);
        for variable in self.variables.iter_mut() {
            variable.on_change.retain(|watch| constraints[watch.constraint().index()]);
            variable.on_fix.retain(|id| constraints[id.index()]);
            variable.neighbours = None;
        }
        let mut with_ties = constraints.clone();
        ties.iter().for_each(|tie| with_ties[tie.id.index()] = true);
        self.constraints.retain(&with_ties);
        self.install_ties(ties);
        self.pending.clear();
        self.directory.retain(collection);
        let mut systems = Vec::new();
        for system in self.systems.iter_mut() {
            system.columns.iter_mut().for_each(|column| *column = column.filter(|&var| collection.has(var)));
            systems.push(system.columns.iter().any(Option::is_some));
        }
        self.systems.retain(&systems);
        self.trail.entries.retain_mut(|entry| match entry {
            Entry::Lost { vars, .. } => {
                *vars = vars.iter().copied().filter(|&var| collection.has(var)).collect();
                !vars.is_empty()
            }
            Entry::NewVariable(var)
            | Entry::Narrowed { var, .. }
            | Entry::Exact(var, _)
            | Entry::Stated(var, _)
            | Entry::Traits(var, _) => variables[var.index()],
            Entry::NewConstraint(id) => with_ties[id.index()],
            Entry::State(id, _) => constraints[id.index()],
            Entry::NewSystem(id) | Entry::System(id, _) => systems[id.index()],
            Entry::Mark(_) | Entry::Postponed | Entry::Resumed(_) | Entry::Doubted | Entry::Journal(_) => true,
        });
        self.trail.entries.dedup_by(|later, earlier| matches!((later, earlier), (Entry::Mark(_), Entry::Mark(_))));
    }
}

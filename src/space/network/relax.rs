//! The loop that makes labels consistent.
//!
//! A rule intersects a label with the projection of some others, joined:
//!
//! | level | label | others |
//! | --- | --- | --- |
//! | all | any | those on subsets of its variables, together; each one on a superset |
//! | path | `(i, j)` | `(i, u)` and `(j, u)` |
//! | relational | `(i, j, k)` | `(i, j, u)`, `(i, k, u)` and `(j, k, u)`; or `(i, u, v)`, `(j, u, v)` and `(k, u, v)` |
//!
//! Each rule only removes cells, and more from smaller labels, so they reach the same result in any order. Threads
//! therefore take labels as they come.

use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ahash::AHashMap;
use smallvec::{SmallVec, smallvec};

use super::{Consistency, Network, Scope, subsets};
use crate::space::tree::{Colour, Operand, Tree, share_out};
use crate::space::{Effort, Trouble};
use crate::support::pool::WorkerPool;

/// Labels that take less than this in all are not worth starting threads for.
const SMALL_BYTES: usize = 1 << 13;

/// The places of the labels that one rule reads.
type Rule = SmallVec<[usize; 3]>;

#[derive(Clone, Copy)]
enum Stage {
    /// The rules between labels whose variables include each other's. They are cheap, so they go first.
    Inclusion,
    Composition,
}

struct Slot {
    scope: Scope,
    /// The label, and the time when it last changed.
    state: Mutex<(Arc<Tree>, u64)>,
    /// When each stage last started on it.
    visited: [AtomicU64; 2],
    supersets: Vec<usize>,
}

impl Slot {
    fn state(&self) -> MutexGuard<'_, (Arc<Tree>, u64)> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

struct Relaxation {
    level: Consistency,
    slots: Vec<Slot>,
    places: AHashMap<Scope, usize>,
    clock: AtomicU64,
    bytes: AtomicUsize,
    is_empty: AtomicBool,
    /// What one join may use.
    effort: Effort,
}

/// Makes a network consistent, and says whether every label has a cell left. If it was consistent before some variables'
/// own labels changed, only their consequences are followed.
pub fn relax(network: &mut Network, changed: Option<&[usize]>, effort: &Effort) -> Result<bool, Trouble> {
    let places: AHashMap<Scope, usize> = network.labels.keys().cloned().zip(0..).collect();
    let slot = |(scope, tree): (&Scope, &Arc<Tree>)| {
        let is_new = changed.is_none_or(|changed| scope.len() == 1 && changed.contains(&scope[0]));
        let state = Mutex::new((tree.clone(), is_new.into()));
        Slot { scope: scope.clone(), state, visited: Default::default(), supersets: Vec::new() }
    };
    let mut slots: Vec<Slot> = network.labels.iter().map(slot).collect();
    for (place, scope) in network.labels.keys().enumerate() {
        for part in parts_of(scope, &places) {
            slots[part].supersets.push(place);
        }
    }
    let bytes: usize = network.labels.values().map(|tree| tree.bytes()).sum();
    let is_empty = network.labels.values().any(|tree| tree.root() == Colour::Outside);
    let relaxation = Relaxation {
        level: network.level,
        slots,
        places,
        clock: 1.into(),
        bytes: bytes.into(),
        is_empty: is_empty.into(),
        effort: Effort { threads: 1, ..effort.clone() },
    };
    let mut pool = WorkerPool::<()>::new();
    let mut sweep = |stage: Stage| {
        let before = relaxation.clock.load(Ordering::SeqCst);
        let threads = if relaxation.bytes.load(Ordering::Relaxed) < SMALL_BYTES { 1 } else { effort.threads };
        share_out(&mut pool, threads, relaxation.slots.len(), |(), place| relaxation.revise(place, stage))?;
        Ok::<_, Trouble>(relaxation.clock.load(Ordering::SeqCst) > before)
    };
    while sweep(Stage::Inclusion)? || sweep(Stage::Composition)? {}
    network.labels.values_mut().zip(&relaxation.slots).for_each(|(tree, slot)| *tree = slot.state().0.clone());
    Ok(!relaxation.is_empty.into_inner())
}

/// The largest labels on subsets of a scope.
fn parts_of(scope: &Scope, places: &AHashMap<Scope, usize>) -> Rule {
    let mut parts: Vec<Scope> = Vec::new();
    for part in (1..scope.len()).rev().flat_map(|size| subsets(scope, size)) {
        if places.contains_key(&part) && !parts.iter().any(|larger| part.iter().all(|at| larger.contains(at))) {
            parts.push(part);
        }
    }
    parts.iter().map(|part| places[part]).collect()
}

impl Relaxation {
    fn place(&self, variables: &[usize]) -> Option<usize> {
        let mut scope = Scope::from_slice(variables);
        scope.sort_unstable();
        self.places.get(&scope).copied()
    }

    fn rules(&self, slot: &Slot, stage: Stage) -> Vec<Rule> {
        if let Stage::Inclusion = stage {
            let supersets = slot.supersets.iter().map(|&superset| smallvec![superset]);
            return [parts_of(&slot.scope, &self.places)].into_iter().chain(supersets).collect();
        }
        let linked = |at: usize| {
            let pairs = self.place(&[at]).into_iter().flat_map(|own| &self.slots[own].supersets);
            pairs.flat_map(|&pair| &self.slots[pair].scope).copied().filter(|other| !slot.scope.contains(other))
        };
        let rule = |scopes: &[&[usize]]| scopes.iter().map(|scope| self.place(scope)).collect::<Option<Rule>>();
        match (self.level, &slot.scope[..]) {
            (Consistency::Path, &[i, j]) => linked(i).filter_map(|u| rule(&[&[i, u], &[j, u]])).collect(),
            (Consistency::Relational, &[i, j, k]) => {
                let others: Vec<usize> = linked(i).collect();
                let one = others.iter().map(|&u| rule(&[&[i, j, u], &[i, k, u], &[j, k, u]]));
                let two = subsets(&others, 2).into_iter().map(|pair| {
                    let (u, v) = (pair[0], pair[1]);
                    rule(&[&[i, u, v], &[j, u, v], &[k, u, v]])
                });
                one.chain(two).flatten().collect()
            }
            _ => Vec::new(),
        }
    }

    /// Applies the rules of a stage that read a label that has changed since they were last applied.
    fn revise(&self, place: usize, stage: Stage) -> Result<(), Trouble> {
        let slot = &self.slots[place];
        self.effort.interrupt.check()?;
        let since = slot.visited[stage as usize].swap(self.clock.load(Ordering::SeqCst), Ordering::SeqCst);
        for rule in self.rules(slot, stage) {
            if self.is_empty.load(Ordering::Relaxed) {
                break;
            }
            if rule.iter().any(|&other| self.slots[other].state().1 > since) {
                self.apply(slot, &rule)?;
            }
        }
        Ok(())
    }

    fn apply(&self, target: &Slot, rule: &Rule) -> Result<(), Trouble> {
        let slots = [target].into_iter().chain(rule.iter().map(|&other| &self.slots[other]));
        let trees: SmallVec<[Arc<Tree>; 4]> = slots.clone().map(|slot| slot.state().0.clone()).collect();
        let mut joint: SmallVec<[usize; 5]> = SmallVec::new();
        let mut axis = |&variable: &usize| {
            joint.iter().position(|&known| known == variable).unwrap_or_else(|| {
                joint.push(variable);
                joint.len() - 1
            })
        };
        let lay = |(slot, tree): (&Slot, _)| Operand { tree, axes: slot.scope.iter().map(&mut axis).collect() };
        let operands: SmallVec<[Operand<'_>; 4]> = slots.zip(trees.iter().map(|tree| &**tree)).map(lay).collect();
        let room = self.effort.memory.checked_sub(self.bytes.load(Ordering::Relaxed)).ok_or(Trouble::TooDeep(None))?;
        let revised = Tree::join(target.scope.len(), &operands, &Effort { memory: room, ..self.effort.clone() })?;
        if revised != *trees[0] {
            self.bytes.fetch_add(revised.bytes().wrapping_sub(trees[0].bytes()), Ordering::Relaxed);
            self.is_empty.fetch_or(revised.root() == Colour::Outside, Ordering::Relaxed);
            // The time is taken under the lock, so whoever has read a later one also sees this tree.
            let mut state = target.state();
            *state = (Arc::new(revised), self.clock.fetch_add(1, Ordering::SeqCst) + 1);
        }
        Ok(())
    }
}

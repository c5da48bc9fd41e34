//! Walks over one term that end on cycles and take linear time on shared subterms.

use std::ops::ControlFlow;

use ahash::{AHashMap, AHashSet};
use smallvec::{SmallVec, smallvec};

use super::{Cell, Heap};

/// How many compound terms a walk enters before it starts to remember them. Most walks end sooner.
const UNWATCHED_STEPS: usize = 1000;

/// The compound terms that a long walk has entered: one bit for each heap cell, in pages made on demand.
#[derive(Default)]
struct Visited {
    steps: usize,
    pages: Vec<Option<Box<[u64; 512]>>>,
}

impl Visited {
    /// Whether to enter the compound term.
    #[inline]
    fn enter(&mut self, compound: Cell) -> bool {
        self.steps += 1;
        if self.steps < UNWATCHED_STEPS {
            return true;
        }
        let (word, bit) = (compound.address() / 64, 1 << (compound.address() % 64));
        if self.pages.len() <= word / 512 {
            self.pages.resize(word / 512 + 1, None);
        }
        let word = &mut self.pages[word / 512].get_or_insert_with(|| Box::new([0; 512]))[word % 512];
        let fresh = *word & bit == 0;
        *word |= bit;
        fresh
    }
}

impl Heap {
    /// Visits the occurrences of variables from left to right. Those in a repeated subterm may be visited only once.
    pub fn try_each_var<B>(&self, term: Cell, visit: impl FnMut(Cell) -> ControlFlow<B>) -> ControlFlow<B> {
        self.walk(term, &mut Visited::default(), visit)
    }

    /// The distinct variables that have a `link`: those of the term, and then those of their links in turn.
    pub fn linked_variables(&self, term: Cell, link: impl Fn(Cell) -> Option<Cell>) -> Vec<Cell> {
        // Many links may share one large term, so all the walks remember together.
        let (mut found, mut seen, mut visited) = (Vec::new(), AHashSet::new(), Visited::default());
        let (mut term, mut next) = (Some(term), 0);
        while let Some(searched) = term {
            let _ = self.walk::<()>(searched, &mut visited, |var| {
                if link(var).is_some() && seen.insert(var) {
                    found.push(var);
                }
                ControlFlow::Continue(())
            });
            term = found.get(next).and_then(|&var| link(var));
            next += 1;
        }
        found
    }

    #[inline(always)]
    fn walk<B>(
        &self,
        term: Cell,
        visited: &mut Visited,
        mut visit: impl FnMut(Cell) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let mut pending: SmallVec<[Cell; 32]> = smallvec![term];
        while let Some(cell) = pending.pop() {
            let cell = self.deref(cell);
            if cell.is_var() {
                visit(cell)?;
            } else if cell.is_compound() && visited.enter(cell) {
                pending.extend(self.args_at(cell).iter().rev().copied());
            }
        }
        ControlFlow::Continue(())
    }

    /// The distinct variables of the term, from left to right.
    pub fn variables(&self, term: Cell) -> Vec<Cell> {
        const SHORT: usize = 16;
        let mut found = Vec::new();
        let mut later = AHashSet::new();
        let _ = self.try_each_var::<()>(term, |var| {
            if !found[..found.len().min(SHORT)].contains(&var) && (found.len() < SHORT || later.insert(var)) {
                found.push(var);
            }
            ControlFlow::Continue(())
        });
        found
    }

    /// The leftmost variable of the term.
    pub fn first_var(&self, term: Cell) -> Option<Cell> {
        self.try_each_var(term, ControlFlow::Break).break_value()
    }

    /// Whether the term holds no variable.
    pub fn is_ground(&self, term: Cell) -> bool {
        self.first_var(term).is_none()
    }

    /// Whether the term is a finite tree.
    pub fn is_acyclic(&self, term: Cell) -> bool {
        enum Task {
            Enter(Cell),
            Leave(Cell),
        }
        if self.is_tree_within(term, self.cells.len()) {
            return true;
        }
        let mut finished = AHashMap::new();
        let mut tasks = vec![Task::Enter(term)];
        while let Some(task) = tasks.pop() {
            match task {
                Task::Leave(compound) => drop(finished.insert(compound, true)),
                Task::Enter(cell) => {
                    let cell = self.deref(cell);
                    match finished.get(&cell) {
                        Some(false) => return false,
                        None if cell.is_compound() => {
                            finished.insert(cell, false);
                            tasks.push(Task::Leave(cell));
                            tasks.extend(self.args_at(cell).iter().map(|&arg| Task::Enter(arg)));
                        }
                        _ => {}
                    }
                }
            }
        }
        true
    }

    /// Whether the term, written out as a tree, has at most `budget` arguments in all.
    pub fn is_tree_within(&self, term: Cell, mut budget: usize) -> bool {
        let mut pending: SmallVec<[Cell; 32]> = smallvec![term];
        while let Some(cell) = pending.pop() {
            let args = self.args(cell);
            let Some(left) = budget.checked_sub(args.len()) else { return false };
            budget = left;
            pending.extend(args.iter().rev().copied());
        }
        true
    }
}

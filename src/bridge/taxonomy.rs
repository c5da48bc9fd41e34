//! Hierarchies of symbols.
//!
//! A class stands for its leaves. Those of a hierarchy get their numbers depth first when it is first used, so a class
//! is a run of numbers, and narrowing keeps or drops whole subtrees at the cost of one interval each.

use std::rc::Rc;

use ahash::{AHashMap, AHashSet};

use super::symbols::{SymbolId, Symbols};
use crate::prolog::term::{Atom, Cell, Heap};

#[derive(Default)]
pub(super) struct Taxonomy {
    members: AHashMap<Atom, Vec<Atom>>,
    parents: AHashMap<Atom, Vec<Atom>>,
    /// The classes that have been asked for since the last definition, with their leaves.
    leaves: AHashMap<Atom, Rc<[SymbolId]>>,
    /// The tops of the hierarchies that have been numbered since then.
    numbered: AHashSet<Atom>,
}

/// What can be reached from some atoms, depth first and each once. A node comes after all that it leads to.
fn reach(starts: &[Atom], arcs: &AHashMap<Atom, Vec<Atom>>) -> Vec<Atom> {
    let mut pending: Vec<_> = starts.iter().rev().map(|&start| (start, false)).collect();
    let (mut seen, mut found) = (AHashSet::new(), Vec::new());
    while let Some((atom, is_finished)) = pending.pop() {
        if is_finished {
            found.push(atom);
        } else if seen.insert(atom) {
            pending.push((atom, true));
            pending.extend(arcs.get(&atom).into_iter().flatten().rev().map(|&next| (next, false)));
        }
    }
    found
}

impl Taxonomy {
    /// The member through which a class would hold itself.
    pub fn closing_member(&self, class: Atom, members: &[Atom]) -> Option<Atom> {
        let may_close = |member: &Atom| *member == class || self.members.contains_key(member);
        let above = if members.iter().any(may_close) { reach(&[class], &self.parents) } else { Vec::new() };
        let above: AHashSet<Atom> = above.into_iter().collect();
        members.iter().copied().find(|member| above.contains(member))
    }

    /// Tells whether the class had other members before.
    pub fn define(&mut self, class: Atom, members: Vec<Atom>) -> bool {
        let old = self.members.insert(class, members.clone());
        for member in old.iter().flatten() {
            self.parents.entry(*member).or_default().retain(|&parent| parent != class);
        }
        members.iter().for_each(|&member| self.parents.entry(member).or_default().push(class));
        (self.leaves, self.numbered) = Default::default();
        old.is_some_and(|old| old != members)
    }

    fn leaves_under(&self, class: Atom) -> impl Iterator<Item = Atom> {
        reach(&[class], &self.members).into_iter().filter(|atom| !self.members.contains_key(atom))
    }

    /// The leaves of a class, or none for any other atom.
    pub fn leaves(&mut self, symbols: &mut Symbols, heap: &mut Heap, class: Atom) -> Option<Rc<[SymbolId]>> {
        self.members.get(&class)?;
        if !self.leaves.contains_key(&class) {
            for top in reach(&[class], &self.parents) {
                if self.parents.get(&top).is_none_or(Vec::is_empty) && self.numbered.insert(top) {
                    self.leaves_under(top).for_each(|leaf| _ = symbols.intern(heap, leaf.into()));
                }
            }
            let leaves = self.leaves_under(class).filter_map(|leaf| symbols.intern(heap, leaf.into())).collect();
            self.leaves.insert(class, leaves);
        }
        self.leaves.get(&class).cloned()
    }

    /// The same symbols, with the highest classes that they fill in the place of their leaves.
    pub fn summary(&self, symbols: &[Cell]) -> Vec<Cell> {
        let atoms: Vec<Atom> = symbols.iter().filter_map(|symbol| symbol.as_atom()).collect();
        // For each atom that the symbols fill, two of its leaves at most: a class of one says no more than its leaf.
        let mut filled: AHashMap<Atom, (Atom, bool)> = atoms.iter().map(|&leaf| (leaf, (leaf, false))).collect();
        let upward: Vec<Atom> = reach(&atoms, &self.parents).into_iter().rev().collect();
        for class in &upward {
            let parts = self.members.get(class).into_iter().flatten().map(|member| filled.get(member).copied());
            let join = |(leaf, is_many): (Atom, bool), (other, has_many)| (leaf, is_many || has_many || leaf != other);
            filled.extend(
                parts
                    .collect::<Option<Vec<_>>>()
                    .and_then(|parts| parts.into_iter().reduce(join))
                    .map(|whole| (*class, whole)),
            );
        }
        let mut tops: AHashMap<Atom, Atom> = AHashMap::new();
        for &atom in upward.iter().rev().filter(|atom| filled.contains_key(atom)) {
            let parents = self.parents.get(&atom).into_iter().flatten();
            let above = parents
                .filter(|parent| filled.get(parent).is_some_and(|whole| whole.1))
                .find_map(|parent| tops.get(parent));
            tops.insert(atom, above.copied().unwrap_or(atom));
        }
        let (named, mut seen) =
            (|symbol: &Cell| symbol.as_atom().map_or(*symbol, |leaf| tops[&leaf].into()), AHashSet::new());
        symbols.iter().map(named).filter(|&name| seen.insert(name)).collect()
    }
}

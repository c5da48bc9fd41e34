//! The clauses of a predicate as they change, and hash indexes on their arguments.
//!
//! A list only grows, and a retracted clause is only marked. When too many are, a new list takes its place, and the
//! cursors that are on the old one keep it alive. That gives the logical update view without copying.

use std::cell::{Cell as Mutable, RefCell};
use std::collections::VecDeque;
use std::collections::hash_map::Entry;
use std::rc::Rc;

use ahash::AHashMap;
use smallvec::SmallVec;

use super::clause::{Clause, key_in};
use super::update::End;
use crate::prolog::term::{Atom, Cell, Heap};

/// A list this short is searched, not indexed.
const SHORT: usize = 8;
/// A list that no single argument brings below this length is indexed on all that the call has bound.
const LONG: usize = 32;
/// Such an index looks at so many arguments of each argument, and a predicate has at most so many indexes.
const MAX_INNER: usize = 4;
const MAX_INDEXES: usize = 24;

#[derive(Default)]
struct List {
    items: RefCell<VecDeque<Rc<Clause>>>,
    /// The position of the first item. A clause keeps its position when others are added before it.
    first: Mutable<isize>,
    /// How many of the first items are known to be erased.
    erased_prefix: Mutable<usize>,
    /// How many other erased clauses searches have passed.
    wasted: Mutable<usize>,
}

impl List {
    fn of(clauses: impl Iterator<Item = Rc<Clause>>) -> Rc<Self> {
        Rc::new(Self { items: RefCell::new(clauses.filter(|clause| !clause.is_erased()).collect()), ..Self::default() })
    }

    fn compacted(&self) -> Rc<Self> {
        Self::of(self.items.borrow().iter().cloned())
    }

    fn len(&self) -> usize {
        self.items.borrow().len() - self.erased_prefix.get()
    }

    fn add(self: &mut Rc<Self>, clause: Rc<Clause>, end: End) {
        self.tidy();
        match end {
            End::Last => self.items.borrow_mut().push_back(clause),
            End::First => {
                self.items.borrow_mut().push_front(clause);
                self.first.set(self.first.get() - 1);
                self.erased_prefix.set(0);
            }
        }
    }

    /// Keeps erased clauses from slowing the next search.
    #[inline]
    fn tidy(self: &mut Rc<Self>) {
        if self.wasted.get() > self.len() {
            *self = self.compacted();
        }
        let (mut items, mut prefix) = (self.items.borrow_mut(), self.erased_prefix.get());
        while items.get(prefix).is_some_and(|clause| clause.is_erased()) {
            prefix += 1;
        }
        while prefix > 0 && Rc::strong_count(self) == 1 {
            items.pop_front();
            prefix -= 1;
        }
        self.erased_prefix.set(prefix);
    }
}

/// The clauses that a call may match.
enum Bucket {
    One(Rc<Clause>),
    Many(Rc<List>),
}

impl Bucket {
    #[inline]
    fn len(&self) -> usize {
        if let Self::Many(list) = self { list.len() } else { 1 }
    }
}

/// An argument, or with a second number an argument of that.
type Place = (usize, Option<usize>);

/// A word that terms share if they may unify at all these places, unless one has a variable at any.
#[inline]
fn key_at(cells: &[Cell], args: &[Cell], places: &[Place]) -> Option<Cell> {
    let mut combined = 0u64;
    for &(argument, inner) in places {
        let mut term = deref_in(cells, args[argument]);
        if let Some(inner) =
            inner.filter(|&inner| term.is_compound() && inner < cells[term.address()].as_functor().arity())
        {
            term = deref_in(cells, cells[term.address() + 1 + inner]);
        }
        combined = combined.wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(26) ^ key_in(cells, term)?.bits();
    }
    Some(Cell::from_bits(combined))
}

#[inline]
fn deref_in(cells: &[Cell], mut term: Cell) -> Cell {
    while term.is_var() && cells[term.address()] != term {
        term = cells[term.address()];
    }
    term
}

/// For each key at some places, the clauses that have that key or a variable there.
struct Index {
    places: Box<[Place]>,
    lists: AHashMap<Cell, Rc<List>>,
    /// The keys that have one clause, as most do in a large table. They are kept apart to save memory.
    singles: AHashMap<Cell, Rc<Clause>>,
    /// The clauses with a variable.
    open: Rc<List>,
    /// How many more times an open clause may be copied into a bucket. Below zero the index is given up.
    allowance: isize,
}

impl Index {
    fn new(places: &[Place], clauses: &List) -> Self {
        let allowance = 8 * clauses.len() as isize + 1000;
        let mut index = Self {
            places: places.into(),
            lists: AHashMap::new(),
            singles: AHashMap::new(),
            open: Rc::default(),
            allowance,
        };
        clauses
            .items
            .borrow()
            .iter()
            .filter(|clause| !clause.is_erased())
            .for_each(|clause| index.add(clause, End::Last));
        index
    }

    /// Replaces the best clauses so far for a call, if this index has fewer.
    #[inline]
    fn narrow(&mut self, best: &mut Bucket, heap: &Heap, args: &[Cell]) {
        let Some(key) = key_at(&heap.cells, args, &self.places).filter(|_| self.allowance >= 0) else { return };
        if let Some(clause) = self.singles.get(&key) {
            *best = Bucket::One(clause.clone());
            return;
        }
        let list = self.lists.get_mut(&key).unwrap_or(&mut self.open);
        list.tidy();
        if list.len() < best.len() {
            *best = Bucket::Many(list.clone());
        }
    }

    fn add(&mut self, clause: &Rc<Clause>, end: End) {
        if self.allowance < 0 {
            (self.lists, self.singles) = Default::default();
            return;
        }
        self.allowance += 8;
        let cells = clause.record.cells();
        let Some(key) = key_at(cells, &cells[clause.arguments_at()..], &self.places) else {
            let singles = std::mem::take(&mut self.singles);
            self.lists.extend(singles.into_iter().map(|(key, only)| (key, List::of([only].into_iter()))));
            self.allowance -= self.lists.len() as isize;
            self.lists.values_mut().for_each(|list| list.add(clause.clone(), end));
            return self.open.add(clause.clone(), end);
        };
        if let Some(list) = self.lists.get_mut(&key) {
            return list.add(clause.clone(), end);
        }
        let mut list = match self.singles.entry(key) {
            Entry::Occupied(mut only) if only.get().is_erased() => return drop(only.insert(clause.clone())),
            Entry::Occupied(only) => List::of([only.remove()].into_iter()),
            Entry::Vacant(place) if self.open.len() == 0 => {
                place.insert(clause.clone());
                return;
            }
            Entry::Vacant(_) => self.open.compacted(),
        };
        self.allowance -= self.open.len() as isize;
        list.add(clause.clone(), end);
        self.lists.insert(key, list);
    }
}

/// The clauses of one predicate.
#[derive(Default)]
pub struct Clauses {
    all: Rc<List>,
    indexes: Vec<Index>,
    alive: usize,
    /// How many were erased since the list was last rebuilt.
    erased: usize,
}

/// The bound arguments of a call, each with its key.
type Keys = SmallVec<[(usize, Cell); 3]>;

impl Clauses {
    pub fn count(&self) -> usize {
        self.alive
    }

    /// The clauses that are not erased.
    pub fn to_vec(&self) -> Vec<Rc<Clause>> {
        self.all.items.borrow().iter().filter(|clause| !clause.is_erased()).cloned().collect()
    }

    pub fn first(&self) -> Option<Rc<Clause>> {
        self.all.items.borrow().iter().find(|clause| !clause.is_erased()).cloned()
    }

    pub fn add(&mut self, clause: Rc<Clause>, end: End) {
        self.indexes.iter_mut().for_each(|index| index.add(&clause, end));
        self.all.add(clause, end);
        self.alive += 1;
    }

    /// Notes that one of the clauses was marked as erased.
    pub fn note_erased(&mut self) {
        self.alive -= 1;
        self.erased += 1;
        if self.erased > 2 * self.alive + 64 {
            (self.all, self.erased) = (self.all.compacted(), 0);
            self.indexes.clear();
        }
    }

    pub fn each_atom(&self, visit: &mut dyn FnMut(Atom)) {
        self.all.items.borrow().iter().for_each(|clause| clause.record.each_atom(&mut *visit));
    }

    /// A cursor over the clauses that may match these arguments.
    pub fn select(&mut self, heap: &Heap, args: &[Cell], generation: u64) -> Cursor {
        let mut cursor = Cursor { list: None, position: 0, generation, keys: Keys::new(), upcoming: None };
        for (argument, &cell) in args.iter().enumerate() {
            if let Some(key) = key_in(&heap.cells, heap.deref(cell)) {
                cursor.keys.push((argument, key));
            }
        }
        self.all.tidy();
        let mut best = Bucket::Many(self.all.clone());
        // An index that is there already may spare making another.
        for index in self.indexes.iter_mut().rev() {
            if best.len() > SHORT {
                index.narrow(&mut best, heap, args);
            }
        }
        if best.len() > SHORT {
            self.add_indexes(&mut best, heap, args, &cursor.keys);
        }
        match best {
            Bucket::One(clause) => cursor.upcoming = (!clause.is_erased() && cursor.admits(&clause)).then_some(clause),
            Bucket::Many(list) => {
                cursor.position = list.first.get() + list.erased_prefix.get() as isize;
                cursor.list = Some(list);
                cursor.advance();
            }
        }
        cursor
    }

    /// Makes indexes for a call until few clauses are left: on each bound argument, and then on all together.
    fn add_indexes(&mut self, best: &mut Bucket, heap: &Heap, args: &[Cell], keys: &Keys) {
        let mut add = |places: &[Place], best: &mut Bucket| {
            if self.indexes.len() < MAX_INDEXES && self.indexes.iter().all(|index| *index.places != *places) {
                let mut index = Index::new(places, &self.all);
                index.narrow(best, heap, args);
                self.indexes.push(index);
            }
        };
        for &(argument, _) in keys {
            if best.len() > SHORT {
                add(&[(argument, None)], best);
            }
        }
        if best.len() > LONG {
            let mut places = SmallVec::<[Place; 8]>::new();
            for &(argument, _) in keys {
                let inner = heap.args(args[argument]).iter().take(MAX_INNER).enumerate();
                places.push((argument, None));
                places.extend(
                    inner.filter(|&(_, &cell)| !heap.deref(cell).is_var()).map(|(inner, _)| (argument, Some(inner))),
                );
            }
            if places.len() > 1 {
                add(&places, best);
            }
        }
    }
}

/// The clauses that a call may match, as they were when it began. It looks one ahead.
pub struct Cursor {
    list: Option<Rc<List>>,
    position: isize,
    generation: u64,
    keys: Keys,
    upcoming: Option<Rc<Clause>>,
}

impl Cursor {
    #[inline]
    fn admits(&self, clause: &Clause) -> bool {
        self.keys.iter().all(|&(argument, key)| clause.key(argument).is_none_or(|own| own == key))
    }

    fn advance(&mut self) {
        let Some(list) = &self.list else { return };
        let items = list.items.borrow();
        // A clause that is too young was added at the end, and so were all after it.
        while let Some(clause) =
            items.get((self.position - list.first.get()) as usize).filter(|clause| clause.born <= self.generation)
        {
            self.position += 1;
            if clause.died.get() <= self.generation {
                list.wasted.set(list.wasted.get() + 1);
            } else if self.admits(clause) {
                self.upcoming = Some(clause.clone());
                return;
            }
        }
    }

    /// Whether no clause is left.
    pub fn is_done(&self) -> bool {
        self.upcoming.is_none()
    }

    /// Whether more than one clause may be left.
    pub fn has_several(&self) -> bool {
        let Some(list) = self.list.as_ref().filter(|_| !self.is_done()) else { return false };
        let items = list.items.borrow();
        let mut rest = items.range(((self.position - list.first.get()) as usize).min(items.len())..);
        rest.len() > SHORT || rest.any(|clause| clause.died.get() > self.generation && self.admits(clause))
    }

    /// Visits the atoms of the erased clauses that are still to come.
    pub fn each_atom(&self, visit: &mut dyn FnMut(Atom)) {
        self.upcoming.iter().for_each(|clause| clause.record.each_atom(&mut *visit));
        if let Some(list) = &self.list {
            let items = list.items.borrow();
            let rest = items.iter().skip((self.position - list.first.get()) as usize);
            rest.filter(|clause| clause.is_erased()).for_each(|clause| clause.record.each_atom(&mut *visit));
        }
    }
}

impl Iterator for Cursor {
    type Item = Rc<Clause>;

    #[inline]
    fn next(&mut self) -> Option<Rc<Clause>> {
        let clause = self.upcoming.take()?;
        self.advance();
        Some(clause)
    }
}

//! Reading and building lists.

use super::{Cell, Functor, Heap, Tag, atoms};

/// How a chain of list cells ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ListEnd {
    /// In `[]`: a proper list.
    Nil,
    /// In this unbound variable: a partial list.
    Var(Cell),
    /// In this other term, or in a cycle through this list cell.
    Other(Cell),
}

/// The dereferenced items of a list. On a cyclic list it stops soon after the first lap.
pub struct ListItems<'heap> {
    heap: &'heap Heap,
    rest: Cell,
    /// A cell passed earlier, moved ahead at each power of two, as in Brent's cycle test.
    landmark: Cell,
    passed: usize,
}

impl ListItems<'_> {
    /// What follows the items taken so far.
    pub fn end(&self) -> ListEnd {
        match self.rest {
            Cell::NIL => ListEnd::Nil,
            rest if rest.is_var() => ListEnd::Var(rest),
            rest => ListEnd::Other(rest),
        }
    }
}

impl Iterator for ListItems<'_> {
    type Item = Cell;

    #[inline]
    fn next(&mut self) -> Option<Cell> {
        if self.rest == self.landmark {
            return None;
        }
        let [head, tail] = self.heap.unpack(self.rest, atoms::DOT)?;
        self.passed += 1;
        if self.passed.is_power_of_two() {
            self.landmark = self.rest;
        }
        self.rest = tail;
        Some(head)
    }
}

impl Heap {
    /// Iterates over a list. Afterwards [`ListItems::end`] tells whether it was a proper one.
    pub fn items(&self, list: Cell) -> ListItems<'_> {
        ListItems { heap: self, rest: self.deref(list), landmark: Cell::NIL, passed: 0 }
    }

    /// The number of list cells that the term starts with, and what follows them.
    pub fn skip_list(&self, list: Cell) -> (usize, ListEnd) {
        let mut items = self.items(list);
        (items.by_ref().count(), items.end())
    }

    /// The dereferenced items of a proper list, or how an improper one ends.
    pub fn list_to_vec(&self, list: Cell) -> Result<Vec<Cell>, ListEnd> {
        let mut items = self.items(list);
        let all = items.by_ref().collect();
        match items.end() {
            ListEnd::Nil => Ok(all),
            end => Err(end),
        }
    }

    /// The list `[head | tail]`.
    #[inline]
    pub fn cons(&mut self, head: Cell, tail: Cell) -> Cell {
        self.compound(atoms::DOT, &[head, tail])
    }

    /// A proper list.
    pub fn list(&mut self, items: impl IntoIterator<Item = Cell>) -> Cell {
        self.list_with_tail(items, Cell::NIL)
    }

    /// The list `[items... | tail]`.
    pub fn list_with_tail(&mut self, items: impl IntoIterator<Item = Cell>, tail: Cell) -> Cell {
        let start = self.cells.len();
        for item in items {
            let next = Cell::pointer(Tag::Compound, self.cells.len() + 3);
            self.cells.extend_from_slice(&[Functor::LIST.header(), item, next]);
        }
        match self.cells[start..].last_mut() {
            Some(last) => {
                *last = tail;
                Cell::pointer(Tag::Compound, start)
            }
            None => tail,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_list_tells_how_it_ends() {
        let mut heap = Heap::default();
        let tail = heap.var();
        let list = heap.list_with_tail((1..=5).map(Cell::int), tail);
        assert_eq!(heap.skip_list(list), (5, ListEnd::Var(tail)));
        heap.cells[tail.address()] = Cell::NIL;
        assert_eq!(heap.list_to_vec(list), Ok((1..=5).map(Cell::int).collect()));
        heap.cells[tail.address()] = list;
        assert!(matches!(heap.skip_list(list).1, ListEnd::Other(_)));
    }
}

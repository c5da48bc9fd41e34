//! Interned names.

use std::any::Any;
use std::rc::Rc;

use ahash::AHashMap;

use super::atoms::WELL_KNOWN;

/// An interned name. It lives while a term or a clause holds it, or for ever once pinned.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Atom(pub(super) u32);

impl Atom {
    /// The atom's place in its table, below [`AtomTable::slots`].
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

struct Entry {
    name: Rc<str>,
    pinned: bool,
}

/// The names of one machine's atoms.
pub struct AtomTable {
    entries: Vec<Option<Entry>>,
    by_name: AHashMap<Rc<str>, Atom>,
    free: Vec<Atom>,
    /// What each handle stands for, and its size.
    objects: AHashMap<Atom, (Rc<dyn Any>, usize)>,
    handles_made: u64,
    bytes: usize,
}

/// What an atom costs beside its text: its two table entries and the header of its allocation.
const OVERHEAD: usize = 80;

impl Default for AtomTable {
    fn default() -> Self {
        let mut table = Self {
            entries: Vec::with_capacity(1024),
            by_name: AHashMap::with_capacity(1024),
            free: vec![],
            objects: AHashMap::new(),
            handles_made: 0,
            bytes: 0,
        };
        for name in WELL_KNOWN {
            table.intern_pinned(name);
        }
        table
    }
}

impl AtomTable {
    /// The atom with this name.
    pub fn intern(&mut self, name: &str) -> Atom {
        if let Some(atom) = self.find(name) {
            return atom;
        }
        let atom = self.free.pop().unwrap_or_else(|| {
            self.entries.push(None);
            Atom(self.entries.len() as u32 - 1)
        });
        let name = Rc::<str>::from(name);
        self.bytes += name.len() + OVERHEAD;
        self.by_name.insert(name.clone(), atom);
        self.entries[atom.index()] = Some(Entry { name, pinned: false });
        atom
    }

    /// The atom with this name, kept for ever.
    pub fn intern_pinned(&mut self, name: &str) -> Atom {
        let atom = self.intern(name);
        self.pin(atom);
        atom
    }

    /// A new atom such as `<paving 1>`, which keeps an object of some size alive for as long as it lives itself.
    pub fn handle(&mut self, kind: &str, object: Rc<dyn Any>, bytes: usize) -> Atom {
        self.handles_made += 1;
        let atom = self.intern(&format!("<{kind} {}>", self.handles_made));
        self.objects.insert(atom, (object, bytes));
        self.bytes += bytes;
        atom
    }

    /// What a handle stands for.
    pub fn object(&self, handle: Atom) -> Option<Rc<dyn Any>> {
        self.objects.get(&handle).map(|(object, _)| object.clone())
    }

    /// The atom with this name, if there is one.
    pub fn find(&self, name: &str) -> Option<Atom> {
        self.by_name.get(name).copied()
    }

    /// Keeps the atom for ever. Pin each atom that Rust code stores where the collector does not look.
    pub fn pin(&mut self, atom: Atom) {
        if let Some(entry) = &mut self.entries[atom.index()] {
            entry.pinned = true;
        }
    }

    /// The atom's text.
    pub fn name(&self, atom: Atom) -> &str {
        &self.entry(atom).name
    }

    /// The atom's text, without borrowing the table.
    pub fn shared_name(&self, atom: Atom) -> Rc<str> {
        self.entry(atom).name.clone()
    }

    fn entry(&self, atom: Atom) -> &Entry {
        self.entries[atom.index()].as_ref().expect("an atom in use is never collected")
    }

    /// How many atoms exist.
    pub fn count(&self) -> usize {
        self.by_name.len()
    }

    /// A bound on [`Atom::index`].
    pub fn slots(&self) -> usize {
        self.entries.len()
    }

    /// The memory that the atoms take.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// Frees each atom that is neither pinned nor marked in `used`, which is indexed by [`Atom::index`].
    pub fn sweep(&mut self, used: &[bool]) {
        for (index, slot) in self.entries.iter_mut().enumerate() {
            if let Some(entry) = slot.take_if(|entry| !entry.pinned && !used[index]) {
                self.bytes -= entry.name.len() + OVERHEAD;
                self.bytes -= self.objects.remove(&Atom(index as u32)).map_or(0, |(_, bytes)| bytes);
                self.free.push(Atom(index as u32));
            }
        }
        // Filling the table again hashes only the survivors, and leaves no tombstones to slow later searches.
        if self.by_name.len() + self.free.len() > self.entries.len() {
            self.by_name.clear();
            let named = self
                .entries
                .iter()
                .zip(0..)
                .filter_map(|(entry, index)| Some((entry.as_ref()?.name.clone(), Atom(index))));
            self.by_name.extend(named);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn well_known_atoms_are_distinct() {
        let table = AtomTable::default();
        for (index, name) in WELL_KNOWN.iter().enumerate() {
            assert_eq!(table.find(name), Some(Atom(index as u32)), "{name} is listed twice");
        }
    }

    #[test]
    fn a_sweep_keeps_used_and_pinned_atoms() {
        let mut table = AtomTable::default();
        let (used, _, _) = (table.intern("used one"), table.intern_pinned("pinned one"), table.intern("dead one"));
        let mut marks = vec![false; table.slots()];
        marks[used.index()] = true;
        table.sweep(&marks);
        assert!(table.find("used one").is_some() && table.find("pinned one").is_some());
        assert_eq!(table.find("dead one"), None);
    }
}

//! The 64-bit word that terms are made of.

use std::fmt;

use super::{Atom, atoms};

/// The low three bits of a [`Cell`]. The first five kinds hold a heap address in the rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Tag {
    /// A variable. It is unbound while the cell at its address is itself.
    Var = 0,
    /// A variable like [`Tag::Var`], followed in the heap by its attributes and its solver identity.
    AttributedVar = 1,
    /// The address of a functor, which the arguments follow.
    Compound = 2,
    /// The address of a raw block of one word.
    Float = 3,
    /// The address of a raw block that holds a large integer or a fraction.
    Big = 4,
    /// An integer of 61 bits.
    Int = 5,
    /// An atom.
    Atom = 6,
    /// Not a term: a functor, or the start of a raw block.
    Header = 7,
}

const TAG_BITS: u32 = 3;
const TAG_MASK: u64 = 7;
/// Set in a header that starts a raw block.
const RAW: u64 = 8;

/// A term, or a part of one. Two cells are equal when their bits are; [`Heap::compare`](super::Heap::compare)
/// compares terms.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[repr(transparent)]
pub struct Cell(u64);

impl Cell {
    /// The empty list.
    pub const NIL: Self = Self::atom(atoms::NIL);
    /// The greatest integer that fits in a cell.
    pub const MAX_INT: i64 = i64::MAX >> TAG_BITS;
    /// The least integer that fits in a cell.
    pub const MIN_INT: i64 = i64::MIN >> TAG_BITS;

    /// An atom as a term.
    #[inline]
    pub const fn atom(atom: Atom) -> Self {
        Self((atom.0 as u64) << 32 | Tag::Atom as u64)
    }

    /// An integer that is known to fit, such as a length or a character code. For any other, see
    /// [`Heap::integer`](super::Heap::integer).
    #[inline]
    pub const fn int(value: i64) -> Self {
        debug_assert!(Self::MIN_INT <= value && value <= Self::MAX_INT);
        Self((value << TAG_BITS) as u64 | Tag::Int as u64)
    }

    /// An integer, if it fits.
    #[inline]
    pub const fn try_int(value: i64) -> Option<Self> {
        if (value << TAG_BITS) >> TAG_BITS == value { Some(Self::int(value)) } else { None }
    }

    /// A length or a position as an integer.
    #[inline]
    pub const fn count(count: usize) -> Self {
        Self::int(count as i64)
    }

    /// `true` or `false`.
    pub const fn boolean(value: bool) -> Self {
        Self::atom(if value { atoms::TRUE } else { atoms::FALSE })
    }

    /// A cell that holds a heap address.
    #[inline]
    pub const fn pointer(tag: Tag, address: usize) -> Self {
        Self((address as u64) << TAG_BITS | tag as u64)
    }

    /// The header of a block of `words` words that are not cells.
    #[inline]
    pub(super) const fn raw_header(words: usize) -> Self {
        Self((words as u64) << 4 | RAW | Tag::Header as u64)
    }

    /// The cell with these bits.
    #[inline]
    pub const fn from_bits(bits: u64) -> Self {
        Self(bits)
    }

    /// The cell's bits.
    #[inline]
    pub const fn bits(self) -> u64 {
        self.0
    }

    /// What kind of cell this is.
    #[inline]
    pub const fn tag(self) -> Tag {
        match self.0 & TAG_MASK {
            0 => Tag::Var,
            1 => Tag::AttributedVar,
            2 => Tag::Compound,
            3 => Tag::Float,
            4 => Tag::Big,
            5 => Tag::Int,
            6 => Tag::Atom,
            _ => Tag::Header,
        }
    }

    /// Whether the cell holds a heap address.
    #[inline]
    pub const fn is_pointer(self) -> bool {
        self.0 & TAG_MASK <= Tag::Big as u64
    }

    /// The heap address in a pointer.
    #[inline]
    pub const fn address(self) -> usize {
        (self.0 >> TAG_BITS) as usize
    }

    /// A pointer of the same kind to another address.
    #[inline]
    pub const fn with_address(self, address: usize) -> Self {
        Self::pointer(self.tag(), address)
    }

    /// Whether a dereferenced cell is an unbound variable, with attributes or without.
    #[inline]
    pub const fn is_var(self) -> bool {
        self.0 & 6 == 0
    }

    /// Whether a dereferenced cell is a compound term.
    #[inline]
    pub const fn is_compound(self) -> bool {
        matches!(self.tag(), Tag::Compound)
    }

    /// Whether a dereferenced cell is an atom.
    #[inline]
    pub const fn is_atom(self) -> bool {
        matches!(self.tag(), Tag::Atom)
    }

    /// Whether a dereferenced cell is an atom or a compound term.
    #[inline]
    pub const fn is_callable(self) -> bool {
        matches!(self.tag(), Tag::Atom | Tag::Compound)
    }

    /// Whether a dereferenced cell is a number.
    #[inline]
    pub const fn is_number(self) -> bool {
        matches!(self.tag(), Tag::Int | Tag::Float | Tag::Big)
    }

    /// Whether a dereferenced cell is an atom or a number.
    #[inline]
    pub const fn is_atomic(self) -> bool {
        self.is_atom() || self.is_number()
    }

    /// The value of a dereferenced cell that is a small integer.
    #[inline]
    pub const fn as_int(self) -> Option<i64> {
        if matches!(self.tag(), Tag::Int) { Some(self.0 as i64 >> TAG_BITS) } else { None }
    }

    /// The inverse of [`Self::count`].
    #[inline]
    pub const fn as_count(self) -> usize {
        self.address()
    }

    /// The atom that a dereferenced cell is.
    #[inline]
    pub const fn as_atom(self) -> Option<Atom> {
        if self.is_atom() { Some(Atom((self.0 >> 32) as u32)) } else { None }
    }

    /// The functor in the first cell of a compound term.
    #[inline]
    pub const fn as_functor(self) -> Functor {
        Functor(self.0)
    }

    /// How many raw words follow this cell: none unless it is the header of a raw block.
    #[inline]
    pub const fn raw_words(self) -> usize {
        if self.0 & (RAW | TAG_MASK) == RAW | Tag::Header as u64 { (self.0 >> 4) as usize } else { 0 }
    }

    /// The atom that this cell keeps alive, as a term or as the name of a functor.
    pub const fn mentioned_atom(self) -> Option<Atom> {
        match self.tag() {
            Tag::Header if self.0 & RAW == 0 => Some(self.as_functor().name()),
            _ => self.as_atom(),
        }
    }
}

impl From<Atom> for Cell {
    fn from(atom: Atom) -> Self {
        Self::atom(atom)
    }
}

impl fmt::Debug for Cell {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match (self.as_int(), self.as_atom()) {
            (Some(value), _) => write!(f, "{value}"),
            (_, Some(atom)) => write!(f, "{atom:?}"),
            _ => write!(f, "{:?}@{}", self.tag(), self.address()),
        }
    }
}

/// A name and an arity. Constants of this type can be patterns.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Functor(u64);

impl Functor {
    /// The greatest arity of a compound term.
    pub const MAX_ARITY: usize = (1 << 28) - 1;
    /// `'.'/2`.
    pub const LIST: Self = Self::new(atoms::DOT, 2);

    /// The functor `name/arity`, where `arity` is at most [`Self::MAX_ARITY`].
    #[inline]
    pub const fn new(name: Atom, arity: usize) -> Self {
        debug_assert!(arity <= Self::MAX_ARITY);
        Self((name.0 as u64) << 32 | (arity as u64) << 4 | Tag::Header as u64)
    }

    /// The functor's name.
    #[inline]
    pub const fn name(self) -> Atom {
        Atom((self.0 >> 32) as u32)
    }

    /// The number of arguments.
    #[inline]
    pub const fn arity(self) -> usize {
        (self.0 as u32 >> 4) as usize
    }

    /// The name and the arity, to match on.
    #[inline]
    pub const fn parts(self) -> (Atom, usize) {
        (self.name(), self.arity())
    }

    /// The first cell of a compound term with this functor.
    #[inline]
    pub const fn header(self) -> Cell {
        Cell(self.0)
    }
}

impl fmt::Debug for Functor {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:?}/{}", self.name(), self.arity())
    }
}

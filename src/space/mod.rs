//! Whole solution spaces, after Sam-Haroud and Faltings.
//!
//! - `tree` has 2^k-trees, the loop that grows them, and their intersection, projection and composition;
//! - `program` compiles a model so that a block of boxes is judged or narrowed at once;
//! - `pave` colours a tree with a program, and proves its inner boxes;
//! - `network` holds a tree for each small set of variables, makes them consistent, and judges their convexity;
//! - `plot` draws trees as text and as SVG.
//!
//! Everything works on a [`Problem`](crate::model::Problem), apart from any store, and gives the same result on any number of
//! threads.

mod network;
mod pave;
pub mod plot;
mod program;
#[cfg(test)]
mod tests;
mod tree;

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

pub use network::{Consistency, Convexity, Labels, Network, Parts};
pub use pave::{Axis, Paving, pave};
pub use tree::Colour;

use crate::interval::Backend;
use crate::solver::thread_count;
use crate::support::interrupt::{Interrupt, Stop};

/// The deepest tree, so that the cells of an axis can be counted in a word.
pub const MAX_DEPTH: u8 = 60;
/// The most axes of a tree. Each node has two to this power children.
pub const MAX_AXES: usize = 10;

/// Why a tree or a network was not built.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trouble {
    /// It was asked to stop.
    Stopped(Stop),
    /// It would pass the memory limit. The greatest depth that should fit is given, if it is known.
    TooDeep(Option<u8>),
    /// The network links this many variables, which is more than the limit for its level of consistency.
    TooWide { variables: usize, limit: usize },
}

impl From<Stop> for Trouble {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

/// What a computation may use. Clones share the count of cells.
#[derive(Clone, Debug)]
pub struct Effort {
    /// The most threads.
    pub threads: usize,
    /// The most bytes.
    pub memory: usize,
    /// The instruction set for lanes.
    pub backend: Backend,
    /// Polled after each batch of cells.
    pub interrupt: Interrupt,
    cells: Arc<AtomicU64>,
}

impl Effort {
    /// With the usual back end, and an interrupt that nobody raises. No threads means one for each processor.
    pub fn new(threads: usize, memory: usize) -> Self {
        let threads = thread_count(threads);
        Self { threads, memory, backend: Backend::current(), interrupt: Interrupt::default(), cells: Arc::default() }
    }

    /// How many cells have been coloured so far.
    pub fn cells(&self) -> u64 {
        self.cells.load(Ordering::Relaxed)
    }
}

/// The places of the bits that are set, lowest first.
#[inline(always)]
fn ones(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        place
    })
}

/// The bits set in each byte, since the base instruction set has no way to count them.
const ONES: [u8; 256] = {
    let (mut table, mut byte) = ([0; 256], 0);
    while byte < 256 {
        table[byte] = byte.count_ones() as u8;
        byte += 1;
    }
    table
};

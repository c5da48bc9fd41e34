//! Seeded properties of the searches, on models whose solutions are known.

mod handover;
mod optima;
pub mod planted;
mod roots;

use crate::formats::minibex;
use crate::model::Problem;
use crate::support::interrupt::Interrupt;

pub fn read(text: &str) -> Problem {
    minibex::read("test", text, &Interrupt::default()).unwrap_or_else(|error| panic!("{error}"))
}

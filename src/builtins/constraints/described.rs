//! The set that a number or a constrained variable stands for.

use crate::engine::Machine;
use crate::term::Cell;

#[derive(Clone, Debug)]
pub struct Piece {
    pub lo: Option<String>,
    pub hi: Option<String>,
    pub lo_open: bool,
    pub hi_open: bool,
}

#[derive(Clone, Debug)]
pub struct Described {
    pub pieces: Vec<Piece>,
    pub integer: bool,
    pub values: Vec<String>,
    pub text: String,
    pub preferred: Option<Box<Described>>,
}

pub fn describe(_: &mut Machine, _: Cell) -> Option<Described> {
    None
}

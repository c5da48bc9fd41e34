//! Utilities that know of neither terms nor intervals.

pub mod budget;
pub mod interrupt;
pub mod location;
pub mod pool;
pub mod progress;
pub mod random;
pub mod text;
pub mod timer;

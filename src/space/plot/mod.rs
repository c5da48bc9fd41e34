//! Pictures of domains and pavings, as text and as SVG.

mod figure;
mod svg;
mod text;
mod ticks;

pub use figure::{Style, domain_svg, pairs_svg};
pub use text::{TEXT_DEPTH, paving_text};

/// The deepest paving that a picture may have. Finer cells would be far below a pixel.
pub const MAX_PLOT_DEPTH: u8 = 12;

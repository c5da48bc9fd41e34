//! Laying out pictures: a domain's tree, a paving, and a grid of pavings.

use super::svg::{Anchor, BOUNDARY, CHARACTER, Canvas, Frame, INNER, OUTSIDE, most_ticks};
use super::ticks::{share, ticks};
use crate::domain::{MarkedTree, Node};
use crate::space::{Paving, Trouble};

const EDGE: f64 = 14.0;
/// The room under a frame for its ticks and its name.
const FOOT: f64 = 54.0;
/// The room between the frames of a grid.
const GAP: f64 = 30.0;
/// The height of a level of a domain's tree.
const BAND: f64 = 20.0;

/// What a picture looks like.
pub struct Style {
    pub title: Option<String>,
    /// The side of a frame, in pixels.
    pub size: u32,
    /// Whether the cuts of the tree are drawn.
    pub shows_cells: bool,
}

impl Style {
    /// Writes the title and a line of legend, and gives the height that they take and the width that they need.
    fn heading(&self, canvas: &mut Canvas, left: f64, meanings: [&str; 3]) -> [f64; 2] {
        let (mut top, mut x, mut width) = (EDGE, left, 0.0_f64);
        if let Some(title) = &self.title {
            canvas.text([left, top + 14.0], Anchor::Start, r#" font-size="16" font-weight="bold""#, title);
            (top, width) = (top + 28.0, left + 9.5 * title.chars().count() as f64);
        }
        for (fill, meaning) in [INNER, BOUNDARY, OUTSIDE].into_iter().zip(meanings) {
            canvas.rectangle(Frame { left: x, top, width: 12.0, height: 12.0 }, fill, "#8c959f");
            canvas.text([x + 17.0, top + 10.5], Anchor::Start, "", meaning);
            x += 30.0 + 6.7 * meaning.len() as f64;
        }
        [top + 26.0, width.max(x)]
    }
}

/// Draws the pavings of each variable against each later one: those of the second, then the third, and so on.
pub fn pairs_svg(pavings: &[Paving], names: &[String], style: &Style, memory: usize) -> Result<String, Trouble> {
    let (mut canvas, side, count) = (Canvas::default(), f64::from(style.size), names.len() - 1);
    let labels = pavings.iter().flat_map(|paving| ticks(paving.roots[1], usize::MAX, most_ticks(side)));
    let left = 46.0 + CHARACTER * labels.map(|tick| tick.label.len()).max().unwrap_or(0) as f64;
    let [top, width] = style.heading(&mut canvas, left, ["inner: proven", "boundary: undecided", "outside: refuted"]);
    let places = (0..count).flat_map(|row| (0..=row).map(move |column| (row, column)));
    for (paving, (row, column)) in pavings.iter().zip(places) {
        let [left, top] = [left + column as f64 * (side + GAP), top + row as f64 * (side + GAP)];
        let frame = Frame { left, top, width: side, height: side };
        canvas.paving(frame, &paving.tree, style.shows_cells, memory)?;
        canvas.outline(frame);
        canvas.lower_axis(frame, paving.roots[0], (row + 1 == count).then(|| &*names[column]));
        canvas.left_axis(frame, paving.roots[1], (column == 0).then(|| &*names[row + 1]));
    }
    let extent = count as f64 * (side + GAP) - GAP;
    let title = style.title.clone().unwrap_or_else(|| format!("Solutions in {}", names.join(", ")));
    Ok(canvas.finish([width.max(left + extent + 2.0 * EDGE), top + extent + FOOT], &title))
}

/// Draws some levels of a marked tree over a bounded root. A node that has no children reaches to the last level.
pub fn domain_svg(tree: &MarkedTree, root: Node, levels: u8, name: &str, style: &Style) -> String {
    let (mut canvas, left, side) = (Canvas::default(), 56.0, f64::from(style.size));
    let [top, width] = style.heading(&mut canvas, left, ["in the domain", "partly", "outside"]);
    let mut nodes = vec![(tree, 0)];
    let mut next = 0;
    while let Some(&(node, level)) = nodes.get(next) {
        if let MarkedTree::Part(_, halves) = node
            && level < levels
        {
            nodes.extend(halves.iter().map(|half| (half, level + 1)));
        }
        next += 1;
    }
    let bands = nodes.last().map_or(0, |&(_, level)| level) + 1;
    for (node, level) in nodes {
        let (node, fill, height) = match *node {
            MarkedTree::Yes(node) => (node, INNER, bands - level),
            MarkedTree::No(node) => (node, OUTSIDE, bands - level),
            MarkedTree::Part(node, _) => (node, BOUNDARY, 1),
        };
        let [start, end] = if level == 0 { [0.0, side] } else { [node.lo, node.hi].map(|end| side * share(root, end)) };
        let (top, height) = (top + BAND * f64::from(level), BAND * f64::from(height));
        let frame = Frame { left: left + start, top, width: end - start, height };
        canvas.rectangle(frame, fill, if style.shows_cells && end - start > 3.0 { "#fff" } else { "none" });
    }
    for level in 0..bands {
        canvas.text([left - 8.0, top + BAND * f64::from(level) + 14.0], Anchor::End, "", &level.to_string());
    }
    let frame = Frame { left, top, width: side, height: BAND * f64::from(bands) };
    canvas.text(
        [-(top + frame.height / 2.0), 24.0],
        Anchor::Middle,
        r#" font-size="15" transform="rotate(-90)""#,
        "level",
    );
    canvas.outline(frame);
    canvas.lower_axis(frame, root, Some(name));
    let title = style.title.clone().unwrap_or_else(|| format!("The domain of {name}"));
    canvas.finish([width.max(left + side + 2.0 * EDGE), top + frame.height + FOOT], &title)
}

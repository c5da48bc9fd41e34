//! Writing SVG: text, frames with axes, and pavings with their cells merged.

use std::collections::BTreeMap;

use super::ticks::ticks;
use crate::domain::Node;
use crate::space::tree::{Row, Run, Tree};
use crate::space::{Colour, Trouble};

/// Blue and orange from Okabe and Ito's palette. They differ in lightness too, so any reader can tell them apart.
pub const INNER: &str = "#0072b2";
pub const BOUNDARY: &str = "#e69f00";
pub const OUTSIDE: &str = "#f5f6f7";
const INK: &str = "#24292f";
/// The width of a character, in pixels.
pub const CHARACTER: f64 = 7.0;
/// The sides of smaller cells are not drawn.
const MIN_CELL: f64 = 3.5;

/// A rectangle in pixels.
#[derive(Clone, Copy)]
pub struct Frame {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
}

/// Which point of a text lies at its position.
#[derive(Clone, Copy)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

/// The elements of a picture.
#[derive(Default)]
pub struct Canvas(String);

/// Text as XML holds it. Control characters have no form there.
fn escaped(text: &str) -> String {
    let escape = |character: char| match character {
        '<' => "&lt;".to_owned(),
        '>' => "&gt;".to_owned(),
        '&' => "&amp;".to_owned(),
        '\0'..' ' | '\u{fffe}' | '\u{ffff}' => " ".to_owned(),
        other => other.to_string(),
    };
    text.chars().map(escape).collect()
}

/// A length to a tenth of a pixel.
fn short(length: f64) -> f64 {
    (length * 10.0).round() / 10.0 + 0.0
}

impl Canvas {
    pub fn text(&mut self, [x, y]: [f64; 2], anchor: Anchor, attributes: &str, text: &str) {
        let anchor = ["", r#" text-anchor="middle""#, r#" text-anchor="end""#][anchor as usize];
        self.0 +=
            &format!("<text x=\"{}\" y=\"{}\"{anchor}{attributes}>{}</text>\n", short(x), short(y), escaped(text));
    }

    pub fn rectangle(&mut self, frame: Frame, fill: &str, stroke: &str) {
        let [x, y, width, height] = [frame.left, frame.top, frame.width, frame.height].map(short);
        self.0 +=
            &format!(r#"<rect x="{x}" y="{y}" width="{width}" height="{height}" fill="{fill}" stroke="{stroke}"/>"#);
        self.0.push('\n');
    }

    pub fn outline(&mut self, frame: Frame) {
        self.rectangle(frame, "none", INK);
    }

    /// Ticks under a frame. With a name, they have labels too.
    pub fn lower_axis(&mut self, frame: Frame, range: Node, name: Option<&str>) {
        let (bottom, mut path) = (frame.top + frame.height, String::new());
        for tick in ticks(range, (frame.width / CHARACTER) as usize, most_ticks(frame.width)) {
            let x = frame.left + tick.share * frame.width;
            path += &format!("M{} {}v5", short(x), short(bottom));
            name.iter().for_each(|_| self.text([x, bottom + 19.0], Anchor::Middle, "", &tick.label));
        }
        self.0 += &format!("<path d=\"{path}\" stroke=\"{INK}\"/>\n");
        if let Some(name) = name {
            self.text([frame.left + frame.width / 2.0, bottom + 40.0], Anchor::Middle, r#" font-size="15""#, name);
        }
    }

    /// Ticks left of a frame. With a name, they have labels too, and the name goes at the edge of the picture.
    pub fn left_axis(&mut self, frame: Frame, range: Node, name: Option<&str>) {
        let mut path = String::new();
        for tick in ticks(range, usize::MAX, most_ticks(frame.height)) {
            let y = frame.top + (1.0 - tick.share) * frame.height;
            path += &format!("M{} {}h-5", short(frame.left), short(y));
            name.iter().for_each(|_| self.text([frame.left - 8.0, y + 4.0], Anchor::End, "", &tick.label));
        }
        self.0 += &format!("<path d=\"{path}\" stroke=\"{INK}\"/>\n");
        if let Some(name) = name {
            let turned = r#" font-size="15" transform="rotate(-90)""#;
            self.text([-(frame.top + frame.height / 2.0), 24.0], Anchor::Middle, turned, name);
        }
    }

    /// Draws a tree of two axes in a square frame.
    pub fn paving(&mut self, frame: Frame, tree: &Tree, shows_cells: bool, memory: usize) -> Result<(), Trouble> {
        let scale = frame.width / tree.span().end as f64;
        self.rectangle(frame, OUTSIDE, "none");
        let (left, bottom) = (short(frame.left), short(frame.top + frame.height));
        self.0 += &format!("<g transform=\"matrix({scale} 0 0 -{scale} {left} {bottom})\">\n");
        // The inner boxes are painted over all boxes, so no seam shows between the colours.
        for (least, class, fill) in [(Colour::Boundary, "boundary", BOUNDARY), (Colour::Inner, "inner", INNER)] {
            let path = merged(&tree.rows(0, [None, Some(1)], least, memory)?);
            self.0 += &format!("<path class=\"{class}\" fill=\"{fill}\" d=\"{path}\"/>\n");
        }
        if shows_cells {
            let (path, width) = (cuts(tree, (2.0 * MIN_CELL / scale) as u64), 0.6 / scale);
            self.0 +=
                &format!("<path stroke=\"#b4c6d4\" stroke-opacity=\".7\" stroke-width=\"{width:.4}\" d=\"{path}\"/>\n");
        }
        self.0 += "</g>\n";
        Ok(())
    }

    /// The whole file.
    pub fn finish(self, [width, height]: [f64; 2], title: &str) -> String {
        let (width, height) = (width.ceil(), height.ceil());
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
             font-family=\"Helvetica, Arial, sans-serif\" font-size=\"12\" fill=\"{INK}\" role=\"img\">\n<title>{}</title>\n\
             <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{}</svg>\n",
            escaped(title),
            self.0
        )
    }
}

pub fn most_ticks(pixels: f64) -> usize {
    ((pixels / 36.0) as usize).clamp(3, 9)
}

/// A path that covers rows, with equal runs of consecutive rows as one rectangle.
fn merged(rows: &[Row]) -> String {
    let mut rectangles: Vec<(Run, Run)> = Vec::new();
    let mut latest: BTreeMap<Run, usize> = BTreeMap::new();
    for &Row { at: [_, y], run } in rows {
        match latest.get(&run) {
            Some(&place) if rectangles[place].1.end == y => rectangles[place].1.end += 1,
            _ => {
                latest.insert(run, rectangles.len());
                rectangles.push((run, Run { start: y, end: y + 1 }));
            }
        }
    }
    rectangles.iter().map(|(x, y)| format!("M{} {}h{}v{}H{}z", x.start, y.start, x.len(), y.len(), x.start)).collect()
}

/// A path along the cuts of the nodes that are at least so many cells wide, with cuts in line joined.
fn cuts(tree: &Tree, least: u64) -> String {
    let (mut lines, mut walk) = (Vec::new(), tree.walk());
    while walk.next_node(tree).is_some() {
        let sides = walk.sides();
        if walk.is_leaf() || sides[0].len() < least {
            walk.prune();
        } else {
            lines.extend([0, 1].map(|axis| (axis, sides[1 - axis].start.midpoint(sides[1 - axis].end), sides[axis])));
        }
    }
    lines.sort_unstable();
    lines.dedup_by(|later, kept| {
        let joins = (later.0, later.1, later.2.start) == (kept.0, kept.1, kept.2.end);
        kept.2.end = if joins { later.2.end } else { kept.2.end };
        joins
    });
    let line = |&(axis, at, Run { start, end }): &(usize, u64, Run)| match axis {
        0 => format!("M{start} {at}H{end}"),
        _ => format!("M{at} {start}V{end}"),
    };
    lines.iter().map(line).collect()
}

//! A paving in the terminal. Shades tell the colours apart, so it reads the same in a file.

use super::ticks::ticks;
use crate::space::{Colour, Paving};

/// The depth whose cells are one character wide, and half as high.
pub const TEXT_DEPTH: u8 = 6;

/// Draws a paving of two variables, of at least one level and at most [`TEXT_DEPTH`].
pub fn paving_text(paving: &Paving, [across, up]: [&str; 2]) -> String {
    let columns = paving.tree.span().end as usize;
    let (mut cells, mut walk) = (vec![vec![Colour::Outside; columns]; columns], paving.tree.walk());
    while let Some(colour) = walk.next_leaf(&paving.tree) {
        let [x, y] = [0, 1].map(|axis| walk.sides()[axis].start as usize..walk.sides()[axis].end as usize);
        cells[y].iter_mut().for_each(|row| row[x.clone()].fill(colour));
    }
    let place = |share: f64, count: usize| ((share * count as f64) as usize).min(count - 1);
    let mut marks = vec![String::new(); columns / 2];
    for tick in ticks(paving.roots[1], usize::MAX, columns / 8 + 1) {
        marks[place(tick.share, columns / 2)] = tick.label;
    }
    let margin = marks.iter().map(String::len).max().unwrap_or(0);
    let mut text = format!("{:margin$} {up}\n", "");
    for (pair, mark) in cells.chunks(2).zip(&marks).rev() {
        let glyph = |(&lower, &upper): (&Colour, &Colour)| match (lower.min(upper), lower.max(upper)) {
            (Colour::Inner, _) => '█',
            (_, Colour::Outside) => ' ',
            _ => '░',
        };
        let row: String = pair[0].iter().zip(&pair[1]).map(glyph).collect();
        text += format!("{mark:>margin$} {}{row}", if mark.is_empty() { '│' } else { '┤' }).trim_end();
        text.push('\n');
    }
    let (mut rule, mut labels) = (vec!['─'; columns], String::new());
    for tick in ticks(paving.roots[0], columns, 9) {
        let column = place(tick.share, columns);
        rule[column] = '┬';
        let start = (margin + 2 + column).saturating_sub(tick.label.len() / 2);
        labels = format!("{labels:start$}{} ", tick.label);
    }
    let rule: String = rule.into_iter().collect();
    text + &format!("{:margin$} └{rule} {across}\n{}\n{:margin$}  █ inner  ░ boundary\n", "", labels.trim_end(), "")
}

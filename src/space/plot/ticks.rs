//! Round numbers along an axis.

use crate::domain::Node;

/// A mark on an axis.
#[derive(Debug, PartialEq)]
pub struct Tick {
    /// From 0 at the lower end to 1 at the upper.
    pub share: f64,
    pub label: String,
}

/// How far along a range a value lies. The halves keep a range as wide as the doubles from overflowing.
pub fn share(range: Node, value: f64) -> f64 {
    let share = (0.5 * value - 0.5 * range.lo) / (0.5 * range.hi - 0.5 * range.lo);
    if share.is_finite() { share } else { 0.5 }
}

/// Multiples of 1, 2 or 5 times a power of ten, as many as fit in a width of so many characters.
pub fn ticks(range: Node, characters: usize, most: usize) -> Vec<Tick> {
    let half_width = 0.5 * range.hi - 0.5 * range.lo;
    let magnitude = range.lo.abs().max(range.hi.abs());
    if half_width <= (magnitude * 1e-14).max(1e-300) {
        return vec![Tick { share: 0.5, label: format!("{:?}", range.lo) }];
    }
    let least = (half_width / most as f64).log10().floor() as i32;
    let steps = (least..least + 3).flat_map(|exponent| [1, 2, 5].map(|digit| (digit, exponent)));
    let mut best = Vec::new();
    for (digit, exponent) in steps {
        let step = f64::from(digit) * 10f64.powi(exponent);
        let multiples = (range.lo / step - 1e-9).ceil() as i64..=(range.hi / step + 1e-9).floor() as i64;
        let tick = |multiple: i64| {
            let value = format!("{}e{exponent}", multiple * i64::from(digit)).parse().unwrap_or(0.0);
            let is_plain = value == 0.0 || (1e-4..1e7).contains(&magnitude);
            Tick { share: share(range, value), label: if is_plain { format!("{value}") } else { format!("{value:e}") } }
        };
        let found: Vec<Tick> = multiples.take(20 * most).map(tick).collect();
        if found.is_empty() {
            break;
        }
        let widest = found.iter().map(|tick| tick.label.len()).max().unwrap_or(0);
        best = found;
        if best.len() <= most && (widest + 2) as f64 <= characters as f64 * (0.5 * step / half_width) {
            break;
        }
    }
    best
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(lo: f64, hi: f64, characters: usize) -> Vec<String> {
        ticks(Node { lo, hi }, characters, 9).into_iter().map(|tick| tick.label).collect()
    }

    #[test]
    fn ticks_are_round_and_fit() {
        assert_eq!(labels(-2.0, 2.0, 30), ["-2", "-1", "0", "1", "2"]);
        assert_eq!(labels(0.1, 0.35, 60), ["0.1", "0.15", "0.2", "0.25", "0.3", "0.35"]);
        assert_eq!(labels(3000.0, 13500.0, 24), ["5000", "10000"]);
        assert_eq!(labels(0.0, 2e-9, 20), ["0", "1e-9", "2e-9"]);
        assert_eq!(labels(f64::MIN, f64::MAX, 30), ["-1e308", "0", "1e308"]);
        assert_eq!(labels(1.5, 1.5, 60), ["1.5"]);
    }
}

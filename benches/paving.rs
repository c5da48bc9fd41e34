//! Paving a disc, a ring and a ball: how the cost grows with depth, and what lanes and threads gain.
//!
//! Run it with `cargo bench --bench paving`. Every paving must bracket the true volume, and all ways of building one
//! must give the same tree.

use std::f64::consts::PI;
use std::time::Instant;

use puggle::Interrupt;
use puggle::internals::{Axis, Backend, Effort, Interval, Node, Paving, pave, read_minibex};

const ROUNDS: usize = 7;

struct Shape {
    name: &'static str,
    variables: &'static [&'static str],
    constraints: &'static str,
    /// Where the sum of the squares lies.
    squares: Interval,
    volume: f64,
    depth: u8,
}

const SHAPES: [Shape; 3] = [
    Shape {
        name: "disc",
        variables: &["x", "y"],
        constraints: "x^2 + y^2 <= 1;",
        squares: Interval::closed(0.0, 1.0),
        volume: PI,
        depth: 22,
    },
    Shape {
        name: "ring",
        variables: &["x", "y"],
        constraints: "x^2 + y^2 >= 1; x^2 + y^2 <= 3;",
        squares: Interval::closed(1.0, 3.0),
        volume: 2.0 * PI,
        depth: 21,
    },
    Shape {
        name: "ball",
        variables: &["x", "y", "z"],
        constraints: "x^2 + y^2 + z^2 <= 1;",
        squares: Interval::closed(0.0, 1.0),
        volume: 4.0 * PI / 3.0,
        depth: 12,
    },
];

impl Shape {
    /// Counts the boundary cells under one, a box at a time with scalar intervals. It interprets and stores nothing.
    fn count_by_scalars(&self, sides: [Interval; 3], levels: u8) -> u64 {
        let arity = self.variables.len();
        let sum = sides[1..arity].iter().fold(sides[0].square(), |sum, side| sum + side.square());
        if !sum.meets(self.squares) || sum.is_subset(self.squares) {
            return 0;
        }
        let half = |child: usize, axis: usize| {
            let (side, cut) = (sides[axis], 0.5 * sides[axis].lo() + 0.5 * sides[axis].hi());
            if child >> axis & 1 == 0 { Interval::closed(side.lo(), cut) } else { Interval::closed(cut, side.hi()) }
        };
        let count = |child| self.count_by_scalars([0, 1, 2].map(|axis| half(child, axis)), levels - 1);
        if levels == 0 { 1 } else { (0..1 << arity).map(count).sum() }
    }

    /// The paving, and the seconds that it took.
    fn pave(&self, depth: u8, backend: Backend, threads: usize) -> (Paving, f64) {
        let variables: String = self.variables.iter().map(|name| format!("{name} in [-2, 2]; ")).collect();
        let text = format!("variables {variables} constraints {} end", self.constraints);
        let mut model = read_minibex(self.name, &text, &Interrupt::default()).unwrap();
        let axis = |at| Axis { value: model.graph.var(at), root: Node { lo: -2.0, hi: 2.0 } };
        let axes: Vec<Axis> = (0..self.variables.len()).map(axis).collect();
        let mut effort = Effort::new(threads, 1 << 31);
        effort.backend = backend;
        let start = Instant::now();
        let paving = pave(model, &axes, depth, &effort).unwrap();
        (paving, start.elapsed().as_secs_f64())
    }
}

fn main() {
    let fastest = Backend::current();
    println!("The best of {ROUNDS} runs, with lanes on {}.\n", fastest.name());
    println!("| shape | depth | ms | kB | against 4 levels less | scalar / lanes | portable / lanes | 1 thread / 2 |");
    println!("| --- | --- | --- | --- | --- | --- | --- | --- |");
    for shape in &SHAPES {
        let depth = shape.depth;
        let ways = [(depth, fastest, 1), (depth - 4, fastest, 1), (depth, Backend::PORTABLE, 1), (depth, fastest, 2)];
        let (reference, _) = shape.pave(depth, fastest, 1);
        let (inner, outer) = reference.volume(&Effort::new(1, 0)).unwrap();
        assert!(inner < shape.volume && shape.volume < outer && outer - inner < 0.02 * shape.volume);
        let cell = (4.0 / 2f64.powi(depth.into())).powi(shape.variables.len() as i32);
        let by_scalars = |_| {
            let start = Instant::now();
            let count = shape.count_by_scalars([Interval::closed(-2.0, 2.0); 3], depth);
            assert!((count as f64 * cell / (outer - inner) - 1.0).abs() < 1e-3);
            start.elapsed().as_secs_f64()
        };
        let scalar = (0..3).map(by_scalars).fold(f64::INFINITY, f64::min);
        // The ways take turns, so that a busy moment slows them alike.
        let mut best = [f64::INFINITY; 4];
        for _ in 0..ROUNDS {
            for (best, (levels, backend, threads)) in best.iter_mut().zip(ways) {
                let (paving, seconds) = shape.pave(levels, backend, threads);
                assert!(levels < depth || paving == reference);
                *best = best.min(seconds);
            }
        }
        let [plain, shallow, portable, paired] = best;
        println!(
            "| {} | {depth} | {:.1} | {} | {:.1} | {:.1} | {:.2} | {:.2} |",
            shape.name,
            1e3 * plain,
            reference.bytes() / 1000,
            plain / shallow,
            scalar / plain,
            portable / plain,
            plain / paired
        );
    }
}

//! Colouring the cells of a projection.
//!
//! Each cell keeps a few boxes, over all variables, that hold every solution above it. They are narrowed and halved in
//! rounds. The cell is outside when none is left, and inner when one yields a witness. All cells of a batch go through
//! each round together, so that the lanes stay full.

use std::ops::Range;

use super::closed;
use super::witness::CellProver;
use crate::domain::Node;
use crate::interval::{Interval, LANES, Rounding, Task};
use crate::space::program::{BLOCK, Block, Program, Registers};
use crate::space::tree::{Colour, Level, Painter, Side};
use crate::space::{Effort, ones};

/// How often the boxes above a cell are narrowed and halved before it is left to its children.
const MAX_ROUNDS: usize = 20;
/// The searches for a witness that one cell gets.
const MAX_ATTEMPTS: usize = 12;
/// The proof for a cell may halve it this often, counting each axis.
const MAX_PROOF_CUTS: usize = 4;
/// A witness is tried against at most this many corners of its cell.
const MAX_CORNERS: usize = 8;
/// A cell may keep this many boxes, doubled for each of the first few hidden variables.
const BASE_BOXES: usize = 4;
const MAX_DOUBLINGS: usize = 3;

/// A boundary cell, and boxes that hold every solution above it.
#[derive(Clone)]
pub struct Fibre {
    sides: Vec<Node>,
    boxes: Vec<Interval>,
}

impl Fibre {
    pub fn root(program: &Program) -> Self {
        let sides = program.ranges[..program.axes].iter().map(|&range| Node::spanning(range)).collect();
        Self { sides, boxes: program.ranges.clone() }
    }
}

/// Boxes over all variables, each above one child of a batch. Those of a child are consecutive.
#[derive(Default)]
struct Pool {
    sides: Vec<Interval>,
    owners: Vec<usize>,
}

impl Pool {
    fn push(&mut self, owner: usize, sides: &[Interval]) -> &mut [Interval] {
        let start = self.sides.len();
        self.owners.push(owner);
        self.sides.extend_from_slice(sides);
        &mut self.sides[start..]
    }

    /// Each owner, with its boxes.
    fn groups(&self, width: usize) -> impl Iterator<Item = (usize, &[Interval])> {
        self.owners
            .chunk_by(|a, b| a == b)
            .scan(&self.sides[..], move |rest, group| Some((group[0], rest.split_off(..group.len() * width)?)))
    }
}

struct Child {
    fibre: Fibre,
    colour: Colour,
    attempts: usize,
}

#[derive(Default)]
pub struct Scratch {
    registers: Registers,
    before: Vec<Block>,
    prover: CellProver,
}

pub struct Shadow<'a> {
    program: &'a Program,
    effort: &'a Effort,
    /// A cell with this many boxes is left to its children.
    max_boxes: usize,
    has_equations: bool,
}

impl Painter for Shadow<'_> {
    type Cells = Vec<Fibre>;
    type Scratch = Scratch;
    const COST: f64 = 1e4;

    fn arity(&self) -> usize {
        self.program.axes
    }

    fn batch(&self) -> usize {
        (BLOCK >> self.program.axes).max(1)
    }

    fn divide(
        &self,
        scratch: &mut Scratch,
        _: usize,
        (parents, range): (&Vec<Fibre>, Range<usize>),
        marks: &mut Level,
        next: Option<&mut Vec<Fibre>>,
    ) {
        let (mut children, mut pool) = self.inherit(&parents[range]);
        for round in 0..MAX_ROUNDS {
            pool = self.narrowed(scratch, pool);
            self.seek_witnesses(scratch, &pool, &mut children, round, next.is_none());
            // An interrupt discards the tree, so any colour will do.
            let is_last = round + 1 == MAX_ROUNDS || self.effort.interrupt.check().is_err();
            pool = self.halved(&pool, &mut children, is_last);
            if pool.owners.is_empty() {
                break;
            }
        }
        for family in children.chunks(1 << self.program.axes) {
            marks.push(family.iter().map(|child| child.colour));
        }
        if let Some(next) = next {
            next.extend(children.into_iter().filter(|child| child.colour == Colour::Boundary).map(|child| child.fibre));
        }
    }
}

impl<'a> Shadow<'a> {
    pub fn new(program: &'a Program, effort: &'a Effort) -> Self {
        let max_boxes = BASE_BOXES << (program.variables() - program.axes).min(MAX_DOUBLINGS);
        Self { program, effort, max_boxes, has_equations: program.has_equations() }
    }

    fn hidden(&self) -> Range<usize> {
        self.program.axes..self.program.variables()
    }

    /// The children of some cells, each outside until a box of its own survives.
    fn inherit(&self, parents: &[Fibre]) -> (Vec<Child>, Pool) {
        let (mut children, mut pool) = (Vec::new(), Pool::default());
        for (parent, child) in
            parents.iter().flat_map(|parent| (0..1 << parent.sides.len()).map(move |at| (parent, at)))
        {
            let sides: Vec<Node> =
                parent.sides.iter().enumerate().map(|(at, side)| side.halved()[child >> at & 1]).collect();
            let exists = sides.iter().enumerate().all(|(at, side)| child >> at & 1 == 1 || side.lo < side.hi);
            for above in parent.boxes.chunks(self.program.variables()) {
                if exists && above.iter().zip(&sides).all(|(range, &side)| range.meets(closed(side))) {
                    let own = pool.push(children.len(), above);
                    own.iter_mut().zip(&sides).for_each(|(range, &side)| *range = range.intersect(closed(side)));
                }
            }
            children.push(Child { fibre: Fibre { sides, boxes: Vec::new() }, colour: Colour::Outside, attempts: 0 });
        }
        (children, pool)
    }

    /// Runs the program on boxes, and says which of them it keeps.
    fn run(&self, scratch: &mut Scratch, boxes: &mut [Interval], job: Job) -> Vec<bool> {
        let (program, mut kept) = (self.program, Vec::new());
        for boxes in boxes.chunks_mut(BLOCK * program.variables()) {
            let count = boxes.len() / program.variables();
            let mask = self.effort.backend.run(Run { program, scratch, boxes, job });
            kept.extend((0..count).map(|place| mask >> place & 1 == 1));
        }
        kept
    }

    fn narrowed(&self, scratch: &mut Scratch, mut pool: Pool) -> Pool {
        let (kept, width) = (self.run(scratch, &mut pool.sides, Job::Narrow), self.program.variables());
        let mut count = 0;
        for place in (0..kept.len()).filter(|&place| kept[place]) {
            pool.sides.copy_within(place * width..(place + 1) * width, count * width);
            pool.owners[count] = pool.owners[place];
            count += 1;
        }
        pool.sides.truncate(count * width);
        pool.owners.truncate(count);
        pool
    }

    /// Halves the boxes of the children that are worth another round. The others keep theirs, and are on the boundary.
    fn halved(&self, pool: &Pool, children: &mut [Child], is_last: bool) -> Pool {
        let (mut halves, width) = (Pool::default(), self.program.variables());
        for (owner, boxes) in pool.groups(width) {
            let child = &mut children[owner];
            if child.colour == Colour::Inner {
                continue;
            }
            let is_done = is_last || boxes.len() >= self.max_boxes * width;
            if is_done || boxes.chunks(width).all(|sides| self.cut(sides).is_none()) {
                (child.colour, child.fibre.boxes) = (Colour::Boundary, self.clusters(boxes));
                continue;
            }
            for sides in boxes.chunks(width) {
                match self.cut(sides) {
                    Some((at, parts)) => parts.into_iter().for_each(|part| halves.push(owner, sides)[at] = part),
                    None => drop(halves.push(owner, sides)),
                }
            }
        }
        halves
    }

    /// The hidden variable that has the greatest share of its range left, and its halves.
    fn cut(&self, sides: &[Interval]) -> Option<(usize, [Interval; 2])> {
        let share = |at: usize| {
            let (side, range) = (sides[at], self.program.ranges[at]);
            let scale =
                if range.is_bounded() { range.hi() - range.lo() } else { side.magnitude().clamp(1.0, f64::MAX) };
            (side.hi() - side.lo()) / scale.min(f64::MAX)
        };
        let cuts = self.hidden().filter_map(|at| Some((share(at), at, Node::spanning(sides[at]).halves()?)));
        let (_, at, halves) = cuts.max_by(|a, b| a.0.total_cmp(&b.0))?;
        Some((at, halves.map(closed)))
    }

    /// The hulls of the groups of boxes that touch, so that children can cut them their own way.
    fn clusters(&self, boxes: &[Interval]) -> Vec<Interval> {
        let (mut hulls, width) = (Vec::<Interval>::new(), self.program.variables());
        for sides in boxes.chunks(width) {
            let (mut hull, mut place) = (sides.to_vec(), 0);
            while place < hulls.len() {
                if self.hidden().all(|at| hulls[place + at].meets(hull[at])) {
                    hull.iter_mut().zip(hulls.drain(place..place + width)).for_each(|(a, b)| *a = a.hull(b));
                    place = 0;
                } else {
                    place += width;
                }
            }
            hulls.append(&mut hull);
        }
        hulls
    }

    /// Tries to prove children inner, each from one or two of its boxes.
    fn seek_witnesses(&self, scratch: &mut Scratch, pool: &Pool, children: &mut [Child], round: usize, is_last: bool) {
        let (width, axes, mut starts) = (self.program.variables(), self.program.axes, Pool::default());
        for (owner, boxes) in pool.groups(width) {
            let (child, count) = (&mut children[owner], boxes.len() / width);
            // Narrowing has already taken a point from the cell unless its boxes still span it.
            let spans = |(at, &side): (usize, &Node)| {
                boxes.chunks(width).fold(Interval::EMPTY, |hull, sides| hull.hull(sides[at])) == closed(side)
            };
            if child.attempts < MAX_ATTEMPTS && child.fibre.sides.iter().enumerate().all(spans) {
                for pick in 0..count.min(2) {
                    let place = (round + pick * count.div_ceil(2)) % count;
                    starts.push(owner, &boxes[place * width..][..width]);
                    child.attempts += 1;
                }
            }
        }
        let mut starts = self.dive(scratch, starts, children);
        for (sides, &owner) in starts.sides.chunks_mut(width).zip(&starts.owners) {
            sides.iter_mut().zip(&children[owner].fibre.sides).for_each(|(range, &side)| *range = closed(side));
        }
        let mut points = starts.sides.clone();
        for sides in points.chunks_mut(width) {
            (axes..width).for_each(|at| sides[at] = self.middle(sides, at));
        }
        let holds = self.run(scratch, &mut points, Job::Confirm);
        // Above the last level, a cell's children will be tried anyway.
        let halvings = if is_last { (MAX_PROOF_CUTS / axes).min(2) } else { 0 };
        let needs_prover = self.has_equations || self.program.integers.contains(&true);
        for (place, &owner) in starts.owners.iter().enumerate() {
            let [start, point] = [&starts.sides, &points].map(|sides| &sides[place * width..][..width]);
            let colour = &mut children[owner].colour;
            if *colour != Colour::Inner
                && (holds[place]
                    || needs_prover
                        && scratch.prover.prove(
                            self.program,
                            start,
                            point,
                            round + place,
                            halvings,
                            &self.effort.interrupt,
                        ))
            {
                *colour = Colour::Inner;
            }
        }
    }

    /// A likely value for a hidden variable, within its range.
    fn middle(&self, sides: &[Interval], at: usize) -> Interval {
        let side = sides[at];
        let value = match (side.lo().is_finite(), side.hi().is_finite()) {
            (true, true) => side.midpoint(),
            (true, false) => (side.lo() + side.lo().abs().max(1.0)).min(f64::MAX),
            (false, true) => (side.hi() - side.hi().abs().max(1.0)).max(f64::MIN),
            (false, false) => 0.0,
        };
        let value = if self.program.integers[at] { value.round() } else { value };
        Interval::point(value.clamp(side.lo(), side.hi()))
    }

    /// Fixes the hidden variables one by one, narrowing after each, to values that may suit the whole cell.
    fn dive(&self, scratch: &mut Scratch, starts: Pool, children: &[Child]) -> Pool {
        let (width, hidden) = (self.program.variables(), self.hidden());
        let mut starts = self.narrowed_at_probes(scratch, starts, children);
        for at in hidden.start..hidden.end - 1 {
            if self.effort.interrupt.check().is_err() {
                break;
            }
            let mut fixed = starts.sides.clone();
            fixed.chunks_mut(width).for_each(|sides| sides[at] = self.middle(sides, at));
            if self.has_equations {
                // Newton's method can mend a value that narrowing refutes, so the box before it is kept.
                let kept = self.run(scratch, &mut fixed, Job::Narrow);
                let pairs = starts.sides.chunks_mut(width).zip(fixed.chunks(width)).zip(kept);
                pairs.filter(|(_, kept)| *kept).for_each(|((old, new), _)| old.copy_from_slice(new));
            } else {
                starts = self.narrowed_at_probes(scratch, Pool { sides: fixed, owners: starts.owners }, children);
            }
        }
        starts
    }

    /// Narrows boxes at points of their cells. One witness must serve every corner, but the solution of an equation
    /// moves with the point, so it is sought at the centre.
    fn narrowed_at_probes(&self, scratch: &mut Scratch, mut pool: Pool, children: &[Child]) -> Pool {
        let corners = 1_usize << self.program.axes;
        for probe in 0..if self.has_equations { 1 } else { corners.min(MAX_CORNERS) } {
            // Opposite corners come in pairs, since one of the two is likely to fail.
            let corner = if probe % 2 == 0 { probe / 2 } else { !(probe / 2) };
            for (sides, &owner) in pool.sides.chunks_mut(self.program.variables()).zip(&pool.owners) {
                for (at, &side) in children[owner].fibre.sides.iter().enumerate() {
                    let end = [side.lo, side.hi][corner >> at & 1];
                    sides[at] = Interval::point(if self.has_equations { closed(side).midpoint() } else { end });
                }
            }
            pool = self.narrowed(scratch, pool);
        }
        pool
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Job {
    /// Narrow the boxes, and keep those that may hold a solution.
    Narrow,
    /// Keep the boxes that hold only solutions.
    Confirm,
}

struct Run<'a> {
    program: &'a Program,
    scratch: &'a mut Scratch,
    boxes: &'a mut [Interval],
    job: Job,
}

impl Task for Run<'_> {
    type Output = u64;

    #[inline(always)]
    fn run<R: Rounding>(self, r: R) -> u64 {
        let Self { program, scratch: Scratch { registers, before, .. }, boxes, job } = self;
        let (width, count) = (program.variables(), boxes.len() / program.variables());
        registers.start(program, count);
        for place in 0..count.next_multiple_of(LANES) {
            for (at, &side) in boxes[place.min(count - 1) * width..][..width].iter().enumerate() {
                registers.variable(at)[place / LANES].set(place % LANES, side);
            }
        }
        if job == Job::Confirm {
            let verdict = registers.judge(r, program, 0);
            return verdict.certain & verdict.possible;
        }
        let alive = registers.narrow(r, program, u64::MAX >> (BLOCK - count), before);
        for place in ones(alive) {
            for (at, side) in boxes[place * width..][..width].iter_mut().enumerate() {
                *side = registers.variable(at)[place / LANES].get(place % LANES);
            }
        }
        alive
    }
}

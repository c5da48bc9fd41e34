//! Choosing the next decision: the variable that recent conflicts had most to do with, toward the best solution.

use super::trail::{Literal, Trail, View};

/// The share of its activity that a variable keeps from one conflict to the next.
const DECAY: f64 = 0.95;
/// Activities are scaled down before they reach this.
const RESCALE: f64 = 1e100;

pub struct Branching {
    activity: Vec<f64>,
    increment: f64,
    /// A binary heap of variables, most active first, and each variable's place in it.
    heap: Vec<u32>,
    places: Vec<Option<u32>>,
    /// Variables whose values follow from the others are left until those are fixed.
    is_dependent: Vec<bool>,
    /// For each variable, the bound `variable >= pivot` that a conflict last mentioned, one way or the other.
    pivots: Vec<i32>,
    /// The value that each variable had in the best solution. It is empty until there is one.
    pub targets: Vec<i32>,
}

impl Branching {
    pub fn new(is_dependent: Vec<bool>) -> Self {
        let count = is_dependent.len();
        let (activity, places, pivots) = (vec![0.0; count], vec![None; count], vec![i32::MIN; count]);
        let mut branching =
            Self { activity, increment: 1.0, heap: Vec::new(), places, is_dependent, pivots, targets: Vec::new() };
        (0..count).for_each(|variable| branching.restore(variable));
        branching
    }

    /// Notes that a literal took part in a conflict.
    #[inline]
    pub fn bump(&mut self, literal: Literal) {
        let variable = literal.view.variable();
        self.pivots[variable] = if literal.view.is_negated() { (!literal).bound } else { literal.bound };
        self.activity[variable] += self.increment;
        if let Some(place) = self.places[variable] {
            self.rise(place as usize);
        }
    }

    /// Lets the conflicts so far count for less than those to come.
    pub fn decay(&mut self) {
        self.increment /= DECAY;
        if self.increment > RESCALE {
            self.activity.iter_mut().chain([&mut self.increment]).for_each(|activity| *activity /= RESCALE);
        }
    }

    /// Makes a variable a candidate again, after a bound of it was undone.
    #[inline]
    pub fn restore(&mut self, variable: usize) {
        if self.places[variable].is_none() && !self.is_dependent[variable] {
            self.heap.push(variable as u32);
            self.rise(self.heap.len() - 1);
        }
    }

    /// The next decision. None if every variable is fixed.
    pub fn choose(&mut self, trail: &Trail) -> Option<Literal> {
        while let Some(&variable) = self.heap.first() {
            let (variable, view) = (variable as usize, View::of_variable(variable as usize));
            let (lo, hi, pivot) = (trail.lower(view), trail.upper(view), self.pivots[variable]);
            if lo == hi {
                self.pop();
                continue;
            }
            let target = self.targets.get(variable).map_or(lo, |target| (*target).clamp(lo, hi));
            let cut = view.at_least(if lo < pivot && pivot <= hi { pivot } else { (target + 1).min(hi) });
            return Some(if target >= cut.bound { cut } else { !cut });
        }
        None
    }

    fn is_before(&self, first: u32, second: u32) -> bool {
        self.activity[first as usize] > self.activity[second as usize]
    }

    fn put(&mut self, variable: u32, place: usize) {
        self.heap[place] = variable;
        self.places[variable as usize] = Some(place as u32);
    }

    fn rise(&mut self, mut place: usize) {
        let variable = self.heap[place];
        while place > 0 && self.is_before(variable, self.heap[(place - 1) / 2]) {
            self.put(self.heap[(place - 1) / 2], place);
            place = (place - 1) / 2;
        }
        self.put(variable, place);
    }

    fn pop(&mut self) {
        self.places[self.heap.swap_remove(0) as usize] = None;
        let (Some(&variable), mut place) = (self.heap.first(), 0) else { return };
        while let Some(child) = (2 * place + 1..self.heap.len().min(2 * place + 3))
            .reduce(|left, right| if self.is_before(self.heap[right], self.heap[left]) { right } else { left })
            .filter(|&child| self.is_before(self.heap[child], variable))
        {
            self.put(self.heap[child], place);
            place = child;
        }
        self.put(variable, place);
    }
}

/// Starts the variable that can start first, of those with more than two values. On a schedule, a run of these
/// decisions is a list heuristic.
pub fn earliest_first(trail: &Trail, wide: &[View]) -> Option<Literal> {
    let open = wide.iter().copied().filter(|&view| !trail.is_fixed(view));
    open.min_by_key(|&view| (trail.lower(view), trail.upper(view))).map(|view| view.at_most(trail.lower(view)))
}

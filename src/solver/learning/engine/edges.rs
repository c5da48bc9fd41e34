//! Differences of two variables, each of which may hold only under a switch. They are the precedences of a schedule.

use super::trail::{Conflict, Event, Literal, Reason, Trail, View};

/// A cycle of positive weight would push its bounds up step by step. It is looked for once a view has been pushed this
/// often on one level, and again each time that count doubles.
const SUSPICIOUS_PUSHES: u32 = 8;

/// `head >= tail + weight`, if `switch` holds.
#[derive(Clone, Copy)]
pub struct Edge {
    pub tail: View,
    pub head: View,
    pub weight: i32,
    pub switch: Literal,
}

#[derive(Default)]
pub struct Edges {
    edges: Vec<Edge>,
    /// For each view, the edges that leave it, with their numbers, and those that it switches.
    leaving: Vec<Vec<(Edge, u32)>>,
    switched: Vec<Vec<u32>>,
    /// For each view, how often it has been pushed, and in which propagation.
    pushes: Vec<(u32, u64)>,
    /// Counts the propagations.
    pub round: u64,
}

impl Edges {
    pub fn make_room(&mut self, views: usize) {
        self.leaving.resize_with(views, Vec::new);
        self.switched.resize_with(views, Vec::new);
        self.pushes.resize(views, (0, 0));
    }

    /// Adds an edge, and its mirror image, which moves the upper bounds.
    pub fn add(&mut self, edge: Edge) {
        for edge in [edge, Edge { tail: edge.head.negated(), head: edge.tail.negated(), ..edge }] {
            let number = self.edges.len() as u32;
            self.leaving[edge.tail.index()].push((edge, number));
            self.switched[edge.switch.view.index()].push(number);
            self.edges.push(edge);
        }
    }

    pub fn propagate_all(&mut self, trail: &mut Trail) -> Result<(), Conflict> {
        (0..self.edges.len()).try_for_each(|number| self.revise(trail, self.edges[number], number as u32))
    }

    #[inline]
    pub fn propagate(&mut self, trail: &mut Trail, &Event { view, new, .. }: &Event) -> Result<(), Conflict> {
        // A later event on the same view will do all that this one would.
        if trail.lower(view) > new {
            return Ok(());
        }
        for at in 0..self.leaving[view.index()].len() {
            let (edge, number) = self.leaving[view.index()][at];
            self.revise(trail, edge, number)?;
        }
        for at in 0..self.switched[view.index()].len() {
            let number = self.switched[view.index()][at];
            self.revise(trail, self.edges[number as usize], number)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn revise(&mut self, trail: &mut Trail, edge: Edge, number: u32) -> Result<(), Conflict> {
        let pushed = edge.head.at_least(trail.lower(edge.tail) + edge.weight);
        if trail.holds(pushed) {
            return Ok(());
        }
        if !trail.holds(edge.switch) {
            return if trail.fails(pushed) { trail.require(!edge.switch, Reason::EdgeOff(number)) } else { Ok(()) };
        }
        let (count, round) = &mut self.pushes[edge.head.index()];
        (*count, *round) = (if *round == self.round { *count + 1 } else { 1 }, self.round);
        if *count >= SUSPICIOUS_PUSHES && count.is_power_of_two() {
            self.refute_cycle(trail, edge)?;
        }
        trail.require(pushed, Reason::Edge(number))
    }

    /// Fails if the pushes that led to an edge's tail began at its head. Then the switches on that way cannot all hold.
    #[cold]
    fn refute_cycle(&self, trail: &mut Trail, last: Edge) -> Result<(), Conflict> {
        let (mut switches, mut literal) = (vec![last.switch], last.tail.at_least(trail.lower(last.tail)));
        let mut weight = i64::from(last.weight);
        while literal.view != last.head {
            let Some(Reason::Edge(number)) = trail.recorded_cause(literal).map(|place| trail.events[place].reason)
            else {
                return Ok(());
            };
            let edge = self.edges[number as usize];
            switches.push(edge.switch);
            (literal, weight) = (edge.tail.at_least(literal.bound - edge.weight), weight + i64::from(edge.weight));
        }
        if weight > 0 { Err(Conflict(!Literal::TRUE, trail.store(switches))) } else { Ok(()) }
    }

    /// Why an edge pushed its head as far as `pushed`.
    pub fn explain_push(&self, number: u32, pushed: Literal, reasons: &mut Vec<Literal>) {
        let Edge { tail, weight, switch, .. } = self.edges[number as usize];
        reasons.extend([switch, tail.at_least(pushed.bound - weight)]);
    }

    /// Why an edge was switched off by the event at some place.
    pub fn explain_off(&self, trail: &Trail, number: u32, place: usize, reasons: &mut Vec<Literal>) {
        let Edge { tail, head, weight, .. } = self.edges[number as usize];
        let (earliest, latest) = (trail.lower_before(tail, place), -trail.lower_before(head.negated(), place));
        // Both bounds may be relaxed until they just conflict, and they share the room evenly.
        let tail_bound = earliest - (earliest + weight - latest - 1) / 2;
        reasons.extend([tail.at_least(tail_bound), head.at_most(tail_bound + weight - 1)]);
    }
}

//! Constraints that look into a list of integers: for the item at a place, and for how often each value occurs.

use smallvec::SmallVec;

use super::compare_with;
use crate::domain::{Domain, Rational};
use crate::interval::{Binary, Interval, Unary};
use crate::model::{Formula, Graph, NodeId, Relation};
use crate::store::{Context, Outcome, Progress, Propagator, VarId};

/// Its variables are a place, counted from 1, a value, and the items. The value is the item at the place.
pub struct Element;

impl Propagator for Element {
    fn revise(&self, context: &mut Context, args: &[VarId]) -> Outcome<Progress> {
        let &[place, value, ref items @ ..] = args else { return Ok(Progress::Entailed) };
        context.keep_between(place, 1.0, items.len() as f64)?;
        let (mut union, mut lost) = (Domain::empty(), SmallVec::<[f64; 16]>::new());
        for number in context.members(place) {
            let mut meets = false;
            context.extent(items[number as usize - 1]).for_each_piece(|piece| {
                if context.extent(value).meets(piece) {
                    meets = true;
                    union.insert(piece);
                }
            });
            lost.extend((!meets).then_some(number));
        }
        context.remove_all(place, lost.into_iter())?;
        context.narrow_to(value, &union)?;
        if !context.is_small(value) {
            keep_huge_items(context, place, value, items)?;
        }
        if !context.is_fixed(place) {
            return Ok(Progress::Unfinished);
        }
        let item = items[context.hull(place).lo() as usize - 1];
        context.keep_equal(item, value)?;
        context.keep_equal(value, item)?;
        Ok(if context.is_fixed(item) && context.is_fixed(value) { Progress::Entailed } else { Progress::Unfinished })
    }

    fn export(&self, graph: &mut Graph, args: &[NodeId]) -> Option<Formula> {
        let &[place, value, ref items @ ..] = args else { return None };
        let branch = |(&item, number)| {
            Formula::And(vec![
                compare_with(graph, place, Relation::Equal, number),
                Formula::Compare(Relation::Equal, value, item),
            ])
        };
        Some(Formula::Or(items.iter().zip(1..).map(branch).collect()))
    }
}

/// Matches the value with the items exactly, since their doubles may meet where they do not.
#[inline(never)]
fn keep_huge_items(context: &mut Context, place: VarId, value: VarId, items: &[VarId]) -> Outcome {
    let (values, item) = (context.exact_domain(value), |number: f64| items[number as usize - 1]);
    let meets = |&number: &f64| !context.exact_domain(item(number)).intersection(&values).is_empty();
    let (kept, lost): (Vec<f64>, Vec<f64>) = context.members(place).partition(meets);
    context.remove_all(place, lost.into_iter())?;
    context.keep_within(value, &kept.into_iter().map(item).collect::<Vec<_>>())
}

/// Its variables are a count for each of the values, and then the items. Each value occurs as often as its count.
pub struct Cardinality {
    /// They are small.
    pub values: Vec<i64>,
}

impl Propagator for Cardinality {
    fn revise(&self, context: &mut Context, args: &[VarId]) -> Outcome<Progress> {
        let (counts, items) = args.split_at(self.values.len());
        let was_decided = items.iter().all(|&item| context.is_fixed(item));
        for (&count, value) in counts.iter().zip(self.values.iter().map(|&value| value as f64)) {
            let holders = items.iter().copied().filter(|&item| context.extent(item).holds(Interval::point(value)));
            let (sure, open): (SmallVec<[VarId; 16]>, SmallVec<[VarId; 16]>) =
                holders.partition(|&item| context.is_fixed(item));
            let (least, most) = (sure.len() as f64, (sure.len() + open.len()) as f64);
            context.keep_between(count, least, most)?;
            if context.hull(count).hi() == least {
                open.into_iter().try_for_each(|item| context.remove(item, value))?;
            } else if context.hull(count).lo() == most {
                open.into_iter().try_for_each(|item| context.keep_between(item, value, value))?;
            }
        }
        Ok(if was_decided { Progress::Entailed } else { Progress::Unfinished })
    }

    fn export(&self, graph: &mut Graph, args: &[NodeId]) -> Option<Formula> {
        let (counts, items) = args.split_at(self.values.len());
        // With the items that differ from a value, its count makes up all.
        let counted = |(&count, &value): (&NodeId, &i64)| {
            let [value, one] = [Rational::from(value), Rational::ONE].map(|number| graph.rational(number));
            let total = items.iter().fold(count, |total, &item| {
                let difference = graph.binary(Binary::Sub, item, value);
                let distance = graph.unary(Unary::Abs, difference);
                let differs = graph.binary(Binary::Min, distance, one);
                graph.binary(Binary::Add, total, differs)
            });
            compare_with(graph, total, Relation::Equal, items.len() as i64)
        };
        Some(Formula::And(counts.iter().zip(&self.values).map(counted).collect()))
    }

    fn is_slow(&self) -> bool {
        true
    }
}

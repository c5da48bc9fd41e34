//! An order of elimination that keeps the factors of a symmetric matrix sparse.
//!
//! Eliminating a node joins its neighbours into a clique, so the node with the fewest neighbours goes first. Cliques
//! are kept as lists of members and never as edges, and degrees are the upper bounds of Amestoy, Davis and Duff ("An
//! approximate minimum degree ordering algorithm"). Any order is correct; a poor one only costs time.

use std::collections::BTreeSet;

use crate::support::interrupt::{Interrupt, Stop};

/// A node with more neighbours than this multiple of the root of the order goes last, unexamined. Updating its degree
/// after each of them would take quadratic time.
const DENSE_DEGREE: usize = 10;

/// The nodes of a graph in the order in which to eliminate them. Edges may repeat, and loops are ignored.
pub fn minimum_degree(
    order: usize,
    edges: impl Iterator<Item = (u32, u32)>,
    interrupt: &Interrupt,
) -> Result<Vec<u32>, Stop> {
    let mut neighbours = vec![Vec::new(); order];
    for (a, b) in edges.filter(|(a, b)| a != b) {
        neighbours[a as usize].push(b);
        neighbours[b as usize].push(a);
    }
    for list in &mut neighbours {
        list.sort_unstable();
        list.dedup();
    }
    let is_dense: Vec<bool> = neighbours.iter().map(|list| list.len() > DENSE_DEGREE * order.isqrt()).collect();
    neighbours.iter_mut().for_each(|list| list.retain(|&node| !is_dense[node as usize]));
    let (dense, sparse): (Vec<u32>, Vec<u32>) = (0..order as u32).partition(|&node| is_dense[node as usize]);
    let mut degrees: Vec<usize> = neighbours.iter().map(Vec::len).collect();
    let mut queue: BTreeSet<(usize, u32)> = sparse.into_iter().map(|node| (degrees[node as usize], node)).collect();

    // A clique is named after the node whose elimination made it. One that another has absorbed has no members.
    let (mut cliques, mut members) = (vec![Vec::<u32>::new(); order], vec![Vec::<u32>::new(); order]);
    // The last pivot to reach each node; and for each clique, that pivot with the members that it did not reach.
    let (mut reached, mut outside) = (vec![u32::MAX; order], vec![(u32::MAX, 0); order]);
    let mut sequence = Vec::with_capacity(order);
    while let Some((_, pivot)) = queue.pop_first() {
        interrupt.check()?;
        sequence.push(pivot);
        reached[pivot as usize] = pivot;
        let mut clique = std::mem::take(&mut neighbours[pivot as usize]);
        for old in std::mem::take(&mut cliques[pivot as usize]) {
            clique.extend(std::mem::take(&mut members[old as usize]));
        }
        clique.retain(|&node| std::mem::replace(&mut reached[node as usize], pivot) != pivot);
        for &other in clique.iter().flat_map(|&node| &cliques[node as usize]) {
            let (last, count) = outside[other as usize];
            let count = if last == pivot { count } else { members[other as usize].len() };
            outside[other as usize] = (pivot, count.saturating_sub(1));
        }
        for &node in &clique {
            let at = node as usize;
            neighbours[at].retain(|&other| reached[other as usize] != pivot);
            cliques[at].retain(|&other| outside[other as usize].1 > 0);
            let beyond: usize = cliques[at].iter().map(|&other| outside[other as usize].1).sum();
            cliques[at].push(pivot);
            queue.remove(&(degrees[at], node));
            degrees[at] = (neighbours[at].len() + beyond).min(degrees[at]) + clique.len() - 1;
            queue.insert((degrees[at], node));
        }
        members[pivot as usize] = clique;
    }
    sequence.extend(dense);
    Ok(sequence)
}

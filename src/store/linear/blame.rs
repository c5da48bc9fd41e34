//! The facts that a row or bound rests on, as a graph of unions that rows share.

use std::collections::BinaryHeap;

/// The caller's name for a fact.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Tag(pub u32);

/// A set of tags: one more than its place in [`Reasons`], or zero for none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Reason(u32);

impl Reason {
    pub const NONE: Self = Self(0);
}

#[derive(Clone, Copy, PartialEq)]
enum Node {
    Fact(Tag),
    Both(Reason, Reason),
}

#[derive(Default)]
pub(super) struct Reasons(Vec<Node>);

impl Reasons {
    fn push(&mut self, node: Node) -> Reason {
        if self.0.last() != Some(&node) {
            self.0.push(node);
        }
        Reason(self.0.len() as u32)
    }

    pub fn fact(&mut self, tag: Tag) -> Reason {
        self.push(Node::Fact(tag))
    }

    pub fn both(&mut self, first: Reason, second: Reason) -> Reason {
        let (older, newer) = (first.min(second), first.max(second));
        if older == Reason::NONE || older == newer {
            return newer;
        }
        match self.0[newer.0 as usize - 1] {
            Node::Both(left, right) if left == older || right == older => newer,
            _ => self.push(Node::Both(older, newer)),
        }
    }

    /// Nodes point only to older ones, so taking the newest first meets all copies of a node in a row.
    pub fn tags(&self, reason: Reason) -> Vec<Tag> {
        let (mut tags, mut pending, mut last) = (Vec::new(), BinaryHeap::from([reason]), Reason::NONE);
        while let Some(reason) = pending.pop() {
            if reason != Reason::NONE && std::mem::replace(&mut last, reason) != reason {
                match self.0[reason.0 as usize - 1] {
                    Node::Fact(tag) => tags.push(tag),
                    Node::Both(left, right) => pending.extend([left, right]),
                }
            }
        }
        tags.sort_unstable();
        tags.dedup();
        tags
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn truncate(&mut self, len: usize) {
        self.0.truncate(len);
    }
}

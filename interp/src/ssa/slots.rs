//! The current value of each word of the variables in scope.
//!
//! Every branch takes a copy of the slots, and the end of every block compares the copies. So that neither depends on
//! the number of variables, the slots are the leaves of a tree whose copies share the nodes that they have not changed.
//! With two children to a node, setting slot 2 in a copy would give:
//!
//! ```text
//!     original        copy
//!      /     \       /    \
//!  [2 3]      [0 1]        [2' 3]
//! ```
//!
//! A comparison skips `[0 1]`, because both roots point to the same node.

use std::rc::Rc;

use super::Value;

/// Each level of the tree takes this many bits of a slot's number.
const LEVEL_BITS: u32 = 4;
const CHILDREN: usize = 1 << LEVEL_BITS;

#[derive(Clone)]
enum Node {
    Leaf([Value; CHILDREN]),
    /// A child is missing until one of its slots is used.
    Branch([Option<Rc<Node>>; CHILDREN]),
}

impl Node {
    fn empty(height: u32) -> Rc<Node> {
        Rc::new(if height == 0 { Node::Leaf([Value(0); CHILDREN]) } else { Node::Branch(Default::default()) })
    }

    fn child(&self, number: usize) -> &Node {
        match self {
            Node::Branch(children) => children[number].as_deref().expect("a slot that is in use has its nodes"),
            Node::Leaf(_) => unreachable!("only a node of height zero is a leaf"),
        }
    }
}

/// Which child of a node at this height holds the slot. Leaves have a height of zero.
fn child_number(slot: usize, height: u32) -> usize {
    (slot >> (LEVEL_BITS * height)) % CHILDREN
}

/// A list of values that takes constant time to clone.
#[derive(Clone)]
pub(super) struct Slots {
    root: Rc<Node>,
    height: u32,
    len: usize,
}

impl Slots {
    pub(super) fn new() -> Self {
        Slots { root: Node::empty(0), height: 0, len: 0 }
    }

    pub(super) fn len(&self) -> usize {
        self.len
    }

    pub(super) fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    pub(super) fn push(&mut self, value: Value) {
        if self.len == CHILDREN << (LEVEL_BITS * self.height) {
            let mut children: [Option<Rc<Node>>; CHILDREN] = Default::default();
            children[0] = Some(self.root.clone());
            self.root = Rc::new(Node::Branch(children));
            self.height += 1;
        }
        self.len += 1;
        self.set(self.len - 1, value);
    }

    pub(super) fn get(&self, slot: usize) -> Value {
        assert!(slot < self.len, "slot {slot} is out of scope");
        let descend = |node, height| Node::child(node, child_number(slot, height));
        match (1..=self.height).rev().fold(&*self.root, descend) {
            Node::Leaf(values) => values[child_number(slot, 0)],
            Node::Branch(_) => unreachable!("a node of height zero is a leaf"),
        }
    }

    pub(super) fn set(&mut self, slot: usize, value: Value) {
        assert!(slot < self.len, "slot {slot} is out of scope");
        let mut node = &mut self.root;
        for height in (0..=self.height).rev() {
            let number = child_number(slot, height);
            match Rc::make_mut(node) {
                Node::Branch(children) => node = children[number].get_or_insert_with(|| Node::empty(height - 1)),
                Node::Leaf(values) => return values[number] = value,
            }
        }
    }

    /// Adds the slots that both lists have, and in which they differ, to `found`. Gives the number of leaves compared.
    pub(super) fn differences(&self, other: &Slots, found: &mut Vec<usize>) -> u64 {
        let height = self.height.min(other.height);
        let mut comparison = Comparison { len: self.len.min(other.len), found, leaves: 0 };
        comparison.visit(self.first_node_at(height), other.first_node_at(height), height, 0);
        comparison.leaves
    }

    /// The node at this height that holds slot zero.
    fn first_node_at(&self, height: u32) -> &Node {
        (height..self.height).fold(&*self.root, |node, _| node.child(0))
    }
}

struct Comparison<'a> {
    len: usize,
    found: &'a mut Vec<usize>,
    leaves: u64,
}

impl Comparison<'_> {
    /// Compares two nodes of this height, whose slots start at `first`.
    fn visit(&mut self, a: &Node, b: &Node, height: u32, first: usize) {
        if std::ptr::eq(a, b) {
            return;
        }
        let starts = (first..self.len).step_by(1 << (LEVEL_BITS * height)).take(CHILDREN).enumerate();
        if let (Node::Leaf(a), Node::Leaf(b)) = (a, b) {
            self.leaves += 1;
            self.found.extend(starts.filter(|&(number, _)| a[number] != b[number]).map(|(_, slot)| slot));
            return;
        }
        for (number, start) in starts {
            self.visit(a.child(number), b.child(number), height - 1, start);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn counting(len: u32) -> Slots {
        let mut slots = Slots::new();
        (0..len).for_each(|number| slots.push(Value(number)));
        slots
    }

    #[test]
    fn a_change_leaves_earlier_copies_alone_and_is_found_without_a_look_at_the_rest() {
        let original = counting(5000);
        let mut copy = original.clone();
        copy.set(17, Value(0));
        copy.set(4999, Value(0));
        copy.set(300, Value(300));
        assert!((0..5000).all(|slot| original.get(slot) == Value(slot as u32)));
        let mut found = Vec::new();
        assert_eq!(original.differences(&copy, &mut found), 3);
        assert_eq!(found, [17, 4999]);
    }

    #[test]
    fn lists_of_different_lengths_are_compared_up_to_the_shorter() {
        for len in [0, 1, 15, 16, 17, 256, 257] {
            let short = counting(len);
            let mut long = short.clone();
            (0..1000).for_each(|_| long.push(Value(9999)));
            long.set(0, Value(9999));
            let mut found = Vec::new();
            long.differences(&short, &mut found);
            assert_eq!(found, if len == 0 { vec![] } else { vec![0] });
        }
    }
}

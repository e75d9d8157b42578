//! The class tree, numbered for quick subtype tests, and the methods that each class inherits.
//!
//! A class's *rank* is its position in a preorder walk of the tree. The descendants of a class have the ranks right
//! after its own, so "derives from" is one test of a range.

use std::ops::RangeInclusive;
use std::sync::OnceLock;

use crate::ir::{ClassId, FunctionId, Program, Selector};

/// A class together with all that derive from it.
#[derive(Clone, Copy)]
pub struct Subtree {
    /// The rank of the class itself. Its members have the `size` ranks from this one on.
    pub rank: u32,
    pub size: u32,
    lowest: u32,
    highest: u32,
}

impl Subtree {
    /// The shortest run of class numbers that holds every member.
    pub fn numbers(self) -> RangeInclusive<u32> {
        self.lowest..=self.highest
    }

    /// Whether [`Self::numbers`] holds members only.
    pub fn is_contiguous(self) -> bool {
        self.highest - self.lowest + 1 == self.size
    }
}

pub struct Hierarchy {
    /// Each class's place in a depth-first walk of the tree.
    ranks: Vec<u32>,
    subtrees: Vec<Subtree>,
    /// For each selector, made at its first call, since a full table of classes by selectors would be quadratic.
    methods: Box<[OnceLock<Vec<MethodRun>>]>,
}

/// The function that the classes from this rank on have for a selector, up to the rank of the next run.
type MethodRun = (u32, Option<FunctionId>);

impl Hierarchy {
    pub fn new(program: &Program) -> Self {
        let order = depth_first(program);
        let alone = |number| Subtree { rank: 0, size: 1, lowest: number, highest: number };
        let mut subtrees: Vec<_> = (0..order.len() as u32).map(alone).collect();
        for (rank, &class) in order.iter().enumerate().rev() {
            subtrees[class.0 as usize].rank = rank as u32;
            let child = subtrees[class.0 as usize];
            if let Some(parent) = program.classes[class].parent {
                let parent = &mut subtrees[parent.0 as usize];
                parent.size += child.size;
                parent.lowest = parent.lowest.min(child.lowest);
                parent.highest = parent.highest.max(child.highest);
            }
        }
        Self {
            ranks: subtrees.iter().map(|subtree| subtree.rank).collect(),
            subtrees,
            methods: program.selectors.values().map(|_| OnceLock::new()).collect(),
        }
    }

    pub fn ranks(&self) -> &[u32] {
        &self.ranks
    }

    pub fn subtree(&self, class: ClassId) -> Subtree {
        self.subtrees[class.0 as usize]
    }

    pub fn derives_from(&self, class: ClassId, ancestor: ClassId) -> bool {
        let subtree = self.subtree(ancestor);
        self.ranks[class.0 as usize].wrapping_sub(subtree.rank) < subtree.size
    }

    /// The class's own implementation, or else its nearest ancestor's.
    #[inline]
    pub fn method(&self, program: &Program, selector: Selector, class: ClassId) -> Option<FunctionId> {
        let runs = self.methods[selector.as_u32() as usize].get_or_init(|| self.method_runs(program, selector));
        let rank = self.ranks[class.0 as usize];
        runs[..runs.partition_point(|run| run.0 <= rank)].last()?.1
    }

    /// Each implementation serves the ranks of its class's subtree, except for the subtrees within it that have their
    /// own. Subtrees nest, so those that contain the current rank form a stack.
    #[cold]
    fn method_runs(&self, program: &Program, selector: Selector) -> Vec<MethodRun> {
        let mut targets: Vec<_> = program.selectors[selector]
            .targets
            .iter()
            .map(|&(class, function)| (self.subtree(class), function))
            .collect();
        targets.sort_by_key(|(subtree, _)| subtree.rank);
        let (mut runs, mut open) = (Vec::new(), Vec::<(u32, FunctionId)>::new());
        for next in targets.into_iter().map(Some).chain([None]) {
            while let Some((end, _)) = open.pop_if(|(end, _)| next.is_none_or(|(subtree, _)| *end <= subtree.rank)) {
                runs.push((end, open.last().map(|outer| outer.1)));
            }
            if let Some((subtree, function)) = next {
                runs.push((subtree.rank, Some(function)));
                open.push((subtree.rank + subtree.size, function));
            }
        }
        runs
    }
}

fn depth_first(program: &Program) -> Vec<ClassId> {
    let mut children = vec![Vec::new(); program.classes.iter().len()];
    let mut pending = Vec::new();
    for (id, class) in program.classes.iter() {
        class.parent.map_or(&mut pending, |parent| &mut children[parent.0 as usize]).push(id);
    }
    let mut order = Vec::with_capacity(children.len());
    while let Some(class) = pending.pop() {
        order.push(class);
        pending.append(&mut children[class.0 as usize]);
    }
    order
}

//! The names that the user gave to variables, kept for the axes of plots.
//!
//! They are a list of `Name-Variable` in a global variable that backtracking restores. A query starts the list, and a
//! clause or a directive that mentions `plot` adds its own when it runs.

use crate::prolog::engine::{Builtin, Machine};
use crate::prolog::syntax::Variable;
use crate::prolog::term::{Cell, View, atoms};

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::det("$name_variables", "+Pairs", "Plots may use the names in these Name-Variable pairs.", |m, a| { m.add_names(a[0]); Ok(true) }),
];

const GLOBAL: &str = "$variable_names";
/// A loop of plots keeps only this many lists of names, beside the first.
const MAX_LISTS: usize = 16;
/// A larger goal is data, and is not searched for a plot.
const MAX_GOAL_SIZE: usize = 1 << 14;

impl Machine {
    fn name_pairs(&mut self, variables: &[Variable]) -> Cell {
        let pair = |variable: &Variable| self.heap.compound(atoms::MINUS, &[variable.name.into(), variable.cell]);
        let pairs: Vec<Cell> = variables.iter().map(pair).collect();
        self.heap.list(pairs)
    }

    fn name_lists(&self) -> Vec<Cell> {
        let lists = self.heap.atoms.find(GLOBAL).and_then(|name| self.global(name));
        lists.and_then(|lists| self.heap.list_to_vec(lists).ok()).unwrap_or_default()
    }

    fn add_names(&mut self, pairs: Cell) {
        let mut lists = self.name_lists();
        if lists.len() > MAX_LISTS {
            lists.remove(1);
        }
        let name = self.heap.intern(GLOBAL);
        let address = self.global_address(name);
        let lists = self.heap.list(lists.into_iter().chain([pairs]));
        self.assign(address, lists);
    }

    /// Remembers the names of a query that is about to run.
    pub fn name_query_variables(&mut self, variables: &[Variable]) {
        if !variables.is_empty() {
            let pairs = self.name_pairs(variables);
            self.add_names(pairs);
        }
    }

    /// A clause body or a directive, made to remember its names first if it mentions `plot`.
    pub fn with_names(&mut self, goal: Cell, variables: &[Variable]) -> Cell {
        let mut pending = vec![goal];
        for _ in 0..MAX_GOAL_SIZE {
            let Some(term) = pending.pop().filter(|_| !variables.is_empty()) else { break };
            let View::Compound(name, args) = self.heap.view(term) else { continue };
            if args.len() <= 3 && self.heap.name(name) == "plot" {
                let pairs = self.name_pairs(variables);
                let naming = self.heap.term("$name_variables", &[pairs]);
                return self.heap.compound(atoms::COMMA, &[naming, goal]);
            }
            pending.extend(args.iter().rev());
        }
        goal
    }

    /// The name of a variable that now stands for this dereferenced term. The query's go first.
    pub fn name_of(&self, term: Cell) -> Option<String> {
        let pairs = self.name_lists().into_iter().flat_map(|list| self.heap.list_to_vec(list).unwrap_or_default());
        let mut pairs = pairs.filter_map(|pair| self.heap.unpack(pair, atoms::MINUS));
        let [name, _] = pairs.find(|&[_, value]| self.heap.deref(value) == term)?;
        Some(self.heap.name(self.heap.deref(name).as_atom()?).trim_start_matches('_').to_owned())
    }
}

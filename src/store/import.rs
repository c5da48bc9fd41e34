//! A [`Problem`] posted to a store, for the searches that work on one.
//!
//! Formulas go through a [`Draft`], as those of a Prolog program do, and global constraints get their propagators. So
//! the store prunes, and a labelling orders its answers, just as if the problem had been written in Prolog.
//!
//! A graph folds `sqrt(2)` into an enclosure, which a store cannot hold as a number, so the expression is posted in
//! its place. A constant that is only known to lie in an interval becomes a variable. That keeps every solution, and
//! the store records a doubt.

use std::rc::Rc;

use ahash::AHashMap;

use super::{Cumulative, Effort, Kind, Outcome, Rows, Sort, Store, Table, VarId};
use crate::interval::Interval;
use crate::model::{Draft, Formula, Global, Graph, Node, NodeId, Operand, Problem};

impl Store {
    /// Posts all but the objective of a problem, and propagates. Gives the variable for each of the problem's.
    pub fn import(&mut self, problem: &Problem) -> Outcome<Vec<VarId>> {
        let mut vars = Vec::with_capacity(problem.variables.len());
        for variable in &problem.variables {
            let sort = if variable.integer { Sort::Integer } else { Sort::Real };
            let var = self.new_variable(sort);
            self.declare(var, sort, &variable.stated().into())?;
            vars.push(var);
        }
        if !problem.doubts.is_empty() {
            self.note_close_comparison();
        }
        let mut importer = Importer {
            store: self,
            graph: &problem.graph,
            origins: problem.graph.origins(),
            vars,
            stand_ins: AHashMap::new(),
            draft: Draft::default(),
            kept: AHashMap::new(),
            folded: AHashMap::new(),
        };
        problem.formulas.iter().try_for_each(|formula| importer.post(formula))?;
        problem.globals.iter().try_for_each(|global| importer.post_global(global))?;
        importer.store.settle()?;
        importer.vars.truncate(problem.variables.len());
        Ok(importer.vars)
    }
}

struct Importer<'a> {
    store: &'a mut Store,
    graph: &'a Graph,
    origins: AHashMap<NodeId, Node>,
    /// The problem's variables, and then those that stand for constants.
    vars: Vec<VarId>,
    /// The places of the latter.
    stand_ins: AHashMap<NodeId, usize>,
    draft: Draft,
    /// The draft's number for each expression that it already holds.
    kept: AHashMap<NodeId, usize>,
    /// The expressions that it folded to numbers, since their variables have values.
    folded: AHashMap<NodeId, Operand>,
}

impl Importer<'_> {
    fn post(&mut self, formula: &Formula) -> Outcome {
        self.store.interrupt.check()?;
        self.draft.clear();
        self.kept = AHashMap::new();
        self.push_formula(formula)?;
        self.store.post(&mut self.draft, &self.vars)?;
        self.store.propagate()
    }

    fn push_formula(&mut self, formula: &Formula) -> Outcome {
        match formula {
            &Formula::Compare(relation, left, right) => {
                self.push_expression(left)?;
                self.push_expression(right)?;
                self.draft.compare(relation);
            }
            Formula::And(parts) => {
                parts.iter().try_for_each(|part| self.push_formula(part))?;
                self.draft.and(parts.len());
            }
            Formula::Or(parts) => {
                parts.iter().try_for_each(|part| self.push_formula(part))?;
                self.draft.or(parts.len());
            }
        }
        Ok(())
    }

    /// Visits each shared part once, and uses no recursion.
    fn push_expression(&mut self, top: NodeId) -> Outcome {
        let mut pending = vec![(top, false)];
        while let Some((id, has_operands)) = pending.pop() {
            if let Some(&number) = self.kept.get(&id) {
                self.draft.recall(number);
                continue;
            }
            if let Some(value) = self.folded.get(&id) {
                self.draft.operand(value.clone());
                continue;
            }
            if let Some(enclosure) = self.graph.as_named(id) {
                if enclosure == Interval::E {
                    self.draft.e()
                } else {
                    self.draft.pi()
                }
                continue;
            }
            let node = self.origins.get(&id).copied().unwrap_or_else(|| self.graph.node(id));
            match (node, has_operands) {
                (Node::Var(_) | Node::Const(_), _) => {
                    let operand = self.operand(id)?;
                    self.draft.operand(operand);
                }
                (Node::Unary(_, x), false) => pending.extend([(id, true), (x, false)]),
                (Node::Binary(_, x, y), false) => pending.extend([(id, true), (y, false), (x, false)]),
                (Node::Unary(function, _), true) => self.draft.unary(function),
                (Node::Binary(function, ..), true) => self.draft.binary(function),
            }
            match self.draft.last_operand() {
                _ if !has_operands => {}
                Some(value) => _ = self.folded.insert(id, value.clone()),
                None => {
                    self.draft.keep();
                    self.kept.insert(id, self.kept.len());
                }
            }
        }
        Ok(())
    }

    /// A variable or a constant. As in Prolog, a variable that has its value is that number.
    fn operand(&mut self, id: NodeId) -> Outcome<Operand> {
        if let Node::Var(index) = self.graph.node(id) {
            return Ok(self.store.value(self.vars[index]).map_or(Operand::Unknown(index), Operand::Value));
        }
        if let Some(value) = self.graph.as_rational(id) {
            return Ok(Operand::Value(value.clone()));
        }
        if let Some(&place) = self.stand_ins.get(&id) {
            return Ok(Operand::Unknown(place));
        }
        let var = self.store.new_variable(Sort::Real);
        // One that has no value stays free, since it falsifies only the comparisons that hold it.
        if let Some(constant) = self.graph.as_constant(id).filter(|constant| !constant.enclosure.is_empty()) {
            self.store.narrow(var, constant.enclosure)?;
        }
        self.store.note_close_comparison();
        self.stand_ins.insert(id, self.vars.len());
        self.vars.push(var);
        Ok(Operand::Unknown(self.vars.len() - 1))
    }

    fn post_global(&mut self, global: &Global) -> Outcome {
        let variable = |id| match self.operand(id)? {
            Operand::Unknown(place) => Ok(self.vars[place]),
            Operand::Value(value) => Ok(self.store.constant(&value, Sort::Real)),
        };
        let args: Vec<VarId> = global.args().into_iter().map(variable).collect::<Outcome<_>>()?;
        match global {
            Global::AllDifferent(_) => self.store.all_different(&args, Effort::Thrifty),
            Global::Table { columns, rows } => {
                let columns = columns.iter().map(|column| (column.entries.clone(), column.cells.clone())).collect();
                self.store.attach(Kind::Custom(Rc::new(Table::new(Rc::new(Rows::new(columns, *rows))))), &args);
            }
            &Global::Cumulative { limit, .. } => {
                args.iter().try_for_each(|&var| self.store.require_sort(var, Sort::Integer))?;
                self.store.attach(Kind::Custom(Rc::new(Cumulative { limit })), &args);
            }
        }
        self.store.propagate()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::domain::Rational;
    use crate::interval::{Binary, Unary};
    use crate::model::{Relation, Variable};

    fn integer(problem: &mut Problem, lo: f64, hi: f64) -> NodeId {
        problem.add_variable(Variable::new(Interval::closed(lo, hi).into(), true))
    }

    #[test]
    fn shared_and_deep_expressions_are_posted_once() {
        let mut problem = Problem::default();
        let (x, three) = (integer(&mut problem, 0.0, 9.0), problem.graph.rational(3.into()));
        let tower = (0..20_000).fold(x, |below, _| problem.graph.binary(Binary::Max, below, below));
        problem.require(Formula::Compare(Relation::Less, tower, three));
        let mut store = Store::default();
        let vars = store.import(&problem).unwrap();
        assert_eq!(store.hull(vars[0]), Interval::closed(0.0, 2.0));
    }

    #[test]
    fn only_a_constant_of_unknown_origin_raises_a_doubt() {
        let mut problem = Problem::default();
        let (x, pi) = (integer(&mut problem, 0.0, 9.0), problem.graph.named_constant(Interval::PI));
        let root = problem.graph.unary(Unary::Sqrt, pi);
        let vague = problem.graph.enclosed(Interval::closed(0.5, 0.75));
        for (bound, has_doubts) in [(root, false), (vague, true)] {
            problem.formulas = vec![Formula::Compare(Relation::Greater, x, bound)];
            let mut store = Store::default();
            let vars = store.import(&problem).unwrap();
            assert_eq!(
                (store.hull(vars[0]).lo(), store.has_doubts()),
                (if has_doubts { 1.0 } else { 2.0 }, has_doubts)
            );
        }
    }

    #[test]
    fn a_global_constraint_comes_back_whole() {
        let mut problem = Problem::default();
        let starts = [integer(&mut problem, 0.0, 1.0), integer(&mut problem, 0.0, 9.0)];
        let [three, one] = [3.into(), Rational::ONE].map(|value| problem.graph.rational(value));
        problem.globals.push(Global::Cumulative { tasks: starts.map(|start| [start, three, one]).into(), limit: 1 });
        let mut store = Store::default();
        let vars = store.import(&problem).unwrap();
        assert_eq!(store.hull(vars[1]).lo(), 3.0);
        assert!(matches!(store.export(&vars).problem.globals[..], [Global::Cumulative { limit: 1, .. }]));
    }
}

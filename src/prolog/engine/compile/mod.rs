//! The clause compiler.
//!
//! A clause is compiled when it is first called. `equations` rewrites the equations of the `echidna` dialect, `lower`
//! turns the term into the [`tree`] of goals, and the generator walks that tree once, placing variables in registers
//! as it goes. These passes recurse, so a clause past their limits is not compiled but interpreted.

mod arithmetic;
mod equations;
mod generator;
mod goals;
mod lower;
mod terms;
mod tree;

use std::rc::Rc;

use super::code::{Code, Instr, Ptr};
use super::{Clause, Error, Machine, PredicateId};
use crate::prolog::term::atoms;

impl Machine {
    /// The code of one of the predicate's clauses.
    #[inline]
    pub(super) fn clause_code(&mut self, predicate: PredicateId, clause: &Clause) -> Result<Rc<Code>, Error> {
        let known = clause.code.take();
        clause.code.set(known.clone());
        known.map_or_else(|| self.compile(predicate, clause), Ok)
    }

    fn compile(&mut self, predicate: PredicateId, clause: &Clause) -> Result<Rc<Code>, Error> {
        let (head, mut body) = clause.instantiate(&mut self.heap);
        if clause.source().is_some() {
            body = self.expand_equations(body, clause.context)?;
        }
        let traced = self.tracing && !self.is_library(clause.context.module());
        let tree = if traced { None } else { lower::lower(self, head, body, clause.context) };
        let mut code = match tree.and_then(|tree| generator::generate(&tree, &self.evaluator)) {
            Some((code, registers)) => {
                self.registers_used = self.registers_used.max(registers);
                code
            }
            None => {
                let whole = self.heap.compound(atoms::NECK, &[head, body]);
                let image = Rc::new(self.heap.record(whole));
                let instructions = Box::new([Instr::Interpret { context: clause.context, image: Ptr::new(&*image) }]);
                Code { instructions, images: vec![image], ..Code::default() }
            }
        };
        code.clause = Some((predicate, clause.source()));
        let code = self.code.add(code);
        clause.code.set(Some(code.clone()));
        Ok(code)
    }
}

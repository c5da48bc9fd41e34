//! Entering predicates whose clauses are found at run time, and those that something wraps.

use crate::prolog::engine::code::{Pc, routines};
use crate::prolog::engine::database::Shape;
use crate::prolog::engine::stacks::{Watched, Watcher, level_cell};
use crate::prolog::engine::{Clause, Context, Declaration, Dialect, Error, Machine, MetaArgument, PredicateId};
use crate::prolog::term::{Cell, Record, atoms};

impl Machine {
    /// A fresh instance of a record, which may be large.
    #[inline(never)]
    pub(super) fn instantiate(&mut self, record: &Record) -> Cell {
        let term = self.heap.instantiate(record);
        self.notice_growth();
        term
    }

    #[inline(never)]
    pub(super) fn enter_wrapped(&mut self, predicate: PredicateId) -> Result<Pc, Error> {
        if let Some((arguments, dialect)) = self.database[predicate].meta.clone() {
            for (index, _) in arguments.iter().enumerate().filter(|(_, argument)| **argument != MetaArgument::Plain) {
                self.stack[index] = self.qualify_for(self.stack[index], self.context, dialect);
            }
        }
        if self.database[predicate].recorded {
            self.record_call(predicate);
        }
        if !self.is_declared(predicate, Declaration::Tabled) {
            return self.body(predicate);
        }
        let (module, functor) = self.predicate_name(predicate);
        let goal = self.called_goal(functor);
        let goal = self.qualify(goal, Context::new(module, Dialect::Prolog));
        let tabled = self.heap.compound(atoms::TABLED, &[goal]);
        self.set_arguments(&[tabled, Context::SYSTEM.to_cell()]);
        Ok(routines::execute_goal())
    }

    #[inline(never)]
    pub(super) fn enter_dynamic(&mut self, predicate: PredicateId) -> Result<Pc, Error> {
        let Some(mut cursor) = self.called_clauses(predicate) else { return Ok(routines::fail()) };
        let Some(clause) = cursor.next() else { return Ok(routines::fail()) };
        let arity = self.database[predicate].functor.arity();
        if !cursor.is_done() {
            self.push_choice(routines::redo_dynamic(), arity);
            self.watch(Watched::Clauses(cursor, predicate));
        }
        self.enter_clause(predicate, &clause, arity)
    }

    #[inline(never)]
    pub(super) fn redo_dynamic(&mut self) -> Result<Pc, Error> {
        self.count_redo()?;
        let Some(Watcher { state: Watched::Clauses(cursor, predicate), level }) = self.watchers.last_mut() else {
            unreachable!("the choice point has its cursor")
        };
        let (predicate, clause) = (*predicate, cursor.next().expect("a cursor that is done has no choice point"));
        let arity = self.choices[*level].saved;
        self.barrier = *level;
        if cursor.is_done() {
            self.pop_watched();
        }
        self.enter_clause(predicate, &clause, arity)
    }

    /// Runs a clause on the arguments in the registers. A fact is not worth compiling.
    #[inline]
    fn enter_clause(&mut self, predicate: PredicateId, clause: &Clause, arity: usize) -> Result<Pc, Error> {
        let matched = match clause.shape {
            Shape::Rule => return Ok(self.clause_code(predicate, clause)?.entry()),
            Shape::FlatFact => {
                let constants = clause.record.cells().iter().skip(clause.arguments_at());
                constants.enumerate().all(|(index, &constant)| self.unify_constant(self.stack_at(index), constant))
            }
            Shape::Fact => {
                let head = self.instantiate(&clause.record);
                self.unify_arguments(head, arity)
            }
        };
        Ok(self.proceed_if(matched))
    }

    fn unify_arguments(&mut self, head: Cell, arity: usize) -> bool {
        (0..arity).all(|index| self.unify(self.stack[index], self.heap_at(head.address() + 1 + index)))
    }

    /// Runs `Head :- Body` without compiling it.
    #[inline(never)]
    pub(super) fn interpret(&mut self, clause: &Record, context: Context) -> Pc {
        let clause = self.instantiate(clause);
        let (head, body) = (self.heap.arg(clause, 0), self.heap.arg(clause, 1));
        if !self.unify_arguments(head, self.heap.args(head).len()) {
            return routines::fail();
        }
        self.set_arguments(&[body, context.to_cell(), level_cell(self.barrier)]);
        routines::execute_body()
    }
}

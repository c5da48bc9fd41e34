//! Choosing among the clauses of a static predicate: a decision tree that grows as calls explore it.
//!
//! Each node asks one question of the arguments, and leaves fewer clauses for each answer. A leaf tries what is left
//! in order, and makes no choice point if that is one clause, or if each before the last is guarded.

use std::cell::{Cell as Mutable, RefCell};
use std::cmp::Ordering;
use std::rc::Rc;

use super::clause::key_in;
use super::{Clause, PredicateId, Shape};
use crate::prolog::engine::code::{Accept, Code, Instr, Pc, Ptr, routines};
use crate::prolog::engine::{Error, Machine};
use crate::prolog::term::{Cell, Functor, atoms};

/// A side of a comparison that a switch can make before any clause runs.
#[derive(Clone, Copy, PartialEq)]
enum Operand {
    Int(i64),
    Argument(usize),
    /// An argument of an argument that has this functor.
    Inside(usize, Functor, usize),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Question(Asks);

#[derive(Clone, Copy, PartialEq)]
enum Asks {
    /// What is this argument's key?
    Key(usize),
    /// How do these small integers compare?
    Order(Operand, Operand),
}

type Case = (Cell, Mutable<Pc>);

/// No key is a variable.
const VACANT: Cell = Cell::from_bits(0);

/// One node of the tree.
pub struct Switch {
    /// The first two keys, and a hash table of the rest, whose vacant places lead where an unknown key does.
    quick: [Case; 2],
    table: Box<[Case]>,
    /// Where to go when the question has no answer yet.
    undecided: Mutable<Pc>,
    /// This node's question comes last.
    asked: Vec<Question>,
    predicate: PredicateId,
    candidates: Vec<Rc<Clause>>,
    branches: RefCell<Vec<Rc<Code>>>,
}

impl Switch {
    #[inline(always)]
    fn case(&self, key: Cell) -> &Case {
        if key == self.quick[0].0 {
            &self.quick[0]
        } else if key == self.quick[1].0 {
            &self.quick[1]
        } else {
            &self.table[place(&self.table, key)]
        }
    }

    /// Where to go for a key.
    #[inline(always)]
    pub fn target(&self, key: Option<Cell>) -> Pc {
        key.map_or(&self.undecided, |key| &self.case(key).1).get()
    }

    fn question(&self) -> Asks {
        self.asked[self.asked.len() - 1].0
    }
}

/// Where a key is or would be, in a table whose size is a power of two and that is never full.
#[inline(always)]
fn place(table: &[Case], key: Cell) -> usize {
    let mut index = ((key.bits() ^ key.bits() >> 29).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 40) as usize;
    loop {
        index &= table.len() - 1;
        if table[index].0 == key || table[index].0 == VACANT {
            return index;
        }
        index += 1;
    }
}

impl Clause {
    /// The arguments of the record's subterm, if it has this functor.
    fn unpack(&self, term: Cell, functor: Functor) -> Option<&[Cell]> {
        let cells = self.record.cells();
        (term.is_compound() && cells[term.address()] == functor.header())
            .then(|| &cells[term.address() + 1..][..functor.arity()])
    }

    /// What the head has in the operand's place.
    fn at(&self, operand: Operand) -> Option<Cell> {
        let argument = |index: usize| self.record.cells()[self.arguments_at() + index];
        match operand {
            Operand::Int(value) => Some(Cell::int(value)),
            Operand::Argument(index) => Some(argument(index)),
            Operand::Inside(index, functor, inner) => Some(self.unpack(argument(index), functor)?[inner]),
        }
    }

    /// The comparison that the body starts with, and its sides.
    fn first_test(&self) -> Option<(Accept, Cell, Cell)> {
        let cells = self.record.cells();
        let body = *cells.get(3).filter(|_| self.shape == Shape::Rule)?;
        let goal = self.unpack(body, Functor::new(atoms::COMMA, 2)).map_or(body, |parts| parts[0]);
        let name = goal.is_compound().then(|| cells[goal.address()].as_functor().name())?;
        let sides = self.unpack(goal, Functor::new(name, 2))?;
        Some((Accept::arithmetic(name)?, sides[0], sides[1]))
    }

    /// The question that decides the comparison which the body starts with.
    fn order_question(&self, arity: usize) -> Option<Asks> {
        let cells = self.record.cells();
        let inside = |index: usize| {
            let term = cells[self.arguments_at() + index];
            let functor = term.is_compound().then(|| cells[term.address()].as_functor());
            functor
                .into_iter()
                .flat_map(move |functor| (0..functor.arity()).map(move |inner| Operand::Inside(index, functor, inner)))
        };
        let operand = |side: Cell| match side.as_int() {
            Some(value) => Some(Operand::Int(value)),
            None => (0..arity)
                .map(Operand::Argument)
                .chain((0..arity).flat_map(inside))
                .find(|&place| side.is_var() && self.at(place) == Some(side)),
        };
        let (_, left, right) = self.first_test()?;
        Some(Asks::Order(operand(left)?, operand(right)?))
    }

    /// Whether the clause may succeed when the question has this answer.
    fn admits(&self, question: Asks, answer: Cell) -> bool {
        let (left, right) = match question {
            Asks::Key(argument) => return self.key(argument).is_none_or(|key| key == answer),
            Asks::Order(left, right) => (left, right),
        };
        let (Some(own_left), Some(own_right)) = (self.at(left), self.at(right)) else { return true };
        let order = answer.as_int().map_or(Ordering::Equal, |sign| sign.cmp(&0));
        match (own_left.as_int().zip(own_right.as_int()), self.first_test()) {
            (Some((left, right)), _) => left.cmp(&right) == order,
            (_, Some((accept, left, right))) if (left, right) == (own_left, own_right) => accept.passes(order),
            (_, Some((accept, left, right))) if (right, left) == (own_left, own_right) => {
                accept.reversed().passes(order)
            }
            _ => true,
        }
    }
}

impl Machine {
    /// Where a switch on keys leads for a term.
    #[inline(always)]
    pub(in crate::prolog::engine) fn choose(&self, switch: &Switch, mut term: Cell) -> Pc {
        loop {
            if term.is_compound() {
                return switch.target(Some(self.heap_at(term.address())));
            } else if !term.is_pointer() {
                return switch.target(Some(term));
            } else if !term.is_var() {
                return switch.target(self.key_of(term));
            }
            let value = self.heap_at(term.address());
            if std::mem::replace(&mut term, value) == value {
                return switch.target(None);
            }
        }
    }

    #[inline]
    fn key_of(&self, term: Cell) -> Option<Cell> {
        if term.is_compound() {
            Some(self.heap_at(term.address()))
        } else if term.is_pointer() {
            key_in(&self.heap.cells, term)
        } else {
            Some(term)
        }
    }

    /// The answer to a switch's question for the arguments in the registers.
    #[inline]
    pub(in crate::prolog::engine) fn answer(&self, switch: &Switch) -> Option<Cell> {
        self.ask(switch.question())
    }

    #[inline]
    fn ask(&self, question: Asks) -> Option<Cell> {
        let argument = |index: usize| self.follow(self.stack_at(index));
        let value = |operand| match operand {
            Operand::Int(value) => Some(value),
            Operand::Argument(index) => argument(index).as_int(),
            Operand::Inside(index, functor, inner) => {
                let term = argument(index);
                let fits = term.is_compound() && self.heap_at(term.address()) == functor.header();
                fits.then(|| self.follow(self.heap_at(term.address() + 1 + inner)))?.as_int()
            }
        };
        match question {
            Asks::Key(index) => self.key_of(argument(index)),
            Asks::Order(left, right) => Some(Cell::int(value(left)?.cmp(&value(right)?) as i64)),
        }
    }

    /// Builds the case of a switch that the present call takes.
    #[cold]
    pub(in crate::prolog::engine) fn grow_branch(&mut self, pc: Pc, switch: &Switch) -> Result<Pc, Error> {
        // Compiling may load a library, and so unlink the switch and collect code.
        let _running = self.code.find(pc.address()).cloned();
        let answer = self.answer(switch);
        let admitted = |clause: &&Rc<Clause>| answer.is_none_or(|answer| clause.admits(switch.question(), answer));
        let code = self.selection(
            switch.predicate,
            switch.candidates.iter().filter(admitted).cloned().collect(),
            &switch.asked,
        )?;
        let target = code.as_ref().map_or(routines::fail(), |code| code.entry());
        switch.branches.borrow_mut().extend(code);
        match answer.map(|key| switch.case(key)) {
            None => switch.undecided.set(target),
            Some((VACANT, _)) => {
                switch.table.iter().filter(|case| case.0 == VACANT).for_each(|case| case.1.set(target))
            }
            Some(case) => case.1.set(target),
        }
        Ok(target)
    }

    /// Code that runs those of the candidates that may match, if there are any. The present call guides its choice.
    pub(super) fn selection(
        &mut self,
        predicate: PredicateId,
        candidates: Vec<Rc<Clause>>,
        asked: &[Question],
    ) -> Result<Option<Rc<Code>>, Error> {
        if candidates.len() < 2 {
            return candidates.first().map(|clause| self.clause_code(predicate, clause)).transpose();
        }
        // Among a few guarded clauses, failing in a guard costs no more than another switch.
        let mut shallow = candidates.len() <= 4;
        for clause in &candidates[..candidates.len() - 1] {
            shallow = shallow && self.clause_code(predicate, clause)?.guarded;
        }
        let arity = self.database[predicate].functor.arity();
        let question =
            if shallow && !asked.is_empty() { None } else { self.best_question(arity, &candidates, asked, shallow) };
        let code = match question {
            Some(question) => switch_code(predicate, candidates, [asked, &[Question(question)]].concat()),
            None => chain_code(
                arity as u16,
                candidates.iter().map(|clause| self.clause_code(predicate, clause)).collect::<Result<_, _>>()?,
            ),
        };
        Ok(Some(self.code.add(code)))
    }

    fn best_question(
        &self,
        arity: usize,
        candidates: &[Rc<Clause>],
        asked: &[Question],
        shallow: bool,
    ) -> Option<Asks> {
        let discriminates =
            |&argument: &usize| candidates.iter().any(|clause| clause.key(argument) != candidates[0].key(argument));
        let keys = (0..arity).filter(discriminates).map(Asks::Key);
        let orders = candidates.iter().filter(|_| !shallow).filter_map(|clause| clause.order_question(arity));
        let fresh = |question: &Asks| !asked.contains(&Question(*question));
        let answerable = keys.clone().chain(orders).filter(fresh).find(|&question| self.ask(question).is_some());
        // Later calls may bind what this one leaves open.
        answerable.or_else(|| keys.filter(fresh).find(|_| asked.is_empty() || candidates.len() > 3))
    }
}

fn switch_code(predicate: PredicateId, candidates: Vec<Rc<Clause>>, asked: Vec<Question>) -> Code {
    let question = asked[asked.len() - 1].0;
    let mut keys: Vec<Cell> = match question {
        Asks::Key(argument) => candidates.iter().filter_map(|clause| clause.key(argument)).collect(),
        Asks::Order(..) => [-1, 1, 0].map(Cell::int).into(),
    };
    let mut seen = ahash::AHashSet::new();
    keys.retain(|&key| seen.insert(key));
    // A recursion takes its compound case more often than its base case.
    keys.sort_by_key(|&key| key.is_atom());
    let case = |key| (key, Mutable::new(Pc::NONE));
    let quick = [0, 1].map(|index| case(keys[index.min(keys.len() - 1)]));
    let mut table: Box<[Case]> =
        (0..(3 * keys.len().saturating_sub(2)).next_power_of_two()).map(|_| case(VACANT)).collect();
    for &key in keys.iter().skip(2) {
        table[place(&table, key)].0 = key;
    }
    let switch = Rc::new(Switch {
        quick,
        table,
        undecided: Pc::NONE.into(),
        asked,
        predicate,
        candidates,
        branches: RefCell::default(),
    });
    let table = Ptr::new(&*switch);
    let ask = match question {
        Asks::Key(argument) => Instr::Switch { register: argument as u16, table },
        Asks::Order(..) => Instr::SwitchOrder { table },
    };
    let instructions: Box<[Instr]> = Box::new([ask, Instr::Branch { table }]);
    let targets = switch.quick.iter().chain(&switch.table).map(|case| &case.1).chain([&switch.undecided]);
    targets.for_each(|target| target.set(Pc::to(&instructions).next()));
    Code { instructions, owned: vec![switch], ..Code::default() }
}

/// Tries two or more clauses in order.
fn chain_code(arity: u16, callees: Vec<Rc<Code>>) -> Code {
    let (mut instructions, mut deep) = (Vec::new(), false);
    for (index, code) in callees.iter().enumerate() {
        let clause = code.entry();
        match (index + 1 == callees.len(), deep) {
            (true, true) => instructions.push(Instr::Trust { arity, clause }),
            (true, false) => instructions.push(Instr::Only { clause }),
            (false, true) => instructions.push(Instr::Retry { arity, clause }),
            (false, false) if code.guarded => instructions.extend([Instr::Guard { clause }, Instr::Unguard { arity }]),
            (false, false) => {
                instructions.push(Instr::Try { arity, clause });
                deep = true;
            }
        }
    }
    Code {
        instructions: instructions.into(),
        owned: callees.into_iter().map(|code| code as _).collect(),
        ..Code::default()
    }
}

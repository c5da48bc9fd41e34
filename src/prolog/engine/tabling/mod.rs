//! Variant tabling, by SLG resolution with local scheduling. The library file `tabling.pl` drives it.
//!
//! The first call of a variant is a generator, which runs the clauses and gathers answers. A call that meets a table
//! still being filled saves its continuation as a consumer, and fails. Tables that wait on each other form a group at
//! the top of a stack. The oldest one's generator feeds each answer to each consumer until nothing is new, and then
//! the whole group is complete.

mod continuation;

use std::collections::BTreeSet;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use ahash::AHashMap;
use continuation::Continuation;

use super::{Error, Machine, Next, Outcome, Solutions, Start};
use crate::prolog::term::{Atom, Cell, Record, Sharing, Tag};

/// What a table, an answer or a consumer costs beside its cells.
const OVERHEAD: usize = 96;

/// A table's index. It is valid until the tables are abolished.
#[derive(Clone, Copy)]
pub struct TableId(pub usize);

/// The answers so far, in order. One that a better one replaced is gone.
type Answers = Vec<Option<Rc<Record>>>;

/// A record with its hash, so that a growing table need not visit the records.
#[derive(PartialEq, Eq)]
struct Key(u64, Rc<Record>);

impl Hash for Key {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0);
    }
}

enum Table {
    /// It is at this position of the stack.
    Open(usize),
    Complete(Rc<[Rc<Record>]>),
    /// An exception ended its generator.
    Abandoned,
}

struct OpenTable {
    id: TableId,
    call: Rc<Record>,
    answers: Answers,
    /// The place of the answer for each key.
    known: AHashMap<Key, usize>,
    /// Each with the number of answers that it has had.
    consumers: Vec<(Rc<Continuation>, usize)>,
    /// The consumer that was fed last.
    turn: usize,
    /// How many pairs of a consumer and an answer have not met.
    unfed: usize,
    bytes: usize,
}

struct Generator {
    position: usize,
    /// The position of the oldest table that it has waited on.
    oldest: usize,
    /// The numbers of choice points and of bags when it started.
    level: usize,
    bags: usize,
}

#[derive(Default)]
pub(super) struct Tables {
    by_call: AHashMap<Rc<Record>, TableId>,
    all: Vec<Table>,
    stack: Vec<OpenTable>,
    generators: Vec<Generator>,
    /// The positions of the tables with an unfed consumer.
    busy: BTreeSet<usize>,
    bytes: usize,
}

impl Tables {
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn each_atom(&self, visit: &mut dyn FnMut(Atom)) {
        self.by_call.keys().for_each(|call| call.each_atom(&mut *visit));
        for table in &self.all {
            if let Table::Complete(answers) = table {
                answers.iter().for_each(|answer| answer.each_atom(&mut *visit));
            }
        }
        for table in &self.stack {
            table.answers.iter().flatten().for_each(|answer| answer.each_atom(&mut *visit));
            table.consumers.iter().for_each(|consumer| consumer.0.each_atom(visit));
        }
    }

    /// Forgets the tables whose generators started after the choice point at `index`.
    pub fn abandon(&mut self, index: usize) {
        while let Some(generator) = self.generators.pop_if(|generator| generator.level > index) {
            self.busy.split_off(&generator.position);
            for table in self.stack.drain(generator.position..) {
                self.by_call.remove(&table.call);
                self.all[table.id.0] = Table::Abandoned;
                self.bytes -= table.bytes;
            }
        }
    }

    /// Forgets every table, unless some are being filled.
    pub fn clear(&mut self) -> bool {
        if self.stack.is_empty() && !self.all.is_empty() {
            *self = Self::default();
        }
        self.all.is_empty()
    }

    fn position(&self, id: TableId) -> Option<usize> {
        if let Some(&Table::Open(position)) = self.all.get(id.0) { Some(position) } else { None }
    }

    /// Notes that an open table has grown.
    fn grow(&mut self, position: usize, unfed: usize, bytes: usize) {
        self.stack[position].unfed += unfed;
        self.stack[position].bytes += bytes + OVERHEAD;
        self.bytes += bytes + OVERHEAD;
        if unfed > 0 {
            self.busy.insert(position);
        }
    }

    /// The position of a table whose consumers the newest generator must feed.
    fn next_busy(&self) -> Option<usize> {
        let leader = self.generators.last().filter(|generator| generator.oldest >= generator.position)?;
        self.busy.last().copied().filter(|&position| position >= leader.position)
    }

    /// A consumer and the answer that it has not had.
    fn next_pair(&mut self) -> Option<(Rc<Continuation>, Rc<Record>)> {
        let position = self.next_busy()?;
        let table = &mut self.stack[position];
        while table.consumers[table.turn].1 == table.answers.len() {
            table.turn = (table.turn + 1) % table.consumers.len();
        }
        table.unfed -= 1;
        if table.unfed == 0 {
            self.busy.remove(&position);
        }
        let (consumer, fed) = &mut table.consumers[table.turn];
        *fed += 1;
        Some((consumer.clone(), table.answers[*fed - 1].clone()?))
    }
}

/// The answers of a complete table that are still to be given.
struct Reading(Rc<[Rc<Record>]>, usize);

impl Solutions for Reading {
    fn next(&mut self, machine: &mut Machine, args: &[Cell]) -> Result<Next, Error> {
        let answer = machine.heap.instantiate(&self.0[self.1]);
        self.1 += 1;
        Ok(Next::candidate(machine.unify(args[0], answer), self.1 == self.0.len()))
    }

    fn each_atom(&self, visit: &mut dyn FnMut(Atom)) {
        self.0[self.1..].iter().for_each(|answer| answer.each_atom(&mut *visit));
    }
}

impl Machine {
    /// A record that all variants of the term share, and whether it left out attributes or constraints.
    fn variant(&mut self, term: Cell) -> Result<(Record, bool), Error> {
        if !self.heap.is_tree_within(term, self.heap.cells.len().max(1 << 20)) {
            return Err(
                Error::representation("acyclic_term").because("a table cannot hold a cyclic or heavily shared term")
            );
        }
        let mut attributed = Vec::new();
        self.scratch.clear();
        self.heap.copy_out(term, &mut self.scratch, Sharing::Expand, |var, _| {
            attributed.extend((var.tag() == Tag::AttributedVar).then_some(var))
        });
        Ok((Record::from(&self.scratch[..]), attributed.into_iter().any(|var| self.is_attributed(var))))
    }

    /// The table of a call. If it is new, its generator must now run on the copy that comes with it. The copy has no
    /// constraints: they apply to the answers afterwards.
    pub fn open_table(&mut self, call: Cell) -> Result<(TableId, Option<Cell>), Error> {
        let call = self.variant(call)?.0;
        if let Some(&id) = self.tables.by_call.get(&call) {
            return Ok((id, None));
        }
        let (tables, call) = (&mut self.tables, Rc::new(call));
        let (id, position, copy) = (TableId(tables.all.len()), tables.stack.len(), self.heap.instantiate(&call));
        tables.by_call.insert(call.clone(), id);
        tables.all.push(Table::Open(position));
        tables.generators.push(Generator {
            position,
            oldest: position,
            level: self.choices.len(),
            bags: self.bags.len(),
        });
        let (bytes, (answers, known, consumers)) = (call.bytes() + OVERHEAD, Default::default());
        tables.stack.push(OpenTable { id, call, answers, known, consumers, turn: 0, unfed: 0, bytes: 0 });
        tables.grow(position, 0, bytes);
        Ok((id, Some(copy)))
    }

    fn answer_record(&mut self, answer: Cell) -> Result<Record, Error> {
        let (record, constrained) = self.variant(answer)?;
        if constrained {
            let reason = "a tabled predicate must bind its constrained variables before it succeeds";
            return Err(Error::type_error("unconstrained_answer", answer).because(reason));
        }
        Ok(record)
    }

    fn answer_key(&mut self, answer: Cell) -> Result<Key, Error> {
        let record = self.answer_record(answer)?;
        Ok(Key(self.tables.by_call.hasher().hash_one(&record), Rc::new(record)))
    }

    /// Adds the answer `key`, if it is new. With `better`, that takes the place of any answer for the key.
    pub fn add_answer(&mut self, id: TableId, key: Cell, better: Option<Cell>) -> Result<(), Error> {
        let Some(position) = self.tables.position(id) else { return Ok(()) };
        let key = self.answer_key(key)?;
        if better.is_none() && self.tables.stack[position].known.contains_key(&key) {
            return Ok(());
        }
        let answer = better.map_or(Ok(key.1.clone()), |better| self.answer_record(better).map(Rc::new))?;
        let table = &mut self.tables.stack[position];
        if let Some(replaced) = table.known.insert(key, table.answers.len()) {
            table.answers[replaced] = None;
        }
        let (unfed, bytes) = (table.consumers.len(), answer.bytes());
        table.answers.push(Some(answer));
        self.tables.grow(position, unfed, bytes);
        Ok(())
    }

    /// The answer that an open table has for a key.
    pub fn answer_for(&mut self, id: TableId, key: Cell) -> Result<Option<Cell>, Error> {
        let key = self.answer_key(key)?;
        let table = self.tables.position(id).map(|position| &self.tables.stack[position]);
        let answer = table.and_then(|table| table.answers[*table.known.get(&key)?].as_ref());
        Ok(answer.map(|answer| self.heap.instantiate(answer)))
    }

    /// Unifies the running built-in's first argument, `answer`, with each answer: now, or when the table has it.
    pub fn consume_table(&mut self, answer: Cell, id: TableId) -> Result<Start, Error> {
        let position = match self.tables.all.get(id.0) {
            Some(&Table::Open(position)) => position,
            Some(Table::Complete(answers)) if answers.len() > 1 => {
                return Ok(Start::Solutions(Box::new(Reading(answers.clone(), 0))));
            }
            Some(Table::Complete(answers)) if answers.len() == 1 => {
                let only = self.heap.instantiate(&answers[0]);
                return Ok(Start::Decided(self.unify(answer, only)));
            }
            _ => return Ok(Start::Decided(false)),
        };
        let is_gathered = self.tables.generators.last().is_none_or(|generator| generator.bags < self.bags.len());
        let Some(consumer) = self.save_continuation(answer).filter(|_| !is_gathered) else {
            let call = self.heap.instantiate(&self.tables.stack[position].call);
            let goal = self.strip_module(self.heap.arg(call, 0), self.context).0;
            let reason = "it depends on itself through a negation, findall/3 or a built-in that runs a goal";
            return Err(Error::permission("wait_for", "incomplete_table", goal).because(reason));
        };
        self.tables
            .generators
            .last_mut()
            .into_iter()
            .for_each(|generator| generator.oldest = generator.oldest.min(position));
        let table = &mut self.tables.stack[position];
        let (unfed, bytes) = (table.answers.len(), consumer.bytes());
        table.consumers.push((Rc::new(consumer), 0));
        self.tables.grow(position, unfed, bytes);
        Ok(Start::Decided(false))
    }

    /// Whether the newest generator has a consumer to feed.
    pub fn has_unfed_consumer(&self) -> bool {
        self.tables.next_busy().is_some()
    }

    /// Makes the running built-in return into a consumer, with its next answer.
    pub fn feed_consumer(&mut self) -> Outcome {
        let Some((consumer, answer)) = self.tables.next_pair() else { return Ok(false) };
        let wanted = self.restore_continuation(&consumer)?;
        let answer = self.heap.instantiate(&answer);
        Ok(self.unify(wanted, answer))
    }

    /// Ends the newest generator. Its tables are complete, unless they wait on an older one.
    pub fn close_generator(&mut self) {
        let tables = &mut self.tables;
        let Some(Generator { position, oldest, .. }) = tables.generators.pop() else { return };
        if let Some(outer) = tables.generators.last_mut().filter(|_| oldest < position) {
            outer.oldest = outer.oldest.min(oldest);
            return;
        }
        tables.busy.split_off(&position);
        for table in tables.stack.drain(position..) {
            tables.bytes -= table.consumers.iter().map(|consumer| consumer.0.bytes() + OVERHEAD).sum::<usize>();
            tables.all[table.id.0] = Table::Complete(table.answers.into_iter().flatten().collect());
        }
    }

    /// Forgets every table. Returns whether it could: not while one is being filled.
    pub fn abolish_tables(&mut self) -> bool {
        self.tables.clear()
    }
}

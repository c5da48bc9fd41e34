//! Writing terms.

use std::fmt::Write;

use ahash::AHashMap;

use super::characters::{is_alphanumeric, is_symbol, needs_quotes, push_quoted};
use super::operators::{Fixity, Operator, Operators};
use crate::prolog::term::{Atom, Cell, Heap, View, atoms};

/// The priority of an argument or a list item.
const ARGUMENT: u16 = 999;
/// The machine words of the longest number that a message spells out.
const BRIEF_WORDS: usize = 20;

/// How to write a term. The default is `write/1`.
#[derive(Clone, Copy)]
pub struct WriteOptions<'a> {
    pub quoted: bool,
    pub ignore_ops: bool,
    /// Whether lists are written as `'.'(Head,Tail)`.
    pub dotted_lists: bool,
    /// Whether `'$VAR'(1)` is written as `B`.
    pub numbervars: bool,
    /// Whether a space follows each comma.
    pub spacing: bool,
    /// Whether spaces surround each operator that binds no tighter than `=`.
    pub spaced_relations: bool,
    /// Past this depth or list length comes `...`. Zero is no limit.
    pub max_depth: u32,
    /// A term of a higher priority gets parentheses.
    pub priority: u16,
    /// Whether the term will stand beside an operator, so that an atom that is one needs parentheses.
    pub operand: bool,
    /// Text to write in place of variables, and of compound terms other than the whole.
    pub names: Option<&'a AHashMap<Cell, String>>,
    /// Whether this is for a message, where a variable with no name is `_` and a huge number is not spelled out.
    pub for_message: bool,
    /// Whether goals are shown as the user wrote them, without the marks that carry their dialect.
    pub as_written: bool,
    /// The most bytes to write. Shared subterms can make a small term's text endless in practice.
    pub max_bytes: usize,
}

impl Default for WriteOptions<'_> {
    fn default() -> Self {
        Self {
            quoted: false,
            ignore_ops: false,
            dotted_lists: false,
            numbervars: true,
            spacing: false,
            spaced_relations: false,
            max_depth: 0,
            priority: 1200,
            operand: false,
            names: None,
            for_message: false,
            as_written: false,
            max_bytes: 1 << 28,
        }
    }
}

impl WriteOptions<'_> {
    /// The options for a term in a message: quoted, and cut short if it is large.
    pub fn brief() -> Self {
        Self { max_depth: 12, max_bytes: 400, spacing: true, for_message: true, as_written: true, ..Self::quoted() }
    }

    /// The options of `writeq/1`.
    pub fn quoted() -> Self {
        Self { quoted: true, ..Self::default() }
    }
}

/// The name of the variable with this number: `A`, ..., `Z`, `A1`, and so on.
pub fn variable_name(number: usize) -> String {
    let letter = char::from(b'A' + (number % 26) as u8);
    if number < 26 { letter.into() } else { format!("{letter}{}", number / 26) }
}

/// Compound subterms that cut every cycle of the term, from left to right, apart from the cycles through `is_cut` ones.
pub fn cycle_heads(heap: &Heap, term: Cell, is_cut: impl Fn(Cell) -> bool) -> Vec<Cell> {
    #[derive(Clone, Copy, PartialEq)]
    enum State {
        Open,
        Done,
    }
    let mut heads = Vec::new();
    if !heap.deref(term).is_compound() || heap.is_acyclic(term) {
        return heads;
    }
    let mut states = AHashMap::new();
    let mut tasks = vec![(heap.deref(term), State::Open)];
    while let Some((cell, state)) = tasks.pop() {
        match (states.get(&cell), state) {
            (Some(State::Done), _) => continue,
            (Some(State::Open), State::Open) => heads.push(cell),
            (_, State::Done) => {}
            (None, State::Open) => {
                states.insert(cell, State::Open);
                tasks.push((cell, State::Done));
                let inner = heap.args_at(cell).iter().rev().map(|&arg| heap.deref(arg));
                tasks.extend(inner.filter(|&arg| arg.is_compound() && !is_cut(arg)).map(|arg| (arg, State::Open)));
                continue;
            }
        }
        states.insert(cell, State::Done);
    }
    heads
}

/// Appends the term's text, and tells whether all of it fitted in [`WriteOptions::max_bytes`].
///
/// A cyclic term is written as `@(Template, Substitutions)`.
pub fn write_term(out: &mut String, heap: &Heap, operators: &Operators, term: Cell, options: WriteOptions) -> bool {
    let term = heap.deref(term);
    let is_named = |cell| options.names.is_some_and(|names| names.contains_key(&cell));
    let heads = if options.max_depth == 0 { cycle_heads(heap, term, is_named) } else { vec![] };
    let slot = Slot { priority: options.priority, operand: options.operand, depth: 1 };
    if heads.is_empty() {
        return Writer::new(out, heap, operators, options).run(vec![Task::Whole(term, slot)]);
    }
    let mut names = options.names.cloned().unwrap_or_default();
    names.extend(heads.iter().enumerate().map(|(index, &head)| (head, format!("_S{}", index + 1))));
    let argument = Slot { priority: ARGUMENT, operand: false, depth: 1 };
    let mut tasks = vec![Task::Token("@("), Task::Term(term, argument), Task::Comma];
    for (index, &head) in heads.iter().enumerate() {
        let before = if index == 0 { Task::Token("[") } else { Task::Comma };
        tasks.extend([before, Task::Term(head, argument), Task::Token("="), Task::Whole(head, argument.operand(699))]);
    }
    tasks.push(Task::Token("])"));
    tasks.reverse();
    Writer::new(out, heap, operators, WriteOptions { names: Some(&names), ..options }).run(tasks)
}

/// Where a term stands.
#[derive(Clone, Copy)]
struct Slot {
    priority: u16,
    operand: bool,
    depth: u32,
}

impl Slot {
    fn inner(self, priority: u16) -> Slot {
        Slot { priority, operand: false, depth: self.depth.saturating_add(1) }
    }

    fn operand(self, priority: u16) -> Slot {
        Slot { operand: true, ..self.inner(priority) }
    }
}

#[derive(Clone, Copy)]
enum Task {
    Term(Cell, Slot),
    /// A term that is written out even if it has a name.
    Whole(Cell, Slot),
    /// What follows an item of a list.
    Rest(Cell, Slot),
    Infix(Atom),
    Postfix(Atom),
    Token(&'static str),
    Comma,
}

/// How a compound term is laid out around an operator.
enum Shape {
    Prefix(Operator, Cell),
    Infix(Cell, Operator, Cell),
    Postfix(Cell, Operator),
}

struct Writer<'a> {
    out: &'a mut String,
    start: usize,
    heap: &'a Heap,
    operators: &'a Operators,
    options: WriteOptions<'a>,
    tasks: Vec<Task>,
    after_prefix: bool,
}

impl<'a> Writer<'a> {
    fn new(out: &'a mut String, heap: &'a Heap, operators: &'a Operators, options: WriteOptions<'a>) -> Self {
        Self { start: out.len(), out, heap, operators, options, tasks: vec![], after_prefix: false }
    }

    fn run(mut self, tasks: Vec<Task>) -> bool {
        self.tasks = tasks;
        while let Some(task) = self.tasks.pop() {
            if self.out.len() - self.start > self.options.max_bytes {
                self.out.push_str(" ...");
                return false;
            }
            match task {
                Task::Term(term, slot) => match self.name_of(term) {
                    Some(name) => self.token(name),
                    None => self.term(term, slot),
                },
                Task::Whole(term, slot) => self.term(term, slot),
                Task::Rest(rest, slot) => self.rest_of_list(rest, slot),
                Task::Infix(name) => self.infix(name),
                Task::Postfix(name) => self.atom(name),
                Task::Token(text) => self.token(text),
                Task::Comma => self.comma(),
            }
        }
        true
    }

    fn name_of(&self, term: Cell) -> Option<&'a str> {
        self.options.names?.get(&self.heap.deref(term)).map(String::as_str)
    }

    /// Schedules tasks to run in the given order.
    fn then<const N: usize>(&mut self, tasks: [Task; N]) {
        self.tasks.extend(tasks.into_iter().rev());
    }

    /// Writes a space if a token that starts with `next` would otherwise join the one before.
    fn separate(&mut self, next: char) {
        let after_prefix = std::mem::take(&mut self.after_prefix);
        let Some(last) = self.out[self.start..].chars().next_back() else { return };
        let joins = match next {
            '(' => after_prefix,
            '\'' => last == '\'' || last.is_ascii_digit(),
            _ => is_alphanumeric(last) && is_alphanumeric(next) || is_symbol(last) && is_symbol(next),
        };
        if joins {
            self.out.push(' ');
        }
    }

    fn token(&mut self, text: &str) {
        if let Some(first) = text.chars().next() {
            self.separate(first);
            self.out.push_str(text);
        }
    }

    fn comma(&mut self) {
        self.out.push_str(if self.options.spacing { ", " } else { "," });
    }

    fn atom(&mut self, atom: Atom) {
        let name = self.heap.name(atom);
        if self.options.quoted && needs_quotes(name) {
            self.separate('\'');
            push_quoted(self.out, name, '\'');
        } else {
            self.token(name);
        }
    }

    fn infix(&mut self, name: Atom) {
        let is_relation = || self.operators.get(name, Fixity::Infix).is_some_and(|operator| operator.priority >= 700);
        match name {
            atoms::COMMA => self.comma(),
            atoms::BAR => self.out.push('|'),
            _ if self.heap.name(name).starts_with(char::is_alphabetic)
                || self.options.spaced_relations && is_relation() =>
            {
                self.out.push(' ');
                self.atom(name);
                self.out.push(' ');
            }
            _ => self.atom(name),
        }
    }

    fn too_deep(&self, slot: Slot) -> bool {
        self.options.max_depth != 0 && slot.depth > self.options.max_depth
    }

    fn term(&mut self, term: Cell, slot: Slot) {
        match self.heap.view(term) {
            _ if self.too_deep(slot) => self.token("..."),
            View::Var(var) => match self.name_of(var) {
                Some(name) => self.token(name),
                None if self.options.for_message => self.token("_"),
                None => self.token(&format!("_G{}", var.address())),
            },
            View::Atom(atom) if slot.operand && self.operators.is_operator(atom) => {
                self.open();
                self.atom(atom);
            }
            View::Atom(atom) => self.atom(atom),
            View::Int(value) => {
                self.separate(if value < 0 { '-' } else { '0' });
                let _ = write!(self.out, "{value}");
            }
            View::Compound(name, args) => self.compound(name, args, slot),
            // Finding the digits of a huge number is slow, and a message would drop them.
            View::Big(big) if self.options.for_message && self.heap.cells[big.address()].raw_words() > BRIEF_WORDS => {
                self.token("<a huge number>");
            }
            View::Float(_) | View::Big(_) => {
                self.token(&self.heap.as_number(term).map(|number| number.to_string()).unwrap_or_default());
            }
        }
    }

    /// Opens a parenthesis that closes after whatever is scheduled next.
    fn open(&mut self) {
        self.token("(");
        self.tasks.push(Task::Token(")"));
    }

    fn compound(&mut self, name: Atom, args: &[Cell], slot: Slot) {
        let item = slot.inner(ARGUMENT);
        let intervals = self.operators.has_reals() && !self.options.ignore_ops;
        match (name, args) {
            (atoms::DOT, &[head, tail]) if !self.options.dotted_lists => {
                self.then([Task::Token("["), Task::Term(head, item), Task::Rest(tail, item)]);
            }
            (atoms::CURLY, &[inside]) if !self.options.dotted_lists => {
                self.then([Task::Token("{"), Task::Term(inside, slot.inner(1200)), Task::Token("}")]);
            }
            (atoms::CLOSED_OPEN | atoms::OPEN_CLOSED, &[low, high]) if intervals => {
                let [open, close] = if name == atoms::CLOSED_OPEN { ["[", ")"] } else { ["(", "]"] }.map(Task::Token);
                let end = slot.operand(ARGUMENT);
                self.then([open, Task::Term(low, end), Task::Comma, Task::Term(high, end), close]);
            }
            (atoms::EQUATE, &[left, right, _]) if self.options.as_written => {
                self.compound(atoms::EQUALS, &[left, right], slot)
            }
            (atoms::COLON, &[module, goal]) if self.options.as_written && self.is_marked_user(module) => {
                self.tasks.push(Task::Term(goal, Slot { depth: item.depth, ..slot }));
            }
            (atoms::DOLLAR_VAR, &[number]) if self.options.numbervars && self.numbered_variable(number) => {}
            _ => match self.shape(name, args) {
                Some(shape) => self.operation(name, shape, slot),
                None => {
                    self.atom(name);
                    self.out.push('(');
                    self.tasks.push(Task::Token(")"));
                    self.tasks.extend(args.iter().rev().flat_map(|&arg| [Task::Term(arg, item), Task::Comma]));
                    self.tasks.pop();
                }
            },
        }
    }

    /// Whether the term is a name such as `'user (echidna)'`.
    fn is_marked_user(&self, module: Cell) -> bool {
        self.heap.deref(module).as_atom().is_some_and(|name| self.heap.name(name).starts_with("user ("))
    }

    fn numbered_variable(&mut self, number: Cell) -> bool {
        let number = self.heap.deref(number).as_int().and_then(|number| usize::try_from(number).ok());
        number.map(|number| self.token(&variable_name(number))).is_some()
    }

    fn rest_of_list(&mut self, rest: Cell, slot: Slot) {
        let next = slot.inner(ARGUMENT);
        match self.heap.unpack(rest, atoms::DOT).filter(|_| self.name_of(rest).is_none()) {
            Some(_) if self.too_deep(next) => self.out.push_str("|...]"),
            Some([head, tail]) => self.then([Task::Comma, Task::Term(head, next), Task::Rest(tail, next)]),
            None if self.heap.deref(rest) == Cell::NIL => self.out.push(']'),
            None => self.then([Task::Token("|"), Task::Term(rest, slot), Task::Token("]")]),
        }
    }

    fn shape(&self, name: Atom, args: &[Cell]) -> Option<Shape> {
        match *args {
            _ if self.options.ignore_ops => None,
            [left, right] => Some(Shape::Infix(left, self.operators.get(name, Fixity::Infix)?, right)),
            [operand] => match self.operators.all(name) {
                [_, _, Some(postfix)] => Some(Shape::Postfix(operand, postfix)),
                [prefix, ..] => Some(Shape::Prefix(prefix?, operand)),
            },
            _ => None,
        }
    }

    fn shape_of(&self, term: Cell) -> Option<Shape> {
        let View::Compound(name, args) = self.heap.view(term) else { return None };
        self.shape(name, args).filter(|_| self.name_of(term).is_none())
    }

    fn operation(&mut self, name: Atom, shape: Shape, slot: Slot) {
        let (Shape::Prefix(operator, _) | Shape::Infix(_, operator, _) | Shape::Postfix(_, operator)) = shape;
        if operator.priority > slot.priority {
            self.open();
        }
        let (left_slot, right_slot) = (slot.operand(operator.left()), slot.operand(operator.right()));
        match shape {
            Shape::Infix(left, _, right) => {
                self.then([Task::Infix(name), Task::Term(right, right_slot)]);
                self.left_operand(left, operator, left_slot);
            }
            Shape::Postfix(left, _) => {
                self.tasks.push(Task::Postfix(name));
                self.left_operand(left, operator, left_slot);
            }
            Shape::Prefix(_, operand) => {
                self.atom(name);
                self.after_prefix = true;
                if name == atoms::MINUS && self.starts_with_digit(operand, right_slot) {
                    self.open();
                }
                self.tasks.push(Task::Term(operand, right_slot));
            }
        }
    }

    /// An operand whose own right operand could take in the operator after it needs parentheses at any priority.
    fn left_operand(&mut self, left: Cell, operator: Operator, slot: Slot) {
        let absorbs = match self.shape_of(left) {
            Some(Shape::Prefix(inner, _) | Shape::Infix(_, inner, _)) => inner.right() >= operator.priority,
            _ => false,
        };
        self.tasks.push(Task::Term(left, if absorbs { Slot { priority: 0, ..slot } } else { slot }));
    }

    /// Whether a minus sign before the term would read as part of a number.
    fn starts_with_digit(&self, mut term: Cell, mut slot: Slot) -> bool {
        while let Some(Shape::Infix(left, operator, _) | Shape::Postfix(left, operator)) = self.shape_of(term)
            && operator.priority <= slot.priority
            && !self.too_deep(slot)
        {
            (term, slot) = (left, slot.operand(operator.left()));
        }
        self.heap.as_number(term).is_some_and(|number| !(number.to_f64().is_sign_negative()))
    }
}

//! Folding tokens into a term, by precedence climbing on an explicit stack.

use ahash::AHashMap;

use super::error::{Problem, SyntaxError};
use super::lexer::{Kind, Token};
use super::literal::negated;
use super::operators::{Fixity, Operator};
use super::reader::{Clause, Syntax, Variable};
use crate::prolog::term::{Atom, Cell, Heap, atoms};

/// The priority of an operator that stands as an atom: under ISO it can be no operand.
const BARE_OPERATOR: u16 = 1201;

/// What may be read at some place.
#[derive(Clone, Copy)]
struct Place {
    max: u16,
    /// Whether a comma or a bar ends the term, whatever its priority.
    in_list: bool,
}

const WHOLE: Place = Place { max: BARE_OPERATOR, in_list: false };

/// A term that waits for the one being read. An index is where its earlier parts start in [`Parser::parts`].
#[derive(Clone, Copy)]
enum Waiting {
    Prefix(Atom, u16),
    Infix(Cell, Atom, u16),
    Arguments(Atom, usize),
    Items(usize),
    Tail(usize),
    Parentheses,
    Braces,
}

#[derive(Default)]
pub struct Parser {
    waiting: Vec<(Waiting, Place)>,
    parts: Vec<Cell>,
}

/// A finished term and its priority, or nothing when another must be read first.
type Step = Result<Option<(Cell, u16)>, SyntaxError>;

struct Run<'a> {
    stacks: &'a mut Parser,
    heap: &'a mut Heap,
    syntax: &'a Syntax<'a>,
    /// What is left, up to and with the full stop.
    tokens: &'a [Token],
    place: Place,
    variables: Vec<Variable>,
    by_name: Option<AHashMap<Atom, usize>>,
}

impl Parser {
    /// Parses tokens whose last one, and no other, is the full stop.
    pub fn parse(&mut self, heap: &mut Heap, syntax: &Syntax, tokens: &[Token]) -> Result<Clause, SyntaxError> {
        self.waiting.clear();
        self.parts.clear();
        let mut run = Run { stacks: self, heap, syntax, tokens, place: WHOLE, variables: vec![], by_name: None };
        let term = run.term()?;
        Ok(Clause { term, variables: run.variables, offset: tokens[0].offset })
    }
}

impl Run<'_> {
    fn term(&mut self) -> Result<Cell, SyntaxError> {
        loop {
            let mut finished = self.primary()?;
            while let Some((term, priority)) = finished {
                finished = if let Some((name, operator)) = self.operator_after(priority) {
                    self.advance();
                    self.apply(term, name, operator)
                } else if let Some((waiting, outer)) = self.stacks.waiting.pop() {
                    self.resume(waiting, outer, term, priority)?
                } else if self.peek() == Kind::End {
                    return Ok(term);
                } else {
                    return Err(self.unexpected(None));
                };
            }
        }
    }

    fn peek(&self) -> Kind {
        self.tokens[0].kind
    }

    fn advance(&mut self) {
        self.tokens = &self.tokens[1..];
    }

    fn take(&mut self, kind: Kind) -> bool {
        let found = self.peek() == kind;
        if found {
            self.advance();
        }
        found
    }

    fn error(&self, problem: Problem) -> SyntaxError {
        problem.at(self.tokens[0].offset)
    }

    fn descend(&mut self, waiting: Waiting, place: Place) -> Option<(Cell, u16)> {
        self.stacks.waiting.push((waiting, std::mem::replace(&mut self.place, place)));
        None
    }

    fn descend_to_item(&mut self, waiting: Waiting) -> Option<(Cell, u16)> {
        self.descend(waiting, Place { max: if self.syntax.strict { 999 } else { 1200 }, in_list: true })
    }

    fn primary(&mut self) -> Step {
        let Token { kind, offset, .. } = self.tokens[0];
        if ends_term(kind) {
            return Err(self.error(Problem::TermExpected));
        }
        self.advance();
        Ok(match kind {
            Kind::Number(term) | Kind::Text(term) => Some((term, 0)),
            Kind::Variable(name) => Some((self.variable(name, offset), 0)),
            Kind::Name(name) => return self.name(name, offset),
            Kind::Open(b'[') if self.take(Kind::Close(b']')) => return self.name(atoms::NIL, offset),
            Kind::Open(b'{') if self.take(Kind::Close(b'}')) => return self.name(atoms::CURLY, offset),
            Kind::Open(b'[') => self.descend_to_item(Waiting::Items(self.stacks.parts.len())),
            Kind::Open(b'{') => self.descend(Waiting::Braces, WHOLE),
            _ => self.descend(Waiting::Parentheses, WHOLE),
        })
    }

    fn variable(&mut self, name: Atom, offset: usize) -> Cell {
        const FEW: usize = 24;
        if self.heap.name(name) == "_" {
            return self.heap.var();
        }
        let count = self.variables.len();
        let index = match self.variables.iter().take(FEW).position(|variable| variable.name == name) {
            Some(index) => index,
            None if count < FEW => count,
            None => *self.by_name.get_or_insert_default().entry(name).or_insert(count),
        };
        if index == count {
            // The name is shown after the query has run, and no term holds it till then.
            self.heap.atoms.pin(name);
            self.variables.push(Variable { name, cell: self.heap.var(), occurrences: 0, offset });
        }
        self.variables[index].occurrences += 1;
        self.variables[index].cell
    }

    /// What a name starts: a compound term, a negative number, an operator's term, or just an atom.
    fn name(&mut self, name: Atom, offset: usize) -> Step {
        if opens_arguments(self.tokens[0]) {
            self.advance();
            return Ok(self.descend_to_item(Waiting::Arguments(name, self.stacks.parts.len())));
        }
        if let (atoms::MINUS, Kind::Number(magnitude)) = (name, self.peek())
            && let Some(magnitude) = self.heap.as_number(magnitude)
        {
            self.advance();
            return Ok(Some((self.heap.number(&negated(magnitude)), 0)));
        }
        if !ends_term(self.peek())
            && let Some(operator) = self.syntax.operators.get(name, Fixity::Prefix)
            && self.operand_follows()
        {
            if self.syntax.strict && operator.priority > self.place.max {
                return Err(Problem::PriorityClash.at(offset));
            }
            let inner = Place { max: operator.right().min(self.place.max), ..self.place };
            return Ok(self.descend(Waiting::Prefix(name, operator.priority.min(self.place.max)), inner));
        }
        let bare = self.syntax.strict && self.syntax.operators.is_operator(name);
        Ok(Some((name.into(), if bare { BARE_OPERATOR } else { 0 })))
    }

    /// After a prefix operator, an infix one makes it an atom, as in `- = X`.
    fn operand_follows(&self) -> bool {
        let Kind::Name(next) = self.peek() else { return true };
        let [prefix, infix, _] = self.syntax.operators.all(next);
        prefix.is_some() || infix.is_none() || opens_arguments(self.tokens[1]) || ends_term(self.tokens[1].kind)
    }

    /// The infix or postfix operator that comes next, if it may take a left operand of this priority.
    fn operator_after(&self, priority: u16) -> Option<(Atom, Operator)> {
        let name = match self.peek() {
            Kind::Name(name) if name != atoms::COMMA && name != atoms::BAR => name,
            Kind::Comma if !self.place.in_list => atoms::COMMA,
            Kind::Bar if !self.place.in_list => atoms::BAR,
            _ => return None,
        };
        let [_, infix, postfix] = self.syntax.operators.all(name);
        let operator = infix.or(postfix)?;
        (operator.priority <= self.place.max && priority <= operator.left()).then_some((name, operator))
    }

    fn apply(&mut self, left: Cell, name: Atom, operator: Operator) -> Option<(Cell, u16)> {
        if operator.specifier.fixity() == Fixity::Postfix {
            return Some((self.heap.compound(name, &[left]), operator.priority));
        }
        self.descend(Waiting::Infix(left, name, operator.priority), Place { max: operator.right(), ..self.place })
    }

    /// Hands a finished term to the one that waited for it.
    fn resume(&mut self, waiting: Waiting, outer: Place, term: Cell, priority: u16) -> Step {
        self.place = outer;
        let intervals = self.syntax.operators.has_reals();
        let whole = match waiting {
            Waiting::Prefix(..) | Waiting::Infix(..) if priority == BARE_OPERATOR => {
                return Err(self.error(Problem::PriorityClash));
            }
            Waiting::Prefix(name, priority) => return Ok(Some((self.heap.compound(name, &[term]), priority))),
            Waiting::Infix(left, name, priority) => {
                return Ok(Some((self.heap.compound(name, &[left, term]), priority)));
            }
            Waiting::Arguments(..) | Waiting::Items(_) if self.take(Kind::Comma) => {
                self.stacks.parts.push(term);
                return Ok(self.descend_to_item(waiting));
            }
            Waiting::Items(start) if self.take(Kind::Bar) => {
                self.stacks.parts.push(term);
                return Ok(self.descend_to_item(Waiting::Tail(start)));
            }
            Waiting::Arguments(name, start) => {
                self.close(b')')?;
                self.stacks.parts.push(term);
                self.heap.compound(name, self.stacks.parts.drain(start..).as_slice())
            }
            Waiting::Items(start)
                if intervals && self.stacks.parts.len() == start + 1 && self.take(Kind::Close(b')')) =>
            {
                self.heap.compound(atoms::CLOSED_OPEN, &[self.stacks.parts.remove(start), term])
            }
            Waiting::Items(start) => {
                self.close(b']')?;
                self.heap.list(self.stacks.parts.drain(start..).chain([term]))
            }
            Waiting::Tail(start) => {
                self.close(b']')?;
                self.heap.list_with_tail(self.stacks.parts.drain(start..), term)
            }
            Waiting::Braces => {
                self.close(b'}')?;
                self.heap.compound(atoms::CURLY, &[term])
            }
            Waiting::Parentheses => match self.heap.unpack::<2>(term, atoms::COMMA) {
                Some(ends) if intervals && self.take(Kind::Close(b']')) => {
                    self.heap.compound(atoms::OPEN_CLOSED, &ends)
                }
                _ => self.close(b')').map(|()| term)?,
            },
        };
        Ok(Some((whole, 0)))
    }

    fn close(&mut self, bracket: u8) -> Result<(), SyntaxError> {
        if self.take(Kind::Close(bracket)) { Ok(()) } else { Err(self.unexpected(Some(bracket))) }
    }

    /// Explains why the next token cannot follow a finished term.
    fn unexpected(&self, wanted: Option<u8>) -> SyntaxError {
        self.error(match (self.peek(), wanted) {
            (Kind::Name(name), _) if self.syntax.operators.all(name)[1..] != [None; 2] => Problem::PriorityClash,
            (kind, Some(bracket)) if ends_term(kind) => Problem::Unclosed(bracket.into()),
            (Kind::Close(bracket), None) => Problem::Unopened(bracket.into()),
            (Kind::Comma | Kind::Bar, _) => Problem::PriorityClash,
            _ => Problem::OperatorExpected,
        })
    }
}

fn ends_term(kind: Kind) -> bool {
    matches!(kind, Kind::Close(_) | Kind::Comma | Kind::Bar | Kind::End)
}

fn opens_arguments(token: Token) -> bool {
    token.kind == Kind::Open(b'(') && !token.spaced
}

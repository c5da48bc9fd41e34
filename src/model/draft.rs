//! A constraint as it is being read: postfix tokens, with ground parts folded on the way.

use std::rc::Rc;

use ahash::AHashMap;

use super::tape::Leaf;
use super::{Circuit, Exactly, Formula, Graph, Literal, Relation, Shape, Step, Tape};
use crate::domain::Rational;
use crate::interval::{Binary, Unary};

/// The cache starts afresh at this many shapes, so that a program that makes ever new ones does not fill memory.
const MAX_CACHED_SHAPES: usize = 4096;
/// Up to this many operands, repeats are found by scanning.
const FEW_OPERANDS: usize = 16;

/// What fills a slot of a shape.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Operand {
    /// The poster's variable of this number.
    Unknown(usize),
    /// A number.
    Value(Rational),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Token {
    /// The operand at this place; once the draft is finished, this slot.
    Slot(u32),
    Pi,
    E,
    Unary(Unary),
    Binary(Binary),
    Compare(Relation),
    And(u32),
    Or(u32),
    Not,
    /// Gives the last expression the next number.
    Keep,
    /// The expression of this number, again.
    Recall(u32),
}

/// Builds one formula, operands first, and finds its `Shape` among those seen before. It can be used again and again.
#[derive(Default)]
pub struct Draft {
    tokens: Vec<Token>,
    operands: Vec<Operand>,
    shapes: AHashMap<Box<[Token]>, Rc<Shape>>,
}

impl Draft {
    /// Forgets what has been pushed.
    pub fn clear(&mut self) {
        self.tokens.clear();
        self.operands.clear();
    }

    /// Pushes a variable or a number.
    #[inline]
    pub fn operand(&mut self, operand: Operand) {
        self.tokens.push(Token::Slot(self.operands.len() as u32));
        self.operands.push(operand);
    }

    /// Pushes π.
    pub fn pi(&mut self) {
        self.tokens.push(Token::Pi);
    }

    /// Pushes Euler's number.
    pub fn e(&mut self) {
        self.tokens.push(Token::E);
    }

    /// Numbers the last expression for [`Self::recall`], counting from 0 in each formula.
    pub fn keep(&mut self) {
        self.tokens.push(Token::Keep);
    }

    /// Pushes a kept expression again, at a cost that does not depend on its size.
    pub fn recall(&mut self, number: usize) {
        self.tokens.push(Token::Recall(number as u32));
    }

    /// The last expression, if it is a bare operand.
    #[inline]
    pub fn last_operand(&self) -> Option<&Operand> {
        self.operands.last().filter(|_| matches!(self.tokens.last(), Some(Token::Slot(_))))
    }

    /// The last two expressions, if both are bare operands.
    #[inline]
    pub fn last_operands(&self) -> Option<&[Operand; 2]> {
        self.operands.last_chunk().filter(|_| matches!(self.tokens[..], [.., Token::Slot(_), Token::Slot(_)]))
    }

    /// Removes the last expression, which is a bare operand.
    pub fn pop_operand(&mut self) -> Option<Operand> {
        self.last_operand()?;
        self.tokens.pop();
        self.operands.pop()
    }

    /// Applies a function to the last expression.
    pub fn unary(&mut self, function: Unary) {
        if let Some(Operand::Value(x)) = self.last_operand()
            && let Exactly::Value(value) = Exactly::unary(function, x)
        {
            self.pop_operand();
            return self.operand(Operand::Value(value));
        }
        self.tokens.push(Token::Unary(function));
    }

    /// Applies a function to the last two expressions.
    #[inline]
    pub fn binary(&mut self, function: Binary) {
        if let Some([Operand::Value(x), Operand::Value(y)]) = self.last_operands()
            && let Exactly::Value(value) = Exactly::binary(function, x, y)
        {
            self.pop_operand();
            self.pop_operand();
            return self.operand(Operand::Value(value));
        }
        if function == Binary::Pow
            && let Some(Operand::Value(exponent)) = self.last_operand()
            && let Some(exponent) = exponent.to_i64().filter(|n| n.abs() <= i32::MAX.into())
        {
            self.pop_operand();
            return self.tokens.push(Token::Unary(Unary::Powi(exponent as i32)));
        }
        self.tokens.push(Token::Binary(function));
    }

    /// Turns the last two expressions into a formula.
    pub fn compare(&mut self, relation: Relation) {
        self.tokens.push(Token::Compare(relation));
    }

    /// Joins the last `count` formulas. With none, this pushes truth.
    pub fn and(&mut self, count: usize) {
        self.tokens.push(Token::And(count as u32));
    }

    /// Joins the last `count` formulas. With none, this pushes falsehood.
    pub fn or(&mut self, count: usize) {
        self.tokens.push(Token::Or(count as u32));
    }

    /// Negates the last formula.
    pub fn not(&mut self) {
        self.tokens.push(Token::Not);
    }

    /// Pushes a compiled formula, with the unknown `unknowns[slot]` in each slot.
    pub fn circuit(&mut self, circuit: &Circuit, unknowns: &[usize]) {
        let mut each = |parts: &[Circuit]| parts.iter().map(|part| self.circuit(part, unknowns)).count();
        match circuit {
            Circuit::All(parts) => {
                let count = each(parts);
                self.and(count);
            }
            Circuit::Any(disjunction) => {
                let count = each(&disjunction.branches);
                self.or(count);
            }
            Circuit::Compare(tape) => {
                tape.sides.into_iter().for_each(|side| self.register(tape, side, unknowns));
                self.compare(tape.relation);
            }
        }
    }

    fn register(&mut self, tape: &Tape, top: usize, unknowns: &[usize]) {
        let mut pending = vec![(top, false)];
        while let Some((register, has_operands)) = pending.pop() {
            match (register.checked_sub(tape.first_step()).map(|step| tape.steps[step]), has_operands) {
                (Some(Step::Unary(function, _)), true) => self.unary(function),
                (Some(Step::Binary(function, ..)), true) => self.binary(function),
                (Some(Step::Unary(_, x)), false) => pending.extend([(register, true), (x as usize, false)]),
                (Some(Step::Binary(_, x, y)), false) => {
                    pending.extend([(register, true), (y as usize, false), (x as usize, false)])
                }
                (None, _) => match register.checked_sub(tape.inputs.len()).map(|place| &tape.literals[place]) {
                    None => self.operand(Operand::Unknown(unknowns[tape.inputs[register]])),
                    Some(Literal::Pi) => self.pi(),
                    Some(Literal::E) => self.e(),
                    Some(Literal::Rational(value)) => self.operand(Operand::Value(value.clone())),
                },
            }
        }
    }

    /// The whole formula, if it compares two bare operands.
    #[inline]
    pub fn as_bare_comparison(&self) -> Option<(&Operand, Relation, &Operand)> {
        match (&self.tokens[..], &self.operands[..]) {
            ([Token::Slot(_), Token::Slot(_), Token::Compare(relation)], [left, right]) => {
                Some((left, *relation, right))
            }
            _ => None,
        }
    }

    /// The shape of the one formula that has been built, and what fills its slots.
    pub fn finish(&mut self) -> (Rc<Shape>, &[Operand]) {
        self.share_slots();
        let shape = self.shapes.get(&self.tokens[..]).cloned().unwrap_or_else(|| {
            if self.shapes.len() >= MAX_CACHED_SHAPES {
                self.shapes.clear();
            }
            let shape = Rc::new(self.compile());
            self.shapes.insert(self.tokens[..].into(), shape.clone());
            shape
        });
        (shape, &self.operands)
    }

    /// Gives equal operands one slot, so that equal subexpressions are seen to be equal.
    fn share_slots(&mut self) {
        let mut index = (self.operands.len() > FEW_OPERANDS).then(AHashMap::new);
        let mut count = 0;
        for token in &mut self.tokens {
            let Token::Slot(place) = token else { continue };
            let operand = &self.operands[*place as usize];
            let slot = match &mut index {
                Some(index) => *index.entry(operand.clone()).or_insert(count),
                None => self.operands[..count].iter().position(|seen| seen == operand).unwrap_or(count),
            };
            if slot == count {
                self.operands.swap(slot, *place as usize);
                count += 1;
            }
            *place = slot as u32;
        }
        self.operands.truncate(count);
    }

    fn compile(&self) -> Shape {
        const BALANCED: &str = "operands are pushed before their operator";
        let mut graph = Graph::default();
        let (mut nodes, mut kept, mut formulas) = (Vec::new(), Vec::new(), Vec::<Formula>::new());
        for &token in &self.tokens {
            let mut pop = || nodes.pop().expect(BALANCED);
            let node = match token {
                Token::Slot(slot) => graph.var(Leaf::Slot(slot as usize).index()),
                Token::Pi => graph.var(Leaf::Pi.index()),
                Token::E => graph.var(Leaf::E.index()),
                Token::Keep => {
                    kept.push(pop());
                    kept[kept.len() - 1]
                }
                Token::Recall(number) => kept[number as usize],
                Token::Unary(function) => graph.unary(function, pop()),
                Token::Binary(function) => {
                    let (right, left) = (pop(), pop());
                    graph.binary(function, left, right)
                }
                _ => {
                    let mut last = |count: u32| formulas.split_off(formulas.len() - count as usize);
                    let formula = match token {
                        Token::Compare(relation) => {
                            let (right, left) = (pop(), pop());
                            Formula::Compare(relation, left, right)
                        }
                        Token::And(count) => Formula::And(last(count)),
                        Token::Or(count) => Formula::Or(last(count)),
                        _ => last(1)[0].negated(&mut graph),
                    };
                    formulas.push(formula);
                    continue;
                }
            };
            nodes.push(node);
        }
        Shape::compile(&graph, &formulas.pop().expect(BALANCED), self.operands.len())
    }
}

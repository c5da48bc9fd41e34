//! From tokens to a syntax tree, by recursive descent.

use super::Fault;
use super::syntax::{
    Argument, Comparison, Counter, Declaration, Expr, File, Form, Function, Name, Operator, Statement,
};
use super::token::{Kind, Token, tokens};

/// How deep brackets and loops may nest. It bounds the native stack of every pass over the tree.
pub const MAX_NESTING: usize = 200;

const KEYWORDS: [&str; 10] =
    ["constants", "variables", "parameters", "function", "minimize", "maximize", "constraints", "return", "for", "end"];

type Parsed<T> = Result<T, Fault>;

/// Parses a whole model.
pub fn file(source: &str) -> Parsed<File<'_>> {
    Parser { tokens: tokens(source)?, next: 0, depth: 0 }.file()
}

struct Parser<'a> {
    tokens: Vec<Token<'a>>,
    next: usize,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn peek(&self) -> Token<'a> {
        self.tokens[self.next]
    }

    /// Whether the next token is this symbol or keyword. Keywords may be written in any case.
    fn sees(&self, text: &str) -> bool {
        self.peek().text.eq_ignore_ascii_case(text)
    }

    fn sees_call(&self, name: &str) -> bool {
        self.peek().text == name && self.tokens[self.next + 1].text == "("
    }

    fn sees_name(&self) -> bool {
        self.peek().kind == Kind::Name && !KEYWORDS.iter().any(|keyword| self.sees(keyword))
    }

    fn eat(&mut self, text: &str) -> bool {
        let seen = self.sees(text);
        self.next += usize::from(seen);
        seen
    }

    fn expected<T>(&self, what: &str) -> Parsed<T> {
        let token = self.peek();
        let found = match token.kind {
            Kind::End => "the end of the file".to_owned(),
            _ => format!("`{:.40}`", token.text),
        };
        Err(Fault::new(token.at, format!("expected {what}, found {found}")))
    }

    fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { self.expected(&format!("`{text}`")) }
    }

    fn name(&mut self) -> Parsed<Name<'a>> {
        if !self.sees_name() {
            return self.expected("a name");
        }
        let Token { text, at, .. } = self.peek();
        self.next += 1;
        Ok(Name { text, at })
    }

    fn descend(&mut self) -> Parsed<()> {
        self.depth += 1;
        // The outermost expression counts as a level, and is inside nothing.
        if self.depth > MAX_NESTING + 1 {
            return Err(Fault::new(self.peek().at, format!("nesting is limited to {MAX_NESTING} levels")));
        }
        Ok(())
    }

    fn file(&mut self) -> Parsed<File<'a>> {
        let mut file = File::default();
        if self.eat("constants") {
            // A star marks a constant that a host program may change, which makes no difference here.
            while self.eat("*") || self.sees_name() {
                let mut constant = self.declaration()?;
                if !self.eat("=") && !self.eat("in") {
                    return self.expected("`=` or `in`");
                }
                constant.value = Some(self.expression()?);
                file.constants.push(constant);
                self.separator()?;
            }
        }
        self.functions(&mut file.functions)?;
        if !self.eat("variables") {
            return self.expected("the `Variables` block");
        }
        while file.variables.is_empty() || self.sees_name() {
            let mut variable = self.declaration()?;
            variable.value = if self.eat("in") { Some(self.expression()?) } else { None };
            file.variables.push(variable);
            self.separator()?;
        }
        self.functions(&mut file.functions)?;
        self.refuse("parameters", "a `Parameters` block is not supported: declare them as constants or variables")?;
        self.refuse("maximize", "Minibex has no `Maximize`: minimize the negated objective")?;
        if self.eat("minimize") {
            file.objective = Some(self.expression()?);
            self.eat(";");
        }
        let wanted = if self.eat("constraints") {
            file.constraints = self.statements()?;
            "nothing after the last `end`"
        } else {
            self.eat("end");
            "`Constraints`"
        };
        self.eat(";");
        if self.peek().kind == Kind::End { Ok(file) } else { self.expected(wanted) }
    }

    fn refuse(&self, keyword: &str, reason: &str) -> Parsed<()> {
        if self.sees(keyword) { Err(Fault::new(self.peek().at, reason)) } else { Ok(()) }
    }

    fn separator(&mut self) -> Parsed<()> {
        if self.eat(";") || self.eat(",") { Ok(()) } else { self.expected("`;`") }
    }

    fn declaration(&mut self) -> Parsed<Declaration<'a>> {
        let name = self.name()?;
        let mut sizes = Vec::new();
        while self.eat("[") {
            sizes.push(self.expression()?);
            self.expect("]")?;
        }
        Ok(Declaration { name, sizes, value: None })
    }

    fn functions(&mut self, functions: &mut Vec<Function<'a>>) -> Parsed<()> {
        while self.eat("function") {
            let name = self.name()?;
            self.expect("(")?;
            let mut parameters = vec![self.declaration()?];
            while self.eat(",") {
                parameters.push(self.declaration()?);
            }
            self.expect(")")?;
            let mut assignments = Vec::new();
            while self.sees_name() {
                let target = self.name()?;
                self.expect("=")?;
                assignments.push((target, self.expression()?));
                self.expect(";")?;
            }
            self.expect("return")?;
            let result = self.expression()?;
            self.eat(";");
            self.expect("end")?;
            functions.push(Function { name, parameters, assignments, result });
        }
        Ok(())
    }

    /// The statements up to and including an `end`.
    fn statements(&mut self) -> Parsed<Vec<Statement<'a>>> {
        let mut statements = Vec::new();
        while !self.eat("end") {
            if self.peek().kind == Kind::End {
                return self.expected("`end`");
            } else if self.eat("for") {
                let counter = self.counter()?;
                self.expect(";")?;
                self.descend()?;
                statements.push(Statement::Loop(counter, self.statements()?));
                self.depth -= 1;
            } else if !self.eat(";") {
                statements.push(self.constraint()?);
                if !self.sees("end") {
                    self.expect(";")?;
                }
            }
        }
        Ok(statements)
    }

    fn counter(&mut self) -> Parsed<Counter<'a>> {
        let name = self.name()?;
        self.expect("=")?;
        let first = self.expression()?;
        self.expect(":")?;
        Ok(Counter { name, first, last: self.expression()? })
    }

    fn constraint(&mut self) -> Parsed<Statement<'a>> {
        let (start, depth) = (self.next, self.depth);
        let fault = match self.bare_constraint() {
            Err(fault) if self.tokens[start].text == "(" => fault,
            outcome => return outcome,
        };
        // The bracket may enclose the whole constraint. If that fails too, the reading that got further is to blame.
        (self.next, self.depth) = (start + 1, depth);
        let enclosed =
            self.descend().and_then(|()| self.constraint()).and_then(|inner| self.expect(")").map(|()| inner));
        self.depth = depth;
        enclosed.map_err(|other| if other.at > fault.at { other } else { fault })
    }

    fn bare_constraint(&mut self) -> Parsed<Statement<'a>> {
        use Comparison::{AtLeast, AtMost, Equal, Greater, In, Less};
        if self.sees_call("integer") {
            self.next += 1;
            return Ok(Statement::Integer(self.primary()?));
        }
        let left = self.expression()?;
        let comparisons = [("=", Equal), ("<=", AtMost), (">=", AtLeast), ("<", Less), (">", Greater), ("in", In)];
        match comparisons.into_iter().find(|(text, _)| self.eat(text)) {
            Some((_, comparison)) => Ok(Statement::Compare(left, comparison, self.expression()?)),
            None => self.expected("an operator, or one of `=`, `<=`, `>=`, `<`, `>` and `in`"),
        }
    }

    fn expression(&mut self) -> Parsed<Expr<'a>> {
        self.descend()?;
        let sum = self.chain(&[("+", Operator::Add), ("-", Operator::Subtract)], Self::product, Self::product);
        self.depth -= 1;
        sum
    }

    fn product(&mut self) -> Parsed<Expr<'a>> {
        let factor = |parser: &mut Self| parser.signed(Self::power);
        self.chain(&[("*", Operator::Multiply), ("/", Operator::Divide)], factor, factor)
    }

    fn power(&mut self) -> Parsed<Expr<'a>> {
        self.chain(&[("^", Operator::Power)], Self::postfix, |parser| parser.signed(Self::postfix))
    }

    fn chain(
        &mut self,
        operators: &[(&str, Operator)],
        first: fn(&mut Self) -> Parsed<Expr<'a>>,
        later: fn(&mut Self) -> Parsed<Expr<'a>>,
    ) -> Parsed<Expr<'a>> {
        let head = first(self)?;
        let mut tail = Vec::new();
        while let Some(&(_, operator)) = operators.iter().find(|(text, _)| self.eat(text)) {
            tail.push((operator, later(self)?));
        }
        Ok(if tail.is_empty() { head } else { Expr { at: head.at, form: Form::Chain(Box::new(head), tail) } })
    }

    fn signed(&mut self, operand: fn(&mut Self) -> Parsed<Expr<'a>>) -> Parsed<Expr<'a>> {
        let at = self.peek().at;
        let mut negative = false;
        while self.sees("-") || self.sees("+") {
            negative ^= self.sees("-");
            self.next += 1;
        }
        let value = operand(self)?;
        Ok(if negative { Expr { at, form: Form::Negate(Box::new(value)) } } else { value })
    }

    fn postfix(&mut self) -> Parsed<Expr<'a>> {
        let depth = self.depth;
        let mut value = self.primary()?;
        loop {
            let at = value.at;
            let form = if self.eat("'") {
                Form::Transpose(Box::new(value))
            } else if self.eat("(") {
                let mut arguments = vec![self.argument()?];
                while self.eat(",") {
                    arguments.push(self.argument()?);
                }
                self.expect(")")?;
                Form::Apply(Box::new(value), arguments)
            } else if self.eat("[") {
                let index = self.argument()?;
                self.expect("]")?;
                Form::Offset(Box::new(value), Box::new(index))
            } else {
                self.depth = depth;
                return Ok(value);
            };
            self.descend()?;
            value = Expr { at, form };
        }
    }

    fn argument(&mut self) -> Parsed<Argument<'a>> {
        if self.eat(":") {
            return Ok(Argument::All);
        }
        let first = self.expression()?;
        Ok(if self.eat(":") { Argument::Range(first, self.expression()?) } else { Argument::One(first) })
    }

    fn primary(&mut self) -> Parsed<Expr<'a>> {
        let Token { kind, text, at } = self.peek();
        let form = if kind == Kind::Number {
            self.next += 1;
            Form::Decimal(text)
        } else if kind == Kind::Bits {
            self.next += 1;
            let double = u64::from_str_radix(&text[1..], 16).map(f64::from_bits).ok().filter(|x| x.is_finite());
            Form::Double(double.ok_or_else(|| Fault::new(at, "these are not the bits of a finite double"))?)
        } else if self.sees_call("sum") {
            self.next += 2;
            let counter = self.counter()?;
            self.expect(",")?;
            let term = self.expression()?;
            self.expect(")")?;
            Form::Sum(Box::new(counter), Box::new(term))
        } else if self.sees_name() {
            Form::Name(self.name()?.text)
        } else if self.eat("[") {
            Form::Interval(self.pair("]")?)
        } else if self.eat("<") {
            Form::Ball(self.pair(">")?)
        } else if self.eat("(") {
            return self.bracketed(at);
        } else {
            return self.expected("an expression");
        };
        Ok(Expr { at, form })
    }

    fn pair(&mut self, closing: &str) -> Parsed<Box<[Expr<'a>; 2]>> {
        let first = self.expression()?;
        self.expect(",")?;
        let second = self.expression()?;
        self.expect(closing)?;
        Ok(Box::new([first, second]))
    }

    fn bracketed(&mut self, at: usize) -> Parsed<Expr<'a>> {
        let first = self.expression()?;
        if self.eat(")") {
            return Ok(first);
        }
        let separator = if self.sees(",") { "," } else { ";" };
        let mut items = vec![first];
        while self.eat(separator) {
            items.push(self.expression()?);
        }
        self.expect(")")?;
        Ok(Expr { at, form: if separator == "," { Form::Row(items) } else { Form::Column(items) } })
    }
}

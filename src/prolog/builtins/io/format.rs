//! `format/2`: text from a template.

use std::iter::Peekable;
use std::str::Chars;

use super::Content;
use super::format_numbers::{fixed, general, scaled, scientific};
use super::write::text_with_options;
use crate::prolog::engine::{Builtin, Context, Error, Machine, Outcome};
use crate::prolog::stream::Position;
use crate::prolog::syntax::WriteOptions;
use crate::prolog::term::{Cell, Number};

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::det("format", "+Template", "As format/2 with no arguments.", |m, a| format(m, None, a[0], Cell::NIL)),
    Builtin::det("format", "+Template, +Arguments", "Writes Template, filling in `~w ~q ~p ~a ~s ~d ~D ~Nf ~Ne ~g ~c ~Nr ~n ~i ~k ~W ~@`, with columns by `~t`, `~N|` and `~N+`.", |m, a| format(m, None, a[0], a[1])),
    Builtin::det("format", "+Output, +Template, +Arguments", "The same to a stream, or to `atom(A)`, `string(S)`, `codes(Cs)` or `chars(Cs)`.", |m, a| format(m, Some(a[0]), a[1], a[2])),
];

/// The greatest count, column or number of digits that a directive may ask for.
const MAX_COUNT: usize = 1 << 24;

fn format(machine: &mut Machine, output: Option<Cell>, template: Cell, arguments: Cell) -> Outcome {
    if let Some(sink) = output.filter(|&output| machine.is_sink(output)) {
        let text = formatted(machine, template, arguments, 0)?;
        return machine.unify_sink(sink, &text);
    }
    let id = machine.output_stream(output, Content::Text)?;
    let column = machine.streams().get(id).map_or(0, |stream| stream.position().column);
    let text = formatted(machine, template, arguments, column)?;
    machine.emit(id, &text).map(|()| true)
}

/// The text of a template, for a line that has reached `column`.
pub fn formatted(machine: &mut Machine, template: Cell, arguments: Cell, column: usize) -> Result<String, Error> {
    let (template, context) = (machine.text(template)?, machine.context());
    let arguments =
        machine.heap.list_to_vec(arguments).unwrap_or_else(|_| vec![machine.heap.deref(arguments)]).into_iter();
    let page = Page { text: String::new(), start: 0, start_column: column, fills: vec![] };
    let mut run = Run { machine, context, arguments, page };
    let mut rest = template.chars().peekable();
    while let Some(character) = rest.next() {
        if character == '~' { run.directive(&mut rest)? } else { run.page.text.push(character) }
    }
    if run.arguments.len() > 0 { Err(run.error("too many arguments")) } else { Ok(run.page.text) }
}

/// Text that is being laid out in columns.
struct Page {
    text: String,
    /// Where the open column starts, in the text and on its line.
    start: usize,
    start_column: usize,
    /// The places in the open column that padding may go to, and what to pad with.
    fills: Vec<(usize, char)>,
}

impl Page {
    /// The column that the text has reached. A new line starts the open column afresh.
    fn column(&mut self) -> usize {
        if let Some(newline) = self.text[self.start..].rfind('\n') {
            (self.start, self.start_column) = (self.start + newline + 1, 0);
            self.fills.retain(|&(at, _)| at >= self.start);
        }
        let mut position = Position { column: self.start_column, ..Position::default() };
        position.advance(&self.text[self.start..]);
        position.column
    }

    /// Pads the open column up to `stop` and starts the next.
    fn close_column(&mut self, stop: usize) {
        let column = self.column();
        let padding = stop.saturating_sub(column);
        if self.fills.is_empty() {
            self.fills.push((self.text.len(), ' '));
        }
        let (share, mut extra) = (padding / self.fills.len(), padding % self.fills.len());
        while let Some((at, fill)) = self.fills.pop() {
            self.text.insert_str(at, &fill.to_string().repeat(share + extra.min(1)));
            extra = extra.saturating_sub(1);
        }
        (self.start, self.start_column) = (self.text.len(), column + padding);
    }
}

struct Run<'m> {
    machine: &'m mut Machine,
    context: Context,
    arguments: std::vec::IntoIter<Cell>,
    page: Page,
}

impl Run<'_> {
    fn error(&mut self, problem: &str) -> Error {
        let problem = self.machine.heap.atom(problem);
        Error::formal(self.machine.heap.term("format", &[problem]))
    }

    fn argument(&mut self) -> Result<Cell, Error> {
        self.arguments.next().ok_or_else(|| self.error("not enough arguments"))
    }

    fn number(&mut self) -> Result<Number, Error> {
        let argument = self.argument()?;
        self.machine.evaluate(argument)
    }

    fn integer(&mut self) -> Result<num_bigint::BigInt, Error> {
        let argument = self.argument()?;
        let value = self.machine.evaluate(argument).ok().and_then(|number| Some(number.to_bigint()?.into_owned()));
        value.ok_or_else(|| Error::expected("integer", argument))
    }

    /// The number between the tilde and the letter.
    fn count(&mut self, rest: &mut Peekable<Chars>) -> Result<Option<usize>, Error> {
        let count = match rest.next_if(|next| matches!(next, '*' | '`')) {
            Some('`') => rest.next().map(|character| character as usize),
            Some(_) => Some(self.argument().and_then(|count| self.machine.expect_count(count))?),
            None => std::iter::from_fn(|| rest.next_if(char::is_ascii_digit)?.to_digit(10))
                .map(|digit| digit as usize)
                .reduce(|count, digit| count.saturating_mul(10).saturating_add(digit)),
        };
        if count > Some(MAX_COUNT) {
            Err(Error::resource("memory").because("the count in the template is too large"))
        } else {
            Ok(count)
        }
    }

    fn directive(&mut self, rest: &mut Peekable<Chars>) -> Result<(), Error> {
        let count = self.count(rest)?;
        let grouped = rest.next_if_eq(&':').is_some();
        let letter = rest.next().ok_or_else(|| self.error("the template ends inside a directive"))?;
        let text = match letter {
            '~' => "~".to_owned(),
            'n' => "\n".repeat(count.unwrap_or(1)),
            'N' => "\n".repeat(self.page.column().min(1)),
            't' | '|' | '+' => {
                self.lay_out(letter, count);
                return Ok(());
            }
            'd' | 'D' => scaled(&self.integer()?, count.unwrap_or(0), if grouped || letter == 'D' { "," } else { "" }),
            'I' => scaled(&self.integer()?, 0, "_"),
            'f' => fixed(&self.number()?, count.unwrap_or(6)),
            'e' => scientific(self.number()?.to_f64(), count.unwrap_or(6)),
            'g' => general(self.number()?.to_f64(), count.unwrap_or(6)),
            'r' | 'R' => {
                let radix = count.filter(|radix| (2..=36).contains(radix));
                let radix = radix.ok_or_else(|| self.error("~r needs a radix from 2 to 36"))?;
                let digits = self.integer()?.to_str_radix(radix as u32);
                if letter == 'R' { digits.to_uppercase() } else { digits }
            }
            'w' | 'q' | 'p' | 'k' | 'W' | 'a' | 's' | 'c' | 'i' | '@' => self.term(letter, count)?,
            _ => return Err(self.error(&format!("unknown directive ~{letter}"))),
        };
        self.page.text.push_str(&text);
        self.machine.reserve(self.page.text.len() / 8)
    }

    fn lay_out(&mut self, letter: char, count: Option<usize>) {
        let (column, page) = (self.page.column(), &mut self.page);
        match letter {
            't' => {
                page.fills.push((page.text.len(), count.and_then(|code| char::from_u32(code as u32)).unwrap_or(' ')))
            }
            '|' => page.close_column(count.unwrap_or(column)),
            _ => page.close_column(page.start_column + count.unwrap_or(8)),
        }
    }

    fn term(&mut self, letter: char, count: Option<usize>) -> Result<String, Error> {
        let term = self.argument()?;
        match letter {
            'w' => self.machine.term_text(term, WriteOptions::default()),
            'q' => self.machine.term_text(term, WriteOptions::quoted()),
            'p' => self.machine.portrayed(term, WriteOptions::quoted()),
            'k' => self
                .machine
                .term_text(term, WriteOptions { ignore_ops: true, numbervars: false, ..WriteOptions::quoted() }),
            'W' => self.argument().and_then(|options| text_with_options(self.machine, term, options)),
            'a' if term == Cell::NIL => Ok("[]".to_owned()),
            'a' | 's' => Ok(self.machine.text(term)?.to_string()),
            'c' => Ok(self.machine.expect_code(term)?.to_string().repeat(count.unwrap_or(1))),
            '@' => Ok(self.machine.capture(term, self.context)?.unwrap_or_default()),
            _ => Ok(String::new()),
        }
    }
}

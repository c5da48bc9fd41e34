//! The syntax tree of a Minibex model. Names borrow from the source, and `at` is a byte offset into it.

/// A whole file.
#[derive(Debug, Default)]
pub struct File<'a> {
    pub constants: Vec<Declaration<'a>>,
    pub functions: Vec<Function<'a>>,
    pub variables: Vec<Declaration<'a>>,
    pub objective: Option<Expr<'a>>,
    pub constraints: Vec<Statement<'a>>,
}

/// A name where it is written.
#[derive(Clone, Copy, Debug)]
pub struct Name<'a> {
    pub text: &'a str,
    pub at: usize,
}

/// `name[2][3] in value`: a constant, a variable or a parameter.
#[derive(Debug)]
pub struct Declaration<'a> {
    pub name: Name<'a>,
    pub sizes: Vec<Expr<'a>>,
    pub value: Option<Expr<'a>>,
}

/// An auxiliary function.
#[derive(Debug)]
pub struct Function<'a> {
    pub name: Name<'a>,
    pub parameters: Vec<Declaration<'a>>,
    pub assignments: Vec<(Name<'a>, Expr<'a>)>,
    pub result: Expr<'a>,
}

/// `name = first : last`, in a loop or a sum.
#[derive(Debug)]
pub struct Counter<'a> {
    pub name: Name<'a>,
    pub first: Expr<'a>,
    pub last: Expr<'a>,
}

/// An entry of the `Constraints` block.
#[derive(Debug)]
pub enum Statement<'a> {
    /// Also `name = value` for a new name, which defines it.
    Compare(Expr<'a>, Comparison, Expr<'a>),
    Integer(Expr<'a>),
    Loop(Counter<'a>, Vec<Statement<'a>>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Less,
    AtMost,
    Equal,
    AtLeast,
    Greater,
    In,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
}

#[derive(Debug)]
pub struct Expr<'a> {
    pub at: usize,
    pub form: Form<'a>,
}

#[derive(Debug)]
pub enum Form<'a> {
    Decimal(&'a str),
    Double(f64),
    Name(&'a str),
    Negate(Box<Expr<'a>>),
    Transpose(Box<Expr<'a>>),
    /// Operators of one precedence, applied from the left. A list keeps a long sum from making a deep tree.
    Chain(Box<Expr<'a>>, Vec<(Operator, Expr<'a>)>),
    /// `[lo, hi]`
    Interval(Box<[Expr<'a>; 2]>),
    /// `<centre, radius>`
    Ball(Box<[Expr<'a>; 2]>),
    /// `(a, b)`
    Row(Vec<Expr<'a>>),
    /// `(a; b)`
    Column(Vec<Expr<'a>>),
    /// `head(a, b)`: a call, or indices from 1.
    Apply(Box<Expr<'a>>, Vec<Argument<'a>>),
    /// `head[a]`: an index from 0.
    Offset(Box<Expr<'a>>, Box<Argument<'a>>),
    Sum(Box<Counter<'a>>, Box<Expr<'a>>),
}

#[derive(Debug)]
pub enum Argument<'a> {
    One(Expr<'a>),
    /// `first : last`
    Range(Expr<'a>, Expr<'a>),
    /// `:`
    All,
}

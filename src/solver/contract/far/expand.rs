//! Writing a row as a sum of products of its huge parts.

use ahash::AHashMap;

use crate::interval::{Binary, Unary};
use crate::solver::numeric::Span;
use crate::solver::system::{Op, Slot, System, image};

/// A longer sum is not multiplied out.
const MAX_TERMS: usize = 40;
const MAX_POWER: i32 = 12;
/// Exponents stay below this size and are multiples of the reciprocal of the grid, so that their sums are exact.
const MAX_EXPONENT: f64 = 1e6;
const EXPONENT_GRID: f64 = 4096.0;
/// From here on, `exp(u)` exceeds `u` to the power [`STEEPNESS`], and `log(u)` is below the root of that degree times it.
const LARGE: f64 = 1e4;
const STEEPNESS: f64 = 64.0;

/// A coefficient times powers of atoms, in the order of the atoms. The exponents are short binary fractions.
#[derive(Clone, Debug)]
pub struct Product {
    pub coefficient: Span,
    pub powers: Vec<(usize, f64)>,
}

impl Product {
    pub fn constant(coefficient: Span) -> Self {
        Self { coefficient, powers: Vec::new() }
    }

    fn times(&self, other: &Self) -> Self {
        let mut powers = [&self.powers[..], &other.powers[..]].concat();
        powers.sort_by_key(|&(atom, _)| atom);
        powers.dedup_by(|later, kept| {
            kept.1 += if later.0 == kept.0 { later.1 } else { 0.0 };
            later.0 == kept.0
        });
        powers.retain(|&(_, exponent)| exponent != 0.0);
        Self { coefficient: self.coefficient * other.coefficient, powers }
    }

    /// The powers to an exponent, times a new coefficient. Nothing if an exponent would grow too long to stay exact.
    fn raised(&self, exponent: f64, coefficient: Span) -> Option<Self> {
        let powers: Vec<_> = self.powers.iter().map(|&(atom, own)| (atom, own * exponent)).collect();
        let is_short =
            |&(_, power): &(usize, f64)| power.abs() < MAX_EXPONENT && (power * EXPONENT_GRID).fract() == 0.0;
        powers.iter().all(is_short).then_some(Self { coefficient, powers })
    }
}

/// The absolute value of a variable or of an operation, which is never zero.
pub struct Atom {
    pub range: Span,
    /// The product's magnitude is a lower bound of the atom, or else an upper one.
    pub limit: Option<(Product, bool)>,
}

pub struct Expansion {
    pub atoms: Vec<Atom>,
    /// By slot, where it could be done.
    pub sums: AHashMap<Slot, Vec<Product>>,
}

/// The same sum with like terms added up, unless that is too long.
pub fn collected(terms: impl IntoIterator<Item = Product>) -> Option<Vec<Product>> {
    let mut sum: Vec<Product> = Vec::new();
    for term in terms {
        match sum.iter_mut().find(|other| other.powers == term.powers) {
            Some(other) => other.coefficient += term.coefficient,
            None => sum.push(term),
        }
        if sum.len() > MAX_TERMS {
            return None;
        }
    }
    let is_usable =
        |term: &Product| term.coefficient.is_bounded() && term.powers.iter().all(|power| power.1.abs() < MAX_EXPONENT);
    sum.iter().all(is_usable).then_some(sum)
}

fn multiplied(left: &[Product], right: &[Product]) -> Option<Vec<Product>> {
    collected(left.iter().flat_map(|left| right.iter().map(|right| left.times(right))))
}

impl Expansion {
    /// Expands every operation, given its range over the box. The variables that `is_huge` accepts become atoms, and
    /// whatever depends on none of them goes into the coefficients.
    pub fn of(system: &System, ranges: &[Span], is_huge: impl Fn(Span) -> bool) -> Self {
        let mut this = Self { atoms: Vec::new(), sums: AHashMap::new() };
        let mut depends = vec![false; system.ops.len()];
        for slot in (0..system.variables).chain(system.live.iter().copied()) {
            let range = ranges[slot];
            depends[slot] =
                system.operands(slot).any(|operand| depends[operand]) || slot < system.variables && is_huge(range);
            let sum = depends[slot].then(|| this.expand(system, ranges, slot)).flatten().and_then(collected);
            let sum = sum.or_else(|| range.is_bounded().then(|| vec![Product::constant(range)]));
            if let Some(sum) = sum.or_else(|| this.atom(range, None)) {
                this.sums.insert(slot, sum);
            }
        }
        this
    }

    fn atom(&mut self, range: Span, limit: Option<(Product, bool)>) -> Option<Vec<Product>> {
        let sign = (range.mignitude() > 0.0).then(|| range.hi.signum())?;
        Some(self.signed_atom(Span::new(range.mignitude(), range.magnitude()), sign, limit))
    }

    fn signed_atom(&mut self, range: Span, sign: f64, limit: Option<(Product, bool)>) -> Vec<Product> {
        self.atoms.push(Atom { range, limit });
        vec![Product { coefficient: Span::point(sign), powers: vec![(self.atoms.len() - 1, 1.0)] }]
    }

    fn expand(&mut self, system: &System, ranges: &[Span], slot: Slot) -> Option<Vec<Product>> {
        let sum = |operand: Slot| self.sums.get(&operand);
        match system.ops[slot] {
            Op::Variable => self.atom(ranges[slot], None),
            Op::Constant(_) => None,
            Op::Sum(constant, ref terms) => {
                let mut all = vec![Product::constant(constant)];
                for term in &system.terms[terms.clone()] {
                    all.extend(sum(term.slot)?.iter().map(|own| own.times(&Product::constant(term.factor))));
                }
                Some(all)
            }
            Op::Binary(Binary::Mul, x, y) => multiplied(sum(x)?, sum(y)?),
            Op::Binary(Binary::Div, x, y) => multiplied(sum(x)?, &[self.power(y, Unary::Powi(-1), -1.0)?]),
            Op::Binary(..) => None,
            Op::Unary(Unary::Powi(exponent @ 1..=MAX_POWER), x) => {
                (1..exponent).try_fold(sum(x)?.clone(), |power, _| multiplied(&power, sum(x)?))
            }
            Op::Unary(function @ Unary::Powi(exponent), x) => Some(vec![self.power(x, function, exponent.into())?]),
            Op::Unary(Unary::Sqrt, x) => Some(vec![self.power(x, Unary::Sqrt, 0.5)?]),
            Op::Unary(Unary::Abs, x) => Some(vec![self.power(x, Unary::Abs, 1.0)?]),
            Op::Unary(Unary::Exp, x) if ranges[x].mignitude() >= LARGE => {
                let (term, grows) = (self.leading(x)?, ranges[x].lo > 0.0);
                let size = image(Unary::Abs, term.coefficient);
                let exponent = if grows { STEEPNESS } else { -STEEPNESS };
                let limit = term.raised(exponent, image(Unary::Powi(exponent as i32), size))?;
                Some(self.signed_atom(Span::new(ranges[slot].lo.max(0.0), ranges[slot].hi), 1.0, Some((limit, grows))))
            }
            Op::Unary(Unary::Floor | Unary::Ceiling | Unary::Round | Unary::Truncate, x)
                if !ranges[slot].is_bounded() =>
            {
                Some([sum(x)?, &[Product::constant(Span::within(1.0))][..]].concat())
            }
            Op::Unary(Unary::Log, x) => self.logarithm(x, ranges[x]),
            Op::Entropy(x) => multiplied(&self.logarithm(x, ranges[x])?, self.sums.get(&x)?),
            Op::Unary(..) => None,
        }
    }

    fn logarithm(&mut self, x: Slot, range: Span) -> Option<Vec<Product>> {
        let term = self.leading(x).filter(|_| range.lo >= LARGE)?;
        let limit = term.raised(1.0 / STEEPNESS, Span::point(term.coefficient.magnitude().max(1.0)) * STEEPNESS)?;
        self.atom(image(Unary::Log, range), Some((limit, false)))
    }

    /// A function of a slot that takes products to products, and an atom to this power.
    fn power(&self, x: Slot, function: Unary, exponent: f64) -> Option<Product> {
        let term = self.leading(x)?;
        term.raised(exponent, image(function, term.coefficient))
    }

    /// A slot as one product whose coefficient is clear of zero, if one of its terms outweighs the rest.
    fn leading(&self, x: Slot) -> Option<Product> {
        let sum = self.sums.get(&x)?;
        sum.iter().find_map(|leader| {
            let inverse = leader.raised(-1.0, Span::ONE)?;
            let coefficient = sum.iter().fold(Span::ZERO, |total, term| total + self.range(&term.times(&inverse)));
            (coefficient.is_bounded() && !coefficient.contains(0.0))
                .then(|| Product { coefficient, powers: leader.powers.clone() })
        })
    }

    fn range(&self, product: &Product) -> Span {
        product.powers.iter().fold(product.coefficient, |range, &(atom, exponent)| {
            range * image(Unary::Exp, image(Unary::Log, self.atoms[atom].range) * exponent)
        })
    }
}

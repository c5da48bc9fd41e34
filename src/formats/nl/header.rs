//! The ten lines that give the sizes of a model.

use std::ops::Range;

use super::Outcome;
use super::scan::{Encoding, Scanner};

pub struct Header {
    pub variables: usize,
    pub constraints: usize,
    pub objectives: usize,
    pub logical_constraints: usize,
    pub defined_variables: usize,
    /// How many linear terms the constraints and the objectives have in all.
    pub linear_terms: usize,
    /// The variables are sorted by how they occur, and the integers come last in each kind.
    pub integers: [Range<usize>; 4],
}

impl Header {
    /// Leaves the scanner at the first segment, in the encoding of the file.
    pub fn read(scanner: &mut Scanner) -> Outcome<Self> {
        let is_binary = match scanner.key() {
            Some(b'g') => false,
            Some(b'b') => true,
            Some(b'h' | b'z') => return Err(scanner.fault("this variant of the binary format is not supported")),
            _ => return Err(scanner.fault("expected an .nl file, which starts with `g` or `b`")),
        };
        let is_bare = !scanner.has_comment();
        scanner.skip_line()?;
        let [variables, constraints, objectives, _, _, logical_constraints] = line(scanner, 3)?;
        line::<2>(scanner, 2)?;
        line::<2>(scanner, 2)?;
        let [in_constraints, in_objectives, in_both] = line(scanner, 3)?;
        let [_, _, arithmetic] = line(scanner, 2)?;
        let encoding = match (is_binary, arithmetic) {
            (false, _) => Encoding::Text,
            (true, 0 | 1) => Encoding::LittleEndian,
            (true, 2) => Encoding::BigEndian,
            _ => return Err(scanner.fault("the numbers of this file are not IEEE doubles")),
        };
        let [binary, integer, of_both, of_constraints, of_objectives] = line(scanner, 5)?;
        // JuMP, which writes no comments, counts the later kind without the earlier one. AMPL counts them together.
        if is_bare && in_both < in_constraints.min(in_objectives) && of_constraints + of_objectives > 0 {
            return Err(scanner
                .fault("this header does not say which variables are integers: JuMP and AMPL count them differently"));
        }
        let last = |count: usize, end: usize| Some(end.checked_sub(count)?..end).filter(|_| end <= variables);
        let kinds = [
            (of_both, in_both),
            (of_constraints, in_constraints),
            (of_objectives, in_objectives),
            (binary + integer, variables),
        ];
        let [Some(first), Some(second), Some(third), Some(fourth)] = kinds.map(|(count, end)| last(count, end)) else {
            return Err(scanner.fault("the header counts more variables of one kind than there are"));
        };
        let linear_terms = line::<2>(scanner, 2)?.iter().sum();
        line::<2>(scanner, 2)?;
        let defined_variables = line::<5>(scanner, 5)?.iter().sum();
        // Each takes a byte at least, so no count makes the reader allocate out of proportion.
        if variables + constraints + objectives + logical_constraints + defined_variables > scanner.remaining() {
            return Err(scanner.truncated("all that its header counts"));
        }
        scanner.encoding = encoding;
        let integers = [first, second, third, fourth];
        Ok(Self { variables, constraints, objectives, logical_constraints, defined_variables, linear_terms, integers })
    }
}

/// The first counts of a line. Those past the `required` ones are zero if they are left out.
fn line<const N: usize>(scanner: &mut Scanner, required: usize) -> Outcome<[usize; N]> {
    let (mut counts, what) = ([0; N], "a count of the header");
    for (place, count) in counts.iter_mut().enumerate() {
        *count =
            if place < required { scanner.count(what)? } else { scanner.optional::<u32>(what)?.unwrap_or(0) as usize };
    }
    scanner.skip_line().map(|()| counts)
}

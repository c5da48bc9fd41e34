//! Tables: the variables lie in the entries of some row.
//!
//! A revision scans the rows that may still hold, and narrows each variable to the union of their entries. It takes
//! them from the index of the most selective column, or from the constraint's own list. When that list has halved, the
//! constraint retires in favour of one with the shorter list, and so backtracking brings the rows back.

use std::ops::Range;
use std::rc::Rc;

use smallvec::SmallVec;

use super::rebased;
use crate::domain::{Domain, ExactRange};
use crate::interval::Interval;
use crate::model::{self, Entry, Formula, Global, Graph, NodeId};
use crate::store::{Context, Failure, Kind, Outcome, Progress, Propagator, Sort, Store, VarId};

/// So few rows are scanned faster than a shorter list is made.
const FEW_ROWS: usize = 48;
/// A search does not wait for a scan of more rows than this, unless one more variable has been fixed.
const MANY_ROWS: usize = 256;

/// The entry's numbers as doubles, which may be a few more.
fn enclosure(entry: &Entry) -> Domain {
    match entry {
        Entry::Any => Domain::entire(),
        Entry::Among(set) | Entry::Integers(set) => set.enclosure(),
    }
}

struct Column {
    /// The distinct entries, by their lower ends.
    entries: Vec<Entry>,
    enclosures: Vec<Domain>,
    /// Whether the enclosures are the entries, but for wholeness.
    is_doubles: bool,
    /// The whole members of each entry as offsets from a base, if they all fit in a mask.
    masks: Option<(f64, Vec<u128>)>,
    /// The rows in the order of their entries, and where those of each entry start.
    sorted_rows: Vec<u32>,
    starts: Vec<u32>,
    /// The number of entries with no lower end, which come first.
    unbounded: usize,
    /// For each of the others, the greatest upper end up to it.
    reach: Vec<f64>,
}

impl Column {
    /// Sorts the entries, and renumbers the cells that name them.
    fn new(entries: Vec<Entry>, cells: &mut [u32]) -> Self {
        let mut sorted: Vec<_> =
            entries.into_iter().zip(0..).map(|(entry, old)| (enclosure(&entry), entry, old)).collect();
        sorted.sort_by(|a, b| a.0.hull().lo().total_cmp(&b.0.hull().lo()));
        let (mut places, mut starts) = (vec![0; sorted.len()], vec![0; sorted.len() + 1]);
        sorted.iter().zip(0..).for_each(|(&(.., old), new): (&(_, _, usize), _)| places[old] = new);
        for cell in cells.iter_mut() {
            *cell = places[*cell as usize];
            starts[*cell as usize] += 1;
        }
        (1..starts.len()).for_each(|entry| starts[entry] += starts[entry - 1]);
        let mut sorted_rows = vec![0; cells.len()];
        for (row, &cell) in cells.iter().enumerate().rev() {
            starts[cell as usize] -= 1;
            sorted_rows[starts[cell as usize] as usize] = row as u32;
        }
        let (enclosures, entries): (Vec<Domain>, Vec<Entry>) =
            sorted.into_iter().map(|(domain, entry, _)| (domain, entry)).unzip();
        let unbounded = enclosures.partition_point(|domain| domain.hull().lo() == f64::NEG_INFINITY);
        let highest = |top: &mut f64, domain: &Domain| {
            *top = top.max(domain.hull().hi());
            Some(*top)
        };
        let reach = enclosures[unbounded..].iter().scan(f64::NEG_INFINITY, highest).collect();
        let is_doubles =
            entries.iter().all(|entry| !matches!(entry, Entry::Among(set) | Entry::Integers(set) if !set.is_doubles()));
        let masks = masks_of(&entries, &enclosures);
        Self { entries, enclosures, is_doubles, masks, sorted_rows, starts, unbounded, reach }
    }

    /// The stretches of `sorted_rows` whose entries may meet an interval.
    fn candidates(&self, hull: Interval) -> [Range<usize>; 2] {
        let first = self.unbounded + self.reach.partition_point(|&top| top < hull.lo());
        let end = first + self.enclosures[first..].partition_point(|domain| domain.hull().lo() <= hull.hi());
        [0..self.unbounded, first..end]
            .map(|entries| self.starts[entries.start] as usize..self.starts[entries.end] as usize)
    }

    fn admits(&self, entry: usize, context: &Context, var: VarId) -> bool {
        let (extent, is_discrete) = (context.extent(var), context.sort(var).is_discrete());
        let needs_value = context.is_fixed(var) && (!self.is_doubles || extent.hull().as_point().is_none());
        match &self.entries[entry] {
            Entry::Any => true,
            Entry::Integers(_)
                if context.is_fixed(var) && !context.value(var).is_some_and(|value| value.is_integer()) =>
            {
                false
            }
            Entry::Among(set) | Entry::Integers(set) if needs_value => {
                context.value(var).is_some_and(|value| set.contains(&value))
            }
            Entry::Among(set) | Entry::Integers(set) if !context.may_meet(var, set) => false,
            _ => self.enclosures[entry].meeting(extent.hull()).iter().any(|&piece| {
                extent.meets(if is_discrete && piece.lo() < piece.hi() { piece.whole_numbers() } else { piece })
            }),
        }
    }

    /// Narrows a variable to the union of some entries, which ascend.
    fn narrow(&self, used: impl Iterator<Item = usize> + Clone, context: &mut Context, var: VarId) -> Outcome {
        let entries = used.clone().map(|entry| &self.entries[entry]);
        if entries.clone().any(|entry| *entry == Entry::Any) {
            return Ok(());
        }
        let is_whole_point = |range: &ExactRange| range.as_point().is_some_and(|value| value.is_integer());
        let is_whole = |entry: &Entry| !matches!(entry, Entry::Among(set) if !set.ranges().iter().all(is_whole_point));
        if entries.clone().any(|entry| matches!(entry, Entry::Integers(_))) && entries.clone().all(is_whole) {
            context.require_sort(var, Sort::Integer)?;
        }
        if self.is_doubles {
            return context.narrow_to(var, &used.flat_map(|entry| self.enclosures[entry].pieces()).copied().collect());
        }
        let ranges = entries.flat_map(|entry| match entry {
            Entry::Among(set) | Entry::Integers(set) => set.ranges(),
            Entry::Any => &[],
        });
        context.restrict(var, &ranges.cloned().collect())
    }
}

fn masks_of(entries: &[Entry], enclosures: &[Domain]) -> Option<(f64, Vec<u128>)> {
    let hull = enclosures.iter().fold(Interval::EMPTY, |hull, domain| hull.hull(domain.hull())).whole_numbers();
    if !(hull.width() < 128.0 && hull.magnitude() < super::SMALL) {
        return None;
    }
    let mask = |entry: &Entry| {
        let (Entry::Among(set) | Entry::Integers(set)) = entry else { return u128::MAX };
        let ones = |run: &Interval| u128::MAX >> (127 - (run.hi() - run.lo()) as u32) << (run.lo() - hull.lo()) as u32;
        set.integers().enclosure().pieces().iter().fold(0, |mask, run| mask | ones(run))
    };
    Some((hull.lo(), entries.iter().map(mask).collect()))
}

/// The rows of a table, with an index on each column.
pub struct Rows {
    columns: Vec<Column>,
    /// For each column, the place of each row's entry.
    cells: Vec<Vec<u32>>,
    count: usize,
}

impl Rows {
    /// Each column comes as its distinct entries, and the place among them of each of the `count` rows' entries.
    pub fn new(columns: Vec<(Vec<Entry>, Vec<u32>)>, count: usize) -> Self {
        let index = |(entries, mut cells): (_, Vec<u32>)| (Column::new(entries, &mut cells), cells);
        let (columns, cells) = columns.into_iter().map(index).unzip();
        Self { columns, cells, count }
    }

    /// The entries of a row.
    pub fn row(&self, row: u32) -> impl Iterator<Item = &Entry> {
        self.columns.iter().zip(&self.cells).map(move |(column, cells)| &column.entries[cells[row as usize] as usize])
    }

    /// Drops the rows whose entry in a column has no value in common with a variable.
    fn sift(&self, rows: &mut RowList, place: usize, context: &Context, var: VarId) {
        let (column, cells) = (&self.columns[place], &self.cells[place]);
        if let Some((base, masks)) = &column.masks
            && let Some(mask) = context.extent(var).mask().filter(|_| context.is_whole(var))
        {
            let mask = rebased(mask, context.hull(var).lo(), *base);
            retain(rows, |row| masks[cells[row] as usize] & mask != 0);
        } else if column.entries.len() < rows.len() {
            let admitted: Vec<bool> =
                (0..column.entries.len()).map(|entry| column.admits(entry, context, var)).collect();
            retain(rows, |row| admitted[cells[row] as usize]);
        } else {
            retain(rows, |row| column.admits(cells[row] as usize, context, var));
        }
    }

    /// Narrows a variable to what some rows allow in its column.
    fn project(&self, rows: &[u32], place: usize, context: &mut Context, var: VarId) -> Outcome {
        let (column, cells) = (&self.columns[place], &self.cells[place]);
        let entries = rows.iter().map(|&row| cells[row as usize] as usize);
        if let Some((base, masks)) = column.masks.as_ref().filter(|_| context.sort(var).is_discrete()) {
            return context.keep_mask(var, *base, entries.fold(0, |union, entry| union | masks[entry]));
        }
        if rows.len() * 8 < column.entries.len() || rows.len() <= 8 {
            let mut used: SmallVec<[usize; 16]> = entries.collect();
            used.sort_unstable();
            used.dedup();
            return column.narrow(used.iter().copied(), context, var);
        }
        let mut is_used = vec![false; column.entries.len()];
        entries.for_each(|entry| is_used[entry] = true);
        column.narrow((0..is_used.len()).filter(|&entry| is_used[entry]), context, var)
    }
}

type RowList = SmallVec<[u32; 128]>;

/// Whether a row stays is hard to predict, so this does not branch on it.
#[inline]
fn retain(list: &mut RowList, keeps: impl Fn(usize) -> bool) {
    let (rows, mut kept) = (&mut list[..], 0);
    for place in 0..rows.len() {
        let row = rows[place];
        rows[kept] = row;
        kept += usize::from(keeps(row as usize));
    }
    list.truncate(kept);
}

/// A constraint that its variables, one for each column, lie in some row.
pub struct Table {
    rows: Rc<Rows>,
    /// The rows that could still hold when it was made. None stands for all.
    short_list: Option<Box<[u32]>>,
    /// How many of its variables were unknown then.
    unknowns: usize,
}

impl Table {
    /// The constraint of all the rows.
    pub fn new(rows: Rc<Rows>) -> Self {
        Self { rows, short_list: None, unknowns: usize::MAX }
    }

    /// The rows, of which not all need still be possible.
    pub fn rows(&self) -> &Rows {
        &self.rows
    }

    fn listed(&self) -> RowList {
        self.short_list.as_deref().map_or_else(|| (0..self.rows.count as u32).collect(), RowList::from_slice)
    }

    fn len(&self) -> usize {
        self.short_list.as_ref().map_or(self.rows.count, |rows| rows.len())
    }

    /// The rows that meet the domains, ascending.
    pub fn possible_rows(&self, store: &Store, args: &[VarId]) -> Vec<u32> {
        let mut rows = self.listed();
        args.iter().enumerate().for_each(|(place, &var)| self.rows.sift(&mut rows, place, store.as_context(), var));
        rows.sort_unstable();
        rows.into_vec()
    }

    /// The rows to scan, unless a search is better off without the scan.
    fn candidates(&self, context: &Context, args: &[VarId], unknowns: usize) -> Option<RowList> {
        if self.len() <= FEW_ROWS {
            return Some(self.listed());
        }
        let size = |[a, b]: &[Range<usize>; 2]| a.len() + b.len();
        let stretches =
            self.rows.columns.iter().zip(args).map(|(column, &var)| (column, column.candidates(context.hull(var))));
        let best = stretches
            .min_by_key(|(_, stretches)| size(stretches))
            .filter(|(_, stretches)| size(stretches) < self.len());
        let count = best.as_ref().map_or(self.len(), |(_, stretches)| size(stretches));
        if context.is_searching() && count > MANY_ROWS && unknowns == self.unknowns {
            return None;
        }
        let Some((column, [first, second])) = best else { return Some(self.listed()) };
        let mut rows = RowList::from_slice(&column.sorted_rows[first]);
        rows.extend_from_slice(&column.sorted_rows[second]);
        Some(rows)
    }
}

impl Propagator for Table {
    fn revise(&self, context: &mut Context, args: &[VarId]) -> Outcome<Progress> {
        let count_unknowns = |context: &Context| args.iter().filter(|&&var| !context.is_fixed(var)).count();
        let unknowns = count_unknowns(context);
        let Some(mut rows) = self.candidates(context, args, unknowns) else { return Ok(Progress::Settled) };
        // The columns of fixed variables drop most.
        for wanted in [true, false] {
            for (place, &var) in args.iter().enumerate().filter(|&(_, &var)| context.is_fixed(var) == wanted) {
                self.rows.sift(&mut rows, place, context, var);
            }
        }
        if rows.is_empty() {
            return Err(Failure::Empty);
        }
        let mut is_exact = true;
        for (place, &var) in args.iter().enumerate() {
            if !context.is_fixed(var) {
                self.rows.project(&rows, place, context, var)?;
                let is_ranged = |&row: &u32| matches!(self.rows.row(row).nth(place), Some(Entry::Integers(_)));
                is_exact &= context.is_whole(var) || unknowns > 1 && rows.len() > 1 || !rows.iter().any(is_ranged);
            } else if unknowns > 1 && args[..place].contains(&var) {
                // Its first column may have fixed it just now.
                is_exact &= rows.iter().all(|&row| {
                    self.rows.columns[place].admits(self.rows.cells[place][row as usize] as usize, context, var)
                });
            }
        }
        if is_exact && (unknowns <= 1 || rows.len() == 1) {
            return Ok(Progress::Entailed);
        }
        let left = count_unknowns(context);
        if self.len() > FEW_ROWS && (rows.len() <= self.len() / 2 || rows.len() > MANY_ROWS && left != self.unknowns) {
            let shorter = Self { rows: self.rows.clone(), short_list: Some(rows[..].into()), unknowns: left };
            context.attach(Kind::Custom(Rc::new(shorter)), args);
            return Ok(Progress::Entailed);
        }
        Ok(if left < unknowns { Progress::Unfinished } else { Progress::Settled })
    }

    fn export(&self, graph: &mut Graph, args: &[NodeId]) -> Option<Formula> {
        self.as_global(args).map(|global| global.decomposed(graph))
    }

    fn as_global(&self, args: &[NodeId]) -> Option<Global> {
        // Without columns, all rows say the same.
        let rows: Vec<u32> = self.listed().into_iter().take(if args.is_empty() { 1 } else { usize::MAX }).collect();
        let column = |((column, cells), &value): ((&Column, &Vec<u32>), &NodeId)| {
            let mut used: Vec<u32> = rows.iter().map(|&row| cells[row as usize]).collect();
            used.sort_unstable();
            used.dedup();
            let place = |&row: &u32| used.partition_point(|&entry| entry < cells[row as usize]) as u32;
            let entries = used.iter().map(|&entry| column.entries[entry as usize].clone()).collect();
            model::Column { value, entries, cells: rows.iter().map(place).collect() }
        };
        let columns = self.rows.columns.iter().zip(&self.rows.cells).zip(args).map(column).collect();
        Some(Global::Table { columns, rows: rows.len() })
    }

    fn is_slow(&self) -> bool {
        self.len() > MANY_ROWS
    }
}

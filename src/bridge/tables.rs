//! The built-ins that relate a list of variables: tables, the taxonomies that their entries name, and all different.

use std::rc::Rc;

use ahash::AHashMap;

use super::domains::Set;
use super::expression::is_evaluable;
use super::numbers::value_of;
use super::state::{Bridge, Told, tell};
use crate::domain::{ExactRange, Rational};
use crate::model::Relation;
use crate::prolog::engine::{Builtin, Error, Machine, Outcome};
use crate::prolog::term::{Atom, Cell, View, atoms};
use crate::store::{Effort, Entry, Kind, Rows, Sort, Table, VarId};

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::det("all_different", "?Vars", "No two of Vars are equal.", all_different).logic_only(),
    Builtin::det("allowed", "?Vars, +Rows", "Vars match one of Rows, whose entries are values, domains, classes or _.", allowed).logic_only(),
    Builtin::det("taxonomy", "+Class, +Members", "Class stands for Members, which are symbols or classes.", taxonomy),
];

fn all_different(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let items = machine.expect_list(args[0])?;
    if items.contains(&atoms::INACTIVE.into()) {
        return Ok(true);
    }
    tell(machine, |bridge, machine| {
        let sort = if items.iter().any(|&item| bridge.is_symbolic(machine, item)) { Sort::Symbol } else { Sort::Open };
        let vars = items.iter().map(|&item| bridge.subject(machine, item, sort)).collect::<Told<Vec<_>>>()?;
        bridge.store.all_different(&vars, Effort::Thrifty);
        Ok(())
    })
}

fn allowed(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let items = machine.expect_list(args[0])?;
    let cells = columns_of(machine, args[1], items.len())?;
    tell(machine, |bridge, machine| {
        let hints: Vec<bool> = items.iter().map(|&item| bridge.is_symbolic(machine, item)).collect();
        let ReadTable { rows, sorts, is_exact } = bridge.read_table(machine, &cells, &hints)?;
        if items.contains(&atoms::INACTIVE.into()) {
            return Ok(());
        }
        let vars = items
            .iter()
            .zip(&sorts)
            .map(|(&item, &sort)| bridge.subject(machine, item, sort))
            .collect::<Told<Vec<_>>>()?;
        bridge.store.attach(Kind::Custom(Rc::new(Table::new(rows))), &vars);
        if is_exact { Ok(()) } else { bridge.post_rows(machine, &items, &cells, &sorts) }
    })
}

fn taxonomy(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let class = machine.expect_atom(args[0])?;
    let members: Vec<Atom> = machine
        .expect_list(args[1])?
        .into_iter()
        .map(|member| machine.expect_atom(member))
        .collect::<Result<_, _>>()?;
    if members.is_empty() {
        return Err(Error::domain("non_empty_list", args[1]).because("a class needs at least one member"));
    }
    if members.contains(&atoms::INACTIVE) || class == atoms::INACTIVE {
        return Err(super::symbols::reserved());
    }
    let was_other = machine.with_solver(|bridge: &mut Bridge, machine| {
        if let Some(member) = bridge.taxonomy.closing_member(class, &members) {
            let [class, member] = [class, member].map(|atom| machine.heap.name(atom));
            let cause =
                format!("the taxonomy would have a cycle: {class} cannot hold {member}, which is or holds {class}");
            return Err(Error::domain("acyclic_taxonomy", args[0]).because(cause));
        }
        members.iter().chain([&class]).for_each(|&atom| machine.heap.atoms.pin(atom));
        Ok(bridge.taxonomy.define(class, members))
    })?;
    if was_other {
        machine
            .warn(&format!("the class {} is defined again, and loses its earlier members", machine.heap.name(class)));
    }
    Ok(true)
}

/// A table that has been read.
pub(super) struct ReadTable {
    pub rows: Rc<Rows>,
    /// The sort of each column.
    sorts: Vec<Sort>,
    /// Whether the rows say all. They hold only the enclosure of an irrational entry.
    is_exact: bool,
}

/// The entries of a table as terms, column by column.
pub(super) struct Cells {
    columns: Vec<Vec<Cell>>,
    row_count: usize,
}

/// Takes apart a list of rows of one width.
pub(super) fn columns_of(machine: &Machine, rows: Cell, width: usize) -> Result<Cells, Error> {
    let rows = machine.expect_list(rows)?;
    let mut columns = vec![Vec::new(); width];
    for (number, &row) in (1..).zip(&rows) {
        let entries = machine
            .expect_list(row)
            .map_err(|error| error.because(format!("row {number} of the table is not a list")))?;
        if entries.len() != width {
            let cause =
                format!("the table is ragged: row {number} has length {}, for {width} variables", entries.len());
            return Err(Error::domain("table_row", row).because(cause));
        }
        columns.iter_mut().zip(entries).for_each(|(column, entry)| column.push(entry));
    }
    Ok(Cells { columns, row_count: rows.len() })
}

/// What tells that two entries are the same without reading them.
#[derive(PartialEq, Eq, Hash)]
enum Key {
    Any,
    Term(Cell),
    Number(Rational),
}

impl Bridge {
    fn is_symbolic(&self, machine: &Machine, item: Cell) -> bool {
        item.is_atom() && item != atoms::INACTIVE.into() || self.sort_of(machine, item) == Sort::Symbol
    }

    /// The store's variable for a variable or a value, in a place that asks for a sort.
    pub(super) fn subject(&mut self, machine: &mut Machine, item: Cell, sort: Sort) -> Told<VarId> {
        let item = machine.heap.deref(item);
        if item.is_compound() {
            return Err(Error::type_error("atomic", item).because("expected a variable, a number or a symbol").into());
        }
        let var = match (sort == Sort::Symbol).then(|| self.symbols.intern(&mut machine.heap, item)).flatten() {
            Some(symbol) => self.store.constant(&symbol.value(), Sort::Symbol),
            None => self.operand(machine, item)?,
        };
        if sort == Sort::Symbol && matches!(self.store.sort(var), Sort::Real | Sort::Integer) {
            return Err(Error::type_error("symbol", item)
                .because("a numeric variable cannot be compared with symbols")
                .into());
        }
        if item.is_var() {
            self.store.if_present(var, |store| store.require_sort(var, sort))?;
        }
        Ok(var)
    }

    /// Reads a table, and finds the sort of each column. A hint says that its variable is symbolic.
    pub(super) fn read_table(&mut self, machine: &mut Machine, cells: &Cells, hints: &[bool]) -> Told<ReadTable> {
        let (mut columns, mut sorts, mut is_exact) = (Vec::new(), Vec::new(), true);
        for (terms, &is_symbolic) in cells.columns.iter().zip(hints) {
            let numeric = if is_symbolic { None } else { self.read_column(machine, terms, Sort::Real, &mut is_exact)? };
            let sort = if numeric.is_some() { Sort::Real } else { Sort::Symbol };
            let (entries, places) = match numeric {
                Some(column) => column,
                None => {
                    self.read_column(machine, terms, Sort::Symbol, &mut is_exact)?.expect("numbers are symbols too")
                }
            };
            sorts.push(if sort == Sort::Real && entries.iter().all(|entry| *entry == Entry::Any) {
                Sort::Open
            } else {
                sort
            });
            columns.push((entries, places));
        }
        Ok(ReadTable { rows: Rc::new(Rows::new(columns, cells.row_count)), sorts, is_exact })
    }

    /// Posts a table as the formula that it stands for, in which irrational entries are exact.
    fn post_rows(&mut self, machine: &mut Machine, items: &[Cell], cells: &Cells, sorts: &[Sort]) -> Told {
        let mut rows: Vec<Vec<(Cell, Set)>> = (0..cells.row_count).map(|_| Vec::new()).collect();
        for ((terms, &item), &sort) in cells.columns.iter().zip(items).zip(sorts) {
            for (row, &term) in rows.iter_mut().zip(terms).filter(|(_, term)| !term.is_var()) {
                row.push((item, self.entry_set(machine, term, sort)?));
            }
        }
        self.reading.start_constraint();
        for row in &rows {
            row.iter().try_for_each(|(item, set)| self.membership(machine, *item, set, true))?;
            self.reading.draft.and(row.len());
        }
        self.reading.draft.or(rows.len());
        // Like the table, the formula applies only if all the variables exist, even those that no entry tests.
        let is_untested = |terms: &Vec<Cell>| terms.iter().all(|term| term.is_var());
        let untested: Vec<Cell> =
            cells.columns.iter().zip(items).filter(|(terms, _)| is_untested(terms)).map(|(_, &item)| item).collect();
        untested.iter().try_for_each(|&item| self.comparison(machine, Relation::Equal, item, item))?;
        self.reading.draft.and(1 + untested.len());
        self.post_reading(machine)
    }

    /// The distinct entries of a column, and the place among them of each term. None if numbers were expected, and
    /// there is a symbol. An irrational entry clears `is_exact`.
    fn read_column(
        &mut self,
        machine: &mut Machine,
        terms: &[Cell],
        sort: Sort,
        is_exact: &mut bool,
    ) -> Told<Option<(Vec<Entry>, Vec<u32>)>> {
        let (mut entries, mut places, mut known) = (Vec::new(), Vec::with_capacity(terms.len()), AHashMap::new());
        for &term in terms {
            let key = match machine.heap.view(term) {
                View::Var(_) if Self::known(machine, term).is_none() => Key::Any,
                View::Float(_) | View::Big(_) => value_of(&machine.heap, term).map_or(Key::Term(term), Key::Number),
                _ => Key::Term(term),
            };
            if let Some(&place) = known.get(&key) {
                places.push(place);
                continue;
            }
            let entry =
                if key == Key::Any { Some(Entry::Any) } else { self.read_entry(machine, term, sort, is_exact)? };
            let Some(entry) = entry else { return Ok(None) };
            places.push(*known.entry(key).or_insert(entries.len() as u32));
            entries.push(entry);
        }
        Ok(Some((entries, places)))
    }

    /// The domain that an entry other than `_` stands for.
    fn entry_set(&mut self, machine: &mut Machine, term: Cell, sort: Sort) -> Result<Set, Error> {
        let is_union = machine.heap.unpack::<2>(term, atoms::BIT_OR).is_some();
        let is_value = term.is_atomic() && term != atoms::CURLY.into()
            || is_evaluable(machine, term) && !is_union && !is_list(machine, term);
        let domain = if is_value { machine.heap.compound(atoms::CURLY, &[term]) } else { term };
        self.reading.clear();
        self.read_set_of(machine, domain, sort)
    }

    fn read_entry(
        &mut self,
        machine: &mut Machine,
        term: Cell,
        sort: Sort,
        is_exact: &mut bool,
    ) -> Told<Option<Entry>> {
        if term.is_var() {
            return Err(Error::instantiation()
                .because("an entry of a table is a value, a domain, a class or _")
                .into());
        }
        if let Some(value) = value_of(&machine.heap, term).filter(|_| sort == Sort::Real) {
            return Ok(Some(Entry::Among(ExactRange::point(value).into())));
        }
        let set = self.entry_set(machine, term, sort)?;
        *is_exact &= set.is_exact;
        Ok(Some(match (set.sort, sort) {
            (Sort::Symbol, Sort::Real) => return Ok(None),
            (Sort::Real | Sort::Integer, Sort::Symbol) => {
                return Err(Error::domain("table_entry", term)
                    .because("a column of symbols cannot hold a range of numbers")
                    .into());
            }
            _ if set.mixes_integers_and_reals() => {
                return Err(Error::domain("table_entry", term)
                    .because("give the integers and the reals a row each")
                    .into());
            }
            (Sort::Integer, _) => Entry::Integers(set.values),
            _ => Entry::Among(set.values),
        }))
    }
}

fn is_list(machine: &Machine, term: Cell) -> bool {
    machine.heap.unpack::<2>(term, atoms::DOT).is_some()
}

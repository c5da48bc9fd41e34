//! The steps that the library file `tabling.pl` is made of.

use super::database::declarations::qualified_indicator;
use crate::prolog::engine::{Builtin, Context, Declaration, Dialect, Error, Machine, Outcome, Routine, Start, TableId};
use crate::prolog::term::{Cell, atoms};

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::det("abolish_all_tables", "", "Forgets the answers of all tabled predicates.", abolish_all),
    Builtin::det("$table_declare", "+Indicator, -Module", "Makes a predicate tabled, and names the module that its calls will carry.", declare),
    Builtin::det("$table_open", "@Call, -Table, -Copy", "Finds the table of `Goal-Values`. Copy is the call to run if it is new, or else `[]`.", open),
    Builtin::routine("$table_run", "+Goal", "Runs the clauses of a tabled predicate.", Routine::CallUnwrapped),
    Builtin::det("$table_add", "+Table, @Answer", "Adds an answer, if it is new.", |m, a| m.add_answer(table(m, a[0])?, a[1], None).map(|()| true)),
    Builtin::det("$table_put", "+Table, @Key, @Answer", "Replaces the answer for Key.", |m, a| m.add_answer(table(m, a[0])?, a[1], Some(a[2])).map(|()| true)),
    Builtin::det("$table_get", "+Table, @Key, -Answer", "Gives the answer for Key.", |m, a| Ok(m.answer_for(table(m, a[0])?, a[1])?.is_some_and(|answer| m.unify(a[2], answer)))),
    Builtin::nondet("$table_answer", "?Answer, +Table", "Gives each answer, now or when it is found.", |m, a| m.consume_table(a[0], table(m, a[1])?)),
    Builtin::det("$table_unfed", "", "A consumer waits for an answer that is there.", |m, _| Ok(m.has_unfed_consumer())),
    Builtin::nondet("$table_feed", "", "Runs such a consumer.", |m, _| m.feed_consumer().map(Start::Decided)),
    Builtin::det("$table_close", "", "Ends the newest generator.", |m, _| { m.close_generator(); Ok(true) }),
];

fn table(machine: &Machine, term: Cell) -> Result<TableId, Error> {
    machine.expect_count(term).map(TableId)
}

fn abolish_all(machine: &mut Machine, _: &[Cell]) -> Outcome {
    if machine.abolish_tables() {
        return Ok(true);
    }
    Err(Error::permission("abolish", "tables", machine.heap.atom("all")).because("a table is still being filled"))
}

fn declare(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let (module, functor) = qualified_indicator(machine, args[0], machine.context())?;
    let predicate = machine.declare(module, functor, Declaration::Tabled)?;
    let home = Context::new(machine.predicate_name(predicate).0, Dialect::Prolog);
    let name = machine.context_name(home, Dialect::Prolog);
    Ok(machine.unify(args[1], name.into()))
}

fn open(machine: &mut Machine, args: &[Cell]) -> Outcome {
    machine.heap.unpack::<2>(args[0], atoms::MINUS).ok_or_else(|| Error::expected("pair", args[0]))?;
    let (TableId(table), copy) = machine.open_table(args[0])?;
    Ok(machine.unify(args[1], Cell::count(table)) && machine.unify(args[2], copy.unwrap_or(Cell::NIL)))
}

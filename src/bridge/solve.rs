//! `solve`: one answer for each solution.

use super::export::export;
use super::settings::{Purpose, Settings, report_status, watched};
use super::state::tell;
use super::tree::searched_variables;
use crate::prolog::engine::{Builtin, Error, Machine, Next, Start};
use crate::prolog::term::Cell;
use crate::solver;

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::nondet("solve", "?Vars", "Narrows Vars around each solution of their constraints in turn.", solve).logic_only(),
    Builtin::nondet("solve", "?Vars, +Options", "The same, with the options tolerance(W) and status(S).", solve).logic_only(),
];

fn solve(machine: &mut Machine, args: &[Cell]) -> Result<Start, Error> {
    let Settings { options, .. } = Settings::read(machine, args.get(1), Purpose::Solving)?;
    let Some(vars) = searched_variables(machine, args[0])? else { return Ok(Start::Decided(false)) };
    let mut exported = export(machine, &vars)?;
    let (listed, monitor) = (exported.list(&vars), options.monitor.clone());
    let (mut solutions, variables) = (solver::solve(&exported.problem, &listed, options), exported.variables);
    Ok(Start::each(move |machine, args| {
        let Some(answer) = watched(&monitor, || solutions.next()).transpose()? else { return Ok(Next::Done) };
        let holds = report_status(machine, args.get(1), answer.status())?
            && tell(machine, |bridge, _| Ok(answer.impose(&mut bridge.store, &variables)?))?;
        Ok(Next::candidate(holds, solutions.is_finished()))
    }))
}

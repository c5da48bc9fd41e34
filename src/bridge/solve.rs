//! `solve`: one answer for each solution.

use super::export::{export, is_awaited};
use super::settings::{Purpose, Settings, defaults, report_status, watched};
use super::tree::searched_variables;
use super::{Bridge, tell};
use crate::model::Doubt;
use crate::prolog::engine::{Builtin, Error, Machine, Next, Outcome, Start};
use crate::prolog::term::Cell;
use crate::solver;
use crate::store::{Failure, VarId};

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::nondet("solve", "?Vars", "Narrows Vars around each solution of their constraints in turn.", solve).logic_only(),
    Builtin::nondet("solve", "?Vars, +Options", "The same, with the options tolerance(W) and status(S).", solve).logic_only(),
];

/// Whether something that a search of some variables does not see may yet deny its solutions.
pub(super) fn may_be_denied(machine: &mut Machine, vars: &[VarId]) -> Outcome {
    let options = defaults(machine);
    match machine.with_solver(|bridge: &mut Bridge, _| solver::prove_severed(&bridge.store, vars, &options)) {
        Ok(true) => is_awaited(machine, vars),
        Err(Failure::Stopped(stop)) => Err(stop.into()),
        _ => Ok(true),
    }
}

fn solve(machine: &mut Machine, args: &[Cell]) -> Result<Start, Error> {
    let Settings { options, .. } = Settings::read(machine, args.get(1), Purpose::Solving)?;
    let Some(vars) = searched_variables(machine, args[0])? else { return Ok(Start::Decided(false)) };
    let mut exported = export(machine, &vars)?;
    if args.len() > 1 && may_be_denied(machine, &vars)? {
        exported.problem.doubt(Doubt::WaitingGoal);
    }
    let (listed, monitor) = (exported.list(&vars), options.monitor.clone());
    let (mut solutions, variables) = (solver::solve(&exported.problem, &listed, options), exported.variables);
    Ok(Start::each(move |machine, args| {
        let Some(answer) = watched(&monitor, || solutions.next()).transpose()? else { return Ok(Next::Done) };
        let holds = report_status(machine, args.get(1), answer.status())?
            && tell(machine, |bridge, _| Ok(answer.impose(&mut bridge.store, &variables)?))?;
        Ok(Next::candidate(holds, solutions.is_finished()))
    }))
}

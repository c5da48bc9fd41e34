//! The built-ins that search with proofs: `solve`, `minimize`, `maximize` and `sample`.

use super::consistency::order_by_labels;
use super::export::{export, export_objective, handles, is_awaited};
use super::numbers::value_of;
use super::tree::searched_variables;
use super::{Bridge, tell};
use crate::interval::Interval;
use crate::model::{Doubt, Node, Sense};
use crate::prolog::builtins::options::settings;
use crate::prolog::engine::{Builtin, Error, Machine, Next, Outcome, Start};
use crate::prolog::term::{Cell, Functor, atoms};
use crate::solver::{self, Answer, MINIMIZE_TOLERANCE, Monitor, NoOptimum, Optimum, Options, SOLVE_TOLERANCE, Status};
use crate::store::{Exported, Failure, Sort, Store, VarId};

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::nondet("solve", "?Vars", "Narrows Vars around each solution of their constraints in turn.", solve).logic_only(),
    Builtin::nondet("solve", "?Vars, +Options", "The same, with the options tolerance(W) and status(S).", solve).logic_only(),
    Builtin::det("minimize", "+Expr, -Min", "Min encloses the least value of Expr, whose variables narrow around a best point.", |m, a| optimise(m, a, Sense::Minimize)).logic_only(),
    Builtin::det("minimize", "+Expr, -Min, +Options", "The same, with the options tolerance(W), relax(Eps) and status(S).", |m, a| optimise(m, a, Sense::Minimize)).logic_only(),
    Builtin::det("maximize", "+Expr, -Max", "Max encloses the greatest value of Expr, whose variables narrow around a best point.", |m, a| optimise(m, a, Sense::Maximize)).logic_only(),
    Builtin::det("maximize", "+Expr, -Max, +Options", "The same, with the options tolerance(W), relax(Eps) and status(S).", |m, a| optimise(m, a, Sense::Maximize)).logic_only(),
    Builtin::nondet("sample", "?Vars", "Finds one proven solution for each choice of the discrete variables in Vars.", sample).logic_only(),
    Builtin::nondet("$sample", "?Vars", "Finds one proven solution by midpoint search.", sample_reals).logic_only(),
    Builtin::det("$sample_turn", "?Vars, +Turn", "The same, beside the midpoints, and whatever goals wait.", sample_turn).logic_only(),
    Builtin::det("$sample_clear", "?Vars", "The same, but fails if a goal waits.", sample_clear).logic_only(),
    Builtin::det("$sample_blocked", "?Vars", "Fails if there is no solution, and else raises an error.", sample_blocked).logic_only(),
];

/// Where in their domains `sample` tries the variables, turn by turn, while waiting goals refuse them.
const SHARES: [f64; 7] = [0.5, 0.37, 0.71, 0.19, 0.89, 0.03, 0.97];

/// How this machine searches, before any option is read.
fn defaults(machine: &mut Machine, tolerance: f64) -> Options {
    let monitor = machine.with_solver(|bridge: &mut Bridge, _| bridge.monitor.clone());
    let threads = machine.flags.threads;
    Options { threads, interrupt: machine.interrupt.clone(), monitor, ..Options::new(tolerance) }
}

/// Shows progress on a terminal while a search runs.
fn watched<T>(monitor: &Monitor, search: impl FnOnce() -> T) -> T {
    let _progress = monitor.progress();
    search()
}

/// Reads a list of options into `options`. Only an optimisation has `relax`.
fn read_options(
    machine: &mut Machine,
    list: Option<&Cell>,
    options: &mut Options,
    optimises: bool,
) -> Result<(), Error> {
    let domain = if optimises { "optimize_option" } else { "solve_option" };
    for setting in settings(machine, list.copied().unwrap_or(Cell::NIL), domain)? {
        let number = |allows_zero: bool, wanted: &'static str| {
            let value = machine.evaluate(setting.value)?.to_f64();
            let is_valid = value.is_finite() && (value > 0.0 || allows_zero && value == 0.0);
            if is_valid { Ok(value) } else { Err(setting.invalid().because(wanted)) }
        };
        match &*setting.name {
            "tolerance" => options.tolerance = number(false, "a tolerance is a positive number")?,
            "relax" if optimises => options.relax = number(true, "expected zero or a positive number")?,
            "status" => {}
            _ if optimises => {
                return Err(setting.invalid().because("the options are tolerance(W), relax(Eps) and status(S)"));
            }
            _ => return Err(setting.invalid().because("the options are tolerance(W) and status(S)")),
        }
    }
    Ok(())
}

/// Whether something that a search of some variables does not see may yet deny its solutions.
pub(super) fn may_be_denied(machine: &mut Machine, vars: &[VarId]) -> Outcome {
    let options = defaults(machine, SOLVE_TOLERANCE);
    match machine.with_solver(|bridge: &mut Bridge, _| solver::prove_severed(&bridge.store, vars, &options)) {
        Ok(true) => is_awaited(machine, vars),
        Err(Failure::Stopped(stop)) => Err(stop.into()),
        _ => Ok(true),
    }
}

/// Unifies each `status` option with what is proven. Nothing is, if the store rests on a doubtful comparison.
fn report_status(machine: &mut Machine, list: Option<&Cell>, status: Status) -> Outcome {
    let Some(&list) = list else { return Ok(true) };
    let has_doubts = machine.with_solver(|bridge: &mut Bridge, _| bridge.store.has_doubts());
    let name = machine.heap.atom(if has_doubts { Status::Unknown } else { status }.name());
    let wanted = settings(machine, list, "solve_option")?.into_iter().filter(|setting| &*setting.name == "status");
    Ok(wanted.into_iter().all(|setting| machine.unify(setting.value, name)))
}

fn solve(machine: &mut Machine, args: &[Cell]) -> Result<Start, Error> {
    let mut options = defaults(machine, SOLVE_TOLERANCE);
    read_options(machine, args.get(1), &mut options, false)?;
    let Some(vars) = searched_variables(machine, args[0])? else { return Ok(Start::Decided(false)) };
    let Exported { problem: model, variables, nodes } = export(machine, &vars)?;
    // Variables that are said to be equal are one in the model, so of their box only the diagonal is proven.
    let (mut listed, mut is_diagonal) = (vec![false; variables.len()], false);
    for var in &vars {
        if let Node::Var(at) = model.graph.node(nodes[var]) {
            listed[at] = true;
            is_diagonal |= variables[at] != *var;
        }
    }
    let (monitor, is_unproven) = (options.monitor.clone(), args.len() > 1 && may_be_denied(machine, &vars)?);
    let mut solutions = solver::solve(&model, &listed, options);
    Ok(Start::each(move |machine, args| {
        let Some(answer) = watched(&monitor, || solutions.next()).transpose()? else { return Ok(Next::Done) };
        let status = match answer.status {
            _ if is_unproven => Status::Unknown,
            Status::Inner if is_diagonal => Status::Exists,
            status => status,
        };
        // Narrowing to the box can only raise doubts about what the search has already judged, so this comes first.
        let holds = report_status(machine, args.get(1), status)?
            && tell(machine, |bridge, _| Ok(answer.impose(&mut bridge.store, &variables)?))?;
        Ok(Next::candidate(holds, solutions.is_finished()))
    }))
}

fn optimise(machine: &mut Machine, args: &[Cell], sense: Sense) -> Outcome {
    let mut options = defaults(machine, MINIMIZE_TOLERANCE);
    read_options(machine, args.get(2), &mut options, true)?;
    if !args[1].is_var() && value_of(&machine.heap, args[1]).is_none() {
        return Err(Error::type_error("number", args[1]));
    }
    let Some(Exported { problem: mut model, variables, .. }) = export_objective(machine, args[0], sense)? else {
        return Ok(false);
    };
    if model.doubts.contains(&Doubt::WaitingGoal) {
        let reason = "a goal such as dif/2 or freeze/2 waits on a variable, and the search cannot see it; \
                      state it as a constraint (=\\=), or label that variable first";
        return Err(Error::instantiation().because(reason));
    }
    let Some(objective) = model.objective.take().map(|objective| objective.cost(&mut model.graph)) else {
        return Ok(false);
    };
    let optimum = match watched(&options.monitor, || solver::minimize(model, objective, &options)) {
        Ok(optimum) => optimum,
        Err(NoOptimum::Infeasible) => return Ok(false),
        Err(reason @ NoOptimum::Unbounded) => return Err(Error::evaluation("unbounded").because(reason.to_string())),
    };
    let name = if sense == Sense::Minimize { "minimum" } else { "maximum" };
    if optimum.falls_short(options.tolerance) {
        machine.warn(&format!("warning: the {name} could not be narrowed to the tolerance"));
    }
    let Optimum { mut value, mut exact, best, stopped } = optimum;
    if sense == Sense::Maximize {
        (value, exact) = (-value, exact.map(|exact| -&exact));
    }
    if let Some(stop) = stopped {
        let (lo, hi) = (value.lo(), value.hi());
        machine.warn(&format!(
            "warning: the search is incomplete; the {name} lies in [{:?}, {:?}]",
            lo.next_down(),
            hi.next_up()
        ));
        return Err(stop.into());
    }
    Ok(report_status(machine, args.get(2), best.status)?
        && tell(machine, |bridge, machine| {
            impose_best(&mut bridge.store, best, &variables, options.relax > 0.0)?;
            let result = bridge.operand(machine, args[1])?;
            bridge.store.require_sort(result, Sort::Real)?;
            Ok(exact
                .map_or(Ok(()), |exact| bridge.store.fix(result, &exact))
                .and_then(|()| bridge.store.narrow(result, value))?)
        })?)
}

/// Narrows the store around a best point. The store's equations are exact, so around a point that only meets relaxed
/// ones the box is widened until the store accepts it.
fn impose_best(store: &mut Store, best: Answer, variables: &[VarId], is_relaxed: bool) -> Result<(), Failure> {
    if !is_relaxed && best.status != Status::Unknown {
        return best.impose(store, variables);
    }
    let start = store.mark();
    for radius in (-12..3).map(|exponent| 10_f64.powi(exponent)) {
        let widened = variables.iter().zip(&best.sides).try_for_each(|(&var, &side)| {
            let reach = radius * side.magnitude().clamp(1.0, 1e300);
            store.narrow(var, side + Interval::closed(-reach, reach))
        });
        match widened.and_then(|()| store.propagate()) {
            Err(Failure::Empty) => store.undo(start),
            outcome => return outcome,
        }
    }
    Ok(())
}

fn sample(machine: &mut Machine, args: &[Cell]) -> Result<Start, Error> {
    let steps = ["$label_finite", "$sample"].map(|name| machine.heap.term(name, args));
    Ok(Start::Goal(machine.heap.compound(atoms::COMMA, &steps)))
}

fn sample_reals(machine: &mut Machine, args: &[Cell]) -> Result<Start, Error> {
    let Some(vars) = searched_variables(machine, args[0])? else { return Ok(Start::Decided(false)) };
    if !is_awaited(machine, &vars)? {
        return sample_at(machine, vars, SHARES[0]).map(Start::Decided);
    }
    // The goals run once a point is bound. They may refuse it, or post constraints that need a proof of their own.
    let all = handles(machine, &vars);
    let heap = &mut machine.heap;
    let turn = heap.var();
    let steps = [
        heap.term("between", &[Cell::int(0), Cell::int(SHARES.len() as i64 - 1), turn]),
        heap.term("$sample_turn", &[args[0], turn]),
    ];
    let clear = heap.term("$sample_clear", &[all]);
    let attempt = steps.into_iter().rfold(clear, |rest, step| heap.compound(atoms::COMMA, &[step, rest]));
    let (done, blocked) = (heap.atom("true"), heap.term("$sample_blocked", args));
    let first = heap.term("->", &[attempt, done]);
    Ok(Start::Goal(heap.term(";", &[first, blocked])))
}

fn sample_turn(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let share = SHARES[machine.expect_count(args[1])? % SHARES.len()];
    searched_variables(machine, args[0])?.map_or(Ok(false), |vars| sample_at(machine, vars, share))
}

fn sample_clear(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let Some(vars) = searched_variables(machine, args[0])? else { return Ok(false) };
    Ok(!is_awaited(machine, &vars)? && sample_at(machine, vars, SHARES[0])?)
}

fn sample_blocked(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let Some(vars) = searched_variables(machine, args[0])? else { return Ok(false) };
    if !sample_at(machine, vars, SHARES[0])? {
        return Ok(false);
    }
    Err(undecided(
        machine,
        "a goal such as dif/2 or freeze/2 still waits, or refused each point; state it as a constraint",
    ))
}

fn sample_at(machine: &mut Machine, mut vars: Vec<VarId>, share: f64) -> Outcome {
    let options = defaults(machine, SOLVE_TOLERANCE);
    tell(machine, |bridge, machine| {
        order_by_labels(bridge, machine, &mut vars)?;
        if solver::prove_severed(&bridge.store, &vars, &options)?
            && watched(&options.monitor, || solver::sample(&mut bridge.store, &vars, share, &options))?
        {
            return Ok(());
        }
        Err(undecided(machine, "no solution could be proven, and none ruled out; solve/2 encloses what there may be")
            .into())
    })
}

fn undecided(machine: &mut Machine, reason: &'static str) -> Error {
    Error::evaluation("undecided")
        .because(reason)
        .raised_by(Functor::new(machine.heap.atoms.intern_pinned("sample"), 1))
}

//! The built-ins that search with proofs: `solve`, `minimize`, `maximize` and `sample`.

use super::consistency::order_by_labels;
use super::numbers::value_of;
use super::tree::searched_variables;
use super::{Bridge, Fault, Told, tell};
use crate::builtins::options::settings;
use crate::domain::Rational;
use crate::engine::{Builtin, Error, Machine, Next, Outcome, Start};
use crate::expr::{Formula, Node, NodeId, Relation};
use crate::interval::{Interval, Unary};
use crate::search::{
    self, Answer, MINIMIZE_TOLERANCE, Monitor, NoOptimum, Optimum, Options, Question, SOLVE_TOLERANCE, Status,
};
use crate::store::{Exported, Failure, Sort, Store, VarId};
use crate::term::{Cell, Functor, atoms};

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::nondet("solve", "?Vars", "Narrows Vars around each solution of their constraints in turn.", solve).logic_only(),
    Builtin::nondet("solve", "?Vars, +Options", "The same, with the options tolerance(W) and status(S).", solve).logic_only(),
    Builtin::det("minimize", "+Expr, -Min", "Min encloses the least value of Expr, whose variables narrow around a best point.", |m, a| optimise(m, a, Sense::Least)).logic_only(),
    Builtin::det("minimize", "+Expr, -Min, +Options", "The same, with the options tolerance(W), relax(Eps) and status(S).", |m, a| optimise(m, a, Sense::Least)).logic_only(),
    Builtin::det("maximize", "+Expr, -Max", "Max encloses the greatest value of Expr, whose variables narrow around a best point.", |m, a| optimise(m, a, Sense::Greatest)).logic_only(),
    Builtin::det("maximize", "+Expr, -Max, +Options", "The same, with the options tolerance(W), relax(Eps) and status(S).", |m, a| optimise(m, a, Sense::Greatest)).logic_only(),
    Builtin::nondet("sample", "?Vars", "Finds one proven solution for each choice of the discrete variables in Vars.", sample).logic_only(),
    Builtin::det("$sample", "?Vars", "Finds one proven solution by midpoint search.", sample_reals).logic_only(),
];

/// Whether an optimum is a minimum or a maximum.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sense {
    Least,
    Greatest,
}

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
    let Exported { model, variables, stated, nodes } =
        machine.with_solver(|bridge: &mut Bridge, _| bridge.store.export(&vars));
    let mut listed = vec![false; variables.len()];
    for var in &vars {
        if let Node::Var(at) = model.graph.node(nodes[var]) {
            listed[at] = true;
        }
    }
    let monitor = options.monitor.clone();
    let mut solutions = search::solve(&Question { model, stated }, &listed, options);
    Ok(Start::each(move |machine, args| {
        let Some(answer) = watched(&monitor, || solutions.next()).transpose()? else { return Ok(Next::Done) };
        // Narrowing to the box can only raise doubts about what the search has already judged, so this comes first.
        let holds = report_status(machine, args.get(1), answer.status)?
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
    let mut exported = None;
    tell(machine, |bridge, machine| {
        bridge.settle(machine)?;
        exported = Some(bridge.export_objective(machine, args[0])?);
        Ok(())
    })?;
    let Some((Exported { mut model, variables, stated, .. }, mut objective)) = exported else { return Ok(false) };
    if sense == Sense::Greatest {
        objective = model.graph.unary(Unary::Neg, objective);
    }
    let optimum = match watched(&options.monitor, || search::minimize(Question { model, stated }, objective, &options))
    {
        Ok(optimum) => optimum,
        Err(NoOptimum::Infeasible) => return Ok(false),
        Err(reason @ NoOptimum::Unbounded) => return Err(Error::evaluation("unbounded").because(reason.to_string())),
    };
    let name = if sense == Sense::Least { "minimum" } else { "maximum" };
    if optimum.falls_short(options.tolerance) {
        machine.warn(&format!("warning: the {name} could not be narrowed to the tolerance"));
    }
    let Optimum { mut value, mut exact, best, stopped } = optimum;
    if sense == Sense::Greatest {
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

impl Bridge {
    /// The part of the store that an expression depends on, and the expression in its graph.
    fn export_objective(&mut self, machine: &mut Machine, expression: Cell) -> Told<(Exported, NodeId)> {
        self.reading.clear();
        self.arithmetic(machine, expression)?;
        if !self.reading.awaited.is_empty() {
            let reason = "this function of the objective cannot be searched over, so its arguments must be numbers";
            return Err(Error::instantiation().because(reason).into());
        }
        // Only a formula can be compiled, so the expression travels as a side of one.
        self.reading.value(Rational::ZERO);
        self.reading.draft.compare(Relation::Less);
        let vars = self.resolve_leaves(machine);
        let (shape, args) = self.store.instantiate(&mut self.reading.draft, &vars)?;
        self.propagate(machine)?;
        let mut exported = self.store.export(&args);
        let slots: Vec<NodeId> = args.iter().map(|var| exported.nodes[var]).collect();
        match shape.export(&mut exported.model.graph, &slots) {
            Formula::Compare(_, objective, _) => Ok((exported, objective)),
            _ => Err(Fault::Failed),
        }
    }
}

fn sample(machine: &mut Machine, args: &[Cell]) -> Result<Start, Error> {
    let steps = ["$label_finite", "$sample"].map(|name| machine.heap.term(name, args));
    Ok(Start::Goal(machine.heap.compound(atoms::COMMA, &steps)))
}

fn sample_reals(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let options = defaults(machine, SOLVE_TOLERANCE);
    let Some(mut vars) = searched_variables(machine, args[0])? else { return Ok(false) };
    let sample = Functor::new(machine.heap.atoms.intern_pinned("sample"), 1);
    tell(machine, |bridge, machine| {
        order_by_labels(bridge, machine, &mut vars)?;
        if watched(&options.monitor, || search::sample(&mut bridge.store, &vars, &options))? {
            return Ok(());
        }
        let reason = "no solution could be proven, and none ruled out; solve/2 encloses what there may be";
        Err(Error::evaluation("undecided").because(reason).raised_by(sample).into())
    })
}

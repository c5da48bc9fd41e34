//! `minimize` and `maximize`, also when they are stopped early.

use std::any::Any;
use std::rc::Rc;
use std::time::Duration;

use super::export::export_objective;
use super::numbers::{bound_term, double, value_of};
use super::settings::{Purpose, Settings, report, report_status, watched};
use super::state::{Bridge, tell};
use crate::domain::Direction;
use crate::model::{Doubt, Sense};
use crate::prolog::engine::{Builtin, Error, Machine, Outcome};
use crate::prolog::term::Cell;
use crate::solver::{self, Halt, NoOptimum, Optimum, Status};
use crate::store::{Exported, Sort, VarId};
use crate::support::interrupt::{Interrupt, Stop};
use crate::support::timer::Timer;

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::det("minimize", "+Expr, -Min", "Min encloses the least value of Expr, whose variables narrow around a best point.", |m, a| optimise(m, a, Sense::Minimize)).logic_only(),
    Builtin::det("minimize", "+Expr, -Min, +Options", "The same, with the options tolerance(W), relax(Eps), time_limit(Seconds), gap(G) and status(S).", |m, a| optimise(m, a, Sense::Minimize)).logic_only(),
    Builtin::det("maximize", "+Expr, -Max", "Max encloses the greatest value of Expr, whose variables narrow around a best point.", |m, a| optimise(m, a, Sense::Maximize)).logic_only(),
    Builtin::det("maximize", "+Expr, -Max, +Options", "The same, with the options tolerance(W), relax(Eps), time_limit(Seconds), gap(G) and status(S).", |m, a| optimise(m, a, Sense::Maximize)).logic_only(),
];

/// How long describing the best point may delay a stop.
const GRACE: Duration = Duration::from_secs(1);

/// What is needed to narrow the store to an optimum.
struct Outline<'a> {
    optimum: &'a Optimum,
    variables: &'a [VarId],
    is_relaxed: bool,
}

fn optimise(machine: &mut Machine, args: &[Cell], sense: Sense) -> Outcome {
    let Settings { options, time_limit } = Settings::read(machine, args.get(2), Purpose::Optimising)?;
    if !args[1].is_var() && value_of(&machine.heap, args[1]).is_none() {
        return Err(Error::type_error("number", args[1]));
    }
    let Some(Exported { problem, variables, .. }) = export_objective(machine, args[0], sense)? else {
        return Ok(false);
    };
    if problem.doubts.contains(&Doubt::WaitingGoal) {
        let reason = "a goal such as dif/2 or freeze/2 waits on a variable, and the search cannot see it; \
                      state it as a constraint (=\\=), or label that variable first";
        return Err(Error::instantiation().because(reason));
    }
    let mut timer = time_limit.map(|limit| Timer::start(&machine.interrupt, limit));
    let outcome = watched(&options.monitor, || solver::optimize(problem, &options));
    // An outer time limit that has passed too raises the interrupt again.
    let is_own_timeout = timer.as_mut().is_some_and(Timer::stop) && machine.interrupt.check() == Err(Stop::Timeout);
    if is_own_timeout {
        machine.interrupt.clear();
    }
    let optimum = match outcome {
        Ok(optimum) => optimum,
        Err(NoOptimum::Infeasible) => return Ok(false),
        Err(reason @ NoOptimum::Unbounded) => return Err(Error::evaluation("unbounded").because(reason.to_string())),
    };
    let name = if sense == Sense::Minimize { "minimum" } else { "maximum" };
    let outline = Outline { optimum: &optimum, variables: &variables, is_relaxed: options.relax > 0.0 };
    match optimum.stopped {
        Some(Halt::Stopped(Stop::Timeout)) if is_own_timeout && optimum.best.status() == Status::Unknown => {
            return Err(Error::ball(machine.heap.atom("time_limit_exceeded")));
        }
        Some(Halt::Stopped(Stop::Timeout)) if is_own_timeout => {}
        Some(halt) => {
            let (lo, hi) = (optimum.value.lo().next_down(), optimum.value.hi().next_up());
            machine.warn(&format!("warning: the search is incomplete; the {name} lies in [{lo:?}, {hi:?}]"));
            return Err(Error::from(halt).with_partial_result(outline.describe(machine, args)));
        }
        None if optimum.falls_short(&options) => {
            machine.warn(&format!("warning: the {name} could not be narrowed to the tolerance"));
        }
        None => {}
    }
    outline.impose(machine, args)
}

impl Outline<'_> {
    /// Gives the arguments their results, and narrows the variables around the best point.
    fn impose(&self, machine: &mut Machine, args: &[Cell]) -> Outcome {
        let Optimum { value, exact, best, .. } = self.optimum;
        let gap = if exact.is_some() { 0.0 } else { Direction::Up.printable(value.width()) };
        let gap = bound_term(&mut machine.heap, &double(gap));
        Ok(report_status(machine, args.get(2), best.status())?
            && report(machine, args.get(2), "gap", gap)?
            && tell(machine, |bridge, machine| {
                if self.is_relaxed || best.status() == Status::Unknown {
                    best.impose_near(&mut bridge.store, self.variables)?;
                } else {
                    best.impose(&mut bridge.store, self.variables)?;
                }
                let result = bridge.operand(machine, args[1])?;
                bridge.store.require_sort(result, Sort::Real)?;
                exact.iter().try_for_each(|exact| bridge.store.fix(result, exact))?;
                Ok(bridge.store.narrow(result, *value)?)
            })?)
    }

    /// The running query's variables at the best point so far. The error that follows undoes the narrowing.
    fn describe(&self, machine: &mut Machine, args: &[Cell]) -> Option<Rc<dyn Any>> {
        let reporter = machine.solver::<Bridge>()?.reporter.clone()?;
        // The raised interrupt would stop propagation at once, so this work gets one of its own.
        let (raised, own) = (machine.interrupt.clone(), Interrupt::default());
        let _timer = Timer::start(&own, GRACE);
        let listen_to = |machine: &mut Machine, interrupt: Interrupt| {
            machine.with_solver(|bridge: &mut Bridge, _| bridge.store.interrupt = interrupt.clone());
            machine.interrupt = interrupt;
        };
        listen_to(machine, own);
        let described = matches!(self.impose(machine, args), Ok(true)).then(|| reporter(machine).ok()).flatten();
        listen_to(machine, raised);
        described
    }
}

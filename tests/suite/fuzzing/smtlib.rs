//! Any bytes are a script that runs to its end, or to an error that names its place.

use puggle::Interrupt;
use puggle::internals::{Interval, Outcome, Script, ScriptStep, decode};

pub fn run(bytes: &[u8]) {
    let (source, interrupt) = (decode(bytes.to_vec()), Interrupt::default());
    let mut script = Script::new("s.smt2", &source, &interrupt);
    loop {
        match script.step() {
            Ok(None) => return,
            Ok(Some(ScriptStep::Respond(text) | ScriptStep::Warn(text, _))) => assert!(!text.is_empty()),
            Ok(Some(ScriptStep::Decide(problem))) => {
                // A made-up solution, with some sides exact, lets the questions about it run too.
                let side = |at: usize| (Interval::closed(0.0, f64::from(bytes[at % bytes.len()] % 2)), None);
                let sides = (0..problem.expect("nothing interrupts").variables.len()).map(side);
                assert_eq!(script.conclude(Outcome::Sat(sides.collect())), "sat");
            }
            Err(error) => return assert!(error.to_string().starts_with("s.smt2:"), "{error}"),
        }
    }
}

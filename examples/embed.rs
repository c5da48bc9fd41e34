//! Loads a program from a string and reads typed answers: `cargo run --example embed`.

use std::time::Duration;

use puggle::{Error, Prolog};

const PROGRAM: &str = "
    % A closed can of one litre, made from a given area of sheet, in centimetres.
    can(Radius, Height, Area) :-
        [Radius, Height] in [1, 100],
        pi * Radius^2 * Height = 1000,
        2 * pi * Radius * (Radius + Height) = Area.
";

fn main() -> Result<(), Error> {
    let mut prolog = Prolog::new();
    prolog.set_time_limit(Some(Duration::from_secs(10)));
    prolog.consult_text("cans", PROGRAM)?;
    for answer in prolog.query("can(R, H, 600), solve([R, H])")? {
        for (name, value) in answer?.bindings() {
            for bounds in value.intervals() {
                println!("{name} lies between {} and {}", bounds.lo, bounds.hi);
            }
        }
        println!();
    }
    Ok(())
}

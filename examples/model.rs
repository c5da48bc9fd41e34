//! Builds a model in Rust and solves it with no Prolog: `cargo run --example model`.

use puggle::{Error, Model};

fn main() -> Result<(), Error> {
    // The joint angles at which an arm with links of 2 and 1.5 reaches the point (2.5, 1).
    let model = Model::new();
    let (shoulder, elbow) = (model.real(-3.0..=3.0), model.real(-3.0..=3.0));
    model.require((2 * shoulder.cos() + 1.5 * (shoulder + elbow).cos()).equals(2.5));
    model.require((2 * shoulder.sin() + 1.5 * (shoulder + elbow).sin()).equals(1));

    for solution in model.solve()? {
        let solution = solution?;
        for (name, side) in [("shoulder", solution.get(shoulder)), ("elbow", solution.get(elbow))] {
            side.inspect(|side| print!("{name} in [{}, {}], ", side.lo, side.hi));
        }
        println!("{}", solution.status());
    }
    Ok(())
}

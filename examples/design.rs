//! Chooses a catalogue part and a dimension together, under a time limit: `cargo run --example design`.

use std::time::Duration;

use puggle::{Error, Model};

fn main() -> Result<(), Error> {
    // The lightest tube, of a stock wall and any radius, whose section is stiff enough.
    let model = Model::new();
    let (wall, widest) = (model.real(..).named("wall"), model.real(..));
    model.allowed([wall, widest], [[1.5, 20.0], [2.0, 30.0], [3.2, 60.0]]);
    let radius = model.real(5.0..).named("radius");
    model.require(radius.at_most(widest));
    model.require((model.pi() / 4 * (radius.pow(4) - (radius - wall).pow(4))).at_least(90_000));
    let area = model.pi() * wall * (2 * radius - wall);

    let search = model.search().time_limit(Duration::from_secs(10));
    let search = search.on_progress(|progress| eprintln!("{} boxes", progress.boxes));
    let Some(optimum) = search.minimize(area)? else {
        println!("no tube is stiff enough");
        return Ok(());
    };
    println!("area in [{}, {}], {}", optimum.value.lo, optimum.value.hi, optimum.best.status());
    for (unknown, side) in model.unknowns().into_iter().zip(optimum.best.sides()) {
        unknown.name().inspect(|name| println!("{name} in [{}, {}]", side.lo, side.hi));
    }
    Ok(())
}

//! The steel floor of Sam-Haroud and Faltings: (3,2)-relational consistency and then a design, at several depths.
//!
//! Run it with `cargo bench --bench floor`. The paper reports 1,800 s on an R4000 workstation, and its designs are cells
//! of depth 5. Every design is checked by posting it to the model afresh.

use std::time::Instant;

use puggle::Prolog;

const EXAMPLE: &str = include_str!("../examples/floor.pl");
const ROUNDS: usize = 3;

fn main() {
    let mut prolog = Prolog::new();
    prolog.consult_text("floor", EXAMPLE.split("\n?- ").next().unwrap()).unwrap();
    println!(
        "The best of {ROUNDS} runs.\n\n| depth | s on 1 thread | s on 2 | backtracks |\n| --- | --- | --- | --- |"
    );
    for depth in 4..=7 {
        let query = format!(
            "floor(Vars), consistency(relational, Vars, {depth}), statistics(backtracks, Before), sample(Vars), \
             statistics(backtracks, After), Backtracks is After - Before, floor(Vars)"
        );
        let mut backtracks = 0;
        let [alone, paired] = [1, 2].map(|threads| {
            prolog.set_threads(threads);
            let time = |_| {
                let start = Instant::now();
                let answer = prolog.first(&query).unwrap().expect("the floor has designs");
                backtracks = answer.get("Backtracks").and_then(|count| count.as_i64()).unwrap();
                start.elapsed().as_secs_f64()
            };
            (0..ROUNDS).map(time).fold(f64::INFINITY, f64::min)
        });
        println!("| {depth} | {alone:.3} | {paired:.3} | {backtracks} |");
    }
}

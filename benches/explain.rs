//! The cost of `conflict/2` and `withdraw/1`, beside that of posting the model.
//!
//! Run it with `cargo bench --bench explain`. "Posting" is the model and then the names that contradict it.

mod support;

use support::System;

const MODELS: &str = include_str!("explain.pl");

fn main() {
    let millis = |goal: &str| System::Puggle.seconds(MODELS, goal).unwrap() * 1e3;
    println!("{:<28}{:>10}{:>12}{:>14}{:>8}", "a conflict of 5", "model ms", "posting ms", "conflict ms", "ratio");
    for (model, count) in ["schedule", "ring", "order"].into_iter().flat_map(|model| [(model, 1_000), (model, 10_000)])
    {
        let [posting, explaining] = ["posting", "explaining"].map(|work| millis(&format!("{work}({model}, {count})")));
        let alone = millis(&format!("{model}({count}, _)"));
        let name = format!("{model}, {count} names");
        println!("{name:<28}{alone:>10.2}{posting:>12.2}{explaining:>14.2}{:>8.1}", explaining / posting);
    }
    let posting = millis("parts(100)");
    let withdrawing = (millis("withdrawing(100)") - posting) / 1000.0;
    println!(
        "\n100 parts: posting {posting:.2} ms, withdraw {withdrawing:.3} ms, {:.0} times faster",
        posting / withdrawing
    );
}

//! Queens, a magic square and a Golomb ruler, with the same model and variable order in each system.
//!
//! Run it with `cargo bench --bench integers`. SWI-Prolog's clpfd and GNU Prolog run beside Puggle if they are
//! installed. The column "no jumps" is Puggle without backjumping and nogoods, which do not help on these.

mod support;

use support::System;

const MODELS: &str = include_str!("integers.pl");
const OUR_PRELUDE: &str = "
within(Xs, Lo, Hi) :- Xs in Lo..Hi.
distinct(Xs) :- all_different(Xs).
search(Order, Xs) :- label(Xs, [Order]).
";
const SWI_PRELUDE: &str = "
:- use_module(library(clpfd)).
within(Xs, Lo, Hi) :- Xs ins Lo..Hi.
distinct(Xs) :- all_different(Xs).
search(input_order, Xs) :- labeling([leftmost], Xs).
search(first_fail, Xs) :- labeling([ff], Xs).
";
const GNU_PRELUDE: &str = "
within(Xs, Lo, Hi) :- fd_domain(Xs, Lo, Hi).
distinct(Xs) :- fd_all_different(Xs).
search(input_order, Xs) :- fd_labeling(Xs).
search(first_fail, Xs) :- fd_labeling(Xs, [variable_method(ff)]).
";

fn main() {
    let ours = format!("{OUR_PRELUDE}{}", MODELS.replace("#\\=", "=\\=").replace("#=", "=:=").replace("#<", "<"));
    let without_jumps = ours.replace("[Order]", "[Order, chronological]");
    let peers = [(System::Swi, SWI_PRELUDE), (System::Gnu, GNU_PRELUDE)];
    println!(
        "{:<22}{:>10}{:>10}{:>10}{:>8}{:>10}{:>8}",
        "model", "puggle ms", "no jumps", "clpfd ms", "ratio", "GNU ms", "ratio"
    );
    for name in MODELS.lines().filter_map(|line| Some(line.strip_prefix("model(")?.split_once(')')?.0)) {
        let goal = format!("model({name})");
        let [own, plain] = [&ours, &without_jumps].map(|program| System::Puggle.seconds(program, &goal).unwrap());
        print!("{name:<22}{:>10.2}{:>10.2}", own * 1e3, plain * 1e3);
        for (system, prelude) in peers {
            match system.seconds(&format!("{prelude}{MODELS}"), &goal) {
                Some(peer) => print!("{:>10.1}{:>8.2}", peer * 1e3, peer / own),
                None => print!("{:>18}", "not installed"),
            }
        }
        println!();
    }
}

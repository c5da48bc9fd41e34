//! Whole models through Prolog: posting, propagation and `split`.
//!
//! Run it with `cargo bench --bench models`. If `CLPBNR` names the `prolog` folder of clpBNR, that runs beside Puggle.

mod support;

use support::System;

const MODELS: &str = include_str!("models.pl");
const OUR_PRELUDE: &str =
    "within(Xs, Lo, Hi) :- Xs in [Lo, Hi].\nrefine(Xs) :- split(Xs).\nends(X, Lo, Hi) :- bounds(X, Lo, Hi).\n";
const PEER_PRELUDE: &str = "within(Xs, Lo, Hi) :- Xs :: real(Lo, Hi).\nrefine(Xs) :- splitsolve(Xs, 9).\nends(X, Lo, Hi) :- range(X, [Lo, Hi]).\n";

fn main() {
    let ours = format!("{OUR_PRELUDE}{MODELS}");
    let respelled = MODELS.replace("=:=", "==").replace('^', "**");
    let theirs =
        std::env::var("CLPBNR").map(|path| format!(":- use_module('{path}/clpBNR').\n{PEER_PRELUDE}{respelled}"));
    println!("{:<12}{:>12}{:>12}{:>8}", "model", "puggle ms", "clpBNR ms", "ratio");
    for name in MODELS.lines().filter_map(|line| Some(line.strip_prefix("model(")?.split_once(')')?.0)) {
        let goal = format!("model({name})");
        let own = System::Puggle.seconds(&ours, &goal).unwrap();
        print!("{name:<12}{:>12.3}", own * 1e3);
        match theirs.as_ref().ok().and_then(|program| System::Swi.seconds(program, &goal)) {
            Some(peer) => println!("{:>12.1}{:>8.0}", peer * 1e3, peer / own),
            None => println!(),
        }
    }
}

//! `puggle solve`: its answers, exit statuses and faults.

use serde_json::{Value, json};

use crate::process::{Folder, Run};

const CROSSING: &str =
    "Variables x[2] in [-9, 9];\nConstraints\n  x(1)^2 + x(2)^2 = 25; // é\n  x(1) - x(2) = 1;\nend\n";
const ROOTS: &str = "Answer 1: unique\n  x(1) = -3\n  x(2) = -4\nAnswer 2: unique\n  x(1) = 4\n  x(2) = 3\n";

fn solve(model: impl AsRef<[u8]>, options: &[&str]) -> Run {
    let folder = Folder::with(&[]);
    folder.write("model.bch", model);
    folder.run(&[&["solve", "model.bch"], options].concat())
}

fn records(run: &Run) -> Vec<Value> {
    run.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn ends(value: &Value) -> [f64; 2] {
    ["lo", "hi"].map(|end| value["intervals"][0][end].as_f64().unwrap())
}

#[test]
fn the_status_tells_what_happened() {
    solve(CROSSING, &[]).expect(0, ROOTS, &[]);
    solve(CROSSING, &["-n", "1", "--stats"]).expect(0, &ROOTS[..ROOTS.find("Answer 2").unwrap()], &["boxes", "proofs"]);
    solve("Variables x; Constraints x^2 = -1; end", &[]).expect(1, "No solution.\n", &[]);
    solve("Variables x; Minimize x^3", &[]).expect(2, "", &["unbounded"]);
    solve("Variables x;\nConstraints x = ; end", &[]).expect(2, "", &["model.bch:2:17", "Constraints x = ; end"]);
    solve(CROSSING, &["--tolerance", "0"]).expect(2, "", &["positive"]);
    Folder::with(&[]).run(&["solve", "missing.bch"]).expect(2, "", &["cannot read missing.bch"]);
    Folder::with(&[]).feed(&["solve", "-"], CROSSING).expect(0, ROOTS, &[]);
}

#[test]
fn a_model_reads_the_same_however_it_was_saved() {
    let utf16: Vec<u8> = format!("\u{feff}{CROSSING}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin: Vec<u8> = CROSSING.chars().map(|character| character as u8).collect();
    let texts = [
        format!("\u{feff}{CROSSING}"),
        CROSSING.replace('\n', "\r\n"),
        CROSSING.replace('\n', "\r"),
        CROSSING.replace(' ', "\u{a0}"),
    ];
    for bytes in texts.map(String::into_bytes).into_iter().chain([utf16, latin]) {
        solve(bytes, &[]).expect(0, ROOTS, &[]);
    }
}

#[test]
fn json_holds_the_variables_the_status_and_the_minimum() {
    let model = "Variables x in [-2, 2], y in [-2, 2]; Minimize x + y; Constraints x^2 + y^2 = 2; end";
    let [answer, done] = &records(&solve(model, &["--json", "--relax", "0"]))[..] else { panic!("one answer") };
    let ([lo, hi], [x, _]) = (ends(&answer["answer"]["Min"]), ends(&answer["answer"]["x"]));
    assert!(lo <= -2.0 && -2.0 <= hi && hi - lo < 2e-6 && (x + 1.0).abs() < 1e-2, "{answer}");
    assert_eq!(
        (&answer["answer"]["Status"], done),
        (&json!({"term": "exists"}), &json!({"done": "exhausted", "answers": 1}))
    );
    let [lo, hi] = ends(&records(&solve(model, &["--json", "--relax", "2.5"]))[0]["answer"]["Min"]);
    assert!(lo <= -3.0 && -3.0 <= hi, "{lo} {hi}");
}

#[test]
fn a_timeout_gives_what_is_known() {
    let endless = solve("Variables x in [1, 1e12]; Constraints sin(x) = 0; end", &["--json", "--timeout", "0.3"]);
    let all = records(&endless);
    assert_eq!((endless.status, &all[all.len() - 1]), (3, &json!({"done": "timeout", "answers": all.len() - 1})));
    assert!(endless.err.contains("incomplete"));
    let rugged = "Variables x[12] in [-50, 50]; Minimize sum(i=1:11, x(i)*sin(x(i)*x(i+1) + x(1)))";
    let run = solve(rugged, &["--json", "--timeout", "0.3"]);
    assert!(run.status == 3 && records(&run)[0]["answer"]["Min"]["intervals"].is_array(), "{run:?}");
}

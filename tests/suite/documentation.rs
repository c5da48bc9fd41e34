//! Every query shown in the README and under `docs/` gives the output shown.
//!
//! Each page gets one process, in a folder that holds a copy of `examples/`. A `prolog` block is loaded, and a `repl`
//! block holds `?- Query.` lines, each followed by its output and error messages. In a `console` block, each
//! `$ puggle ...` line is run by the shell and followed by its output.

use std::io::{Read, Write};
use std::path::Path;
use std::process::Command;

use crate::process::Folder;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const MARKER: &str = "<<end of step>>";

#[derive(Clone, Copy, PartialEq, Debug)]
enum Kind {
    Program,
    Query,
    Command,
}

#[derive(Debug, PartialEq)]
struct Step {
    kind: Kind,
    line: usize,
    input: String,
    output: String,
}

fn steps(page: &str) -> Vec<Step> {
    let (mut steps, mut block) = (Vec::<Step>::new(), None);
    for (line, text) in (1..).zip(page.lines()) {
        let mut start =
            |kind, input: &str| steps.push(Step { kind, line, input: format!("{input}\n"), output: String::new() });
        match (block, text.strip_prefix("```")) {
            (Some(_), Some(_)) => block = None,
            (None, Some(language)) => {
                block = Some(language);
                if language == "prolog" {
                    start(Kind::Program, "");
                }
            }
            (Some("repl"), _) if text.starts_with("?- ") => start(Kind::Query, &text[3..]),
            (Some("console"), _) if text.starts_with("$ ") => start(Kind::Command, &text[2..]),
            (Some("prolog" | "repl" | "console"), _) => {
                let step = steps.last_mut().expect("a block starts with a query or a command");
                let is_input = step.kind == Kind::Program || step.kind == Kind::Query && !step.input.ends_with(".\n");
                *(if is_input { &mut step.input } else { &mut step.output }) += &format!("{text}\n");
            }
            _ => {}
        }
    }
    steps
}

/// What the command writes to its standard output and standard error, in order.
fn transcript(mut command: Command, input: String) -> String {
    let (mut reader, writer) = std::io::pipe().unwrap();
    let mut child = command.stdout(writer.try_clone().unwrap()).stderr(writer).spawn().unwrap();
    drop(command);
    let mut stdin = child.stdin.take().unwrap();
    std::thread::spawn(move || stdin.write_all(input.as_bytes()));
    let mut text = String::new();
    reader.read_to_string(&mut text).unwrap();
    child.wait().unwrap();
    text
}

fn trimmed(text: &str) -> Vec<&str> {
    text.trim_end().lines().map(str::trim_end).collect()
}

/// A report for each step of the page that gives another output.
fn mistakes(name: &str, page: &str) -> Vec<String> {
    let folder = Folder::with(&[]);
    for example in Path::new(ROOT).join("examples").read_dir().unwrap().flatten() {
        if let Ok(bytes) = std::fs::read(example.path()) {
            folder.write(&format!("examples/{}", example.file_name().display()), bytes);
        }
    }
    let (commands, steps): (Vec<_>, Vec<_>) = steps(page).into_iter().partition(|step| step.kind == Kind::Command);
    let mut input = String::new();
    for step in &steps {
        if step.kind == Kind::Program {
            folder.write(&format!("line{}.pl", step.line), step.input.trim_start());
            input += &format!("consult(line{}).\n", step.line);
        } else {
            input += &step.input;
        }
        input += &format!("write('{MARKER}').\n");
    }
    let session = transcript(folder.command(&["--timeout", "120"]), input);
    let separator = format!("{MARKER}\ntrue.\n");
    let mut outputs: Vec<String> = session.split(&separator).map(str::to_owned).collect();
    outputs.resize(steps.len(), String::new());
    let commands: Vec<Step> =
        commands.into_iter().filter(|step| cfg!(unix) && step.input.contains("puggle ")).collect();
    outputs.extend(commands.iter().map(|step| transcript(folder.shell(&step.input), String::new())));

    let is_wrong = |(step, found): &(&Step, String)| match step.kind {
        Kind::Program => found.contains("error: ") || !found.ends_with("true.\n"),
        _ => trimmed(found) != trimmed(&step.output),
    };
    let report = |(step, found): (&Step, String)| {
        format!("{name}:{}: {}shown:\n{}found:\n{found}", step.line, step.input, step.output)
    };
    steps.iter().chain(&commands).zip(outputs).filter(is_wrong).map(report).collect()
}

#[test]
fn every_query_gives_the_output_shown() {
    let pages = Path::new(ROOT).join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let pages =
        pages.chain([Path::new(ROOT).join("README.md")]).filter(|path| path.extension().is_some_and(|end| end == "md"));
    let pages: Vec<_> = pages.filter_map(|path| Some((std::fs::read_to_string(&path).ok()?, path))).collect();
    let found: Vec<String> =
        pages.iter().flat_map(|(page, path)| mistakes(&path.display().to_string(), page)).collect();
    assert!(found.is_empty(), "\n{}", found.join("\n"));
    assert!(pages.iter().any(|(page, _)| !steps(page).is_empty()));
}

#[test]
fn a_wrong_output_is_noticed() {
    let page =
        "```prolog\np(1).\n```\n```repl\n?- p(X),\n   true.\nX = 1.\n\n?- p(Y).\nY = 2.\n```\n```prolog\nq(.\n```\n";
    let found = mistakes("page", page);
    assert_eq!(
        found.iter().map(|report| report.split(": ").next().unwrap()).collect::<Vec<_>>(),
        ["page:9", "page:12"]
    );
}

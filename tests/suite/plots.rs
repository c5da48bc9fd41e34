//! Plots, as files and as text.

use crate::process::{Folder, run};

const DISC: &str = "[Width, Height] in [-2, 2], Width^2 + Height^2 =< 1";

/// What `plot.svg` holds after a run.
fn picture(folder: &Folder) -> String {
    String::from_utf8(folder.shell("cat plot.svg").output().unwrap().stdout).unwrap()
}

fn drawn(program: &str, goal: &str) -> String {
    let folder = Folder::with(&[("program.pl", program)]);
    folder.run(&["program.pl", "-g", goal]).expect(0, "", &[]);
    picture(&folder)
}

#[test]
fn axes_bear_the_names_in_the_query_or_the_clause() {
    let clause = format!("main :- {DISC}, Vars = [Width, Height], plot(Vars, 'plot.svg').");
    let directive = format!(":- {DISC}, plot([Width, Height], 'plot.svg').");
    let query = format!("{DISC}, show(Width, Height)");
    for (program, goal) in
        [(&*clause, "main"), (&directive, "true"), ("show(A, B) :- plot([A, B], 'plot.svg').", &query)]
    {
        let picture = drawn(program, goal);
        assert!([">Width<", ">Height<", ">-2<", ">inner"].iter().all(|part| picture.contains(part)), "{picture}");
    }
}

#[test]
fn a_program_may_have_a_plot_of_its_own() {
    let folder = Folder::with(&[("own.pl", "main :- member(X, [a]), plot([X]).\nplot(Story) :- write(Story).")]);
    folder.run(&["own.pl", "-g", "main"]).expect(0, "[a]", &[]);
}

#[test]
fn text_stays_text() {
    let options = r"[title('<b> & \x01\'), names(['a<b', 'é]]>'])]";
    let picture = drawn("", &format!("{DISC}, plot([Width, Height], 'plot.svg', {options})"));
    assert!([">&lt;b&gt; &amp;  <", ">a&lt;b<", ">é]]&gt;<"].iter().all(|part| picture.contains(part)), "{picture}");
}

#[test]
fn cells_are_merged() {
    let picture = drawn("", "[X, Y] in [0, 1], X =< 0.3, plot([X, Y], 'plot.svg', [depth(12), cells(false)])");
    assert!(picture.contains(r#"d="M0 0h1228v4096H0z""#) && picture.contains(r#"d="M0 0h1229v4096H0z""#), "{picture}");
}

#[test]
fn one_variable_is_a_tree_and_three_are_a_grid() {
    let ball = "[X, Y, Z] in [-2, 2], X^2 + Y^2 + Z^2 =< 1";
    assert!(drawn("", &format!("{ball}, plot(X, 'plot.svg')")).contains(">level<"));
    let grid = drawn("", &format!("{ball}, plot([X, Y, Z], 'plot.svg', [depth(3)])"));
    assert_eq!(grid.matches(r#"class="inner""#).count(), 3);
    assert_eq!(run(&["-g", &format!("{ball}, plot([X, Y, Z])")]).out.matches("░ boundary").count(), 3);
}

#[test]
fn a_failed_plot_leaves_the_old_file_whole() {
    let folder = Folder::with(&[("plot.svg", "old")]);
    for (goal, words) in [
        ("Free > 0, plot([Width, Free], 'plot.svg')", "Free is unbounded"),
        ("plot([Width, Height], 'plot.svg', [depth(13)])", "from 0 to 12"),
        ("plot([Width, Height], 'plot.svg', [names([a])])", "one name for each"),
        ("plot([Width, Height], 'plot.svg', [colour(red)])", "the options are"),
        ("plot([Width, Height], 'plot.svg', [size(1)])", "pixels"),
        ("plot([Width, Height], 'missing/plot.svg')", "missing/plot.svg"),
    ] {
        folder.run(&["-g", &format!("{DISC}, {goal}")]).expect(2, "", &[words]);
    }
    // The file cannot grow past one block, so writing it fails half way.
    let line =
        format!("trap '' XFSZ; ulimit -f 1; puggle -g \"{DISC}, plot([Width, Height], 'plot.svg')\"; echo $?; ls -A");
    assert_eq!(String::from_utf8_lossy(&folder.shell(&line).output().unwrap().stdout), "2\nplot.svg\n");
    assert_eq!(picture(&folder), "old");
}

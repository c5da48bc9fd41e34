//! Every program in `examples/`, against a snapshot of what it prints.

use std::path::Path;

use crate::process::Folder;

#[test]
fn each_example_prints_its_snapshot() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples");
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let programs: Vec<_> = paths.filter(|path| path.extension().is_some_and(|extension| extension == "pl")).collect();
    assert!(!programs.is_empty());
    // EXAMPLE=name runs just that one.
    let only = std::env::var("EXAMPLE").ok();
    for path in programs {
        let name = path.file_stem().unwrap().to_str().unwrap();
        if only.as_ref().is_some_and(|only| only != name) {
            continue;
        }
        let run = Folder::with(&[]).run(&[path.to_str().unwrap()]);
        assert_eq!((run.status, run.err.as_str()), (0, ""), "in {name}");
        insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!(name, run.out);
        });
    }
}

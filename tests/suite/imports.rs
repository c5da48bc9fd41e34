//! Imports point one way: numbers know nothing of terms, terms nothing of numbers, and `bridge` joins them.

use std::path::{Path, PathBuf};

/// In each list, a module may import those before it.
const NUMBERS: &[&str] = &["support", "interval", "domain", "model", "store", "solver", "space"];
const PROLOG: &[&str] =
    &["support", "prolog::term", "prolog::syntax", "prolog::stream", "prolog::engine", "prolog::builtins"];
const ABOVE: &[&str] = &["bridge", "api", "cli"];
/// The readers of model files build problems, and search nothing.
const FORMATS: &[&str] = &["support", "interval", "domain", "model", "formats"];

fn may_import(module: &str) -> Vec<&'static str> {
    let up_to = |layers: &'static [&'static str]| Some(&layers[..=layers.iter().position(|&name| name == module)?]);
    match (up_to(NUMBERS).or(up_to(PROLOG)).or(up_to(FORMATS)), up_to(ABOVE)) {
        (Some(half), _) => half.to_vec(),
        (_, Some(above)) if module == "bridge" => [NUMBERS, PROLOG, above].concat(),
        (_, Some(above)) => [NUMBERS, PROLOG, FORMATS, above].concat(),
        _ if module == "prolog::mod" => Vec::new(),
        _ => panic!("{module} has no place among the layers"),
    }
}

/// The layer that a path starts with. The Prolog half has layers of its own.
fn layer(path: &str) -> String {
    let mut names = path.split(|letter: char| !letter.is_alphanumeric()).filter(|name| !name.is_empty());
    match names.next().unwrap() {
        "prolog" => format!("prolog::{}", names.next().unwrap()),
        name => name.to_owned(),
    }
}

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

/// Each file of a module under `src`, from that folder, with its text. Tests may reach further.
fn sources() -> Vec<(PathBuf, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let files = files_under(&root).into_iter().filter(|path| path.extension().is_some_and(|end| end == "rs"));
    let read = |path: PathBuf| (path.strip_prefix(&root).unwrap().to_owned(), std::fs::read_to_string(path).unwrap());
    files
        .map(read)
        .filter(|(path, _)| {
            path.components().count() > 1 && !path.iter().any(|part| part == "tests" || part == "tests.rs")
        })
        .collect()
}

#[test]
fn imports_point_one_way() {
    let (mut checked, mut wrong) = (0, vec![]);
    for (path, text) in sources() {
        let allowed = may_import(&layer(path.to_str().unwrap()));
        let depth = path.components().count() - usize::from(path.ends_with("mod.rs"));
        // A path that climbs to the root through `super` is an import like any other.
        let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap().replace(&"super::".repeat(depth), "crate::");
        for rest in code
            .lines()
            .filter(|line| !line.trim_start().starts_with("//"))
            .flat_map(|line| line.split("crate::").skip(1))
        {
            let imported = layer(rest);
            checked += 1;
            wrong.extend((!allowed.contains(&&*imported)).then(|| format!("{} imports crate::{rest}", path.display())));
        }
    }
    assert!(wrong.is_empty() && checked > 100, "{}", wrong.join("\n"));
}

//! Imports point one way: numbers know nothing of terms, terms nothing of numbers, and `bridge` joins them.

use std::collections::BTreeSet;
use std::iter::Peekable;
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

/// The folders whose files must not import each other in a circle.
const WITHOUT_CIRCLES: &[&str] = &["bridge", "cli"];

/// The name of a module, from the root of the crate.
type Module = Vec<String>;

/// Reads one path from words and signs, and adds it to `found`, or each path of its `{a, b::c}`.
fn read_paths(tokens: &mut Peekable<impl Iterator<Item = String>>, mut path: Module, found: &mut Vec<Module>) {
    while let Some(token) = tokens.next() {
        if token == "{" {
            while tokens.next_if_eq("}").is_none() {
                read_paths(tokens, path.clone(), found);
                while tokens.next_if(|token| token != "," && token != "}").is_some() {}
                tokens.next_if_eq(",");
            }
            return;
        }
        path.push(token);
        if tokens.next_if_eq("::").is_none() {
            break;
        }
    }
    found.push(path);
}

/// The modules, of those listed, that the code of `own` names in a path.
fn imported_by<'a>(own: &Module, text: &str, modules: &[&'a Module]) -> BTreeSet<&'a Module> {
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let lines = code.lines().filter(|line| !line.trim_start().starts_with("//"));
    let spaced =
        |sign: char| if sign.is_alphanumeric() || "_:".contains(sign) { sign.into() } else { format!(" {sign} ") };
    let code = lines.flat_map(|line| line.chars().chain([' '])).map(spaced).collect::<String>().replace("::", " :: ");
    let (mut tokens, mut paths) = (code.split_whitespace().map(str::to_owned).peekable(), vec![]);
    while let Some(first) = tokens.next() {
        if tokens.next_if_eq("::").is_some() {
            read_paths(&mut tokens, vec![first], &mut paths);
        }
    }
    let resolve = |path: &Module| {
        let climbs = path.iter().take_while(|&name| name == "super").count();
        let whole = if path[0] == "crate" {
            path[1..].to_vec()
        } else {
            [&own[..own.len() - climbs], &path[climbs..]].concat()
        };
        modules.iter().copied().filter(|module| whole.starts_with(module)).max_by_key(|module| module.len())
    };
    paths.iter().filter_map(resolve).filter(|&module| module != own).collect()
}

/// The imports that lie on a circle of imports, or between two.
fn in_circles(files: &[(Module, String)]) -> Vec<String> {
    let modules: Vec<_> = files.iter().map(|file| &file.0).collect();
    let mut edges: Vec<_> = files
        .iter()
        .flat_map(|(own, text)| imported_by(own, text, &modules).into_iter().map(move |to| (own, to)))
        .collect();
    // An import is on no circle if nothing leads to its start, or on from its end.
    while let Some(at) = edges
        .iter()
        .position(|(from, to)| edges.iter().all(|edge| edge.1 != *from) || edges.iter().all(|edge| edge.0 != *to))
    {
        edges.remove(at);
    }
    edges.iter().map(|(from, to)| format!("{} imports {}", from.join("::"), to.join("::"))).collect()
}

fn module_of(path: &Path) -> Module {
    path.with_extension("").iter().map(|name| name.to_str().unwrap().to_owned()).filter(|name| name != "mod").collect()
}

#[test]
fn files_do_not_import_each_other_in_a_circle() {
    for folder in WITHOUT_CIRCLES {
        let inside = sources().into_iter().filter(|(path, _)| path.starts_with(folder));
        let files: Vec<_> = inside.map(|(path, text)| (module_of(&path), text)).collect();
        let circles = in_circles(&files);
        assert!(files.len() > 1 && circles.is_empty(), "{}", circles.join("\n"));
    }
}

#[test]
fn a_circle_is_found_however_it_is_written() {
    let count = |last: &str| {
        let files = [("a/mod.rs", "mod b; fn f() { b::g() }"), ("a/b.rs", "use super::{c::{X, Y}};"), ("a/c.rs", last)];
        in_circles(&files.map(|(path, text)| (module_of(Path::new(path)), text.to_owned()))).len()
    };
    let texts = ["use std::fmt;", "use super::b;", "use crate::a::{b::G as H, c};", "fn h() { super::f() }"];
    assert_eq!(texts.map(count), [0, 2, 2, 3]);
}

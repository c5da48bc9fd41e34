//! Files and folders.

use std::path::{Component, Path, PathBuf};
use std::time::UNIX_EPOCH;
use std::{fs, io};

use super::reason;
use crate::prolog::engine::{Builtin, Error, Machine, Outcome};
use crate::prolog::syntax::TextForm;
use crate::prolog::term::Cell;

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::det("exists_file", "+File", "File is a regular file.", |m, a| Ok(path(m, a[0])?.is_file())),
    Builtin::det("exists_directory", "+Folder", "Folder is a folder.", |m, a| Ok(path(m, a[0])?.is_dir())),
    Builtin::det("access_file", "+File, +Mode", "File can be used to `read`, `write` or `append`, or does `exist`.", access),
    Builtin::det("delete_file", "+File", "Removes File.", |m, a| act(m, a[0], "delete", |path| fs::remove_file(path)).map(|()| true)),
    Builtin::det("rename_file", "+Old, +New", "Moves a file.", |m, a| { let new = path(m, a[1])?; act(m, a[0], "rename", |old| fs::rename(old, new)).map(|()| true) }),
    Builtin::det("make_directory", "+Folder", "Creates Folder.", |m, a| act(m, a[0], "create", |path| fs::create_dir(path)).map(|()| true)),
    Builtin::det("delete_directory", "+Folder", "Removes an empty folder.", |m, a| act(m, a[0], "delete", |path| fs::remove_dir(path)).map(|()| true)),
    Builtin::det("directory_files", "+Folder, -Names", "Names are the entries of Folder, sorted.", entries),
    Builtin::det("size_file", "+File, -Bytes", "File holds this many bytes.", |m, a| Ok(m.unify(a[1], Cell::count(act(m, a[0], "read", Path::metadata)?.len() as usize)))),
    Builtin::det("time_file", "+File, -Time", "File last changed at Time, in seconds since 1970.", changed_at),
    Builtin::det("absolute_file_name", "+Path, -Absolute", "Absolute names the same place from the root.", |m, a| give(m, a, absolute)),
    Builtin::det("file_base_name", "+Path, -Name", "Name is the last part of Path.", |m, a| give(m, a, |path| path.file_name().unwrap_or_default().into())),
    Builtin::det("file_directory_name", "+Path, -Folder", "Folder is Path without its last part.", |m, a| give(m, a, folder_of)),
    Builtin::det("working_directory", "-Old, +New", "Gives the working folder of the process, and changes it.", working_directory),
    Builtin::det("tmp_file", "+Hint, -Path", "Path is a fresh name in the folder for temporary files.", |m, a| give(m, a, temporary)),
];

/// The ISO error for a fault of the file system.
pub fn file_error(action: &'static str, kind: &'static str, culprit: Cell, error: &io::Error) -> Error {
    match error.kind() {
        io::ErrorKind::NotFound => Error::existence(kind, culprit),
        _ => Error::permission(action, kind, culprit).because(reason(error)),
    }
}

/// The path from the root, without `.` and `..`.
pub fn absolute(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for component in std::env::current_dir().unwrap_or_default().join(path).components() {
        if component == Component::ParentDir {
            plain.pop();
        } else {
            plain.push(component);
        }
    }
    plain
}

fn folder_of(path: &Path) -> PathBuf {
    Some(path.parent().unwrap_or(path)).filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new(".")).into()
}

fn temporary(hint: &Path) -> PathBuf {
    std::env::temp_dir().join(format!("puggle_{}_{:016x}", hint.display(), fastrand::u64(..)))
}

fn path(machine: &Machine, term: Cell) -> Result<PathBuf, Error> {
    Ok(PathBuf::from(&*machine.text(term)?))
}

fn act<T>(
    machine: &Machine,
    file: Cell,
    action: &'static str,
    work: impl FnOnce(&Path) -> io::Result<T>,
) -> Result<T, Error> {
    work(&path(machine, file)?).map_err(|error| file_error(action, "file", file, &error))
}

fn give(machine: &mut Machine, args: &[Cell], convert: fn(&Path) -> PathBuf) -> Outcome {
    machine.unify_string(args[1], &convert(&path(machine, args[0])?).to_string_lossy())
}

fn access(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let path = path(machine, args[0])?;
    Ok(match machine.heap.name(machine.expect_atom(args[1])?) {
        "none" => true,
        "exist" | "exists" => path.exists(),
        "read" => path.exists() && (!path.is_file() || fs::File::open(&path).is_ok()),
        "write" | "append" if path.is_file() => fs::OpenOptions::new().append(true).open(&path).is_ok(),
        "write" | "append" => folder_of(&path).metadata().is_ok_and(|folder| !folder.permissions().readonly()),
        _ => return Err(Error::domain("io_mode", args[1])),
    })
}

fn entries(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let list = |folder: &Path| folder.read_dir()?.map(|entry| Ok(entry?.file_name())).collect::<io::Result<Vec<_>>>();
    let mut names = act(machine, args[0], "read", list)?;
    names.extend([".".into(), "..".into()]);
    names.sort();
    let names: Vec<Cell> = names.iter().map(|name| machine.heap.atom(&name.to_string_lossy())).collect();
    let names = machine.heap.list(names);
    Ok(machine.unify(args[1], names))
}

fn changed_at(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let time = act(machine, args[0], "read", |path| path.metadata()?.modified())?;
    let seconds = machine.heap.float(time.duration_since(UNIX_EPOCH).unwrap_or_default().as_secs_f64());
    Ok(machine.unify(args[1], seconds))
}

fn working_directory(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let old = absolute(Path::new("")).join("");
    Ok(machine.unify_text(args[0], &old.to_string_lossy(), TextForm::Atom)?
        && act(machine, args[1], "enter", |new| std::env::set_current_dir(new)).map(|()| true)?)
}

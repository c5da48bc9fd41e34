//! The built-ins that draw solution spaces.

use std::path::Path;
use std::{fs, io};

use super::paving::{bounded_items, check_axes, depth_of, effort, model_of, with_progress};
use super::tree::{show_domain, tree_of};
use crate::domain::{Grid, Node};
use crate::model::{self, Problem};
use crate::prolog::builtins::io::files::file_error;
use crate::prolog::builtins::options::settings;
use crate::prolog::engine::{Builtin, Error, Machine, Outcome};
use crate::prolog::term::Cell;
use crate::space::plot::{MAX_PLOT_DEPTH, Style, TEXT_DEPTH, domain_svg, pairs_svg, paving_text};
use crate::space::{Axis, Paving, pave};

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::det("plot", "?Vars", "Draws the solutions in the terminal: a variable's tree, or a paving of each pair.", plot_text),
    Builtin::det("plot", "?Vars, +File", "Draws the same in an SVG file.", plot_file),
    Builtin::det("plot", "?Vars, +File, +Options", "The same, with depth(D), title(Text), names(Texts), size(Pixels) and cells(Bool).", plot_file),
];

/// A plot shows less than a variable's root when its domain takes less than this share of that.
const MIN_SHARE: f64 = 0.25;
const SIZES: std::ops::RangeInclusive<i64> = 100..=4000;

fn names_of(machine: &Machine, items: &[Cell]) -> Vec<String> {
    let name = |(place, &item)| machine.name_of(item).unwrap_or_else(|| format!("variable {}", place + 1));
    items.iter().enumerate().map(name).collect()
}

/// The range to show of an axis. A single value gets room on both sides.
fn window(model: &Problem, Axis { value, root }: Axis) -> Node {
    let hull = match model.graph.node(value) {
        model::Node::Var(at) => Node::spanning(model.variables[at].domain.hull()),
        _ => root,
    };
    let (width, size) = (hull.hi - hull.lo, hull.lo.abs().max(hull.hi.abs()));
    let margin = match width > size * 1e-12 {
        true if width >= MIN_SHARE * (root.hi - root.lo) => return root,
        true => width / 8.0,
        false => size.max(1.0) / 3.0,
    };
    Node { lo: (hull.lo - margin).max(f64::MIN), hi: (hull.hi + margin * 1.1).min(f64::MAX) }
}

/// The places of each variable and each later one.
fn pairs(count: usize) -> impl Iterator<Item = [usize; 2]> {
    (1..count).flat_map(|up| (0..up).map(move |across| [across, up]))
}

fn pavings(machine: &mut Machine, items: &[Cell], depth: u8) -> Result<Vec<Paving>, Error> {
    let (model, mut axes) = model_of(machine, items)?;
    axes.iter_mut().for_each(|axis| axis.root = window(&model, *axis));
    with_progress(&effort(machine), |effort| {
        pairs(axes.len()).map(|pair| pave(model.clone(), &pair.map(|at| axes[at]), depth, effort)).collect()
    })
}

fn plot_text(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let Some(items) = bounded_items(machine, args[0])? else { return Ok(false) };
    check_axes(args[0], items.len())?;
    let names = names_of(machine, &items);
    if let [name] = &names[..] {
        return Ok(machine.put(None, &format!("  {name}\n"))? && show_domain(machine, &items)?);
    }
    let pavings = pavings(machine, &items, TEXT_DEPTH - u8::from(items.len() > 2))?;
    let draw = |(paving, pair): (&Paving, [usize; 2])| paving_text(paving, pair.map(|at| &*names[at]));
    let pictures: Vec<String> = pavings.iter().zip(pairs(items.len())).map(draw).collect();
    machine.put(None, &pictures.join("\n"))
}

fn plot_file(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let path = machine.text(args[1])?;
    let options = settings(machine, args.get(2).copied().unwrap_or(Cell::NIL), "plot_option")?;
    let Some(items) = bounded_items(machine, args[0])? else { return Ok(false) };
    check_axes(args[0], items.len())?;
    let (mut depth, size) = if items.len() > 2 { (6, 192) } else { (8, 512) };
    let (mut style, mut names) =
        (Style { title: None, size, shows_cells: items.len() <= 2 }, names_of(machine, &items));
    for setting in options {
        match &*setting.name {
            "depth" => depth = depth_of(machine, setting.value, MAX_PLOT_DEPTH)?,
            "title" => style.title = Some(machine.text(setting.value)?.to_string()),
            "cells" => style.shows_cells = setting.boolean(machine)?,
            "size" => match machine.expect_int(setting.value)? {
                size if SIZES.contains(&size) => style.size = size as u32,
                _ => {
                    return Err(setting.invalid().because(format!(
                        "a size is from {} to {} pixels",
                        SIZES.start(),
                        SIZES.end()
                    )));
                }
            },
            "names" => {
                let texts = machine.expect_list(setting.value)?.into_iter();
                names = texts.map(|text| Ok(machine.text(text)?.to_string())).collect::<Result<_, Error>>()?;
                if names.len() != items.len() {
                    return Err(setting.invalid().because("expected one name for each variable"));
                }
            }
            _ => return Err(setting.invalid().because("the options are depth, title, names, size and cells")),
        }
    }
    let picture = if let [item] = items[..] {
        let Some((grid, domain)) = tree_of(machine, item)? else { return Ok(false) };
        let is_bounded = grid.root.lo.is_finite() && grid.root.hi.is_finite();
        let root = if is_bounded { grid.root } else { Node::spanning(domain.hull()) };
        domain_svg(&Grid { root, ..grid }.marks(&domain), root, depth, &names[0], &style)
    } else {
        let pavings = pavings(machine, &items, depth)?;
        with_progress(&effort(machine), |effort| pairs_svg(&pavings, &names, &style, effort.memory))?
    };
    replace_file(Path::new(&*path), &picture).map_err(|error| file_error("open", "source_sink", args[1], &error))?;
    Ok(true)
}

/// Writes beside the file and then moves that into its place, so that a failure leaves the old one whole.
fn replace_file(path: &Path, text: &str) -> io::Result<()> {
    let (path, old) = (fs::canonicalize(path).unwrap_or_else(|_| path.to_owned()), fs::metadata(path).ok());
    match &old {
        // A pipe or a device is not to be replaced.
        Some(old) if !old.is_file() => return fs::write(path, text),
        Some(old) if old.permissions().readonly() => return Err(io::ErrorKind::PermissionDenied.into()),
        _ => {}
    }
    let draft = path.with_file_name(format!(".puggle-{:016x}.tmp", fastrand::u64(..)));
    let written = fs::write(&draft, text)
        .and_then(|()| old.map_or(Ok(()), |old| fs::set_permissions(&draft, old.permissions())))
        .and_then(|()| fs::rename(&draft, &path));
    if written.is_err() {
        let _ = fs::remove_file(&draft);
    }
    written
}

//! What `set-option`, `get-option` and `set-logic` know.

use super::syntax::{Expression, Kind};
use crate::formats::Fault;

/// Options that need not change anything: models are always kept, and answers are exact, so dReal's tolerances and
/// strategies have no part in them.
const HARMLESS: &[&str] = &[
    ":produce-models",
    ":model",
    ":incremental",
    ":interactive-mode",
    ":random-seed",
    ":verbosity",
    ":diagnostic-output-channel",
    ":precision",
    ":polytope",
    ":forall-polytope",
    ":local-optimization",
    ":worklist-fixpoint",
    ":smtlib2-compliant",
];

/// The options that change how a script runs.
#[derive(Default)]
pub struct Settings {
    pub prints_success: bool,
    /// Whether declarations outlive `pop`.
    pub has_global_declarations: bool,
}

impl Settings {
    fn flag(&mut self, name: &str) -> Option<&mut bool> {
        match name {
            ":print-success" => Some(&mut self.prints_success),
            ":global-declarations" | ":global-decls" => Some(&mut self.has_global_declarations),
            _ => None,
        }
    }

    /// Sets an option, and says whether it is supported.
    pub fn set(&mut self, name: &str, value: Expression<'_, '_>) -> Result<bool, Fault> {
        let Some(flag) = self.flag(name) else { return Ok(HARMLESS.contains(&name) || value.text() == "false") };
        *flag = value.text().parse().map_err(|_| value.fault("expected `true` or `false`"))?;
        Ok(true)
    }

    pub fn get(&mut self, name: &str) -> Option<bool> {
        self.flag(name).map(|flag| *flag).or((name == ":produce-models").then_some(true))
    }
}

/// Accepts a logic that has arithmetic or only Booleans. What else it allows is refused where it is used.
pub fn check_logic(logic: Expression<'_, '_>) -> Result<(), Fault> {
    let name = logic.symbol()?;
    if matches!(name, "ALL" | "ALL_SUPPORTED" | "QF_UF") || ["RA", "IA", "DL"].iter().any(|part| name.contains(part)) {
        return Ok(());
    }
    Err(logic.fault(format!(
        "the logic `{name}` is not supported; there are QF_NRA, QF_LRA, QF_NIA, QF_LIA and their mixes"
    )))
}

pub fn keyword<'a>(written: Expression<'_, 'a>) -> Result<&'a str, Fault> {
    if let Kind::Keyword(name) = written.kind() {
        Ok(name)
    } else {
        Err(written.fault("expected a keyword, such as `:name`"))
    }
}

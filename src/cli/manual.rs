//! Shell completions and the manual page, both made from the definition of the arguments.

use std::io::{self, Write};

use clap::CommandFactory;

use super::arguments::Arguments;
use super::status::Status;

/// Prints the completions for a shell, or else the manual page.
pub fn describe_command(shell: Option<clap_complete::Shell>) -> Status {
    let (mut command, mut text) = (Arguments::command(), Vec::new());
    let rendered = match shell {
        Some(shell) => {
            clap_complete::generate(shell, &mut command, "puggle", &mut text);
            Ok(())
        }
        None => render_manual(command, &mut text),
    };
    let printed = rendered.and_then(|()| io::stdout().write_all(&text)).and_then(|()| io::stdout().flush());
    Status::after_writing("standard output", printed.map(|()| Status::SUCCESS))
}

/// One page for the command and `solve`.
fn render_manual(mut command: clap::Command, text: &mut Vec<u8>) -> io::Result<()> {
    command.build();
    let page = clap_mangen::Man::new(command.clone());
    page.render_title(text)?;
    page.render_name_section(text)?;
    page.render_synopsis_section(text)?;
    page.render_description_section(text)?;
    page.render_options_section(text)?;
    for subcommand in command.get_subcommands() {
        let (page, mut part) = (clap_mangen::Man::new(subcommand.clone()), Vec::new());
        page.render_synopsis_section(&mut part)?;
        page.render_description_section(&mut part)?;
        page.render_options_section(&mut part)?;
        let nested = String::from_utf8_lossy(&part).replace(".SH ", ".SS ");
        write!(text, ".SH \"PUGGLE {}\"\n{nested}", subcommand.get_name().to_uppercase())?;
    }
    writeln!(
        text,
        ".SH \"EXIT STATUS\"\n{}",
        command.get_after_help().unwrap_or_default().to_string().replace('-', "\\-")
    )
}

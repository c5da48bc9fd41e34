fn main() -> std::process::ExitCode {
    puggle::command_line()
}

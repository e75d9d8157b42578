fn main() -> std::process::ExitCode {
    vidi::command_line()
}

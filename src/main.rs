fn main() -> std::process::ExitCode {
    gander::run()
}

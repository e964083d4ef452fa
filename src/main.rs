//! The `aufbau` command.

fn main() {
    aufbau::cli::main_with_loader()
}

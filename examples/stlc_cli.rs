//! The whole command line for one language, with no grammar compiler in it and no file to read.
//!
//!     cargo run --example stlc_cli --no-default-features --features cli -- complete 'λf:A->B.λx:A.f'

aufbau::include_auf!("stlc.auf");

fn main() {
    aufbau::cli::main(Stlc)
}

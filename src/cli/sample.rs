//! `sample`: random well-typed programs. The same seed gives the same programs.

use serde_json::json;

use super::AnyLanguage;
use super::console::Console;
use super::exit::{Exit, Failure};
use super::options::Settings;
use crate::Sampler;

#[derive(clap::Args)]
pub(super) struct Args {
    /// How many programs to print
    #[arg(long, short = 'n', value_name = "N", default_value_t = 1)]
    count: u64,
    /// The same seed gives the same programs
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// The average length of a program, without its spaces
    #[arg(long, value_name = "BYTES")]
    size: Option<usize>,
    #[command(flatten)]
    settings: Settings,
}

impl Args {
    pub fn run(self, language: &AnyLanguage, console: &mut Console) -> Result<Exit, Failure> {
        let mut sampler = Sampler::new(language.clone(), &self.settings.options(), self.seed)?;
        if let Some(size) = self.size {
            sampler = sampler.size(size);
        }
        for index in 0..self.count {
            let text = sampler.sample()?;
            if console.wants_json() {
                console.json(&json!({ "text": text }))?;
            } else {
                // A program may have several lines, so an empty one stands between two.
                console.program(&if index == 0 { text } else { format!("\n{text}") })?;
            }
            if console.is_closed() {
                break;
            }
        }
        Ok(Exit::Success)
    }
}

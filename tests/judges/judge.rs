//! Asks gcc, ocamlc or serde_json whether a text is a program.

use std::io::Write;
use std::path::Path;
use std::process::Command;
use std::sync::atomic::{AtomicUsize, Ordering};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Judge {
    C,
    Ml,
    Json,
}

impl Judge {
    /// The extension of its files, and the name of their directory.
    fn extension(self) -> &'static str {
        match self {
            Self::C => "c",
            Self::Ml => "ml",
            Self::Json => "json",
        }
    }

    fn command(self) -> Option<(&'static str, &'static [&'static str])> {
        match self {
            Self::C => Some(("gcc", &["-std=c11", "-pedantic-errors", "-ffreestanding", "-fsyntax-only"])),
            Self::Ml => Some(("ocamlc", &["-i"])),
            Self::Json => None,
        }
    }

    pub fn is_installed(self) -> bool {
        let Some((program, _)) = self.command() else { return true };
        if Command::new(program).arg("--version").output().is_ok() {
            return true;
        }
        assert!(std::env::var_os("AUFBAU_REQUIRE_JUDGES").is_none(), "`{program}` is not installed");
        // The harness would swallow `eprintln!` in a test that passes.
        let test = std::thread::current().name().unwrap_or("a test").to_owned();
        let _ = writeln!(std::io::stderr(), "skipped {test}: `{program}` is not installed");
        false
    }

    /// What the judge has against `text`, if anything.
    pub fn objection(self, text: &str) -> Option<String> {
        static FILES: AtomicUsize = AtomicUsize::new(0);
        let Some((program, arguments)) = self.command() else {
            // A raw value is checked against the RFC's grammar alone, with no limit on numbers or escapes.
            return serde_json::from_str::<&serde_json::value::RawValue>(text).err().map(|error| error.to_string());
        };
        let name = format!("judged_{}_{}", std::process::id(), FILES.fetch_add(1, Ordering::Relaxed));
        let file = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name).with_extension(self.extension());
        std::fs::write(&file, text).unwrap();
        let output = Command::new(program).args(arguments).arg(&file).output().unwrap();
        std::fs::remove_file(file).unwrap();
        (!output.status.success()).then(|| String::from_utf8_lossy(&output.stderr).into_owned())
    }

    pub fn require(self, text: &str) {
        if let Some(objection) = self.objection(text) {
            panic!("the judge rejects this:\n{text}\n\n{objection}");
        }
    }

    /// The ordinary programs, in the order of their file names.
    pub fn corpus(self) -> Vec<String> {
        let directory = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/judges").join(self.extension());
        let mut files: Vec<_> = directory.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
        files.sort();
        files.iter().map(|file| std::fs::read_to_string(file).unwrap()).collect()
    }
}

//! The flags that become [`Options`] and [`Limits`].

use super::AnyLanguage;
#[cfg(feature = "load")]
use crate::GrammarLimits;
use crate::{Error, Level, Limits, Options, Synthesizer};

#[derive(Clone, PartialEq, clap::Args)]
pub(super) struct Settings {
    /// Put a name in scope, as in 'f: A -> B'; may be repeated
    #[arg(long, short, value_name = "NAME: TYPE", value_parser = binding)]
    pub bind: Vec<(String, String)>,
    /// Name a type, as in 'Tree = {children: [Tree...]}'; may be repeated
    #[arg(long, value_name = "NAME = TYPE", value_parser = definition)]
    pub define: Vec<(String, String)>,
    /// Require the whole program to have this type
    #[arg(long, value_name = "TYPE")]
    pub expect: Option<String>,
    /// Start at this nonterminal
    #[arg(long, value_name = "NONTERMINAL")]
    pub start: Option<String>,
    /// How much is enforced
    #[arg(long, value_enum, default_value = "completable")]
    pub level: LevelName,
    #[command(flatten)]
    limits: LimitFlags,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum LevelName {
    /// The productions alone
    Syntax,
    /// The typing rules too
    Types,
    /// Offer only what leads to a whole well-typed program
    Completable,
}

/// Declares a flag for each field of a struct of limits, and `limits`, which gathers them.
macro_rules! limit_flags {
    ($flags:ident for $limits:ident { $(#[doc = $help:literal] $flag:literal => $field:ident: $number:ty,)* }) => {
        #[derive(Clone, PartialEq, clap::Args)]
        pub(super) struct $flags {$(
            #[doc = $help]
            #[arg(long = $flag, value_name = "N", default_value_t = $limits::default().$field)]
            #[arg(help_heading = "Limits", hide_short_help = true)]
            $field: $number,
        )*}

        impl $flags {
            pub fn limits(&self) -> $limits {
                let mut limits = $limits::default();
                $(limits.$field = self.$field;)*
                limits
            }
        }
    };
}

limit_flags!(LimitFlags for Limits {
    /// The bytes of a program
    "max-input-bytes" => input_bytes: u32,
    /// The size of one type
    "max-type-size" => type_size: u32,
    /// The parser's work for each byte
    "max-work-per-byte" => work_per_byte: u32,
    /// The steps of one search for a way to finish
    "max-search-steps" => search_steps: u32,
    /// The bytes of the caches
    "max-cache-bytes" => cache_bytes: usize,
});

#[cfg(feature = "load")]
limit_flags!(GrammarLimitFlags for GrammarLimits {
    /// The bytes of the grammar
    "max-grammar-bytes" => source_bytes: usize,
    /// How deep the grammar's groups, regexes and types nest
    "max-nesting" => nesting: usize,
    /// The states of the lexer
    "max-lexer-states" => lexer_states: usize,
    /// The steps of rewriting one type
    "max-rewrite-steps" => rewrite_steps: usize,
    /// The entries of the parser's tables
    "max-table-size" => table_size: usize,
});

impl Settings {
    pub fn options(&self) -> Options {
        let level = match self.level {
            LevelName::Syntax => Level::Syntax,
            LevelName::Types => Level::Types,
            LevelName::Completable => Level::Completable,
        };
        let mut options = Options::new().level(level).limits(self.limits());
        for (name, ty) in &self.bind {
            options = options.bind(name, ty);
        }
        for (name, ty) in &self.define {
            options = options.define(name, ty);
        }
        if let Some(ty) = &self.expect {
            options = options.expect(ty);
        }
        if let Some(nonterminal) = &self.start {
            options = options.start(nonterminal);
        }
        options
    }

    pub fn synthesizer(&self, language: &AnyLanguage) -> Result<Synthesizer, Error> {
        Synthesizer::with_options(language.clone(), &self.options())
    }

    pub fn limits(&self) -> Limits {
        self.limits.limits()
    }
}

fn binding(text: &str) -> Result<(String, String), &'static str> {
    named(text, ':').ok_or("write a name, a colon and a type, as in 'f: A -> B'")
}

fn definition(text: &str) -> Result<(String, String), &'static str> {
    named(text, '=').ok_or("write a name, `=` and a type, as in 'Tree = {children: [Tree...]}'")
}

fn named(text: &str, sign: char) -> Option<(String, String)> {
    let (name, ty) = text.split_once(sign).map(|(name, ty)| (name.trim(), ty.trim()))?;
    (!name.is_empty() && !ty.is_empty()).then(|| (name.to_owned(), ty.to_owned()))
}

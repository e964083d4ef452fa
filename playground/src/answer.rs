//! All that the page shows for one state.

use std::sync::Arc;

use aufbau::editor::{Analysis, Offer, Problem};
use aufbau::{Error, Language, Level, Outcome, Pattern, Status, Suggestion, Synthesizer};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::language::{Mark, Source};
use crate::tree;

#[derive(Deserialize)]
pub struct Request {
    #[serde(flatten)]
    source: Source,
    program: String,
    /// In UTF-16 units.
    cursor: usize,
}

/// What is kept while only the program changes.
pub struct Session {
    source: Source,
    marks: Vec<Mark>,
    /// None if the definition has an error.
    engines: Option<Result<Engines, String>>,
}

struct Engines {
    language: Arc<dyn Language>,
    whole: Synthesizer,
    typed: Analysis,
    untyped: Analysis,
}

pub fn answer(kept: &mut Option<Session>, Request { source, program, cursor }: Request) -> Value {
    let session = kept.take().filter(|session| session.source == source).unwrap_or_else(|| {
        let (language, marks) = source.language();
        Session { engines: language.map(|language| Engines::new(language, &source)), source, marks }
    });
    let Session { marks, engines, .. } = kept.insert(session);
    let verdict = engines.as_mut().map(|engines| match engines {
        Ok(engines) => engines.verdict(&program, cursor).map_err(|error| error.to_string()),
        Err(error) => Err(error.clone()),
    });
    match verdict.transpose() {
        Ok(verdict) => json!({"definitionMarks": marks, "verdict": verdict}),
        Err(failure) => json!({"definitionMarks": marks, "failure": failure}),
    }
}

impl Engines {
    fn new(language: Arc<dyn Language>, source: &Source) -> Result<Self, String> {
        let options = source.options()?;
        let open = || {
            Ok::<_, Error>(Self {
                whole: Synthesizer::with_options(language.clone(), &options)?,
                typed: Analysis::new(language.clone(), &options, false)?,
                untyped: Analysis::new(language.clone(), &options.clone().level(Level::Syntax), false)?,
                language,
            })
        };
        open().map_err(|error| error.to_string())
    }

    fn verdict(&mut self, program: &str, cursor: usize) -> Result<Value, Error> {
        let mut units = 0;
        let passes = |&(_, character): &(usize, char)| {
            units += character.len_utf16();
            units > cursor
        };
        let cursor = program.char_indices().find(passes).map_or(program.len(), |(at, _)| at);
        self.whole.set_input(program)?;
        self.typed.set_text(program);
        self.untyped.set_text(program);
        let mark = |Problem { span, message, is_error }| {
            Mark::new(program, span, if is_error { "error" } else { "note" }, message)
        };
        let marks: Vec<_> = self.typed.problems()?.into_iter().map(mark).collect();
        let (status, ty) = match self.whole.status() {
            Status::Valid(ty) => ("valid", Some(ty.to_string())),
            Status::Partial => ("partial", None),
            _ => ("invalid", None),
        };
        let ending = match self.whole.complete()? {
            Outcome::Success(whole) => Some(whole[program.len()..].to_owned()),
            _ => None,
        };
        let tree = match self.whole.forest() {
            Ok(forest) => tree::lines(&forest, self.language.tables().is_guided()),
            Err(Error::Invalid(_)) => Vec::new(),
            Err(error) => vec![json!({"depth": 0, "name": error.to_string(), "isComplete": true})],
        };
        let [by_types, by_syntax] = [self.typed.offers(cursor)?, self.untyped.offers(cursor)?];
        let [typed, untyped] = [&by_types, &by_syntax]
            .map(|offers| offers.list.iter().map(|offer| self.choice(program, offer)).collect::<Vec<_>>());
        Ok(json!({
            "status": status, "type": ty, "marks": marks, "ending": ending, "tree": tree,
            "byTypes": typed, "bySyntax": untyped, "isCut": by_types.is_cut,
        }))
    }

    fn choice(&self, program: &str, Offer { suggestion, start, text }: &Offer) -> Value {
        let (label, detail) = match suggestion {
            Suggestion::Name { name, ty } => (name.clone(), Some(ty.to_string())),
            Suggestion::Pattern(pattern) => (self.name_of(pattern), Some(pattern.to_string())),
            Suggestion::Literal(text) => (text.clone(), None),
            _ => (text.clone().unwrap_or_default(), None),
        };
        json!({"label": label, "detail": detail, "start": program[..*start].encode_utf16().count(), "text": text})
    }

    /// That of the nonterminal which is nothing but this regex, if there is one.
    fn name_of(&self, pattern: &Pattern) -> String {
        let (tables, written) = (self.language.tables(), format!("/{pattern}/"));
        let alone = tables.alternatives.iter().filter(|it| matches!(&it.symbols[..], [only] if *only.text == written));
        let mut names = alone.map(|alternative| &tables.nonterminals[alternative.nonterminal.index()].name);
        names.find(|name| !name.contains('#')).map_or_else(|| written.clone(), |name| name.to_string())
    }
}

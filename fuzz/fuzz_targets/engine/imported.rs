//! The languages of the importers. The reference cannot read their presets, so the engine's answers are held against
//! each other, and JSON against a parser.

use std::sync::{Arc, LazyLock};

use aufbau::{Error, Language, Suggestion, Synthesizer, schema, sql};

const TOOLS: &str = include_str!("../../../examples/web-tools.json");
/// So many come first.
const JSON_LANGUAGES: usize = 3;

static LANGUAGES: LazyLock<[Arc<dyn Language>; 6]> = LazyLock::new(|| {
    let (schemas, databases) = (schema::Importer::new(), sql::Importer::new());
    [
        Arc::new(schemas.json_schema(include_str!("../../seeds/order.json")).unwrap()),
        Arc::new(schemas.json_schema(include_str!("../../seeds/open.json")).unwrap()),
        Arc::new(schemas.tool_calls(TOOLS).unwrap()),
        Arc::new(schemas.tool_plans(TOOLS).unwrap()),
        Arc::new(databases.queries(include_str!("../../../examples/music.sql")).unwrap()),
        Arc::new(databases.queries(include_str!("../../seeds/shop.sql")).unwrap()),
    ]
});

/// A byte above ASCII picks one of the completions, so that the text gets deep into the language.
fn write(synthesizer: &mut Synthesizer, byte: u8) -> Result<(), Error> {
    let mut text = synthesizer.text().to_owned();
    let Some(choice) = byte.checked_sub(128).map(usize::from) else {
        text.push(byte.into());
        return synthesizer.set_input(&text);
    };
    let mut completions = synthesizer.completions()?;
    if completions.is_empty() {
        return Ok(());
    }
    let completion = completions.swap_remove(choice % completions.len());
    let word = match completion.suggestion {
        Suggestion::Literal(word) | Suggestion::Name { name: word, .. } => word,
        Suggestion::Pattern(pattern) if completion.replaces == 0 => {
            synthesizer.extend_with_regex(&pattern)?.into_iter().for_each(|longer| *synthesizer = longer);
            return Ok(());
        }
        _ => return Ok(()),
    };
    let is_taken = match completion.replaces {
        0 => synthesizer.extend(&word)?,
        begun => synthesizer.allows(&word[begun..])? && synthesizer.feed(&word[begun..]).is_ok(),
    };
    assert!(is_taken, "{word:?} is listed after {text:?}, but not allowed");
    Ok(())
}

pub fn compare(number: u8, bytes: &[u8]) -> Result<(), Error> {
    let number = usize::from(number) % LANGUAGES.len();
    let language = &LANGUAGES[number];
    let mut written = Synthesizer::with_options(language.clone(), &super::options())?;
    let empty = written.fork();
    bytes.iter().try_for_each(|&byte| write(&mut written, byte))?;
    let (case, mut whole) = (format!("{:?} in import {number}", written.text()), empty.fork());
    whole.set_input(written.text())?;
    assert_eq!(whole.status(), written.status(), "{case}");
    super::compare_offers(language, &whole, &case, |program| {
        let mut checked = empty.fork();
        let is_valid = checked.set_input(program).is_err() || checked.status().is_valid();
        is_valid && (number >= JSON_LANGUAGES || serde_json::from_str::<&serde_json::value::RawValue>(program).is_ok())
    })
}

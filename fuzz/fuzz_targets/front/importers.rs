//! Any text as a schema, a list of tools or a database: it gets an error that can be shown, or a language with a program.

use aufbau::{Error, Language, Limits, Options, Outcome, Synthesizer, schema, sql};

fn assert_printable(error: impl ToString) {
    let text = error.to_string();
    assert!(!text.is_empty() && !text.contains(char::is_control), "{text:?}");
}

/// A program that goes on from `start`, unless a limit or the search's fuel is in the way.
fn program(language: impl Language, start: &str) -> Option<String> {
    let mut limits = Limits::default();
    limits.search_steps = 5_000;
    let finish = || {
        let mut synthesizer = Synthesizer::with_options(language, &Options::new().limits(limits))?;
        synthesizer.set_input(start)?;
        let Outcome::Success(program) = synthesizer.complete()? else {
            assert!(synthesizer.unknowns() > 0, "an imported language has no program");
            return Ok(None);
        };
        synthesizer.set_input(&program)?;
        assert!(synthesizer.status().is_valid(), "{program:?}");
        Ok(Some(program))
    };
    finish().unwrap_or_else(|error| {
        assert!(matches!(error, Error::Limit(_)), "{error}");
        None
    })
}

pub fn import(text: &str) {
    let importer = schema::Importer::new().lenient(text.len().is_multiple_of(2));
    for imported in [importer.json_schema(text), importer.tool_calls(text)] {
        if let Some(json) = imported.map_err(assert_printable).ok().and_then(|language| program(language, "")) {
            assert!(serde_json::from_str::<&serde_json::value::RawValue>(&json).is_ok(), "{json:?}");
        }
    }
    match importer.tool_plans(text) {
        Ok(plans) => drop(program(plans, "")),
        Err(error) => assert_printable(error),
    }
    match sql::Importer::new().queries(text) {
        Ok(queries) if queries.schema().is_empty() => {}
        Ok(queries) => drop(program(queries, "SELECT * FROM ")),
        Err(error) => {
            assert!(error.line() <= text.split(['\n', '\r']).count(), "{error}");
            assert_printable(error);
        }
    }
}

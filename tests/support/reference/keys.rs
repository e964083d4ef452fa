//! The key of a lexeme.

use aufbau_codegen::model::Keying;

/// It knows the escapes of JSON, and no others.
pub fn key(keying: Keying, lexeme: &str) -> String {
    let quote = lexeme.chars().next().filter(|first| keying.unquotes && "\"'`[".contains(*first));
    let mut key = if quote.is_some() { lexeme[1..lexeme.len() - 1].to_owned() } else { lexeme.to_owned() };
    if keying.unescapes {
        key = serde_json::from_str(&format!("\"{key}\"")).unwrap_or(key);
    } else if let Some(quote) = quote {
        key = key.replace(&format!("{quote}{quote}"), &quote.to_string());
    }
    if keying.folds { key.to_ascii_lowercase() } else { key }
}

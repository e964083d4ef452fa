//! The runtime's imports point one way. This reads its sources, so it sees paths and not method calls.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

/// The lowest first. A module may name its own row and those before it, so only a row can hold a circle.
const LAYERS: &[&[&str]] = &[
    &[
        "action",
        "counters",
        "encoding",
        "error",
        "intern",
        "memo",
        "options",
        "printing",
        "program_error",
        "rows",
        "tables",
        "ty",
        "values",
    ],
    &["types", "scope"],
    &["machine"],
    &["language"],
    &["rules"],
    &["chart"],
    &["text"],
    &["setup", "diagnosis", "descent"],
    &["liveness"],
    &["witness"],
    &["mask"],
    // The interface.
    &["store"],
    &["trail"],
    &["pattern"],
    &["matcher"],
    &["tokenizer"],
    &["synthesizer"],
    &["completion"],
    &["extend", "shortfall"],
    &["editing"],
    &["forest"],
    &["sampler"],
    &["search"],
];

/// The text of each file, by its path below `src`.
type Sources = BTreeMap<String, String>;

fn read_sources(directory: &Path, prefix: &str, sources: &mut Sources) {
    for entry in fs::read_dir(directory).unwrap().map(Result::unwrap) {
        let name = format!("{prefix}{}", entry.file_name().to_string_lossy());
        if entry.path().is_dir() {
            read_sources(&entry.path(), &format!("{name}/"), sources);
        } else if name.ends_with(".rs") {
            sources.insert(name, fs::read_to_string(entry.path()).unwrap());
        }
    }
}

/// Words and single marks. Comments, strings and quoted characters are left out.
fn tokens(mut source: &str) -> Vec<&str> {
    let is_in_word = |character: char| character.is_alphanumeric() || character == '_';
    let mut tokens = Vec::new();
    while let Some(first) = source.chars().next() {
        let length = match source.as_bytes() {
            [b'/', b'/', ..] => source.find('\n').unwrap_or(source.len()),
            [b'\'', b'\\', _, b'\'', ..] => 4,
            [b'\'', _, b'\'', ..] => 3,
            [b'"', rest @ ..] => {
                let mut end = 0;
                while rest[end] != b'"' {
                    end += 1 + usize::from(rest[end] == b'\\');
                }
                end + 2
            }
            _ => {
                let length = source.find(|next| !is_in_word(next)).unwrap_or(source.len()).max(first.len_utf8());
                tokens.extend((!first.is_whitespace()).then(|| &source[..length]));
                length
            }
        };
        source = &source[length..];
    }
    tokens
}

/// Where the item that `tokens` start with ends: after its `;`, or after its outermost braces.
fn end_of_item(tokens: &[&str]) -> usize {
    let mut depth = 0;
    let last = tokens.iter().position(|&token| {
        depth += i32::from(token == "{") - i32::from(token == "}");
        depth == 0 && matches!(token, ";" | "}")
    });
    last.map_or(tokens.len(), |last| last + 1)
}

/// The tokens outside the modules that are only for tests.
fn without_tests<'s>(mut tokens: &[&'s str]) -> Vec<&'s str> {
    let mut kept = Vec::new();
    loop {
        tokens = match tokens {
            ["#", "[", "cfg", "(", "test", ")", "]", rest @ ..] if rest.first() == Some(&"mod") => {
                &rest[end_of_item(rest)..]
            }
            [first, rest @ ..] => {
                kept.push(*first);
                rest
            }
            [] => return kept,
        };
    }
}

/// The first names of the path, or of the group of paths, that `tokens` start with.
fn heads<'s>(tokens: &[&'s str]) -> Vec<&'s str> {
    if tokens[0] != "{" {
        return vec![tokens[0]];
    }
    let mut depth = 0;
    let pairs = tokens[..end_of_item(tokens)].windows(2).filter(|pair| {
        depth += i32::from(pair[0] == "{") - i32::from(pair[0] == "}");
        depth == 1 && matches!(pair[0], "{" | ",") && pair[1] != "}"
    });
    pairs.map(|pair| pair[1]).collect()
}

/// What a file that is `depth` modules deep takes from the crate's root.
fn imports<'s>(tokens: &[&'s str], depth: usize) -> Vec<&'s str> {
    let ways_to_root = [vec!["crate", ":", ":"], ["super", ":", ":"].repeat(depth)];
    let paths =
        (0..tokens.len()).flat_map(|at| ways_to_root.iter().filter_map(move |way| tokens[at..].strip_prefix(&way[..])));
    paths.flat_map(heads).collect()
}

/// The module that each name comes from, for the names that the root exports.
fn exports<'s>(root: &[&'s str]) -> BTreeMap<&'s str, &'s str> {
    let mut exports = BTreeMap::new();
    for at in 0..root.len() {
        if let ["pub", "use", module, ":", ":", names @ ..] = &root[at..] {
            exports.extend(heads(names).into_iter().map(|name| (name, *module)).filter(|_| *module != "crate"));
        }
    }
    exports
}

fn module_path(file: &str) -> Vec<&str> {
    file.trim_end_matches(".rs").split('/').filter(|&name| name != "mod" && name != "lib").collect()
}

fn layer(module: &str) -> Option<usize> {
    LAYERS.iter().position(|layer| layer.contains(&module))
}

fn faults(sources: &Sources) -> Vec<String> {
    let modules: BTreeMap<_, _> = sources.iter().map(|(file, text)| (module_path(file), tokens(text))).collect();
    let exports = exports(&modules[&Vec::new()]);
    let declares = |code: &[&str], name| code.windows(3).any(|line| line == ["mod", name, ";"]);
    let mut faults = Vec::new();
    for file in sources.keys() {
        let path = module_path(file);
        let Some((&name, parent)) = path.split_last() else { continue };
        if !modules.get(parent).is_some_and(|code| declares(code, name)) {
            faults.push(format!("{file}: no `mod` line names it"));
        } else if (0..path.len())
            .all(|depth| modules.get(&path[..depth]).is_some_and(|code| declares(&without_tests(code), path[depth])))
        {
            let Some(own) = layer(path[0]) else {
                faults.push(format!("{file}: `{}` is in no layer", path[0]));
                continue;
            };
            for name in imports(&without_tests(&modules[&path]), path.len()) {
                let module = exports.get(name).copied().unwrap_or(name);
                if layer(module).is_none_or(|used| used > own) {
                    faults.push(format!("{file}: `{}` may not use `{module}`", path[0]));
                }
            }
        }
    }
    faults
}

/// The faults of a crate with a `chart` and a `text`, and these files.
fn faults_with(files: &[(&str, &str)]) -> Vec<String> {
    let root = "mod chart; mod text; mod cache; pub use error::Error; pub use synthesizer::{Status, Synthesizer};";
    let all = [("lib.rs", root), ("chart/mod.rs", ""), ("text.rs", "use crate::chart::Item;")];
    faults(&all.iter().chain(files).map(|&(file, text)| (file.to_owned(), text.to_owned())).collect())
}

#[test]
fn the_runtime_keeps_to_its_layers() {
    let mut sources = Sources::new();
    read_sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("aufbau-runtime/src"), "", &mut sources);
    assert!(sources.contains_key("chart/mod.rs"));
    assert_eq!(faults(&sources), [""; 0]);
}

#[test]
fn an_upward_import_is_found_however_it_is_written() {
    for (source, module) in [
        ("use crate::text::Cursor;", "text"),
        ("use super::text::Cursor;", "text"),
        ("use crate::{types::{Kind, Term}, text::{self, Cursor},};", "text"),
        ("use crate::{Error, Synthesizer};", "synthesizer"),
        ("use crate::*;", "*"),
        ("fn quote() -> bool { crate::text::is_word_byte(b'\"') }", "text"),
        ("#[cfg(test)] mod tests { fn brace() -> char { '{' } } use crate::text;", "text"),
    ] {
        assert_eq!(faults_with(&[("chart/mod.rs", source)]), [format!("chart/mod.rs: `chart` may not use `{module}`")]);
    }
}

#[test]
fn tests_and_comments_may_name_any_layer() {
    let chart = "/// [`crate::text`]\n#[cfg(test)] mod tests; #[cfg(test)] mod inline { use crate::text::Cursor; }";
    assert_eq!(faults_with(&[("chart/mod.rs", chart), ("chart/tests.rs", "use crate::text::Cursor;")]), [""; 0]);
}

#[test]
fn stray_modules_and_files_are_found() {
    assert_eq!(faults_with(&[("cache.rs", "")]), ["cache.rs: `cache` is in no layer"]);
    assert_eq!(faults_with(&[("chart/runs.rs", "")]), ["chart/runs.rs: no `mod` line names it"]);
}

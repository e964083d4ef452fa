//! The documentation: its shell sessions print what it says, and the tests that it names exist.

use std::fs::{read_dir, read_to_string};
use std::path::PathBuf;

#[cfg(unix)]
#[test]
fn the_sessions_print_what_the_pages_say() {
    for page in ["README.md", "docs/cli.md", "docs/schemas.md", "docs/sql.md", "docs/trees.md", "docs/validation.md"] {
        let text = read_to_string(page).unwrap();
        let sessions = text.split("```console").skip(1).map(|rest| rest.split("```").next().unwrap());
        let steps: Vec<_> = sessions.flat_map(|session| session.split("\n$ ").skip(1)).collect();
        assert!(!steps.is_empty(), "{page}");
        for (command, expected) in steps.iter().map(|step| step.split_once('\n').unwrap()) {
            let script = format!("aufbau() {{ \"$0\" \"$@\" 2>&1; }}; {command}");
            let mut shell = std::process::Command::new("sh");
            let output = shell
                .args(["-c", &script, env!("CARGO_BIN_EXE_aufbau")])
                .env_remove("CLICOLOR_FORCE")
                .output()
                .unwrap();
            assert_eq!(String::from_utf8_lossy(&output.stdout).trim_end(), expected.trim_end(), "{page}: {command}");
        }
    }
}

#[test]
fn the_readme_lists_every_page() {
    let readme = read_to_string("README.md").unwrap();
    for entry in read_dir("docs").unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        assert!(!name.ends_with(".md") || readme.contains(&format!("| [docs/{name}](docs/{name}) |")), "{name}");
    }
}

#[test]
fn each_chapter_of_the_book_has_a_test() {
    let (mut pending, mut code) = (vec![PathBuf::from("tests"), PathBuf::from("src")], String::new());
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(read_dir(path).unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            code += &read_to_string(path).unwrap();
        }
    }
    let page = read_to_string("docs/book.md").unwrap();
    let rows: Vec<_> = page.lines().filter(|line| line.starts_with('|')).skip(2).collect();
    assert!(!rows.is_empty());
    for row in rows {
        let test = row.rsplit('|').nth(1).unwrap().trim().trim_matches('`');
        assert!(code.contains(&format!("fn {test}()")) || code.contains(&format!("{{ {test}, ")), "{row}");
    }
}

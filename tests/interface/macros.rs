//! What `include_auf!` and `grammar!` give. The file's lints hold for their expansions too.
#![deny(warnings, clippy::pedantic, unused_qualifications, unused_results, missing_debug_implementations)]

use std::io::Write;
use std::process::{Command, Stdio};

use aufbau::{Grammar, Language, grammar, include_auf};

include_auf!("../../examples/stlc.auf");
include_auf!(pub(crate) Fun, "examples/fun.auf");
include_auf!(Imp, "examples/imp.auf",);
include_auf!("grammars/un été/petit café.auf");
include_auf!("grammars/type.auf");
include_auf!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/", "json.auf"));
include_auf!(
    #[cfg(test)]
    #[allow(dead_code)]
    Named,
    std::concat!("examples/", "json.auf")
);
include_auf!(
    #[cfg(not(test))]
    Named,
    "no such file.auf"
);
grammar!(
    #[cfg(not(test))]
    Bits,
    "no grammar"
);
grammar!(pub Bits, r"Bits ::= /[01]+/");
grammar!(Quotes, r##"Text ::= '"#); panic!(); /*' "\\{}" /[`"]\*\//"##);

/// The caller has its own meaning for each name that an expansion might use.
#[allow(dead_code, non_camel_case_types, unused_macros)]
mod crowded {
    struct Option;
    struct Some;
    struct Ok;
    struct Tables;
    struct str;
    struct usize;
    struct u8;
    struct name;
    struct code;
    mod core {}
    mod phf {}
    mod aufbau {}

    ::aufbau::include_auf!(pub Language, "examples/stlc.auf");
    ::aufbau::grammar!(pub Machine, "A ::= 'a'");
    ::aufbau::grammar!(pub r#type, "A ::= 'a'");
}

fn assert_same_tables(compiled: &impl Language, path: &str) {
    let loaded = Grammar::open(path).unwrap();
    assert_eq!(format!("{:?}", compiled.tables()), format!("{:?}", loaded.tables()), "{path}");
}

#[test]
fn the_static_tables_equal_the_loaded_ones() {
    macro_rules! compare {
        ($($path:literal)*) => {$({
            include_auf!(#[allow(deprecated)] Compiled, $path);
            assert_same_tables(&Compiled, $path);
        })*};
    }
    compare!("tests/grammars/terms.auf" "tests/grammars/chars.auf" "tests/grammars/lexing.auf");
    assert_same_tables(&Fun, "examples/fun.auf");
    assert_same_tables(&Json, "examples/json.auf");
    assert_same_tables(&Named, "examples/json.auf");
    assert_same_tables(&Imp, "examples/imp.auf");
    assert_same_tables(&crowded::Language, "examples/stlc.auf");
    assert_same_tables(&PetitCafé, "tests/interface/grammars/un été/petit café.auf");
    assert_same_tables(&Type, "tests/interface/grammars/type.auf");
}

#[test]
fn kinds_go_to_names_and_back() {
    assert_eq!(BitsKind::ALL, [BitsKind::Bits]);
    assert_eq!(StlcKind::ALL[..3], [StlcKind::Term, StlcKind::Lambda, StlcKind::Spine]);
    assert_eq!(PetitCaféKind::of("Café"), Some(PetitCaféKind::Café));
    assert_eq!([TypeKind::Self_, TypeKind::type_, TypeKind::of_].map(TypeKind::name), ["Self", "type", "of"]);
    assert_eq!(FunKind::of("lambda"), None);
    for &kind in FunKind::ALL {
        assert_eq!(format!("{kind:?}"), kind.name());
        assert_eq!(FunKind::of(kind.name()), Some(kind));
    }
}

#[test]
fn the_binding_map_is_a_constant_that_both_back_ends_agree_on() {
    let mut bindings: Vec<_> = Stlc::BINDINGS["lambda"].keys().copied().collect();
    bindings.sort_unstable();
    assert_eq!(bindings, ["body", "x", "τ"]);
    assert!(Bits::BINDINGS.is_empty());

    let loaded = Grammar::open("examples/imp.auf").unwrap();
    for (rule, paths) in Imp::BINDINGS {
        for (binding, &path) in paths {
            assert_eq!([Imp.binding_path(rule, binding), loaded.binding_path(rule, binding)], [Some(path); 2]);
        }
    }
    assert_eq!([Imp.binding_path("declare", "nothing"), loaded.binding_path("declare", "nothing")], [None; 2]);
}

#[test]
fn text_in_a_grammar_stays_text() {
    let texts: Vec<&str> = Quotes.tables().terminals.iter().map(|terminal| &*terminal.text).collect();
    assert!(texts.contains(&r##""#); panic!(); /*"##), "{texts:?}");
}

#[test]
fn a_bad_call_gives_its_own_error_and_no_other() {
    trybuild::TestCases::new().compile_fail("tests/interface/ui/*.rs");
}

/// rustc names no calling file then, and nor does rust-analyzer.
#[test]
fn a_grammar_is_found_for_source_on_standard_input() {
    let deps = std::env::current_exe().unwrap().with_file_name("");
    let is_ours = |file: &std::fs::DirEntry| file.file_name().to_string_lossy().starts_with("libaufbau-");
    let libraries = deps.read_dir().unwrap().flatten().filter(is_ours).map(|file| file.path());
    let libraries = libraries.filter(|path| path.extension().is_some_and(|extension| extension == "rlib"));
    let library = libraries.max_by_key(|path| path.metadata().unwrap().modified().unwrap()).unwrap();
    let mut rustc = Command::new("rustc")
        .args(["-", "--edition=2024", "--crate-type=lib", "--emit=metadata", "--out-dir", env!("CARGO_TARGET_TMPDIR")])
        .args([format!("--extern=aufbau={}", library.display()), format!("-Ldependency={}", deps.display())])
        .env("CARGO_MANIFEST_DIR", env!("CARGO_MANIFEST_DIR"))
        .stdin(Stdio::piped())
        .spawn()
        .unwrap();
    rustc.stdin.take().unwrap().write_all(br#"aufbau::include_auf!("grammars/type.auf");"#).unwrap();
    assert!(rustc.wait().unwrap().success());
}

//! A program, a module and `File.Read` give the same result however their file was saved.

use std::path::Path;

use vidi::Engine;

/// Every character here is in Windows-1252. The euro sign and the dash are where it differs from Latin-1.
const PROGRAM: &str = "#!/usr/bin/env vidi
// A comment ends with its line.
größe ::=\u{a0}'café – 5 €
two'
Console.PutLine(GRÖßE.Length)
Console.PutLine(größe)
";
const PRINTED: &str = "14\ncafé – 5 €\ntwo\n";

fn windows_1252(text: &str) -> Option<Vec<u8>> {
    let byte = |character| match character {
        '€' => Some(0x80),
        '–' => Some(0x96),
        other => u8::try_from(other).ok(),
    };
    text.chars().map(byte).collect()
}

/// The text in each encoding that can hold it, with each line ending, and a name for the combination.
fn saved_forms(text: &str) -> Vec<(String, Vec<u8>)> {
    let mut forms = Vec::new();
    for ending in ["\n", "\r\n", "\r"] {
        let plain = text.replace('\n', ending);
        let marked = format!("\u{feff}{plain}");
        let encodings = [
            ("UTF-8", Some(plain.as_bytes().to_vec())),
            ("UTF-8 with a mark", Some(marked.as_bytes().to_vec())),
            ("UTF-16 LE", Some(marked.encode_utf16().flat_map(u16::to_le_bytes).collect())),
            ("UTF-16 BE", Some(marked.encode_utf16().flat_map(u16::to_be_bytes).collect())),
            ("Windows-1252", windows_1252(&plain)),
        ];
        forms.extend(encodings.into_iter().filter_map(|(name, bytes)| Some((format!("{name}, {ending:?}"), bytes?))));
    }
    forms
}

fn engine() -> Engine {
    Engine::builder().sandbox(false).build().unwrap()
}

fn output_of(program: &Path, argument: &Path) -> String {
    let mut script = engine().compile_file(program).unwrap();
    script.set_arguments([argument.to_str().unwrap()]);
    script.capture_output();
    script.run().unwrap();
    script.take_output()
}

/// Saves `text` as `Saved.vidi` in every form, and runs either that or `reader` beside it, with its path as argument.
fn assert_always_prints(text: &str, reader: Option<&str>, expected: &str) {
    let folder = tempfile::tempdir().unwrap();
    let saved = folder.path().join("Saved.vidi");
    let program = reader.map_or(saved.clone(), |source| {
        let path = folder.path().join("reader.vidi");
        std::fs::write(&path, source).unwrap();
        path
    });
    for (form, bytes) in saved_forms(text) {
        std::fs::write(&saved, bytes).unwrap();
        assert_eq!(output_of(&program, &saved), expected, "saved as {form}");
    }
}

#[test]
fn a_program() {
    assert_always_prints(PROGRAM, None, PRINTED);
}

#[test]
fn a_program_with_characters_beyond_sixteen_bits() {
    assert_always_prints("数 ::= '😀\nΣ'\nConsole.Put(数.Length, 数)", None, "3😀\nΣ");
}

#[test]
fn a_module() {
    assert_always_prints(PROGRAM, Some("with Saved"), PRINTED);
}

#[test]
fn a_file_read_whole() {
    let reader = Some("Console.Put(File.Read(Program.Arguments[0]))");
    for text in [PROGRAM, "😀\n\nΣ", ""] {
        assert_always_prints(text, reader, text);
    }
}

#[test]
fn a_file_read_by_lines() {
    let reader = Some("Console.Put(File.Lines(Program.Arguments[0]).Join('|'))");
    assert_always_prints("café\n\n5 €\n", reader, "café||5 €");
}

#[test]
fn the_place_of_an_error() {
    let folder = tempfile::tempdir().unwrap();
    let saved = folder.path().join("faulty.vidi");
    for (form, bytes) in saved_forms("t ::= 'é\n€'\nConsole.PutLine('€é', missing)\n") {
        std::fs::write(&saved, bytes).unwrap();
        let found = engine().check_file(&saved).unwrap();
        let places: Vec<_> =
            found.iter().map(|error| (error.code, error.location.line, error.location.column)).collect();
        assert_eq!(places, [("unknown-name", 3, 23)], "saved as {form}");
    }
}

//! `vidi fmt`, on real files.

use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

const UNTIDY: &str = "X::=1\n";
const TIDY: &str = "X ::= 1\n";

/// The exit code, standard output and standard error of `vidi fmt` in `folder`.
fn fmt(folder: &Path, arguments: &[&str], input: &str) -> (i32, String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_vidi"));
    command.arg("fmt").args(arguments).current_dir(folder);
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().expect("it starts");
    child.stdin.take().expect("it is piped").write_all(input.as_bytes()).expect("it reads its input");
    let output = child.wait_with_output().expect("it ends");
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    (output.status.code().expect("it exits"), text(&output.stdout), text(&output.stderr))
}

#[test]
fn a_folder_is_checked_and_formatted_and_a_faulty_file_left_alone() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name);
    fs::create_dir(path("inner")).unwrap();
    for name in ["inner/a.vidi", "notes.txt", ".hidden.vidi"] {
        fs::write(path(name), UNTIDY).unwrap();
    }
    let (code, listed, _) = fmt(folder.path(), &["--check", "."], "");
    assert!(code == 1 && listed.lines().count() == 1 && listed.contains("a.vidi"), "{listed}");
    assert_eq!(fs::read_to_string(path("inner/a.vidi")).unwrap(), UNTIDY);

    fs::write(path("faulty.vidi"), "X::=(1\n").unwrap();
    let (code, _, errors) = fmt(folder.path(), &["."], "");
    assert!(code == 3 && errors.contains("faulty.vidi:1:5"), "{errors}");
    let texts = ["faulty.vidi", "inner/a.vidi", "notes.txt", ".hidden.vidi"]
        .map(|name| fs::read_to_string(path(name)).unwrap());
    assert_eq!(texts, ["X::=(1\n", TIDY, UNTIDY, UNTIDY]);
    assert_eq!(fmt(folder.path(), &["--check", "inner"], ""), (0, String::new(), String::new()));
}

#[test]
fn standard_input_goes_to_standard_output_even_when_nested_to_the_limit() {
    assert_eq!(fmt(Path::new("."), &["-"], UNTIDY), (0, TIDY.to_owned(), String::new()));
    let nested = format!("X ::= {}1{}\n", "(".repeat(1000), ")".repeat(1000));
    assert_eq!(fmt(Path::new("."), &["-"], &nested).1, nested);
}

#[test]
fn the_encoding_and_the_line_ends_are_kept() {
    let folder = tempfile::tempdir().unwrap();
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    fs::write(folder.path().join("a.vidi"), utf16("\u{FEFF}É::='a\r\nb'\r\n")).unwrap();
    assert_eq!(fmt(folder.path(), &["a.vidi"], "").0, 0);
    assert_eq!(fs::read(folder.path().join("a.vidi")).unwrap(), utf16("\u{FEFF}É ::= 'a\r\nb'\r\n"));
}

#[test]
fn what_cannot_be_formatted_is_refused_with_its_cause() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name);
    fs::write(path("locked.vidi"), UNTIDY).unwrap();
    fs::write(path("other.be"), UNTIDY).unwrap();
    let mut permissions = path("locked.vidi").metadata().unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(path("locked.vidi"), permissions).unwrap();
    for (name, cause) in [("locked.vidi", "read-only"), ("other.be", "only Vidi"), ("absent.vidi", "no such file")] {
        let (code, _, error) = fmt(folder.path(), &[name], "");
        assert!(code == 2 && error.contains(name) && error.contains(cause), "{error}");
    }
    assert_eq!(fs::read_to_string(path("locked.vidi")).unwrap(), UNTIDY);
}

#[cfg(unix)]
#[test]
fn links_and_permissions_survive() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = tempfile::tempdir().unwrap();
    let (file, link) = (folder.path().join("script"), folder.path().join("link.vidi"));
    fs::write(&file, UNTIDY).unwrap();
    fs::set_permissions(&file, fs::Permissions::from_mode(0o750)).unwrap();
    symlink(&file, &link).unwrap();
    assert_eq!(fmt(folder.path(), &["link.vidi"], "").0, 0);
    assert!(link.is_symlink());
    assert_eq!(fs::read_to_string(&file).unwrap(), TIDY);
    assert_eq!(file.metadata().unwrap().permissions().mode() & 0o777, 0o750);
    assert_eq!(folder.path().read_dir().unwrap().count(), 2);
}

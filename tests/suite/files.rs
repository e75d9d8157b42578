//! `File` on real folders: encodings at the borders of its buffers, links, a full disk and the limits.

use std::fs;
use std::os::unix::fs::symlink;
use std::process::Command;

use tempfile::{TempDir, tempdir};

use crate::command_line::Finished;

/// Runs the source with the folder as the current one.
pub fn run_in(folder: &TempDir, options: &[&str], source: &str) -> Finished {
    let mut command = Command::new(env!("CARGO_BIN_EXE_vidi"));
    let done = command.current_dir(folder).args(options).args(["-e", source]).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Finished { code: done.status.code(), output: text(done.stdout), errors: text(done.stderr) }
}

#[track_caller]
pub fn output_in(folder: &TempDir, options: &[&str], source: &str) -> String {
    let done = run_in(folder, options, source);
    assert_eq!(done.code, Some(0), "{source}\n{}", done.errors);
    done.output
}

/// The text of the exception that a statement raises.
#[track_caller]
pub fn failure_in(folder: &TempDir, statement: &str) -> String {
    output_in(folder, &[], &format!("try {{ {statement} }} catch e : Exception {{ Console.Put(e.Text) }}"))
}

#[test]
fn streamed_lines_are_those_of_the_whole_file() {
    let folder = tempdir().unwrap();
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    let mut contents: Vec<Vec<u8>> =
        [&b""[..], b"\r", b"\n\n", b"\xff", b"\xff\xfe", b"\xff\xfea\0b", b"\xef\xbb\xbf\xe9\n", b"\xc3\xa9\n\xc3"]
            .map(Vec::from)
            .into();
    // Each byte of the ending comes to lie at the border between two reads.
    for length in (16_370..16_385).chain(32_750..32_770) {
        let text = format!("é\n{}\r\n😀\r\r\nz", "x".repeat(length));
        let marked = format!("\u{feff}{text}");
        contents.extend([utf16(&marked, u16::to_le_bytes), utf16(&marked, u16::to_be_bytes), marked.into()]);
        contents.extend([[text.as_bytes(), b"\xe9\r"].concat(), text.into()]);
    }
    for (number, content) in contents.iter().enumerate() {
        fs::write(folder.path().join(number.to_string()), content).unwrap();
    }
    let source = "same ::= 0
        for name in File.List('.') {
          lines : Text[]
          for line in File.Open(name) lines.Append(line)
          if lines = File.Lines(name) same += 1 else Console.PutLine(name)
        }
        Console.Put(same)";
    assert_eq!(output_in(&folder, &[], source), contents.len().to_string());
}

#[test]
fn a_file_far_larger_than_the_memory_limit_is_written_and_read() {
    let source = "output ::= File.Create('big')
        for n in 1..400_000 output.PutLine('é and some more words to fill the line ', n)
        count ::= 0
        for line in File.Open('big') if line[0] = 'é' count += 1
        Console.Put(count, ' ', File.Size('big') > 16_000_000)";
    assert_eq!(output_in(&tempdir().unwrap(), &["--max-memory", "4M"], source), "400000 True");
}

#[test]
fn endless_files_stop_at_a_limit() {
    let folder = tempdir().unwrap();
    for source in ["for line in File.Open('/dev/zero') Console.Put(line)", "File.ReadBytes('/dev/zero')"] {
        let done = run_in(&folder, &["--max-memory", "4M"], source);
        assert!(done.code == Some(4) && done.errors.contains("out of memory"), "{source}: {}", done.errors);
    }
    let done = run_in(&folder, &["--timeout", "0.2"], "File.Copy('/dev/zero', '/dev/null')");
    assert!(done.code == Some(4) && done.errors.contains("timeout"), "{}", done.errors);
}

#[test]
fn what_was_written_reaches_the_file_however_the_program_ends() {
    let folder = tempdir().unwrap();
    for (ending, code) in [
        ("", 0),
        ("Program.Exit(7)", 7),
        ("Exception.Raise('no')", 1),
        ("t ::= 'x' while True t += t", 4),
        ("while True Clock.Sleep(0)", 4),
    ] {
        let source = format!("w ::= File.Create('log')\nw.Put({code})\n{ending}");
        let options = if ending.contains("Sleep") { ["--timeout", "2"] } else { ["--max-memory", "4M"] };
        assert_eq!(run_in(&folder, &options, &source).code, Some(code), "{ending}");
        assert_eq!(fs::read_to_string(folder.path().join("log")).unwrap(), code.to_string(), "{ending}");
    }
    let source = "Log { Output ::= File.Create('log')  final { Output.Put('last') } }  logs ::= [Log()]";
    output_in(&folder, &[], source);
    assert_eq!(fs::read_to_string(folder.path().join("log")).unwrap(), "last");
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_always_reported() {
    let (folder, message) = (tempdir().unwrap(), "Cannot write '/dev/full': No space left on device");
    let start = "w ::= File.Create('/dev/full')\nw.Put('x')\n";
    for rest in ["w.Close()", "w.Flush()", "while True w.PutLine('y')"] {
        assert_eq!(failure_in(&folder, &format!("{start}{rest}")), message);
    }
    assert_eq!(failure_in(&folder, "File.WriteBytes('/dev/full', [1])"), message);
    let collected = "w := nil\nfor n in 1..1000 Console.Put(n.AsText[0..<0])";
    for rest in ["", "Program.Exit(0)", "try File.Exists('a') catch FileError { Console.Put(1) }", collected] {
        let done = run_in(&folder, &["--heap-stress"], &format!("{start}{rest}"));
        assert!(done.code == Some(1) && done.errors.matches(message).count() == 1, "{rest}: {}", done.errors);
    }
}

#[test]
fn abandoned_files_are_closed_before_descriptors_run_out() {
    let folder = tempdir().unwrap();
    let source = "for n in 1..300 { File.OpenToAppend('a').PutLine(n)  for line in File.Open('a') if line = '1' break }
        Console.Put(File.Lines('a').Count)";
    let mut shell = Command::new("sh");
    shell.current_dir(&folder).args([
        "-c",
        "ulimit -n 32 && exec \"$0\" -e \"$1\"",
        env!("CARGO_BIN_EXE_vidi"),
        source,
    ]);
    let done = shell.output().unwrap();
    assert_eq!(done.stdout, b"300", "{}", String::from_utf8_lossy(&done.stderr));
}

#[test]
fn a_walk_is_sorted_and_enters_no_link() {
    let folder = tempdir().unwrap();
    output_in(
        &folder,
        &[],
        "for 1..2 File.MakeFolder('t/b/c')  for name in ['t/z', 't/b/c/d', 't/a'] File.Write(name, '')",
    );
    for (target, link) in [("..", "t/b/up"), ("loop", "t/loop"), ("a", "t/same"), ("gone", "t/broken")] {
        symlink(target, folder.path().join(link)).unwrap();
    }
    assert_eq!(output_in(&folder, &[], "Console.Put(File.Walk('t').Join(' '))"), "t/a t/b/c/d t/same t/z");
    assert_eq!(failure_in(&folder, "File.Open('t/loop')"), "Cannot read 't/loop': Too many levels of symbolic links");
    assert_eq!(failure_in(&folder, "File.Walk('t/a')"), "Cannot list 't/a': Not a directory");
}

#[test]
fn copying_and_moving_lose_nothing() {
    let folder = tempdir().unwrap();
    let source = "File.Write('a', 'one')  File.MakeFolder('d')  File.Copy('a', 'd/b')  File.Move('d', 'e')
        Console.Put(File.Read('e/b'), File.IsFolder('e'), File.IsFolder('d'), File.IsFolder('a'))";
    assert_eq!(output_in(&folder, &[], source), "oneTrueFalseFalse");
    fs::hard_link(folder.path().join("a"), folder.path().join("link")).unwrap();
    for (statement, message) in [
        ("File.Copy('a', 'link')", "Cannot copy to 'link': It is the file that is being copied"),
        ("File.Copy('e', 'a')", "Cannot copy 'e': It is a folder"),
        ("File.Copy('gone', 'a')", "Cannot copy 'gone': No such file or directory"),
        ("File.Move('a', 'gone/a')", "Cannot move 'a' to 'gone/a': No such file or directory"),
        ("File.DeleteFolder('e')", "Cannot delete the folder 'e': Directory not empty"),
        ("File.Size('gone')", "Cannot find the size of 'gone': No such file or directory"),
    ] {
        assert_eq!(failure_in(&folder, statement), message);
    }
    let source = "File.Delete('e/b')  File.DeleteFolder('e')  Console.Put(File.Read('a'), File.Exists('e'))";
    assert_eq!(output_in(&folder, &[], source), "oneFalse");
}

#[test]
fn the_time_of_a_file_is_local() {
    let folder = tempdir().unwrap();
    let moment = std::time::UNIX_EPOCH + std::time::Duration::from_secs(86_400);
    fs::File::create(folder.path().join("a")).unwrap().set_modified(moment).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_vidi"));
    command.current_dir(&folder).env("TZ", "JST-9").args(["-e", "Console.Put(File.Modified('a'))"]);
    assert_eq!(command.output().unwrap().stdout, b"1970-01-02T09:00:00");
}

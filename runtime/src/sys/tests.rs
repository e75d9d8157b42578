//! What a test program cannot show: the list of files, the sandbox, the limits, and files that are not UTF-8.

use crate::class::ClassId;
use crate::native::{Native, WordKind};
use crate::testing::with_runtime;
use crate::{Pending, Raised, Stop, Text};

fn natives() -> impl Iterator<Item = &'static Native> {
    super::files().flat_map(|file| file.natives).copied()
}

fn native(name: &str) -> &'static Native {
    natives().find(|native| native.name == name).unwrap()
}

#[test]
fn every_file_in_the_folder_is_embedded() {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/sys")).unwrap();
    let names = folder.map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let mut present: Vec<_> = names.filter_map(|name| Some(name.strip_suffix(".vidi")?.to_owned())).collect();
    let mut embedded: Vec<_> = super::files().map(|file| file.name).collect();
    present.sort();
    embedded.sort();
    assert_eq!(present, embedded, "each file needs one line in `CLASSES`");
}

#[test]
fn the_sandbox_refuses_files_processes_and_the_environment() {
    // SAFETY: the test makes each value itself, and uses it as what its class says.
    with_runtime(|runtime| unsafe {
        let path = runtime.new_text("no-such-folder/file")?.bits();
        let array = runtime.string_array([""; 0])?.bits();
        let is_guarded = |native: &&Native| ["File.", "Process."].iter().any(|class| native.name.starts_with(class));
        for native in natives().filter(is_guarded).chain([native("Program.Environment")]) {
            let word = |kind: &WordKind| if *kind == WordKind::Text { path } else { array };
            let arguments = Vec::from_iter(native.parameters.iter().map(word));
            assert_eq!(native.call(runtime, &arguments), Err(Raised), "{native:?}");
            let message = runtime.catch().map(|exception| runtime.exception_text(exception).unwrap().to_string())?;
            assert!(message.ends_with("not available in the sandbox"), "{native:?}: {message}");
        }
        Ok(())
    });
}

#[test]
fn a_file_is_decoded_like_source_text_within_the_memory_limit() {
    let path = std::env::temp_dir().join(format!("vidi-runtime-{}.txt", std::process::id()));
    // SAFETY: the test makes each value itself, and uses it as what its class says.
    with_runtime(|runtime| unsafe {
        runtime.is_sandboxed = false;
        let name = runtime.new_text(path.to_str().unwrap())?.bits();
        for bytes in [&b"\xff\xfe\xe9\0\r\0\n\0"[..], b"\xe9\r"] {
            std::fs::write(&path, bytes).unwrap();
            assert_eq!(Text::from_bits(native("File.Read").call(runtime, &[name])?).to_string(), "é\n");
        }
        let limit = 1 << 20;
        runtime.set_max_memory(limit);
        std::fs::write(&path, vec![b'x'; limit]).unwrap();
        assert_eq!(native("File.Read").call(runtime, &[name]), Err(Raised));
        assert_eq!(runtime.take_pending(), Some(Pending::Stop(Stop::Memory { limit })));
        native("File.Delete").call(runtime, &[name]).map(drop)
    });
}

#[test]
fn slow_members_stop_at_a_timeout() {
    // SAFETY: the test makes each value itself, and uses it as what its class says.
    with_runtime(|runtime| unsafe {
        let (text, part) = (runtime.new_text("[1,2]")?.bits(), runtime.new_text(",")?.bits());
        let array = runtime.string_array(["a", "b"])?.bits();
        let calls: [(&str, &[u64]); 6] = [
            ("Clock.Sleep", &[i64::MAX as u64]),
            ("Text.Split", &[text, part]),
            ("Text.Replace", &[text, part, text]),
            ("Array.Join", &[array, part]),
            ("Json.Parse", &[text]),
            ("Json.Write", &[array]),
        ];
        runtime.interrupt().time_out();
        for (name, arguments) in calls {
            assert_eq!(native(name).call(runtime, arguments), Err(Raised), "{name}");
            assert_eq!(runtime.take_pending(), Some(Pending::Stop(Stop::Timeout)), "{name}");
        }
        Ok(())
    });
}

#[test]
fn a_result_far_larger_than_its_operands_stops_at_the_memory_limit() {
    // SAFETY: the test makes each value itself, and uses it as what its class says.
    with_runtime(|runtime| unsafe {
        let limit = 4 << 20;
        runtime.set_max_memory(limit);
        let (long, letter) = (runtime.new_text(&"x".repeat(100_000))?.bits(), runtime.new_text("x")?.bits());
        let array = runtime.new_array(ClassId::TEXTS, 100_000)?;
        array.fill(0..100_000, long);
        let calls: [(&str, &[u64]); 4] = [
            ("Text.Replace", &[long, letter, long]),
            ("Array.Join", &[array.bits(), long]),
            ("to_text", &[array.bits()]),
            ("Json.Write", &[array.bits()]),
        ];
        for (name, arguments) in calls {
            assert_eq!(native(name).call(runtime, arguments), Err(Raised), "{name}");
            assert_eq!(runtime.take_pending(), Some(Pending::Stop(Stop::Memory { limit })), "{name}");
        }
        Ok(())
    });
}

//! Links the `vidi` command with GCC's unwinder statically, as `gcc -static-libgcc` does, so that it starts with one
//! shared library fewer. A host that embeds the library is linked as it always is.

use std::env;
use std::path::Path;
use std::process::Command;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if let Some(archive) = static_unwinder() {
        // rustc has named the shared library earlier on the line, so the linker would take nothing from the archive
        // unless it is told to take all of it.
        for argument in ["-Wl,--whole-archive", &archive, "-Wl,--no-whole-archive"] {
            println!("cargo::rustc-link-arg-bins={argument}");
        }
    }
}

/// The path of the archive, if this is a native, dynamically linked build for GNU/Linux with the default linker.
fn static_unwinder() -> Option<String> {
    let target = env::var("TARGET").ok()?;
    let is_static = env::var("CARGO_CFG_TARGET_FEATURE").is_ok_and(|features| features.contains("crt-static"));
    let is_default = env::var("HOST").ok()? == target && env::var_os("RUSTC_LINKER").is_none() && !is_static;
    if !(is_default && target.ends_with("-linux-gnu")) {
        return None;
    }
    // The compiler prints the bare name if it has no such file.
    let printed = Command::new("cc").arg("-print-file-name=libgcc_eh.a").output().ok()?.stdout;
    let path = String::from_utf8(printed).ok()?.trim_end().to_owned();
    Path::new(&path).is_absolute().then_some(path)
}

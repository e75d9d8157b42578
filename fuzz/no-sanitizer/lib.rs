//! Refuses a build with AddressSanitizer, also under `--ignore-rust-version`.

compile_error!("pass `--sanitizer none`: Vidi's collector reads every word of the stack, which a sanitiser forbids");

//! The natives of `Program`: the arguments, the environment and the exit code.

use crate::class::ClassId;
use crate::native::{Effect, Native};
use crate::{Array, Raised, Runtime, Stop, Text};

pub static NATIVES: &[&Native] = &[
    &Native::new("Program.Arguments", Effect::Reads, arguments),
    &Native::new("Program.Environment", Effect::External, environment),
    &Native::new("Program.Exit", Effect::External, exit),
];

fn arguments(runtime: &mut Runtime) -> Result<Array, Raised> {
    runtime.string_array(runtime.arguments.clone())
}

fn environment(runtime: &mut Runtime, name: Text) -> Result<Text, Raised> {
    if runtime.is_sandboxed {
        return Err(runtime.raise(ClassId::EXCEPTION, "The environment is not available in the sandbox"));
    }
    let content = std::env::var_os(&*runtime.text_string(&name)?).unwrap_or_default();
    runtime.new_text(&content.to_string_lossy())
}

fn exit(runtime: &mut Runtime, code: i64) -> Raised {
    match u8::try_from(code) {
        Ok(code) => runtime.stop(Stop::Exit(code.into())),
        Err(_) => runtime.raise(ClassId::OVERFLOW, format!("The exit code {code} does not fit in 0..255")),
    }
}

//! Shows what a function is compiled to, without placing it in memory.

use cranelift_codegen::control::ControlPlane;
use cranelift_module::Module;
use vidi_runtime::{Raised, Runtime, Stop};

use super::Jit;
use super::compiler::Failure;
use crate::execution::{Context, Source};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Listing {
    Clif,
    Assembly,
}

impl Jit {
    pub fn list(
        &self,
        context: &Context,
        runtime: &mut Runtime,
        source: Source,
        listing: Listing,
    ) -> Result<String, Raised> {
        context.create_texts(runtime, source.body)?;
        let text = self.with_compiler(context, runtime, |compiler, runtime| {
            compiler.lower(self, context, runtime, source)?;
            if listing == Listing::Clif {
                return Ok(compiler.cranelift.func.display().to_string());
            }
            compiler.cranelift.set_disasm(true);
            let code = compiler.cranelift.compile(compiler.module.isa(), &mut ControlPlane::default());
            Ok(code?.vcode.clone().unwrap_or_default())
        });
        text.map_err(|failure| match failure {
            Failure::Declined(reason) => runtime.stop(Stop::Refused(reason)),
            Failure::Fault(fault) => runtime.stop(Stop::Panic(fault)),
        })
    }
}

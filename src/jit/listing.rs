//! Shows what a function is compiled to, without placing it in memory.

use cranelift_codegen::control::ControlPlane;

use vidi_runtime::Stop;

use super::Jit;
use super::compiler::Failure;
use crate::execution::{Context, Source};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Listing {
    Clif,
    Assembly,
}

impl Jit {
    pub fn list(&self, context: &Context, source: Source, listing: Listing) -> Result<String, Stop> {
        let text = self.compiler(context).and_then(|compiler| {
            compiler.with_buffers(|buffers| {
                compiler.lower(buffers, context, source)?;
                if listing == Listing::Clif {
                    return Ok(buffers.cranelift.func.display().to_string());
                }
                buffers.cranelift.set_disasm(true);
                let code = buffers.cranelift.compile(&*compiler.isa, &mut ControlPlane::default());
                Ok(code?.vcode.clone().unwrap_or_default())
            })
        });
        text.map_err(|failure| match failure {
            Failure::Declined(reason) => Stop::Refused(reason),
            Failure::Fault(fault) => Stop::Panic(fault),
        })
    }
}

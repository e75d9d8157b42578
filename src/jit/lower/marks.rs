//! What a profiler needs of machine code: the place of each instruction, and a mark before each call.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, SourceLoc};

use super::{Lowering, TRUSTED};
use crate::execution::{Mark, SourceKind};
use crate::ir::Site;

impl Lowering<'_, '_> {
    /// What is emitted from here on comes from `site`. Its source location is the position that a mark would have.
    pub(super) fn locate(&mut self, site: Site) {
        let Some((probe, origin)) = &self.probe else { return };
        if let Some(place) = probe.place(origin, site, self.source.kind == SourceKind::Loop) {
            self.builder.set_srcloc(SourceLoc::new(Mark::of_place(place) as u32));
        }
    }

    /// Stores the current position and frame pointer for the profiler. It must come before any call that may lead into
    /// Rust.
    pub(super) fn leave_mark(&mut self) {
        let Some((probe, _)) = self.probe else { return };
        let location = self.builder.srcloc();
        let position = self.integer(if location.is_default() { 0 } else { location.bits() as usize });
        let (mark, frame) = (self.address_of(&probe.current), self.builder.ins().get_frame_pointer(I64));
        self.builder.ins().store(TRUSTED, frame, mark, std::mem::offset_of!(Mark, frame) as i32);
        self.builder.ins().store(TRUSTED, position, mark, std::mem::offset_of!(Mark, position) as i32);
    }
}

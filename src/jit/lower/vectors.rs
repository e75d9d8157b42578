//! Operations on sixteen bytes of elements at once.

use cranelift_codegen::ir::types::{F64X2, I8X16, I16X8, I32X4, I64X2};
use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData};

use super::Lowering;
use crate::ir::{Storage, Value, VectorOp};

/// The memory is mapped, but a vector may start at any element.
const UNALIGNED: MemFlagsData = MemFlagsData::new().with_notrap();

fn vector_type(lanes: Storage) -> clif::Type {
    match (lanes, lanes.size()) {
        (Storage::Float, _) => F64X2,
        (_, 1) => I8X16,
        (_, 2) => I16X8,
        (_, 4) => I32X4,
        _ => I64X2,
    }
}

impl Lowering<'_, '_> {
    pub(super) fn vector(&mut self, op: VectorOp, lanes: Storage, operands: &[Value]) -> Option<clif::Value> {
        let (ty, first) = (vector_type(lanes), self.value(operands[0]));
        Some(match op {
            VectorOp::Splat => {
                let fits = self.builder.func.dfg.value_type(first) == ty.lane_type();
                let lane = if fits { first } else { self.builder.ins().ireduce(ty.lane_type(), first) };
                self.builder.ins().splat(ty, lane)
            }
            VectorOp::Pair => {
                let (both, second) = (self.builder.ins().splat(ty, first), self.value(operands[1]));
                if operands[0] == operands[1] { both } else { self.builder.ins().insertlane(both, second, 1) }
            }
            VectorOp::Lane(lane) => self.builder.ins().extractlane(first, lane),
            VectorOp::Load | VectorOp::Store => {
                let (offset, further) = self.split_offset(operands[1]);
                let (address, displacement) = self.element_address(lanes, first, offset, further);
                let Some(&stored) = operands.get(2) else {
                    return Some(self.builder.ins().load(ty, UNALIGNED, address, displacement));
                };
                let stored = self.value(stored);
                self.builder.ins().store(UNALIGNED, stored, address, displacement);
                return None;
            }
            VectorOp::Wrapping(op) => self.wrapping(op, operands),
            VectorOp::Arithmetic(op) => {
                let second = self.value(operands[1]);
                self.arithmetic(op, first, second)
            }
            VectorOp::Unary(op) => self.unary(op, first),
        })
    }
}

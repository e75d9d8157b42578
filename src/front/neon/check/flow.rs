//! Whether control can reach the end of a block.

use crate::front::neon::typed::{Block, LoopHead, Statement};

pub fn can_complete(block: &Block) -> bool {
    block.iter().all(|statement| match statement {
        Statement::Exit(_) | Statement::Next(_) | Statement::Return(_) => false,
        Statement::Raise(..) | Statement::ExitProcess { .. } => false,
        Statement::If(arms, otherwise) => {
            let mut possible = arms.iter().filter(|(test, _)| test.as_boolean() != Some(false));
            possible.any(|(_, body)| can_complete(body)) || can_complete(otherwise)
        }
        Statement::Try(body, traps) => can_complete(body) || traps.iter().any(|trap| can_complete(&trap.body)),
        Statement::Loop(repeated) => match &repeated.head {
            LoopHead::Endless => repeated.is_exited,
            LoopHead::While(test) if test.as_boolean() == Some(true) => repeated.is_exited,
            LoopHead::While(_) | LoopHead::For(..) | LoopHead::Foreach { .. } => true,
        },
        Statement::Evaluate(_) | Statement::Assign(..) | Statement::Modify(..) => true,
        Statement::Update { .. } | Statement::Append(..) | Statement::Extend(..) => true,
    })
}

//! Whether control can reach the end of a block.

use crate::front::neon::typed::{Block, LoopHead, Start, Statement};

pub fn can_complete(block: &Block) -> bool {
    block.iter().all(|statement| match statement {
        Statement::Exit(_) | Statement::Next(_) | Statement::Return(_) | Statement::Raise(..) => false,
        Statement::If(arms, otherwise) => arms.iter().any(|(_, body)| can_complete(body)) || can_complete(otherwise),
        Statement::Try(body, traps) => can_complete(body) || traps.iter().any(|trap| can_complete(&trap.body)),
        Statement::Loop(repeated) => match &repeated.head {
            LoopHead::Endless => repeated.is_exited,
            LoopHead::While(test) if matches!(test.start, Start::Boolean(true)) && test.links.is_empty() => {
                repeated.is_exited
            }
            _ => true,
        },
        _ => true,
    })
}

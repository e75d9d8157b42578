//! What `<` means between arrays and between records: the order of the first components that differ.

use std::cmp::Ordering;

use super::view::View;
use crate::class::ClassId;
use crate::{Raised, Runtime};

impl Runtime {
    /// Orders two values of one type. An array that is the start of another comes first. None means that the first
    /// difference involves a NaN.
    pub(crate) fn order(&mut self, a: View, b: View) -> Result<Option<Ordering>, Raised> {
        Ok(match (a, b) {
            (View::Integer(a), View::Integer(b)) => Some(a.cmp(&b)),
            (View::Float(a), View::Float(b)) => a.partial_cmp(&b),
            (View::Character(a), View::Character(b)) => Some(a.cmp(&b)),
            (View::Item(_, a), View::Item(_, b)) => Some(a.cmp(&b)),
            (View::Text(a), View::Text(b)) => Some(a.units().compare(b.units())),
            (View::Nil, _) | (_, View::Nil) => return Err(self.raise(ClassId::NIL_REFERENCE, "nil has no order")),
            _ => return self.order_composites(a, b),
        })
    }

    fn order_composites(&mut self, a: View, b: View) -> Result<Option<Ordering>, Raised> {
        self.check_stack()?;
        let mut position = 0;
        loop {
            self.poll()?;
            match (self.component(a, position), self.component(b, position)) {
                (Some(x), Some(y)) => match self.order(x, y)? {
                    Some(Ordering::Equal) => position += 1,
                    order => return Ok(order),
                },
                (x, y) => return Ok(Some(x.is_some().cmp(&y.is_some()))),
            }
        }
    }
}

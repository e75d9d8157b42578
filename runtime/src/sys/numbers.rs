//! The natives of `Integer` and `Float`.

use crate::native::Native;
use crate::stubs;

pub static NATIVES: &[&Native] = &[&stubs::INTEGER_TEXT, &stubs::FLOAT_TEXT];

//! The natives behind `Exception.Raise` and `Assert`.

use crate::class::ClassId;
use crate::native::{Effect, Native};
use crate::{Raised, Runtime, Text, stubs};

pub static NATIVES: &[&Native] = &[&Native::new("FailAssertion", Effect::External, fail_assertion), &stubs::RAISE];

fn fail_assertion(runtime: &mut Runtime, message: Text) -> Raised {
    let exception = runtime.new_exception(ClassId::ASSERTION_FAILED, message);
    exception.map_or(Raised, |exception| runtime.raise_value(exception.into()))
}

//! Reading JSON and writing it back.

use super::{parser::parse, writer::write};
use crate::class::ClassId;
use crate::testing::{under_stress, with_runtime};
use crate::{Raised, Runtime};

/// What the source is written back as, or the text of the exception.
fn round_trip(runtime: &mut Runtime, source: &str) -> Result<String, Raised> {
    let source = runtime.new_text(source)?;
    match parse(runtime, source).and_then(|value| write(runtime, value, 0)) {
        Ok(text) => Ok(text.to_string()),
        Err(Raised) => runtime.catch().map(|exception| runtime.exception_text(exception).unwrap().to_string()),
    }
}

#[test]
fn values_survive_a_round_trip() {
    let cases = [
        (r#" { "b" : [1, -2.5, true, null], "a": {}, "b2": [] } "#, r#"{"b":[1,-2.5,true,null],"a":{},"b2":[]}"#),
        ("[9223372036854775807,9223372036854775808,1E2,0.1]", "[9223372036854775807,9.223372036854776e18,100.0,0.1]"),
        (r#""é\u00e9\ud83d\ude00\/\"\\\n\b""#, r#""éé😀/\"\\\n\u0008""#),
        (r#""\ud83d\u0041\ude00""#, "\"\u{fffd}A\u{fffd}\""),
        (r#"{"a":1,"b":2,"a":3}"#, r#"{"a":3,"b":2}"#),
    ];
    under_stress(|runtime| {
        for (source, written) in cases {
            assert_eq!(round_trip(runtime, source)?, written);
        }
        Ok(())
    });
}

#[test]
fn errors_say_where_and_why() {
    let cases = [
        ("", "1, column 1: expected a value, found the end"),
        ("[1,]", "1, column 4: expected a value, found ']'"),
        ("{\n \"é\" 1}", "2, column 6: expected ':', found '1'"),
        ("{a:1}", "1, column 2: expected a name in double quotes, found 'a'"),
        ("[1 2]", "1, column 4: expected ',' or ']', found '2'"),
        ("01", "1, column 2: expected the end, found '1'"),
        ("1.", "1, column 3: expected a digit, found the end"),
        ("\"a\nb\"", "1, column 3: expected '\"', found '\\n'"),
        ("\"\\u12é\"", "1, column 6: expected a hexadecimal digit, found 'é'"),
        ("[1e999]", "1, column 2: the number does not fit in Float"),
    ];
    with_runtime(|runtime| {
        for (source, message) in cases {
            assert_eq!(round_trip(runtime, source)?, format!("Invalid JSON at line {message}"));
        }
        Ok(())
    });
}

#[test]
fn depth_and_cycles_end_in_exceptions() {
    // SAFETY: the test makes each value itself, and uses it as what its class says.
    with_runtime(|runtime| unsafe {
        let nested = format!("{}{}", "[".repeat(5000), "]".repeat(5000));
        assert_eq!(round_trip(runtime, &nested)?, nested);
        assert!(round_trip(runtime, &"[".repeat(2_000_000))?.starts_with("Stack overflow"));
        let array = runtime.new_array(ClassId::SOMETHINGS, 1)?;
        array.set(0, array.bits());
        assert_eq!(write(runtime, array.into(), 0), Err(Raised));
        assert_eq!(runtime.catch()?.class(), ClassId::CONVERSION_ERROR);
        Ok(())
    });
}

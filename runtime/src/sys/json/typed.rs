//! `Json.Read`, which reads JSON straight into a value of a given class.

use super::scanner::{Failure, Scanner, Token};
use crate::class::ClassId;
use crate::filling::{Filler, Scalar};
use crate::{Raised, Runtime, Text};

pub fn read(runtime: &mut Runtime, _type: ClassId, source: Text, class: ClassId) -> Result<u64, Raised> {
    // A class body that the filler runs may change the variable that holds the source, so the source is copied.
    let source = runtime.text_string(&source)?.into_owned();
    let (mut scanner, mut filler) = (Scanner::new(&source), Filler::new(runtime, class));
    match fill(&mut scanner, &mut filler).and_then(|()| scanner.finish()) {
        Ok(()) => filler.finish(),
        Err(failure) => Err(failure.raise(filler.runtime())),
    }
}

fn fill(scanner: &mut Scanner, filler: &mut Filler) -> Result<(), Failure> {
    let token = scanner.value()?;
    let scalar = match &token {
        Token::Null => Scalar::Nil,
        &Token::Boolean(boolean) => Scalar::Boolean(boolean),
        &Token::Integer(integer) => Scalar::Integer(integer),
        &Token::Float(float) => Scalar::Float(float),
        Token::Text(text) => Scalar::Text(text),
        Token::Array => return fill_items(scanner, filler, b']'),
        Token::Object => return fill_items(scanner, filler, b'}'),
    };
    Ok(filler.scalar(scalar)?)
}

/// Reads the rest of an array or an object, which ends with `close`.
fn fill_items(scanner: &mut Scanner, filler: &mut Filler, close: u8) -> Result<(), Failure> {
    let is_object = close == b'}';
    filler.check_stack()?;
    if is_object { filler.begin_map() } else { filler.begin_list() }?;
    let mut has_item = scanner.has_first(close);
    while has_item {
        if is_object {
            filler.name(&scanner.name()?)?;
        }
        fill(scanner, filler)?;
        has_item = scanner.has_next(close)?;
    }
    Ok(filler.end()?)
}

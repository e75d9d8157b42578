//! Converts the cells of one column for the part that it fills.
//!
//! A number or a date may have two *readings*: with a decimal point or a decimal comma, and with the day or the month
//! first. A cell that allows only one reading is *evidence* for that reading in the rest of its column. Without
//! evidence, or with evidence for both, a cell with two readings is an error, unless one of them is customary.

use super::formulas::unprotected;
use super::records::{Found, Records};
use super::{dates, numbers};
use crate::class::{Classes, Shape};
use crate::filling::path::quoted;
use crate::filling::{Filler, Scalar};
use crate::parts::{Calendar, Part, Parts, Role};
use crate::{Raised, Runtime};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Text,
    Integer,
    Float,
    Boolean,
    Calendar(Calendar),
    /// The filler converts the cell's text, as for an enumeration.
    Other,
}

pub struct Column<'a> {
    pub part: &'a Part,
    /// The position of the part in its class's list.
    part_position: usize,
    /// The position of the column's cell in a row.
    pub position: usize,
    kind: Kind,
    /// Whether `1.234` is taken to have a decimal point without evidence. A semicolon separates the cells where the
    /// comma is the decimal mark, so there it is not.
    is_point_customary: bool,
    /// Whether there is evidence for the first reading, and for the second.
    evidence: [bool; 2],
    /// Whether a cell of a column of integers is whole only in the first reading, and only in the second.
    wholeness: [bool; 2],
}

/// Looks through all rows for the evidence of each column.
pub fn gather_evidence(runtime: &mut Runtime, mut records: Records, columns: &mut [Column]) -> Result<(), Raised> {
    while records.advance(runtime)? != Found::End {
        for column in columns.iter_mut() {
            column.note(records.cells.get(column.position).map_or("", |cell| cell.trim()));
        }
    }
    Ok(())
}

/// Marks the reading that holds, if the other does not.
fn note_sole(marks: &mut [bool; 2], [first, second]: [bool; 2]) {
    *marks = [marks[0] || (first && !second), marks[1] || (second && !first)];
}

impl<'a> Column<'a> {
    pub fn new(classes: &Classes, parts: &'a Parts, part_position: usize, position: usize, separator: u8) -> Self {
        let part = &parts.list[part_position];
        let class = &classes[part.class];
        let kind = match class.shape {
            Shape::Text | Shape::Abstract => Kind::Text,
            Shape::Integer { .. } => Kind::Integer,
            Shape::Float => Kind::Float,
            Shape::Boolean => Kind::Boolean,
            _ => class.parts.as_ref().and_then(|parts| parts.calendar).map_or(Kind::Other, Kind::Calendar),
        };
        Self {
            part,
            part_position,
            position,
            kind,
            is_point_customary: separator != b';',
            evidence: [false; 2],
            wholeness: [false; 2],
        }
    }

    fn note(&mut self, cell: &str) {
        match self.kind {
            Kind::Integer | Kind::Float => {
                let readings = numbers::readings(cell);
                note_sole(&mut self.evidence, readings.map(|reading| reading.is_some()));
                if self.kind == Kind::Integer {
                    note_sole(&mut self.wholeness, readings.map(|reading| matches!(reading, Some(Scalar::Integer(_)))));
                }
            }
            Kind::Calendar(calendar) => {
                note_sole(&mut self.evidence, dates::readings(cell, calendar).map(|reading| reading.is_some()));
            }
            Kind::Text | Kind::Boolean | Kind::Other => {}
        }
    }

    /// Gives the cell to the filler. Returns false, and gives nothing, if that needs evidence and `has_evidence` says
    /// that none has been gathered yet.
    #[inline]
    pub fn fill(&self, filler: &mut Filler, cell: &str, has_evidence: bool) -> Result<bool, Raised> {
        let scalar = match self.kind {
            Kind::Text => Scalar::Text(unprotected(cell)),
            _ if cell.is_empty() && self.part.role == Role::Optional => return Ok(true),
            _ if cell.is_empty() => {
                return Err(self.refuse(filler, "the cell is empty, and the field has no initial value"));
            }
            Kind::Other => Scalar::Text(unprotected(cell)),
            Kind::Boolean => boolean(cell.trim()).map_or(Scalar::Text(cell), Scalar::Boolean),
            Kind::Integer | Kind::Float => match numbers::plain(cell) {
                Some(number) => number,
                None => return self.fill_number(filler, cell.trim(), has_evidence),
            },
            Kind::Calendar(Calendar::Date) if matches!(cell.as_bytes(), [_, _, _, _, b'-', _, _, b'-', _, _]) => {
                Scalar::Text(cell)
            }
            Kind::Calendar(calendar) => return self.fill_date(filler, cell.trim(), calendar, has_evidence),
        };
        self.give(filler, scalar)
    }

    fn fill_number(&self, filler: &mut Filler, cell: &str, has_evidence: bool) -> Result<bool, Raised> {
        let number = match numbers::readings(cell) {
            [Some(first), Some(second)] if cell.contains(['.', ',']) => {
                if !has_evidence {
                    return Ok(false);
                }
                let is_customary = self.is_point_customary && cell.contains('.');
                let Some(choice) = self.choose(if is_customary { [true, false] } else { self.wholeness }) else {
                    let advice = "write it without a thousands separator, or with another number of decimals";
                    let doubt = format!("{} may be {first} or {second}; {advice}", quoted(cell));
                    return Err(self.refuse(filler, &doubt));
                };
                [first, second][choice]
            }
            [first, second] => first.or(second).unwrap_or(Scalar::Text(cell)),
        };
        self.give(filler, number)
    }

    fn fill_date(
        &self,
        filler: &mut Filler,
        cell: &str,
        calendar: Calendar,
        has_evidence: bool,
    ) -> Result<bool, Raised> {
        let text = match dates::readings(cell, calendar) {
            [Some(first), Some(second)] if first != second => {
                if !has_evidence {
                    return Ok(false);
                }
                // Where dots separate the numbers of a date, the day comes first.
                match self.choose([cell.trim_start_matches(|it: char| it.is_ascii_digit()).starts_with('.'), false]) {
                    Some(0) => first,
                    Some(_) => second,
                    None => {
                        let doubt = format!("{} may be {first} or {second}; write the year first", quoted(cell));
                        return Err(self.refuse(filler, &doubt));
                    }
                }
            }
            [None, None] if calendar != Calendar::Time && dates::has_short_year(cell) => {
                return Err(self.refuse(filler, &format!("{} has no year of four digits", quoted(cell))));
            }
            [first, second] => first.or(second).unwrap_or_else(|| cell.to_owned()),
        };
        self.give(filler, Scalar::Text(&text))
    }

    /// The position of the one reading that the evidence supports, or that `fallback` does if there is no evidence.
    fn choose(&self, fallback: [bool; 2]) -> Option<usize> {
        let [first, second] = if self.evidence == [false; 2] { fallback } else { self.evidence };
        (first != second).then_some(usize::from(second))
    }

    #[inline]
    fn give(&self, filler: &mut Filler, scalar: Scalar) -> Result<bool, Raised> {
        filler.part(self.part_position);
        filler.scalar(scalar).map(|()| true)
    }

    fn refuse(&self, filler: &mut Filler, problem: &str) -> Raised {
        filler.part(self.part_position);
        filler.refuse(problem)
    }
}

fn boolean(cell: &str) -> Option<bool> {
    let is_among = |words: [&str; 3]| words.iter().any(|word| word.eq_ignore_ascii_case(cell));
    if is_among(["true", "yes", "1"]) { Some(true) } else { is_among(["false", "no", "0"]).then_some(false) }
}

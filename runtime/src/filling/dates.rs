//! Converts between ISO 8601 and the fields of `Date`, `Time` and `DateTime`.

use jiff::civil::{Date, DateTime, Time};
use jiff::tz::Offset;

use crate::parts::Calendar;
use crate::{Object, Runtime};

/// The numbers in a text, in the order of the class's fields. A `DateTime` with `Z` or an offset is given in UTC.
/// Any other time zone gives None, and so does a date with a time of day, since the class would lose that part.
pub fn parse(calendar: Calendar, text: &str) -> Option<Vec<i64>> {
    let date = |date: Date| [date.year().into(), date.month().into(), date.day().into()];
    let time = |time: Time| [time.hour().into(), time.minute().into(), time.second().into(), time.millisecond().into()];
    let is_clock = |clock: &str| clock.chars().all(|letter| letter.is_ascii_digit() || ":.,".contains(letter));
    // A plain date, which is the commonest text by far, is too short to hold a clock or a zone.
    if calendar == Calendar::Date && text.len() == "2024-02-29".len() {
        return Some(date(text.parse().ok()?).into());
    }
    let clock = text.split_once(['T', 't', ' ']).map(|(_, clock)| clock);
    match calendar {
        _ if text.contains('[') => None,
        Calendar::Date if clock.is_none() => Some(date(text.parse().ok()?).into()),
        Calendar::Time if is_clock(text) => Some(time(text.parse().ok()?).into()),
        Calendar::DateTime => {
            let moment: DateTime = if clock.is_none_or(is_clock) {
                text.parse().ok()?
            } else {
                Offset::UTC.to_datetime(text.parse().ok()?)
            };
            Some(date(moment.date()).into_iter().chain(time(moment.time())).collect())
        }
        _ => None,
    }
}

/// Whether the month has such a day. Each number must be within the range of its field.
pub fn exists([year, month, day]: [u64; 3]) -> bool {
    Date::new(year as i16, month as i8, day as i8).is_ok()
}

impl Runtime {
    /// A `Date`, a `Time` or a `DateTime` in ISO 8601. None for any other object.
    pub fn calendar_text(&self, object: Object) -> Option<String> {
        let calendar = self.classes()[object.class()].parts.as_ref()?.calendar?;
        // SAFETY: these are the object's own fields.
        let fields: Vec<_> =
            (0..self.classes().fields(object.class()).len()).map(|it| unsafe { object.field(it) }).collect();
        let date = |date: &[u64]| format!("{:04}-{:02}-{:02}", date[0], date[1], date[2]);
        let time = |time: &[u64]| {
            let fraction = if time[3] == 0 { String::new() } else { format!(".{:03}", time[3]) };
            format!("{:02}:{:02}:{:02}{fraction}", time[0], time[1], time[2])
        };
        Some(match calendar {
            Calendar::Date => date(&fields),
            Calendar::Time => time(&fields),
            Calendar::DateTime => format!("{}T{}", date(&fields), time(&fields[3..])),
        })
    }
}

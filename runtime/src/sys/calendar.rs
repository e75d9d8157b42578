//! The natives of `Date`, `Time` and `DateTime`.
//!
//! They read and write the fields by position, so the order of the fields in the three `.vidi` files matters. A
//! `DateTime` starts with the fields of a `Date`, which lets one native serve both.

use jiff::civil::{Date, DateTime};
use jiff::{SignedDuration, Span};

use super::zone;
use crate::class::ClassId;
use crate::filling::{dates, path::quoted};
use crate::native::{Effect, Native, trusting};
use crate::parts::Calendar;
use crate::{Object, Raised, Runtime, Text};

pub(super) const YEARS: std::ops::RangeInclusive<i16> = 1..=9999;

pub static NATIVES: &[&Native] = &[
    &Native::new("DateTime.Now", Effect::External, trusting!(now(class))),
    &Native::new("Date.WeekDay", Effect::Reads, trusting!(week_day(date))),
    &Native::new("Date.DayOfYear", Effect::Reads, trusting!(day_of_year(date))),
    &Native::new("Date.AddDays", Effect::Reads, trusting!(add_days(given, days, class))),
    &Native::new("Date.DaysUntil", Effect::Reads, trusting!(days_until(given, other))),
    &Native::new("Date.Parse", Effect::Reads, trusting!(parse_date(text, class))),
    &Native::new("Time.Parse", Effect::Reads, trusting!(parse_time(text, class))),
    &Native::new("DateTime.Parse", Effect::Reads, trusting!(parse_date_time(text, class))),
    &Native::new("DateTime.SecondsUntil", Effect::Reads, trusting!(seconds_until(given, other))),
    &Native::new("DateTime.AddSeconds", Effect::Reads, trusting!(add_seconds(given, seconds, class))),
    &Native::new("Time.Now", Effect::External, trusting!(time_now(class))),
];

/// The fields of a `DateTime`. The first three are a `Date`'s, and the rest a `Time`'s.
fn fields_of(moment: DateTime) -> [u64; 7] {
    let [month, day, hour, minute, second] =
        [moment.month(), moment.day(), moment.hour(), moment.minute(), moment.second()].map(|field| field as u64);
    [moment.year() as u64, month, day, hour, minute, second, moment.millisecond() as u64]
}

/// A new instance that holds the first words of `fields`, as many as the class has fields.
///
/// # Safety
/// The class must be `Date`, `Time` or `DateTime`, and the words must suit its fields.
unsafe fn new_instance(runtime: &mut Runtime, class: ClassId, fields: &[u64]) -> Result<Object, Raised> {
    let (object, count) = (runtime.new_object(class)?, runtime.classes().fields(class).len());
    fields.iter().take(count).enumerate().for_each(|(index, &field)| object.set_field(index, field));
    Ok(object)
}

/// # Safety
/// The class must be `Date` or `DateTime`.
unsafe fn now(runtime: &mut Runtime, class: ClassId) -> Result<Object, Raised> {
    new_date_time(runtime, class, zone::now())
}

/// # Safety
/// The class must be `Date` or `DateTime`, and the year one of [`YEARS`].
pub(super) unsafe fn new_date_time(runtime: &mut Runtime, class: ClassId, moment: DateTime) -> Result<Object, Raised> {
    new_instance(runtime, class, &fields_of(moment))
}

/// # Safety
/// The class must be `Time`.
unsafe fn time_now(runtime: &mut Runtime, class: ClassId) -> Result<Object, Raised> {
    new_instance(runtime, class, &fields_of(zone::now())[3..])
}

/// # Safety
/// The object must be a `Date` or a `DateTime`.
unsafe fn read_date(runtime: &mut Runtime, object: Object) -> Result<Date, Raised> {
    let [year, month, day] = [0, 1, 2].map(|index| object.field(index));
    Date::new(year as i16, month as i8, day as i8)
        .map_err(|_| runtime.raise(ClassId::OVERFLOW, format!("Month {month} of {year} has no day {day}")))
}

/// # Safety
/// The object must be a `Date` or a `DateTime`.
unsafe fn week_day(runtime: &mut Runtime, date: Object) -> Result<i64, Raised> {
    Ok(read_date(runtime, date)?.weekday().to_monday_one_offset().into())
}

/// # Safety
/// The object must be a `Date` or a `DateTime`.
unsafe fn day_of_year(runtime: &mut Runtime, date: Object) -> Result<i64, Raised> {
    Ok(read_date(runtime, date)?.day_of_year().into())
}

/// # Safety
/// The class must be `Date` or `DateTime`, and `given` an instance of it.
unsafe fn add_days(runtime: &mut Runtime, given: Object, days: i64, class: ClassId) -> Result<Object, Raised> {
    let date = read_date(runtime, given)?;
    let later = Span::new().try_days(days).and_then(|span| date.checked_add(span)).ok();
    let Some(later) = later.filter(|later| YEARS.contains(&later.year())) else {
        return Err(runtime.raise(ClassId::OVERFLOW, format!("{days} days from {date} is outside the years 1..9999")));
    };
    let result = new_instance(runtime, class, &fields_of(later.into()))?;
    (3..runtime.classes().fields(class).len()).for_each(|index| result.set_field(index, given.field(index)));
    Ok(result)
}

/// # Safety
/// Each object must be a `Date` or a `DateTime`.
unsafe fn days_until(runtime: &mut Runtime, given: Object, other: Object) -> Result<i64, Raised> {
    Ok(read_date(runtime, given)?.duration_until(read_date(runtime, other)?).as_hours() / 24)
}

/// # Safety
/// The object must be a `DateTime`.
unsafe fn read_date_time(runtime: &mut Runtime, object: Object) -> Result<DateTime, Raised> {
    let [hour, minute, second] = [3, 4, 5].map(|index| object.field(index) as i8);
    Ok(read_date(runtime, object)?.at(hour, minute, second, object.field(6) as i32 * 1_000_000))
}

/// # Safety
/// Both objects must be instances of `DateTime`.
unsafe fn seconds_until(runtime: &mut Runtime, given: Object, other: Object) -> Result<i64, Raised> {
    Ok(read_date_time(runtime, given)?.duration_until(read_date_time(runtime, other)?).as_secs())
}

/// # Safety
/// The class must be `DateTime`, and `given` an instance of it.
unsafe fn add_seconds(runtime: &mut Runtime, given: Object, seconds: i64, class: ClassId) -> Result<Object, Raised> {
    let moment = read_date_time(runtime, given)?;
    match moment.checked_add(SignedDuration::from_secs(seconds)) {
        Ok(later) if YEARS.contains(&later.year()) => new_date_time(runtime, class, later),
        _ => {
            let message = format!("{seconds} seconds from {moment} is outside the years 1..9999");
            Err(runtime.raise(ClassId::OVERFLOW, message))
        }
    }
}

/// # Safety
/// The class must be `Date`.
unsafe fn parse_date(runtime: &mut Runtime, text: Text, class: ClassId) -> Result<Object, Raised> {
    parse(runtime, text, class, Calendar::Date, "a date that exists, written like 2024-02-29")
}

/// # Safety
/// The class must be `Time`.
unsafe fn parse_time(runtime: &mut Runtime, text: Text, class: ClassId) -> Result<Object, Raised> {
    parse(runtime, text, class, Calendar::Time, "a time of day, written like 13:05:00")
}

/// # Safety
/// The class must be `DateTime`.
unsafe fn parse_date_time(runtime: &mut Runtime, text: Text, class: ClassId) -> Result<Object, Raised> {
    parse(runtime, text, class, Calendar::DateTime, "a date and time that exist, written like 2024-02-29T13:05:00")
}

/// # Safety
/// The class must be the one that `calendar` names.
unsafe fn parse(
    runtime: &mut Runtime,
    text: Text,
    class: ClassId,
    calendar: Calendar,
    wanted: &str,
) -> Result<Object, Raised> {
    let text = runtime.text_string(&text)?;
    // Only the year can be outside the range of its field.
    match dates::parse(calendar, text.trim()).filter(|numbers| calendar == Calendar::Time || numbers[0] > 0) {
        Some(numbers) => new_instance(runtime, class, &Vec::from_iter(numbers.into_iter().map(i64::cast_unsigned))),
        None => Err(runtime.raise(ClassId::CONVERSION_ERROR, format!("{} is not {wanted}", quoted(&text)))),
    }
}

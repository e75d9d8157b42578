//! The natives of `Date`, `Time` and `DateTime`.
//!
//! They read and write the fields by position, so the order of the fields in the three `.vidi` files matters. A
//! `DateTime` starts with the fields of a `Date`, which lets one native serve both.

use jiff::Span;
use jiff::civil::{Date, DateTime};

use super::zone;
use crate::class::ClassId;
use crate::native::{Effect, Native, trusting};
use crate::{Object, Raised, Runtime};

const YEARS: std::ops::RangeInclusive<i16> = 1..=9999;

pub static NATIVES: &[&Native] = &[
    &Native::new("DateTime.Now", Effect::External, trusting!(now(class))),
    &Native::new("Date.WeekDay", Effect::Reads, trusting!(week_day(date))),
    &Native::new("Date.DayOfYear", Effect::Reads, trusting!(day_of_year(date))),
    &Native::new("Date.AddDays", Effect::Reads, trusting!(add_days(given, days, class))),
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
    new_instance(runtime, class, &fields_of(zone::now()))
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

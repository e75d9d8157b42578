//! `Date`, `Time` and `DateTime`: plain classes of range fields, which the natives read and write by position.

use jiff::Span;
use jiff::civil::{Date, DateTime};

use super::{Body, Group, Member, zone};
use crate::class::ClassId;
use crate::native::{Effect, Native, trusting};
use crate::{Object, Raised, Runtime};

const YEARS: std::ops::RangeInclusive<i16> = 1..=9999;

const YEAR: Member = Member::new("Year : 1..9999", "The year.", Body::Field);
const MONTH: Member = Member::new("Month : 1..12", "January is 1.", Body::Field);
const DAY: Member = Member::new("Day : 1..31", "The day of the month.", Body::Field);
const HOUR: Member = Member::new("Hour : 0..23", "The hour.", Body::Field);
const MINUTE: Member = Member::new("Minute : 0..59", "The minute.", Body::Field);
const SECOND: Member = Member::new("Second : 0..59", "The second.", Body::Field);
const MILLISECOND: Member = Member::new("Millisecond : 0..999", "Thousandths of a second.", Body::Field);

/// These three take a `Date` or a `DateTime`, since both start with the same fields.
static WEEK_DAY: Native = Native::new("Date.WeekDay", Effect::Reads, |runtime: &mut Runtime, date: Object| {
    // SAFETY: the declarations take a `Date` or a `DateTime`.
    unsafe { read_date(runtime, date) }.map(|date| i64::from(date.weekday().to_monday_one_offset()))
});
static DAY_OF_YEAR: Native = Native::new("Date.DayOfYear", Effect::Reads, |runtime: &mut Runtime, date: Object| {
    // SAFETY: the declarations take a `Date` or a `DateTime`.
    unsafe { read_date(runtime, date) }.map(|date| i64::from(date.day_of_year()))
});
static ADD_DAYS: Native = Native::new("Date.AddDays", Effect::Reads, trusting!(add_days(given, days, class)));

static NOW: Native = Native::new("DateTime.Now", Effect::External, |runtime: &mut Runtime, class: ClassId| {
    // SAFETY: the declarations give a `Date` or a `DateTime`.
    unsafe { new_instance(runtime, class, &fields_of(zone::now())) }
});

pub static DATE: Group = Group {
    name: "Date",
    head: "",
    doc: "A day of the Gregorian calendar: `D : Date := [2024, 2, 29]`. Calculating with a day that its \
             month lacks raises `Overflow`.",
    members: &[
        YEAR,
        MONTH,
        DAY,
        Member::new("shared Today : Date", "The date in the local time zone.", Body::Creates(&NOW)),
        Member::new("WeekDay : 1..7", "Monday is 1 and Sunday is 7.", Body::Vidi("WeekDayOf(Self)")),
        Member::new("DayOfYear : 1..366", "The first of January is 1.", Body::Vidi("DayOfYearOf(Self)")),
        Member::new(
            "AddDays(Days : Integer) : Date",
            "A new date, that many days later, or earlier if negative.",
            Body::Vidi("Later(Self, Days)"),
        ),
        Member::new("AsText : Text", "In ISO 8601: `2024-02-29`.", Body::Vidi("$'{Year:04}-{Month:02}-{Day:02}'")),
        Member::new("hidden shared WeekDayOf(Given : Date) : 1..7", "See `WeekDay`.", Body::Native(&WEEK_DAY)),
        Member::new("hidden shared DayOfYearOf(Given : Date) : 1..366", "See `DayOfYear`.", Body::Native(&DAY_OF_YEAR)),
        Member::new(
            "hidden shared Later(Given : Date, Days : Integer) : Date",
            "See `AddDays`.",
            Body::Creates(&ADD_DAYS),
        ),
    ],
};

pub static TIME: Group = Group {
    name: "Time",
    head: "",
    doc: "A time of day: `T : Time := [13, 5, 0, 0]`.",
    members: &[
        HOUR,
        MINUTE,
        SECOND,
        MILLISECOND,
        Member::new(
            "shared Now : Time",
            "The time in the local time zone.",
            Body::Creates(&Native::new("Time.Now", Effect::External, trusting!(time_now(class)))),
        ),
        Member::new(
            "AsText : Text",
            "In ISO 8601: `13:05:00`, or `13:05:00.250` if it has milliseconds.",
            Body::Vidi("$'{Hour:02}:{Minute:02}:{Second:02}' + (Millisecond = 0 ? '' : $'.{Millisecond:03}')"),
        ),
    ],
};

pub static DATE_TIME: Group = Group {
    name: "DateTime",
    head: "",
    doc: "A date and a time of day, without a time zone.",
    members: &[
        YEAR,
        MONTH,
        DAY,
        HOUR,
        MINUTE,
        SECOND,
        MILLISECOND,
        Member::new("shared Now : DateTime", "The date and time in the local time zone.", Body::Creates(&NOW)),
        Member::new("Date : Date", "A new `Date` of its day.", Body::Vidi("Part : Date := [Year, Month, Day]; Part")),
        Member::new(
            "Time : Time",
            "A new `Time` of its time of day.",
            Body::Vidi("Part : Time := [Hour, Minute, Second, Millisecond]; Part"),
        ),
        Member::new("WeekDay : 1..7", "Monday is 1 and Sunday is 7.", Body::Vidi("WeekDayOf(Self)")),
        Member::new("DayOfYear : 1..366", "The first of January is 1.", Body::Vidi("DayOfYearOf(Self)")),
        Member::new(
            "AddDays(Days : Integer) : DateTime",
            "The same time, that many days later, or earlier if negative.",
            Body::Vidi("Later(Self, Days)"),
        ),
        Member::new(
            "AsText : Text",
            "In ISO 8601: `2024-02-29T13:05:00`.",
            Body::Vidi("Self.Date.AsText + 'T' + Self.Time.AsText"),
        ),
        Member::new("hidden shared WeekDayOf(Given : DateTime) : 1..7", "See `WeekDay`.", Body::Native(&WEEK_DAY)),
        Member::new(
            "hidden shared DayOfYearOf(Given : DateTime) : 1..366",
            "See `DayOfYear`.",
            Body::Native(&DAY_OF_YEAR),
        ),
        Member::new(
            "hidden shared Later(Given : DateTime, Days : Integer) : DateTime",
            "See `AddDays`.",
            Body::Creates(&ADD_DAYS),
        ),
    ],
};

/// The fields of a `DateTime`. The first three are a `Date`'s, and the rest a `Time`'s.
fn fields_of(moment: DateTime) -> [u64; 7] {
    let [month, day, hour, minute, second] =
        [moment.month(), moment.day(), moment.hour(), moment.minute(), moment.second()].map(|field| field as u64);
    [moment.year() as u64, month, day, hour, minute, second, moment.millisecond() as u64]
}

/// Takes as many of `fields` as the class has.
///
/// # Safety
/// The class must be one of the three, and the words must suit its fields.
unsafe fn new_instance(runtime: &mut Runtime, class: ClassId, fields: &[u64]) -> Result<Object, Raised> {
    let (object, count) = (runtime.new_object(class)?, runtime.classes().fields(class).len());
    fields.iter().take(count).enumerate().for_each(|(index, &field)| object.set_field(index, field));
    Ok(object)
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

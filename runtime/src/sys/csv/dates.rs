//! Respells dates and times as spreadsheets show them, in ISO 8601.
//!
//! A date such as `03/04/2024` can be read in two ways, and the other cells of its column decide which is meant.

use crate::parts::Calendar;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

/// The cell with its day first and with its month first. Each is None if the cell cannot be read so.
pub fn readings(cell: &str, calendar: Calendar) -> [Option<String>; 2] {
    // The time of day starts after the last space, or `T`, before the first colon.
    let start = cell.find(':').map_or(cell.len(), |colon| cell[..colon].rfind([' ', 'T']).map_or(0, |gap| gap + 1));
    let (day, clock) = (cell[..start].trim_end_matches([' ', 'T', ',']), &cell[start..]);
    let Some(time) = (if clock.is_empty() { Some("00:00:00".into()) } else { time(clock) }) else {
        return [None, None];
    };
    match calendar {
        Calendar::Time => [(); 2].map(|()| (start == 0).then(|| time.clone())),
        // A spreadsheet may show a date with the time of midnight.
        Calendar::Date => dates(day).map(|date| date.filter(|_| time.bytes().all(|byte| b"0:.".contains(&byte)))),
        Calendar::DateTime => dates(day).map(|date| Some(format!("{}T{time}", date?))),
    }
}

/// Whether the cell starts with three numbers of at most two digits, any of which might be its year.
pub fn has_short_year(cell: &str) -> bool {
    pieces(cell).take(3).filter(|piece| piece.len() <= 2 && number(piece).is_some()).count() == 3
}

fn pieces(text: &str) -> impl Iterator<Item = &str> {
    text.split(['/', '.', '-', ' ', ',']).filter(|piece| !piece.is_empty())
}

fn dates(text: &str) -> [Option<String>; 2] {
    let pieces = Vec::from_iter(pieces(text).take(4));
    let orders = match pieces[..] {
        [year, month, day] if year.len() == 4 && number(year).is_some() => [[year, month, day]; 2],
        [day, month, year] if month_named(month).is_some() => [[year, month, day]; 2],
        [month, day, year] if month_named(month).is_some() => [[year, month, day]; 2],
        [first, second, year] => [[year, second, first], [year, first, second]],
        _ => return [None, None],
    };
    orders.map(|[year, month, day]| {
        let month = number(month).filter(|month| (1..=12).contains(month)).or_else(|| month_named(month))?;
        Some(format!("{:04}-{month:02}-{:02}", number(year).filter(|_| year.len() == 4)?, number(day)?))
    })
}

/// The month that has this English name, or a name that starts with these three or more letters.
fn month_named(name: &str) -> Option<usize> {
    let fits =
        |month: &&str| name.len() >= 3 && month.get(..name.len()).is_some_and(|it| it.eq_ignore_ascii_case(name));
    MONTHS.iter().position(fits).map(|position| position + 1)
}

fn number(text: &str) -> Option<usize> {
    text.parse().ok().filter(|_| !text.starts_with('+'))
}

/// Gives the hour two digits, on the clock of 24 hours. What follows the hour stays as it is.
fn time(clock: &str) -> Option<String> {
    let clock = clock.to_ascii_uppercase();
    let (hour, rest) = clock.split_once(':')?;
    let hour = number(hour)?;
    let (hour, rest) = match (rest.strip_suffix("AM"), rest.strip_suffix("PM")) {
        (None, None) => (hour, rest),
        _ if !(1..=12).contains(&hour) => return None,
        (Some(rest), _) => (hour % 12, rest),
        (_, Some(rest)) => (hour % 12 + 12, rest),
    };
    Some(format!("{hour:02}:{}", rest.trim_end()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cell_has_the_readings_that_its_numbers_allow() {
        for (cell, calendar, expected) in [
            ("3/4/2024", Calendar::Date, "2024-04-03|2024-03-04"),
            ("13.04.2024 00:00", Calendar::Date, "2024-04-13|"),
            ("June 3, 2024", Calendar::Date, "2024-06-03|2024-06-03"),
            ("03-Sep-2024", Calendar::Date, "2024-09-03|2024-09-03"),
            ("2024/4/3", Calendar::Date, "2024-04-03|2024-04-03"),
            ("13/04/24", Calendar::Date, "|"),
            ("13/04/2024 10:00", Calendar::Date, "|"),
            ("4/13/2024 12:05 am", Calendar::DateTime, "|2024-04-13T00:05"),
            ("1:05:09 PM", Calendar::Time, "13:05:09|13:05:09"),
            ("13:05 PM", Calendar::Time, "|"),
        ] {
            assert_eq!(readings(cell, calendar).map(Option::unwrap_or_default).join("|"), expected, "{cell}");
        }
    }
}

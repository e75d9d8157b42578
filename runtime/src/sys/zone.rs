//! Finds the local time zone.

use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::TimeZone;

/// POSIX leaves it to the system when summer time starts and ends if `TZ` does not say. This is the rule of the United
/// States, which the GNU C library assumes, so that a script agrees with `date`.
const DEFAULT_RULE: &str = "M3.2.0,M11.1.0";

pub fn now() -> DateTime {
    local(Timestamp::now())
}

/// The local date and time of an instant. Like the C library, it takes a zone that it cannot make out for UTC.
pub fn local(instant: Timestamp) -> DateTime {
    let zone = TimeZone::try_system().ok().or_else(|| described_by(&std::env::var("TZ").ok()?));
    zone.unwrap_or(TimeZone::UTC).to_datetime(instant)
}

/// Reads the POSIX descriptions that jiff does not: those after a colon, and those with a summer time but no rule.
fn described_by(variable: &str) -> Option<TimeZone> {
    let description = variable.strip_prefix(':').unwrap_or(variable).trim_end_matches(',');
    TimeZone::posix(description).or_else(|_| TimeZone::posix(&format!("{description},{DEFAULT_RULE}"))).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_description_needs_no_rule() {
        let minutes_ahead = |variable| {
            let instants = ["2025-01-15T12:00Z", "2025-07-15T12:00Z"].map(|instant| instant.parse().unwrap());
            described_by(variable).map(|zone| instants.map(|instant| zone.to_offset(instant).seconds() / 60))
        };
        for variable in ["CET-1CEST", ":CET-1CEST", "CET-1CEST,", "CET-1CEST-2", ":CET-1CEST,M3.5.0,M10.5.0/3"] {
            assert_eq!(minutes_ahead(variable), Some([60, 120]), "{variable}");
        }
        assert_eq!(minutes_ahead("<-0330>3:30<-0230>"), Some([-210, -150]));
        assert_eq!(minutes_ahead(":JST-9"), Some([540, 540]));
        assert_eq!(minutes_ahead("Nowhere/Land"), None);
    }
}

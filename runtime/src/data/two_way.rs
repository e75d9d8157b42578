//! Crochemore and Perrin's two-way search, which finds one text in another in linear time and with no table, so that it
//! takes no memory that the script's limit would have to count.
//!
//! The part is split at a *critical position*. At each place in the text, its right half is compared first, and a
//! mismatch there moves the place past what has matched. A mismatch in the left half moves it by the part's period.

/// Where `part`, of `length` characters, first occurs in `text`. Both give their characters by index.
pub(super) fn find(
    text: impl Fn(usize) -> char,
    text_length: usize,
    part: impl Fn(usize) -> char,
    length: usize,
) -> Option<usize> {
    if length <= 1 {
        return if length == 0 { Some(0) } else { (0..text_length).find(|&place| text(place) == part(0)) };
    }
    let (split, period) = maximal_suffix(&part, length, false).max(maximal_suffix(&part, length, true));
    let is_periodic = (0..split).all(|index| part(index) == part(index + period));
    let (shift, overlap) = if is_periodic { (period, length - period) } else { (split.max(length - split) + 1, 0) };
    // `known` is how many characters at the start of the part are certain to match at `place`.
    let (mut place, mut known) = (0, 0);
    while place + length <= text_length {
        let differs = |index: &usize| part(*index) != text(place + index);
        (place, known) = match (split.max(known)..length).find(differs) {
            Some(mismatch) => (place + mismatch - split + 1, 0),
            None if (known..split).any(|index| differs(&index)) => (place + shift, overlap),
            None => return Some(place),
        };
    }
    None
}

/// The start and the period of the suffix that comes last in alphabetical order, or in the reverse of that order.
fn maximal_suffix(part: impl Fn(usize) -> char, length: usize, is_reversed: bool) -> (usize, usize) {
    let (mut best, mut rival, mut matched, mut period) = (0, 1, 0, 1);
    while rival + matched < length {
        let (own, other) = (part(best + matched), part(rival + matched));
        if own == other && matched + 1 < period {
            matched += 1;
        } else if own == other {
            (rival, matched) = (rival + period, 0);
        } else if (other < own) != is_reversed {
            (rival, matched) = (rival + matched + 1, 0);
            period = rival - best;
        } else {
            (best, rival, matched, period) = (rival, rival + 1, 0, 1);
        }
    }
    (best, period)
}

#[cfg(test)]
mod tests {
    use crate::Units;

    fn words(letters: &[char], longest: usize) -> Vec<Vec<char>> {
        let mut words = vec![Vec::new()];
        for index in 0.. {
            if words[index].len() == longest {
                break;
            }
            words.extend(letters.iter().map(|&letter| [&words[index][..], &[letter]].concat()).collect::<Vec<_>>());
        }
        words
    }

    #[test]
    fn agrees_with_trying_every_place() {
        for (letters, texts, parts) in [(&['α', 'β'][..], 11, 7), (&['α', 'β', 'γ'], 7, 4)] {
            let parts = words(letters, parts);
            for text in words(letters, texts) {
                for part in &parts {
                    let expected = (0..=text.len()).find(|&place| text[place..].starts_with(part));
                    assert_eq!(Units::Wide(&text).find(Units::Wide(part)), expected, "{part:?} in {text:?}");
                    let expected = (0..=text.len()).rfind(|&place| text[place..].starts_with(part));
                    assert_eq!(Units::Wide(&text).find_last(Units::Wide(part)), expected, "{part:?} in {text:?}");
                }
            }
        }
    }
}

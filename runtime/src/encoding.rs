//! Turns the bytes of a file into text, for source files and `File.Read` alike.

use encoding_rs::{Encoding, WINDOWS_1252};

/// Reads UTF-8 or UTF-16 as a byte-order mark says; without one, UTF-8 if the bytes are valid as that, and otherwise
/// Windows-1252. Every line end becomes a line feed.
pub fn decode(bytes: &[u8]) -> String {
    let text = match (Encoding::for_bom(bytes), std::str::from_utf8(bytes)) {
        (Some((encoding, mark)), _) => encoding.decode_without_bom_handling(&bytes[mark..]).0,
        (None, Ok(text)) => text.into(),
        (None, Err(_)) => WINDOWS_1252.decode_without_bom_handling(bytes).0,
    };
    let mut pieces = text.split('\r');
    let mut lines = String::with_capacity(text.len());
    lines.extend(pieces.next());
    for piece in pieces {
        lines.push('\n');
        lines.push_str(piece.strip_prefix('\n').unwrap_or(piece));
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let utf16 = || "\u{feff}é€\r\n".encode_utf16();
        assert_eq!(decode("é€\n".as_bytes()), "é€\n");
        assert_eq!(decode("\u{feff}é€\n".as_bytes()), "é€\n");
        assert_eq!(decode(&utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()), "é€\n");
        assert_eq!(decode(&utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>()), "é€\n");
        assert_eq!(decode(b"\xe9\x80\r"), "é€\n");
    }

    #[test]
    fn line_ends_become_line_feeds() {
        assert_eq!(decode(b"a\r\nb\rc\n\r\r\nd"), "a\nb\nc\n\n\nd");
        assert_eq!(decode(b""), "");
    }

    #[test]
    fn half_a_utf16_unit_is_replaced() {
        assert_eq!(decode(b"\xff\xfea\0b"), "a\u{fffd}");
    }
}

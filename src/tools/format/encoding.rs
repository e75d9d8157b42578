//! How a file stores its text, so that a formatted one can be stored the same way.

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

pub struct Encoding {
    characters: &'static encoding_rs::Encoding,
    byte_order_mark: Vec<u8>,
    line_end: &'static str,
}

impl Encoding {
    /// The encoding that `bytes` are read in, and their commonest line end. None if decoding them loses data.
    pub fn of(bytes: &[u8]) -> Option<Self> {
        let unmarked = if str::from_utf8(bytes).is_ok() { UTF_8 } else { WINDOWS_1252 };
        let (characters, mark) = encoding_rs::Encoding::for_bom(bytes).unwrap_or((unmarked, 0));
        let text = characters.decode_without_bom_handling_and_without_replacement(&bytes[mark..])?;
        let pairs = text.matches("\r\n").count();
        let counts =
            [("\r", text.matches('\r').count() - pairs), ("\r\n", pairs), ("\n", text.matches('\n').count() - pairs)];
        let (line_end, _) = counts.into_iter().max_by_key(|&(_, count)| count)?;
        Some(Self { characters, byte_order_mark: bytes[..mark].to_vec(), line_end })
    }

    /// Encodes a text that has LF line ends, and only ASCII characters or characters that the original file had.
    pub fn encode(&self, text: &str) -> Vec<u8> {
        let text = text.replace('\n', self.line_end);
        let mut bytes = self.byte_order_mark.clone();
        if self.characters == UTF_16LE {
            bytes.extend(text.encode_utf16().flat_map(u16::to_le_bytes));
        } else if self.characters == UTF_16BE {
            bytes.extend(text.encode_utf16().flat_map(u16::to_be_bytes));
        } else {
            bytes.extend_from_slice(&self.characters.encode(&text).0);
        }
        bytes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_was_read_is_written_back_the_same() {
        let files: [&[u8]; 6] = [
            b"\xC3\xA9\n",
            b"\xEF\xBB\xBFa\r\nb\r\n",
            b"\xFF\xFE\xE9\0\r\0\n\0",
            b"\xFE\xFF\xD8\x3D\xDE\x42\0\n",
            b"\xE9\x80\x81\r",
            b"",
        ];
        for bytes in files {
            assert_eq!(Encoding::of(bytes).unwrap().encode(&vidi_runtime::decode(bytes)), bytes);
        }
    }

    #[test]
    fn a_damaged_file_has_no_encoding() {
        assert!(Encoding::of(b"\xEF\xBB\xBF\xE9").is_none());
        assert!(Encoding::of(b"\xFF\xFEa\0b").is_none());
    }
}

//! Reads source text, and refuses what is too large or is not text.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

/// The limit keeps an endless stream from filling memory, and every offset well within 32 bits.
const SIZE_LIMIT: u64 = 64 << 20;

/// Why a file cannot be used. Each is a whole sentence that names the file.
#[derive(Debug, thiserror::Error)]
pub enum ReadError {
    #[error("cannot read `{name}`: there is no such file")]
    Missing { name: String },
    #[error("cannot read `{name}`: it is a folder, not a file")]
    Folder { name: String },
    #[error("cannot read `{name}`: it holds binary data, not source text")]
    Binary { name: String },
    /// `size` is None for a stream, whose size is not known.
    #[error("`{name}` is too large: {}a source file may have 64 MiB at most", size_clause(*size))]
    TooLarge { name: String, size: Option<u64> },
    #[error("cannot read `{name}`: {cause}")]
    Unreadable { name: String, cause: io::Error },
}

fn size_clause(size: Option<u64>) -> String {
    size.map_or(String::new(), |size| format!("it has {} MiB, and ", size.div_ceil(1 << 20)))
}

/// The text of a file, with every line end as LF.
pub fn read(path: &Path) -> Result<String, ReadError> {
    decode_source(&path.display().to_string(), &read_bytes(path)?)
}

/// The bytes of a file that is within the size limit.
pub fn read_bytes(path: &Path) -> Result<Vec<u8>, ReadError> {
    let name = path.display().to_string();
    match path.metadata() {
        Ok(metadata) if metadata.is_dir() => Err(ReadError::Folder { name }),
        Ok(metadata) if metadata.len() > SIZE_LIMIT => Err(ReadError::TooLarge { name, size: Some(metadata.len()) }),
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => Err(ReadError::Missing { name }),
        _ => match File::open(path) {
            Ok(file) => read_stream(&name, file),
            Err(cause) => Err(ReadError::Unreadable { name, cause }),
        },
    }
}

/// The bytes of a stream such as standard input. Reading stops at the size limit.
pub fn read_stream(name: &str, stream: impl Read) -> Result<Vec<u8>, ReadError> {
    let mut bytes = Vec::new();
    match stream.take(SIZE_LIMIT + 1).read_to_end(&mut bytes) {
        Ok(size) if size as u64 > SIZE_LIMIT => Err(ReadError::TooLarge { name: name.to_owned(), size: None }),
        Ok(_) => Ok(bytes),
        Err(cause) => Err(ReadError::Unreadable { name: name.to_owned(), cause }),
    }
}

/// The text that `bytes` encode, with every line end as LF. `name` is for the error.
pub fn decode_source(name: &str, bytes: &[u8]) -> Result<String, ReadError> {
    if bytes.len() as u64 > SIZE_LIMIT {
        return Err(ReadError::TooLarge { name: name.to_owned(), size: Some(bytes.len() as u64) });
    }
    let text = vidi_runtime::decode(bytes);
    if is_binary(&text) { Err(ReadError::Binary { name: name.to_owned() }) } else { Ok(text) }
}

/// Guesses whether a text was decoded from binary data. Any bytes decode as Windows-1252, so the signs are a NUL, or
/// control characters in more than 1 of 32 bytes at the start, which text hardly has.
fn is_binary(text: &str) -> bool {
    let start = &text.as_bytes()[..text.len().min(4096)];
    let controls = start.iter().filter(|byte| matches!(byte, 1..=6 | 14..=26 | 28..=31)).count();
    text.contains('\0') || controls > 4 && controls > start.len() / 32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_not_source_text_is_refused_with_its_cause() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.vidi");
        assert!(matches!(read(&path), Err(ReadError::Missing { .. })));
        assert!(matches!(read(folder.path()), Err(ReadError::Folder { .. })));
        std::fs::write(&path, b"\x7FELF\x02\x01\x01\0\0").unwrap();
        assert!(matches!(read(&path), Err(ReadError::Binary { .. })));
        File::create(&path).unwrap().set_len(SIZE_LIMIT + 1).unwrap();
        assert!(
            read(&path).unwrap_err().to_string().ends_with("it has 65 MiB, and a source file may have 64 MiB at most")
        );
    }

    #[test]
    fn a_stream_is_read_up_to_the_limit() {
        assert!(read_stream("-", io::repeat(b' ').take(SIZE_LIMIT)).is_ok());
        assert!(matches!(read_stream("-", io::repeat(b' ')), Err(ReadError::TooLarge { .. })));
    }

    #[test]
    fn the_zero_bytes_of_utf_16_are_not_binary_data() {
        assert_eq!(decode_source("-", b"\xFF\xFEa\0\r\0\n\0").unwrap(), "a\n");
    }
}

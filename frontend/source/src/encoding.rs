//! From the bytes of a file to text, and back.

use std::fmt;

use encoding_rs::WINDOWS_1252;

/// The size of the largest source file that xten reads.
pub const MAX_FILE_BYTES: usize = 8 << 20;

const UTF8_MARK: &[u8] = b"\xEF\xBB\xBF";

/// How a file was saved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Utf8 { marked: bool },
    Utf16 { big_endian: bool, marked: bool },
    Windows1252,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecodeError {
    TooLarge,
    Binary,
    /// The file starts with the byte-order mark of this encoding, and then breaks its rules.
    Malformed(&'static str),
    Utf32,
    /// The file is mostly UTF-8, but not on this line.
    Mixed {
        line: usize,
    },
}

impl fmt::Display for DecodeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TooLarge => write!(f, "the file is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20),
            Self::Binary => f.write_str("the file holds binary data, not X10 source"),
            Self::Malformed(name) => write!(f, "the file is marked as {name}, but is not valid {name}"),
            Self::Mixed { line } => write!(
                f,
                "the file mixes UTF-8 with another encoding, first on line {line}; save it as UTF-8"
            ),
            Self::Utf32 => f.write_str("the file is in UTF-32; save it as UTF-8"),
        }
    }
}

impl std::error::Error for DecodeError {}

/// The text, without its byte-order mark and with its line ends as they are. What is neither marked nor
/// valid UTF-8 is read as Windows-1252.
pub fn decode(bytes: &[u8]) -> Result<(String, Encoding), DecodeError> {
    if bytes.len() > MAX_FILE_BYTES {
        return Err(DecodeError::TooLarge);
    }
    let (text, encoding) = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => return Err(DecodeError::Utf32),
        [0xEF, 0xBB, 0xBF, rest @ ..] => {
            let text = str::from_utf8(rest).map_err(|_| DecodeError::Malformed("UTF-8"))?;
            (text.to_owned(), Encoding::Utf8 { marked: true })
        }
        [first @ 0xFF, 0xFE, rest @ ..] | [first @ 0xFE, 0xFF, rest @ ..] => {
            let big_endian = *first == 0xFE;
            let text = from_utf16(rest, big_endian).ok_or(DecodeError::Malformed("UTF-16"))?;
            (text, Encoding::Utf16 { big_endian, marked: true })
        }
        // A program starts with ASCII, so in UTF-16 every other one of its first bytes is zero.
        [first @ 0, 1..=0x7F, 0, _, ..] | [first @ 1..=0x7F, 0, _, 0, ..] => {
            let big_endian = *first == 0;
            let text = from_utf16(bytes, big_endian).ok_or(DecodeError::Binary)?;
            (text, Encoding::Utf16 { big_endian, marked: false })
        }
        _ => match str::from_utf8(bytes) {
            Ok(text) => (text.to_owned(), Encoding::Utf8 { marked: false }),
            Err(fault) if is_mostly_utf8(bytes) => {
                let line = 1 + bytes[..fault.valid_up_to()].iter().filter(|&&byte| byte == b'\n').count();
                return Err(DecodeError::Mixed { line });
            }
            Err(_) => (WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned(), Encoding::Windows1252),
        },
    };
    if is_binary(&text) { Err(DecodeError::Binary) } else { Ok((text, encoding)) }
}

/// Text in a code page hardly ever forms the longer sequences of UTF-8 by chance.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let valid: usize =
        bytes.utf8_chunks().map(|chunk| chunk.valid().chars().filter(|it| !it.is_ascii()).count()).sum();
    valid >= bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count()
}

fn from_utf16(bytes: &[u8], big_endian: bool) -> Option<String> {
    let (pairs, []) = bytes.as_chunks::<2>() else { return None };
    let unit = if big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
    char::decode_utf16(pairs.iter().copied().map(unit)).collect::<Result<_, _>>().ok()
}

/// A string may hold the odd control character, but no text is full of them.
fn is_binary(text: &str) -> bool {
    let sample = &text.as_bytes()[..text.len().min(8192)];
    let controls = sample.iter().filter(|byte| matches!(byte, 0..=8 | 0x0E..=0x19 | 0x1C..=0x1F)).count();
    controls > 2 + sample.len() / 32
}

impl Encoding {
    /// The bytes that [`decode`] reads as `text`, unless the encoding lacks one of its characters.
    pub fn encode(self, text: &str) -> Option<Vec<u8>> {
        match self {
            Self::Utf8 { marked } => Some([if marked { UTF8_MARK } else { &[] }, text.as_bytes()].concat()),
            Self::Utf16 { big_endian, marked } => {
                let units = marked.then_some(0xFEFF).into_iter().chain(text.encode_utf16());
                Some(units.flat_map(if big_endian { u16::to_be_bytes } else { u16::to_le_bytes }).collect())
            }
            Self::Windows1252 => {
                let (bytes, _, lossy) = WINDOWS_1252.encode(text);
                (!lossy).then(|| bytes.into_owned())
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_comes_back_as_it_was_saved() {
        let text = "class Café {}\r\n// €\r";
        let utf16 = |big_endian, marked| Encoding::Utf16 { big_endian, marked };
        let utf8 = |marked| Encoding::Utf8 { marked };
        let wide = [utf16(true, true), utf16(true, false), utf16(false, true), utf16(false, false)];
        for encoding in [utf8(true), utf8(false), Encoding::Windows1252].into_iter().chain(wide) {
            assert_eq!(decode(&encoding.encode(text).unwrap()), Ok((text.to_owned(), encoding)));
        }
    }

    #[test]
    fn refuses_what_is_not_source() {
        assert_eq!(decode(b"\x7FELF\x02\x01\x01\0\0\0"), Err(DecodeError::Binary));
        assert_eq!(decode(b"\xFF\xFEc\0l"), Err(DecodeError::Malformed("UTF-16")));
        assert_eq!(decode(b"\xFF\xFE\0\0c\0\0\0"), Err(DecodeError::Utf32));
        assert_eq!(decode(b"// \xC3\xA9\n// \xE9"), Err(DecodeError::Mixed { line: 2 }));
        assert_eq!(decode(&vec![b' '; MAX_FILE_BYTES + 1]), Err(DecodeError::TooLarge));
    }
}

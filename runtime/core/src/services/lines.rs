//! Lines of text. They end in LF, CRLF or CR, and are in UTF-8, or in UTF-16 after its byte-order mark.

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Encoding {
    Utf8,
    Utf16 { is_big_endian: bool },
}

impl Encoding {
    /// Of a stream that starts with these bytes. None if it takes more to tell.
    pub fn of(start: &[u8]) -> Option<Self> {
        match start {
            [] | [0xFE | 0xFF] => None,
            [0xFE, 0xFF, ..] => Some(Self::Utf16 { is_big_endian: true }),
            [0xFF, 0xFE, ..] => Some(Self::Utf16 { is_big_endian: false }),
            _ => Some(Self::Utf8),
        }
    }

    fn unit(self, bytes: &[u8]) -> u16 {
        match self {
            Self::Utf8 => bytes[0].into(),
            Self::Utf16 { is_big_endian: true } => u16::from_be_bytes([bytes[0], bytes[1]]),
            Self::Utf16 { is_big_endian: false } => u16::from_le_bytes([bytes[0], bytes[1]]),
        }
    }

    /// How many of the bytes are surely part of the first line, and how many then surely make up its end.
    /// Unless `is_all`, a last CR may yet be followed by LF.
    pub fn split(self, bytes: &[u8], is_all: bool) -> (usize, usize) {
        const LF: u16 = 10;
        const CR: u16 = 13;
        let width = if self == Self::Utf8 { 1 } else { 2 };
        let units = || bytes.chunks_exact(width).map(|unit| self.unit(unit));
        let found = match self {
            Self::Utf8 => bytes.iter().position(|byte| matches!(byte, b'\n' | b'\r')),
            Self::Utf16 { .. } => units().position(|unit| matches!(unit, LF | CR)),
        };
        let Some(length) = found.map(|index| index * width) else {
            return (if is_all { bytes.len() } else { bytes.len() / width * width }, 0);
        };
        let unit_at = |offset: usize| bytes.get(offset..offset + width).map(|unit| self.unit(unit));
        match (unit_at(length), unit_at(length + width)) {
            (Some(CR), Some(LF)) => (length, 2 * width),
            (Some(CR), None) if !is_all => (length, 0),
            _ => (length, width),
        }
    }

    /// Without a byte-order mark, which in files that were joined starts later lines too.
    pub fn decode(self, line: Vec<u8>) -> String {
        let mut text = match self {
            Self::Utf8 => String::from_utf8(line)
                .unwrap_or_else(|invalid| String::from_utf8_lossy(invalid.as_bytes()).into_owned()),
            Self::Utf16 { .. } => {
                let unit = |bytes: &[u8]| if bytes.len() == 2 { self.unit(bytes) } else { 0xFFFD };
                String::from_utf16_lossy(&line.chunks(2).map(unit).collect::<Vec<_>>())
            }
        };
        if text.starts_with('\u{FEFF}') {
            text.remove(0);
        }
        text
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_end_that_a_buffer_cuts_in_two_waits_for_the_rest() {
        assert_eq!(Encoding::Utf8.split(b"ab\r", false), (2, 0));
        assert_eq!(Encoding::Utf8.split(b"ab\r", true), (2, 1));
        assert_eq!(Encoding::Utf8.split(b"\r\nc", false), (0, 2));
        let wide = Encoding::Utf16 { is_big_endian: false };
        assert_eq!(wide.split(b"a\0\r\0\n", false), (2, 0));
        assert_eq!(wide.split(b"\n\x01b", false), (2, 0));
    }
}

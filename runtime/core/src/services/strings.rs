//! Strings and characters, in UTF-16 units.

use super::{pack, unpack};
use crate::api::Str;

const NULL_TEXT: [u16; 4] = [b'n' as u16, b'u' as u16, b'l' as u16, b'l' as u16];

fn units_or_null(text: &Str) -> &[u16] {
    if text.is_null() { &NULL_TEXT } else { text.units() }
}

fn slice(text: Str, start: usize, end: usize) -> Str {
    Str::build(end - start, |units| units.copy_from_slice(&text.units()[start..end]))
}

/// The difference of the first units that differ, or else of the lengths.
fn compare(left: Str, right: Str, key: impl Fn(u16) -> i32) -> i32 {
    let (left, right) = (left.units(), right.units());
    let mut differences = left.iter().zip(right).map(|(&a, &b)| key(a) - key(b));
    differences.find(|&difference| difference != 0).unwrap_or(left.len() as i32 - right.len() as i32)
}

fn index_or_missing(index: Option<usize>) -> i32 {
    index.map_or(-1, |index| index as i32)
}

fn occurs_at(text: &[u16], part: &[u16], index: usize) -> bool {
    text.get(index..index + part.len()).is_some_and(|found| found.first() == part.first() && found == part)
}

/// A surrogate is no character, and passes no test.
fn is(code: i32, test: fn(char) -> bool) -> bool {
    char::from_u32(code as u32).is_some_and(test)
}

/// A character whose other case is longer than one unit stays as it is.
fn recase<I: ExactSizeIterator<Item = char>>(code: i32, convert: fn(char) -> I) -> i32 {
    let converted = char::from_u32(code as u32).map(convert).filter(|chars| chars.len() == 1);
    converted.and_then(|mut chars| chars.next()).filter(|c| c.len_utf16() == 1).map_or(code, |c| c as i32)
}

/// Most strings that are compared are words, for which two overlapping loads beat a call of `memcmp`.
fn same_units(left: &[u16], right: &[u16]) -> bool {
    fn ends<const N: usize>(units: &[u16]) -> Option<(&[u16; N], &[u16; N])> {
        units.first_chunk().zip(units.last_chunk())
    }
    left.len() == right.len()
        && match left.len() {
            0 | 1 => left.first() == right.first(),
            2..=3 => ends::<2>(left) == ends(right),
            4..=8 => ends::<4>(left) == ends(right),
            _ => left == right,
        }
}

/// Unicode encodes each script's decimal digits as a run of ten. These are the zeros that one unit can hold.
const DIGIT_ZEROS: [i32; 37] = [
    0x30, 0x660, 0x6f0, 0x7c0, 0x966, 0x9e6, 0xa66, 0xae6, 0xb66, 0xbe6, 0xc66, 0xce6, 0xd66, 0xde6, 0xe50,
    0xed0, 0xf20, 0x1040, 0x1090, 0x17e0, 0x1810, 0x1946, 0x19d0, 0x1a80, 0x1a90, 0x1b50, 0x1bb0, 0x1c40,
    0x1c50, 0xa620, 0xa8d0, 0xa900, 0xa9d0, 0xa9f0, 0xaa50, 0xabf0, 0xff10,
];

fn is_decimal_digit(code: i32) -> bool {
    DIGIT_ZEROS.iter().any(|zero| (0..10).contains(&(code - zero)))
}

services! {
    fn string_concat(left: Str, right: Str) -> Str {
        let split = units_or_null(&left).len();
        Str::build(split + units_or_null(&right).len(), |units| {
            units[..split].copy_from_slice(units_or_null(&left));
            units[split..].copy_from_slice(units_or_null(&right));
        })
    }

    fn string_slice(text: Str, start: i32, end: i32) -> Str {
        slice(text, start as usize, end as usize)
    }

    fn string_equals(left: Str, right: Str) -> bool {
        same_units(left.units(), right.units())
    }

    fn string_hash(text: Str) -> i32 {
        text.units().iter().fold(0, |hash: i32, &unit| hash.wrapping_mul(31).wrapping_add(unit.into()))
    }

    fn string_compare(left: Str, right: Str) -> i32 {
        compare(left, right, i32::from)
    }

    fn string_compare_folded(left: Str, right: Str) -> i32 {
        compare(left, right, |unit| char_to_lower(char_to_upper(unit.into())))
    }

    fn string_find_char(text: Str, code: i32, from: i32) -> i32 {
        let units = text.units();
        index_or_missing((from.max(0) as usize..units.len()).find(|&index| i32::from(units[index]) == code))
    }

    fn string_find(text: Str, part: Str, from: i32) -> i32 {
        let (text, part) = (text.units(), part.units());
        let first = text.len().min(from.max(0) as usize);
        index_or_missing((first..=text.len()).find(|&index| occurs_at(text, part, index)))
    }

    fn string_find_last(text: Str, part: Str, from: i32) -> i32 {
        let (text, part) = (text.units(), part.units());
        (0..=from.min(text.len() as i32)).rfind(|&index| occurs_at(text, part, index as usize)).unwrap_or(-1)
    }

    fn string_occurs_at(text: Str, part: Str, index: i32) -> bool {
        index >= 0 && occurs_at(text.units(), part.units(), index as usize)
    }

    fn string_trim(text: Str) -> Str {
        let visible = |&unit: &u16| unit > u16::from(b' ');
        let end = text.units().iter().rposition(visible).map_or(0, |last| last + 1);
        slice(text, text.units().iter().position(visible).unwrap_or(0), end)
    }

    fn string_to_lower(text: Str) -> Str {
        Str::from(&*text.to_string_lossy().to_lowercase())
    }

    fn string_to_upper(text: Str) -> Str {
        Str::from(&*text.to_string_lossy().to_uppercase())
    }

    fn utf8_encode(text: Str) -> Str {
        pack(text.to_string_lossy().as_bytes())
    }

    fn utf8_decode(packed: Str) -> Str {
        Str::from(&*String::from_utf8_lossy(&unpack(packed)))
    }

    fn describe_bounds(index: i64, size: i64) -> Str {
        Str::from(&*format!("index {index} is out of bounds for size {size}"))
    }

    fn describe_object(name: Str, hash: i32) -> Str {
        Str::from(&*format!("{}@{hash:x}", name.to_string_lossy()))
    }

    fn char_to_string(code: i32) -> Str { Str::from_units(&[code as u16]) }
    fn char_is_lower(code: i32) -> bool { is(code, char::is_lowercase) }
    fn char_is_upper(code: i32) -> bool { is(code, char::is_uppercase) }
    fn char_is_letter(code: i32) -> bool { is(code, char::is_alphabetic) }
    fn char_is_digit(code: i32) -> bool { is_decimal_digit(code) }
    fn char_is_space(code: i32) -> bool { is(code, char::is_whitespace) }
    fn char_to_lower(code: i32) -> i32 { recase(code, char::to_lowercase) }
    fn char_to_upper(code: i32) -> i32 { recase(code, char::to_uppercase) }
}

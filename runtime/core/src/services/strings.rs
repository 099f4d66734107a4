//! Strings and characters, in UTF-16 units.

use xten_abi::string::{self, CHUNK};

use super::{chunks, pack, unpack};
use crate::api::Str;
use crate::text::Text;

/// Longer strings are worth a call of `memcmp`.
const SHORT: usize = 64;

fn text_or_null(text: &Str) -> Text<'_> {
    if text.is_null() { Text::Narrow(b"null") } else { text.text() }
}

fn slice(text: Str, start: usize, end: usize) -> Str {
    Str::joined([text.text().part(start..end)])
}

#[inline(always)]
fn find_unit(text: Str, wanted: u16, from: usize) -> Option<usize> {
    match (text.narrow(), text.text()) {
        (Some((padded, length)), _) => {
            chunks::find(padded, wanted.try_into().ok()?, from).filter(|&index| index < length)
        }
        (None, Text::Wide(units)) => Some(from + units.get(from..)?.iter().position(|&unit| unit == wanted)?),
        (None, Text::Narrow(_)) => None,
    }
}

#[inline(never)]
fn find(text: Str, part: Text, mut from: usize) -> Option<usize> {
    let Some(first) = part.units().next() else { return Some(from.min(text.text().len())) };
    loop {
        let found = find_unit(text, first, from)?;
        if part.len() == 1 || occurs_at(text.text(), part, found) {
            return Some(found);
        }
        from = found + 1;
    }
}

/// The difference of the first units that differ, or else of the lengths.
fn compare(left: Text, right: Text, key: impl Fn(u16) -> i32) -> i32 {
    let mut differences = left.units().zip(right.units()).map(|(a, b)| key(a) - key(b));
    differences.find(|&difference| difference != 0).unwrap_or(left.len() as i32 - right.len() as i32)
}

fn index_or_missing(index: Option<usize>) -> i32 {
    index.map_or(-1, |index| index as i32)
}

#[inline(never)]
fn occurs_at(text: Text, part: Text, index: usize) -> bool {
    index + part.len() <= text.len()
        && match (text.part(index..index + part.len()), part) {
            (Text::Narrow(found), Text::Narrow(part)) => found == part,
            (Text::Wide(found), Text::Wide(part)) => found == part,
            (found, part) => found.units().eq(part.units()),
        }
}

/// Changes the case of a string. `ascii` does the same as `unicode` to the bytes that it takes.
fn recase_text(text: Str, ascii: impl Fn(&u8) -> u8, unicode: fn(&str) -> String) -> Str {
    match text.narrow() {
        Some((&[chunk], length)) if chunk.is_ascii() => Str::short(length, chunk.each_ref().map(ascii)),
        _ => Str::from(&*unicode(&text.text().to_str())),
    }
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
        match (left.narrow(), right.narrow()) {
            (Some((&[first], split)), Some((&[second], rest))) if split + rest < CHUNK as usize => {
                Str::short(split + rest, chunks::join(first, split, second))
            }
            _ => Str::joined([text_or_null(&left), text_or_null(&right)]),
        }
    }

    fn string_slice(text: Str, start: i32, end: i32) -> Str {
        slice(text, start as usize, end as usize)
    }

    fn string_equals(left: Str, right: Str) -> bool {
        match (left.narrow(), right.narrow()) {
            (Some((left, length @ ..=SHORT)), Some((right, other))) => {
                length == other && chunks::mismatch(left, right).is_none()
            }
            _ => left.text().len() == right.text().len() && occurs_at(left.text(), right.text(), 0),
        }
    }

    fn string_hash(text: Str) -> u32 {
        match (text.narrow(), text.text()) {
            (Some((padded, length)), _) => chunks::hash(padded, length),
            (None, Text::Wide(units)) => string::hash(units),
            (None, Text::Narrow(_)) => 0,
        }
    }

    // A half of a short string's chunk, whose last zero gives way to its length plus 1. The second half of any other
    // string is 0, and its first means nothing.
    fn string_word(text: Str, is_second: bool) -> u64 {
        let Some((&[chunk], length)) = text.narrow() else { return 0 };
        let marked = u128::from_le_bytes(chunk) | (length as u128 + 1) << 120;
        (marked >> if is_second { 64 } else { 0 }) as u64
    }

    fn string_compare(left: Str, right: Str) -> i32 {
        let (Some((left, length)), Some((right, other))) = (left.narrow(), right.narrow()) else {
            return compare(left.text(), right.text(), i32::from);
        };
        match chunks::mismatch(left, right).filter(|&index| index < length.min(other)) {
            Some(index) => i32::from(left.as_flattened()[index]) - i32::from(right.as_flattened()[index]),
            None => length as i32 - other as i32,
        }
    }

    fn string_compare_folded(left: Str, right: Str) -> i32 {
        compare(left.text(), right.text(), |unit| match u8::try_from(unit) {
            Ok(byte @ ..0x80) => byte.to_ascii_lowercase().into(),
            _ => char_to_lower(char_to_upper(unit.into())),
        })
    }

    fn string_find_char(text: Str, code: i32, from: i32) -> i32 {
        index_or_missing(find_unit(text, code as u16, from.max(0) as usize))
    }

    fn string_find(text: Str, part: Str, from: i32) -> i32 {
        index_or_missing(match part.text() {
            Text::Narrow(&[byte]) => find_unit(text, byte.into(), from.max(0) as usize),
            part => find(text, part, from.max(0) as usize),
        })
    }

    // How many pieces `split` gives.
    fn string_count_pieces(text: Str, separator: Str) -> i64 {
        let (length, separator) = (text.text().len(), separator.text());
        match (text.narrow(), separator) {
            _ if length == 0 || separator.len() == 0 => length as i64,
            (Some((padded, _)), Text::Narrow(&[byte @ 1..=u8::MAX])) => {
                (chunks::count(padded, byte) + usize::from(padded.as_flattened()[length - 1] != byte)) as i64
            }
            _ => {
                let next = |&start: &usize| Some(find(text, separator, start)? + separator.len());
                std::iter::successors(Some(0), next).filter(|&start| start < length).count() as i64
            }
        }
    }

    fn string_find_last(text: Str, part: Str, from: i32) -> i32 {
        let (text, part) = (text.text(), part.text());
        let starts_alike = |index: usize| part.len() == 0 || text.unit(index) == part.unit(0);
        let occurs = |index: usize| starts_alike(index) && occurs_at(text, part, index);
        (0..=from.min(text.len() as i32 - part.len() as i32)).rfind(|&index| occurs(index as usize)).unwrap_or(-1)
    }

    fn string_occurs_at(text: Str, part: Str, index: i32) -> bool {
        index >= 0 && occurs_at(text.text(), part.text(), index as usize)
    }

    fn string_trim(text: Str) -> Str {
        let visible = |unit: u16| unit > u16::from(b' ');
        let end = text.text().units().rposition(visible).map_or(0, |last| last + 1);
        slice(text, text.text().units().position(visible).unwrap_or(0), end)
    }

    fn string_to_lower(text: Str) -> Str {
        recase_text(text, u8::to_ascii_lowercase, str::to_lowercase)
    }

    fn string_to_upper(text: Str) -> Str {
        recase_text(text, u8::to_ascii_uppercase, str::to_uppercase)
    }

    fn utf8_encode(text: Str) -> Str {
        pack(text.text().to_str().as_bytes())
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

    fn char_to_string(code: i32) -> Str {
        match u8::try_from(code) {
            Ok(byte) => Str::short(1, u128::from(byte).to_le_bytes()),
            Err(_) => Str::joined([Text::Wide(&[code as u16])]),
        }
    }

    fn char_is_lower(code: i32) -> bool { is(code, char::is_lowercase) }
    fn char_is_upper(code: i32) -> bool { is(code, char::is_uppercase) }
    fn char_is_letter(code: i32) -> bool { is(code, char::is_alphabetic) }
    fn char_is_digit(code: i32) -> bool { is_decimal_digit(code) }
    fn char_is_space(code: i32) -> bool { is(code, char::is_whitespace) }
    fn char_to_lower(code: i32) -> i32 { recase(code, char::to_lowercase) }
    fn char_to_upper(code: i32) -> i32 { recase(code, char::to_uppercase) }
}

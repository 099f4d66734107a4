//! Strings and characters, in UTF-16 units.

use super::{pack, unpack};
use crate::api::Str;

const NULL_TEXT: [u16; 4] = [b'n' as u16, b'u' as u16, b'l' as u16, b'l' as u16];

fn units_or_null(text: &Str) -> &[u16] {
    if text.is_null() { &NULL_TEXT } else { text.units() }
}

/// Most strings are words, for which two overlapping moves beat a call of `memcpy`.
#[inline]
fn copy_units(to: &mut [u16], from: &[u16]) {
    fn ends<const N: usize>(to: &mut [u16], from: &[u16]) {
        let last = from.len() - N;
        to[..N].copy_from_slice(&from[..N]);
        to[last..][..N].copy_from_slice(&from[last..][..N]);
    }
    match from.len() {
        17.. => to.copy_from_slice(from),
        8.. => ends::<8>(to, from),
        4.. => ends::<4>(to, from),
        2.. => ends::<2>(to, from),
        1 => ends::<1>(to, from),
        0 => {}
    }
}

#[inline]
pub(super) fn copy_of(units: &[u16]) -> Str {
    Str::build(units.len(), |fresh| copy_units(fresh, units))
}

fn slice(text: Str, start: usize, end: usize) -> Str {
    copy_of(&text.units()[start..end])
}

/// Looks at four units at a time, as the lanes of a word.
#[inline]
fn find_unit(units: &[u16], wanted: u16) -> Option<usize> {
    const LOW_BITS: u64 = 0x0001_0001_0001_0001;
    let (words, rest) = units.as_chunks::<4>();
    for (index, word) in words.iter().enumerate() {
        let word = word.iter().rfold(0, |word, &unit| word << 16 | u64::from(unit));
        let differences = word ^ (LOW_BITS * u64::from(wanted));
        // A borrow can mark a lane falsely only above one that is truly zero.
        let zeros = differences.wrapping_sub(LOW_BITS) & !differences & (LOW_BITS << 15);
        if zeros != 0 {
            return Some(4 * index + zeros.trailing_zeros() as usize / 16);
        }
    }
    Some(4 * words.len() + rest.iter().position(|&unit| unit == wanted)?)
}

#[inline]
fn find(text: &[u16], part: &[u16], mut from: usize) -> Option<usize> {
    let Some((&first, rest)) = part.split_first() else { return Some(from) };
    loop {
        from += find_unit(&text[from..], first)? + 1;
        if rest.is_empty() || occurs_at(text, rest, from) {
            return Some(from - 1);
        }
    }
}

/// The polynomial in 31. Four terms at a time shorten the chain of multiplications.
fn hash(units: &[u16]) -> i32 {
    let append = |hash: i32, &unit: &u16| hash.wrapping_mul(31).wrapping_add(unit.into());
    let (groups, rest) = units.as_chunks::<4>();
    let hash = groups.iter().fold(0, |hash: i32, group| {
        hash.wrapping_mul(31_i32.pow(4)).wrapping_add(group.iter().fold(0, append))
    });
    rest.iter().fold(hash, append)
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
    text.get(index..index + part.len()).is_some_and(|found| same_units(found, part))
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
            9..=16 => ends::<8>(left) == ends(right),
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
            copy_units(&mut units[..split], units_or_null(&left));
            copy_units(&mut units[split..], units_or_null(&right));
        })
    }

    fn string_slice(text: Str, start: i32, end: i32) -> Str {
        slice(text, start as usize, end as usize)
    }

    fn string_equals(left: Str, right: Str) -> bool {
        same_units(left.units(), right.units())
    }

    fn string_hash(text: Str) -> i32 {
        hash(text.units())
    }

    fn string_compare(left: Str, right: Str) -> i32 {
        compare(left, right, i32::from)
    }

    fn string_compare_folded(left: Str, right: Str) -> i32 {
        compare(left, right, |unit| char_to_lower(char_to_upper(unit.into())))
    }

    fn string_find_char(text: Str, code: i32, from: i32) -> i32 {
        let first = text.units().len().min(from.max(0) as usize);
        index_or_missing(find(text.units(), &[code as u16], first))
    }

    fn string_find(text: Str, part: Str, from: i32) -> i32 {
        let first = text.units().len().min(from.max(0) as usize);
        index_or_missing(find(text.units(), part.units(), first))
    }

    // How many pieces `split` gives.
    fn string_count_pieces(text: Str, separator: Str) -> i64 {
        match (text.units(), separator.units()) {
            (text, []) | (text @ [], _) => text.len() as i64,
            ([inner @ .., _], &[unit]) => inner.iter().map(|&found| u32::from(found == unit)).sum::<u32>() as i64 + 1,
            (text, separator) => {
                let next = |&start: &usize| Some(find(text, separator, start)? + separator.len());
                std::iter::successors(Some(0), next).filter(|&start| start < text.len()).count() as i64
            }
        }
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

//! Numbers to text and back.

use super::chunks;
use super::decimal::{self, Decimal};
use crate::api::Str;
use crate::text::Text;

/// A radix outside 2 to 36 means 10.
#[inline]
fn integer_text(negative: bool, magnitude: u64, radix: i32) -> Str {
    if radix != 10 || magnitude >= 100_000_000 {
        return long_integer_text(negative, magnitude, radix);
    }
    let ((digits, count), sign) = (chunks::digits(magnitude as u32), usize::from(negative));
    let minus = (u128::from(b'-') * u128::from(negative)).to_le_bytes();
    Str::short(sign + count, chunks::join(minus, sign, digits))
}

#[inline(never)]
fn long_integer_text(negative: bool, mut magnitude: u64, radix: i32) -> Str {
    let radix = if (2..=36).contains(&radix) { radix as u64 } else { 10 };
    let mut bytes = [b'-'; 65];
    let mut start = bytes.len();
    loop {
        // Division by the constant is several times quicker.
        let rest = if radix == 10 { magnitude / 10 } else { magnitude / radix };
        start -= 1;
        bytes[start] = b"0123456789abcdefghijklmnopqrstuvwxyz"[(magnitude - rest * radix) as usize];
        magnitude = rest;
        if magnitude == 0 {
            return Str::joined([Text::Narrow(&bytes[start - usize::from(negative)..])]);
        }
    }
}

/// The low 64 bits of the number that the text spells, if it lies from `min` to `max`.
#[inline]
fn integer_of(text: Str, radix: i32, min: i64, max: u64) -> Option<i64> {
    let (padded, length) = text.narrow()?;
    if let (10, 1..=8) = (radix, length)
        && let Some(number) = chunks::number(&padded[0], length)
    {
        return (u64::from(number) <= max).then_some(number.into());
    }
    long_integer_of(&padded.as_flattened()[..length], radix, min, max)
}

#[inline(never)]
fn long_integer_of(text: &[u8], radix: i32, min: i64, max: u64) -> Option<i64> {
    let radix = (2..=36).contains(&radix).then_some(radix as u32)?;
    let (sign, unsigned) = text.split_first()?;
    let (negative, signed) = (*sign == b'-', b"-+".contains(sign));
    let digits = Some(if signed { unsigned } else { text }).filter(|digits| !digits.is_empty())?;
    let magnitude = digits.iter().try_fold(0, |total: u64, &byte| {
        total.checked_mul(radix.into())?.checked_add(char::from(byte).to_digit(radix)?.into())
    })?;
    match negative {
        true => (magnitude <= min.unsigned_abs()).then_some(magnitude.wrapping_neg() as i64),
        false => (magnitude <= max).then_some(magnitude as i64),
    }
}

/// Takes what Java takes in decimal: spaces around the number, and a suffix `f` or `d`.
fn real_of<T: std::str::FromStr>(text: &str) -> Option<T> {
    let text = text.trim_matches(|c| c <= ' ');
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    match unsigned {
        "NaN" | "Infinity" => text.parse().ok(),
        _ if unsigned.starts_with(char::is_alphabetic) => None,
        _ => text.strip_suffix(['f', 'F', 'd', 'D']).unwrap_or(text).parse().ok(),
    }
}

services! {
    fn signed_to_string(value: i64, radix: i32) -> Str {
        integer_text(value < 0, value.unsigned_abs(), radix)
    }

    fn unsigned_to_string(value: u64, radix: i32) -> Str {
        integer_text(false, value, radix)
    }

    fn double_to_string(value: f64) -> Str {
        Str::from(&*decimal::signed(value, || Decimal::shortest(value).natural()))
    }

    fn float_to_string(value: f32) -> Str {
        Str::from(&*decimal::signed(value.into(), || Decimal::shortest(value).natural()))
    }

    fn double_to_hex(value: f64) -> Str {
        Str::from(&*decimal::signed(value, || decimal::hexadecimal(value)))
    }

    fn spells_integer(text: Str, radix: i32, min: i64, max: u64) -> bool {
        integer_of(text, radix, min, max).is_some()
    }

    fn parse_integer(text: Str, radix: i32, min: i64, max: u64) -> i64 {
        integer_of(text, radix, min, max).unwrap_or(0)
    }

    fn spells_real(text: Str) -> bool {
        real_of::<f64>(&text.text().to_str()).is_some()
    }

    fn parse_double(text: Str) -> f64 {
        real_of(&text.text().to_str()).unwrap_or(f64::NAN)
    }

    fn parse_float(text: Str) -> f32 {
        real_of(&text.text().to_str()).unwrap_or(f32::NAN)
    }

    fn reverse_bits(value: i64) -> i64 {
        value.reverse_bits()
    }

    fn reverse_bytes(value: i64) -> i64 {
        value.swap_bytes()
    }
}

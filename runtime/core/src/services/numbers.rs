//! Numbers to text and back.

use super::decimal::{self, Decimal};
use crate::api::Str;

/// A radix outside 2 to 36 means 10.
fn integer_text(negative: bool, mut magnitude: u64, radix: i32) -> Str {
    let radix = if (2..=36).contains(&radix) { radix as u64 } else { 10 };
    let mut units = [u16::from(b'-'); 65];
    let mut start = units.len();
    loop {
        // Division by the constant is several times quicker.
        let rest = if radix == 10 { magnitude / 10 } else { magnitude / radix };
        start -= 1;
        units[start] = b"0123456789abcdefghijklmnopqrstuvwxyz"[(magnitude - rest * radix) as usize].into();
        magnitude = rest;
        if magnitude == 0 {
            return super::strings::copy_of(&units[start - usize::from(negative)..]);
        }
    }
}

/// The low 64 bits of the number that the text spells, if it lies from `min` to `max`.
fn integer_of(text: Str, radix: i32, min: i64, max: u64) -> Option<i64> {
    let radix = (2..=36).contains(&radix).then_some(radix as u32)?;
    let (sign, unsigned) = text.units().split_first()?;
    let (negative, signed) = (*sign == u16::from(b'-'), [b'-', b'+'].map(u16::from).contains(sign));
    let digits = Some(if signed { unsigned } else { text.units() }).filter(|digits| !digits.is_empty())?;
    let magnitude = digits.iter().try_fold(0, |total: u64, &unit| {
        let digit = char::from(u8::try_from(unit).ok()?).to_digit(radix)?;
        total.checked_mul(radix.into())?.checked_add(digit.into())
    })?;
    match negative {
        true => (magnitude <= min.unsigned_abs()).then_some(magnitude.wrapping_neg() as i64),
        false => (magnitude <= max).then_some(magnitude as i64),
    }
}

/// Text that is short and ASCII, as a number's is, needs no allocation.
fn with_text<T>(text: Str, read: impl FnOnce(&str) -> T) -> T {
    let (units, mut bytes) = (text.units(), [0; 32]);
    if units.len() > bytes.len() || units.iter().any(|&unit| unit > 0x7f) {
        return read(&text.to_string_lossy());
    }
    bytes.iter_mut().zip(units).for_each(|(byte, &unit)| *byte = unit as u8);
    read(str::from_utf8(&bytes[..units.len()]).expect("it is ASCII"))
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
        with_text(text, real_of::<f64>).is_some()
    }

    fn parse_double(text: Str) -> f64 {
        with_text(text, real_of).unwrap_or(f64::NAN)
    }

    fn parse_float(text: Str) -> f32 {
        with_text(text, real_of).unwrap_or(f32::NAN)
    }

    fn reverse_bits(value: i64) -> i64 {
        value.reverse_bits()
    }

    fn reverse_bytes(value: i64) -> i64 {
        value.swap_bytes()
    }
}

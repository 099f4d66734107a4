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
            return Str::from_units(&units[start - usize::from(negative)..]);
        }
    }
}

fn integer_of(text: Str, radix: i32) -> Option<i128> {
    let radix = (2..=36).contains(&radix).then_some(radix as u32)?;
    i128::from_str_radix(&text.to_string_lossy(), radix).ok()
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
        integer_of(text, radix).is_some_and(|value| (min.into()..=max.into()).contains(&value))
    }

    fn parse_integer(text: Str, radix: i32) -> i64 {
        integer_of(text, radix).unwrap_or(0) as i64
    }

    fn spells_real(text: Str) -> bool {
        real_of::<f64>(&text.to_string_lossy()).is_some()
    }

    fn parse_double(text: Str) -> f64 {
        real_of(&text.to_string_lossy()).unwrap_or(f64::NAN)
    }

    fn parse_float(text: Str) -> f32 {
        real_of(&text.to_string_lossy()).unwrap_or(f32::NAN)
    }

    fn reverse_bits(value: i64) -> i64 {
        value.reverse_bits()
    }

    fn reverse_bytes(value: i64) -> i64 {
        value.swap_bytes()
    }
}

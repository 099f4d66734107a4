//! The values of numbers, characters and strings.

use xten_syntax::{IntegerType, Literal};

/// `negated` says that a minus sign precedes it, which admits the least value of a signed type.
pub fn number(text: &str, negated: bool) -> Result<Literal, String> {
    let plain = text.replace('_', "").to_ascii_lowercase();
    let malformed = || format!("`{text}` is not a number");
    let (radix, rest) = match plain.split_at_checked(2) {
        Some(("0x", rest)) => (16, rest),
        Some(("0b", rest)) => (2, rest),
        _ if plain.contains(['.', 'e', 'f', 'd']) => return floating(text, &plain).ok_or_else(malformed)?,
        _ if plain.starts_with('0') => (8, plain.as_str()),
        _ => (10, plain.as_str()),
    };
    let (digits, suffix) = rest.split_at(rest.find(|c: char| !c.is_ascii_hexdigit()).unwrap_or(rest.len()));
    let (ty, bits, signed) = match suffix {
        "y" => (IntegerType::Byte, 8, true),
        "s" => (IntegerType::Short, 16, true),
        "n" => (IntegerType::Int, 32, true),
        "" | "l" => (IntegerType::Long, 64, true),
        "uy" | "yu" => (IntegerType::UByte, 8, false),
        "us" | "su" => (IntegerType::UShort, 16, false),
        "un" | "nu" => (IntegerType::UInt, 32, false),
        "u" | "ul" | "lu" => (IntegerType::ULong, 64, false),
        _ => return Err(malformed()),
    };
    if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
        let octal = radix == 8;
        return Err(malformed() + if octal { ": a leading 0 makes it octal" } else { "" });
    }
    // In the other bases a literal is a pattern of bits, which may set the sign.
    let greatest = match signed && radix == 10 {
        true => (1 << (bits - 1)) - u64::from(!negated),
        false => u64::MAX >> (64 - bits),
    };
    match u64::from_str_radix(digits, radix) {
        Ok(value) if value <= greatest => Ok(Literal::Integer { value, ty }),
        _ => Err(format!("`{text}` is out of the range of `{ty:?}`")),
    }
}

fn floating(text: &str, plain: &str) -> Option<Result<Literal, String>> {
    let (literal, value, ty) = match plain.strip_suffix('f') {
        Some(digits) => {
            digits.parse().ok().map(|value| (Literal::Float(value), f64::from(value), "Float"))?
        }
        None => {
            let value = plain.strip_suffix('d').unwrap_or(plain).parse().ok()?;
            (Literal::Double(value), value, "Double")
        }
    };
    let is_zero = !plain.split('e').next()?.contains(|digit| matches!(digit, '1'..='9'));
    let fits = value.is_finite() && (value != 0.0 || is_zero);
    Some(if fits { Ok(literal) } else { Err(format!("`{text}` is out of the range of `{ty}`")) })
}

pub fn character(text: &str) -> Result<Literal, String> {
    match unquote(text)?[..] {
        [unit] => Ok(Literal::Char(unit)),
        _ => Err("a `Char` is exactly one UTF-16 unit; a string goes in double quotes".to_owned()),
    }
}

/// The UTF-16 units between the quotes. Every kind of line end reads as `\n`.
pub fn unquote(text: &str) -> Result<Vec<u16>, String> {
    let (quote, inner) = text.split_at(1);
    let mut rest = inner.strip_suffix(quote).unwrap_or(inner);
    let mut units = Vec::with_capacity(rest.len());
    while let Some(special) = rest.find(['\\', '\r']) {
        units.extend(rest[..special].encode_utf16());
        let after = &rest[special + 1..];
        let (unit, length) = match rest.as_bytes()[special] {
            b'\r' => (u16::from(b'\n'), usize::from(after.starts_with('\n'))),
            _ => escape(after)?,
        };
        units.push(unit);
        rest = &after[length..];
    }
    units.extend(rest.encode_utf16());
    Ok(units)
}

/// The unit that the text after a backslash stands for, and how much of the text that takes.
fn escape(text: &str) -> Result<(u16, usize), String> {
    let first = text.chars().next().unwrap_or(' ');
    let unit = match first {
        'b' => 8,
        't' => 9,
        'n' => 10,
        'f' => 12,
        'r' => 13,
        '"' | '\'' | '\\' | '`' => first as u16,
        'u' => {
            let digits = text.get(1..5).filter(|digits| digits.bytes().all(|byte| byte.is_ascii_hexdigit()));
            let unit = digits.and_then(|digits| u16::from_str_radix(digits, 16).ok());
            return unit
                .map(|unit| (unit, 5))
                .ok_or_else(|| r"`\u` needs four hexadecimal digits".to_owned());
        }
        '0'..='7' => {
            let digits = text.chars().take(if first <= '3' { 3 } else { 2 }).map_while(|c| c.to_digit(8));
            return Ok(digits.fold((0, 0), |(unit, length), digit| (unit * 8 + digit as u16, length + 1)));
        }
        _ => {
            return Err(format!(
                r"`\{}` is not an escape; a backslash is written `\\`",
                first.escape_debug()
            ));
        }
    };
    Ok((unit, 1))
}

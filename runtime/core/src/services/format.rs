//! The directives of `String.format`: Java's, together with C's length modifiers, `%i` and `%u`.

use super::decimal::{self, Decimal};
use super::optional;
use crate::api::Str;

/// Keeps a mistyped width or precision from exhausting memory.
const MAX_FIELD: usize = 1 << 20;

/// `%[index$][flags][width][.precision][length]conversion`
struct Directive<'a> {
    flags: &'a str,
    width: usize,
    precision: Option<usize>,
    conversion: char,
    length: usize,
}

fn take<'a>(rest: &mut &'a str, among: &str) -> &'a str {
    let taken;
    (taken, *rest) = rest.split_at(rest.find(|c| !among.contains(c)).unwrap_or(rest.len()));
    taken
}

fn take_number(rest: &mut &str) -> Option<usize> {
    match take(rest, "0123456789") {
        "" => Some(0),
        digits => digits.parse().ok().filter(|&number| number <= MAX_FIELD),
    }
}

impl<'a> Directive<'a> {
    fn parse(text: &'a str) -> Option<Self> {
        let mut rest = text.strip_prefix('%')?;
        let mut after_index = rest;
        if take_number(&mut after_index)? > 0 && after_index.starts_with('$') {
            rest = &after_index[1..];
        }
        let flags = take(&mut rest, "-+ 0,(#<");
        let width = take_number(&mut rest)?;
        let mut precision = None;
        if let Some(after_point) = rest.strip_prefix('.') {
            rest = after_point;
            precision = Some(take_number(&mut rest)?);
        }
        // Before anything but an integer conversion, `h` is a conversion itself.
        if rest.trim_start_matches('h').starts_with(['d', 'i', 'u', 'o', 'x', 'X']) {
            take(&mut rest, "h");
        }
        take(&mut rest, "lLqjz");
        let conversion = rest.chars().next().filter(|&c| "diuoxXcCsSbBhHfFeEgGaAn%".contains(c))?;
        Some(Self { flags, width, precision, conversion, length: text.len() - rest.len() + 1 })
    }

    fn has(&self, flag: char) -> bool {
        self.flags.contains(flag)
    }

    fn padded(&self, text: &str) -> String {
        let text = if self.conversion.is_uppercase() { text.to_uppercase() } else { text.to_owned() };
        let padding = " ".repeat(self.width.saturating_sub(text.encode_utf16().count()));
        if self.has('-') { text + &padding } else { padding + &text }
    }

    fn text(&self, text: &str) -> String {
        self.padded(&text.chars().take(self.precision.unwrap_or(usize::MAX)).collect::<String>())
    }

    fn number(&self, negative: bool, prefix: &str, magnitude: &str) -> String {
        let (sign, close) = match negative {
            true if self.has('(') => ("(", ")"),
            true => ("-", ""),
            false if self.has('+') => ("+", ""),
            false if self.has(' ') => (" ", ""),
            false => ("", ""),
        };
        let mut digits = magnitude.to_owned();
        let whole = magnitude.find(|c: char| !c.is_ascii_digit()).unwrap_or(magnitude.len());
        if self.has(',') && !"oxa".contains(self.conversion.to_ascii_lowercase()) {
            (1..whole)
                .rev()
                .filter(|at| (whole - at).is_multiple_of(3))
                .for_each(|at| digits.insert(at, ','));
        }
        let used = sign.len() + prefix.len() + digits.len() + close.len();
        let fill = self.has('0') && !self.has('-') && magnitude != "Infinity";
        let zeros = "0".repeat(if fill { self.width.saturating_sub(used) } else { 0 });
        self.padded(&format!("{sign}{prefix}{zeros}{digits}{close}"))
    }

    /// Only `d` and `i` show a sign. The others show the `bits` of a negative number.
    fn integer(&self, value: i128, bits: i32) -> Option<String> {
        let unsigned = value as u128 & ((1 << bits) - 1);
        let (negative, prefix, digits) = match self.conversion.to_ascii_lowercase() {
            'd' | 'i' => (value < 0, "", value.unsigned_abs().to_string()),
            'u' => (false, "", unsigned.to_string()),
            'o' => (false, "0", format!("{unsigned:o}")),
            'x' => (false, "0x", format!("{unsigned:x}")),
            'c' => {
                let character = char::from_u32(value.try_into().ok()?).unwrap_or(char::REPLACEMENT_CHARACTER);
                return Some(self.padded(&character.to_string()));
            }
            _ => return None,
        };
        let zeros = "0".repeat(self.precision.unwrap_or(0).saturating_sub(digits.len()));
        Some(self.number(negative, if self.has('#') { prefix } else { "" }, &(zeros + &digits)))
    }

    fn real(&self, value: f64) -> Option<String> {
        let precision = self.precision.unwrap_or(6) as i32;
        let magnitude = match self.conversion.to_ascii_lowercase() {
            other if !"fega".contains(other) => return None,
            _ if value.is_nan() => return Some(self.padded("NaN")),
            _ if value.is_infinite() => "Infinity".to_owned(),
            'f' => Decimal::shortest(value).fixed(precision),
            'e' => Decimal::shortest(value).scientific(precision),
            'g' => {
                let significant = precision.max(1);
                let rounded = Decimal::shortest(value).round(significant);
                let decimals = significant - 1 - rounded.exponent;
                if (-4..significant).contains(&rounded.exponent) {
                    rounded.fixed(decimals)
                } else {
                    rounded.scientific(significant - 1)
                }
            }
            _ => {
                let text = match self.precision {
                    Some(decimals) => decimal::rounded_hexadecimal(value, decimals.max(1)),
                    None => decimal::hexadecimal(value),
                };
                return Some(self.number(value.is_sign_negative(), "0x", &text[2..]));
            }
        };
        Some(self.number(value.is_sign_negative(), "", &magnitude))
    }
}

/// Null if the directive does not suit the value.
fn apply(directive: Str, write: impl FnOnce(Directive) -> Option<String>) -> Str {
    optional(Directive::parse(&directive.to_string_lossy()).and_then(write))
}

services! {
    fn spawn_line(packed: Str) -> Str {
        let spawn = crate::trace::describe_packed_spawn(packed.text());
        Str::from(&*spawn.map(|spawn| format!("\tin an activity {spawn}\n")).unwrap_or_default())
    }

    fn format_directive_end(pattern: Str, start: i32) -> i32 {
        let pattern = pattern.text();
        let window = pattern.part(start as usize..pattern.len().min(start as usize + 64)).to_str();
        Directive::parse(&window).map_or(-1, |directive| start + directive.length as i32)
    }

    fn format_text(directive: Str, value: Str) -> Str {
        apply(directive, |directive| Some(directive.text(&value.to_string_lossy())))
    }

    fn format_real(directive: Str, value: f64) -> Str {
        apply(directive, |directive| directive.real(value))
    }

    fn format_signed(directive: Str, value: i64, bits: i32) -> Str {
        apply(directive, |directive| directive.integer(value.into(), bits))
    }

    fn format_unsigned(directive: Str, value: u64) -> Str {
        apply(directive, |directive| directive.integer(value.into(), 64))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integers() {
        let cases = [
            ("%5d", 42, "   42"),
            ("%-5lld", 42, "42   "),
            ("%05d", -42, "-0042"),
            ("%,d", -1234567, "-1,234,567"),
            ("%(d", -7, "(7)"),
            ("%x", -1, "ffffffff"),
            ("%#06X", 255, "0X00FF"),
            ("%2$+d", 3, "+3"),
            ("%,x", 0x123456, "123456"),
            ("%c", 65, "A"),
        ];
        for (directive, value, text) in cases {
            assert_eq!(Directive::parse(directive).unwrap().integer(value, 32).unwrap(), text);
        }
    }

    #[test]
    fn reals() {
        let cases = [
            ("%f", 1.5, "1.500000"),
            ("%12.6e", 27205.31, "2.720531e+04"),
            ("%.1E", 2.6e-7, "2.6E-07"),
            ("%,.2f", 1234567.891, "1,234,567.89"),
            ("%08.2f", -1.5, "-0001.50"),
            ("%g", 0.0001, "0.000100000"),
            ("%.3g", 999.9, "1.00e+03"),
            ("%5f", f64::NAN, "  NaN"),
            ("%a", 3.0, "0x1.8p1"),
            ("%010a", 3.0, "0x0001.8p1"),
            ("%.2a", 1.2345, "0x1.3cp0"),
            ("%.2a", 1.9999, "0x1.00p1"),
            ("%.14a", -3.0, "-0x1.80000000000000p1"),
        ];
        for (directive, value, text) in cases {
            assert_eq!(Directive::parse(directive).unwrap().real(value).unwrap(), text);
        }
    }

    #[test]
    fn mistakes_are_refused() {
        for directive in ["%", "%5", "%y", "%99999999999999999999d"] {
            assert!(Directive::parse(directive).is_none(), "{directive}");
        }
        assert!(Directive::parse("%d").unwrap().real(1.0).is_none());
        assert!(Directive::parse("%f").unwrap().integer(1, 64).is_none());
    }
}

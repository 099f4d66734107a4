//! The services of the runtime on which control often depends. Any other pure one gives an unknown result.

use xten_ir::Ty;
use xten_ir::effects::{EXIT, PLACE_COUNT};

use super::built_in::on_reals;
use super::heap::Datum;
use super::machine::{Machine, Step, Stop, truth};
use super::synchronizers::Wait;

impl Machine<'_> {
    pub fn service(&mut self, name: &str, is_pure: bool, args: &[Datum], result: Option<Ty>) -> Step<Datum> {
        let number = |value: i64| result.map_or(Datum::Unknown, |ty| Datum::int(ty, value));
        Ok(match name {
            PLACE_COUNT => {
                self.has_counted_places = true;
                self.made_up(number(self.places.len() as i64))
            }
            "threads_per_place" => self.made_up(number(self.threads_per_place)),
            "activity_id" => self.made_up(number(self.running as i64 + 1)),
            "cluster_takes" => truth(false),
            "env_variable" => self.forbid_in_proof().map(|()| Datum::NULL)?,
            "nano_time" | "current_millis" => {
                self.nanoseconds = self.nanoseconds.saturating_add(1_000);
                self.made_up(number(self.nanoseconds / if name == "nano_time" { 1 } else { 1_000_000 }))
            }
            "sleep" | "yield_now" => {
                let millis = args.first().map_or(Ok(0), |millis| millis.number())?;
                self.nanoseconds = self.nanoseconds.saturating_add(millis.max(0).saturating_mul(1_000_000));
                self.may_switch = true;
                Datum::Unknown
            }
            // The other activities can get arbitrarily far before the process ends.
            EXIT if self.order.is_some() && !self.is_proving => {
                self.wait(Wait::EndOfProcess);
                Datum::Unknown
            }
            EXIT => return Err(Stop::Ended),
            "team_compare_calls" if args[1].number()? != args[3].number()? => return Err(Stop::Mismatch),
            "team_compare_calls"
            | "console_write"
            | "console_write_packed"
            | "console_flush"
            | "set_exit_code"
            | "collect_garbage"
            | "report_uncaught" => Datum::Unknown,
            "stack_frames" | "spawn_line" => self.new_text(None),
            "math_exp" => on_reals(args, |x, _| x.exp()),
            "math_log" => on_reals(args, |x, _| x.ln()),
            "math_sin" => on_reals(args, |x, _| x.sin()),
            "math_cos" => on_reals(args, |x, _| x.cos()),
            "math_tan" => on_reals(args, |x, _| x.tan()),
            "math_asin" => on_reals(args, |x, _| x.asin()),
            "math_acos" => on_reals(args, |x, _| x.acos()),
            "math_atan" => on_reals(args, |x, _| x.atan()),
            "math_sinh" => on_reals(args, |x, _| x.sinh()),
            "math_cosh" => on_reals(args, |x, _| x.cosh()),
            "math_tanh" => on_reals(args, |x, _| x.tanh()),
            "math_cbrt" => on_reals(args, |x, _| x.cbrt()),
            "math_log10" => on_reals(args, |x, _| x.log10()),
            "math_atan2" => on_reals(args, f64::atan2),
            "math_hypot" => on_reals(args, f64::hypot),
            "math_pow" => on_reals(args, f64::powf),
            _ if !is_pure => return Err(Stop::Abandoned),
            _ if self.order.is_some() && args.iter().any(|&arg| self.is_object(arg)) => {
                return Err(Stop::Abandoned);
            }
            _ if matches!(result, Some(Ty::Ref(_))) => {
                let units = self.text_service(name, args);
                self.new_text(units.map(Into::into))
            }
            _ => match self.number_service(name, args) {
                Some(value) if result == Some(Ty::Bool) => truth(value != 0),
                Some(value) => number(value),
                None => Datum::Unknown,
            },
        })
    }

    fn text_service(&self, name: &str, args: &[Datum]) -> Option<Vec<u16>> {
        let (text, number) = (|at: usize| self.units(args[at]), |at: usize| args[at].number().ok());
        Some(match name {
            "string_concat" => [text(0)?, text(1)?].concat(),
            "string_slice" => text(0)?.get(args[1].index().ok()?..args[2].index().ok()?)?.to_vec(),
            "signed_to_string" if number(1)? == 10 => number(0)?.to_string().encode_utf16().collect(),
            "string_trim" => {
                let (text, is_visible) = (text(0)?, |&unit: &u16| unit > u16::from(b' '));
                text[text.iter().position(is_visible)?..=text.iter().rposition(is_visible)?].to_vec()
            }
            // Outside this range it has an exponent.
            "double_to_string" => {
                let plain = args[0].real().filter(|value| (1e-3..1e7).contains(&value.abs()))?;
                format!("{plain:?}").encode_utf16().collect()
            }
            "char_to_string" => vec![number(0)? as u16],
            _ => return None,
        })
    }

    /// A truth is 0 or 1.
    fn number_service(&self, name: &str, args: &[Datum]) -> Option<i64> {
        let (text, number) = (|at: usize| self.units(args[at]), |at: usize| args[at].number().ok());
        // Any other spelling is left unknown.
        let decimal = || {
            let value: i64 =
                String::from_utf16(text(0)?).ok().filter(|it| !it.starts_with('+'))?.parse().ok()?;
            let range = i128::from(number(2)?)..=i128::from(number(3)? as u64);
            (number(1)? == 10 && range.contains(&value.into())).then_some(value)
        };
        Some(match name {
            "string_equals" => (text(0)? == text(1)?).into(),
            "string_hash" => text(0)?
                .iter()
                .fold(0_i32, |hash, &unit| hash.wrapping_mul(31).wrapping_add(unit.into()))
                .into(),
            "string_compare" => {
                let (left, right) = (text(0)?, text(1)?);
                let differing = left.iter().zip(right).find(|(a, b)| a != b);
                differing
                    .map_or(left.len() as i64 - right.len() as i64, |(&a, &b)| i64::from(a) - i64::from(b))
            }
            "string_occurs_at" => text(0)?.get(args[2].index().ok()?..)?.starts_with(text(1)?).into(),
            "string_find" => find(text(0)?, text(1)?, args[2].index().ok()?)?,
            "string_find_char" => find(text(0)?, &[number(1)?.try_into().ok()?], args[2].index().ok()?)?,
            // A separator at the very end starts no piece.
            "string_count_pieces" => match (text(0)?, text(1)?) {
                ([inner @ .., _], [unit]) => inner.iter().filter(|&found| found == unit).count() as i64 + 1,
                _ => return None,
            },
            "spells_integer" => decimal().map(|_| 1)?,
            "parse_integer" => decimal()?,
            _ => return None,
        })
    }
}

/// Where `part` first occurs from `from` on, or -1. The edge cases are left unknown.
fn find(text: &[u16], part: &[u16], from: usize) -> Option<i64> {
    let rest = text.get(from..).filter(|_| !part.is_empty())?;
    Some(rest.windows(part.len()).position(|found| found == part).map_or(-1, |at| (from + at) as i64))
}

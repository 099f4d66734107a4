//! The intrinsics.

use xten_ir::{BinaryOp, ClassKind, Const, Intrinsic, Model, Ty};

use super::heap::Datum;
use super::machine::{Machine, Step, Stop, truth};

impl Machine<'_> {
    /// The result, if the intrinsic has one.
    pub fn intrinsic(&mut self, intrinsic: Intrinsic, args: &[Datum]) -> Step<Datum> {
        use Intrinsic::*;
        let scope = self.activity().scope;
        Ok(match intrinsic {
            Sqrt => on_reals(args, |x, _| x.sqrt()),
            Abs => on_reals(args, |x, _| x.abs()),
            Floor => on_reals(args, |x, _| x.floor()),
            Ceil => on_reals(args, |x, _| x.ceil()),
            Nearest => on_reals(args, |x, _| x.round_ties_even()),
            Least => {
                on_reals(
                    args,
                    |x, y| if x.is_nan() || (!y.is_nan() && x.total_cmp(&y).is_le()) { x } else { y },
                )
            }
            Greatest => {
                on_reals(
                    args,
                    |x, y| if x.is_nan() || (!y.is_nan() && x.total_cmp(&y).is_ge()) { x } else { y },
                )
            }
            CountOnes => on_bits(args[0], |bits, _| bits.count_ones()),
            LeadingZeros => on_bits(args[0], |bits, width| bits.leading_zeros() + width - 64),
            TrailingZeros => on_bits(args[0], |bits, width| bits.trailing_zeros().min(width)),
            RailCopy => {
                let from = self.slots(args[0], args[1], args[4].index()?, false)?;
                let to = self.slots(args[2], args[3], args[4].index()?, true)?;
                let slots = self.object(args[0])?.slots[from].to_vec();
                self.object(args[2])?.slots.splice(to, slots);
                Datum::Unknown
            }
            RailClear => {
                let (cleared, class) =
                    (self.slots(args[0], args[1], args[2].index()?, true)?, self.class_of(args[0])?);
                let zeros = self.zeros(class, args[2].index()?)?;
                self.object(args[0])?.slots.splice(cleared, zeros);
                Datum::Unknown
            }
            StringUnit => {
                let unit = self.units(args[0]).and_then(|units| units.get(args[1].index().ok()?));
                unit.map_or(Datum::Unknown, |&unit| Datum::int(Ty::U16, unit.into()))
            }
            StringFromRail => {
                let slots = self.slots(args[0], args[1], args[2].index()?, false)?;
                let units = self.object(args[0])?.slots[slots]
                    .iter()
                    .map(|it| Some(it.number().ok()? as u16))
                    .collect();
                self.new_text(units)
            }
            StringToRail => truth(false),
            TypeName => {
                let name = &self.program.classes[self.class_of(args[0])?].name;
                self.new_text(Some(name.encode_utf16().collect()))
            }
            // Any hash does for a table, but no other code may see the machine's.
            IdentityHash
                if !self
                    .activity()
                    .frames
                    .iter()
                    .any(|it| it.function.model.is_some_and(Model::is_collection)) =>
            {
                Datum::Unknown
            }
            IdentityHash => {
                let hash = self.object(args[0]).map(|object| Datum::int(Ty::I32, object.hash.into()));
                self.made_up(hash.unwrap_or(Datum::Unknown))
            }
            SameValue if self.may_be_one_object(args[0], args[1]) && !self.compares_characters_next() => {
                Datum::Unknown
            }
            SameValue => truth(self.same_value(args[0], args[1])?),
            CaptureStack => self.new_text(None),
            Constructed | Fence => Datum::Unknown,
            Here => Datum::long(scope.place.into()),
            Export | Import if args[0] == Datum::NULL => Datum::NULL,
            Export => Datum::Remote(args[0].object()?),
            Import => Datum::Object(args[0].object()?),
            PlaceLocalLoad if args[0] == Datum::NULL => Datum::NULL,
            PlaceLocalLoad => {
                *self.place_locals.get(&(scope.place, args[0].object()?)).unwrap_or(&Datum::NULL)
            }
            PlaceLocalStore => {
                self.forbid_in_proof()?;
                self.place_locals.insert((scope.place, args[0].object()?), args[1]);
                Datum::Unknown
            }
            Collector if scope.collector.0 == Datum::NULL => return Err(Stop::Abandoned),
            Collector => self.forbid_in_initialiser().map(|()| scope.collector.0)?,
            CollectorPlace => Datum::long(scope.collector.1.into()),
            ImplicitClock => Datum::Object(scope.implicit_clock.object()?),
            // A run that is abandoned shows nothing, so a new intrinsic needs no case here.
            _ => return Err(Stop::Abandoned),
        })
    }

    fn same_value(&mut self, a: Datum, b: Datum) -> Step<bool> {
        self.spend(1)?;
        let (Datum::Object(one), Datum::Object(other)) = (a, b) else {
            return match (a, b) {
                (Datum::Unknown, _) | (_, Datum::Unknown) => Err(Stop::Abandoned),
                (Datum::Scalar(x), Datum::Scalar(y)) if a.real().is_some() => {
                    Ok(BinaryOp::Eq.fold(x, y) == Some(Const::Bool(true)))
                }
                _ => Ok(a == b),
            };
        };
        let [one, other] = [one, other].map(|id| &self.objects[id as usize]);
        if one.class != other.class || self.program.classes[one.class].kind != ClassKind::Boxed {
            return Ok(a == b);
        }
        let leaves: Vec<_> = one.slots.iter().copied().zip(other.slots.iter().copied()).collect();
        // Boxes in boxes could nest deeper than the stack.
        leaves.into_iter().try_fold(true, |same, (x, y)| match (x, y) {
            _ if self.may_be_one_object(x, y) => Err(Stop::Abandoned),
            (Datum::Object(_), Datum::Object(_)) if x != y => {
                match &self.program.classes[self.class_of(x)?].kind {
                    ClassKind::Boxed => Err(Stop::Abandoned),
                    _ => Ok(false),
                }
            }
            (Datum::Object(_), Datum::Object(_)) => Ok(same),
            _ => Ok(same && self.same_value(x, y)?),
        })
    }
}

/// Of one or two reals. The result has their type.
pub fn on_reals(args: &[Datum], operation: fn(f64, f64) -> f64) -> Datum {
    let Some((x, y)) = args[0].real().zip(args[args.len() - 1].real()) else { return Datum::Unknown };
    let result = operation(x, y);
    Datum::Scalar(if let Datum::Scalar(Const::F32(_)) = args[0] {
        Const::f32(result as f32)
    } else {
        Const::f64(result)
    })
}

/// `count` gets the bits with zeros above them, and their number.
fn on_bits(value: Datum, count: fn(u64, u32) -> u32) -> Datum {
    let Datum::Scalar(Const::Int(ty, bits)) = value else { return Datum::Unknown };
    let width = 8 * ty.bytes();
    Datum::int(ty, count(bits as u64 & u64::MAX >> (64 - width), width).into())
}

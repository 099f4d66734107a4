//! The addresses that a loop steps through. Neighbouring accesses share a stream, and so a register.

use smallvec::SmallVec;
use xten_ir::{ClassId, Local, Operand};

/// Constants beyond these would not fit an instruction's displacement.
const FARTHEST: u64 = 1 << 24;
const LONGEST_STRIDE: u64 = 1 << 20;

/// An integer as a sum of multiples of locals, and a constant. It wraps as the integer does.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Affine {
    terms: SmallVec<[(Local, i64); 4]>,
    constant: i64,
    /// What an iteration adds, unless only the running program knows.
    pub step: Option<i64>,
}

impl Affine {
    pub fn of(operand: Operand, step: Option<i64>) -> Self {
        let terms = operand.as_local().map(|local| (local, 1)).into_iter().collect();
        Affine { terms, constant: operand.as_int().unwrap_or(0), step }
    }

    pub fn times(mut self, factor: i64) -> Self {
        self.terms.iter_mut().for_each(|(_, own)| *own = own.wrapping_mul(factor));
        let step = self.step.map(|step| step.wrapping_mul(factor));
        Affine { constant: self.constant.wrapping_mul(factor), step, ..self }
    }

    pub fn plus(mut self, other: Affine) -> Self {
        for (local, factor) in other.terms {
            match self.terms.binary_search_by_key(&local, |term| term.0) {
                Ok(found) => self.terms[found].1 = self.terms[found].1.wrapping_add(factor),
                Err(place) => self.terms.insert(place, (local, factor)),
            }
        }
        self.terms.retain(|term| term.1 != 0);
        let step = self.step.zip(other.step).map(|(a, b)| a.wrapping_add(b));
        Affine { constant: self.constant.wrapping_add(other.constant), step, ..self }
    }
}

/// Starts at the element `index` of `rail`.
#[derive(Clone, Debug)]
pub struct Stream {
    pub rail: Operand,
    pub class: ClassId,
    pub index: Operand,
    pub element_bytes: i64,
    /// The bytes that it moves in an iteration, if that is a constant.
    pub stride: Option<i64>,
    form: Affine,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Access {
    pub stream: usize,
    /// In bytes, from the stream's element.
    pub offset: i32,
}

impl Stream {
    pub fn new(
        rail: Operand,
        class: ClassId,
        index: Operand,
        form: Affine,
        element_bytes: u32,
    ) -> Option<Self> {
        let element_bytes = i64::from(element_bytes);
        let stride = form.step.map(|step| step.saturating_mul(element_bytes));
        stride.is_none_or(|stride| stride.unsigned_abs() <= LONGEST_STRIDE).then_some(Stream {
            rail,
            class,
            index,
            element_bytes,
            stride,
            form,
        })
    }

    /// The access to a slot of this stream's element, through one of `streams` if it is near enough.
    pub fn join(self, streams: &mut Vec<Stream>, slot_offset: u32) -> Access {
        let near = streams.iter().enumerate().find_map(|(stream, known)| {
            let distance =
                self.form.constant.wrapping_sub(known.form.constant).saturating_mul(self.element_bytes);
            let alike =
                (known.rail, known.class, &known.form.terms) == (self.rail, self.class, &self.form.terms);
            (alike && known.stride == self.stride && distance.unsigned_abs() <= FARTHEST)
                .then_some((stream, distance))
        });
        let (stream, distance) = near.unwrap_or_else(|| {
            streams.push(self);
            (streams.len() - 1, 0)
        });
        Access { stream, offset: distance as i32 + slot_offset as i32 }
    }
}

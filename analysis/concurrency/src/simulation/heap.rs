//! Values and objects, and the copies that `at` makes.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use xten_ir::{
    BinaryOp, ClassId, ClassKind, Const, Copying, FieldId, FuncId, Program, SiteId, StaticId, Ty, Value,
};

use super::machine::{Machine, Results, Step, Stop, truth};
use super::synchronizers::Synchronizer;

pub type ObjectId = u32;

const LONGEST_RAIL_IN_A_HURRY: usize = 50_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Datum {
    Scalar(Const),
    Object(ObjectId),
    Remote(ObjectId),
    /// A number or a truth that the machine cannot compute. It may be stored, but not branched on.
    Unknown,
}

impl Datum {
    pub const NULL: Self = Self::Scalar(Const::Null);

    pub fn int(ty: Ty, value: i64) -> Self {
        Self::Scalar(Const::Int(ty, ty.wrap(value)))
    }

    pub fn long(value: i64) -> Self {
        Self::int(Ty::I64, value)
    }

    pub fn number(self) -> Step<i64> {
        if let Self::Scalar(Const::Int(_, value)) = self { Ok(value) } else { Err(Stop::Abandoned) }
    }

    pub fn index(self) -> Step<usize> {
        self.number()?.try_into().map_err(|_| Stop::Abandoned)
    }

    pub fn real(self) -> Option<f64> {
        match self {
            Self::Scalar(Const::F32(bits)) => Some(f32::from_bits(bits).into()),
            Self::Scalar(Const::F64(bits)) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    pub fn is_true(self) -> Step<bool> {
        if let Self::Scalar(Const::Bool(value)) = self { Ok(value) } else { Err(Stop::Abandoned) }
    }

    pub fn object(self) -> Step<ObjectId> {
        if let Self::Object(id) | Self::Remote(id) = self { Ok(id) } else { Err(Stop::Abandoned) }
    }

    fn is_pointer(self) -> bool {
        matches!(self, Self::Object(_) | Self::Remote(_) | Self::Scalar(Const::Null | Const::String(_)))
    }
}

#[derive(Clone)]
pub struct Object {
    pub class: ClassId,
    /// Its fields, or the slots of its elements.
    pub slots: Vec<Datum>,
    pub length: usize,
    /// Of a string, if they are known.
    pub units: Option<Rc<[u16]>>,
    /// A copy keeps the original's, so that a table of such keys needs no rebuilding.
    pub hash: i32,
    pub synchronizer: Synchronizer,
    /// The static whose initialiser made it, if order is tracked.
    pub initialiser: Option<StaticId>,
    /// The innermost statement of the user's that made it or its original. A proof does not track it.
    pub made_by: Option<SiteId>,
}

impl Machine<'_> {
    fn allocate(&mut self, class: ClassId, slots: Vec<Datum>, length: usize) -> ObjectId {
        let id = self.objects.len() as ObjectId;
        let hash = (id.wrapping_mul(0x9e37_79b9) >> 1) as i32;
        self.objects.push(Object {
            class,
            slots,
            length,
            units: None,
            hash,
            synchronizer: Default::default(),
            initialiser: self.initialiser(),
            made_by: self.order.is_none().then(|| self.user_sites(self.running).next()).flatten(),
        });
        id
    }

    pub fn object(&mut self, datum: Datum) -> Step<&mut Object> {
        Ok(&mut self.objects[datum.object()? as usize])
    }

    /// Whether it is an object, and no string.
    pub fn is_object(&self, datum: Datum) -> bool {
        datum.object().is_ok_and(|id| self.objects[id as usize].class != Program::STRING)
    }

    /// Whether only the runtime knows if the two are one object: strings that may have the same characters, or
    /// closures of the same code.
    pub fn may_be_one_object(&mut self, a: Datum, b: Datum) -> bool {
        match (self.class_of(a), self.class_of(b)) {
            (Ok(Program::STRING), Ok(Program::STRING)) => {
                self.units(a).zip(self.units(b)).is_none_or(|(a, b)| a == b)
            }
            (Ok(one), Ok(other)) => {
                a != b && one == other && self.program.classes[one].kind == ClassKind::Closure
            }
            _ => false,
        }
    }

    /// Whether a test of two strings' identity only saves the library from comparing their characters.
    pub fn compares_characters_next(&mut self) -> bool {
        let function = self.frame().function;
        let is_of_strings = function.owner == self.program.classes[Program::STRING].declared_name;
        !self.is_in_users_code()
            && (is_of_strings || function.model.is_some_and(xten_ir::Model::is_collection))
    }

    pub fn new_text(&mut self, units: Option<Rc<[u16]>>) -> Datum {
        self.steps -= units.as_ref().map_or(0, |units| units.len() as i64 / 16);
        let id = self.allocate(Program::STRING, Vec::new(), 0);
        self.objects[id as usize].units = units;
        Datum::Object(id)
    }

    pub fn units(&self, text: Datum) -> Option<&[u16]> {
        match text {
            Datum::Scalar(Const::String(literal)) => Some(&self.program.strings[literal]),
            Datum::Object(id) => self.objects[id as usize].units.as_deref(),
            _ => None,
        }
    }

    /// A rail for the first parameter of the function.
    pub fn rail_for(&mut self, function: FuncId, elements: Vec<Datum>) -> Step<Datum> {
        let function = &self.program.functions[function];
        let Some(Ty::Ref(class)) = function.params.first().map(|&param| function.locals[param].ty) else {
            return Err(Stop::Abandoned);
        };
        let length = elements.len();
        Ok(Datum::Object(self.allocate(class, elements, length)))
    }

    pub fn class_of(&mut self, datum: Datum) -> Step<ClassId> {
        match datum {
            Datum::Scalar(Const::String(_)) => Ok(Program::STRING),
            _ => Ok(self.object(datum)?.class),
        }
    }

    pub fn element_types(&self, class: ClassId) -> Step<&[Ty]> {
        if let ClassKind::Rail(slots) = &self.program.classes[class].kind {
            Ok(slots)
        } else {
            Err(Stop::Abandoned)
        }
    }

    pub fn field(&mut self, object: Datum, field: FieldId, writes: bool) -> Step<&mut Datum> {
        let fields = &self.program.classes[self.program.fields[field].owner].fields;
        let position = fields.iter().position(|&other| other == field).ok_or(Stop::Abandoned)?;
        if self.program.fields[field].mutable {
            self.access(object.object()?, position..position + 1, writes)?;
        }
        self.object(object)?.slots.get_mut(position).ok_or(Stop::Abandoned)
    }

    /// Accesses the slots of `count` elements from `first` on.
    pub fn slots(&mut self, rail: Datum, first: Datum, count: usize, writes: bool) -> Step<Range<usize>> {
        let slots = self.slot_range(rail, first, count)?;
        self.access(rail.object()?, slots.clone(), writes).map(|()| slots)
    }

    fn slot_range(&mut self, rail: Datum, first: Datum, count: usize) -> Step<Range<usize>> {
        let Object { class, length, .. } = *self.object(rail)?;
        let (width, first) = (self.element_types(class)?.len(), first.index()?);
        if first.saturating_add(count) > length {
            return Err(Stop::Abandoned);
        }
        self.spend(count * width / 8)?;
        Ok(first * width..(first + count) * width)
    }

    pub fn element(&mut self, rail: Datum, index: Datum, slot: u32, writes: bool) -> Step<&mut Datum> {
        let slot = self.slot_range(rail, index, 1)?.start + slot as usize;
        self.access(rail.object()?, slot..slot + 1, writes)?;
        Ok(&mut self.object(rail)?.slots[slot])
    }

    pub fn zeros(&self, class: ClassId, count: usize) -> Step<Vec<Datum>> {
        let zero: Vec<Datum> = self.element_types(class)?.iter().map(|ty| Datum::Scalar(ty.zero())).collect();
        Ok(zero.repeat(count))
    }

    pub fn evaluate(&mut self, value: &Value, ty: Ty) -> Step<Datum> {
        Ok(match *value {
            Value::Use(operand) => self.read(operand),
            Value::Unary(op, operand) => match self.read(operand) {
                Datum::Scalar(constant) => op.fold(constant, ty).map_or(Datum::Unknown, Datum::Scalar),
                _ => Datum::Unknown,
            },
            Value::Binary(op, left, right) => match (self.read(left), self.read(right)) {
                // The runtime copies a string where the machine shares it.
                (a, b)
                    if a.is_pointer()
                        && self.may_be_one_object(a, b)
                        && (self.is_object(a) || !self.compares_characters_next()) =>
                {
                    Datum::Unknown
                }
                (a, b) if a.is_pointer() && b.is_pointer() => truth((a == b) == (op == BinaryOp::Eq)),
                (Datum::Scalar(a), Datum::Scalar(b)) => op.fold(a, b).map_or(Datum::Unknown, Datum::Scalar),
                _ => Datum::Unknown,
            },
            Value::Select { condition, then, otherwise } => match self.read(condition).is_true() {
                Ok(holds) => self.read(if holds { then } else { otherwise }),
                Err(stop) if ty.is_pointer() => return Err(stop),
                Err(_) => Datum::Unknown,
            },
            Value::New(class) => {
                let fields = self.program.classes[class].fields.iter();
                let slots =
                    fields.map(|&field| Datum::Scalar(self.program.fields[field].ty.zero())).collect();
                Datum::Object(self.allocate(class, slots, 0))
            }
            Value::NewRail { class, length } => {
                let length = self.read(length).index()?;
                if self.is_hurried && length > LONGEST_RAIL_IN_A_HURRY {
                    return Err(Stop::Abandoned);
                }
                self.spend(length.saturating_mul(self.element_types(class)?.len().max(1)) / 2)?;
                Datum::Object(self.allocate(class, self.zeros(class, length)?, length))
            }
            Value::Length(operand) => {
                let datum = self.read(operand);
                self.has_counted_arguments |= datum == self.arguments;
                if self.class_of(datum)? == Program::STRING {
                    self.units(datum).map_or(Datum::Unknown, |units| Datum::long(units.len() as i64))
                } else {
                    let length = Datum::long(self.object(datum)?.length as i64);
                    if datum == self.arguments { self.made_up(length) } else { length }
                }
            }
            Value::LoadField { object, field } => {
                let object = self.read(object);
                let (value, owner) = (
                    *self.field(object, field, false)?,
                    &self.program.classes[self.program.fields[field].owner],
                );
                // The runtime numbers clocks in its own way.
                if owner.model == Some(xten_ir::Model::Clock) && !value.is_pointer() {
                    Datum::Unknown
                } else {
                    value
                }
            }
            Value::LoadElement { rail, index, slot, .. } => {
                let (rail, index) = (self.read(rail), self.read(index));
                *self.element(rail, index, slot, false)?
            }
            Value::InstanceOf { object, class } => match self.read(object) {
                Datum::NULL => truth(false),
                object => {
                    let own = self.class_of(object)?;
                    truth(self.program.is_subclass(own, class))
                }
            },
        })
    }

    /// Copies the values as one graph. Gives the calls that must then complete the copies.
    pub fn copy(&mut self, values: &mut [Datum]) -> Step<Vec<(FuncId, Datum)>> {
        let (mut copies, mut completions) = (FxHashMap::default(), Vec::new());
        let mut next = self.objects.len();
        for value in values {
            *value = self.shallow_copy(*value, &mut copies, &mut completions)?;
        }
        while let Some(object) = self.objects.get_mut(next) {
            let mut slots = std::mem::take(&mut object.slots);
            for slot in &mut slots {
                *slot = self.shallow_copy(*slot, &mut copies, &mut completions)?;
            }
            self.objects[next].slots = slots;
            next += 1;
        }
        // The runtime rebuilds a table, and a key's own hash can depend on a field that is not copied.
        let classes = || copies.keys().map(|&id| &self.program.classes[self.objects[id as usize].class]);
        let loses_a_field = |class: &xten_ir::Class| {
            !self.base.sources.is_library(class.span)
                && class.fields.iter().any(|&it| self.program.fields[it].transient)
        };
        if classes().any(loses_a_field)
            && classes().any(|class| matches!(class.copying, Copying::Custom { .. }))
        {
            return Err(Stop::Abandoned);
        }
        Ok(completions)
    }

    /// The innermost objects are completed first.
    pub fn complete(&mut self, completions: Vec<(FuncId, Datum)>) -> Step {
        completions
            .into_iter()
            .try_for_each(|(after, copy)| self.call(after, &[copy], Results::Assigned(&[])))
    }

    fn shallow_copy(
        &mut self,
        value: Datum,
        copies: &mut FxHashMap<ObjectId, Datum>,
        completions: &mut Vec<(FuncId, Datum)>,
    ) -> Step<Datum> {
        let Datum::Object(id) = value else { return Ok(value) };
        let Object { class, length, hash, made_by, .. } = self.objects[id as usize];
        let declared = &self.program.classes[class];
        if matches!(declared.kind, ClassKind::String | ClassKind::Variable) {
            return Ok(value);
        }
        if let Some(&copy) = copies.get(&id) {
            return Ok(copy);
        }
        let mut slots = self.objects[id as usize].slots.clone();
        self.spend(1 + slots.len() / 2)?;
        self.has_counted_arguments |= value == self.arguments;
        if value == self.arguments || (declared.synchronizer && declared.model != Some(xten_ir::Model::Clock))
        {
            self.forbid_in_proof()?;
        }
        self.access(id, 0..slots.len(), false)?;
        let after = match declared.copying {
            Copying::Fields { after } => {
                let fields = declared.fields.iter().map(|&field| &self.program.fields[field]);
                for (slot, field) in slots.iter_mut().zip(fields).filter(|(_, field)| field.transient) {
                    *slot = Datum::Scalar(field.ty.zero());
                }
                after
            }
            Copying::Custom { .. } if self.base.custom_copying(class).is_none() => {
                self.forbid_in_proof().map(|()| None)?
            }
            Copying::Custom { .. } | Copying::Refused => return Err(Stop::Abandoned),
        };
        let copy = Datum::Object(self.allocate(class, slots, length));
        let object = self.object(copy)?;
        (object.hash, object.made_by) = (hash, made_by);
        completions.extend(after.map(|after| (after, copy)));
        copies.insert(id, copy);
        Ok(copy)
    }
}

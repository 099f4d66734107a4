//! Intrinsics and services. The table of effects gives their accesses; only their results are special.

use xten_ir::effects::{Ambient, End, Nature, Part};
use xten_ir::{Access, Area, Callee, ClassKind, Intrinsic, Operand, Stmt, Ty};

use super::{Tracer, sort_of};
use crate::races::term::{Function, Location, Op, Slot, Sort, TermId, Terms};
use crate::races::trace::{Agent, UnknownKind};
use crate::semantics::inputs::Input;

impl<'a> Tracer<'a> {
    /// Gives the result, if it is known.
    pub(super) fn built_in(
        &mut self,
        stmt: &Stmt,
        callee: &Callee,
        operands: &[Operand],
        result: Option<Ty>,
    ) -> Option<TermId> {
        let row = callee.effects()?;
        let mut accesses = stmt.accesses(self.activation.function);
        let mut value = None;
        if !row.throws.is_empty() {
            self.note_fallible();
        }
        for &(from, to) in row.flows {
            let moved = [from, to]
                .map(|end| if let End::Memory(part) = end { Some(part.at(operands)) } else { None });
            let is_followed = match (from, to) {
                (
                    End::Memory(source @ Part::Elements { .. }),
                    End::Memory(destination @ Part::Elements { .. }),
                ) => {
                    self.copy_elements(stmt, source.at(operands), destination.at(operands));
                    true
                }
                (End::Memory(Part::PlaceLocal(key)), End::Result) => {
                    let location = self.place_local(operands[key]);
                    value = result.map(|ty| self.read(location, ty));
                    true
                }
                (End::Arg(stored), End::Memory(Part::PlaceLocal(key))) => {
                    let (location, stored) =
                        (self.place_local(operands[key]), self.operand(operands[stored]));
                    self.write(location, stored);
                    true
                }
                (End::Arg(given), End::Result) => {
                    value = Some(self.operand(operands[given]));
                    true
                }
                (End::Ambient(ambient), End::Result) => {
                    value = self.ambient(ambient, stmt);
                    true
                }
                _ => false,
            };
            accesses.retain(|access| !is_followed || !moved.contains(&Some((access.holder, access.area))));
        }
        accesses.into_iter().for_each(|access| self.touch(access));
        value.or_else(|| self.result_of(callee, row.nature, operands, result?))
    }

    fn place_local(&mut self, key: Operand) -> Location {
        Location { object: self.operand(key), slot: Slot::PlaceLocal, index: self.context.place }
    }

    fn ambient(&mut self, ambient: Ambient, stmt: &Stmt) -> Option<TermId> {
        match ambient {
            Ambient::Collector => self.context.collector.map(|(collector, _)| collector),
            Ambient::ImplicitClock => self.context.implicit_clock,
            Ambient::Serialized => {
                self.note_deserialization(stmt);
                None
            }
        }
    }

    fn copy_elements(&mut self, stmt: &Stmt, source: (Operand, Area), destination: (Operand, Area)) {
        let (Area::Elements { start: from, count }, Area::Elements { start: to, .. }) =
            (source.1, destination.1)
        else {
            return;
        };
        if self.reads_wide(stmt) {
            self.widen_writes(stmt);
        }
        let [rail, from, other, to, count] =
            [source.0, from, destination.0, to, count].map(|it| self.operand(it));
        self.move_elements(self.slots_of(source.0), Some([rail, from]), Some([other, to]), count);
    }

    /// Records an access whose values are not followed. What it writes is unknown.
    pub(super) fn touch(&mut self, Access { holder, area, writes }: Access) {
        let (object, slots) = (self.operand(holder), self.slots_of(holder));
        match area {
            Area::Elements { start, count } => {
                let (range, count) = (Some([object, self.operand(start)]), self.operand(count));
                let (from, to) = if writes { (None, range) } else { (range, None) };
                self.move_elements(slots, from, to, count);
            }
            Area::AnyElements | Area::Element { .. } => {
                for (slot, &ty) in (0..).zip(slots) {
                    let index = self.unknown(Sort::Number, UnknownKind::Lost);
                    self.touch_location(Location { object, slot: Slot::Element(slot), index }, ty, writes);
                }
            }
            Area::Field(field) => {
                let ty = self.base.program.fields[field].ty;
                self.touch_location(Location::part(object, Slot::Field(field)), ty, writes)
            }
            Area::Graph => self.read_whole(object, self.base.points_to(self.activation.instance, holder)),
            Area::Stream => {
                self.record_access(Location::part(object, Slot::Stream), writes, Agent::Statement)
            }
            // The runtime makes each access to these atomic.
            Area::AtomicValue | Area::PlaceLocal => {}
        }
    }

    fn touch_location(&mut self, location: Location, ty: Ty, writes: bool) {
        self.record_access(location, writes, Agent::UnseenCode);
        if writes && !ty.is_pointer() {
            let value = self.unknown_of(ty);
            self.store(location, value);
        }
    }

    pub(super) fn slots_of(&self, rail: Operand) -> &'a [Ty] {
        let (Ty::Ref(class) | Ty::Remote(class)) = self.activation.function.type_of(rail) else { return &[] };
        if let ClassKind::Rail(slots) = &self.base.program.classes[class].kind { slots } else { &[] }
    }

    fn result_of(&mut self, callee: &Callee, nature: Nature, operands: &[Operand], ty: Ty) -> Option<TermId> {
        let args: Vec<_> = operands.iter().map(|&operand| self.operand(operand)).collect();
        match (callee, nature) {
            (_, Nature::ShortCut) => Some(Terms::ZERO),
            (Callee::Service { name, .. }, Nature::MachineSize) => {
                let size = self.apply(name, &[], Function::Machine);
                self.trace.inputs.insert(size, Input::of_service(name));
                Some(size)
            }
            (Callee::Intrinsic(Intrinsic::Here), _) => {
                self.tally.unpredictable += 1;
                Some(self.context.place)
            }
            (Callee::Intrinsic(Intrinsic::CollectorPlace), _) => {
                self.context.collector.map(|(_, place)| place)
            }
            (Callee::Intrinsic(Intrinsic::StringFromRail), _) => Some(Terms::TEXT),
            (Callee::Intrinsic(Intrinsic::IdentityHash), _) => {
                self.tally.unpredictable += 1;
                None
            }
            (Callee::Intrinsic(Intrinsic::SameValue), _) => {
                let is_object = |value| {
                    let class = self.exact_class(value).map(|class| &self.base.program.classes[class]);
                    value == Terms::NULL || class.is_some_and(|class| class.kind == ClassKind::Object)
                };
                (is_object(args[0]) || is_object(args[1]))
                    .then(|| self.trace.terms.binary(Op::Same, args[0], args[1]))
            }
            (Callee::Intrinsic(intrinsic), Nature::Pure) => {
                let is_number = |&arg: &TermId| self.trace.terms[arg].sort == Sort::Number;
                (sort_of(ty) == Sort::Number && args.iter().all(is_number))
                    .then(|| self.apply(&format!("{}.{:?}", intrinsic.name(), ty), &args, Function::Other))
            }
            _ => {
                self.tally.unpredictable += u32::from(nature == Nature::External);
                None
            }
        }
    }
}

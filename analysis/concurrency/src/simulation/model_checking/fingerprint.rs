//! A hash of all that the rest of a run depends on. It leaves out garbage, and the order in which things were made.

use std::hash::{DefaultHasher, Hash, Hasher};

use rustc_hash::FxHashMap;

use crate::simulation::control::{Control, Exit};
use crate::simulation::heap::{Datum, ObjectId};
use crate::simulation::machine::{ActivityId, Finish, Frame, Machine, ROOT_FINISH, Results, Scope, Step};
use crate::simulation::order::{Channel, Order};
use crate::simulation::synchronizers::Wait;

/// How many bytes can be gathered and hashed in the time of a step.
const BYTES_PER_STEP: usize = 64;

/// And how many vector clocks can be asked for an epoch.
const COMPARISONS_PER_STEP: usize = 32;

/// Collects what is hashed, as the hasher is slow on small pieces.
#[derive(Default)]
struct Bytes(Vec<u8>);

impl Hasher for Bytes {
    fn write(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(bytes);
    }

    fn finish(&self) -> u64 {
        let mut hasher = DefaultHasher::new();
        hasher.write(&self.0);
        hasher.finish()
    }
}

/// Objects and `finish`es are numbered as the walk meets them.
struct Walk<'w, 'p> {
    machine: &'w Machine<'p>,
    bytes: Bytes,
    activities: Vec<ActivityId>,
    objects: Vec<ObjectId>,
    numbers: Vec<Option<u32>>,
    finishes: Vec<usize>,
}

pub fn fingerprint(machine: &mut Machine) -> Step<u64> {
    let mut activities = machine.live.clone();
    activities.sort_by_key(|&id| machine.activities[id].lineage);
    let numbers = vec![None; machine.objects.len()];
    let mut walk = Walk {
        machine,
        bytes: Bytes::default(),
        activities,
        objects: Vec::new(),
        numbers,
        finishes: Vec::new(),
    };
    walk.roots();
    let mut next = 0;
    while let Some(&object) = walk.objects.get(next) {
        walk.object(object);
        next += 1;
    }
    let comparisons = walk.machine.order.as_ref().map_or(0, |order| walk.accesses(order));
    let bytes = walk.bytes;
    machine.spend(bytes.0.len() / BYTES_PER_STEP + comparisons / COMPARISONS_PER_STEP)?;
    Ok(bytes.finish())
}

/// The IR does not move while it is run.
fn address<T: ?Sized>(code: &T) -> (usize, usize) {
    (std::ptr::from_ref(code).addr(), size_of_val(code))
}

impl Walk<'_, '_> {
    fn add(&mut self, value: impl Hash) {
        value.hash(&mut self.bytes);
    }

    fn roots(&mut self) {
        let machine = self.machine;
        self.datum(machine.arguments);
        self.finish(ROOT_FINISH);
        self.add(&machine.clocks);
        for place in &machine.places {
            self.add((place.holder.map(|it| self.position(it)), place.holds));
        }
        let mut statics: Vec<_> = machine.statics.iter().collect();
        statics.sort_unstable_by_key(|&(key, _)| key);
        self.add(statics.len());
        for (key, values) in statics {
            self.add(key);
            self.data(values.as_deref().unwrap_or_default());
        }
        self.add(self.activities.len());
        for id in self.activities.clone() {
            self.activity(id);
        }
    }

    /// `None` if it has ended.
    fn position(&self, activity: ActivityId) -> Option<usize> {
        self.activities.iter().position(|&other| other == activity)
    }

    fn activity(&mut self, id: ActivityId) {
        let activity = &self.machine.activities[id];
        self.add((&activity.clocks, activity.has_turn, activity.counted_by.is_some(), activity.frames.len()));
        self.scope(activity.scope);
        activity.counted_by.into_iter().for_each(|finish| self.finish(finish));
        self.add((activity.wait.as_ref().map(std::mem::discriminant), self.machine.can_run(id)));
        match activity.wait {
            Some(Wait::Lock { lock, holds } | Wait::Notification { lock, holds, .. }) => {
                self.datum(Datum::Object(lock));
                self.add(holds);
            }
            Some(Wait::Latch(object) | Wait::TimedLatch(object) | Wait::Turn { object, .. }) => {
                self.datum(Datum::Object(object))
            }
            Some(Wait::Phase(clock)) => self.add(clock),
            Some(Wait::Children(finish)) => self.finish(finish),
            Some(Wait::Place { tested_at }) => {
                self.add(tested_at == Some(self.machine.places[activity.scope.place as usize].changes))
            }
            Some(Wait::Static(id)) => self.add(id),
            Some(Wait::EndOfProcess) | None => {}
        }
        activity.frames.iter().for_each(|frame| self.frame(frame));
    }

    fn scope(&mut self, Scope { place, finish, implicit_clock, collector }: Scope) {
        self.add((place, collector.1));
        self.finish(finish);
        self.data(&[implicit_clock, collector.0]);
    }

    fn finish(&mut self, id: usize) {
        let seen = self.finishes.iter().position(|&other| other == id);
        self.add(seen);
        if seen.is_none() {
            self.finishes.push(id);
            let Finish { place, unfinished, thrown } = &self.machine.finishes[id];
            self.add((place, unfinished));
            self.data(thrown);
        }
    }

    fn frame(&mut self, Frame { function, locals, controls, site: _, results }: &Frame) {
        self.add((address(*function), std::mem::discriminant(results), controls.len()));
        match *results {
            Results::Assigned(locals) | Results::Initialise(_, locals) => self.add(address(locals)),
            Results::Thrown => {}
        }
        self.data(locals);
        controls.iter().for_each(|control| self.control(control));
    }

    fn control(&mut self, control: &Control) {
        self.add(std::mem::discriminant(control));
        match *control {
            Control::Sequence(code)
            | Control::Loop(_, code)
            | Control::Try(_, code)
            | Control::Finally(code) => self.add(address(code)),
            Control::Block(label) => self.add(label),
            Control::For(counted, last) => self.add((address(counted), last)),
            Control::Cleanup(ref exit) => self.exit(exit),
            Control::Finish { stmt, clock, outer } => {
                self.add(address(stmt));
                self.data(clock.as_slice());
                self.scope(outer);
            }
            Control::Join(finish, ref exit) => {
                self.finish(finish);
                self.exit(exit);
            }
            Control::At { at, origin } => self.add((address(at), origin)),
            Control::Atomic => {}
            Control::Test { test, condition: _, body } => self.add((address(test), address(body))),
        }
    }

    fn exit(&mut self, exit: &Exit) {
        self.add(std::mem::discriminant(exit));
        match *exit {
            Exit::Normal => {}
            Exit::Break(label) | Exit::Continue(label) => self.add(label),
            Exit::Return(ref values) => self.data(values),
            Exit::Throw(exception) => self.datum(exception),
        }
    }

    fn data(&mut self, data: &[Datum]) {
        self.add(data.len() as u32);
        data.iter().for_each(|&datum| self.datum(datum));
    }

    fn datum(&mut self, datum: Datum) {
        match datum {
            Datum::Unknown => self.add(0_u8),
            Datum::Scalar(constant) => self.add((1_u8, constant)),
            Datum::Object(id) | Datum::Remote(id) => {
                let number = *self.numbers[id as usize].get_or_insert_with(|| {
                    self.objects.push(id);
                    self.objects.len() as u32
                });
                self.add((2 + u8::from(datum == Datum::Remote(id)), number));
            }
        }
    }

    fn object(&mut self, id: ObjectId) {
        let object = &self.machine.objects[id as usize];
        let state = object.synchronizer;
        self.add((object.class, object.length as u32, &object.units, object.initialiser));
        self.add((state.holder.map(|it| self.position(it)), state.holds, state.is_open));
        self.data(&object.slots);
    }

    /// The accesses that no event follows, each with the activities and channels that it happens before.
    /// Gives the number of comparisons that this took.
    fn accesses(&mut self, order: &Order) -> usize {
        let of_objects = self.objects.iter().flat_map(|&id| [Channel::Object(id), Channel::Notification(id)]);
        let of_places = (0..self.machine.places.len() as u32).map(Channel::Place);
        let of_clocks = self.machine.clocks.iter().enumerate().flat_map(|(id, clock)| {
            (clock.phase - 1..=clock.phase + 1).map(move |phase| Channel::Phase(id, phase))
        });
        let channels = of_objects
            .chain(of_places)
            .chain(of_clocks)
            .chain(self.finishes.iter().copied().map(Channel::Finish));
        let pasts = self.activities.iter().map(|&id| Some(&order.pasts[id]));
        let pasts = pasts.chain(channels.map(|channel| order.channels.get(&channel))).enumerate();
        let pasts: Vec<_> = pasts.filter_map(|(number, past)| Some((number as u32, past?))).collect();

        let (mut followers, mut open) = (FxHashMap::default(), Vec::new());
        for (&(object, slot), location) in &order.locations {
            let Some(number) = self.numbers[object as usize] else { continue };
            if self.machine.objects[object as usize].initialiser.is_some() {
                open.push((
                    number,
                    slot,
                    None,
                    vec![location.must_not_change.into(), location.write.1.min(1)],
                ));
            }
            let reads = location.reads.iter().map(|&read| (false, read));
            for (writes, epoch) in reads.chain([(true, location.write)]).filter(|it| !order.is_settled(it.1))
            {
                let after = followers.entry(epoch).or_insert_with(|| {
                    pasts.iter().filter(|it| it.1.has(epoch)).map(|it| it.0).collect::<Vec<_>>()
                });
                open.push((number, slot, Some(writes), after.clone()));
            }
        }
        open.sort_unstable();
        open.dedup();
        self.add(open);
        followers.len() * pasts.len()
    }
}

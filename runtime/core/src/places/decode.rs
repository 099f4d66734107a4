//! Makes objects from the bytes that [`encode`](super::encode) writes. It trusts no length or index in them.

use std::cell::{Cell, RefCell};

use xten_abi::{ClassDescriptor, ClassKind, Copying, Hook, SlotKind, string};

use super::cycles::Cycles;
use super::encode::{Cursor, Message, Tracked, tag};
use super::handles::Handles;
use super::streams::{self, Stream};
use crate::cache::write_home;
use crate::heap::{self, ObjectList};
use crate::object::{self, Object};
use crate::program::{self, program};
use crate::scheduler::Fiber;
use crate::text::{self, Text};

pub struct Decoder {
    bytes: Vec<u8>,
    position: Cell<usize>,
    objects: Tracked<ObjectList>,
    handles: Handles,
    cycles: RefCell<Cycles>,
    /// Keeps alive all that has been [postponed](Decoder::postpone).
    tasks: Tracked<ObjectList>,
    /// The tasks that have yet to run, each with the number of objects that came before it.
    waiting: RefCell<Vec<(usize, Object)>>,
    /// The `Deserializer` that custom serialization is given.
    deserializer: Cell<Option<Object>>,
    /// With both, compiled code may have reached an object that is not whole yet, and cached it.
    has_called_out: Cell<bool>,
    has_shared: Cell<bool>,
}

enum Failure {
    Malformed(&'static str),
    /// By an object's own code.
    Thrown(Object),
}

impl Failure {
    fn into_exception(self, fiber: &Fiber) -> Object {
        match self {
            Failure::Thrown(exception) => exception,
            Failure::Malformed(reason) => {
                let cause = program::exception(
                    fiber,
                    Hook::IllegalOperation,
                    &format!("cannot deserialize: {reason}"),
                );
                program::exception_of(fiber, Hook::SerializationFailed, cause)
            }
        }
    }
}

const ENDS_EARLY: Failure = Failure::Malformed("the data ends too early");

pub fn message(fiber: &Fiber, message: Message) -> Result<Option<Object>, Object> {
    let decoder = Decoder::new(message, None);
    let root = decoder.graph(fiber);
    decoder.deserializer.get().into_iter().for_each(streams::detach);
    root.map_err(|failure| failure.into_exception(fiber))
}

impl Decoder {
    pub fn new(Message { bytes, handles }: Message, deserializer: Option<Object>) -> Self {
        let [objects, tasks] = [(); 2].map(|()| Tracked::new(ObjectList::default()));
        let (position, cycles, waiting, has_called_out, has_shared) = Default::default();
        Self {
            bytes,
            position,
            objects,
            handles,
            cycles,
            tasks,
            waiting,
            deserializer: deserializer.into(),
            has_called_out,
            has_shared,
        }
    }

    pub fn roots(&self) -> [Option<Object>; 3] {
        [self.objects.peek(ObjectList::storage), self.tasks.peek(ObjectList::storage), self.handles.storage()]
    }

    /// False if all that the innermost object has read so far is whole. Otherwise the task will be treated
    /// like a fresh copy, which runs its `@TransientInitExpr`, once that is so.
    pub fn postpone(&self, fiber: &Fiber, task: Object) -> bool {
        let is_early = self.cycles.borrow().has_open_child();
        if is_early {
            self.tasks.with(|tasks| tasks.push(fiber, task));
            self.waiting.borrow_mut().push((self.objects.with(|objects| objects.len()), task));
        }
        is_early
    }

    fn restore_transients(&self, fiber: &Fiber, object: Object) -> Result<(), Failure> {
        let Some(after) = object.class().read_or_after else { return Ok(()) };
        self.has_called_out.set(true);
        fiber.call(after, Some(object), &mut None).map_err(Failure::Thrown)
    }

    /// The innermost object is filled in.
    fn leave(&self, fiber: &Fiber) -> Result<(), Failure> {
        let Some(first_whole) = self.cycles.borrow_mut().leave() else { return Ok(()) };
        let mut waiting = self.waiting.borrow_mut();
        let earlier = waiting.partition_point(|&(objects_before, _)| objects_before <= first_whole);
        let due: Vec<_> = waiting.drain(earlier..).collect();
        drop(waiting);
        due.into_iter().try_for_each(|(_, task)| self.restore_transients(fiber, task))
    }

    pub fn read(&self, fiber: &Fiber) -> Result<Option<Object>, Object> {
        self.graph(fiber).map_err(|failure| failure.into_exception(fiber))
    }

    fn graph(&self, fiber: &Fiber) -> Result<Option<Object>, Failure> {
        let (root, slots) = self.reference(fiber)?;
        let Some(mut cursor) = slots else { return Ok(root) };
        let mut outer = Vec::new();
        loop {
            let Some((address, kind)) = cursor.next() else {
                self.restore_transients(fiber, cursor.object)?;
                if cursor.object.class().kind != ClassKind::Record {
                    self.leave(fiber)?;
                }
                let Some(parent) = outer.pop() else { return Ok(root) };
                cursor = parent;
                continue;
            };
            if let SlotKind::Ref | SlotKind::Remote = kind {
                let (object, slots) = self.reference(fiber)?;
                // SAFETY: the cursor gives a slot of this kind.
                unsafe { write_home(fiber, address, &object.map_or(0, Object::address).to_ne_bytes()) };
                if let Some(inner) = slots {
                    outer.push(std::mem::replace(&mut cursor, inner));
                }
            } else {
                // SAFETY: as above.
                unsafe { write_home(fiber, address, self.raw(kind.bytes())?) };
            }
            if self.has_called_out.get() && self.has_shared.get() {
                crate::cache::home_changed(fiber, address as usize);
            }
        }
    }

    /// Reads a reference, and gives the slots that are to follow it.
    fn reference(&self, fiber: &Fiber) -> Result<(Option<Object>, Option<Cursor>), Failure> {
        let known = match self.number()? {
            tag::NULL => return Ok((None, None)),
            tag::SEEN => {
                self.has_shared.set(true);
                let index = self.number()? as usize;
                self.cycles.borrow_mut().refer(index);
                self.objects.with(|objects| (index < objects.len()).then(|| objects.get(index)))
            }
            tag::HANDLE => self.handles.object(fiber, self.number()?),
            tag::END => return Err(Failure::Malformed("an object reads more values than it wrote")),
            class => {
                let class = program().classes.get((class - tag::FIRST_CLASS) as usize);
                // SAFETY: the table holds descriptors.
                let class = class.and_then(|class| unsafe { class.as_ref() });
                let class = class.filter(|class| class.copying != Copying::Refused);
                return self.new_object(fiber, class.ok_or(Failure::Malformed("it names an unknown class"))?);
            }
        };
        Ok((Some(known.ok_or(Failure::Malformed("it refers to an unknown object"))?), None))
    }

    fn new_object(
        &self,
        fiber: &Fiber,
        class: &'static ClassDescriptor,
    ) -> Result<(Option<Object>, Option<Cursor>), Failure> {
        let object = if !object::has_elements(class) {
            heap::new_object(fiber, class)
        } else if class.kind == ClassKind::String {
            let string = self.new_string(fiber)?;
            self.objects.with(|objects| objects.push(fiber, string));
            return Ok((Some(string), None));
        } else if class.pointer_slots == 0 {
            let length = self.number()? as usize;
            let elements = self.raw(length.checked_mul(class.bytes as usize).ok_or(ENDS_EARLY)?)?;
            let rail = heap::new_rail(fiber, class, length);
            // SAFETY: the rail has room for them.
            unsafe { write_home(fiber, rail.element(0), elements) };
            self.objects.with(|objects| objects.push(fiber, rail));
            return Ok((Some(rail), None));
        } else {
            // Each element takes at least a byte.
            let length = Some(self.number()? as usize).filter(|&length| length <= self.rest().len());
            heap::new_rail(fiber, class, length.ok_or(ENDS_EARLY)?)
        };
        if class.kind != ClassKind::Record {
            self.cycles.borrow_mut().enter(self.objects.with(|objects| objects.len()));
            self.objects.with(|objects| objects.push(fiber, object));
        }
        let (Copying::Custom, Some(read)) = (class.copying, class.read_or_after) else {
            return Ok((Some(object), Some(Cursor::new(object))));
        };
        let mut deserializer = Some(self.deserializer(fiber).map_err(Failure::Thrown)?);
        self.has_called_out.set(true);
        fiber.call(read, Some(object), &mut deserializer).map_err(Failure::Thrown)?;
        match self.number()? {
            tag::END => self.leave(fiber).map(|()| (Some(object), None)),
            _ => Err(Failure::Malformed("an object reads fewer values than it wrote")),
        }
    }

    fn new_string(&self, fiber: &Fiber) -> Result<Object, Failure> {
        let size = u32::try_from(self.number()?).map_err(|_| ENDS_EARLY)?.rotate_right(1);
        let bytes = self.raw(string::bytes(size))?;
        if size & string::WIDE == 0 {
            return Ok(text::joined(fiber, [Text::Narrow(bytes)]));
        }
        let units = Vec::from_iter(bytes.as_chunks().0.iter().copied().map(u16::from_ne_bytes));
        Ok(text::joined(fiber, [Text::Wide(&units)]))
    }

    fn deserializer(&self, fiber: &Fiber) -> Result<Object, Object> {
        if let Some(deserializer) = self.deserializer.get() {
            return Ok(deserializer);
        }
        let deserializer = program::make(fiber, Hook::NewDeserializer, None)?;
        streams::lend(deserializer, Stream::Reading(self));
        self.deserializer.set(Some(deserializer));
        Ok(deserializer)
    }

    fn rest(&self) -> &[u8] {
        &self.bytes[self.position.get()..]
    }

    fn raw(&self, count: usize) -> Result<&[u8], Failure> {
        let bytes = self.rest().get(..count).ok_or(ENDS_EARLY)?;
        self.position.set(self.position.get() + count);
        Ok(bytes)
    }

    fn number(&self) -> Result<u64, Failure> {
        let mut number = 0;
        for shift in (0..64).step_by(7) {
            let byte = self.raw(1)?[0];
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok(number);
            }
        }
        Err(Failure::Malformed("a number is too long"))
    }
}

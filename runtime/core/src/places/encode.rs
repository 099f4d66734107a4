//! Turns graphs of objects into bytes.
//!
//! A reference is a number: one of the [`tag`]s, or a class's index above them. A new object's contents
//! follow it at once, depth first: a rail's length and elements, or the slots that are not transient, or
//! the graphs that its own code writes and an `END`. Numbers are LEB128, and other values are as in memory.
//! A string's length is doubled, and odd if the string is wide.

use std::cell::RefCell;

use rustc_hash::FxHashMap;
use xten_abi::layout::ELEMENTS;
use xten_abi::{ClassDescriptor, ClassKind, Copying, Hook, Slot, SlotKind};

use super::handles::Handles;
use super::streams::{self, Stream};
use crate::cache::HomeReader;
use crate::heap::ObjectList;
use crate::object::{self, Object, Outcome};
use crate::scheduler::Fiber;
use crate::{program, sanitizer};

pub mod tag {
    pub const NULL: u64 = 0;
    /// The number of an earlier object follows.
    pub const SEEN: u64 = 1;
    /// The number of a [handle](super::Handles) follows.
    pub const HANDLE: u64 = 2;
    pub const END: u64 = 3;
    pub const FIRST_CLASS: u64 = 4;
}

pub struct Message {
    pub bytes: Vec<u8>,
    pub handles: Handles,
}

/// The slots of an object that are still to be copied. Graphs can be too deep to recurse over.
///
/// Numbers come before references, so that a hash table which refers back to the object can hash on them.
pub struct Cursor {
    pub object: Object,
    numbers: &'static [Slot],
    references: &'static [Slot],
    /// Of the object, or of the current element.
    base: usize,
    elements: usize,
    /// The size of the object, or of each element.
    bytes: usize,
    next: usize,
}

impl Cursor {
    pub fn new(object: Object) -> Self {
        let class = object.class();
        Self::of_class(object, class, if object::has_elements(class) { object.length() } else { 1 })
    }

    fn of_class(object: Object, class: &'static ClassDescriptor, elements: usize) -> Self {
        let base = object.address() + if object::has_elements(class) { ELEMENTS as usize } else { 0 };
        let (references, numbers) = class.slots.split_at(class.pointer_slots as usize);
        Self { object, numbers, references, base, elements, bytes: class.bytes as usize, next: 0 }
    }
}

impl Iterator for Cursor {
    type Item = (*mut u8, SlotKind);

    fn next(&mut self) -> Option<Self::Item> {
        while self.elements > 0 {
            let slot =
                self.numbers.get(self.next).or_else(|| self.references.get(self.next - self.numbers.len()));
            let Some(slot) = slot else {
                (self.elements, self.next) = (self.elements - 1, 0);
                self.base += self.bytes;
                continue;
            };
            self.next += 1;
            if !slot.transient {
                return Some(((self.base + slot.offset as usize) as *mut u8, slot.kind));
            }
        }
        None
    }
}

/// Custom serialization comes back to it, so no borrow is held over a call of compiled code.
pub struct Encoder {
    bytes: RefCell<Vec<u8>>,
    numbers: RefCell<FxHashMap<Object, u64>>,
    /// Keeps the numbered objects alive, so that no other object takes an address in `numbers`.
    objects: Tracked<ObjectList>,
    handles: Tracked<Handles>,
    /// The `Serializer` that custom serialization is given.
    serializer: std::cell::Cell<Option<Object>>,
    homes: HomeReader,
}

/// A cell that the collector may read while an allocation holds it borrowed.
pub struct Tracked<T>(RefCell<T>);

impl<T> Tracked<T> {
    pub fn new(value: T) -> Self {
        Self(RefCell::new(value))
    }

    pub fn with<R>(&self, action: impl FnOnce(&mut T) -> R) -> R {
        action(&mut self.0.borrow_mut())
    }

    /// For the collector, while every thread is stopped.
    pub fn peek<R>(&self, action: impl FnOnce(&T) -> R) -> R {
        // SAFETY: a stopped borrower is inside an allocation, where the value is whole.
        action(unsafe { &*self.0.as_ptr() })
    }

    pub fn into_inner(self) -> T {
        self.0.into_inner()
    }
}

/// Encodes a graph for another place.
pub fn message(fiber: &Fiber, root: Object) -> Result<Message, Object> {
    let encoder = Encoder::new(Handles::Attached(ObjectList::default()), None);
    let outcome = encoder.write(fiber, Some(root));
    encoder.serializer.get().into_iter().for_each(streams::detach);
    outcome.map(|()| Message { bytes: encoder.bytes.into_inner(), handles: encoder.handles.into_inner() })
}

impl Encoder {
    pub fn new(handles: Handles, serializer: Option<Object>) -> Self {
        Self {
            bytes: RefCell::default(),
            numbers: RefCell::default(),
            objects: Tracked::new(ObjectList::default()),
            handles: Tracked::new(handles),
            serializer: serializer.into(),
            homes: HomeReader::default(),
        }
    }

    pub fn bytes(&self) -> std::cell::Ref<'_, Vec<u8>> {
        self.bytes.borrow()
    }

    /// An object that is reached again from now on is written again, as a new one.
    pub fn forget_written(&self) {
        self.numbers.borrow_mut().clear();
    }

    pub fn roots(&self) -> [Option<Object>; 2] {
        [self.objects.peek(ObjectList::storage), self.handles.peek(Handles::storage)]
    }

    pub fn write(&self, fiber: &Fiber, root: Option<Object>) -> Outcome {
        let Some(mut cursor) = self.reference(fiber, root)? else { return Ok(()) };
        let mut outer = Vec::new();
        loop {
            let Some((address, kind)) = cursor.next() else {
                let Some(parent) = outer.pop() else { return Ok(()) };
                cursor = parent;
                continue;
            };
            let (slot, end) = (address.addr()..address.addr() + kind.bytes(), cursor.base + cursor.bytes);
            let as_pointer = |bytes: &[u8]| {
                // SAFETY: the slot is aligned, and holds a reference.
                unsafe { *bytes.as_ptr().cast::<Option<Object>>() }
            };
            // SAFETY: the cursor gives a slot of its object.
            let pointer = || unsafe { self.homes.variable(fiber, slot.clone(), end, as_pointer) };
            match kind {
                SlotKind::Ref => {
                    if let Some(inner) = self.reference(fiber, pointer())? {
                        outer.push(std::mem::replace(&mut cursor, inner));
                    }
                }
                SlotKind::Remote => self.handle(fiber, pointer()),
                // SAFETY: as above.
                _ => unsafe { self.homes.variable(fiber, slot, end, |bytes| self.raw(bytes)) },
            }
        }
    }

    /// Writes a reference, and gives the slots that are to follow it.
    fn reference(&self, fiber: &Fiber, object: Option<Object>) -> Result<Option<Cursor>, Object> {
        let Some(object) = object else {
            self.number(tag::NULL);
            return Ok(None);
        };
        let (class, length, size) = self.homes.header(fiber, object, |header| match header.class() {
            class if class.kind == ClassKind::String => {
                (class, header.length(), header.string_size().rotate_left(1).into())
            }
            class if object::has_elements(class) => (class, header.length(), header.length() as u64),
            class => (class, 1, 0),
        });
        // What follows may collect, or run compiled code.
        self.homes.forget();
        if class.kind == ClassKind::Variable {
            self.handle(fiber, Some(object));
            return Ok(None);
        }
        if class.copying == Copying::Refused {
            return Err(program::exception(fiber, Hook::NotSerializable, &object::class_name(class)));
        }
        // Nothing refers to a record, so the many that hold only numbers need no table.
        if class.kind != ClassKind::Record {
            let next = self.objects.with(|objects| objects.len() as u64);
            let number = *self.numbers.borrow_mut().entry(object).or_insert(next);
            if number != next {
                self.number(tag::SEEN);
                self.number(number);
                return Ok(None);
            }
            self.objects.with(|objects| objects.push(fiber, object));
        }
        self.number(tag::FIRST_CLASS + class.index);
        if class.copying == Copying::Fields {
            sanitizer::copy_reads(fiber, object);
        }
        if object::has_elements(class) {
            self.number(size);
            if class.pointer_slots == 0 {
                let start = object.address() + ELEMENTS as usize;
                // SAFETY: these are the elements.
                unsafe {
                    self.homes
                        .elements(fiber, start..start + length * class.bytes as usize, |it| self.raw(it))
                };
                self.homes.forget();
                return Ok(None);
            }
        } else if let (Copying::Custom, Some(write)) = (class.copying, class.run_or_write) {
            let mut serializer = Some(self.serializer(fiber)?);
            fiber.call(write, Some(object), &mut serializer)?;
            self.homes.forget();
            self.number(tag::END);
            return Ok(None);
        }
        Ok(Some(Cursor::of_class(object, class, length)))
    }

    fn serializer(&self, fiber: &Fiber) -> Result<Object, Object> {
        if let Some(serializer) = self.serializer.get() {
            return Ok(serializer);
        }
        let serializer = program::make(fiber, Hook::NewSerializer, None)?;
        streams::lend(serializer, Stream::Writing(self));
        self.serializer.set(Some(serializer));
        Ok(serializer)
    }

    fn handle(&self, fiber: &Fiber, object: Option<Object>) {
        let Some(object) = object else { return self.number(tag::NULL) };
        self.homes.forget();
        self.number(tag::HANDLE);
        self.number(self.handles.with(|handles| handles.number(fiber, object)));
    }

    fn number(&self, mut number: u64) {
        let mut bytes = self.bytes.borrow_mut();
        while number >= 0x80 {
            bytes.push(number as u8 | 0x80);
            number >>= 7;
        }
        bytes.push(number as u8);
    }

    fn raw(&self, data: &[u8]) {
        self.bytes.borrow_mut().extend_from_slice(data);
    }
}

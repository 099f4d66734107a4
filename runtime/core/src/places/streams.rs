//! The state behind `Serializer` and `Deserializer` objects.

use std::mem::MaybeUninit;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::decode::Decoder;
use super::encode::{Encoder, Message};
use super::handles::Handles;
use crate::heap::Marker;
use crate::object::{Object, Outcome};
use crate::scheduler::Fiber;
use crate::spin::SpinLock;
use crate::text::{self, Text};

#[derive(Clone, Copy)]
pub enum Stream {
    Writing(*const Encoder),
    Reading(*const Decoder),
}

struct Attachment {
    stream: Stream,
    /// Otherwise it is lent by a copy under way.
    owned: bool,
    /// Its object has been collected, and another may have the address.
    dead: bool,
}

// SAFETY: a stream is used by one activity at a time, as its object is.
unsafe impl Send for Attachment {}

impl Drop for Attachment {
    fn drop(&mut self) {
        if self.owned {
            // SAFETY: an owned stream came from a `Box`, and its object is done with it.
            unsafe {
                match self.stream {
                    Stream::Writing(encoder) => drop(Box::from_raw(encoder.cast_mut())),
                    Stream::Reading(decoder) => drop(Box::from_raw(decoder.cast_mut())),
                }
            }
        }
    }
}

static STREAMS: SpinLock<FxHashMap<Object, Attachment>> =
    SpinLock::new(FxHashMap::with_hasher(FxBuildHasher));

/// The stream must be [detached](detach) before it goes away.
pub fn lend(object: Object, stream: Stream) {
    STREAMS.lock().insert(object, Attachment { stream, owned: false, dead: false });
}

pub fn detach(object: Object) {
    STREAMS.lock().remove(&object);
}

fn attach(object: Object, stream: Stream) {
    STREAMS.lock().insert(object, Attachment { stream, owned: true, dead: false });
}

fn stream_of(object: Object) -> Option<Stream> {
    STREAMS.lock().get(&object).filter(|attachment| !attachment.dead).map(|attachment| attachment.stream)
}

/// Runs the action with the object kept alive, and so its stream.
fn with_encoder<T>(serializer: Object, action: impl FnOnce(&Encoder) -> T) -> T {
    let encoder = match stream_of(serializer) {
        Some(Stream::Writing(encoder)) => encoder,
        _ => {
            let encoder = Box::into_raw(Box::new(Encoder::new(Handles::Exported, Some(serializer))));
            attach(serializer, Stream::Writing(encoder));
            encoder
        }
    };
    // SAFETY: it is attached to a live object.
    let result = action(unsafe { &*encoder });
    std::hint::black_box(serializer);
    result
}

pub fn forget_written(serializer: Object) {
    with_encoder(serializer, Encoder::forget_written);
}

/// See [`Decoder::postpone`].
pub fn postpone(fiber: &Fiber, deserializer: Object, task: Object) -> bool {
    let Some(Stream::Reading(decoder)) = stream_of(deserializer) else { return false };
    // SAFETY: it is attached to an object that is kept alive below.
    let is_postponed = unsafe { &*decoder }.postpone(fiber, task);
    deserializer.keep_alive();
    is_postponed
}

fn attach_decoder(deserializer: Object, bytes: Vec<u8>) -> *const Decoder {
    let message = Message { bytes, handles: Handles::Exported };
    let decoder = Box::into_raw(Box::new(Decoder::new(message, Some(deserializer))));
    attach(deserializer, Stream::Reading(decoder));
    decoder
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_serialize(fiber: &Fiber, serializer: Object, object: Option<Object>) -> Outcome {
    let _entered = fiber.enter();
    with_encoder(serializer, |encoder| encoder.write(fiber, object))
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_serialized_bytes(fiber: &Fiber, serializer: Object) -> Object {
    let _entered = fiber.enter();
    with_encoder(serializer, |encoder| text::joined(fiber, [Text::Narrow(&encoder.bytes())]))
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_deserialize_from(fiber: &Fiber, deserializer: Object, bytes: Object) {
    let _entered = fiber.enter();
    attach_decoder(deserializer, bytes.text().units().map(|unit| unit as u8).collect());
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_deserialize(
    fiber: &Fiber,
    deserializer: Object,
    result: &mut MaybeUninit<Option<Object>>,
) -> Outcome {
    let _entered = fiber.enter();
    let decoder = match stream_of(deserializer) {
        Some(Stream::Reading(decoder)) => decoder,
        _ => attach_decoder(deserializer, Vec::new()),
    };
    // SAFETY: it is attached to an object that is kept alive below.
    let object = unsafe { &*decoder }.read(fiber);
    std::hint::black_box(deserializer);
    result.write(object?);
    Ok(())
}

/// Tells whether it marked anything new.
pub fn keep_live(marker: &mut Marker) -> bool {
    let mut grew = false;
    for (&object, attachment) in STREAMS.lock().iter() {
        if !attachment.dead && marker.is_live(object) {
            // SAFETY: it is attached to a live object.
            let roots = unsafe {
                match attachment.stream {
                    Stream::Writing(encoder) => {
                        let [objects, handles] = (*encoder).roots();
                        [objects, handles, None]
                    }
                    Stream::Reading(decoder) => (*decoder).roots(),
                }
            };
            roots.into_iter().flatten().for_each(|root| grew |= marker.keep(root));
        }
    }
    grew
}

/// Freeing them must wait until the world runs again.
pub fn note_dead(marker: &Marker) {
    STREAMS.lock().iter_mut().for_each(|(&object, attachment)| attachment.dead |= !marker.is_live(object));
}

pub fn forget_dead_streams() {
    STREAMS.lock().retain(|_, attachment| !attachment.dead);
}

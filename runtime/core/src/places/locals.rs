//! What each place keeps under the key of a `PlaceLocalHandle`, for as long as the key lives.

use std::cell::Cell;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::{Acquire, Release};

use rustc_hash::FxHashMap;

use crate::cluster;
use crate::heap::Marker;
use crate::object::Object;
use crate::scheduler::Fiber;
use crate::spin::SpinLock;

#[derive(Default)]
pub struct Locals {
    values: SpinLock<FxHashMap<Object, Object>>,
    /// Counts the stores, each of which outdates what fibers have cached.
    version: AtomicUsize,
}

impl Locals {
    pub fn get(&self, key: Object) -> Option<Object> {
        self.values.lock().get(&key).copied()
    }

    /// Tells whether it marked anything new.
    pub fn keep_live(&self, marker: &mut Marker) -> bool {
        let values = self.values.lock();
        values.iter().fold(false, |grew, (&key, &value)| (marker.is_live(key) && marker.keep(value)) | grew)
    }

    pub fn forget_dead(&self, marker: &Marker) {
        self.values.lock().retain(|&key, _| marker.is_live(key));
    }
}

#[derive(Clone, Copy, Default)]
struct Cached {
    key: Option<Object>,
    place: u32,
    version: u32,
    value: Option<Object>,
}

/// A fiber's latest loads. Handles are often read in inner loops.
#[derive(Default)]
pub struct LocalCache([Cell<Cached>; 8]);

impl LocalCache {
    pub fn clear(&self) {
        self.0.iter().for_each(|entry| entry.set(Cached::default()));
    }

    fn entry(&self, key: Object) -> &Cell<Cached> {
        &self.0[key.address().wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 61]
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_place_local_load(fiber: &Fiber, key: Option<Object>) -> Option<Object> {
    let (key, place) = (key?, fiber.here());
    let locals = &super::place(place).locals;
    let (entry, version) = (fiber.place_locals.entry(key), locals.version.load(Acquire) as u32);
    let cached = entry.get();
    if (cached.key, cached.place, cached.version) == (Some(key), place as u32, version) {
        return cached.value;
    }
    let _entered = fiber.enter();
    let value = locals.get(key);
    entry.set(Cached { key: Some(key), place: place as u32, version, value });
    value
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_place_local_store(fiber: &Fiber, key: Option<Object>, value: Option<Object>) {
    let Some(key) = key else { return };
    let _entered = fiber.enter();
    let locals = &super::place(fiber.here()).locals;
    let mut values = locals.values.lock();
    let earlier = match value {
        Some(value) => values.insert(key, value),
        None => values.remove(&key),
    };
    if cluster::is_active() && earlier.is_some() != value.is_some() {
        cluster::handles::note_value(key, value.is_some());
    }
    locals.version.fetch_add(1, Release);
}

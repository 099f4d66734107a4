//! One core's object cache and write buffer.
//!
//! The two share their memory, so that a read finds either in one look-up. A piece is in the object cache
//! if it has been fetched, and its dirty bytes are the write buffer. Neither implies the other: a write to
//! a large rail fetches nothing, and an eviction loses nothing.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::MutexGuard;
use std::sync::atomic::Ordering::SeqCst;

use rustc_hash::FxHashMap;
use xten_abi::cache::{View, WAYS, way};
use xten_abi::layout::ELEMENTS;

use super::config::{Config, Policy};
use super::copies::{Copies, Copy, Sent};
use super::network::{Count, Port};
use super::verify::{self, Access, Accessor, Verifier};
use crate::object::{Object, has_elements};

#[repr(C)]
pub struct Core {
    pub view: View,
    index: usize,
    config: Config,
    /// By their home address.
    pieces: FxHashMap<usize, Piece>,
    /// The object cache, oldest first.
    fetched: VecDeque<usize>,
    fetched_bytes: usize,
    /// The pieces that may have dirty bytes.
    buffered: Vec<usize>,
    copies: Copies,
    pub port: Port,
}

#[derive(Clone)]
struct Piece {
    copy: Copy,
    fetched: bool,
    /// The words that may be dirty. It is empty unless the piece is among the `buffered`.
    dirty: Range<usize>,
}

impl Core {
    pub fn new(index: usize, config: Config) -> Self {
        let port = Port::new();
        let view = View {
            room: Self::capacity(&config),
            piece_mask: !(config.piece_bytes() - 1),
            loaded: std::ptr::null(),
            stale_statics: port.shared.stale_statics.as_ptr().cast(),
            verifying: config.verify,
            readable: [0; WAYS],
            writable: [0; WAYS],
            delta: [0; WAYS],
        };
        let (pieces, fetched, buffered) = Default::default();
        Self { view, index, config, pieces, fetched, fetched_bytes: 0, buffered, copies: Copies::new(), port }
    }

    fn capacity(config: &Config) -> i64 {
        if config.policy == Policy::Buffer { config.buffer_bytes as i64 } else { i64::MAX }
    }

    /// Lets compiled code use the piece without a call, as far as it may.
    fn show(&mut self, key: usize) {
        // The verifier must see every access.
        if self.config.verify {
            return;
        }
        let piece = self.pieces.get_mut(&key).expect("the piece was just used");
        let writable = !piece.dirty.is_empty();
        if writable {
            piece.dirty = 0..piece.copy.bytes() / 8;
        }
        let way = way(key);
        self.view.readable[way] = if piece.fetched { key } else { 0 };
        self.view.writable[way] = if writable { key } else { 0 };
        self.view.delta[way] = (piece.copy.at(0) as usize).wrapping_sub(key);
    }
}

fn hide(keys: &mut [usize; WAYS], key: usize) {
    if keys[way(key)] == key {
        keys[way(key)] = 0;
    }
}

pub fn object_bytes(object: Object) -> usize {
    let class = object.class();
    if has_elements(class) {
        ELEMENTS as usize + object.length() * class.bytes as usize
    } else {
        class.bytes as usize
    }
}

/// One operation on a core.
pub struct Session<'a> {
    pub core: &'a mut Core,
    now: &'a mut u64,
    /// Held throughout, so that the verifier sees all cores' transfers in their true order.
    pub verifier: Option<MutexGuard<'static, Verifier>>,
    /// None during a migration, which accesses nothing.
    accessor: Option<Accessor>,
}

impl<'a> Session<'a> {
    pub fn new(core: &'a mut Core, now: &'a mut u64, accessor: Option<Accessor>) -> Self {
        Self { verifier: core.config.verify.then(verify::lock), core, now, accessor }
    }

    /// How many of `bytes` from this offset are in one piece.
    pub fn within_piece(&self, offset: usize, bytes: usize) -> usize {
        bytes.min((offset | !self.core.view.piece_mask) + 1 - offset)
    }

    /// The key of the piece at an offset, the offset within it, and the piece.
    fn piece(&mut self, object: Object, offset: usize) -> (usize, usize, Piece) {
        let start = offset & self.core.view.piece_mask;
        let (core, key) = (&mut *self.core, object.address() + start);
        let piece = core.pieces.entry(key).or_insert_with(|| {
            let bytes = (object_bytes(object) - start).min(core.config.piece_bytes());
            let copy = core.copies.allocate(key, bytes, object.class().pointer_slots > 0);
            if let Some(verifier) = &mut self.verifier {
                verifier.hold(core.index, key, object, copy.bytes());
            }
            Piece { copy, fetched: false, dirty: 0..0 }
        });
        (key, offset - start, piece.clone())
    }

    fn access(&self, key: usize, start: usize, bytes: usize) -> Access {
        let accessor = self.accessor.expect("only an activity accesses the heap");
        Access { accessor, core: self.core.index, key, bytes: start..start + bytes }
    }

    /// Finds bytes of one piece in the buffer or the cache, or else fetches them.
    pub fn read(&mut self, object: Object, offset: usize, bytes: usize) -> *const u8 {
        let (key, start, piece) = self.piece(object, offset);
        if !piece.fetched && (piece.dirty.is_empty() || piece.copy.clean_bytes(start, bytes) > 0) {
            self.fetch(key, &piece);
        }
        self.core.show(key);
        let access = self.access(key, start, bytes);
        if let Some(verifier) = &mut self.verifier {
            verifier.read(access);
        }
        piece.copy.at(start)
    }

    fn fetch(&mut self, key: usize, piece: &Piece) {
        while self.core.fetched_bytes + piece.copy.bytes() > self.core.config.cache_bytes
            && self.drop_oldest()
        {
            self.core.port.count(Count::Evictions, 1);
        }
        piece.copy.fetch(!piece.dirty.is_empty());
        let core = &mut *self.core;
        core.pieces.insert(key, Piece { fetched: true, ..piece.clone() });
        core.fetched.push_back(key);
        core.fetched_bytes += piece.copy.bytes();
        core.port.fetch(self.now, piece.copy.bytes() as u64);
        if let Some(verifier) = &mut self.verifier {
            verifier.fetch(core.index, key);
        }
    }

    /// Takes the oldest piece, if there is one, out of the object cache.
    fn drop_oldest(&mut self) -> bool {
        let Some(key) = self.core.fetched.pop_front() else { return false };
        let piece = self.core.pieces.get_mut(&key).expect("a fetched piece is held");
        piece.fetched = false;
        self.core.fetched_bytes -= piece.copy.bytes();
        hide(&mut self.core.view.readable, key);
        if piece.dirty.is_empty() {
            self.discard(key);
        }
        true
    }

    fn discard(&mut self, key: usize) {
        let piece = self.core.pieces.remove(&key).expect("only a held piece is discarded");
        self.core.copies.free(piece.copy);
        if let Some(verifier) = &mut self.verifier {
            verifier.discard(self.core.index, key);
        }
    }

    /// Writes whole variables, in as many steps as the pieces and the buffer need.
    pub fn write(&mut self, object: Object, mut offset: usize, mut bytes: &[u8]) {
        let mut sent = Sent::default();
        while !bytes.is_empty() {
            // A step that ends on a word never splits a variable.
            let room = (self.core.view.room as usize & !7).max(8) - offset % 8;
            let step = self.within_piece(offset, bytes.len().min(room));
            let key = self.write_in_piece(object, offset, &bytes[..step]);
            if self.core.config.policy == Policy::Through {
                self.empty_buffer_into(&mut sent);
            } else {
                self.core.show(key);
            }
            (offset, bytes) = (offset + step, &bytes[step..]);
        }
        self.core.port.send(self.now, sent.runs, sent.bytes);
    }

    fn write_in_piece(&mut self, object: Object, offset: usize, bytes: &[u8]) -> usize {
        let (mut key, mut start, mut piece) = self.piece(object, offset);
        let mut clean = piece.copy.clean_bytes(start, bytes.len()) as i64;
        if clean > self.core.view.room {
            self.empty_buffer();
            (key, start, piece) = self.piece(object, offset);
            clean = bytes.len() as i64;
        }
        // The WRITEBACK rule wants the object in the cache. A large rail is spared that, because its
        // pieces tend to be overwritten whole.
        if !piece.fetched && piece.dirty.is_empty() && object_bytes(object) <= self.core.config.piece_bytes()
        {
            self.fetch(key, &piece);
            piece.fetched = true;
        }
        piece.copy.write(start, bytes);
        self.core.view.room -= clean;
        let mut dirty = start / 8..(start + bytes.len()).div_ceil(8);
        if piece.dirty.is_empty() {
            self.core.buffered.push(key);
        } else {
            dirty = dirty.start.min(piece.dirty.start)..dirty.end.max(piece.dirty.end);
        }
        self.core.pieces.insert(key, Piece { dirty, ..piece });
        let access = self.access(key, start, bytes.len());
        if let Some(verifier) = &mut self.verifier {
            verifier.write(access);
        }
        key
    }

    /// Starts the dirty data on its way home.
    fn empty_buffer(&mut self) {
        let mut sent = Sent::default();
        self.empty_buffer_into(&mut sent);
        self.core.port.send(self.now, sent.runs, sent.bytes);
    }

    fn empty_buffer_into(&mut self, sent: &mut Sent) {
        let mut buffered = std::mem::take(&mut self.core.buffered);
        // In order of address, neighbouring pieces of a rail join up in one transfer.
        buffered.sort_unstable();
        for key in buffered.drain(..) {
            self.send_home(key, sent);
            let piece = self.core.pieces.get_mut(&key).expect("a buffered piece is held");
            piece.dirty = 0..0;
            hide(&mut self.core.view.writable, key);
            if !piece.fetched {
                self.discard(key);
            }
        }
        self.core.buffered = buffered;
        self.core.view.room = Core::capacity(&self.core.config);
    }

    fn send_home(&mut self, key: usize, sent: &mut Sent) {
        let Some(piece) = self.core.pieces.get(&key) else { return };
        piece.copy.write_back(piece.dirty.clone(), sent);
        if let Some(verifier) = &mut self.verifier {
            verifier.write_back(self.core.index, key);
        }
    }

    pub fn writeback(&mut self) {
        self.empty_buffer();
        self.core.port.drain(self.now);
    }

    pub fn invalidate(&mut self) {
        let stale_statics = &self.core.port.shared.stale_statics;
        if stale_statics.load(SeqCst) {
            stale_statics.store(false, SeqCst);
        }
        self.writeback();
        self.core.port.count(Count::Invalidations, self.core.fetched.len() as u64);
        while self.drop_oldest() {}
    }

    /// Brings one object's home up to date. Its bytes keep their room in the buffer until that is emptied.
    pub fn hand_over(&mut self, object: Object) {
        let mut sent = Sent::default();
        for offset in (0..object_bytes(object)).step_by(self.core.config.piece_bytes()) {
            self.send_home(object.address() + offset, &mut sent);
        }
        self.core.port.send(self.now, sent.runs, sent.bytes);
        self.core.port.drain(self.now);
    }
}

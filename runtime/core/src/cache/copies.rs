//! The memory that holds a core's copies and their dirty masks.
//!
//! The collector scans all of it conservatively, and each copy follows its home address. So whatever a
//! cache holds stays alive, a collection flushes nothing, and a thread may be stopped in any state.

use std::alloc::{Layout, alloc_zeroed};
use std::ptr::null_mut;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicPtr, AtomicU8, AtomicU64, AtomicUsize};

use xten_abi::cache::DIRTY_MASK;

pub const LARGEST_PIECE: usize = 2048;
const SIZE_CLASSES: usize = LARGEST_PIECE.ilog2() as usize + 1;
const CHUNK_WORDS: usize = 8192;
const WORD: usize = 8;
/// The lowest bit of each byte.
const LOW_BITS: u64 = 0x0101_0101_0101_0101;

#[repr(C)]
struct Chunk {
    next: *const Chunk,
    used_words: AtomicUsize,
    words: [usize; CHUNK_WORDS],
    /// Each word's dirty mask is `DIRTY_MASK` bytes after it.
    masks: [u8; DIRTY_MASK],
}

/// Those of every core. None is ever freed.
static CHUNKS: AtomicPtr<Chunk> = AtomicPtr::new(null_mut());

/// Visits the words that may refer to objects. It takes no lock and allocates nothing.
pub fn roots(visit: &mut dyn FnMut(&[usize])) {
    let mut chunk = CHUNKS.load(Acquire).cast_const();
    while !chunk.is_null() {
        // SAFETY: chunks are never freed, and the threads that write to them are stopped.
        unsafe {
            visit(std::slice::from_raw_parts(
                (&raw const (*chunk).words).cast(),
                (*chunk).used_words.load(Relaxed),
            ));
            chunk = (*chunk).next;
        }
    }
}

/// A core's copy of a piece. Its home address is in the word before it.
#[derive(Clone, Copy)]
pub struct Copy {
    start: *mut u64,
    words: u32,
    has_pointers: bool,
}

/// What a write-back sent.
#[derive(Clone, Copy, Default)]
pub struct Sent {
    pub runs: u64,
    pub bytes: u64,
    /// The home address just past the last run, if that ended a word.
    pub end: usize,
}

impl Copy {
    pub fn bytes(self) -> usize {
        self.words as usize * WORD
    }

    pub fn at(self, offset: usize) -> *mut u8 {
        self.start.cast::<u8>().wrapping_add(offset)
    }

    fn mask(self, word: usize) -> *mut u64 {
        self.at(word * WORD + DIRTY_MASK).cast()
    }

    fn home(self) -> usize {
        // SAFETY: `Copies::allocate` put it there.
        unsafe { *self.start.sub(1) as usize }
    }

    /// Other cores may write a home at any time, and must never be seen to tear a reference.
    fn home_word(home: usize, word: usize) -> &'static AtomicU64 {
        // SAFETY: the word is inside the piece, which stays alive as long as it has a copy.
        unsafe { AtomicU64::from_ptr((home + word * WORD) as *mut u64) }
    }

    fn masks(self, offset: usize, bytes: usize) -> &'static [u8] {
        assert!(offset + bytes <= self.bytes());
        // SAFETY: the range is inside the copy, and so its mask is inside the chunk.
        unsafe { std::slice::from_raw_parts(self.at(offset + DIRTY_MASK), bytes) }
    }

    pub fn clean_bytes(self, offset: usize, bytes: usize) -> usize {
        self.masks(offset, bytes).iter().filter(|&&mask| mask == 0).count()
    }

    pub fn write(self, offset: usize, bytes: &[u8]) {
        assert!(offset + bytes.len() <= self.bytes());
        // SAFETY: the range is inside the copy, which only this thread uses.
        unsafe {
            self.at(offset).copy_from_nonoverlapping(bytes.as_ptr(), bytes.len());
            self.at(offset + DIRTY_MASK).write_bytes(0xff, bytes.len());
        }
    }

    /// Copies the home, but for the bytes that are dirty here.
    pub fn fetch(self, has_dirty_bytes: bool) {
        let home = self.home();
        if !has_dirty_bytes && !self.has_pointers {
            // SAFETY: both hold that many words. Only a racy program could see a torn number.
            return unsafe { self.start.copy_from_nonoverlapping(home as *const u64, self.words as usize) };
        }
        for word in 0..self.words as usize {
            // SAFETY: the word is inside the copy.
            unsafe {
                let (mine, dirty) = (self.start.add(word), *self.mask(word));
                *mine = *mine & dirty | Self::home_word(home, word).load(Relaxed) & !dirty;
            }
        }
    }

    /// Sends home the dirty bytes among `words`, and no others. A run that starts where the last one in
    /// `sent` ended counts as part of it.
    pub fn write_back(self, words: std::ops::Range<usize>, sent: &mut Sent) {
        assert!(words.end <= self.words as usize);
        let (home, mut total) = (self.home(), *sent);
        for word in words {
            // SAFETY: the word is inside the copy.
            let dirty = unsafe { *self.mask(word) };
            if dirty == 0 {
                continue;
            }
            // SAFETY: as above.
            let value = unsafe {
                *self.mask(word) = 0;
                *self.start.add(word)
            };
            let address = home + word * WORD;
            let continues = u64::from(total.end == address);
            if dirty == u64::MAX {
                Self::home_word(home, word).store(value, Relaxed);
                total =
                    Sent { runs: total.runs + 1 - continues, bytes: total.bytes + 8, end: address + WORD };
                continue;
            }
            for (index, byte) in value.to_le_bytes().into_iter().enumerate() {
                if dirty.to_le_bytes()[index] != 0 {
                    // SAFETY: the byte is inside the piece.
                    unsafe { AtomicU8::from_ptr((address + index) as *mut u8) }.store(byte, Relaxed);
                }
            }
            let bits = dirty & LOW_BITS;
            total.runs += u64::from((bits & !(bits << 8 | continues)).count_ones());
            total.bytes += u64::from(bits.count_ones());
            total.end = if dirty >> 56 == 0 { 0 } else { address + WORD };
        }
        *sent = total;
    }
}

/// One core's allocator.
pub struct Copies {
    chunk: *mut Chunk,
    /// By the logarithm of their size.
    free: [Vec<*mut u64>; SIZE_CLASSES],
}

impl Copies {
    pub fn new() -> Self {
        Self { chunk: null_mut(), free: Default::default() }
    }

    fn size_class(words: usize) -> usize {
        (words * WORD).next_power_of_two().ilog2() as usize
    }

    /// No byte of the new copy is dirty, and none is valid.
    pub fn allocate(&mut self, home: usize, bytes: usize, has_pointers: bool) -> Copy {
        let words = bytes.div_ceil(WORD);
        let class = Self::size_class(words);
        let start = self.free[class].pop().unwrap_or_else(|| self.carve((1 << class) / WORD));
        // SAFETY: `carve` left a word before each copy.
        unsafe { *start.sub(1) = home as u64 };
        Copy { start, words: words as u32, has_pointers }
    }

    /// The copy has no dirty byte.
    pub fn free(&mut self, copy: Copy) {
        let referring_words = if copy.has_pointers { copy.words as usize } else { 0 };
        // SAFETY: these are the home address and the words after it.
        unsafe { copy.start.sub(1).write_bytes(0, 1 + referring_words) };
        self.free[Self::size_class(copy.words as usize)].push(copy.start);
    }

    fn carve(&mut self, words: usize) -> *mut u64 {
        // SAFETY: `chunk` is null or this core's own, and the words handed out are inside it.
        unsafe {
            if self.chunk.is_null() || (*self.chunk).used_words.load(Relaxed) + 1 + words > CHUNK_WORDS {
                self.chunk = new_chunk();
            }
            let used = (*self.chunk).used_words.fetch_add(1 + words, Relaxed);
            (&raw mut (*self.chunk).words).cast::<u64>().add(used + 1)
        }
    }
}

fn new_chunk() -> *mut Chunk {
    // SAFETY: a chunk has a size, and zeroes are a valid one.
    let chunk = unsafe { alloc_zeroed(Layout::new::<Chunk>()) }.cast::<Chunk>();
    if chunk.is_null() {
        crate::exit::fail(format_args!("out of memory for the cores' caches and write buffers"));
    }
    let _ = CHUNKS.fetch_update(Release, Relaxed, |first| {
        // SAFETY: no other thread knows of the chunk yet.
        unsafe { (*chunk).next = first };
        Some(chunk)
    });
    chunk
}

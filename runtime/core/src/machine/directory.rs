//! Delivers write notices. For each [`REGION`] of the heap a directory lists the cores that may have copies of it,
//! and a notice goes only to their mailboxes.

use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicU64, fence};

use super::{Notice, Overflow, REGION};
use crate::os;
use crate::spin::{Padded, SpinLock};

/// The notices that a mailbox holds.
const CAPACITY: usize = 8192;
/// A notice for more regions goes to every core, which is quicker than to look each up.
const MOST_REGIONS: usize = 1024;
const CORES_PER_WORD: usize = u64::BITS as usize;

#[derive(Default)]
struct Mailbox {
    has_mail: AtomicBool,
    /// With whether any were lost.
    notices: SpinLock<(Vec<Notice>, bool)>,
}

struct Directory {
    first_region: usize,
    /// The words of each region's set of cores, one region after another.
    sharers: &'static [AtomicU64],
    words: usize,
    mailboxes: Vec<Padded<Mailbox>>,
}

static DIRECTORY: OnceLock<Directory> = OnceLock::new();

/// False if the system refuses the address space.
pub fn reserve(heap: Range<usize>, cores: usize) -> bool {
    let (regions, words) = (heap.start / REGION..heap.end.div_ceil(REGION), cores.div_ceil(CORES_PER_WORD));
    let Some(start) = os::reserve(8 * words * regions.len()) else { return false };
    // SAFETY: the memory is zeroed, has no other use, and is never unmapped.
    let sharers = unsafe { std::slice::from_raw_parts(start as *const AtomicU64, words * regions.len()) };
    let mailboxes = (0..cores).map(|_| Padded::default()).collect();
    DIRECTORY.set(Directory { first_region: regions.start, sharers, words, mailboxes }).is_ok()
}

impl Directory {
    fn word(&self, region: usize, word: usize) -> &AtomicU64 {
        &self.sharers[(region - self.first_region) * self.words + word]
    }

    /// One word of the set of cores that want a notice.
    fn audience(&self, notice: &Notice, word: usize) -> u64 {
        let regions = notice.start / REGION..notice.end.div_ceil(REGION);
        if regions.len() > MOST_REGIONS {
            return u64::MAX >> ((word + 1) * CORES_PER_WORD).saturating_sub(self.mailboxes.len());
        }
        regions.fold(0, |cores, region| cores | self.word(region, word).load(Relaxed))
    }
}

/// One core's use of the directory.
pub struct Subscriber {
    pub core: usize,
    directory: &'static Directory,
    /// Of each notice that is being published.
    audiences: Vec<u64>,
}

impl Subscriber {
    pub fn new(core: usize) -> Self {
        let directory = DIRECTORY.get().expect("the machine is configured before a core is attached");
        Self { core, directory, audiences: Vec::new() }
    }

    fn bit(&self) -> u64 {
        1 << (self.core % CORES_PER_WORD)
    }

    pub fn subscribe(&self, region: usize) {
        self.directory.word(region, self.core / CORES_PER_WORD).fetch_or(self.bit(), Relaxed);
        // With the one in `publish`: either the writer sees this core, or this core's fetch sees the write.
        fence(SeqCst);
    }

    pub fn unsubscribe(&self, region: usize) {
        self.directory.word(region, self.core / CORES_PER_WORD).fetch_and(!self.bit(), Relaxed);
    }

    pub fn publish(&mut self, notices: &[Notice]) {
        fence(SeqCst);
        let directory = self.directory;
        for word in 0..directory.words {
            let others = if word == self.core / CORES_PER_WORD { !self.bit() } else { u64::MAX };
            self.audiences.clear();
            self.audiences.extend(notices.iter().map(|notice| directory.audience(notice, word) & others));
            let mut cores = self.audiences.iter().fold(0, |all, cores| all | cores);
            while cores != 0 {
                let bit = cores.trailing_zeros();
                cores &= cores - 1;
                let mailbox = &directory.mailboxes[word * CORES_PER_WORD + bit as usize];
                let (held, has_lost) = &mut *mailbox.notices.lock();
                let wanted = notices.iter().zip(&self.audiences).filter(|(_, cores)| *cores >> bit & 1 == 1);
                held.extend(wanted.map(|(notice, _)| notice));
                if held.len() > CAPACITY {
                    held.clear();
                    *has_lost = true;
                }
                mailbox.has_mail.store(true, Release);
            }
        }
    }

    pub fn receive(&self, into: &mut Vec<Notice>) -> Result<(), Overflow> {
        let mailbox = &self.directory.mailboxes[self.core];
        if !mailbox.has_mail.load(Acquire) {
            return Ok(());
        }
        let (held, has_lost) = &mut *mailbox.notices.lock();
        mailbox.has_mail.store(false, Relaxed);
        into.append(held);
        if std::mem::take(has_lost) { Err(Overflow) } else { Ok(()) }
    }
}

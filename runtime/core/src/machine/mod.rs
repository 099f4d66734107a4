//! All that the runtime needs of a machine without cache coherence: the identity of a core, transfers that
//! start and later complete, and mailboxes. [`Machine`] has what a cache uses, and [`send`], [`ask`] and
//! [`forward`] carry requests to the synchronization managers. `docs/porting.md` says what a new implementation must do.
//!
//! There are two: [`threads`] of an ordinary processor, and the [`simulated`] machine, which also keeps time.

mod directory;
mod dma;
mod mailboxes;
mod simulated;
mod threads;

use std::ops::Range;
use std::sync::OnceLock;

use xten_abi::cache::Scope;

pub use simulated::cost;
pub use threads::{store_bits, xten_machine_read_word, xten_machine_write_word};

use crate::scheduler::{self, Fiber};
use crate::settings::settings;
use crate::sync::managers::Request;

/// A core's time. Only the simulated machine reads or advances it.
pub type Cycles = u64;

/// `count` runs of `bytes`, each `stride` after the last, between home memory and the core's own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Transfer {
    pub home: usize,
    pub local: usize,
    pub bytes: usize,
    pub stride: usize,
    pub count: usize,
}

impl Transfer {
    pub fn contiguous(home: usize, local: usize, bytes: usize) -> Self {
        Self { home, local, bytes, stride: 0, count: 1 }
    }

    /// The home address just past the last run.
    pub fn end(&self) -> usize {
        self.home + (self.count - 1) * self.stride + self.bytes
    }
}

/// The elements of a rail at a list of indices, from home to the core's own memory, where they lie side by side.
#[derive(Clone, Debug)]
pub struct Gather {
    /// The address, in the core's memory, of `count` signed integers of 4 or 8 bytes.
    pub indices: usize,
    pub index_bytes: usize,
    pub count: usize,
    /// The homes of all elements, of `bytes` each. For an index outside them, anything may be stored.
    pub elements: Range<usize>,
    pub bytes: usize,
    pub local: usize,
}

impl Gather {
    /// The home of the element for a position in the list, if there is one.
    ///
    /// # Safety
    /// The list is mapped, and has that position.
    pub unsafe fn home(&self, position: usize) -> Option<usize> {
        let address = self.indices + position * self.index_bytes;
        // SAFETY: the caller's promise.
        let index = unsafe {
            if self.index_bytes == 4 { i64::from(*(address as *const i32)) } else { *(address as *const i64) }
        };
        let offset = usize::try_from(index).ok()?.checked_mul(self.bytes)?;
        (offset < self.elements.len()).then(|| self.elements.start + offset)
    }
}

/// The bytes of home memory that a core subscribes to at once. A region is numbered by its address over this.
pub const REGION: usize = 16 << 10;

/// Says that a core has written somewhere in a range of home memory.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Notice {
    pub start: usize,
    pub end: usize,
    /// The groups that the written objects may belong to.
    pub groups: Scope,
}

impl Notice {
    /// In a message: two 40-bit addresses of granules, less their common high bits, and the groups.
    pub const BYTES: u64 = 12;
}

/// The mailbox was full, and notices were lost.
pub struct Overflow;

/// One core's connection to the machine.
///
/// A core's transfers take effect in the order in which it started them, and never tear an aligned word.
/// Until [`Machine::complete`] returns, nothing is known of how far they have come.
pub trait Machine {
    /// The core's number.
    fn core(&self) -> usize;

    /// Starts a transfer from home. Its runs are made of whole words.
    ///
    /// # Safety
    /// Both ranges stay mapped until the transfer is complete.
    unsafe fn get(&mut self, now: &mut Cycles, transfer: Transfer);

    /// A transfer of one aligned word from home, and the wait for it.
    ///
    /// # Safety
    /// The word is mapped.
    unsafe fn get_word(&mut self, now: &mut Cycles, home: usize) -> u64 {
        let mut word = 0;
        // SAFETY: the caller's promise, and the transfer is complete before the local goes away.
        unsafe { self.get(now, Transfer::contiguous(home, (&raw mut word).expose_provenance(), 8)) };
        self.complete_gets(now);
        word
    }

    /// Starts a transfer of many elements from home. The rail has some, and they hold no references.
    ///
    /// # Safety
    /// The list, the elements and the room for them stay mapped until the transfer is complete.
    unsafe fn gather(&mut self, now: &mut Cycles, gather: &Gather);

    /// Starts a transfer to home, which changes no byte between its runs.
    ///
    /// # Safety
    /// As for [`Machine::get`].
    unsafe fn put(&mut self, now: &mut Cycles, transfer: Transfer);

    /// Starts a transfer to home of the low 1, 2, 4 or 8 bytes of a value, which travels with the request.
    ///
    /// # Safety
    /// The home is mapped, and aligned to that size.
    unsafe fn put_word(&mut self, now: &mut Cycles, home: usize, bits: u64, bytes: usize);

    /// Waits for the transfers from home.
    fn complete_gets(&mut self, now: &mut Cycles);

    /// Waits for all transfers.
    fn complete(&mut self, now: &mut Cycles);

    /// Asks for the notices that meet a region. It takes effect before the core's next transfer, and can travel with it.
    fn subscribe(&mut self, region: usize);

    fn unsubscribe(&mut self, now: &mut Cycles, region: usize);

    /// Puts each notice in the mailbox of at least the other cores that have subscribed to a region that it meets,
    /// before any later message of this core arrives.
    fn publish(&mut self, now: &mut Cycles, notices: &[Notice]);

    /// Moves the notices in the core's mailbox to `into`.
    fn receive(&mut self, now: &mut Cycles, into: &mut Vec<Notice>) -> Result<(), Overflow>;
}

pub fn connect(core: usize) -> Box<dyn Machine> {
    let threads = threads::Threads::new(core);
    if settings().simulated { Box::new(simulated::Simulated::new(threads)) } else { Box::new(threads) }
}

/// With this many cores that do nothing but lock and unlock, one manager is always busy. That is the experiment
/// of §3.2 of *DiSquawk*, under the simulated machine's costs; `benches/noncoherent.py --only managers` runs it.
const CORES_PER_MANAGER: usize = 2;

static MANAGERS: OnceLock<usize> = OnceLock::new();

/// Reads `XTEN_MANAGERS` and sets up the directory of a heap, or says what is wrong.
pub fn configure(heap: Range<usize>) -> Result<(), String> {
    if !directory::reserve(heap, settings().workers) {
        return Err("cannot reserve the directory of the heap; ask for a smaller one with XTEN_HEAP".into());
    }
    let asked = crate::settings::count("XTEN_MANAGERS", 1..=512)?;
    MANAGERS.get_or_init(|| asked.unwrap_or(settings().workers.div_ceil(CORES_PER_MANAGER)));
    Ok(())
}

/// They are besides the cores that compute.
pub fn managers() -> usize {
    *MANAGERS.get().expect("the machine is configured before the program starts")
}

/// Puts a request in a manager's mailbox. If one sending happens before another, its request is served first.
pub fn send(fiber: &Fiber, manager: usize, request: Request) {
    let _entered = fiber.ensure_entered();
    if settings().simulated {
        scheduler::simulated::send(fiber, manager, request);
    } else {
        mailboxes::send(manager, request);
    }
}

/// The same, and waits for the answer. The activity keeps its core.
pub fn ask(fiber: &Fiber, manager: usize, request: Request) -> u64 {
    let _entered = fiber.ensure_entered();
    if settings().simulated {
        scheduler::simulated::ask(fiber, manager, request)
    } else {
        mailboxes::ask(manager, request)
    }
}

/// As [`send`], from a manager that is serving a request.
pub fn forward(manager: usize, request: Request) {
    if settings().simulated {
        scheduler::simulated::forward(manager, request);
    } else {
        mailboxes::send(manager, request);
    }
}

//! Checks a run against the well-formedness rules of the Java Distributed Memory Model, as §2 of
//! *DiSquawk* numbers them.
//!
//! It keeps the latest write of each variable. If all the variable's writes are ordered, and the latest
//! [happens before](order) a read, the read must give that write's value. It compares the very bits that
//! compiled code is about to read, so it relies on nothing that the cache says of itself.

mod elements;
mod order;

use std::sync::{Arc, LazyLock, Mutex, MutexGuard};

use rustc_hash::FxHashMap;
use xten_abi::layout::ELEMENTS;
use xten_abi::status;

use super::core::Core;
use super::memory::{self, GRANULE, LINE};
use crate::machine::Transfer;
use crate::object::{Object, class_name, has_elements};
use crate::{exit, heap, program, trace};
pub use elements::Elements;
use order::{Interval, Order};

pub fn lock() -> MutexGuard<'static, Verifier> {
    static VERIFIER: LazyLock<Mutex<Verifier>> = LazyLock::new(Mutex::default);
    VERIFIER.lock().expect("a panic ends the program")
}

/// The code that is running. A migration has none, and accesses nothing.
#[derive(Clone, Copy, Default)]
pub struct Accessor {
    /// The address of its fiber.
    pub stack: usize,
    pub site: u32,
}

#[derive(Clone, Copy)]
struct Write {
    /// None while a strip is making it.
    bits: Option<u64>,
    site: u32,
    core: u32,
}

struct Variable {
    latest: Write,
    interval: Arc<Interval>,
    previous: Option<Write>,
    /// Two of its writes were not ordered, so no value is the right one.
    has_raced: bool,
}

/// The written variables of one line, in order.
#[derive(Default)]
struct Line {
    /// A bit for the first byte of each.
    starts: u64,
    /// Those whose objects have been collected. The collector cannot free them.
    dead: u64,
    variables: Vec<Variable>,
}

impl Line {
    /// The index of the variable at an address; or, as an error, where it would go.
    fn find(&mut self, address: usize) -> Result<usize, usize> {
        if self.dead != 0 {
            let mut starts = memory::runs(self.starts, 0, 1).flatten();
            self.variables.retain(|_| starts.next().is_some_and(|start| self.dead >> start & 1 == 0));
            self.starts &= !std::mem::take(&mut self.dead);
        }
        let bit = 1 << (address % LINE);
        let index = (self.starts & (bit - 1)).count_ones() as usize;
        if self.starts & bit != 0 { Ok(index) } else { Err(index) }
    }
}

#[derive(Default)]
pub struct Verifier {
    pub order: Order,
    lines: FxHashMap<usize, Line>,
}

fn bits_at(address: *const u8, bytes: usize) -> u64 {
    let mut bits = [0; 8];
    // SAFETY: callers pass the home or a copy of a variable, which has at most 8 bytes.
    unsafe { bits.as_mut_ptr().copy_from(address, bytes) };
    u64::from_le_bytes(bits)
}

impl Verifier {
    /// The core's copy has the new value, at a place and of so many bytes; or, with `None`, will have one.
    pub fn write(
        &mut self,
        core: &Core,
        accessor: Accessor,
        address: usize,
        value: Option<(*mut u8, usize)>,
    ) {
        let bits = value.map(|(found, bytes)| bits_at(found, bytes));
        let latest = Write { bits, site: accessor.site, core: core.machine.core() as u32 };
        let (writer, line) =
            (self.order.current(accessor.stack), self.lines.entry(address / LINE).or_default());
        match line.find(address) {
            Ok(index) => {
                let variable = &mut line.variables[index];
                variable.has_raced |= !writer.follows(&variable.interval);
                variable.previous = variable.latest.bits.map(|_| variable.latest).or(variable.previous);
                (variable.latest, variable.interval) = (latest, writer.interval());
            }
            Err(index) => {
                line.starts |= 1 << (address % LINE);
                let variable =
                    Variable { latest, interval: writer.interval(), previous: None, has_raced: false };
                line.variables.insert(index, variable);
            }
        }
    }

    /// Compiled code is about to read the variable's value at `found`.
    pub fn read(
        &mut self,
        core: &Core,
        accessor: Accessor,
        (object, address): (Object, usize),
        found: *const u8,
        bytes: usize,
    ) {
        let Some(line) = self.lines.get_mut(&(address / LINE)) else { return };
        let Ok(index) = line.find(address) else { return };
        let Variable { latest, interval, previous, has_raced } = &line.variables[index];
        let seen = Some(bits_at(found, bytes));
        if latest.bits == seen || latest.bits.is_none() || *has_raced {
            return;
        }
        let (reader, core) = (self.order.current(accessor.stack), core.machine.core() as u32);
        if !reader.follows(interval) {
            return;
        }
        let is_home = latest.bits == Some(bits_at(address as *const u8, bytes));
        let (rule, cause) = match (interval.activity == reader.id, is_home) {
            _ if latest.core == core => ("WF-11 (a cached value lasts until it is read)", "the core lost it"),
            (true, true) => ("WFE-1 (a read after a migration fetches)", "the new core did not invalidate"),
            (true, false) => ("WFE-2 (a migration writes back)", "the old core did not write back"),
            (false, true) => (
                "WF-8 (happens-before consistency)",
                "the write is home, but the reader's copy is older: an invalidate after the acquire is missing \
                 or too narrow, or no writeback announced the write",
            ),
            (false, false) => (
                "WF-16 (another core's write is written back, and then fetched)",
                "the write has not reached home: a writeback before the release is missing or too narrow",
            ),
        };
        let seen = previous.filter(|previous| previous.bits == seen);
        let details = format!(
            "  the read at {} on core {core}\n  sees {}\n  and not the later {}\n",
            position(accessor.site),
            seen.map_or_else(|| "an earlier value".to_owned(), describe),
            describe(*latest),
        );
        violation(rule, &variable(object, address), &details, cause);
    }

    /// The dirty bytes of a line are setting out for home.
    pub fn write_back(&mut self, core: usize, start: usize, dirty: u64) {
        let Some(line) = self.lines.get_mut(&(start / LINE)) else { return };
        for address in memory::runs(dirty & line.starts, start, 1).flatten() {
            let Ok(index) = line.find(address) else { continue };
            let Variable { latest, previous, has_raced, .. } = line.variables[index];
            if latest.core as usize == core || has_raced {
                continue;
            }
            let older = previous.filter(|previous| previous.core as usize == core);
            let older = older.map_or_else(|| format!("a write on core {core}"), describe);
            violation(
                "WF-20 (writes go home in their happens-before order)",
                &heap::object_around(address)
                    .map_or_else(|| "an object".to_owned(), |it| variable(it, address)),
                &format!("  {older}\n  is written back over the later {}\n", describe(latest)),
                "the earlier write was not written back at its release",
            );
        }
    }

    /// The same, for the runs of a transfer.
    pub fn write_back_runs(&mut self, core: usize, runs: Transfer) {
        for start in (0..runs.count).map(|run| runs.home + run * runs.stride) {
            let end = start + runs.bytes;
            for line in (start / LINE * LINE..end).step_by(LINE) {
                let (before, after) = (start.saturating_sub(line), (line + LINE).saturating_sub(end));
                self.write_back(core, line, u64::MAX << before & u64::MAX >> after);
            }
        }
    }

    /// Writes that it has not seen may have replaced any that it has.
    pub fn forget_values(&mut self) {
        self.lines.clear();
    }

    /// It frees nothing, so the collector may call it.
    pub fn forget_dead(&mut self, is_dead: &dyn Fn(usize) -> bool) {
        for (&number, line) in &mut self.lines {
            for offset in (0..LINE).step_by(GRANULE) {
                let starts = line.starts & !line.dead & ((1 << GRANULE) - 1) << offset;
                if starts != 0 && is_dead(number * LINE + offset) {
                    line.dead |= starts;
                }
            }
        }
    }
}

fn violation(rule: &str, variable: &str, details: &str, cause: &str) -> ! {
    let message = format!("error: memory model violation of {rule} on {variable}\n{details}note: {cause}\n");
    exit::report(status::MEMORY_MODEL_VIOLATION, &message)
}

fn describe(write: Write) -> String {
    format!("write at {} on core {}", position(write.site), write.core)
}

/// In the user's code, if the access was inlined there.
fn position(site: u32) -> String {
    let frame = trace::user_frame(&[site]).or_else(|| trace::frames(&[site]).next());
    frame.map_or_else(|| "generated code".to_owned(), trace::position)
}

fn variable(object: Object, address: usize) -> String {
    let (class, offset) = (object.class(), address - object.address());
    if has_elements(class) {
        let index = (offset - ELEMENTS as usize) / class.bytes as usize;
        return format!("element {index} of a {}", class_name(class));
    }
    let holds = |slot: &&xten_abi::Slot| {
        (slot.offset as usize..slot.offset as usize + slot.kind.bytes()).contains(&offset)
    };
    let field = class.slots.iter().find(holds).map_or("", |slot| program::text(slot.name));
    format!("`{field}` of a {}", class_name(class))
}

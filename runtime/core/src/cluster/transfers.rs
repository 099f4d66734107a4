//! Rails of numbers that go from memory to memory, for `Rail.asyncCopy`.

use std::ptr::slice_from_raw_parts_mut;
use std::sync::Arc;

use xten_abi::{ClassKind, flags};

use super::link::{Link, Then, link};
use super::wire::{Malformed, Message, Section};
use super::{handles, output};
use crate::object::Object;
use crate::program;
use crate::scheduler::{Fiber, Wait};

const SHORTEST_COPY: u64 = 4096;

/// Whether such a rail's bytes can be sent as they are. Under a software cache, memory may be stale.
pub fn takes(rail: Object) -> bool {
    let class = rail.class();
    class.pointer_slots == 0
        && class.slots.iter().all(|slot| !slot.transient)
        && !program::has_flag(flags::NONCOHERENT)
}

fn elements(rail: Object, index: u64, count: u64) -> Result<*mut [u8], Malformed> {
    let class = rail.class();
    let is_plain = class.kind == ClassKind::Rail && class.pointer_slots == 0;
    if !is_plain || index.checked_add(count).is_none_or(|end| end > rail.length() as u64) {
        return Err(Malformed("it names elements that a rail does not have"));
    }
    Ok(slice_from_raw_parts_mut(rail.element(index as usize), count as usize * class.bytes as usize))
}

/// Copies between a rail and the one that `remote` stands for, in ranges that have been checked.
/// False if that is no rail of another rank, or the copy too short to be worth waiting for.
pub fn copy(fiber: &Fiber, local: (Object, u64), remote: (Object, u64), count: u64, outwards: bool) -> bool {
    let id = handles::foreign_id(remote.0).filter(|_| count >= SHORTEST_COPY);
    let (Some(id), Ok(bytes)) = (id, elements(local.0, local.1, count)) else {
        return false;
    };
    let (place, section) = (super::home_of(id), Section { rail: id, index: remote.1, count });
    output::settle(fiber, place);
    let mut link = link();
    let slots = if outwards {
        let (sent, stored) =
            (Arc::default(), link.question(place, |ticket| Message::Put { ticket, section }).1);
        // SAFETY: this activity keeps the rail alive until it has been sent.
        unsafe { link.send_body(place, bytes, Vec::new(), Then::Fill(Arc::clone(&sent))) };
        vec![sent, stored]
    } else {
        let (ticket, stored) = link.question(place, |ticket| Message::Get { ticket, section });
        link.destinations.insert(ticket, (bytes as *mut u8 as usize, bytes.len()));
        vec![stored]
    };
    drop(link);
    slots.iter().for_each(|slot| _ = slot.wait(fiber, Wait::Place(place)));
    std::hint::black_box((local.0, remote.0));
    true
}

pub(super) fn serve_put(
    link: &mut Link,
    source: usize,
    ticket: u64,
    section: &Section,
) -> Result<(), Malformed> {
    let bytes = elements(handles::own_object(section.rail)?, section.index, section.count)?;
    // SAFETY: the sender's handle keeps the rail alive until it has the answer.
    unsafe { link.receive_body(source, bytes, Vec::new(), Then::Answer { to: source, ticket }) };
    Ok(())
}

pub(super) fn serve_get(
    link: &mut Link,
    source: usize,
    ticket: u64,
    section: &Section,
) -> Result<(), Malformed> {
    let bytes = elements(handles::own_object(section.rail)?, section.index, section.count)?;
    link.send(source, &Message::Elements { ticket });
    // SAFETY: the sender's handle keeps the rail alive until it has the elements.
    unsafe { link.send_body(source, bytes, Vec::new(), Then::Nothing) };
    Ok(())
}

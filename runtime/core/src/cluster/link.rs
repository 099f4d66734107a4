//! Sends messages, and receives and dispatches them. No call waits for another rank.
//!
//! Short messages arrive unannounced, in the order in which their sender sent them. A *body* of any
//! length follows a short message that announces it, and goes straight to where it is wanted.

use std::ptr::slice_from_raw_parts_mut;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use rustc_hash::FxHashMap;

use super::liveness::Contact;
use super::mpi::{Collective, MOST_BYTES, Mpi, Request};
use super::spawns::Spawns;
use super::wire::{self, Answer, Bytes, Malformed, Message, Tally, Wire};
use super::{clocks, errand, handles, output, recall, transfers, visits, watch};
use crate::object::Object;
use crate::scheduler::{self, Fiber, Wait};
use crate::settings::settings;
use crate::spin::SpinLock;
use crate::{deadlock, exit};

pub const SHORT_BYTES: usize = 4000;
const SHORT: i32 = 0;
const BODY: i32 = 1;

/// Where an answer is left.
#[derive(Default)]
pub struct Slot {
    filled: AtomicBool,
    answer: SpinLock<Option<Answer>>,
    waiter: SpinLock<Option<&'static Fiber>>,
}

impl Slot {
    fn fill(&self, answer: Answer) {
        *self.answer.lock() = Some(answer);
        self.filled.store(true, Release);
        let waiter = *self.waiter.lock();
        waiter.inspect(|fiber| fiber.wake());
    }

    pub fn try_take(&self) -> Option<Answer> {
        self.answer.lock().take()
    }

    pub fn wait(&self, fiber: &Fiber, wait: Wait) -> Answer {
        let filled = || self.filled.load(Acquire);
        if !fiber.spin_until(filled) {
            *self.waiter.lock() = Some(fiber.forever());
            fiber.park_until(wait, filled);
        }
        self.try_take().expect("a filled slot has its answer")
    }
}

/// What to do when a transfer is complete.
pub enum Then {
    Nothing,
    /// The buffer is a message from this rank.
    Dispatch(usize),
    Answer {
        to: usize,
        ticket: u64,
    },
    Fill(Arc<Slot>),
    EndCollective(Arc<Slot>),
}

/// Where the bytes of a message are.
enum Held<'a> {
    Inbox(usize),
    Body(&'a [u8]),
}

struct Transfer {
    requests: Vec<Request>,
    /// Empty if the bytes are a rail's.
    buffer: Vec<u8>,
    then: Then,
}

pub struct Link {
    pub mpi: Mpi,
    inbox: Box<[u8]>,
    /// After an arrival it is renewed by the next poll, when nothing is waiting for that.
    arrival: Option<Request>,
    /// The buffer of the next short message.
    spare: Vec<u8>,
    transfers: Vec<Transfer>,
    /// An answer can overtake the question's own code, so either side may make the entry.
    slots: FxHashMap<u64, Arc<Slot>>,
    /// Where the elements that each `Get` asked for go.
    pub destinations: FxHashMap<u64, (usize, usize)>,
    /// For each rank, the pieces so far of a long text.
    unfinished_output: FxHashMap<usize, Vec<u8>>,
    pub spawns: Spawns,
    /// By rank.
    pub contacts: Vec<Contact>,
    next_ticket: u64,
    pub tally: Tally,
    /// All the short messages that it has sent and received.
    pub posted: u64,
    pub arrived: u64,
    /// The latest collectives, which include every open one, each with the bytes for one rank.
    collectives: Vec<(Collective, usize)>,
    /// Once the job is ending, no message starts an activity.
    ending: bool,
}

static LINK: OnceLock<Mutex<Link>> = OnceLock::new();
/// Set when a worker polls, so that the watch can tell that it need not.
pub static POLLED: AtomicBool = AtomicBool::new(false);

pub fn open(mpi: Mpi) {
    let (inbox, arrival) = (vec![0; SHORT_BYTES].into_boxed_slice(), None);
    let tally = Tally { idle: false, sent: 0, received: 0, collectives_started: 0, collectives_ended: 0 };
    let (spare, transfers, slots, destinations) = Default::default();
    let link = Link {
        spawns: Spawns::default(),
        contacts: vec![Contact::default(); mpi.ranks],
        mpi,
        inbox,
        arrival,
        spare,
        transfers,
        slots,
        destinations,
        unfinished_output: FxHashMap::default(),
        next_ticket: 0,
        tally,
        posted: 0,
        arrived: 0,
        collectives: Vec::new(),
        ending: false,
    };
    LINK.get_or_init(|| Mutex::new(link));
}

/// A fiber that holds it is in the runtime, and neither suspends nor allocates an object.
pub fn link() -> MutexGuard<'static, Link> {
    LINK.get().expect("only a rank has a link").lock().unwrap_or_else(PoisonError::into_inner)
}

/// Deals with what has arrived, unless another thread is doing so.
#[inline]
pub fn poll() {
    if let Some(link) = LINK.get() {
        poll_link(link, None);
    }
}

/// The same, for a worker that is free. Gives an activity that a message has asked for, to start at once.
#[inline]
pub fn poll_for_work() -> Option<Object> {
    let mut visitor = None;
    poll_link(LINK.get()?, Some(&mut visitor));
    visitor
}

/// Room for the record of an activity that the caller will start.
pub type Seat<'a> = Option<&'a mut Option<Object>>;

#[inline(never)]
fn poll_link(link: &Mutex<Link>, seat: Seat) {
    POLLED.store(true, Relaxed);
    // A worker that has nothing to do, and keeps no other from the link, sees a message sooner in a tight loop.
    let looks = if settings().workers == 1 && !scheduler::is_work_queued() { 4 } else { 1 };
    let outcome = link.try_lock().map(|mut link| link.progress_with(looks, seat));
    if let Ok(Err((source, fault))) = outcome {
        super::refuse(source, fault);
    }
}

/// Sends a question, and waits for its answer.
pub fn ask(fiber: &Fiber, to: usize, wait: Wait, question: impl FnOnce(u64) -> Message) -> Answer {
    output::settle(fiber, to);
    let slot = link().question(to, question).1;
    slot.wait(fiber, wait)
}

pub fn answer(fiber: &Fiber, to: usize, ticket: u64, answer: Answer) {
    output::settle(fiber, to);
    link().send(to, &Message::Answer { ticket, answer });
}

pub const UNEXPECTED: Malformed = Malformed("an answer does not fit its question");

/// Whether the message can make an activity run, and so counts against a deadlock.
fn is_tallied(message: &Message) -> bool {
    !matches!(
        message,
        Message::Probe { .. }
            | Message::Report { .. }
            | Message::Dump {}
            | Message::Handles { .. }
            | Message::Ping {}
            | Message::Pong {}
            | Message::Long { .. }
            | Message::Answer { answer: Answer::Tally { .. } | Answer::Blocked { .. }, .. }
    )
}

impl Link {
    pub fn question(&mut self, to: usize, question: impl FnOnce(u64) -> Message) -> (u64, Arc<Slot>) {
        // The slot is made while the question is on its way.
        let ticket = self.send_with_ticket(to, question);
        (ticket, self.slot(ticket))
    }

    /// Gives the new ticket, which the one after it goes with.
    pub fn send_with_ticket(&mut self, to: usize, message: impl FnOnce(u64) -> Message) -> u64 {
        self.next_ticket += 2;
        self.send(to, &message(self.next_ticket));
        self.next_ticket
    }

    /// The first of the two sides to ask makes the slot, and the second takes it away.
    pub fn slot(&mut self, ticket: u64) -> Arc<Slot> {
        self.slots.remove(&ticket).unwrap_or_else(|| self.slots.entry(ticket).or_default().clone())
    }

    pub fn send(&mut self, to: usize, message: &Message) {
        self.tally.sent += u64::from(is_tallied(message));
        self.contacts[to].was_sent_to |= !matches!(message, Message::Pong {});
        let mut buffer = std::mem::take(&mut self.spare);
        buffer.clear();
        message.write(&mut buffer);
        if buffer.len() > SHORT_BYTES {
            self.send(to, &Message::Long { length: buffer.len() as u64 });
            // SAFETY: the transfer keeps the buffer.
            return unsafe { self.send_body(to, &raw mut *buffer, buffer, Then::Nothing) };
        }
        self.posted += 1;
        // SAFETY: the buffer is kept until the request is complete.
        let mut request = unsafe { self.mpi.send(&raw const *buffer, to, SHORT) };
        if self.mpi.is_complete(&mut request) {
            self.spare = buffer;
        } else {
            self.transfers.push(Transfer { requests: vec![request], buffer, then: Then::Nothing });
        }
    }

    /// # Safety
    /// The bytes are in `buffer`, or else stay until `then` is done.
    pub unsafe fn send_body(&mut self, to: usize, bytes: *mut [u8], buffer: Vec<u8>, then: Then) {
        // SAFETY: the caller's promise.
        let requests = pieces(bytes).map(|piece| unsafe { self.mpi.send(piece, to, BODY) }).collect();
        self.transfers.push(Transfer { requests, buffer, then });
    }

    /// # Safety
    /// As for [`Link::send_body`].
    pub unsafe fn receive_body(&mut self, from: usize, bytes: *mut [u8], buffer: Vec<u8>, then: Then) {
        // SAFETY: the caller's promise.
        let requests =
            pieces(bytes).map(|piece| unsafe { self.mpi.receive(piece, Some(from), BODY) }).collect();
        self.transfers.push(Transfer { requests, buffer, then });
    }

    /// # Safety
    /// As for [`Mpi::collective`].
    pub unsafe fn start_collective(
        &mut self,
        kind: Collective,
        from: *const u8,
        to: *mut u8,
        each: usize,
    ) -> Arc<Slot> {
        // SAFETY: the caller's promise.
        let requests = vec![unsafe { self.mpi.collective(kind, from, to, each) }];
        if !self.has_open_collective() {
            self.collectives.clear();
        }
        self.collectives.push((kind, each));
        let slot = Arc::<Slot>::default();
        self.tally.collectives_started += 1;
        let then = Then::EndCollective(slot.clone());
        self.transfers.push(Transfer { requests, buffer: Vec::new(), then });
        slot
    }

    /// The collective that had this many before it, if it is among the latest.
    pub fn collective(&self, index: u64) -> Option<(Collective, usize)> {
        let first = self.tally.collectives_started - self.collectives.len() as u64;
        self.collectives.get(index.checked_sub(first)? as usize).copied()
    }

    /// Whether bytes are on their way, other than those of a collective that may be waiting for a rank.
    pub fn is_transferring(&self) -> bool {
        self.transfers.iter().any(|transfer| !matches!(transfer.then, Then::EndCollective(_)))
    }

    pub fn has_open_collective(&self) -> bool {
        self.tally.collectives_started > self.tally.collectives_ended
    }

    /// Tells whether anything happened, or gives a malformed message's sender.
    pub fn progress(&mut self) -> Result<bool, (usize, Malformed)> {
        self.progress_with(1, None)
    }

    fn progress_with(&mut self, looks: u32, seat: Seat) -> Result<bool, (usize, Malformed)> {
        let mut happened = false;
        // SAFETY: the link keeps the buffer, and reads it only after an arrival.
        let receive = || unsafe { self.mpi.receive(&raw mut *self.inbox, None, SHORT) };
        let request = self.arrival.get_or_insert_with(receive);
        if let Some((source, length)) = (0..looks).find_map(|_| self.mpi.arrival(request)) {
            self.arrival = None;
            self.arrived += 1;
            self.dispatch(source, Held::Inbox(length), seat).map_err(|fault| (source, fault))?;
            happened = true;
        }
        let mut index = 0;
        while let Some(transfer) = self.transfers.get_mut(index) {
            transfer.requests.retain_mut(|request| !self.mpi.is_complete(request));
            if !transfer.requests.is_empty() {
                index += 1;
                continue;
            }
            let Transfer { buffer, then, .. } = self.transfers.swap_remove(index);
            happened = true;
            match then {
                Then::Nothing => {}
                Then::Dispatch(source) => {
                    self.dispatch(source, Held::Body(&buffer), None).map_err(|fault| (source, fault))?
                }
                Then::Answer { to, ticket } => {
                    self.send(to, &Message::Answer { ticket, answer: Answer::Done {} })
                }
                Then::Fill(slot) => slot.fill(Answer::Done {}),
                Then::EndCollective(slot) => {
                    self.tally.collectives_ended += 1;
                    slot.fill(Answer::Done {});
                }
            }
        }
        Ok(happened)
    }

    fn dispatch(&mut self, source: usize, bytes: Held, seat: Seat) -> Result<(), Malformed> {
        let message = wire::decode(match bytes {
            Held::Inbox(length) => &self.inbox[..length],
            Held::Body(bytes) => bytes,
        })?;
        self.tally.received += u64::from(is_tallied(&message));
        self.contacts[source].was_heard = true;
        let ending = self.ending;
        let mut reply = |ticket, answer| self.send(source, &Message::Answer { ticket, answer });
        match message {
            // A rank that ends over a bad setting has no scheduler to ask.
            Message::Report { .. } | Message::Probe { .. } | Message::Ping {} if ending => {}
            Message::Flush { ticket } => reply(ticket, Answer::Done {}),
            Message::Report { ticket } => {
                reply(ticket, Answer::Blocked { report: Bytes(deadlock::stories().into_bytes()) });
            }
            Message::Probe { ticket } => {
                let tally = self.sample();
                self.send(source, &Message::Answer { ticket, answer: Answer::Tally { tally } });
            }
            Message::Answer { ticket, .. } if ticket > self.next_ticket + 1 => return Err(UNEXPECTED),
            Message::Answer { ticket, .. } if ending && self.spawns.awaits(ticket) => {}
            Message::Answer { ticket, answer } if self.spawns.awaits(ticket) => {
                self.spawns.take_answer(source, ticket, answer, seat)?;
            }
            Message::Answer { ticket, answer } => self.slot(ticket).fill(answer),
            Message::At { .. } | Message::Clock { .. } | Message::Collect { .. } if ending => {}
            Message::At { ticket, visit } => {
                errand::start(seat, move |fiber| visits::host(fiber, source, ticket, visit))
            }
            Message::Clock { ticket, number, operation } => {
                errand::start(seat, move |fiber| clocks::serve(fiber, source, ticket, number, operation));
            }
            Message::Put { ticket, section } => transfers::serve_put(self, source, ticket, &section)?,
            Message::Get { ticket, section } => transfers::serve_get(self, source, ticket, &section)?,
            Message::Elements { ticket } => {
                let (start, length) = self.destinations.remove(&ticket).ok_or(UNEXPECTED)?;
                let then = Then::Fill(self.slot(ticket));
                // SAFETY: the activity that asked keeps the rail alive until its slot is filled.
                unsafe {
                    self.receive_body(
                        source,
                        slice_from_raw_parts_mut(start as *mut u8, length),
                        Vec::new(),
                        then,
                    )
                };
            }
            Message::Long { length } => {
                let mut buffer = Vec::new();
                buffer
                    .try_reserve_exact(length as usize)
                    .map_err(|_| Malformed("it is too long for memory"))?;
                buffer.resize(length as usize, 0);
                // SAFETY: the transfer keeps the buffer.
                unsafe { self.receive_body(source, &raw mut *buffer, buffer, Then::Dispatch(source)) };
            }
            Message::Handles { notice, ids } => handles::take_notice(source, notice, &ids)?,
            Message::Ping {} => self.send(source, &Message::Pong {}),
            Message::Pong {} => {}
            Message::Output { is_error, is_last, text } => {
                let mut whole = self.unfinished_output.remove(&source).unwrap_or_default();
                whole.extend(text.0);
                if is_last {
                    crate::services::relay_output(is_error, &whole);
                } else {
                    self.unfinished_output.insert(source, whole);
                }
            }
            Message::Collect { ticket } => {
                errand::start(seat, move |fiber| recall::serve(fiber, source, ticket))
            }
            Message::Dump {} => crate::dump::forwarded(),
            Message::ExitCode { code } => exit::set_code(code as i32),
            Message::Stop { status } => watch::stop(status as i32, false),
        }
        Ok(())
    }

    pub fn sample(&self) -> Tally {
        Tally { idle: !self.is_transferring() && scheduler::is_idle(), ..self.tally.clone() }
    }

    /// Open collectives may now end with blanks for other ranks' bytes, so their activities never hear of it.
    pub fn begin_ending(&mut self) {
        self.ending = true;
        for transfer in &mut self.transfers {
            if let Then::EndCollective(slot) = &mut transfer.then {
                *slot = Arc::default();
            }
        }
    }

    pub fn stop_receiving(&mut self) {
        if let Some(mut request) = self.arrival.take() {
            self.mpi.cancel(&mut request);
        }
    }
}

fn pieces(bytes: *mut [u8]) -> impl Iterator<Item = *mut [u8]> {
    (0..bytes.len()).step_by(MOST_BYTES).map(move |offset| {
        slice_from_raw_parts_mut(
            bytes.cast::<u8>().wrapping_add(offset),
            MOST_BYTES.min(bytes.len() - offset),
        )
    })
}

//! A deterministic machine of many cores, in one thread.
//!
//! Each core has its own time. It runs ahead until its activity does something that another could see,
//! and then waits until it is the earliest, so such actions happen in the order of their times. So do the
//! arrivals of requests at the managers.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use super::{Fiber, READY, Suspension, Work, timers, workers};
use crate::deadlock;
use crate::heap::Roots;
use crate::machine::cost::{ISSUE, MESSAGE, SERVICE, TASK};
use crate::object::Object;
use crate::spin::SpinLock;
use crate::sync::managers::{self, Request};

#[derive(Default)]
struct Core {
    time: u64,
    /// What it does next: the fiber that has paused on it, or work that was sent to it.
    next: Option<Work>,
    /// Its activity has ended or blocked, and it has yet to look for another.
    vacant: bool,
    /// The activities that it has spawned since it last waited at a `finish`.
    spawned: usize,
}

#[derive(Clone, Copy, Default)]
struct Manager {
    /// When it will have served the requests that have reached it.
    free_at: u64,
    requests: u64,
}

struct Machine {
    cores: Vec<Core>,
    /// The cores that are neither idle nor running, by time.
    waiting: BinaryHeap<Reverse<(u64, usize)>>,
    idle: BTreeSet<usize>,
    managers: Vec<Manager>,
    /// The requests on their way, with their managers, by time of arrival and then of sending.
    mail: BTreeMap<(u64, u64), (usize, Request)>,
    sent: u64,
    /// The time of the action under way.
    now: u64,
    queueing: u64,
    migrations: u64,
}

static MACHINE: SpinLock<Machine> = SpinLock::new(Machine {
    cores: Vec::new(),
    waiting: BinaryHeap::new(),
    idle: BTreeSet::new(),
    managers: Vec::new(),
    mail: BTreeMap::new(),
    sent: 0,
    now: 0,
    queueing: 0,
    migrations: 0,
});

impl Machine {
    /// Sends work to a free core: the preferred one, or else the lowest. False if all are busy.
    fn send(&mut self, work: Work, preferred: Option<usize>) -> bool {
        if let Some(core) = preferred.map(|index| &mut self.cores[index]).filter(|core| core.vacant) {
            // It is among the waiting already.
            (core.time, core.next, core.vacant) = (core.time.max(self.now + MESSAGE), Some(work), false);
            return true;
        }
        let core = preferred.and_then(|core| self.idle.take(&core)).or_else(|| self.idle.pop_first());
        let Some(index) = core else { return false };
        let time = self.cores[index].time.max(self.now + MESSAGE);
        self.cores[index] = Core { time, next: Some(work), ..self.cores[index] };
        self.waiting.push(Reverse((time, index)));
        true
    }

    fn earliest(&self) -> Option<u64> {
        self.waiting.peek().map(|&Reverse((time, _))| time)
    }

    fn next_mail(&self) -> Option<u64> {
        self.mail.first_key_value().map(|(&(time, _), _)| time)
    }

    fn post(&mut self, time: u64, manager: usize, request: Request) {
        self.sent += 1;
        self.mail.insert((time + MESSAGE, self.sent), (manager, request));
    }
}

pub fn cycles(fiber: &Fiber) -> u64 {
    fiber.with_context(|context| context.cycles)
}

fn set_cycles(fiber: &Fiber, cycles: u64) {
    fiber.with_context(|context| context.cycles = cycles);
}

pub fn run(main: &'static Fiber) -> ! {
    let count = workers().len();
    let mut machine = MACHINE.lock();
    machine.cores.resize_with(count, Core::default);
    machine.managers.resize(crate::machine::managers(), Manager::default());
    machine.idle.extend(1..count);
    machine.cores[0].next = Some(Work::Resume(main));
    machine.waiting.push(Reverse((0, 0)));
    drop(machine);
    loop {
        let mut machine = MACHINE.lock();
        let (core, mail) = (machine.earliest(), machine.next_mail());
        let earliest = core.into_iter().chain(mail).min();
        if let Some(deadline) = timers::next_deadline().filter(|&due| earliest.is_none_or(|time| due <= time))
        {
            machine.now = deadline;
            drop(machine);
            timers::fire(deadline);
            continue;
        }
        if mail == earliest
            && let Some(((arrival, _), (manager, request))) = machine.mail.pop_first()
        {
            drop(machine);
            serve(arrival, manager, request);
            continue;
        }
        let core = machine.waiting.pop();
        drop(machine);
        match core {
            Some(Reverse((_, index))) => advance(index),
            None => deadlock::report(),
        }
    }
}

/// Runs a core until its activity ends, blocks or gets ahead of another core.
fn advance(index: usize) {
    let worker = &workers()[index];
    let mut machine = MACHINE.lock();
    let mut time = machine.cores[index].time;
    machine.cores[index].vacant = false;
    let work = machine.cores[index].next.take().or_else(|| {
        // Work of its own is at hand; any other has to be asked for.
        let asks = READY.len() > 0 || worker.deque.is_empty();
        worker.find_work().inspect(|_| time += if asks { 2 * MESSAGE } else { 0 })
    });
    let Some(work) = work else {
        machine.idle.insert(index);
        return;
    };
    drop(machine);
    let fiber = worker.fiber_for(work);
    match fiber.last_worker() {
        None => time += TASK,
        Some(last) if last.index != index => MACHINE.lock().migrations += 1,
        Some(_) => {}
    }
    set_cycles(fiber, time);
    let suspension = worker.resume(fiber);

    let time = cycles(fiber);
    let mut machine = MACHINE.lock();
    let next = (suspension == Suspension::Paused).then_some(Work::Resume(fiber));
    machine.cores[index] = Core { time, vacant: next.is_none(), next, ..machine.cores[index] };
    machine.waiting.push(Reverse((time, index)));
    machine.now = time;
    drop(machine);
    match suspension {
        Suspension::Paused => {}
        Suspension::Yielded => READY.push(Work::Resume(fiber)),
        Suspension::Done | Suspension::Parked => worker.release(fiber, suspension),
    }
}

/// Returns when nothing is left to happen before the fiber's time.
pub fn catch_up(fiber: &Fiber) {
    let (time, machine) = (cycles(fiber), MACHINE.lock());
    let has_mail = machine.next_mail().is_some_and(|arrival| arrival <= time);
    let earliest = machine.earliest();
    drop(machine);
    if has_mail || earliest.into_iter().chain(timers::next_deadline()).any(|other| other < time) {
        fiber.suspend(Suspension::Paused);
    }
    MACHINE.lock().now = time;
}

pub fn send_message(fiber: &Fiber) {
    set_cycles(fiber, cycles(fiber) + MESSAGE);
    catch_up(fiber);
}

/// A request takes effect as it arrives, which keeps requests in order; what the manager sends waits its turn.
/// Gives the answer, and the time at which that leaves.
fn serve(arrival: u64, manager: usize, request: Request) -> (u64, u64) {
    let mut machine = MACHINE.lock();
    let Manager { free_at, requests } = machine.managers[manager];
    let done = arrival.max(free_at) + SERVICE;
    machine.queueing += free_at.saturating_sub(arrival);
    (machine.now, machine.managers[manager]) = (done, Manager { free_at: done, requests: requests + 1 });
    drop(machine);
    (managers::serve(request), done)
}

pub fn send(fiber: &Fiber, manager: usize, request: Request) {
    MACHINE.lock().post(cycles(fiber), manager, request);
    set_cycles(fiber, cycles(fiber) + ISSUE);
}

pub fn forward(manager: usize, request: Request) {
    let mut machine = MACHINE.lock();
    let now = machine.now;
    machine.post(now, manager, request);
}

pub fn ask(fiber: &Fiber, manager: usize, request: Request) -> u64 {
    send_message(fiber);
    let (answer, done) = serve(cycles(fiber), manager, request);
    set_cycles(fiber, done + MESSAGE);
    answer
}

/// The sanitizer holds a lock of its own over an operation on an atomic variable, so the core must not
/// pause in that. This pauses for as long as the request would.
pub fn before_request(fiber: &Fiber) {
    if fiber.is_watched() {
        let (_entered, time) = (fiber.ensure_entered(), cycles(fiber));
        send_message(fiber);
        set_cycles(fiber, time);
    }
}

/// The nth activity of a `finish` goes to the nth core after the spawner's, if that is free. So a parallel
/// loop that is repeated finds its data where it left it.
pub fn spawn(fiber: &Fiber, record: Object) {
    set_cycles(fiber, cycles(fiber) + TASK);
    catch_up(fiber);
    let (index, mut machine) = (fiber.worker().index, MACHINE.lock());
    machine.cores[index].spawned += 1;
    let preferred = (index + machine.cores[index].spawned) % machine.cores.len();
    if !machine.send(Work::Start(record), Some(preferred)) {
        fiber.worker().deque.push(record);
    }
}

/// Comes before a `finish` looks for its activities in the core's own queue.
pub fn before_taking_back(fiber: &Fiber) {
    MACHINE.lock().cores[fiber.worker().index].spawned = 0;
    catch_up(fiber);
}

pub fn make_ready(fiber: &'static Fiber) {
    if !MACHINE.lock().send(Work::Resume(fiber), fiber.last_worker().map(|worker| worker.index)) {
        READY.push(Work::Resume(fiber));
    }
}

pub fn visit_roots(roots: &mut Roots) {
    let machine = MACHINE.lock();
    for core in &machine.cores {
        if let Some(Work::Start(record)) = core.next {
            roots.word(record.address());
        }
    }
    machine.mail.values().for_each(|(_, request)| roots.word(request.subject()));
}

/// The counts for `XTEN_STATS`, at the end of a simulated run.
pub fn statistics() -> Vec<(&'static str, u64)> {
    let machine = MACHINE.lock();
    if machine.cores.is_empty() {
        return Vec::new();
    }
    let running = super::current_worker().and_then(|worker| worker.running());
    let requests = || machine.managers.iter().map(|manager| manager.requests);
    vec![
        ("cycles", running.map_or(machine.now, cycles)),
        ("cores", machine.cores.len() as u64),
        ("managers", machine.managers.len() as u64),
        ("manager_requests", requests().sum()),
        ("busiest_manager_cycles", requests().max().unwrap_or(0) * SERVICE),
        ("manager_queueing_cycles", machine.queueing),
        ("migrations", machine.migrations),
    ]
}

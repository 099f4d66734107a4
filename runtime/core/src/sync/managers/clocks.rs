//! A clock as a tree of counters, each at a manager of its own, so that no manager hears from many cores.
//!
//! A node is a small clock, and is registered on its parent as one member. It arrives there when its own
//! members have all arrived; the root then starts the next phase, and that news travels down again.
//!
//! The spawner of clocked activities builds the tree as it goes, and is always in the leaf that it is
//! filling. Until it resumes, every node above it is therefore sure to be in its phase, and can take members.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use crate::machine;
use crate::scheduler::{Fiber, Wait, WaitList, Waiter};
use crate::spin::SpinLock;

const FAN_IN: usize = 8;
/// Activities that spawn each other in a chain share a node from this depth on.
const DEEPEST: usize = 8;

pub struct Node {
    parent: Option<Arc<Node>>,
    depth: usize,
    manager: usize,
    /// Only its manager takes this lock, but for the report of a deadlock.
    state: SpinLock<State>,
    waiters: WaitList,
}

struct State {
    phase: u64,
    registered: usize,
    pending: usize,
    /// The nodes below it that have arrived.
    arrived: Vec<Arc<Node>>,
}

/// Where a member is, by its own account. One that has resumed a phase is pending in the next.
#[derive(Clone, Copy)]
pub struct Progress {
    pub phase: u64,
    pub resumed: bool,
}

impl Progress {
    fn is_pending(self, node: &State) -> bool {
        !self.resumed || self.phase < node.phase
    }
}

pub struct Request {
    node: Arc<Node>,
    action: Action,
}

enum Action {
    Join(Progress),
    /// An activity arrives, or the given node does.
    Arrive(Option<Arc<Node>>),
    Leave(Progress),
    /// The waiter is woken when the phase is over. With `arrives`, this is the activity's arrival too.
    Await {
        phase: u64,
        arrives: bool,
        waiter: *const Waiter,
    },
    NextPhase,
}

impl Node {
    /// It starts with one pending member.
    fn new(parent: Option<&Arc<Node>>, phase: u64) -> Arc<Self> {
        static MADE: AtomicUsize = AtomicUsize::new(0);
        Arc::new(Self {
            depth: parent.map_or(0, |parent| parent.depth + 1),
            parent: parent.cloned(),
            manager: MADE.fetch_add(1, Relaxed) % machine::managers(),
            state: SpinLock::new(State { phase, registered: 1, pending: 1, arrived: Vec::new() }),
            waiters: WaitList::default(),
        })
    }

    fn request(self: &Arc<Self>, action: Action) -> super::Request {
        super::Request::Clock(Request { node: self.clone(), action })
    }

    fn tell(self: &Arc<Self>, fiber: &Fiber, action: Action) {
        machine::send(fiber, self.manager, self.request(action));
    }

    fn forward(self: &Arc<Self>, action: Action) {
        machine::forward(self.manager, self.request(action));
    }

    fn start_next_phase(&self) {
        let mut state = self.state.lock();
        (state.phase, state.pending) = (state.phase + 1, state.registered);
        let arrived = std::mem::take(&mut state.arrived);
        drop(state);
        arrived.iter().for_each(|child| child.forward(Action::NextPhase));
        self.waiters.wake_all();
    }
}

pub fn serve(Request { node, action }: Request) -> u64 {
    let mut state = node.state.lock();
    let arrivals = match action {
        Action::Join(member) => {
            state.registered += 1;
            state.pending += usize::from(member.is_pending(&state));
            0
        }
        Action::Arrive(child) => {
            state.arrived.extend(child);
            1
        }
        Action::Leave(member) => {
            let is_pending = member.is_pending(&state);
            state.registered -= 1;
            if state.registered == 0 {
                let own = Progress { phase: state.phase, resumed: !is_pending };
                state.arrived.clear();
                drop(state);
                node.parent.iter().for_each(|parent| parent.forward(Action::Leave(own)));
                return 0;
            }
            is_pending.into()
        }
        Action::Await { phase, arrives, waiter } => {
            let over = WaitList::default();
            let list = if phase < state.phase { &over } else { &node.waiters };
            // SAFETY: the sender keeps it until it is woken.
            unsafe { list.lock().push(&*waiter) };
            over.wake_all();
            arrives.into()
        }
        Action::NextPhase => {
            drop(state);
            node.start_next_phase();
            return 0;
        }
    };
    state.pending -= arrivals;
    let is_complete = arrivals > 0 && state.pending == 0;
    drop(state);
    match &node.parent {
        _ if !is_complete => {}
        Some(parent) => parent.forward(Action::Arrive(Some(node.clone()))),
        None => node.start_next_phase(),
    }
    0
}

/// An activity's place in a clock's tree.
#[derive(Clone)]
pub struct Membership(RefCell<Position>);

#[derive(Clone)]
struct Position {
    node: Arc<Node>,
    /// The node under which it puts what it spawns, once it has one, and the number of those.
    base: Option<Arc<Node>>,
    spawned: usize,
    /// It has resumed, and will say so as it asks for the next phase.
    owes_arrival: bool,
}

impl Membership {
    fn at(node: Arc<Node>, base: Option<Arc<Node>>) -> Self {
        Self(RefCell::new(Position { node, base, spawned: 0, owes_arrival: false }))
    }

    pub fn of_new_clock(phase: u64) -> Self {
        let root = Node::new(None, phase);
        Self::at(root.clone(), Some(root))
    }

    /// That of a new activity, which is as far on as this one.
    pub fn for_child(&self, fiber: &Fiber, progress: Progress) -> Self {
        let mut own = self.0.borrow_mut();
        if !progress.resumed && (own.base.is_some() || own.node.depth < DEEPEST) {
            own.make_room(fiber, progress);
        }
        own.node.tell(fiber, Action::Join(progress));
        Self::at(own.node.clone(), None)
    }

    /// With `advances`, a wait for the next phase follows at once.
    pub fn arrive(&self, fiber: &Fiber, advances: bool) {
        let mut own = self.0.borrow_mut();
        own.owes_arrival = advances;
        if !advances {
            own.node.tell(fiber, Action::Arrive(None));
        }
    }

    pub fn leave(&self, fiber: &Fiber, progress: Progress) {
        self.0.borrow().node.tell(fiber, Action::Leave(progress));
    }

    pub fn await_end_of(&self, fiber: &Fiber, phase: u64, wait: Wait) {
        let (waiter, mut own) = (Waiter::new(fiber), self.0.borrow_mut());
        let arrives = std::mem::take(&mut own.owes_arrival);
        own.node.tell(fiber, Action::Await { phase, arrives, waiter: &waiter });
        drop(own);
        waiter.wait(wait);
    }

    /// For the report of a deadlock.
    pub fn is_pending(&self, progress: Progress) -> bool {
        progress.is_pending(&self.0.borrow().node.state.lock())
    }
}

impl Position {
    /// Moves the spawner to a new leaf, if the one that it is in is full.
    fn make_room(&mut self, fiber: &Fiber, progress: Progress) {
        let node = &mut self.node;
        // A new node takes over the spawner's registration on the old one, so that need not be told.
        let base = self.base.get_or_insert_with(|| {
            *node = Node::new(Some(node), progress.phase);
            node.clone()
        });
        self.spawned += 1;
        if !self.spawned.is_multiple_of(FAN_IN) {
            return;
        }
        let starts_branch = (self.spawned / FAN_IN - 1).is_multiple_of(FAN_IN);
        let (joined, branch) = match &node.parent {
            Some(branch) if !starts_branch => (branch.clone(), branch.clone()),
            _ => (base.clone(), Node::new(Some(base), progress.phase)),
        };
        joined.tell(fiber, Action::Join(progress));
        std::mem::replace(node, Node::new(Some(&branch), progress.phase))
            .tell(fiber, Action::Leave(progress));
    }
}

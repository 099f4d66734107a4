//! Activities that order their work by signals, counts, teams, reducers and statics.

use super::{Context, Feature, Generator, MAX_DEPTH};
use crate::program::{Collective, Kind, Location, Reducer, Route, Signal, Spread, Stmt, Unlocking};

impl Generator {
    /// The number itself, or after a slip one more or one less.
    fn about(&mut self, number: u8) -> u8 {
        if self.likely_slip() { self.pick(&[number - 1, number + 1]) } else { number }
    }

    /// Some work and then a signal. After a slip the signal is early, or is not sent.
    fn work_and_send(&mut self, mut work: Vec<Stmt>, signal: Signal) -> Vec<Stmt> {
        if !self.slip() {
            let position = if self.slip() { 0 } else { work.len() };
            work.insert(position, self.delegated(Kind::Send(signal)));
        }
        work
    }

    /// A child uses all that the activity owns, and then signals that it is done with it.
    pub(super) fn hand_over(&mut self, context: &Context) -> Vec<Stmt> {
        let [sent, awaited] = [(); 2].map(|()| !self.slip());
        let monitor = [sent, awaited].map(|careful| Signal::Monitor { careful });
        let atomic = [sent, awaited].map(|careful| Signal::AtomicFlag { careful });
        let [sent, awaited] = self.pick_enabled(
            &[[Signal::Flag; 2], [Signal::Latch; 2]],
            &[(Feature::Monitors, &[monitor; 4]), (Feature::Counters, &[atomic; 2])],
        );
        let work = self.closed_block(context);
        let child = Kind::Async(0).around(self.work_and_send(work, sent));
        let mut stmts = vec![child, self.delegated(Kind::Await(awaited))];
        if self.slip() {
            stmts.reverse();
        }
        stmts.extend(self.closed_block(context));
        stmts
    }

    pub(super) fn producer_and_consumer(&mut self, context: &Context) -> Vec<Stmt> {
        let (made, taken) = (2, self.about(2));
        let [puts, takes] = [(made, Kind::Send(Signal::Slot)), (taken, Kind::Await(Signal::Slot))]
            .map(|(count, kind)| self.exact_loop(count).around(vec![self.disguised(kind)]));
        vec![Kind::Async(0).around(vec![self.access(context), puts]), takes, self.access(context)]
    }

    /// Two activities use what their parent owns by turns, in two rounds.
    pub(super) fn take_turns(&mut self, context: &Context) -> Vec<Stmt> {
        let access = self.access(context);
        let [first, second] = [true, false].map(|of_first| {
            let work = self.work_and_send(vec![access.clone()], Signal::Turn { of_first: !of_first });
            let wait = self.disguised(Kind::Await(Signal::Turn { of_first }));
            let rounds = if self.rng.bool() { self.about(2) } else { 2 };
            // After a slip it waits only before the first round.
            let (before, each) =
                if self.slip() { (vec![wait], Vec::new()) } else { (Vec::new(), vec![wait]) };
            [before, vec![self.exact_loop(rounds).around([each, work].concat())]].concat()
        });
        [vec![Kind::Async(0).around(first)], second].concat()
    }

    /// Each worker has an element, and counts itself when it is done. Their parent waits for the count.
    pub(super) fn counted_arrivals(&mut self, context: &Context) -> Vec<Stmt> {
        self.activities -= 2;
        let (workers, expected) = (2, self.about(2));
        let signal = self.pick(&[Signal::Arrivals(expected), Signal::Countdown(expected)]);
        let own = self.own_location(context, workers);
        let work = vec![self.access(&context.among_peers(own))];
        let worker = Kind::Async(0).around(self.work_and_send(work, signal));
        let mut stmts = vec![self.exact_loop(workers).around(vec![worker])];
        if self.slip() {
            let stray = Kind::Through(self.route()).around(vec![Kind::Send(signal).alone()]);
            stmts.push(Kind::Async(0).around(vec![stray]));
        }
        let uses_all = Kind::range(3).around(vec![Kind::Add(Location::Indexed(0), 1).alone()]);
        stmts.extend([self.delegated(Kind::Await(signal)), uses_all]);
        stmts
    }

    pub(super) fn barrier_phases(&mut self, context: &Context) -> Vec<Stmt> {
        let meet = Kind::Meet(if self.rng.bool() { self.about(2) } else { 2 });
        let [child, parent] = self
            .two_sides(context, |this, _| if this.slip() { Vec::new() } else { vec![this.delegated(meet)] });
        [vec![Kind::Async(0).around(child)], parent].concat()
    }

    /// Three stages use what their parent owns, each after the one before it. The parent starts one.
    pub(super) fn chain_of_latches(&mut self, context: &Context) -> Vec<Stmt> {
        self.activities -= 2;
        let next = if self.slip() { self.rng.u8(..3) } else { 1 };
        let mut stage = vec![
            self.disguised(Kind::Await(Signal::Ring(0))),
            self.access(context),
            self.disguised(Kind::Send(Signal::Ring(next))),
        ];
        if self.slip() {
            self.rng.shuffle(&mut stage);
        }
        let mut stmts = vec![self.exact_loop(3).around(vec![Kind::Async(0).around(stage)])];
        if !self.slip() {
            stmts.push(self.disguised(Kind::Send(Signal::Ring(0))));
        }
        stmts
    }

    /// In one phase each place uses its own objects, and in the next its neighbour's.
    pub(super) fn team(&mut self, context: &Context) -> Vec<Stmt> {
        self.activities -= 3;
        let place = Context { depth: MAX_DEPTH, repeats: true, ..context.clone() };
        let location = self.pick(&self.whole_locations());
        let [mut own, mut next] = [(); 2].map(|()| vec![self.disguised(Kind::Add(location, 1))]);
        if self.one_in(3) {
            own.extend(self.piece(&mut place.clone()));
        }
        if self.one_in(3) {
            next = vec![Kind::Locked(0, Unlocking::InFinally).around(next)];
        }
        let mut phases = [own, vec![Kind::AtNeighbour.around(next)]];
        for (phase, is_first) in phases.iter_mut().zip([true, false]) {
            if self.one_in(3) {
                *phase = vec![Kind::IfFirstPlace(is_first).around(std::mem::take(phase))];
            }
        }
        self.rng.shuffle(&mut phases);
        let mut body = phases.join(&self.collective()[..]);
        if self.one_in(3) {
            body.extend(self.collective());
            let rounds = self.rng.u8(1..=2);
            body = vec![self.any_loop(rounds).around(body)];
        }
        use Collective::*;
        let collective = self.pick(&[Barrier, Barrier, Barrier, AllReduce, Broadcast]);
        let spread =
            self.pick(&[Spread::Loop, Spread::Loop, Spread::Loop, Spread::Broadcast, Spread::AtEach]);
        vec![Kind::Everywhere { collective, new_team: self.one_in(4), spread }.around(body)]
    }

    fn collective(&mut self) -> Vec<Stmt> {
        let [first, others] = [true, false]
            .map(|is_first| Kind::IfFirstPlace(is_first).around(vec![self.delegated(Kind::Collective)]));
        let call = self.delegated(Kind::Collective);
        if !self.likely_slip() {
            return if self.one_in(3) { vec![first, others] } else { vec![call] };
        }
        match self.rng.u8(..5) {
            0 => vec![first],
            1 => vec![others, call],
            2 => vec![Kind::Locked(0, Unlocking::InFinally).around(vec![call])],
            3 => vec![Kind::Async(0).around(vec![call])],
            _ => Vec::new(),
        }
    }

    /// Activities that offer, under one collecting `finish` or under two that run side by side.
    pub(super) fn reductions(&mut self, context: &Context) -> Vec<Stmt> {
        let mut parent = context.deeper();
        if self.one_in(3) {
            let child =
                if self.slips > 0.0 && self.rng.bool() { parent.clone() } else { self.share(&mut parent) };
            let counted = self.writable(&child);
            let other = counted.filter(|it| parent.owned.contains(it)).or_else(|| self.writable(&parent));
            let [child, parent] = [counted, other].map(|location| {
                let offer = self.disguised(Kind::Offer { then_writes: false });
                Kind::CollectingFinish(location.map_or(Reducer::Sum, Reducer::Counting)).around(vec![offer])
            });
            return vec![Kind::Async(0).around(vec![child]), parent];
        }
        self.activities -= 1;
        let counting = self.writable(context).map_or(Reducer::Sum, Reducer::Counting);
        let reducer = self.pick(&[Reducer::Sum, Reducer::Least, counting, counting]);
        let mut body = vec![Kind::Offer { then_writes: self.likely_slip() }.alone()];
        if let Reducer::Counting(location) = reducer
            && self.likely_slip()
        {
            let careless = Kind::Atomic.around(vec![Kind::Add(location, 1).alone()]);
            body.insert(self.rng.usize(..2), careless);
        }
        let offerers = self.pick(&[Kind::range(2), Kind::range(3)]);
        vec![Kind::CollectingFinish(reducer).around(vec![offerers.around(vec![Kind::Async(0).around(body)])])]
    }

    /// Two activities, each the first to read a static field whose initialiser uses other statics.
    pub(super) fn initialisers(&mut self, context: &Context) -> Vec<Stmt> {
        let mut parent = context.deeper();
        let child = self.share(&mut parent);
        let [child, parent] = [child, parent].map(|mut context| {
            let is_static = |location: &Location| matches!(location, Location::Static(_));
            context.owned.retain(is_static);
            context.readable.retain(is_static);
            if self.likely_slip() {
                context.owned = vec![Location::Static(0)];
            }
            let mut body = self.closed_block(&context);
            if self.slip() || self.one_in(4) {
                let waits = if self.slip() { Kind::Through(Route::Method) } else { Kind::Finish };
                body = vec![waits.around(vec![Kind::Async(0).around(body)])];
            }
            let mut read = Kind::Through(Route::StaticInitialiser).around(body);
            if self.slip() {
                read = Kind::Atomic.around(vec![read]);
            }
            vec![read, self.access(&context)]
        });
        [vec![Kind::Async(0).around(child)], parent].concat()
    }
}

//! Writes programs as a careful programmer would, who sometimes slips.
//!
//! Choosing statements blindly gives almost nothing but faulty programs. So the generator tracks which
//! locations the current activity owns, and shares them out at each spawn and each phase. Each program uses
//! only a few of the [`Feature`]s, so that they meet often and the program stays small.

mod clocks;
mod disguises;
mod protocols;

use fastrand::Rng;

use crate::number::{Condition, Number, Source};
use crate::program::{ELEMENTS, FIELDS, Kind, LOCKS, Location, Program, Route, Stmt, Unlocking};

/// `atomic`, and then the locks.
const GUARDS: u8 = 1 + LOCKS;
const MAX_DEPTH: u32 = 4;

#[derive(Clone, Copy, PartialEq)]
enum Feature {
    Arithmetic,
    Input,
    Clocks,
    Teams,
    Monitors,
    Counters,
    Reducers,
    Collections,
    Statics,
    Recursion,
    Callbacks,
}

pub fn generate(seed: u64) -> Program {
    use Feature::*;
    let mut rng = Rng::with_seed(seed);
    let slips = [0.0, 0.1, 0.25][rng.usize(..3)];
    let rare = [Input, Teams, Monitors, Counters, Reducers, Collections, Statics, Recursion, Callbacks];
    let chances = [(Arithmetic, 0.6), (Clocks, 0.4)].into_iter().chain(rare.map(|feature| (feature, 0.25)));
    let features = chances.filter(|&(_, chance)| rng.f64() < chance).map(|(feature, _)| feature).collect();
    let fuel = rng.i32(2..9);
    let mut generator =
        Generator { rng, features, slips, fuel, activities: 5, guarded: Vec::new(), protocols: Vec::new() };

    let mut owned = generator.whole_locations();
    generator.rng.shuffle(&mut owned);
    generator.guarded = owned.drain(..usize::from(GUARDS)).collect();
    owned.extend((0..ELEMENTS).map(Location::Element));
    let mut context = Context { owned, ..Context::default() };
    let mut body = generator.concurrent(&mut context);
    body.extend(generator.piece(&mut context));
    Program { body, has_argument: generator.rng.bool(), kernel: Some(generator.rng.u64(..)) }
}

#[derive(Clone, Default)]
struct Context {
    /// No other activity uses these.
    owned: Vec<Location>,
    /// No activity writes these.
    readable: Vec<Location>,
    depth: u32,
    /// The statements run more than once, so they must not leave activities behind or send a signal.
    repeats: bool,
}

impl Context {
    fn deeper(&self) -> Self {
        Self { depth: self.depth + 1, ..self.clone() }
    }

    /// For one of several activities that run the same statements.
    fn among_peers(&self, owned: Location) -> Self {
        let is_apart = |other: &Location| match owned {
            Location::IndexedMember => !matches!(other, Location::Member(_)),
            _ => !matches!(other, Location::Element(_)),
        };
        let readable = self.owned.iter().chain(&self.readable).copied().filter(is_apart).collect();
        // An inner loop would change what the index means.
        Self { owned: vec![owned], readable, depth: MAX_DEPTH, repeats: true }
    }

    fn owns_rail(&self) -> bool {
        (0..ELEMENTS).all(|index| self.owned.contains(&Location::Element(index)))
    }
}

/// Writes some activities, which the caller then waits for.
type Pattern = fn(&mut Generator, &Context) -> Vec<Stmt>;

struct Generator {
    rng: Rng,
    features: Vec<Feature>,
    /// The chance of a mistake at each opportunity.
    slips: f64,
    /// About how many more statements to write.
    fuel: i32,
    /// How many more activities a complete exploration can afford.
    activities: i32,
    /// The location that each guard protects.
    guarded: Vec<Location>,
    /// The patterns that have been used, of those whose synchronizers serve only once.
    protocols: Vec<&'static str>,
}

impl Generator {
    fn slip(&mut self) -> bool {
        self.rng.f64() < self.slips
    }

    /// For a mistake that has few opportunities.
    fn likely_slip(&mut self) -> bool {
        self.slip() || self.slip()
    }

    fn has(&self, feature: Feature) -> bool {
        self.features.contains(&feature)
    }

    fn one_in(&mut self, chances: u8) -> bool {
        self.rng.u8(..chances) == 0
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    /// One of the plain choices, or of those whose feature the program has.
    fn pick_enabled<T: Copy>(&mut self, plain: &[T], others: &[(Feature, &[T])]) -> T {
        let enabled =
            others.iter().filter(|(feature, _)| self.has(*feature)).flat_map(|(_, choices)| *choices);
        let choices: Vec<T> = plain.iter().chain(enabled).copied().collect();
        self.pick(&choices)
    }

    /// Those that overlap no other, but for the elements.
    fn whole_locations(&self) -> Vec<Location> {
        let mut locations: Vec<Location> = (0..FIELDS).map(Location::Field).collect();
        if self.has(Feature::Collections) {
            locations.extend([Location::List, Location::Map, Location::Member(0), Location::Member(1)]);
        }
        if self.has(Feature::Statics) {
            locations.extend([Location::Static(0), Location::Static(1)]);
        }
        locations
    }

    fn any_location(&mut self) -> Location {
        match self.rng.u8(..8) {
            0..5 => self.pick(&self.whole_locations()),
            5 => Location::Element(self.rng.u8(..ELEMENTS)),
            6 => Location::Indexed(self.rng.u8(..2)),
            _ => Location::Variable,
        }
    }

    fn writable(&mut self, context: &Context) -> Option<Location> {
        let location = if self.slip() { self.any_location() } else { *self.rng.choice(&context.owned)? };
        Some(self.alias(location))
    }

    fn readable(&mut self, context: &Context) -> Option<Location> {
        let safe = [&context.owned[..], &context.readable].concat();
        let location = if self.slip() { self.any_location() } else { self.rng.choice(safe)? };
        Some(self.alias(location))
    }

    fn block(&mut self, context: &mut Context) -> Vec<Stmt> {
        (0..self.rng.u8(1..=2)).flat_map(|_| self.piece(context)).collect()
    }

    /// A block after which the activity still owns all that it did.
    fn closed_block(&mut self, context: &Context) -> Vec<Stmt> {
        let mut inner = context.deeper();
        let activities = self.activities;
        let body = self.block(&mut inner);
        if self.activities < activities && !self.slip() { vec![Kind::Finish.around(body)] } else { body }
    }

    fn piece(&mut self, context: &mut Context) -> Vec<Stmt> {
        self.fuel -= 1;
        let can_nest = self.fuel > 0 && context.depth < MAX_DEPTH;
        match self.rng.u8(..11) {
            0..3 if can_nest && self.activities > 0 => self.concurrent(context),
            3..6 if can_nest => vec![self.sequential(context)],
            6 | 7 => vec![self.guarded(context)],
            8 if self.has(Feature::Arithmetic) => vec![self.decoy()],
            _ => vec![self.access(context)],
        }
    }

    fn access(&mut self, context: &Context) -> Stmt {
        let access = match (self.writable(context), self.readable(context)) {
            (Some(to), Some(from)) if self.rng.bool() => Kind::Copy { to, from },
            (Some(to), _) => Kind::Add(to, self.rng.u8(1..10)),
            (None, _) => Kind::Count,
        };
        self.disguised(access)
    }

    fn throw(&mut self) -> Stmt {
        let in_library = self.has(Feature::Collections) && self.rng.bool();
        self.disguised(Kind::Throw { in_library })
    }

    fn guarded(&mut self, context: &Context) -> Stmt {
        let guard = self.rng.u8(..GUARDS);
        let protected = if self.slip() { self.rng.u8(..GUARDS) } else { guard };
        let mut body = vec![Kind::Add(self.guarded[usize::from(protected)], self.rng.u8(1..10)).alone()];
        if self.slip() && context.depth < MAX_DEPTH {
            body.extend(self.piece(&mut context.deeper()));
        }
        let Some(lock) = guard.checked_sub(1) else { return Kind::Atomic.around(body) };
        let unlocking = match self.one_in(8) {
            _ if self.slip() => Unlocking::AfterBody,
            true => Unlocking::IfTaken,
            false => Unlocking::InFinally,
        };
        if self.one_in(3) {
            let mut order = [0, 1];
            if self.likely_slip() {
                order.reverse();
            }
            let [outer, inner] = order.map(|lock| Kind::Locked(lock, unlocking));
            let inner = self.disguise(inner.around(body));
            return outer.around(vec![inner]);
        }
        if unlocking == Unlocking::AfterBody {
            body.push(self.throw());
        }
        Kind::Locked(lock, unlocking).around(body)
    }

    fn sequential(&mut self, context: &mut Context) -> Stmt {
        // A `var` cannot be reached from another method, a closure or another place.
        let mut apart = context.deeper();
        apart.owned.retain(|&location| location != Location::Variable);
        match self.rng.u8(..10) {
            0 => {
                let count = self.rng.u8(1..=2);
                self.any_loop(count).around(self.closed_block(&Context { repeats: true, ..apart }))
            }
            1 => match self.readable(context) {
                Some(location) => Kind::IfEven(location).around(self.closed_block(context)),
                None => self.access(context),
            },
            2 => {
                let mut body = self.closed_block(context);
                body.insert(self.rng.usize(..=body.len()), self.throw());
                Kind::Try.around(body)
            }
            3 => {
                apart.owned.push(Location::Variable);
                Kind::NewVariable.around(self.block(&mut apart))
            }
            4 if !context.repeats => {
                // Activities may outlive the method.
                let body = self.block(&mut apart);
                context.owned.retain(|location| apart.owned.contains(location));
                Kind::Through(self.route()).around(body)
            }
            5 => Kind::Through(Route::Future).around(self.closed_block(&apart)),
            6 => Kind::AtHome.around(self.closed_block(&apart)),
            // The copy reads every field.
            7 if context.depth == 0 && self.activities == 5 || self.slip() => {
                Kind::AtCopy.around(self.closed_block(&apart))
            }
            _ => Kind::Through(self.route()).around(self.closed_block(&apart)),
        }
    }

    /// Takes a child's share out of what `parent` owns, and leaves some for both to read.
    fn share(&mut self, parent: &mut Context) -> Context {
        let mut child = Context { owned: Vec::new(), ..parent.deeper() };
        for location in std::mem::take(&mut parent.owned) {
            match self.rng.u8(..5) {
                0 | 1 => child.owned.push(location),
                2 | 3 => parent.owned.push(location),
                _ => [&mut child, parent].into_iter().for_each(|side| side.readable.push(location)),
            }
        }
        child
    }

    fn concurrent(&mut self, context: &mut Context) -> Vec<Stmt> {
        self.activities -= if context.repeats { 2 } else { 1 };
        if !context.repeats && self.one_in(12) {
            let mut child = self.share(context);
            return vec![Kind::Async(0).around(self.block(&mut child))];
        }
        let (has_rail, is_top) = (context.owns_rail(), context.depth == 0);
        // Each has a weight. A named one can be used only once.
        let patterns: [(bool, usize, Option<&'static str>, Pattern); 14] = [
            (true, 2, None, Self::fork),
            (has_rail, 2, None, Self::parallel_loop),
            (self.has(Feature::Arithmetic), 4, None, Self::chosen_writer),
            (self.has(Feature::Clocks), 6, None, Self::phases),
            (self.has(Feature::Clocks), 2, None, Self::two_clocks),
            (self.has(Feature::Reducers), 5, None, Self::reductions),
            (self.has(Feature::Statics), 3, None, Self::initialisers),
            (true, if self.has(Feature::Monitors) { 6 } else { 2 }, Some("hand-over"), Self::hand_over),
            (self.has(Feature::Monitors), 2, Some("slot"), Self::producer_and_consumer),
            (self.has(Feature::Monitors), 3, Some("turns"), Self::take_turns),
            (self.has(Feature::Counters), 3, Some("barrier"), Self::barrier_phases),
            (self.has(Feature::Counters) && has_rail, 5, Some("arrivals"), Self::counted_arrivals),
            (has_rail, 1, Some("ring"), Self::chain_of_latches),
            (self.has(Feature::Teams) && is_top, 8, Some("team"), Self::team),
        ];
        let is_free = |name| !context.repeats && !self.protocols.contains(&name);
        let usable =
            patterns.into_iter().filter(|&(applies, _, name, _)| applies && name.is_none_or(is_free));
        let choices: Vec<_> =
            usable.flat_map(|(_, weight, name, write)| vec![(name, write); weight]).collect();
        let (name, write) = self.pick(&choices);
        self.protocols.extend(name);
        let stmts = write(self, context);
        if self.slip() { stmts } else { vec![Kind::Finish.around(stmts)] }
    }

    fn fork(&mut self, context: &Context) -> Vec<Stmt> {
        let mut parent = context.deeper();
        let mut child = self.share(&mut parent);
        let spawn = Kind::Async(0).around(self.block(&mut child));
        [vec![self.disguise(spawn)], self.block(&mut parent)].concat()
    }

    /// What each iteration of a loop has to itself, but for a slip.
    fn own_location(&mut self, context: &Context, count: u8) -> Location {
        let owns_members = (0..2).all(|member| context.owned.contains(&Location::Member(member)));
        if owns_members && (count < 3 || self.slip()) && self.rng.bool() {
            Location::IndexedMember
        } else if self.has(Feature::Counters) && self.one_in(4) {
            Location::Ticket
        } else if self.has(Feature::Collections) && self.rng.bool() {
            let mut table = [0, 1, 2];
            self.rng.shuffle(&mut table);
            if self.likely_slip() {
                table[self.rng.usize(1..3)] = table[0];
            }
            Location::Listed(table)
        } else if self.has(Feature::Arithmetic) && !self.one_in(4) {
            let collides = self.likely_slip();
            let wanted = |[a, b, c]: [i128; 3]| collides == (a == b || (count > 2 && (a == c || b == c)));
            Location::Computed(Number::index(&mut self.rng, Source::Index, wanted))
        } else {
            Location::Indexed(self.rng.u8(..2))
        }
    }

    fn parallel_loop(&mut self, context: &Context) -> Vec<Stmt> {
        self.activities -= 2;
        let count = self.rng.u8(2..=3);
        let mut iteration = context.among_peers(self.own_location(context, count));
        vec![self.any_loop(count).around(vec![Kind::Async(0).around(self.block(&mut iteration))])]
    }

    /// A parallel loop in which a guard lets at most one iteration write, but for a slip.
    fn chosen_writer(&mut self, context: &Context) -> Vec<Stmt> {
        self.activities -= 2;
        let collides = self.slips > 0.0 && self.rng.bool();
        let wanted = |truths: [bool; 3]| collides == (truths.iter().filter(|&&holds| holds).count() > 1);
        let guard = Kind::If(Condition::any(&mut self.rng, Source::Index, wanted));
        let [outer, inner] = if self.rng.bool() { [guard, Kind::Async(0)] } else { [Kind::Async(0), guard] };
        let access = self.access(context);
        vec![self.any_loop(3).around(vec![outer.around(vec![inner.around(vec![access])])])]
    }
}

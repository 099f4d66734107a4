//! Other ways to write the same thing, each of which an analysis must see through.

use super::{Feature, Generator};
use crate::number::{Condition, Number, Source};
use crate::program::{Form, Kind, Location, Loop, Route, Signal, Stmt};

impl Generator {
    fn input(&mut self) -> Option<Source> {
        let source = self.pick(&[Source::ArgumentCount, Source::ParsedArgument]);
        (self.has(Feature::Input) && self.rng.bool()).then_some(source)
    }

    fn source(&mut self) -> Source {
        self.input().unwrap_or(Source::Index)
    }

    /// The same location, perhaps by another name.
    pub(super) fn alias(&mut self, location: Location) -> Location {
        match location {
            Location::Member(0) if self.rng.bool() => Location::MappedMember,
            Location::Element(index) if self.has(Feature::Arithmetic) && self.one_in(3) => {
                let source = self.source();
                Location::Computed(Number::index(&mut self.rng, source, |values| values == [index.into(); 3]))
            }
            _ => location,
        }
    }

    pub(super) fn route(&mut self) -> Route {
        use Route::*;
        let callbacks = [StoredClosure, Interface, ToString, HashCode, MissingKey, Comparator, Serializer];
        self.pick_enabled(&[Method, Method, Closure, Handler, Finally], &[(Feature::Callbacks, &callbacks)])
    }

    fn form(&mut self) -> Form {
        use Form::*;
        let others: [(Feature, &[Form]); 4] = [
            (Feature::Recursion, &[TailRecursion, HeadRecursion, Halving].repeat(2)),
            (Feature::Arithmetic, &[Doubling]),
            (Feature::Collections, &[OverList]),
            (Feature::Callbacks, &[RailInitialiser]),
        ];
        self.pick_enabled(&[Range, Range, Counter, While], &others)
    }

    pub(super) fn exact_loop(&mut self, count: u8) -> Kind {
        Kind::For(Loop { count, form: self.form(), input: None })
    }

    /// It may have one iteration less.
    pub(super) fn any_loop(&mut self, count: u8) -> Kind {
        Kind::For(Loop { count, form: self.form(), input: self.input() })
    }

    /// Runs the statement once, but for a slip. It sees the same loop index.
    pub(super) fn disguise(&mut self, stmt: Stmt) -> Stmt {
        let busy = [Feature::Callbacks, Feature::Input].into_iter().filter(|&it| self.has(it)).count() as u8;
        let wrapper = match self.rng.u8(..12 - 2 * busy) {
            0 | 1 if self.has(Feature::Arithmetic) => {
                let (source, is_careless) = (self.source(), self.slip());
                Kind::If(Condition::any(&mut self.rng, source, |truths| is_careless || truths == [true; 3]))
            }
            2 => Kind::Through(self.route()),
            3 if self.has(Feature::Callbacks) => Kind::Through(self.route()),
            _ => return stmt,
        };
        wrapper.around(vec![stmt])
    }

    pub(super) fn disguised(&mut self, kind: Kind) -> Stmt {
        self.disguise(kind.alone())
    }

    /// For a statement that needs no loop index or clock, and so can also move into a loop or a helper.
    pub(super) fn delegated(&mut self, kind: Kind) -> Stmt {
        let stmt = self.disguised(kind);
        match self.rng.u8(..12) {
            0 => Kind::Finish.around(vec![Kind::Async(0).around(vec![stmt])]),
            1 => self.exact_loop(1).around(vec![stmt]),
            2 | 3 if self.has(Feature::Recursion) => self.exact_loop(1).around(vec![stmt]),
            _ => stmt,
        }
    }

    /// A mistake under a guard that never holds.
    pub(super) fn decoy(&mut self) -> Stmt {
        let mistake = match self.rng.u8(..6) {
            0 => Kind::Await(Signal::Ring(0)),
            1 if self.has(Feature::Clocks) => Kind::Drop(0),
            _ => Kind::Add(self.any_location(), 1),
        };
        let (source, is_careless) = (self.source(), self.slip());
        let guard = Condition::any(&mut self.rng, source, |truths| is_careless || truths == [false; 3]);
        Kind::If(guard).around(vec![mistake.alone()])
    }
}

//! Locations, and the statements that have no body.

use super::{Scope, Writer};
use crate::number::Source;
use crate::program::{Collective, ELEMENTS, FIELDS, Kind, Location, Reducer, Signal};

impl Writer {
    pub(super) fn source(&mut self, source: Source, scope: &Scope) -> String {
        match source {
            Source::ArgumentCount if scope.has_args => "(args.size % 2)".into(),
            Source::ParsedArgument if scope.has_args => {
                self.declare(
                    "static def level(args:Rail[String]):Long = args.size > 0 && Long.parse(args(0)) > 0 ? 1 : 0;",
                );
                "level(args)".into()
            }
            _ => scope.index().into(),
        }
    }

    /// A field of the shared object. `results` follow the field's name in expressions that show its state.
    fn field(&mut self, scope: &Scope, name: &str, declaration: String, results: &[String]) -> String {
        self.data.insert(declaration);
        self.results.extend(results.iter().map(|result| format!("d.{name}{result}")));
        format!("{}.{name}", scope.data)
    }

    /// A `val` field among the synchronizers.
    pub(super) fn synchronizer(&mut self, scope: &Scope, name: &str, value: &str) -> Option<String> {
        let sync = scope.sync.as_ref()?;
        self.sync.insert(format!("val {name} = {value};"));
        Some(format!("{sync}.{name}"))
    }

    /// A `var` field among them.
    fn state(&mut self, scope: &Scope, name: &str, type_and_value: &str) -> Option<String> {
        let sync = scope.sync.as_ref()?;
        self.sync.insert(format!("var {name}:{type_and_value};"));
        Some(format!("{sync}.{name}"))
    }

    fn element(&mut self, scope: &Scope, index: String) -> String {
        let results: Vec<String> = (0..ELEMENTS).map(|index| format!("({index})")).collect();
        let rail = self.field(scope, "a", format!("val a = new Rail[Long]({ELEMENTS});"), &results);
        format!("{rail}({index})")
    }

    fn members(&mut self, scope: &Scope) -> String {
        self.declare(
            "static def cells() { val all = new ArrayList[Cell[Long]](); \
             for (1..2) all.add(new Cell[Long](0)); all.add(all(0)); return all; }",
        );
        self.field(scope, "cells", "val cells = cells();".into(), &["(0).value".into(), "(1).value".into()])
    }

    /// A variable, or a whole collection.
    fn location(&mut self, location: Location, scope: &Scope) -> String {
        let size = [".size()".to_owned()];
        match location {
            Location::Field(n) => {
                self.field(scope, &format!("f{n}"), format!("var f{n}:Long = {n};"), &[String::new()])
            }
            Location::Element(n) => self.element(scope, n.to_string()),
            Location::Indexed(0) => self.element(scope, scope.index().into()),
            Location::Indexed(n) => self.element(scope, format!("{} + {n}", scope.index())),
            Location::Computed(number) => {
                let source = self.source(number.source, scope);
                self.element(scope, number.index_text(&source))
            }
            Location::Listed([a, b, c]) => {
                let name = format!("table{a}{b}{c}");
                let table = self.field(scope, &name, format!("val {name} = [{a}, {b}, {c}];"), &[]);
                self.element(scope, format!("{table}({})", scope.index()))
            }
            Location::Ticket => match self.synchronizer(scope, "ticket", "new AtomicLong(0)") {
                Some(ticket) => self.element(scope, format!("{ticket}.getAndIncrement() % {ELEMENTS}")),
                None => self.location(Location::Element(0), scope),
            },
            Location::Variable => {
                scope.variable.clone().unwrap_or_else(|| self.location(Location::Field(FIELDS - 1), scope))
            }
            Location::List => self.field(scope, "list", "val list = new ArrayList[Long]();".into(), &size),
            Location::Map => self.field(scope, "map", "val map = new HashMap[Long,Long]();".into(), &size),
            Location::Member(n) => format!("{}({n}).value", self.members(scope)),
            Location::IndexedMember => format!("{}({}).value", self.members(scope), scope.index()),
            Location::MappedMember => {
                self.members(scope);
                self.declare(
                    "static def byKey(cell:Cell[Long]) { val map = new HashMap[Long,Cell[Long]](); \
                     map.put(7, cell); return map; }",
                );
                // Fields are written in alphabetical order, and this one needs `cells`.
                self.field(scope, "keyed", "val keyed = byKey(cells(0));".into(), &[])
                    + ".getOrThrow(7).value"
            }
            Location::Static(n) => {
                self.declare(&format!("static val GLOBAL{n} = new Cell[Long](0);"));
                self.results.insert(format!("GLOBAL{n}.value"));
                format!("GLOBAL{n}.value")
            }
        }
    }

    pub(super) fn read(&mut self, location: Location, scope: &Scope) -> String {
        let size = if matches!(location, Location::List | Location::Map) { ".size()" } else { "" };
        self.location(location, scope) + size
    }

    pub(super) fn write(&mut self, location: Location, operator: &str, value: &str, scope: &Scope) -> String {
        let target = self.location(location, scope);
        match location {
            Location::List => format!("{target}.add({value});"),
            Location::Map => format!("{target}.put({value}, 1);"),
            _ => format!("{target} {operator} {value};"),
        }
    }

    pub(super) fn count(&mut self, value: &str, scope: &Scope) -> Option<String> {
        let count = self.synchronizer(scope, "count", "new AtomicLong(0)")?;
        self.results.insert("s.count.get()".into());
        Some(format!("{count}.getAndAdd({value});"))
    }

    pub(super) fn throw(&mut self) -> &'static str {
        self.declare("static class Boom extends Exception {}");
        self.declare("static def boom():void { throw new Boom(); }");
        "boom();"
    }

    /// The statement that sends a signal, and the one that waits for it.
    fn signal(&mut self, signal: Signal, scope: &Scope) -> Option<[String; 2]> {
        let latch = |latch: String| [format!("{latch}.release();"), format!("{latch}.await();")];
        Some(match signal {
            Signal::Flag => {
                let flag = self.state(scope, "flag", "Boolean = false")?;
                [format!("atomic {flag} = true;"), format!("when ({flag}) {{}}")]
            }
            Signal::Latch => latch(self.synchronizer(scope, "latch", "new Latch()")?),
            Signal::Ring(offset) => {
                let ring = self.synchronizer(scope, "ring", "new Rail[Latch](3, (Long) => new Latch())")?;
                latch(match offset {
                    0 => format!("{ring}({})", scope.index()),
                    _ => format!("{ring}(({} + {offset}) % 3)", scope.index()),
                })
            }
            Signal::Monitor { careful } => {
                let monitor = self.synchronizer(scope, "monitor", "new Monitor()")?;
                let ready = self.state(scope, "ready", "Boolean = false")?;
                let (leave, test) = if careful {
                    ("release", format!("while (!{ready}) "))
                } else {
                    ("unlock", String::new())
                };
                [
                    format!("{monitor}.lock(); {ready} = true; {monitor}.{leave}();"),
                    format!("{monitor}.lock(); {test}{monitor}.await(); {monitor}.unlock();"),
                ]
            }
            Signal::AtomicFlag { careful } => {
                let flag = self.synchronizer(scope, "raised", "new AtomicBoolean(false)")?;
                let atomic = if careful { "atomic " } else { "" };
                [format!("{atomic}{flag}.set(true);"), format!("when ({flag}.get()) {{}}")]
            }
            Signal::Arrivals(expected) => {
                let arrived = self.state(scope, "arrived", "Long = 0")?;
                [format!("atomic {arrived}++;"), format!("when ({arrived} >= {expected}) {{}}")]
            }
            Signal::Countdown(start) => {
                let left =
                    self.synchronizer(scope, &format!("left{start}"), &format!("new AtomicLong({start})"))?;
                let [release, wait] = latch(self.synchronizer(scope, "done", "new Latch()")?);
                [format!("if ({left}.decrementAndGet() == 0) {release}"), wait]
            }
            Signal::Turn { of_first } => {
                let (turn, whose) = (self.state(scope, "turn", "Long = 0")?, u8::from(!of_first));
                [format!("atomic {turn} = {whose};"), format!("when ({turn} == {whose}) {{}}")]
            }
            Signal::Slot => {
                let full = self.state(scope, "full", "Boolean = false")?;
                [format!("when (!{full}) {full} = true;"), format!("when ({full}) {full} = false;")]
            }
        })
    }

    pub(super) fn simple(&mut self, kind: Kind, scope: &Scope) -> Option<String> {
        let clock = |n: u8| scope.clocks.get(usize::from(n));
        Some(match kind {
            Kind::Add(location, n) => self.write(location, "+=", &n.to_string(), scope),
            Kind::Copy { to, from } => {
                let value = format!("3 * {} + 1", self.read(from, scope));
                self.write(to, "=", &value, scope)
            }
            Kind::Count => self.count("1", scope)?,
            Kind::Send(signal) => self.signal(signal, scope).map(|[send, _]| send)?,
            Kind::Await(signal) => self.signal(signal, scope).map(|[_, wait]| wait)?,
            Kind::Meet(n) => {
                self.synchronizer(scope, &format!("barrier{n}"), &format!("new SPMDBarrier({n}n)"))?
                    + ".advance();"
            }
            Kind::Collective => {
                let team = scope.team.as_ref()?;
                let call = match team.collective {
                    Collective::Barrier => "barrier()",
                    Collective::AllReduce => "allreduce(here.id, Team.ADD)",
                    Collective::Broadcast => "bcast(Place(0), [here.id as Long], 0, new Rail[Long](1), 0, 1)",
                };
                format!("{}.{call};", team.name.as_deref().unwrap_or("Team.WORLD"))
            }
            Kind::Offer { then_writes } if scope.reducer? == Reducer::Least => {
                let item = self.name("item");
                self.line(&format!("val {item} = new Cell[Long](0);"));
                self.line(&format!("{item}.value = 5 + {};", scope.index()));
                if !then_writes {
                    return Some(format!("offer {item};"));
                }
                self.line(&format!("offer {item};"));
                format!("{item}.value++;")
            }
            Kind::Offer { .. } => format!("offer 5 + {};", scope.index()),
            Kind::Advance(n) => format!("{}.advance();", clock(n)?),
            Kind::Resume(n) => format!("{}.resume();", clock(n)?),
            Kind::Drop(n) => format!("{}.drop();", clock(n)?),
            Kind::AdvanceAll => "Clock.advanceAll();".into(),
            Kind::Throw { in_library: false } => self.throw().into(),
            Kind::Throw { in_library: true } => "new ArrayList[Long]().removeLast();".into(),
            _ => unreachable!("{kind:?} has a body"),
        })
    }
}

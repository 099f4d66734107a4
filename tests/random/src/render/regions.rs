//! The statements that have a body.

use super::scope::Team;
use super::{Scope, Writer};
use crate::program::{Collective, Form, Kind, Loop, Reducer, Route, Spread, Stmt, Unlocking};

const AT_NEXT: &str = "at (Place.places().next(here))";

impl Writer {
    pub(super) fn stmt(&mut self, Stmt { kind, body }: &Stmt, scope: &Scope) {
        let unclocked = Scope { in_clocked_finish: false, ..scope.clone() };
        match *kind {
            Kind::ClockedAsync if scope.in_clocked_finish => self.region("clocked async {", body, scope, "}"),
            Kind::ClockedAsync => self.region("async {", body, scope, "}"),
            Kind::Async(bits) => {
                let chosen = scope.clocks.iter().take(8).enumerate().filter(|(n, _)| bits >> n & 1 == 1);
                let clocks: Vec<&str> = chosen.map(|(_, clock)| clock.as_str()).collect();
                let head = if clocks.is_empty() {
                    "async {".into()
                } else {
                    format!("async clocked({}) {{", clocks.join(", "))
                };
                self.region(&head, body, &unclocked, "}");
            }
            Kind::Finish => self.region("finish {", body, &unclocked, "}"),
            Kind::ClockedFinish => {
                self.region("clocked finish {", body, &Scope { in_clocked_finish: true, ..unclocked }, "}");
            }
            Kind::CollectingFinish(reducer) => self.collecting_finish(reducer, body, scope),
            Kind::NewClock => {
                let (clock, mut inner) = (self.name("c"), scope.clone());
                self.line(&format!("val {clock} = Clock.make();"));
                inner.clocks.insert(0, clock);
                self.block(body, &inner);
            }
            Kind::NewVariable => {
                let variable = self.name("v");
                self.line(&format!("var {variable}:Long = 1;"));
                self.region("finish {", body, &Scope { variable: Some(variable.clone()), ..unclocked }, "}");
                self.count(&variable, scope).inspect(|line| self.line(line));
            }
            Kind::For(shape) => self.repeat(shape, body, scope),
            Kind::IfEven(location) => {
                let head = format!("if ({} % 2 == 0) {{", self.read(location, scope));
                self.region(&head, body, scope, "}");
            }
            Kind::If(condition) => {
                let head =
                    format!("if ({}) {{", condition.text(&self.source(condition.number.source, scope)));
                self.region(&head, body, scope, "}");
            }
            Kind::Atomic => self.region("atomic {", body, scope, "}"),
            Kind::Locked(lock, unlocking) => self.locked(lock, unlocking, body, scope),
            Kind::Try => self.region("try {", body, scope, "} catch (Exception) {}"),
            Kind::Through(route) => self.through(route, body, scope),
            Kind::AtCopy => {
                self.region(&format!("{AT_NEXT} {{"), body, &Scope { sync: None, ..scope.apart() }, "}");
            }
            Kind::AtHome => self.at_home(body, scope),
            Kind::Everywhere { collective, new_team, spread } => {
                self.everywhere(collective, new_team, spread, body, scope)
            }
            Kind::IfFirstPlace(true) => self.region("if (here.id == 0) {", body, scope, "}"),
            Kind::IfFirstPlace(false) => self.region("if (here.id != 0) {", body, scope, "}"),
            Kind::AtNeighbour if scope.team.is_some() => self.on_part(AT_NEXT, body, scope.apart(), "}"),
            Kind::AtNeighbour => self.block(body, scope),
            simple => _ = self.simple(simple, scope).inspect(|line| self.line(line)),
        }
    }

    fn locked(&mut self, lock: u8, unlocking: Unlocking, body: &[Stmt], scope: &Scope) {
        let Some(lock) = self.synchronizer(scope, &format!("lock{lock}"), "new Lock()") else {
            return self.block(body, scope);
        };
        let finally = format!("}} finally {{ {lock}.unlock(); }}");
        let (head, tail) = match unlocking {
            Unlocking::InFinally => (format!("{lock}.lock(); try {{"), finally),
            Unlocking::AfterBody => (format!("{lock}.lock(); {{"), format!("}} {lock}.unlock();")),
            Unlocking::IfTaken => (format!("if ({lock}.tryLock()) try {{"), finally),
        };
        self.region(&head, body, scope, &tail);
    }

    fn collecting_finish(&mut self, reducer: Reducer, body: &[Stmt], scope: &Scope) {
        let (name, total, apart) = (self.name("reducer"), self.name("total"), scope.apart());
        let (ty, zero, result) = match reducer {
            Reducer::Least => {
                ("Cell[Long]", "null", "x == null ? y : y == null || x.value <= y.value ? x : y")
            }
            Reducer::Sum | Reducer::Counting(_) => ("Long", "0", "x + y"),
        };
        let effect = match reducer {
            Reducer::Counting(location) => self.write(location, "+=", "1", &apart) + " ",
            Reducer::Sum | Reducer::Least => String::new(),
        };
        self.line(&format!("val {name} = new Reducible[{ty}]() {{ public def zero():{ty} = {zero};"));
        self.line(&format!(
            "    public operator this(x:{ty}, y:{ty}):{ty} {{ {effect}return {result}; }} }};"
        ));
        let inner = Scope { reducer: Some(reducer), ..apart };
        self.region(&format!("val {total} = finish ({name}) {{"), body, &inner, "};");
        if reducer != Reducer::Least {
            self.count(&total, scope).inspect(|line| self.line(line));
        }
    }

    fn repeat(&mut self, Loop { count, form, input }: Loop, body: &[Stmt], scope: &Scope) {
        let count = match input.filter(|_| scope.has_args) {
            Some(source) => format!("({} + {})", count - 1, self.source(source, scope)),
            None => count.to_string(),
        };
        let (i, n) = (self.name("i"), self.name("n"));
        let inner = Scope { index: Some(i.clone()), ..scope.clone() };
        let head = match form {
            Form::Range => format!("for ({i} in 0..({count} - 1)) {{"),
            Form::Counter => format!("for (var {n}:Long = 0; {n} < {count}; {n}++) {{ val {i} = {n};"),
            Form::While => format!("var {n}:Long = 0; while ({n} < {count}) {{ val {i} = {n}++;"),
            Form::Doubling => {
                format!("for (var {n}:Long = 1; {n} < (1 << {count}); {n} *= 2) {{ val {i} = {n} / 2;")
            }
            Form::OverList => {
                self.line(&format!("val {n} = new ArrayList[Long](); for (k in 1..{count}) {n}.add(k - 1);"));
                format!("for ({i} in {n}) {{")
            }
            Form::RailInitialiser => {
                let head = format!("new Rail[Long]({count}, ({i}:Long) => {{");
                return self.region(&head, body, &inner.apart(), "return 0; });");
            }
            Form::TailRecursion | Form::HeadRecursion | Form::Halving => {
                let (params, args) = Scope { index: None, ..scope.apart() }.signature();
                let method = self.name("recur");
                let call = |from: &str, to: &str| format!("{method}({from}, {to}, {args});");
                self.line(&call("0", &count));
                let (rest, middle) = (call(&format!("{i} + 1"), &n), format!("({i} + {n}) / 2"));
                let (before, after) = match form {
                    Form::TailRecursion => (String::new(), rest + " "),
                    Form::HeadRecursion => (format!(" {rest}"), String::new()),
                    _ => {
                        let halves = call(&i, &middle) + " " + &call(&middle, &n);
                        (format!(" if ({n} - {i} > 1) {{ {halves} return; }}"), String::new())
                    }
                };
                let head = format!(
                    "static def {method}({i}:Long, {n}:Long, {params}):void {{ if ({i} >= {n}) return;{before}"
                );
                return self.member(&head, body, &inner.apart(), &(after + "}"));
            }
        };
        self.region(&head, body, &inner, "}");
    }

    fn through(&mut self, route: Route, body: &[Stmt], scope: &Scope) {
        let (name, apart) = (self.name("m"), scope.apart());
        let mut key = |method: &str| {
            self.declare("static class Key {}");
            format!("val {name} = new Key() {{ public def {method} {{")
        };
        let (head, tail) = match route {
            Route::Closure => (format!("val {name} = () => {{"), format!("}}; {name}();")),
            Route::Future => ("Future.make[Long](() => {".into(), "return 0; }).force();".into()),
            Route::StoredClosure => (
                format!("val {name} = new ArrayList[() => void](); {name}.add(() => {{"),
                format!("}}); {name}.get(0)();"),
            ),
            Route::Interface => {
                self.declare("static interface Task { def run():void; }");
                (
                    format!("val {name}:Task = new Task() {{ public def run():void {{"),
                    format!("}} }}; {name}.run();"),
                )
            }
            Route::ToString => {
                (key("toString():String"), format!("return \"\"; }} }}; (\"key \" + {name}).length();"))
            }
            Route::HashCode => {
                (key("hashCode():Int"), format!("return 0n; }} }}; new HashMap[Key,Long]().put({name}, 1);"))
            }
            Route::MissingKey => (
                key("toString():String"),
                format!(
                    "return \"\"; }} }}; try {{ new HashMap[Key,Long]().getOrThrow({name}); }} \
                     catch (NoSuchElementException) {{}}"
                ),
            ),
            Route::Comparator => (
                format!("RailUtils.sort[Long]([1, 2], ({name}a:Long, {name}b:Long) => {{"),
                format!("return {name}a.compareTo({name}b); }});"),
            ),
            Route::Handler => {
                let head = format!("try {{ {} }} catch (Boom) {{", self.throw());
                return self.region(&head, body, scope, "}");
            }
            Route::Finally => {
                let head = format!("try {{ try {{ {} }} finally {{", self.throw());
                return self.region(&head, body, scope, "} } catch (Boom) {}");
            }
            Route::Method => {
                let (params, args) = apart.signature();
                self.line(&format!("{name}({args});"));
                return self.member(&format!("static def {name}({params}):void {{"), body, &apart, "}");
            }
            Route::Serializer => return self.serializer(body, scope),
            Route::StaticInitialiser => {
                let field = self.name("STATIC");
                self.line(&format!("val {name} = {field};"));
                self.declare(&format!("static val {field}:Long = {name}(new Data(), new Sync());"));
                let head = format!("static def {name}(d:Data, s:Sync):Long {{");
                return self.member(
                    &head,
                    body,
                    &Scope { has_args: false, ..Scope::of_main() },
                    "return 0; }",
                );
            }
        };
        self.region(&head, body, &apart, &tail);
    }

    /// The object holds a closure, which is not copied.
    fn serializer(&mut self, body: &[Stmt], scope: &Scope) {
        self.declare(
            "static class Job implements CustomSerialization { transient var hook:() => void; \
             def this(hook:() => void) { this.hook = hook; } public def this(Deserializer) {} \
             public def serialize(Serializer) { hook(); } def touch() {} }",
        );
        let job = self.name("job");
        let tail = format!("}}); {AT_NEXT} {job}.touch();");
        self.region(&format!("val {job} = new Job(() => {{"), body, &scope.apart(), &tail);
    }

    fn at_home(&mut self, body: &[Stmt], scope: &Scope) {
        let (data, sync) = (self.name("d"), scope.sync.as_ref().map(|_| self.name("s")));
        let mut head = format!("{AT_NEXT} at ({data}Ref.home) {{");
        for (inner, outer) in [(&data, &scope.data)].into_iter().chain(sync.iter().zip(&scope.sync)) {
            self.line(&format!("val {inner}Ref = GlobalRef({outer});"));
            head += &format!(" val {inner} = {inner}Ref();");
        }
        self.region(&head, body, &Scope { data, sync, ..scope.apart() }, "}");
    }

    fn everywhere(
        &mut self,
        collective: Collective,
        new_team: bool,
        spread: Spread,
        body: &[Stmt],
        scope: &Scope,
    ) {
        self.declare("static class Part { val d = new Data(); val s = new Sync(); }");
        let (parts, name) = (self.name("parts"), new_team.then(|| self.name("team")));
        self.line(&format!("val {parts} = PlaceLocalHandle.make[Part](Place.places(), () => new Part());"));
        name.iter().for_each(|name| self.line(&format!("val {name} = Team(Place.places());")));
        let place = self.name("p");
        let inner =
            Scope { team: Some(Team { name, collective, parts }), clocks: Vec::new(), ..scope.apart() };
        let (head, tail) = match spread {
            Spread::Loop => (format!("finish for ({place} in Place.places()) at ({place}) async"), "}"),
            Spread::Broadcast => ("Place.places().broadcastFlat(() =>".into(), "});"),
            Spread::AtEach => (format!("finish ateach ({place} in x10.regionarray.Dist.makeUnique())"), "}"),
        };
        self.on_part(&head, body, inner, tail);
    }

    /// A region that uses the objects of the place where it runs.
    fn on_part(&mut self, head: &str, body: &[Stmt], scope: Scope, tail: &str) {
        let (data, sync) = (self.name("d"), self.name("s"));
        let parts = scope.team.as_ref().map_or("", |team| &team.parts);
        let head = format!("{head} {{ val {data} = {parts}().d; val {sync} = {parts}().s;");
        self.region(&head, body, &Scope { data, sync: Some(sync), ..scope }, tail);
    }
}

//! `xten explore`.

use crate::support::{Outcome, Project, run};

/// Explores a `main` with these statements, which start on line 4.
fn project(statements: &str) -> Project {
    let source = format!(
        "import x10.util.concurrent.*;\npublic class Main {{\n    public static def main(args: Rail[String]) {{\n\
         {statements}\n    }}\n}}\n"
    );
    Project::new(&[("Main.x10", &source)])
}

fn explore(statements: &str) -> Outcome {
    project(statements).xten("explore Main.x10 --format json --budget 200")
}

const CROSSED_LOCKS: &str = "\
        val a = new Lock(); val b = new Lock();
        Console.OUT.println(\"started\");
        async { a.lock(); b.lock(); b.unlock(); a.unlock(); }
        async { b.lock(); a.lock(); a.unlock(); b.unlock(); }";

#[test]
fn each_order_that_matters_is_tried_once() {
    let count = |statements: &str, schedules: &str| {
        let outcome = explore(statements).exits(0).says(&format!("Explored {schedules}: no findings"));
        assert_eq!(outcome.says("The search was complete").out, "");
    };
    count("val n = new Cell[Long](0); for (1..4) async atomic n()++;", "24 schedules");
    count("val n = new AtomicLong(0); for (1..3) async n.get(); async n.set(1);", "8 schedules");
    count("for (1..6) async { val own = new Lock(); own.lock(); own.unlock(); }", "1 schedule");
    count("clocked finish for (1..6) clocked async for (1..6) Clock.advanceAll();", "1 schedule");
    count("for (i in 1..6) Console.OUT.println(Future.make[Long](() => i).force());", "1 schedule");
}

#[test]
fn a_deadlock_comes_with_its_schedule() {
    let outcome = project(CROSSED_LOCKS).xten("explore Main.x10").exits(1).says("complete");
    insta::assert_snapshot!(outcome.out);
}

#[test]
fn faults_of_one_schedule_in_many_are_found() {
    let outcome = explore(
        "val order = new AtomicLong(0); val data = new Cell[Long](0); val clock = Clock.make();
        for (i in 1..3) async { var old:Long; do old = order.get(); while (!order.compareAndSet(old, 10 * old + i)); }
        async { val seen = order.get();
            if (seen == 231) data() = 1;
            if (seen == 312) try { clock.resume(); } catch (ClockUseException) {}
            if (seen == 32) atomic async {}
            if (seen == 213) throw new IllegalArgumentException(); }
        data() = 2;",
    );
    let expected = ["7 data-race", "8 unregistered-clock", "9 blocking-in-atomic", "10 uncaught-exception"];
    assert_eq!(outcome.exits(1).places(), expected.map(|place| format!("Main.x10:{place}")));
}

#[test]
fn waiting_loops_do_not_trap_the_search() {
    let outcome = explore(
        "val flag = new AtomicBoolean(false); val lock = new Lock(); val stage = new Cell[Long](0);
        async { while (!flag.get()) System.sleep(1000); lock.lock(); stage() = 1; lock.unlock(); }
        async { for (var seen:Long = 0; seen == 0; ) if (lock.tryLock()) { seen = stage(); lock.unlock(); } }
        flag.set(true);",
    );
    outcome.exits(0).says("no findings. The search was complete");
}

#[test]
fn a_loop_that_gives_up_is_followed_to_its_end() {
    let outcome = explore(
        "val ready = new AtomicBoolean(false);
        async ready.set(true);
        var polls:Long = 0; while (polls < 20 && !ready.get()) polls++;
        if (polls == 13) throw new Exception();",
    );
    assert_eq!(outcome.exits(1).places(), ["Main.x10:7 uncaught-exception"]);
}

#[test]
fn a_wait_with_no_end_is_named() {
    let outcome = explore("val never = new AtomicBoolean(false);\nasync while (!never.get()) {}");
    assert_eq!(outcome.exits(0).says("cut short").places(), ["Main.x10:5 endless-polling"]);
}

#[test]
fn a_main_that_is_left_alone_may_poll_or_work() {
    let polling = explore(
        "val turn = new AtomicLong(0); val ready = new AtomicBoolean(false);
        finish { async turn.set(1); async if (turn.get() == 1) ready.set(true); }
        while (!ready.get()) {}",
    );
    assert_eq!(polling.exits(0).says("cut short").places(), ["Main.x10:6 endless-polling"]);
    let working = explore(
        "val n = new Cell[Long](0); for (1..300000) atomic n()++;
        finish { async n()++; n()++; }",
    );
    assert_eq!(working.exits(1).says("complete").places(), ["Main.x10:5 data-race"]);
}

#[test]
fn the_budget_ends_a_search_and_a_run() {
    for statements in
        ["val n = new Cell[Long](0); for (1..30) async atomic n()++;", "while (args.size == 0) {}"]
    {
        project(statements)
            .xten("explore Main.x10 --budget 0.3")
            .exits(0)
            .says("cut short: its 0.3 s ran out");
    }
}

#[test]
fn a_saved_schedule_is_replayed() {
    let project = project(CROSSED_LOCKS);
    let found = project.xten("explore Main.x10 --save faults.json").exits(1);
    let replayed = project.xten("explore Main.x10 --replay faults.json").exits(1).says("started");
    assert_eq!(replayed.says("Replayed 1 schedule: 1 finding").out, found.out);

    project.write("other.json", r#"{"version":1,"program":"Main","schedules":[[7]]}"#);
    project.xten("explore Main.x10 --replay other.json").exits(2).says("does not follow the saved schedule");
    project.write("later.json", r#"{"version":2}"#);
    project.xten("explore Main.x10 --replay later.json").exits(2).says("format version 2");
    project.xten("explore Main.x10 --replay Main.x10").exits(2).says("holds no schedules");
}

#[test]
fn bad_settings_are_refused() {
    let project = project("");
    project.xten("explore Main.x10 --budget 0").exits(2).says("positive number");
    run(project.command("explore Main.x10").env("X10_NPLACES", "many")).exits(2).says("X10_NPLACES must be");
}

#[test]
fn a_denied_warning_fails_the_search() {
    let project = project("val flag = new AtomicBoolean(false); async while (!flag.get()) {}");
    assert!(project.xten("explore Main.x10 --budget 200").exits(0).out.contains("warning[endless-polling]"));
    let denied = project.xten("explore Main.x10 --budget 200 --deny endless-polling").exits(1);
    assert!(denied.out.contains("error[endless-polling]"));
}

#[test]
fn a_loop_of_spawns_is_one_step_of_a_schedule() {
    let outcome =
        project("var sum:Long = 0; finish for (i in 1..50) async sum += i;").xten("explore Main.x10");
    assert!(outcome.exits(1).out.contains("1. the main activity spawns activities 1 to 50 at line 4"));
}

/// Explores a `main` with these statements, in a class with these members.
fn explore_class(members: &str, statements: &str) -> Outcome {
    let source = format!(
        "import x10.util.concurrent.*;
        public class Main {{ {members}\npublic static def main(Rail[String]) {{ {statements} }} }}"
    );
    Project::new(&[("Main.x10", &source)]).xten("explore Main.x10 --budget 200")
}

#[test]
fn a_static_passes_on_what_its_initialiser_has_learnt() {
    explore_class(
        "static val a = new Rail[Long](4, (i:Long) => i + 1);
        static val b = a;",
        "finish for (1..2) async Console.OUT.println(b(0));",
    )
    .exits(0)
    .says("no findings");
    explore_class(
        "static val a = new Rail[Long](4, (i:Long) => i + 1);
        static val b = new Cell[Rail[Long]](a);",
        "finish for (1..2) async Console.OUT.println(b()(0));",
    )
    .exits(0)
    .says("no findings");
    explore_class(
        "static def make() { val r = new Rail[Long](4); finish for (i in 0..3) async r(i) = i; return r; }
        static val t = make();",
        "finish for (1..2) async Console.OUT.println(t(0));",
    )
    .exits(0)
    .says("no findings");
    explore_class(
        "static def make() { val r = new Cell[Long](0); async Console.OUT.println(s()); r() = 1; return r; }
        static val s:Cell[Long] = make();",
        "val t = s;",
    )
    .exits(0)
    .says("no findings");
}

#[test]
fn the_reader_of_a_static_that_spawns_stays_watched() {
    let outcome = explore_class(
        "static val f = Future.make[Long](() => 1);",
        "val c = new Cell[Long](0);
        finish { async c() = 1;
        finish { val g = f; }
        c() = 2; }",
    );
    assert!(outcome.exits(1).out.contains("data-race"));
}

#[test]
fn a_short_loop_is_not_taken_for_a_wait() {
    for statements in [
        "val stop = new AtomicBoolean(false); val items = new Rail[AtomicLong](6, (Long) => new AtomicLong(0));
        async stop.set(true);
        var i:Long = 0; while (i < 6 && !stop.get()) { items(i).get(); i++; }
        if (i == 4) throw new Exception(\"four\");",
        "val x = new AtomicLong(0); val y = new AtomicLong(0);
        clocked finish {
        clocked async for (i in 1..4) { if (x.get() == 0 && i == 4) throw new Exception(\"early\"); Clock.advanceAll(); Clock.advanceAll(); }
        clocked async for (i in 1..4) { Clock.advanceAll(); y.get(); Clock.advanceAll(); }
        clocked async for (i in 1..4) { if (i == 4) x.set(1); Clock.advanceAll(); Clock.advanceAll(); } }",
        "val l = new Lock(); val f = new Cell[Boolean](false);
        async { l.lock(); f() = true; l.unlock(); }
        var i:Long = 0; for (; i < 150; i++) { l.lock(); val s = f(); l.unlock(); if (s) break; }
        if (i == 13) throw new Exception(\"13\");",
    ] {
        assert!(explore(statements).exits(1).out.contains("uncaught-exception"), "{statements}");
    }
}

#[test]
fn an_open_latch_waits_for_no_second_release() {
    let outcome = explore(
        "val c = new Condition(); val x = new Cell[Long](0); c.release();
        async { x() = 1; c.release(); }
        async { c.await(); Console.OUT.println(x()); }",
    );
    assert!(outcome.exits(1).out.contains("data-race"));
}

const COUNTING: &str = "static class Counting implements Reducible[Long] {
    var calls:Long = 0; var step:Long = 1;
    public def zero():Long = 0;
    public operator this(a:Long, b:Long):Long { calls += step; return a + b; } }";

#[test]
fn offers_are_tried_in_each_order_only_if_the_reducer_shares_data() {
    let offers = |reducer: &str| {
        explore_class(COUNTING, &format!("val sum = finish ({reducer}) {{ for (1..3) async offer 1; }};"))
            .exits(0)
    };
    offers("Reducible.SumReducer[Long]()").says("Explored 1 schedule: no findings. The search was complete");
    offers("new Counting()").says("Explored 6 schedules: no findings. The search was complete");
}

#[test]
fn an_offer_orders_nothing_for_its_activity() {
    for activities in [
        "async { c.step = 2; offer 1; } async offer 1;",
        "async offer 1; async { offer 1; Console.OUT.println(c.calls); }",
        "async { x() = 1; offer 1; } async { offer 1; x() = 2; }",
    ] {
        let main = format!(
            "val c = new Counting(); val x = new Cell[Long](0); val sum = finish (c) {{ {activities} }};"
        );
        assert!(explore_class(COUNTING, &main).exits(1).out.contains("error[data-race]"), "{activities}");
    }
}

#[test]
fn a_saved_schedule_keeps_the_order_of_offers() {
    let source = format!(
        "public class Main {{ {COUNTING} public static def main(Rail[String]) {{ val c = new Counting();
        val sum = finish (c) {{ async {{ c.step = 2; offer 1; }} async offer 1; }}; }} }}"
    );
    let project = Project::new(&[("Main.x10", &source)]);
    let found = project.xten("explore Main.x10 --save faults.json").exits(1);
    assert_eq!(project.xten("explore Main.x10 --replay faults.json").exits(1).out, found.out);
}

#[test]
fn a_deadlock_names_the_collective() {
    let project = project(
        "finish for (p in Place.places()) at (p) async
            if (here.id == 1) x10.util.Team.WORLD.allreduce(1, x10.util.Team.ADD);",
    );
    let on_two_places = |command: &str| run(project.command(command).env("X10_NPLACES", "2"));
    let words = "waits in `Team.allreduce` for the other members of a team";
    on_two_places("run --no-check Main.x10").exits(70).says(words);
    let explored = on_two_places("explore Main.x10").exits(1).out;
    assert!(explored.contains(words), "{explored}");
}

#[test]
fn the_sanitizer_reports_each_cause_once_at_the_users_line() {
    let outcome = project(
        "val xs = new Rail[Long](2); val ys = new Rail[Long](2); val list = new x10.util.ArrayList[Long]();
        finish for (1..2) async {
            xs(0) += 1;
            ys(0) += 1;
            ys(1) += 1; }
        finish for (1..2) async list.add(1);",
    );
    let outcome = run(outcome.command("run --no-check --sanitize race Main.x10").env("X10_NTHREADS", "1"));
    insta::assert_snapshot!(outcome.exits(66).err);
}

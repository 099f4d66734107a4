//! Racy programs that come close to the premise of one of the analysis's proofs, and clean ones that come close
//! to a certain race.

use crate::support::Project;

fn severities(members: &str, main: &str) -> Vec<String> {
    severities_in_class(&format!("{members}\npublic static def main(args:Rail[String]) {{ {main} }}"))
}

fn severities_in_class(members: &str) -> Vec<String> {
    let source =
        format!("import x10.util.*; import x10.util.concurrent.*;\npublic class Main {{ {members} }}");
    let findings = Project::new(&[("Main.x10", &source)]).xten("check --format json").analysed();
    let races = findings.iter().filter(|finding| finding["rule"] == "data-race");
    races.map(|race| race["severity"].as_str().unwrap().into()).collect()
}

fn assert_racy(members: &str, main: &str) {
    assert!(!severities(members, main).is_empty(), "{main}");
}

#[test]
fn any_of_the_parallel_stores_may_come_last() {
    assert_racy(
        "",
        "val a = new Rail[Long](2);
        var winner:Long = -1;
        finish { async atomic winner = 0; async atomic winner = 1; }
        val w = winner;
        finish { async a(w) = 1; a(0) = 2; }",
    );
    assert_racy(
        "",
        "val a = new Rail[Long](3);
        var last:Long = 0;
        finish for (i in 0..2) async atomic last = i;
        val w = last;
        finish { async a(w) = 1; a(0) = 2; }",
    );
    assert_racy(
        "",
        "val score = [3, 9, 4]; val out = new Rail[Long](3);
        var found:Long = -1;
        finish { async { if (score(0) > 2) atomic found = 0; } async atomic found = 1; }
        var x:Long = 0;
        if (found == 0) finish { async x++; x++; }",
    );
}

#[test]
fn each_place_has_its_own_static_lock() {
    assert_racy(
        "static val lock = new Lock();",
        "val total = GlobalRef(new Cell[Long](0));
        finish for (p in Place.places()) at (p) async {
        lock.lock();
        at (total.home) total().value += 1;
        lock.unlock();
        }",
    );
    assert_racy(
        "static val busy = new AtomicBoolean(false);",
        "val total = GlobalRef(new Cell[Long](0));
        finish for (p in Place.places()) at (p) async {
        while (!busy.compareAndSet(false, true)) {}
        at (total.home) total().value += 1;
        busy.set(false);
        }",
    );
}

#[test]
fn a_choice_may_depend_on_the_input_that_it_chooses() {
    assert_racy(
        "",
        "val n = Long.parse(args(0));
        val a = new Rail[Long](n + 1);
        finish { for (i in 0..(n-1)) async a(i) = i; a(n > 10 ? n : 0) = 7; }",
    );
}

#[test]
fn a_static_may_differ_between_places() {
    assert_racy(
        "static val IS_MASTER = here.id == 0;",
        "val total = GlobalRef(new Cell[Long](0));
        finish for (p in Place.places()) at (p) async {
        if (IS_MASTER) { if (here.id == 0) at (total.home) total().value = 1; }
        else at (total.home) Console.OUT.println(total().value);
        }",
    );
    assert_racy(
        "static val ID = here.id; static val SLOT = ID + 1;",
        "val a = GlobalRef(new Rail[Long](8));
        Console.OUT.println(ID);
        finish for (p in Place.places()) at (p) async { val k = here.id + 1 - SLOT; at (a.home) a()(k) = 1; }",
    );
    assert_racy(
        "static class C { val id:Long; def this(i:Long) { id = i; } }
        static val mine = new C(here.id);",
        "val total = GlobalRef(new Cell[Long](0));
        finish for (p in Place.places()) at (p) async {
        if (mine.id == 0) { if (here.id == 0) at (total.home) total().value = 1; }
        else at (total.home) Console.OUT.println(total().value);
        }",
    );
}

#[test]
fn a_barrier_orders_only_its_own_members() {
    assert_racy(
        "",
        "val a = new Rail[Long](4);
        finish for (g in 0..1) {
        val b = new SPMDBarrier(2n);
        for (i in 0..1) async { b.register(); a(2*g+i) = 1; b.advance(); Console.OUT.println(a(2*(1-g)+i)); }
        }",
    );
    assert_racy(
        "",
        "val total = GlobalRef(new Cell[Long](0));
        finish for (g in 0..1) {
        val group = new SparsePlaceGroup([Place(2*g), Place(2*g+1)]);
        val team = Team(group);
        for (k in 0..1) at (Place(2*g+k)) async {
        if (here.id == 0) at (total.home) total().value = 1;
        team.barrier();
        if (here.id == 2) at (total.home) Console.OUT.println(total().value);
        } }",
    );
    assert_racy(
        "",
        "val total = GlobalRef(new Cell[Long](0));
        val team = Team(new SparsePlaceGroup([Place(0), Place(1)]));
        finish for (p in Place.places()) at (p) async {
        if (p.id == 2) at (total.home) total().value = 1;
        if (p.id < 2) team.barrier();
        if (p.id == 0) at (total.home) Console.OUT.println(total().value);
        }",
    );
}

#[test]
fn a_throw_skips_the_advance_of_its_turn() {
    assert_racy(
        "static def check(i:Long) { if (i == 1) throw new Exception(); }",
        "var x:Long = 0;
        finish {
        val c = Clock.make();
        try { for (i in 0..2) { async clocked(c) { x = i; } check(i); c.advance(); } }
        catch (e:Exception) { Console.OUT.println(x); }
        c.drop();
        }",
    );
}

#[test]
fn a_flag_may_be_set_between_rounds() {
    assert_racy(
        "",
        "var stage:Long = -1; var data:Long = 0;
        for (r in 0..1) {
        finish { async { data = r; atomic stage = r; } async { when (stage == r) {} Console.OUT.println(data); } }
        stage = r + 1;
        }",
    );
}

#[test]
fn a_counter_that_goes_back_repeats_its_tickets() {
    assert_racy(
        "",
        "val a = new Rail[Long](8); val next = new AtomicLong(0);
        finish { async next.getAndIncrement();
        for (i in 0..1) { val t = next.getAndIncrement(); async a(t) = i; next.set(0); } }",
    );
    assert_racy(
        "",
        "val a = new Rail[Long](8); val top = new AtomicLong(2);
        finish for (i in 0..2) async { val d = i == 1 ? -1 : 1; val t = top.getAndAdd(d); if (d > 0) a(t) = i; }",
    );
}

#[test]
fn a_ring_is_no_list() {
    assert_racy(
        "static class Node { val out = new Rail[Node](1); var v:Long; }",
        "val a = new Node(); val b = new Node();
        a.out(0) = b; b.out(0) = a;
        var cur:Node = a;
        finish for (job in 1..4) { val n = cur; async n.v += job; cur = cur.out(0); }",
    );
}

#[test]
fn a_copy_sees_no_later_store() {
    assert_racy(
        "static class C { var k:Long = 0; }",
        "val a = new Rail[Long](2);
        val c = new C();
        val k = at (here) c.k;
        c.k = 1;
        finish { async a(k) = 1; a(0) = 2; }",
    );
}

#[test]
fn a_permit_may_be_returned_twice() {
    assert_racy(
        "",
        "var permits:Long = 1; var x:Long = 0;
        finish for (i in 0..2) async { when (permits > 0) permits--; x++; for (k in 0..1) atomic permits++; }",
    );
}

#[test]
fn a_logical_shift_clears_the_sign() {
    assert_racy(
        "",
        "var x:Long = 0;
        for (bits in 1..1) { val top = -1 >>> (64 - bits); finish for (i in 0..top) async x = i; }",
    );
}

#[test]
fn a_value_that_no_run_has_makes_no_error() {
    for main in [
        "val a = new Rail[Long](2);
        var stride:Long = 0;
        clocked finish { clocked async { Clock.advanceAll(); stride = 1; } clocked async { stride = 0; Clock.advanceAll(); } }
        val s = stride;
        finish for (i in 0..1) async a(i * s) = i;",
        "val stride = Math.max(1, Long.parse(args(0)));
        val a = new Rail[Long](100);
        finish for (i in 0..3) async a(i * stride) = i;",
        "val k = Long.parse(args(0));
        val stride = k < 1 ? 1 : k;
        val a = new Rail[Long](100);
        finish for (i in 0..3) async a(i * stride) = i;",
    ] {
        assert!(!severities("", main).contains(&"error".into()), "{main}");
    }
}

#[test]
fn a_comment_allows_only_the_races_of_its_line() {
    for allowed in ["a(0) = 1; // xten: allow(data-race)", "// xten: allow(data-race)\na(0) = 1;"] {
        let with = |rest: &str| {
            format!("val a = new Rail[Long](2);\nfinish for (i in 0..2) async {{\n{allowed}\n{rest}\n}}")
        };
        assert_racy("", &with("a(1) += i;"));
        assert!(severities("", &with("")).is_empty());
    }
    assert_racy(
        "",
        "val a = new Rail[Long](16); val h = new Rail[Long](4);
        val p = [2, 0, 1]; p(0) = p(0) + args.size;
        finish for (i in 0..2) async {
        a(p(i)) = i; // xten: allow(data-race)
        h(\"x\".hashCode() % 2n)++;
        }",
    );
}

#[test]
fn a_caller_passes_classes_that_the_library_never_makes() {
    for (param, statement) in [
        ("List[Long]", "it.add(i);"),
        ("Map[Long,Long]", "it.put(i, i);"),
        ("Set[Long]", "it.add(i);"),
        ("HashSet[Long]", "it.add(i);"),
        ("x10.array.Array[Long]", "it.fill(i);"),
        ("PlaceLocalHandle[Cell[Long]]", "it()() = i;"),
        ("Any", "{ val rail = it as Rail[Long]; rail(0) = i; }"),
    ] {
        let method =
            format!("public static def f(it:{param}) {{ finish for (i in 0..1) async {statement} }}");
        assert!(!severities_in_class(&method).is_empty(), "{param}");
    }
}

#[test]
fn a_guarded_shift_says_nothing_of_its_count() {
    assert_racy(
        "",
        "val a = new Rail[Long](16);
        for (d in 0..2) {
        val s = 1 << d; val h = d > 0 ? 1 << (d-1) : 1;
        finish { async a(s) = 1; a(h) = 2; }
        }",
    );
}

#[test]
fn a_shared_call_may_follow_the_signal() {
    let mut members = "static def f0(a:Rail[Long]) { a(0) += 1; }
        static def work(a:Rail[Long], done:Cell[Boolean]) { f16(a); atomic done() = true; f12(a); }"
        .to_owned();
    for level in 1..=16 {
        members += &format!("static def f{level}(a:Rail[Long]) {{ f{0}(a); f{0}(a); }}\n", level - 1);
    }
    assert_racy(
        &members,
        "val a = new Rail[Long](1); val done = new Cell[Boolean](false);
        finish { async work(a, done); when (done()); a(0) = 2; }",
    );
}

#[test]
fn a_deeper_activation_may_unlock() {
    assert_racy(
        "static def f(n:Long, l:Lock, c:Cell[Long]):void {
        if (n == 0) { l.unlock(); return; }
        f(n-1, l, c);
        c() = n;
        }",
        "val c = new Cell[Long](0); val l = new Lock();
        finish for (i in 0..1) async { l.lock(); f(1, l, c); }",
    );
}

#[test]
fn a_call_in_a_finally_does_not_get_the_returned_value() {
    let found = severities(
        "static interface S { def k():Long; }
        static class A implements S { public def k() = 0; }
        static class B implements S { public def k() = 0; }
        static def f(s:S, a:Rail[Long]):Long {
        try { return 5; } finally { val k = s.k(); finish { async a(k) = 1; a(5) = 2; } }
        }",
        "f(args.size > 0 ? new A() as S : new B() as S, new Rail[Long](16));",
    );
    assert!(found.is_empty(), "{found:?}");
}

//! The fixes of the rules for clocks and the memory model.

use crate::in_main;
use crate::support::Project;

/// Applies the fixes, and checks that they leave nothing to report.
fn fixed(source: &str, flags: &str) -> String {
    let project = Project::new(&[("Main.x10", source)]);
    project.xten(&format!("check --fix {flags}")).exits(0).says("no findings");
    String::from_utf8(project.read("Main.x10")).unwrap()
}

#[test]
fn fences_go_and_the_statements_around_them_keep_their_meaning() {
    let before = "\
import x10.compiler.Volatile; // Flags.
import x10.util.concurrent.Fences;
import x10.util.concurrent.Latch;

public class Main {
    @Volatile
    var a: Long;
    private @Volatile /* hot */ var b: Long;

    public static def main(args: Rail[String]) {
        Fences.storeStoreBarrier();
        if (args.size > 0) Fences.loadLoadBarrier();
        Console.OUT.println(\"always\"); Fences.storeLoadBarrier(); // Why.
        if (args.size > 1) Fences./* which */loadStoreBarrier(); else new Latch().release();
        finish async x10.util.concurrent.Fence.loadLoadBarrier();
        val later = () => Fences.loadLoadBarrier();
        later();
    }
}
";
    let after = "\
// Flags.
import x10.util.concurrent.Latch;

public class Main {
    var a: Long;
    private /* hot */ var b: Long;

    public static def main(args: Rail[String]) {
        if (args.size > 0) {}
        Console.OUT.println(\"always\"); // Why.
        if (args.size > 1) {}/* which */ else new Latch().release();
        finish async {}
        val later = () => {};
        later();
    }
}
";
    for line_end in ["\n", "\r\n", "\r"] {
        assert_eq!(fixed(&before.replace('\n', line_end), ""), after.replace('\n', line_end));
    }
}

#[test]
fn a_class_of_the_user_that_is_named_like_a_fence_is_left_alone() {
    let source = "import x10.util.concurrent.*;\nclass Fences { static def loadLoadBarrier() {} }\n"
        .to_owned()
        + &in_main("Fences.loadLoadBarrier();");
    assert_eq!(fixed(&source, ""), source);
}

#[test]
fn missing_drops_are_added_and_a_repeated_clock_is_removed() {
    let before = "val a = Clock.make(); val b = Clock.make();
        async clocked(a, b, a) Clock.advanceAll();
        async clocked(b) { b.resume(); /* } */ }
        finish { val c = Clock.make(); }";
    let text = fixed(&in_main(before), "--clocks strict");
    insta::assert_snapshot!(text);
}

#[test]
fn no_drop_is_offered_where_it_could_throw_or_has_no_name() {
    let source = in_main(
        "val a = Clock.make(); if (args.size > 0) a.drop();
        async { { val inner = Clock.make(); } }",
    );
    let project = Project::new(&[("Main.x10", &source)]);
    project.xten("check --fix --clocks strict").exits(1).says("2 errors");
    assert_eq!(project.read("Main.x10"), source.as_bytes());
}

//! What the back end makes, where a program's output cannot show it.

use crate::support::Project;

const SHAPES: &str = "import x10.compiler.NoInline;
public class Main {
    static class Point(x:Long) {}
    @NoInline static def make(x:Long):Point = new Point(x);
    @NoInline static def scale(a:Rail[Double], b:Rail[Double]) { for (i in a.range()) a(i) += 2.0 * b(i); }
    static def inner(a:Rail[Double], i:Long):Double = a(i);
    @NoInline static def outer(a:Rail[Double]):Double = inner(a, 0) + 1.0;
    public static def main(args:Rail[String]) {
        val a = new Rail[Double](make(args.size).x);
        scale(a, a);
        Console.OUT.println(outer(a));
    }
}";

fn clif(flags: &str, function: &str) -> String {
    let project = Project::new(&[("Main.x10", SHAPES)]);
    let all = project.xten(&format!("build --no-check --emit clif {flags} -o - Main.x10")).exits(0).out;
    all.split("\n; ").find(|text| text.starts_with(function)).unwrap().to_owned()
}

#[test]
fn a_constructor_is_followed_by_a_barrier_only_where_the_processor_needs_one() {
    assert!(clif("--target aarch64", "Main.make").contains("fence"));
    assert!(!clif("--target x86_64", "Main.make").contains("fence"));

    const DMB_ISH: [u8; 4] = 0xd503_3bbf_u32.to_le_bytes();
    const EM_AARCH64: u8 = 183;
    let project = Project::new(&[("Main.x10", SHAPES)]);
    for flags in ["", "-O0", "--memory noncoherent"] {
        project
            .xten(&format!("build --no-check --emit obj --target aarch64 {flags} -o main.o Main.x10"))
            .exits(0);
        let object = project.read("main.o");
        assert_eq!(object[18], EM_AARCH64);
        assert!(object.chunks(4).any(|instruction| instruction == DMB_ISH));
    }
}

#[test]
fn an_elementwise_loop_is_vectorised() {
    assert!(clif("", "Main.scale").contains("f64x2"));
    assert!(!clif("-O0", "Main.scale").contains("f64x2"));
}

#[test]
fn a_stack_trace_is_the_same_with_and_without_inlining() {
    let project = Project::new(&[("Main.x10", SHAPES)]);
    for flags in ["", "-O0"] {
        let report = project.xten(&format!("run --no-check {flags} Main.x10")).exits(1).err;
        let frames: Vec<&str> =
            report.lines().filter_map(|line| line.trim().strip_prefix("at Main.")).collect();
        assert_eq!(frames, ["inner(Main.x10:6)", "outer(Main.x10:7)", "main(Main.x10:11)"], "{report}");
    }
}

#[test]
fn a_target_that_cannot_be_served_is_named() {
    let project = Project::new(&[("Main.x10", SHAPES)]);
    project.xten("build --no-check --emit obj --target vax Main.x10").exits(2).says("vax");
}

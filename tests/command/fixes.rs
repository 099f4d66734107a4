//! `--fix` and `--diff`.

use std::os::unix::fs::PermissionsExt;

use xten_source::Encoding;

use crate::VOLATILE;
use crate::support::Project;

#[test]
fn a_fixed_file_keeps_its_encoding_line_ends_and_permissions() {
    let fixed = VOLATILE.replace("@x10.compiler.Volatile ", "");
    for encoding in [
        Encoding::Utf8 { marked: true },
        Encoding::Utf16 { big_endian: false, marked: true },
        Encoding::Windows1252,
    ] {
        let saved = |text: &str| encoding.encode(&text.trim_end().replace('\n', "\r\n")).unwrap();
        let project = Project::new(&[]);
        project.write("real/Flag.txt", saved(VOLATILE));
        std::fs::set_permissions(project.path("real/Flag.txt"), PermissionsExt::from_mode(0o640)).unwrap();
        std::os::unix::fs::symlink("real/Flag.txt", project.path("Flag.x10")).unwrap();
        assert_eq!(project.xten("check --fix").exits(0).says("Applied 1 fix to 1 file").out, "");
        assert_eq!(project.read("real/Flag.txt"), saved(&fixed));
        assert_eq!(project.path("Flag.x10").metadata().unwrap().permissions().mode() & 0o777, 0o640);
    }
}

#[test]
fn code_for_the_older_library_computes_what_it_did() {
    let project = Project::new(&[("Before.x10", include_str!("older/Before.x10"))]);
    // Its barrier in `main` ends only on one place.
    project.xten("check --fix --allow unmatched-collective").exits(0);
    insta::assert_snapshot!(String::from_utf8(project.read("Before.x10")).unwrap());
    let printed = project.xten("run -O0 Before.x10").exits(0).out;
    assert_eq!(printed, "-98322432 -16777216 18 -147483648 3 7 6 2 5 9 13 180 true true ");
}

#[test]
fn code_from_before_rails_had_elements_computes_what_it_did() {
    let project = Project::new(&[("Earlier.x10", include_str!("older/Earlier.x10"))]);
    project.xten("check --fix --types-only").exits(0);
    insta::assert_snapshot!(String::from_utf8(project.read("Earlier.x10")).unwrap());
    let printed = project.xten("run -O0 --no-check Earlier.x10").exits(0).out;
    assert_eq!(printed, "2 3 2 w0 w1 0 1 4 false 2.5 -1 7 25 36 0 42 ");
}

#[test]
fn code_with_boxes_and_selections_computes_what_it_did() {
    let depth = "class Depth { static def of(n:Int) { if (n == 1) return 0; return n / 4; } }";
    let project = Project::new(&[("Boxes.x10", include_str!("older/Boxes.x10")), ("Depth.x10", depth)]);
    project.xten("check --fix --types-only").exits(0);
    insta::assert_snapshot!(String::from_utf8(project.read("Boxes.x10")).unwrap());
    let printed = project.xten("run -O0 --no-check Boxes.x10").exits(0).out;
    assert_eq!(printed, "90 0 -1 90 14 9 3.5 4294967295 55 4 12 6 5 [0.5,0.0] 0.75 1 2 ");
}

#[test]
fn a_fix_of_a_result_in_another_file_names_that_file() {
    let depth = "class Depth { static def of(n:Int) { if (n < 1n) return 0; return n; } }";
    let main = crate::in_main("val next = Depth.of(2n) + 1;");
    let project = Project::new(&[("Main.x10", &main), ("Depth.x10", depth)]);
    project.xten("check --fix Main.x10").exits(1).says("if it is also given Depth.x10");
    project.xten("check --fix Main.x10 Depth.x10").exits(0);
}

#[test]
fn a_file_that_is_only_used_is_named_and_not_changed() {
    let helper = "class Helper { static def count() = Runtime.NTHREADS; }";
    let project = Project::new(&[("Main.x10", &crate::in_main("Helper.count();")), ("Helper.x10", helper)]);
    project.xten("check --fix Main.x10").exits(1).says("can fix 1 if it is also given Helper.x10");
    assert_eq!(project.read("Helper.x10"), helper.as_bytes());
    project.xten("check --fix Main.x10 Helper.x10").exits(0);
}

#[test]
fn old_code_runs_after_its_fixes() {
    let old = "\
import x10.compiler.Volatile;

public class Old {
    const STEPS = 2;
    @Volatile var a: Long;
    @Volatile var b: Long;
    static safe def twice(n: Long): Long throws Exception = { 2 * n }
    public static def main(args: Array[String]) = {
        finish async {
            val clock = Clock.make();
            foreach (i in 1..STEPS) clocked (clock) { resume; next; }
            next; // Wait for them.
            async (here) Console.OUT.println(twice(STEPS));
        }
    }
}
";
    let project = Project::new(&[("Old.x10", old)]);
    insta::assert_snapshot!(project.xten("check --diff").exits(1).out);
    assert_eq!(project.read("Old.x10"), old.as_bytes());
    project.xten("check --fix").exits(0).says("no findings");
    assert_eq!(project.xten("run Old.x10").exits(0).out, "4\n");
}

#[test]
fn an_allowed_finding_is_not_fixed() {
    let project = Project::new(&[("Flag.x10", VOLATILE)]);
    project.xten("check --fix --allow memory-model").exits(0);
    assert_eq!(project.read("Flag.x10"), VOLATILE.as_bytes());
}

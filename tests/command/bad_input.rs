//! Source as people save it, and input past the limits.

use xten_source::Encoding;

use crate::in_main;
use crate::support::{Project, run};

#[test]
fn every_way_of_saving_gives_the_same_place_and_output() {
    let faulty = in_main(r#"Console.OUT.println("déjà €"); missing();"#);
    let sound = in_main(r#"Console.OUT.println("déjà €"); // fine"#);
    let utf16 = |big_endian, marked| Encoding::Utf16 { big_endian, marked };
    for (encoding, line_end) in [
        (Encoding::Utf8 { marked: false }, "\r"),
        (Encoding::Utf8 { marked: true }, "\r\n"),
        (utf16(false, true), "\r\n"),
        (utf16(true, true), "\n"),
        (utf16(false, false), "\r"),
        (Encoding::Windows1252, "\r\n"),
    ] {
        let project = Project::new(&[]);
        let save = |text: &str| {
            project.write("Main.x10", encoding.encode(&text.trim_end().replace('\n', line_end)).unwrap())
        };
        save(&faulty);
        let finding = &project.xten("check --format json").exits(1).findings()[0];
        assert_eq!((&finding["line"], &finding["column"]), (&3.into(), &40.into()), "{encoding:?}");
        assert!(project.xten("check").out.contains("Main.x10:3:40"), "{encoding:?}");
        save(&sound);
        assert_eq!(project.xten("run --no-check Main.x10").exits(0).out, "déjà €\n", "{encoding:?}");
    }
}

#[track_caller]
fn refuses(source: impl AsRef<[u8]>, category: &str, words: &str) {
    let project = Project::new(&[]);
    project.write("Main.x10", source);
    let findings = project.xten("check --format json").exits(1).findings();
    assert_eq!(findings[0]["category"], category, "{findings:#?}");
    assert!(findings[0]["message"].as_str().unwrap().contains(words), "{findings:#?}");
    let build = project.xten("build Main.x10").exits(1).says(words);
    assert!(!build.err.contains("internal") && build.err.len() < 4000, "{}", build.err);
}

#[test]
fn input_past_a_limit_is_refused() {
    refuses(b"\x7FELF\x02\x01\x01\0\0\0\0\0", "limit", "binary");
    refuses(vec![b' '; xten_source::MAX_FILE_BYTES + 1], "limit", "8 MiB");
    refuses(in_main(&format!("val x = {}1{};", "(".repeat(100_000), ")".repeat(100_000))), "limit", "nested");
    refuses(in_main(&format!("val x = 1{};", "+1".repeat(100_000))), "limit", "25000");
}

#[test]
fn what_has_no_end_is_refused() {
    let main = in_main("");
    refuses(format!("{main} class A extends B {{}} class B extends A {{}}"), "type", "itself");
    refuses(format!("{main} struct A(b: B) {{}} struct B(a: A) {{}}"), "type", "itself");
    let growing = "class G { static def f[T](x: T): void { f[Cell[T]](new Cell[T](x)); } }";
    refuses(in_main("G.f(1);") + growing, "limit", "");
}

#[test]
fn long_is_not_deep() {
    let sum = " + n".repeat(9_999);
    let chain: String =
        (0..2_000).map(|case| format!("if (n == {}) hit = {case};\nelse ", 1_999 - case)).collect();
    let source = in_main(&format!(
        "val n = args.size + 1; var hit: Long = 0; {chain} hit = -1; Console.OUT.println(n{sum}); Console.OUT.println(hit);"
    ));
    assert_eq!(Project::new(&[("Main.x10", &source)]).xten("run Main.x10").exits(0).out, "10000\n1998\n");
}

#[test]
fn what_is_missing_is_named_with_a_remedy() {
    let project = Project::new(&[("Main.x10", &in_main("")), ("Helper.x10", "class Helper {}")]);
    project.xten("build Mian.x10").exits(2).says("did you mean `Main.x10`?");
    project.xten("run Main.x10 100").exits(2).says("after `--`");
    project.xten("check -I nowhere").exits(0).says("`nowhere`");
    project.xten("run Main").exits(2).says("did you mean `Main.x10`?");
    project.xten("run Helper.x10").exits(2).says("add `public static def main(args: Rail[String])`");
    run(project.command("build Main.x10").env("PATH", project.path("nothing")).env_remove("CC"))
        .exits(2)
        .says("cc");
}

#[test]
fn a_failed_build_leaves_the_earlier_output() {
    let project = Project::new(&[("Main.x10", &in_main("")), ("Broken.x10", "class {"), ("out", "earlier")]);
    project.xten("build Broken.x10 -o out").exits(1);
    run(project.command("build Main.x10 -o out").env("CC", "false")).exits(2);
    assert_eq!(project.read("out"), b"earlier");
    project.xten("build Main.x10 -o Broken.x10").exits(2).says("name another");
    project.xten("check --write-baseline Broken.x10").exits(2).says("name another");
    project.xten("explore Main.x10 --save Broken.x10").exits(2).says("name another");
    assert_eq!(project.read("Broken.x10"), b"class {");
}

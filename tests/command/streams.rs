//! A program's input and output: nothing is lost without a word, and lines are read however they were saved.

use std::io::Read;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;

use xten_source::Encoding;

use crate::in_main;
use crate::support::{Outcome, Project, program, run};

fn built(main: &str) -> Project {
    let project = Project::new(&[("Main.x10", &in_main(main))]);
    project.xten("build --no-check Main.x10 -o main").exits(0);
    project
}

/// In the script, `$0` is xten.
fn shell(project: &Project, script: &str) -> Outcome {
    let mut shell = program("sh");
    run(shell.args(["-c", script]).arg(project.command("").get_program()).current_dir(project.path("")))
}

#[test]
fn lost_output_fails_the_program() {
    let project = built(
        r#"val file = new x10.io.File(args(0)).printer();
        for (i in 1..Long.parse(args(1))) Console.OUT.println("line " + i);
        if (args.size > 2) Console.ERR.println("remark");
        file.println("data");"#,
    );
    // The limit is in blocks of 512 bytes, and is reached only after the program's last write.
    shell(&project, "trap '' XFSZ; ulimit -f 24; ./main data 1500 >out")
        .exits(1)
        .says("cannot write to standard output");
    shell(&project, "./main /dev/full 0").exits(1).says("cannot write a file that was left open");
    shell(&project, "./main data 0 remark 2>/dev/full").exits(1);
    for command in ["./main", r#""$0" run --no-check Main.x10 --"#] {
        shell(&project, &format!("rm data; {command} data 1 <&- >&-")).exits(1).says("standard output");
        assert_eq!(project.read("data"), b"data\n");
        shell(&project, &format!("{command} data 0 <&- >&- 2>&-")).exits(0);
    }
}

#[test]
fn non_blocking_streams_are_waited_for() {
    let project =
        built(r#"for (line in Console.IN.lines()) for (i in 1..100000) Console.OUT.println(line);"#);
    let (mut ours, theirs) = UnixStream::pair().unwrap();
    theirs.set_nonblocking(true).unwrap();
    let [input, output] = [theirs.try_clone().unwrap(), theirs].map(OwnedFd::from);
    let mut child = program(project.path("main")).stdin(input).stdout(output).spawn().unwrap();
    let pause = || std::thread::sleep(std::time::Duration::from_millis(200));
    pause();
    std::io::Write::write_all(&mut ours, b"a line of text\n").unwrap();
    ours.shutdown(std::net::Shutdown::Write).unwrap();
    pause();
    let mut text = String::new();
    ours.read_to_string(&mut text).unwrap();
    assert_eq!((child.wait().unwrap().code(), text.lines().count()), (Some(0), 100000));
}

#[test]
fn lines_are_the_same_however_a_file_was_saved() {
    let project = built(
        r#"val file = new x10.io.File("data");
        val reader:x10.io.Reader = args(0).equals("file") ? file.openRead() as x10.io.Reader
            : args(0).equals("filter") ? new x10.io.FilterReader(file.openRead()) as x10.io.Reader
            : new x10.io.PutbackReader(file.openRead()) as x10.io.Reader;
        for (line in reader.lines()) Console.OUT.print(line.length() > 9n ? line.length() + "|" : line + "|");"#,
    );
    let utf16 = |big_endian| Encoding::Utf16 { big_endian, marked: true };
    // In unmarked UTF-8, the long line puts a CR at the end of the reader's buffer.
    let text = format!("{}\n1 é\n\nlast", "x".repeat(65535));
    for encoding in
        [Encoding::Utf8 { marked: false }, Encoding::Utf8 { marked: true }, utf16(true), utf16(false)]
    {
        for (line_end, last_end) in [("\n", "\n"), ("\r\n", ""), ("\r", "\r")] {
            project.write("data", encoding.encode(&(text.replace('\n', line_end) + last_end)).unwrap());
            let readers = if matches!(encoding, Encoding::Utf8 { .. }) { 3 } else { 1 };
            for reader in &["file", "filter", "putback"][..readers] {
                let lines = shell(&project, &format!("./main {reader}")).exits(0).out;
                assert_eq!(lines, "65535|1 é||last|", "{encoding:?} {line_end:?} {reader}");
            }
        }
    }
}

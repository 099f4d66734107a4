//! `-g` under a real gdb and binutils, `SIGQUIT`, and the spawn site of an exception.

use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use crate::support::{PATIENCE, Project, program, run};

const BANK: &str = r#"public class Bank {
    static struct Money(units:Long, cents:Int) {}
    var balance:Long = 100;
    val name = "savings";
    def fee(amount:Long):Long = amount / 10 + balance % 7;
    def transfer(amount:Long, history:Rail[Double]) {
        val price = Money(amount, 50n);
        atomic balance -= amount + fee(amount);
        history(1) = price.units as Double;
    }
    public static def main(args:Rail[String]) {
        val bank = new Bank();
        var done:Long = 7 + args.size;
        finish for (i in 3..3) async {
            val doubled = 2 * i + args.size;
            System.gc();
            bank.transfer(doubled, new Rail[Double](3, 0.5));
            done++;
        }
        Console.OUT.println(bank.balance + " " + done);
    }
}
"#;

fn tool(project: &Project, name: &str, args: &[&str]) -> String {
    run(program(name).current_dir(project.path("")).args(args)).exits(0).out
}

fn gdb(flags: &str, commands: &[&str]) -> String {
    let project = Project::new(&[("Bank.x10", BANK)]);
    project.xten(&format!("build --no-check {flags} Bank.x10")).exits(0);
    let mut args = vec!["-batch", "-nx", "./Bank"];
    args.extend(commands.iter().flat_map(|command| ["-ex", command]));
    tool(&project, "gdb", &args)
}

#[track_caller]
fn has_in_order(text: &str, parts: &[&str]) {
    parts.iter().fold(text, |rest, part| match rest.split_once(part) {
        Some((_, after)) => after,
        None => panic!("expected {part:?}, after the parts before it, in:\n{text}"),
    });
}

#[test]
fn gdb_stops_inside_an_async_and_shows_its_variables() {
    let commands =
        ["break Bank.x10:17", "run", "print doubled", "print i", "print done", "set var doubled = 20"];
    let session = gdb("-g -O0", &[&commands[..], &["continue"]].concat());
    has_in_order(&session, &["Bank.main.async_14 (", "Bank.x10:17", "$1 = 6", "$2 = 3", "$3 = 7", "76 8"]);
}

#[test]
fn gdb_breaks_at_a_method_and_shows_frames_objects_and_structs() {
    let commands = [
        "break Bank.transfer",
        "run",
        "info locals",
        "backtrace 2",
        "next",
        "print price",
        "print this.balance",
        "print *this.name",
        "print *history",
    ];
    has_in_order(
        &gdb("-g -O0", &commands),
        &[
            "No locals.",
            "#0  Bank.transfer (this=0x",
            "amount=6",
            "Bank.x10:7",
            "in Bank.main.async_14 (",
            "Bank.x10:17",
            "$1 = {units = 6, cents = 50}",
            "$2 = 100",
            "$3 = {size = 7, wide = 0, chars = \"savings\"}",
            "$4 = {size = 3, elements = {0.5, 0.5, 0.5}}",
        ],
    );
}

#[test]
fn gdb_unwinds_optimised_code_through_its_inlined_frames() {
    let session = gdb("-g", &["break xten_atomic_enter", "run", "backtrace"]);
    has_in_order(&session, &["Bank.transfer ()", "Bank.x10:8", "Bank.main.async_14 ()", "Bank.x10:17"]);
}

#[test]
fn addr2line_shows_inlined_frames() {
    let project = Project::new(&[("Bank.x10", BANK)]);
    project.xten("build --no-check -g Bank.x10").exits(0);
    let rows = tool(&project, "objdump", &["--dwarf=decodedline", "Bank"]);
    let in_fee = |row: &str| match row.split_whitespace().collect::<Vec<_>>()[..] {
        ["Bank.x10", "5", address, ..] => Some(address.to_owned()),
        _ => None,
    };
    let address = rows.lines().find_map(in_fee).expect("no code comes from line 5");
    let frames = tool(&project, "addr2line", &["-i", "-f", "-p", "-s", "-e", "Bank", &address]);
    has_in_order(&frames, &["Bank.fee at Bank.x10:5", "(inlined by) Bank.transfer at Bank.x10:8"]);
}

#[test]
fn debug_information_changes_no_instruction() {
    let project = Project::new(&[("Bank.x10", BANK)]);
    for flags in ["", "-O0", "--memory noncoherent", "--sanitize race"] {
        let [plain, debug] = ["", "-g"].map(|debug| {
            project.xten(&format!("build --no-check --emit obj {flags} {debug} Bank.x10")).exits(0);
            tool(&project, "objdump", &["-dr", "Bank.o"])
        });
        assert!(plain.contains("<Bank.main.async_14>:"));
        assert!(plain == debug, "the code differs under `{flags}`");
    }
    project.xten("build --no-check --emit obj -g -O0 --target aarch64 Bank.x10").exits(0);
    assert!(tool(&project, "readelf", &["--debug-dump=info", "Bank.o"]).contains("doubled"));
}

const HANG: &str = r#"import x10.io.File;
import x10.util.concurrent.*;
public class Hang {
    static def waiter(latch:Latch) { latch.await(); }
    static def poller() {
        while (!new File("go").exists()) System.sleep(10);
    }
    static def spinner(stop:AtomicBoolean) {
        var x:Double = 1.0;
        while (!stop.get()) for (i in 1..100000) x = Math.sin(x) + 1.0;
        if (x < 0.0) Console.OUT.println(x);
    }
    public static def main(args:Rail[String]) {
        val latch = new Latch();
        val stop = new AtomicBoolean(false);
        finish {
            async waiter(latch);
            async { poller(); latch.release(); stop.set(true); }
            if (args.size > 0) async spinner(stop);
            at (Place(1)) async poller();
            Console.ERR.println("started");
        }
        Console.OUT.println("went on");
    }
}
"#;

/// Ends the program if the test fails.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

/// Signals the program until one dump has all of `stories`, and then lets it end.
fn dumps(project: &Project, command: &mut Command, stories: &[&[&str]]) {
    let file = |name| Stdio::from(std::fs::File::create(project.path(name)).unwrap());
    command.current_dir(project.path("")).env("X10_NPLACES", "2").env("X10_NTHREADS", "2");
    let mut running = Running(command.stdout(file("out")).stderr(file("err")).spawn().unwrap());
    let tells = |dump: &str, story: &&[&str]| {
        dump.split("\n\n").any(|paragraph| story.iter().all(|words| paragraph.contains(words)))
    };
    let start = Instant::now();
    loop {
        let printed = String::from_utf8(project.read("err")).unwrap();
        if printed.split("SIGQUIT").any(|dump| stories.iter().all(|story| tells(dump, story))) {
            break;
        }
        assert!(start.elapsed() < PATIENCE / 4, "{}", printed.rsplit("SIGQUIT").next().unwrap());
        if printed.contains("started") {
            // SAFETY: the process is a child that has not been waited for.
            unsafe { libc::kill(running.0.id() as i32, libc::SIGQUIT) };
        }
        std::thread::sleep(Duration::from_millis(50));
    }
    project.write("go", "");
    assert!(running.0.wait().unwrap().success());
    assert_eq!(project.read("out"), b"went on\n");
}

const STORIES: [&[&str]; 5] = [
    &["the main activity at place 0 waits at the end of a finish for", "Hang.main(Hang.x10:16)"],
    &["at place 0 waits for a latch", "Hang.waiter(Hang.x10:4)", "spawned at Hang.main(Hang.x10:17)"],
    &["at place 0 is sleeping", "Hang.poller(Hang.x10:6)", "spawned at Hang.main(Hang.x10:18)"],
    &["at place 1 is sleeping", "Hang.poller(Hang.x10:6)", "spawned at Hang.main(Hang.x10:20)"],
    &["is running", "Hang.spinner(Hang.x10:10)", "Hang.main(Hang.x10:19)"],
];

#[test]
fn sigquit_tells_what_each_activity_does_and_the_program_goes_on() {
    let project = Project::new(&[("Hang.x10", HANG)]);
    project.xten("build --no-check Hang.x10").exits(0);
    dumps(&project, program(project.path("Hang")).arg("spin"), &STORIES);
}

#[test]
fn sigquit_works_under_xten_run() {
    let project = Project::new(&[("Hang.x10", HANG)]);
    dumps(&project, &mut project.command("run --no-check -O0 Hang.x10"), &STORIES[..4]);
}

#[test]
fn sigquit_works_on_the_simulated_machine() {
    let project = Project::new(&[("Hang.x10", HANG)]);
    let mut command = project.command("run --no-check --memory noncoherent Hang.x10");
    dumps(&project, command.env("XTEN_CORES", "4"), &STORIES[..2]);
}

#[test]
fn an_uncaught_exception_says_where_its_activity_was_spawned() {
    let source = "public class Main {
        static def work() { throw new Exception(\"bad\"); }
        static def start() {
            async
                work();
        }
        public static def main(args:Rail[String]) { finish start(); throw new Exception(); }
    }";
    let project =
        Project::new(&[("Main.x10", source), ("Plain.x10", &crate::in_main("throw new Exception();"))]);
    for flags in ["", "-O0"] {
        let report = project.xten(&format!("run --no-check {flags} Main.x10")).exits(1).err;
        let ending = "\tin an activity spawned at Main.start(Main.x10:4)\n";
        has_in_order(&report, &["Main.work(Main.x10:2)", "Main.start(Main.x10:5)", ending]);
    }
    assert!(!project.xten("run --no-check Plain.x10").exits(1).err.contains("spawned"));
}

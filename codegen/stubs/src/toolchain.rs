//! Runs the system's C++ compiler in a scratch folder.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use tempfile::TempDir;
use xten_ir::NativeFile;

use crate::{Failure, Settings};

const HEADERS: [(&str, &str); 4] = [
    ("xten.h", include_str!("../include/xten.h")),
    ("xten_complex.h", include_str!("../include/xten_complex.h")),
    ("xten_list.h", include_str!("../include/xten_list.h")),
    ("xten_stub.h", include_str!("../include/xten_stub.h")),
];

/// The headers of IBM's runtime that native code includes for what xten's own have.
const ALIASES: [(&str, &str); 10] = [
    ("x10rt.h", "xten_complex.h"),
    ("x10aux/alloc.h", "xten.h"),
    ("x10aux/basic_functions.h", "xten.h"),
    ("x10aux/config.h", "xten_complex.h"),
    ("x10aux/RTT.h", "xten.h"),
    ("x10/lang/Complex.h", "xten_complex.h"),
    ("x10/lang/Rail.h", "xten.h"),
    ("x10/lang/String.h", "xten.h"),
    ("x10/lang/X10Class.h", "xten.h"),
    ("x10/util/ArrayList.h", "xten_list.h"),
];

/// Each function has a section of its own, so that what no stub reaches needs no library.
const COMPILE_FLAGS: [&str; 5] =
    ["-fPIC", "-ffunction-sections", "-fdata-sections", "-fno-strict-aliasing", "-pthread"];
/// Code of X10's time uses `register` and `throw(…)`, which C++17 removed.
const DIALECT: &str = "-std=gnu++14";
const SOURCE_EXTENSIONS: [&str; 5] = ["c", "cc", "cpp", "cxx", "C"];
/// The flags whose value is the next word.
const TAKE_VALUES: [&str; 9] = ["-I", "-L", "-D", "-U", "-l", "-include", "-isystem", "-iquote", "-Xlinker"];
/// The most lines of the compiler's output that a diagnostic repeats.
const SHOWN_LINES: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Language {
    /// Generated code, which needs C++11 whatever the flags say.
    Stubs,
    Cpp,
    C,
}

pub struct Toolchain {
    pub command: Vec<String>,
    /// The user's, but for source files.
    pub flags: Vec<String>,
    /// The source files among the user's flags.
    pub units: Vec<PathBuf>,
    include_path: Vec<PathBuf>,
    is_optimised: bool,
    scratch: TempDir,
    files_made: AtomicUsize,
}

impl Toolchain {
    pub fn new(settings: &Settings, files: &[NativeFile]) -> io::Result<Self> {
        let scratch = tempfile::Builder::new().prefix("xten").tempdir()?;
        let aliases = ALIASES.map(|(name, header)| (name, format!("#include <{header}>\n")));
        for (name, text) in HEADERS.map(|(name, text)| (name, text.to_owned())).into_iter().chain(aliases) {
            let path = scratch.path().join(name);
            fs::create_dir_all(path.parent().expect("it is inside the scratch folder"))?;
            fs::write(path, text)?;
        }
        let mut include_path = Vec::new();
        for file in files {
            let root = (0..file.package_depth).fold(file.folder.clone(), |folder, _| folder.join(".."));
            let beside = file.folder.join(&file.name).parent().map(Path::to_owned);
            for folder in [file.folder.clone(), root].into_iter().chain(beside) {
                include_path.extend((!include_path.contains(&folder)).then_some(folder));
            }
        }
        let (flags, units) = split_sources(&settings.flags);
        let (command, is_optimised) = (command(settings), settings.is_optimised);
        Ok(Self {
            command,
            flags,
            units,
            include_path,
            is_optimised,
            scratch,
            files_made: AtomicUsize::new(0),
        })
    }

    fn new_path(&self, extension: &str) -> PathBuf {
        self.scratch.path().join(format!("stubs{}.{extension}", self.files_made.fetch_add(1, Relaxed)))
    }

    fn write(&self, text: &str) -> Result<PathBuf, Failure> {
        let path = self.new_path("cc");
        fs::write(&path, text).map_err(|cause| Failure::io(&path, &cause))?;
        Ok(path)
    }

    /// Gives the object file. `folder` is searched first for headers.
    pub fn compile_stubs(&self, text: &str, folder: &Path) -> Result<PathBuf, Failure> {
        self.translate(&self.write(text)?, Language::Stubs, folder, &["-c"])
    }

    pub fn compile_unit(&self, unit: &Path, language: Language) -> Result<PathBuf, Failure> {
        self.translate(unit, language, unit.parent().unwrap_or(Path::new(".")), &["-c"])
    }

    pub fn assembly(&self, text: &str, folder: &Path) -> Result<String, Failure> {
        let path = self.translate(&self.write(text)?, Language::Stubs, folder, &["-S", "-fno-lto"])?;
        fs::read_to_string(&path).map_err(|cause| Failure::io(&path, &cause))
    }

    fn translate(
        &self,
        source: &Path,
        language: Language,
        folder: &Path,
        mode: &[&str],
    ) -> Result<PathBuf, Failure> {
        let output = self.new_path("o");
        let suits = |flag: &&String| match language {
            Language::Stubs => !(*flag == "-ansi" || flag.ends_with("++98") || flag.ends_with("++03")),
            Language::Cpp => true,
            Language::C => !(flag.starts_with("-std=") && flag.contains("++")),
        };
        let mut command = self.start();
        command.args(COMPILE_FLAGS).arg(if self.is_optimised { "-O2" } else { "-O0" });
        command.args((language != Language::C).then_some(DIALECT)).arg("-iquote").arg(folder.join("."));
        command.arg("-I").arg(self.scratch.path()).args(self.flags.iter().filter(suits));
        self.include_path.iter().for_each(|folder| _ = command.arg("-I").arg(folder));
        if language == Language::Stubs {
            command.arg("-w");
        }
        command.args(mode).args(["-x", if language == Language::C { "c" } else { "c++" }]).arg(source);
        self.run(command.arg("-o").arg(&output), "its C++ does not compile").map(|()| output)
    }

    /// Whether these symbols of the objects find all that they need.
    pub fn try_link(&self, objects: &[&PathBuf], symbols: &[String]) -> Result<(), Failure> {
        let mut command = self.start();
        command.arg(self.write("int main() {}\n")?).args(objects).args([
            "-no-pie",
            "-pthread",
            "-Wl,--gc-sections",
        ]);
        command.args(symbols.iter().map(|symbol| format!("-Wl,-u,{symbol}"))).args(&self.flags);
        self.run(command.arg("-o").arg(self.new_path("out")), "its C++ does not link").map_err(|failure| Failure {
            help: failure.help.or(Some(
                "name the library with `-l NAME` and `-L DIR`, or the source file with `@NativeCPPCompilationUnit`",
            )),
            ..failure
        })
    }

    fn start(&self) -> Command {
        let mut command = Command::new(&self.command[0]);
        command.args(&self.command[1..]).env("LC_ALL", "C").stdin(Stdio::null());
        command
    }

    fn run(&self, command: &mut Command, reason: &str) -> Result<(), Failure> {
        let output = command.output().map_err(|cause| Failure {
            help: Some(
                "install one (on Debian, `apt install g++`), or name one with `--cxx` or the `CXX` variable",
            ),
            ..Failure::new(format!("the C++ compiler `{}` cannot be started: {cause}", self.command[0]))
        })?;
        if output.status.success() {
            return Ok(());
        }
        let printed = String::from_utf8_lossy(&output.stderr)
            .replace(&format!("{}/", self.scratch.path().display()), "");
        let tells_cause = |line: &&str| {
            ["error", "undefined", "cannot find", "multiple definition"]
                .iter()
                .any(|word| line.contains(word))
                && !line.starts_with("collect2")
                && !line.starts_with(' ')
        };
        let mut lines: Vec<&str> = printed.lines().filter(tells_cause).collect();
        if lines.is_empty() {
            lines = printed.lines().collect();
        }
        lines.dedup();
        let mut details: Vec<String> = lines.into_iter().take(SHOWN_LINES).map(str::to_owned).collect();
        details.extend(
            details.is_empty().then(|| format!("`{}` ended with {}", self.command[0], output.status)),
        );
        Err(Failure { help: unsupported_form(&details), details, ..Failure::new(reason) })
    }
}

/// What the code does that xten has no C++ for, if the compiler's messages show that.
fn unsupported_form(messages: &[String]) -> Option<&'static str> {
    let mention = |words: &[&str]| messages.iter().any(|line| words.iter().any(|word| line.contains(word)));
    if mention(&["xten::Object"]) {
        Some("C++ cannot call a method of an X10 object or function; call it in X10, and pass on the result")
    } else if mention(&["only_rails_of_numbers_and_strings_can_be_made"]) {
        Some("C++ can make only rails of numbers and strings; make this one in X10, and pass it in")
    } else if mention(&["x10aux", "x10rt_"]) {
        Some("this belongs to IBM's runtime, which xten does not have; do that part in X10")
    } else {
        None
    }
}

/// As with make, it may hold arguments too.
fn command(settings: &Settings) -> Vec<String> {
    let named = settings.compiler.clone().or_else(|| std::env::var("CXX").ok());
    let command = named.filter(|command| !command.trim().is_empty()).unwrap_or_else(|| "c++".to_owned());
    if Path::new(&command).is_file() {
        vec![command]
    } else {
        command.split_whitespace().map(str::to_owned).collect()
    }
}

fn split_sources(words: &[String]) -> (Vec<String>, Vec<PathBuf>) {
    let (mut flags, mut units) = (Vec::<String>::new(), Vec::new());
    for word in words {
        let is_value = flags.last().is_some_and(|flag| TAKE_VALUES.contains(&flag.as_str()));
        let is_source =
            word.rsplit_once('.').is_some_and(|(_, extension)| SOURCE_EXTENSIONS.contains(&extension));
        if is_source && !is_value && !word.starts_with('-') {
            units.push(word.into())
        } else {
            flags.push(word.clone())
        }
    }
    (flags, units)
}

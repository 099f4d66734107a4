//! The flags of IBM's `x10c++`, for the makefiles that have them.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use xten_driver::Error;

use crate::x10lib::Library;

const NO_PROOFS: &str = "xten proves no constraints; casts and `instanceof` test them at run time";
const SOURCE_ONLY: &str = "xten reads only source; give its folders with `-sourcepath`";
const NO_PASSES: &str = "xten has none of the passes of IBM's compiler; see `--emit`";
const NO_PROFILER: &str = "build with `-g`, and profile with `perf`";

/// Flags that xten cannot honour: the name, whether a value follows, and why.
const IGNORED: &[(&str, bool, &str)] = &[
    ("-STATIC_CHECKS", false, NO_PROOFS),
    ("-STATIC_CALLS", false, NO_PROOFS),
    ("-VERBOSE_CHECKS", false, NO_PROOFS),
    ("-VERBOSE_CALLS", false, NO_PROOFS),
    ("-CONSTRAINT_INFERENCE", false, NO_PROOFS),
    ("-VERBOSE_INFERENCE", false, NO_PROOFS),
    ("-x10rt", true, "an executable uses MPI when `mpirun` starts it, and otherwise one process"),
    ("-classpath", true, SOURCE_ONLY),
    ("-cp", true, SOURCE_ONLY),
    ("-bootclasspath", true, SOURCE_ONLY),
    ("-report", true, "xten has no such reports"),
    ("-dump", true, NO_PASSES),
    ("-print", true, NO_PASSES),
    ("-disable", true, NO_PASSES),
    ("-stdout", false, NO_PASSES),
    ("-ext", true, NO_PASSES),
    ("-extclass", true, NO_PASSES),
    ("-PLUGINS", false, NO_PASSES),
    ("-DISPLAY_PARSE_TREE", false, NO_PASSES),
    ("-CHECK_ERR_MARKERS", false, "xten does not read `// ERR` comments"),
    ("-config", true, "xten reads its settings from `xten.toml`"),
    ("-sx", true, "a source file ends in `.x10`"),
    ("-pg", false, NO_PROFILER),
    ("-gpt", false, NO_PROFILER),
    ("-DISABLE_GC", false, "the collector is always on"),
];

/// Flags that ask for what xten does anyway, or that tune IBM's compiler and not the program.
const WITHOUT_EFFECT: &str = "-O -O1 -O3 -O4 -O5 -optimize -OPTIMIZE -OPT_LEVEL -OPTIMIZE_COMMUNICATIONS \
    -FLATTEN_EXPRESSIONS -LOOP_OPTIMIZATIONS -EXPERIMENTAL -ELIMINATE_DEAD_VARIABLES -SPLIT_CONSTRUCTORS -INLINE \
    -INLINE_SIZE -INLINE_OPTIMIZATIONS -WORK_STEALING -WS_DISABLE_EXCEPTION_HANDLE -STATICS_PER_PLACE_ANALYSIS \
    -EXECUTOR_MODE -NO_TRACES -CHECK_INVARIANTS -ANTLR_PARSER -DEBUG_APP_ONLY -DEBUG_ENABLE_LINEMAPS -DEBUG_CODEGEN \
    -MAIN_STUB_NAME -VIM_MODELINE -VERBOSE -v -verbose --verbose -t -time -profile -rtdev -assert -nosymbols \
    -commandlineonly -preferclassfiles -fqcn -noserial -nooutput -debugpositions -simpleoutput";
const WITHOUT_EFFECT_WITH_VALUE: [&str; 3] = ["-errors", "-w", "-ox"];

/// A command line in xten's own flags.
#[derive(Default)]
pub struct Translation {
    pub words: Vec<OsString>,
    /// One for each flag that is dropped, though it would have mattered.
    pub remarks: Vec<String>,
    /// `-buildx10lib`: the file to write if the command succeeds.
    pub library: Option<(PathBuf, Library)>,
}

/// What can be translated only once the whole line has been read.
#[derive(Default)]
struct Pending {
    /// `-d`. `x10c++` makes it, and runs the C++ compiler there.
    work_folder: Option<PathBuf>,
    compiler: Option<String>,
    cxx_flags: Vec<String>,
    source_path: Vec<PathBuf>,
    library_folder: Option<PathBuf>,
    makes_no_executable: bool,
}

/// A line with X10 files and no command is a build.
pub fn translate(words: Vec<OsString>) -> Result<Translation, Error> {
    let mut words = with_argument_files(words)?.into_iter();
    let (mut translation, mut pending) = (Translation::default(), Pending::default());
    let program = words.next();
    let is_flag = |word: &OsString| word.as_encoded_bytes().starts_with(b"-");
    let lacks_command = words.as_slice().first().is_some_and(|first| is_flag(first) || is_source(first))
        && words.as_slice().iter().any(is_source);
    while let Some(word) = words.next() {
        if word == "--" {
            translation.words.push(word);
            break;
        }
        translation.flag(word, &mut words, &mut pending)?;
    }
    translation.finish(pending, lacks_command)?;
    translation.words = program.into_iter().chain(translation.words).chain(words).collect();
    Ok(translation)
}

fn is_source(word: &OsString) -> bool {
    xten_driver::is_source(Path::new(word))
}

impl Translation {
    fn flag(
        &mut self,
        word: OsString,
        rest: &mut std::vec::IntoIter<OsString>,
        pending: &mut Pending,
    ) -> Result<(), Error> {
        let text = word.to_str().unwrap_or_default();
        let (flag, setting) = text.split_once('=').unwrap_or((text, "true"));
        let is_on = setting != "false";
        let has_level = rest.as_slice().first().is_some_and(|level| level == "0" || level == "2");
        let mut value = || rest.next().ok_or_else(|| Error::new(format!("`{flag}` needs a value")));
        let own: &[&str] = match flag {
            "-help" => &["--help"],
            "-version" => &["--version"],
            "-define" => &["--define"],
            "-DEBUG" => &["-g"],
            "-NO_CHECKS" => &["--unchecked-bounds", "--no-assertions"],
            "-noassert" => &["--no-assertions"],
            _ => &[],
        };
        match flag {
            _ if !own.is_empty() => self.words.extend(own.iter().filter(|_| is_on).map(OsString::from)),
            // Its value may look like a flag of `x10c++`.
            "--cxx-flag" if text == flag => self.words.extend([word.clone(), value()?]),
            // `-O 0` is xten's own flag, where a lone `-O` is IBM's.
            "-O" if has_level => self.words.push(word),
            "-MAIN_CLASS" => self.words.push(format!("--main={setting}").into()),
            "-sourcepath" => {
                pending.source_path.extend(std::env::split_paths(&value()?).map(|it| Path::new(".").join(it)))
            }
            "-d" => pending.work_folder = Some(value()?.into()),
            "-cxx-prearg" | "-cxx-postarg" => pending.cxx_flags.push(value()?.to_string_lossy().into_owned()),
            "-post" => pending.add_command(&value()?.to_string_lossy()),
            "-c" | "-ONLY_TYPE_CHECKING" => pending.makes_no_executable |= is_on,
            "-buildx10lib" => {
                (pending.library_folder, pending.makes_no_executable) = (Some(value()?.into()), true)
            }
            "-x10lib" => match Library::read(Path::new(&value()?))? {
                Some(library) => {
                    pending.source_path.extend(library.source_path);
                    pending.cxx_flags.extend(library.cxx_flags);
                }
                None => {
                    self.remarks.push(format!("`{flag}` is ignored: xten did not make it, and {SOURCE_ONLY}"))
                }
            },
            _ if WITHOUT_EFFECT_WITH_VALUE.contains(&flag) => _ = value()?,
            _ if flag.starts_with("-J")
                || WITHOUT_EFFECT.split(' ').any(|known| known == flag && !flag.is_empty()) => {}
            _ => match IGNORED.iter().find(|(name, ..)| *name == flag) {
                Some(&(_, has_value, reason)) => {
                    has_value.then(value).transpose()?;
                    self.remarks.extend(is_on.then(|| format!("`{flag}` is ignored: {reason}")));
                }
                None => self.words.push(word),
            },
        }
        Ok(())
    }

    fn finish(&mut self, pending: Pending, lacks_command: bool) -> Result<(), Error> {
        if let Some(folder) = &pending.work_folder {
            std::fs::create_dir_all(folder).map_err(|cause| Error::io("make", folder, &cause))?;
        }
        let cxx_flags = pending.located_flags();
        if lacks_command {
            self.words.splice(0..0, ["build", "--output=a.out"].map(OsString::from));
        }
        if pending.makes_no_executable && self.words.first().is_some_and(|command| command == "build") {
            let name = self.become_type_check();
            if let Some(folder) = &pending.library_folder {
                let files: Vec<_> = self.words.iter().filter(|word| is_source(word)).map(Path::new).collect();
                let library = Library::of(&files, &pending.source_path, &cxx_flags);
                self.library = Some((folder.join(name).with_added_extension("properties"), library));
            }
        }
        let mut added: Vec<OsString> = Vec::new();
        added.extend(
            pending.source_path.into_iter().flat_map(|folder| ["--source-path".into(), folder.into()]),
        );
        if self.words.first().is_some_and(|command| command != "check" && command != "lsp") {
            added.extend(pending.compiler.map(|compiler| format!("--cxx={compiler}").into()));
            added.extend(cxx_flags.iter().map(|flag| format!("--cxx-flag={flag}").into()));
        }
        let end = self.words.len() - usize::from(self.words.last().is_some_and(|last| last == "--"));
        self.words.splice(end..end, added);
        Ok(())
    }

    /// Drops the flags that only a build has, and gives the name of its output.
    fn become_type_check(&mut self) -> OsString {
        let mut words =
            std::mem::replace(&mut self.words, vec!["check".into(), "--types-only".into()]).into_iter();
        let mut output = OsString::from("a.out");
        words.next();
        while let Some(word) = words.next() {
            match word.to_str().unwrap_or_default() {
                "-o" => output = words.next().unwrap_or_default(),
                "--output=a.out" | "--unchecked-bounds" | "-g" | "-O0" | "-O2" => {}
                flag if flag.starts_with("--main=") => {}
                _ => self.words.push(word),
            }
        }
        output
    }
}

impl Pending {
    /// In `-post`, a first word `#` is the usual compiler. A later `#` or `%` marks where the compiler's own
    /// arguments go.
    fn add_command(&mut self, command: &str) {
        let is_mark = |word: &String| word == "#" || word == "%";
        let mut words = split_words(command).into_iter();
        self.compiler = words.next().filter(|first| !is_mark(first));
        self.cxx_flags.extend(words.filter(|word| !is_mark(word)));
    }

    /// The flags for the C++ compiler. A relative path is looked for from the work folder, and then from here.
    fn located_flags(&self) -> Vec<String> {
        let Some(folder) = self.work_folder.as_ref().filter(|_| !self.cxx_flags.is_empty()) else {
            return self.cxx_flags.clone();
        };
        let mut located = Vec::new();
        let mut flags = self.cxx_flags.iter();
        while let Some(flag) = flags.next() {
            match ["-I", "-L"].into_iter().find_map(|name| Some((name, flag.strip_prefix(name)?))) {
                Some((name, path)) => {
                    let path = if path.is_empty() { flags.next().map_or(".", String::as_str) } else { path };
                    located.extend(
                        [&folder.join(path), Path::new(path)].map(|it| format!("{name}{}", it.display())),
                    );
                }
                None if folder.join(flag).is_file() => located.push(folder.join(flag).display().to_string()),
                None => located.push(flag.clone()),
            }
        }
        located.dedup();
        located
    }
}

/// Replaces each `@FILE` among xten's own arguments by the words in the file.
fn with_argument_files(words: Vec<OsString>) -> Result<Vec<OsString>, Error> {
    let own = words.iter().position(|word| word == "--").unwrap_or(words.len());
    let mut expanded = Vec::new();
    for (index, word) in words.into_iter().enumerate() {
        let file = word.to_str().and_then(|text| text.strip_prefix('@')).map(Path::new);
        match file.filter(|file| index < own && file.is_file()) {
            Some(file) => {
                let text = std::fs::read_to_string(file).map_err(|cause| Error::io("read", file, &cause))?;
                expanded.extend(split_words(&text).into_iter().map(OsString::from));
            }
            None => expanded.push(word),
        }
    }
    Ok(expanded)
}

/// At white space, but for what quotes or a backslash protect.
fn split_words(text: &str) -> Vec<String> {
    let (mut words, mut quote, mut chars) = (vec![String::new()], None, text.chars());
    while let Some(c) = chars.next() {
        let word = words.last_mut().expect("there is always one");
        match c {
            '\\' => word.extend(chars.next()),
            _ if quote == Some(c) => quote = None,
            '"' | '\'' if quote.is_none() => quote = Some(c),
            _ if c.is_whitespace() && quote.is_none() => words.push(String::new()),
            _ => word.push(c),
        }
    }
    words.retain(|word| !word.is_empty());
    words
}

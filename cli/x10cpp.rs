//! The flags of IBM's `x10c++`, for the makefiles that have them.

use std::ffi::OsString;
use std::path::Path;

const NO_PROOFS: &str = "xten proves no constraints; casts and `instanceof` test them at run time";
const NO_CPP: &str = "xten makes machine code itself, with no C++ in between";

/// Flags that xten cannot honour: the name, whether a value follows, and why.
const IGNORED: &[(&str, bool, &str)] = &[
    ("-STATIC_CHECKS", false, NO_PROOFS),
    ("-STATIC_CALLS", false, NO_PROOFS),
    ("-VERBOSE_CHECKS", false, NO_PROOFS),
    ("-noassert", false, "assertions are always checked"),
    ("-x10rt", true, "an executable uses MPI when `mpirun` starts it, and otherwise one process"),
    ("-d", true, NO_CPP),
    ("-post", true, NO_CPP),
    ("-cxx-prearg", true, NO_CPP),
    ("-cxx-postarg", true, NO_CPP),
    ("-classpath", true, "xten reads only source; give its folders with `-sourcepath`"),
    ("-x10lib", true, "xten reads only source; give its folders with `-sourcepath`"),
    ("-report", true, "xten has no such reports"),
];

/// Flags that ask for what xten does anyway.
const DEFAULTS: &[&str] =
    &["-O", "-optimize", "-OPTIMIZE", "-OPTIMIZE_COMMUNICATIONS", "-FLATTEN_EXPRESSIONS"];

/// Rewrites a command line into xten's own flags, with a remark for each that it drops. A line with
/// X10 files and no command is a build.
pub fn translate(words: Vec<OsString>) -> (Vec<OsString>, Vec<String>) {
    let mut words = words.into_iter();
    let (mut translated, mut remarks) = (Vec::from_iter(words.next()), Vec::new());
    let is_source = |word: &OsString| xten_check::is_source(Path::new(word));
    let is_flag = |word: &OsString| word.as_encoded_bytes().starts_with(b"-");
    if words.as_slice().first().is_some_and(|first| is_flag(first) || is_source(first))
        && words.as_slice().iter().any(is_source)
    {
        translated.extend(["build", "--output=a.out"].map(OsString::from));
    }
    while let Some(word) = words.next() {
        let text = word.to_str().unwrap_or_default();
        let (flag, setting) = text.split_once('=').unwrap_or((text, "true"));
        let is_on = setting != "false";
        match flag {
            "--" => translated.extend([word.clone()].into_iter().chain(words.by_ref())),
            "-sourcepath" => {
                for folder in std::env::split_paths(&words.next().unwrap_or_default()) {
                    translated.extend(["--source-path".into(), Path::new(".").join(folder).into()]);
                }
            }
            "-DEBUG" => translated.extend(is_on.then(|| "-g".into())),
            "-define" => translated.push("--define".into()),
            "-MAIN_CLASS" => translated.push(format!("--main={setting}").into()),
            "-NO_CHECKS" => translated.extend(is_on.then(|| "--unchecked-bounds".into())),
            // `-O 0` is xten's own flag, where a lone `-O` is IBM's.
            "-O" if words.as_slice().first().is_some_and(|level| level == "0" || level == "2") => {
                translated.push(word);
            }
            "-O1" | "-O3" => {}
            _ if DEFAULTS.contains(&flag) => {}
            _ => match IGNORED.iter().find(|(name, ..)| *name == flag) {
                Some(&(_, has_value, reason)) => {
                    words.by_ref().take(usize::from(has_value)).for_each(drop);
                    remarks.extend(is_on.then(|| format!("`{flag}` is ignored: {reason}")));
                }
                None => translated.push(word),
            },
        }
    }
    (translated, remarks)
}

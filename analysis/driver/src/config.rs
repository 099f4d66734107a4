//! The settings that come from flags and from `xten.toml`.

use std::path::{Path, PathBuf};

use toml::Value;
pub use xten_analysis::{ClockRules, MemoryModel, Traced};
use xten_source::Category;

use crate::{Error, rules};

const FILE_NAME: &str = "xten.toml";

/// A setting that takes one of a few words.
pub trait Choice: Copy + 'static {
    const ALL: &[(&str, Self)];

    fn named(word: &str) -> Option<Self> {
        Self::ALL.iter().find(|(name, _)| *name == word).map(|&(_, choice)| choice)
    }
}

macro_rules! choices {
    ($($name:ident { $($variant:ident = $word:literal),* })*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $name { $($variant),* }

        impl Choice for $name {
            const ALL: &[(&str, Self)] = &[$(($word, Self::$variant)),*];
        }
    )*};
}

choices! {
    Format { Human = "human", Short = "short", Json = "json", Sarif = "sarif", Github = "github" }
    Color { Auto = "auto", Always = "always", Never = "never" }
    OptLevel { None = "0", Full = "2" }
    Emit { Ir = "ir", Clif = "clif", Object = "obj" }
    Memory { Coherent = "coherent", Noncoherent = "noncoherent" }
    BarrierKind { Release = "release", Acquire = "acquire" }
    Sanitizer { Race = "race" }
}

impl Choice for ClockRules {
    const ALL: &[(&str, Self)] = &[("x10", Self::X10), ("strict", Self::Strict)];
}

impl Choice for MemoryModel {
    const ALL: &[(&str, Self)] = &[("standard", Self::Standard), ("transactional", Self::Transactional)];
}

impl Choice for Traced {
    const ALL: &[(&str, Self)] = &[("races", Self::Races), ("waits", Self::Waits), ("runs", Self::Runs)];
}

/// The type of a setting.
trait Setting: Sized {
    /// A relative path starts at `folder`.
    fn read(value: &Value, folder: &Path) -> Result<Self, Error>;
    fn over(self, weaker: Self) -> Self;
}

/// One value of a setting.
trait Item: Sized {
    fn read(word: &str, folder: &Path) -> Result<Self, Error>;
}

impl Item for String {
    fn read(word: &str, _: &Path) -> Result<Self, Error> {
        Ok(word.to_owned())
    }
}

impl Item for PathBuf {
    fn read(word: &str, folder: &Path) -> Result<Self, Error> {
        Ok(folder.join(word))
    }
}

impl<T: Choice> Item for T {
    fn read(word: &str, _: &Path) -> Result<Self, Error> {
        let names = || Self::ALL.iter().map(|&(name, _)| name);
        let all = format!("it can be `{}`", names().collect::<Vec<_>>().join("`, `"));
        Self::named(word)
            .ok_or_else(|| Error::new(format!("cannot be `{word}`")).suggesting(word, names(), &all))
    }
}

fn item<T: Item>(value: &Value, folder: &Path) -> Result<T, Error> {
    match value {
        Value::String(word) => T::read(word, folder),
        Value::Integer(number) => T::read(&number.to_string(), folder),
        _ => Err(Error::new(format!("takes text in quotes, not a value of type {}", value.type_str()))),
    }
}

impl Setting for bool {
    fn read(value: &Value, _: &Path) -> Result<Self, Error> {
        value.as_bool().ok_or_else(|| Error::new("takes `true` or `false`"))
    }

    fn over(self, weaker: Self) -> Self {
        self || weaker
    }
}

impl<T: Item> Setting for Option<T> {
    fn read(value: &Value, folder: &Path) -> Result<Self, Error> {
        item(value, folder).map(Some)
    }

    fn over(self, weaker: Self) -> Self {
        self.or(weaker)
    }
}

impl<T: Item> Setting for Vec<T> {
    fn read(value: &Value, folder: &Path) -> Result<Self, Error> {
        let values = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
        values.iter().map(|value| item(value, folder)).collect()
    }

    fn over(mut self, weaker: Self) -> Self {
        self.extend(weaker);
        self
    }
}

macro_rules! settings {
    ($($field:ident: $ty:ty,)*) => {
        /// Each field is the flag, and the key, of its name. `docs/command-line.md` says what they mean.
        #[derive(Clone, Debug, Default, PartialEq)]
        pub struct Config { $(pub $field: $ty,)* }

        impl Config {
            const FIELDS: &[&str] = &[$(stringify!($field)),*];

            fn set(&mut self, field: &str, value: &Value, folder: &Path) -> Result<(), Error> {
                $(if field == stringify!($field) { self.$field = Setting::read(value, folder)?; })*
                Ok(())
            }

            fn merged(self, weaker: Self) -> Self {
                Self { $($field: self.$field.over(weaker.$field),)* }
            }
        }
    };
}

settings! {
    source_path: Vec<PathBuf>,
    define: Vec<String>,
    exclude: Vec<PathBuf>,
    main: Option<String>,
    format: Option<Format>,
    color: Option<Color>,
    deny_warnings: bool,
    allow: Vec<String>,
    deny: Vec<String>,
    ignore_allow_comments: bool,
    baseline: Option<PathBuf>,
    fix: bool,
    diff: bool,
    syntax_only: bool,
    types_only: bool,
    require_proof: bool,
    assumptions: bool,
    print_trace: Option<Traced>,
    no_model_checking: bool,
    clocks: Option<ClockRules>,
    memory_model: Option<MemoryModel>,
    no_check: bool,
    opt_level: Option<OptLevel>,
    debug_info: bool,
    unchecked_bounds: bool,
    no_assertions: bool,
    cxx: Option<String>,
    cxx_flag: Vec<String>,
    include_path: Vec<PathBuf>,
    library_path: Vec<PathBuf>,
    link: Vec<String>,
    output: Option<PathBuf>,
    emit: Option<Emit>,
    target: Option<String>,
    memory: Option<Memory>,
    omit_barriers: Option<BarrierKind>,
    omit_group: Option<String>,
    keep_barriers: bool,
    sanitize: Option<Sanitizer>,
}

impl Config {
    /// These flags, over the nearest `xten.toml` at or above `path`.
    pub fn at(&self, path: &Path) -> Result<Self, Error> {
        self.validate()?;
        let Some(file) = Self::find(path) else { return Ok(self.clone()) };
        let bytes = std::fs::read(&file).map_err(|cause| Error::io("read", &file, &cause))?;
        let text =
            xten_source::decode(&bytes).map_err(|cause| Error::new(cause.to_string()).in_file(&file))?.0;
        let folder = file.parent().unwrap_or(Path::new(""));
        let mut weaker = Self::parse(&text, folder).map_err(|error| error.in_file(&file))?;
        weaker.deny.retain(|denied| !self.allow.iter().any(|allowed| rules::includes(allowed, denied)));
        Ok(self.clone().merged(weaker))
    }

    /// The `xten.toml` that governs `path`.
    pub fn find(path: &Path) -> Option<PathBuf> {
        let start = crate::store::identity(path);
        let found = start.ancestors().map(|folder| folder.join(FILE_NAME)).find(|file| file.is_file())?;
        Some(crate::store::shortened(&found, path))
    }

    fn parse(text: &str, folder: &Path) -> Result<Self, Error> {
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let table: toml::Table = text.parse().map_err(|cause: toml::de::Error| {
            let line = cause.span().map_or(1, |span| text[..span.start].matches('\n').count() + 1);
            Error::new(format!("line {line}: {}", cause.message().trim()))
        })?;
        let keys: Vec<String> = Self::FIELDS.iter().map(|field| field.replace('_', "-")).collect();
        let mut config = Self::default();
        for (key, value) in &table {
            if !keys.contains(key) {
                let (error, keys) =
                    (Error::new(format!("unknown key `{key}`")), keys.iter().map(String::as_str));
                return Err(error.suggesting(key, keys, "the keys are the long names of the flags"));
            }
            let set = config.set(&key.replace('-', "_"), value, folder);
            set.map_err(|error| Error { message: format!("`{key}` {}", error.message), ..error })?;
        }
        config.validate()?;
        Ok(config)
    }

    fn validate(&self) -> Result<(), Error> {
        self.allow.iter().chain(&self.deny).try_for_each(|name| rules::validate(name))
    }

    /// Whether a rule is denied (`true`) or allowed. Its name outranks its category's.
    pub(crate) fn verdict(&self, rule: &str, category: Category) -> Option<bool> {
        let on = |name: &str| {
            let lists = |names: &[String]| names.iter().any(|listed| listed == name);
            (lists(&self.deny) || lists(&self.allow)).then(|| lists(&self.deny))
        };
        on(rule).or(on(category.name()).filter(|&is_denied| !is_denied || !rules::ADVISORY.contains(&rule)))
    }

    pub(crate) fn hides(&self, rule: &str, category: Category) -> bool {
        self.verdict(rule, category) == Some(false)
    }

    pub fn analysis(&self) -> xten_analysis::Options {
        xten_analysis::Options {
            clocks: self.clocks.unwrap_or_default(),
            memory_model: self.memory_model.unwrap_or_default(),
            skips_proofs: false,
            skips_model_checking: self.no_model_checking,
            finds_every_access: self.baseline.is_some(),
            print_trace: self.print_trace,
            unwanted: match self.require_proof || self.assumptions || self.print_trace.is_some() {
                true => Default::default(),
                false => xten_analysis::Unwanted::new(|rule| self.hides(rule.name, rule.category)),
            },
        }
    }
}

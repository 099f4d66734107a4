//! The environment variables of the non-coherent target.

use std::fs::OpenOptions;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use super::memory::{GRANULE, LINE};
use crate::settings::{size, variable};

const LARGEST_PIECE: usize = 2048;
const UNLIMITED: usize = 1 << 60;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Policy {
    /// Dirty data goes home when the buffer is full, and at a release (DiSquawk).
    Buffer,
    /// Each write sets out for home at once, and a release waits for them (Hera-JVM).
    Through,
    /// Dirty data goes home at a release, however much there is.
    Release,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Barriers {
    /// Limited by their scopes, and by write notices.
    Precise,
    /// Each serves the whole cache (DiSquawk).
    Whole,
}

#[derive(Clone, Copy)]
pub struct Config {
    pub policy: Policy,
    pub barriers: Barriers,
    /// At least a granule. Only [`Policy::Buffer`] has a real limit.
    pub buffer_bytes: usize,
    pub cache_bytes: usize,
    /// The most that a miss fetches. It is less in a small cache, so that it can hold several rails at once.
    pub piece_bytes: usize,
    pub verify: bool,
}

impl Config {
    /// The most that a strip may write.
    #[inline(always)]
    pub fn strip_buffer_bytes(&self) -> usize {
        if self.policy == Policy::Through { 0 } else { self.buffer_bytes }
    }
}

static CONFIG: OnceLock<(Config, Option<PathBuf>)> = OnceLock::new();

pub fn config() -> Config {
    CONFIG.get().expect("the caches are configured before a core is attached").0
}

pub fn stats_path() -> Option<&'static Path> {
    CONFIG.get()?.1.as_deref()
}

/// Reads the settings, or says which is wrong.
pub fn configure() -> Result<(), String> {
    let policy = match variable("XTEN_WRITE_POLICY").as_deref() {
        None | Some("buffer") => Policy::Buffer,
        Some("through") => Policy::Through,
        Some("release") => Policy::Release,
        Some(other) => {
            return Err(format!(
                "XTEN_WRITE_POLICY must be `buffer`, `through` or `release`, but it is {other:?}"
            ));
        }
    };
    let barriers = match variable("XTEN_BARRIERS").as_deref() {
        None | Some("precise") => Barriers::Precise,
        Some("whole") => Barriers::Whole,
        Some(other) => {
            return Err(format!("XTEN_BARRIERS must be `precise` or `whole`, but it is {other:?}"));
        }
    };
    let verify = switch("XTEN_VERIFY")?;
    let buffer_bytes = size("XTEN_WRITE_BUFFER", 8..=1 << 30)?.unwrap_or(16 << 10).max(GRANULE);
    let buffer_bytes = if policy == Policy::Buffer { buffer_bytes } else { UNLIMITED };
    let cache_bytes = size("XTEN_CACHE", LINE..=1 << 30)?.unwrap_or(256 << 10);
    let piece_bytes = (1 << (cache_bytes / 16).ilog2()).clamp(LINE, LARGEST_PIECE);
    let stats = std::env::var_os("XTEN_STATS").filter(|path| !path.is_empty()).map(PathBuf::from);
    if let Some(path) = &stats {
        let opened = OpenOptions::new().append(true).create(true).open(path);
        opened.map_err(|cause| format!("cannot write XTEN_STATS to `{}`: {cause}", path.display()))?;
    }
    CONFIG
        .get_or_init(|| (Config { policy, barriers, buffer_bytes, cache_bytes, piece_bytes, verify }, stats));
    Ok(())
}

pub fn switch(name: &str) -> Result<bool, String> {
    match variable(name).as_deref() {
        None | Some("0") => Ok(false),
        Some("1") => Ok(true),
        Some(other) => Err(format!("{name} must be 0 or 1, but it is {other:?}")),
    }
}

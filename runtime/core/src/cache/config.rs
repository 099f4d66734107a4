//! The environment variables of the non-coherent target.

use std::fs::OpenOptions;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use xten_abi::cache::SMALLEST_PIECE;

use super::copies::LARGEST_PIECE;
use crate::settings::{size, variable};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Policy {
    /// Dirty data goes home when the buffer is full, and at a release (DiSquawk).
    Buffer,
    /// Each write sets out for home at once, and a release waits for them (Hera-JVM).
    Through,
    /// Dirty data goes home at a release, however much there is.
    Release,
}

#[derive(Clone, Copy)]
pub struct Config {
    pub policy: Policy,
    pub buffer_bytes: usize,
    pub cache_bytes: usize,
    pub verify: bool,
}

impl Config {
    /// A small cache has small pieces, so that it can hold those of several rails at once.
    pub fn piece_bytes(&self) -> usize {
        (1 << (self.cache_bytes / 16).max(1).ilog2()).clamp(SMALLEST_PIECE as usize, LARGEST_PIECE)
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
    let verify = match variable("XTEN_VERIFY").as_deref() {
        None | Some("0") => false,
        Some("1") => true,
        Some(other) => return Err(format!("XTEN_VERIFY must be 0 or 1, but it is {other:?}")),
    };
    let buffer_bytes = size("XTEN_WRITE_BUFFER", 8..=1 << 30)?.unwrap_or(16 << 10);
    let cache_bytes = size("XTEN_CACHE", SMALLEST_PIECE as usize..=1 << 30)?.unwrap_or(256 << 10);
    let stats = std::env::var_os("XTEN_STATS").filter(|path| !path.is_empty()).map(PathBuf::from);
    if let Some(path) = &stats {
        let opened = OpenOptions::new().append(true).create(true).open(path);
        opened.map_err(|cause| format!("cannot write XTEN_STATS to `{}`: {cause}", path.display()))?;
    }
    CONFIG.get_or_init(|| (Config { policy, buffer_bytes, cache_bytes, verify }, stats));
    Ok(())
}

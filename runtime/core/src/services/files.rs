//! What `x10.io.File` asks about paths.

use std::ffi::CString;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, UNIX_EPOCH};

use super::process::millis_since_epoch;
use crate::api::Str;

fn path_text(path: &Path) -> Str {
    Str::from(&*path.to_string_lossy())
}

fn absolute(path: Str) -> PathBuf {
    std::env::current_dir().unwrap_or_default().join(path.to_string_lossy())
}

/// Resolves the longest part of the path that exists, and the rest by its text.
fn canonical(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| {
        let Some(mut folder) = path.parent().map(canonical) else { return path.to_owned() };
        match path.file_name() {
            Some(name) => folder.push(name),
            None => _ = folder.pop(),
        }
        folder
    })
}

fn allows(path: Str, access: i32) -> bool {
    // SAFETY: the pointer is to a C string that outlives the call.
    CString::new(path.to_string_lossy()).is_ok_and(|path| unsafe { libc::access(path.as_ptr(), access) } == 0)
}

services! {
    fn file_absolute(path: Str) -> Str { path_text(&absolute(path)) }
    fn file_canonical(path: Str) -> Str { path_text(&canonical(&absolute(path))) }
    fn file_readable(path: Str) -> bool { allows(path, libc::R_OK) }
    fn file_writable(path: Str) -> bool { allows(path, libc::W_OK) }
    fn file_make_folder(path: Str) -> bool { fs::create_dir(path.to_string_lossy()).is_ok() }

    /// 0 for nothing, 1 for an ordinary file, 2 for a folder and 3 for anything else.
    fn file_kind(path: Str) -> i32 {
        match fs::metadata(path.to_string_lossy()) {
            Err(_) => 0,
            Ok(found) if found.is_file() => 1,
            Ok(found) if found.is_dir() => 2,
            Ok(_) => 3,
        }
    }

    fn file_size(path: Str) -> i64 {
        fs::metadata(path.to_string_lossy()).map_or(0, |found| found.len() as i64)
    }

    fn file_modified(path: Str) -> i64 {
        fs::metadata(path.to_string_lossy()).and_then(|found| found.modified()).map_or(0, millis_since_epoch)
    }

    fn file_set_modified(path: Str, millis: i64) -> bool {
        let Ok(millis) = u64::try_from(millis) else { return false };
        let time = UNIX_EPOCH + Duration::from_millis(millis);
        fs::File::open(path.to_string_lossy()).and_then(|file| file.set_modified(time)).is_ok()
    }

    fn file_list(path: Str) -> Str {
        let Ok(entries) = fs::read_dir(path.to_string_lossy()) else { return Str::NULL };
        let mut names: Vec<_> = entries.flatten().map(|entry| entry.file_name()).collect();
        names.sort_unstable();
        Str::from(&*names.iter().map(|name| name.to_string_lossy().into_owned() + "/").collect::<String>())
    }

    fn file_remove(path: Str) -> bool {
        let path = path.to_string_lossy();
        fs::remove_file(&path).or_else(|_| fs::remove_dir(&path)).is_ok()
    }

    fn file_rename(path: Str, target: Str) -> bool {
        fs::rename(path.to_string_lossy(), target.to_string_lossy()).is_ok()
    }
}

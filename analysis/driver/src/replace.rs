//! Replacing a file whole or not at all.

use std::ffi::CString;
use std::fs::{File, Metadata};
use std::io::{self, Write};
use std::os::fd::AsRawFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileExt, MetadataExt, OpenOptionsExt, fchown};
use std::path::Path;

use crate::Error;
use crate::interrupt::Uninterrupted;
use crate::store::identity;

/// Replaces a file so that a failure leaves the old one whole. Its owner, permissions and extended
/// attributes stay, as do all links to it. A read-only file is refused.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    let write = || {
        let target = identity(path);
        let old = match path.metadata() {
            Ok(old) if old.is_file() => old,
            // A device or a pipe, which must not be replaced.
            Ok(_) => return std::fs::write(path, bytes),
            Err(_) => return Draft::new(&target, 0o666)?.publish(bytes),
        };
        // The superuser could write it all the same.
        if old.permissions().readonly() {
            return Err(io::Error::other("the file is read-only"));
        }
        // A rename would ask only for the right to change the folder.
        let file = File::options().write(true).open(&target)?;
        match stand_in_for(&target, &file, &old) {
            Some(draft) => draft.publish(bytes),
            None => overwrite(&file, &std::fs::read(&target)?, bytes),
        }
    };
    write().map_err(|cause| Error::io("write", path, &cause))
}

/// Like a linker, this makes a new file, so that a running copy of the old one goes on undisturbed.
pub fn write_executable(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    let written = match path.metadata() {
        Ok(old) if !old.is_file() => std::fs::write(path, bytes),
        _ => Draft::new(path, 0o777).and_then(|draft| draft.publish(bytes)),
    };
    written.map_err(|cause| Error::io("write", path, &cause))
}

/// A new file that differs from the old in nothing but its contents, if there can be one.
fn stand_in_for<'a>(target: &'a Path, file: &File, old: &Metadata) -> Option<Draft<'a>> {
    if old.nlink() > 1 {
        return None;
    }
    let draft = Draft::new(target, 0o600).ok()?;
    fchown(&draft.file, Some(old.uid()), Some(old.gid())).ok()?;
    draft.file.set_permissions(old.permissions()).ok()?;
    (extended_attributes(file) == extended_attributes(&draft.file)).then_some(draft)
}

/// Names and values. Access control lists and security labels are among them.
fn extended_attributes(file: &File) -> Vec<(Vec<u8>, Vec<u8>)> {
    fn fetched(fetch: impl FnOnce(&mut [u8]) -> isize) -> Vec<u8> {
        // Linux allows no more for a list or a value.
        let mut bytes = vec![0; 64 << 10];
        let length = fetch(&mut bytes);
        bytes[..length.max(0) as usize].to_vec()
    }
    let descriptor = file.as_raw_fd();
    // SAFETY: the buffer has that length.
    let names = fetched(|out| unsafe { libc::flistxattr(descriptor, out.as_mut_ptr().cast(), out.len()) });
    let with_value = |name: &[u8]| {
        // SAFETY: as above, and each name in the list ends with a zero byte.
        let value = fetched(|out| unsafe {
            libc::fgetxattr(descriptor, name.as_ptr().cast(), out.as_mut_ptr().cast(), out.len())
        });
        (name.to_vec(), value)
    };
    names.split_inclusive(|&byte| byte == 0).map(with_value).collect()
}

/// Writes into the file itself, and puts the old bytes back if that fails.
fn overwrite(file: &File, old: &[u8], new: &[u8]) -> io::Result<()> {
    let _uninterrupted = Uninterrupted::begin();
    let write = |bytes: &[u8]| {
        // The new end goes first, so that a full disk shows before anything is lost.
        let (start, end) = bytes.split_at(old.len().min(bytes.len()));
        file.write_all_at(end, start.len() as u64)?;
        file.write_all_at(start, 0)?;
        file.set_len(bytes.len() as u64)?;
        file.sync_all()
    };
    write(new).inspect_err(|_| _ = write(old))
}

/// A file that is to take the place of another, in whose folder it is.
struct Draft<'a> {
    target: &'a Path,
    file: File,
    /// Where the file system allows, it has no name until it is complete, so no kill can leave it behind.
    name: Option<tempfile::TempPath>,
    _uninterrupted: Uninterrupted,
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

impl<'a> Draft<'a> {
    fn new(target: &'a Path, mode: u32) -> io::Result<Self> {
        let (folder, _uninterrupted) = (folder_of(target), Uninterrupted::begin());
        let mut options = File::options();
        options.write(true).mode(mode);
        let unnamed = options.clone().custom_flags(libc::O_TMPFILE).open(folder);
        if let Some(file) = unnamed.ok().filter(|file| Path::new(&descriptor_path(file)).exists()) {
            return Ok(Self { target, file, name: None, _uninterrupted });
        }
        let named = tempfile::Builder::new().make_in(folder, |name| options.create_new(true).open(name))?;
        let (file, name) = named.into_parts();
        Ok(Self { target, file, name: Some(name), _uninterrupted })
    }

    fn publish(mut self, bytes: &[u8]) -> io::Result<()> {
        self.file.write_all(bytes)?;
        self.file.sync_all()?;
        let name = match self.name.take() {
            Some(name) => name,
            None => {
                let link = |name: &Path| give_name(&self.file, name);
                tempfile::Builder::new().make_in(folder_of(self.target), link)?.into_temp_path()
            }
        };
        name.persist(self.target).map_err(|failure| failure.error)
    }
}

fn descriptor_path(file: &File) -> String {
    format!("/proc/self/fd/{}", file.as_raw_fd())
}

fn give_name(file: &File, name: &Path) -> io::Result<()> {
    let (from, to) = (CString::new(descriptor_path(file))?, CString::new(name.as_os_str().as_bytes())?);
    // SAFETY: both are C strings that outlive the call.
    let result = unsafe {
        libc::linkat(libc::AT_FDCWD, from.as_ptr(), libc::AT_FDCWD, to.as_ptr(), libc::AT_SYMLINK_FOLLOW)
    };
    if result == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
}

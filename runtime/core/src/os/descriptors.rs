//! Standard streams that the parent process has left closed or non-blocking.

use std::io::{self, ErrorKind};
use std::os::fd::RawFd;

/// The first file to be opened would take the number of a closed standard stream, and get its text. So
/// `/dev/null` holds the number, opened the wrong way round: using the stream still fails.
///
/// It runs before `main`, where Rust would put a `/dev/null` there that swallows the output of `xten run`.
extern "C" fn hold_closed_streams() {
    for (descriptor, mode) in [(0, libc::O_WRONLY), (1, libc::O_RDONLY), (2, libc::O_RDONLY)] {
        // SAFETY: the path is a C string. `open` takes the lowest free number, which is this one.
        unsafe {
            if libc::fcntl(descriptor, libc::F_GETFD) == -1 {
                libc::open(c"/dev/null".as_ptr(), mode);
            }
        }
    }
}

#[used]
#[unsafe(link_section = ".init_array")]
static BEFORE_MAIN: extern "C" fn() = hold_closed_streams;

/// Makes a read or a write as if the descriptor were blocking.
fn blocking(descriptor: RawFd, events: i16, mut call: impl FnMut() -> isize) -> io::Result<usize> {
    loop {
        if let Ok(count) = usize::try_from(call()) {
            return Ok(count);
        }
        let error = io::Error::last_os_error();
        match error.kind() {
            ErrorKind::Interrupted => {}
            // SAFETY: it points to one `pollfd`.
            ErrorKind::WouldBlock => unsafe {
                libc::poll(&mut libc::pollfd { fd: descriptor, events, revents: 0 }, 1, -1);
            },
            _ => return Err(error),
        }
    }
}

pub fn read(descriptor: RawFd, room: &mut [u8]) -> io::Result<usize> {
    // SAFETY: the buffer has that length.
    blocking(descriptor, libc::POLLIN, || unsafe {
        libc::read(descriptor, room.as_mut_ptr().cast(), room.len())
    })
}

pub fn write_all(descriptor: RawFd, mut bytes: &[u8]) -> io::Result<()> {
    while !bytes.is_empty() {
        // SAFETY: the buffer has that length.
        let write = || unsafe { libc::write(descriptor, bytes.as_ptr().cast(), bytes.len()) };
        match blocking(descriptor, libc::POLLOUT, write)? {
            0 => return Err(ErrorKind::WriteZero.into()),
            count => bytes = &bytes[count..],
        }
    }
    Ok(())
}

/// A network file system reports a failed write only when a descriptor of the file is closed.
pub fn confirm_writes(descriptor: RawFd) -> io::Result<()> {
    // SAFETY: only the new copy is closed.
    let failed = unsafe {
        let copy = libc::dup(descriptor);
        copy >= 0 && libc::close(copy) != 0
    };
    if failed { Err(io::Error::last_os_error()) } else { Ok(()) }
}

//! Open files, by handle. Handle 0 is standard input, and no handle is used twice.
//!
//! A result is a count or a byte, or [`END`], or `END - errno` for a failure.

use std::collections::BTreeMap;
use std::fs::{File, OpenOptions};
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::os::fd::{AsFd, AsRawFd};
use std::sync::atomic::{AtomicI64, Ordering};
use std::sync::{Arc, Mutex, Once, OnceLock};

use xten_abi::status::FAILURE;

use super::lines::Encoding;
use super::{console, lock, pack, unpack};
use crate::api::{self, Str};
use crate::exit;
use crate::os::descriptors;

const END: i64 = -1;
const STDIN: i64 = 0;
const CHUNK_BYTES: usize = 64 * 1024;

enum Stream {
    Input(Input),
    Output(Mutex<BufWriter<File>>),
}

static OPEN: Mutex<BTreeMap<i64, Arc<Stream>>> = Mutex::new(BTreeMap::new());
static NEXT_HANDLE: AtomicI64 = AtomicI64::new(STDIN + 1);

struct Input {
    file: File,
    /// An ordinary file: it can seek, and a read never waits long.
    regular: bool,
    /// Held from a read of the file until its bytes are in the buffer, to keep them in order.
    reading: Mutex<()>,
    buffer: Mutex<Buffer>,
    /// Of its lines, once one has been read.
    encoding: OnceLock<Encoding>,
    /// The result that tells why the last line could not be read.
    line_failure: AtomicI64,
}

#[derive(Default)]
struct Buffer {
    bytes: Vec<u8>,
    /// The offset of `bytes[0]` in the stream.
    start: u64,
    /// The index of the next byte to give.
    position: usize,
    mark: Option<Mark>,
}

struct Mark {
    position: usize,
    limit: usize,
}

impl Buffer {
    fn unread(&self) -> &[u8] {
        &self.bytes[self.position..]
    }

    /// Appends bytes, and forgets those that no `reset` can come back to.
    fn extend(&mut self, bytes: &[u8]) {
        self.mark.take_if(|mark| self.position - mark.position > mark.limit);
        let stale = self.mark.as_mut().map_or(self.position, |mark| std::mem::take(&mut mark.position));
        self.bytes.drain(..stale);
        self.start += stale as u64;
        self.position -= stale;
        self.bytes.extend_from_slice(bytes);
    }
}

impl Input {
    fn new(file: File) -> Self {
        let regular = file.metadata().is_ok_and(|found| found.is_file());
        let (reading, buffer, encoding) = Default::default();
        Self { file, regular, reading, buffer, encoding, line_failure: AtomicI64::new(END) }
    }

    /// False at the end.
    fn refill(&self) -> io::Result<bool> {
        let read = || {
            let _reading = lock(&self.reading);
            let mut chunk = vec![0; CHUNK_BYTES];
            let count = descriptors::read(self.file.as_raw_fd(), &mut chunk)?;
            lock(&self.buffer).extend(&chunk[..count]);
            Ok(count > 0)
        };
        if self.regular {
            return read();
        }
        console::flush();
        api::blocking(read)
    }

    /// Shows the unread bytes to `take` until it is done or they run out. It gives how many it took,
    /// and whether it is done. The result is whether it was.
    fn consume(&self, mut take: impl FnMut(&[u8]) -> (usize, bool)) -> io::Result<bool> {
        loop {
            let mut buffer = lock(&self.buffer);
            let (taken, done) = take(buffer.unread());
            buffer.position += taken;
            drop(buffer);
            if done || !self.refill()? {
                return Ok(done);
            }
        }
    }

    /// Passes at most `count` bytes to `sink`.
    fn read(&self, mut count: usize, mut sink: impl FnMut(&[u8])) -> io::Result<bool> {
        self.consume(|unread| {
            let taken = count.min(unread.len());
            sink(&unread[..taken]);
            count -= taken;
            (taken, count == 0)
        })
    }

    fn read_line(&self) -> io::Result<Option<String>> {
        let mut line = Vec::new();
        let mut take = |buffer: &mut Buffer, is_all: bool| {
            // Only the very start can have the mark of UTF-16.
            let is_at_start = buffer.start == 0 && buffer.position == 0;
            let guess = || if is_at_start { Encoding::of(buffer.unread()) } else { Some(Encoding::Utf8) };
            let encoding = self.encoding.get().copied().or_else(guess).or(is_all.then_some(Encoding::Utf8))?;
            let encoding = *self.encoding.get_or_init(|| encoding);
            let (length, end) = encoding.split(buffer.unread(), is_all);
            line.extend_from_slice(&buffer.unread()[..length]);
            buffer.position += length + end;
            (end > 0 || is_all).then_some((encoding, end > 0))
        };
        let mut is_all = false;
        let (encoding, has_end) = loop {
            if let Some(taken) = take(&mut lock(&self.buffer), is_all) {
                break taken;
            }
            is_all = !self.refill()?;
        };
        Ok(Some(encoding.decode(line)).filter(|line| has_end || !line.is_empty()))
    }

    fn skip(&self, count: usize) -> io::Result<()> {
        if self.regular {
            let _reading = lock(&self.reading);
            let mut buffer = lock(&self.buffer);
            if buffer.mark.is_none() && count > buffer.unread().len() {
                let beyond = (count - buffer.unread().len()) as u64;
                (&self.file).seek(SeekFrom::Current(beyond as i64))?;
                *buffer =
                    Buffer { start: buffer.start + buffer.bytes.len() as u64 + beyond, ..Buffer::default() };
                return Ok(());
            }
        }
        self.read(count, |_| {}).map(drop)
    }

    fn available(&self) -> io::Result<u64> {
        let buffered = lock(&self.buffer).unread().len() as u64;
        if !self.regular {
            return Ok(buffered);
        }
        Ok(buffered + self.file.metadata()?.len().saturating_sub((&self.file).stream_position()?))
    }
}

fn failure(errno: i32) -> io::Error {
    io::Error::from_raw_os_error(errno)
}

pub(super) fn status(result: io::Result<i64>) -> i64 {
    result.unwrap_or_else(|error| END - i64::from(error.raw_os_error().unwrap_or(libc::EINVAL)))
}

fn find(handle: i64) -> io::Result<Arc<Stream>> {
    static OPEN_STDIN: Once = Once::new();
    if handle == STDIN {
        OPEN_STDIN.call_once(|| {
            if let Ok(descriptor) = io::stdin().as_fd().try_clone_to_owned() {
                lock(&OPEN).insert(STDIN, Arc::new(Stream::Input(Input::new(descriptor.into()))));
            }
        });
    }
    lock(&OPEN).get(&handle).cloned().ok_or_else(|| failure(libc::EBADF))
}

fn with_input<T>(handle: i64, action: impl FnOnce(&Input) -> io::Result<T>) -> io::Result<T> {
    match &*find(handle)? {
        Stream::Input(input) => action(input),
        Stream::Output(_) => Err(failure(libc::EBADF)),
    }
}

fn with_output(handle: i64, action: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>) -> i64 {
    status(find(handle).and_then(|stream| match &*stream {
        Stream::Output(output) => action(&mut lock(output)).map(|()| 0),
        Stream::Input(_) => Err(failure(libc::EBADF)),
    }))
}

/// The mode is 0 to read, 1 to write and 2 to append.
fn open(path: &str, mode: i32) -> io::Result<i64> {
    let file = if mode == 0 {
        let file = File::open(path)?;
        if file.metadata()?.is_dir() {
            return Err(failure(libc::EISDIR));
        }
        file
    } else {
        OpenOptions::new().create(true).write(true).truncate(mode == 1).append(mode == 2).open(path)?
    };
    Ok(adopt(file, mode == 0))
}

/// Gives an open file a handle.
pub(super) fn adopt(file: File, is_input: bool) -> i64 {
    let stream = if is_input {
        Stream::Input(Input::new(file))
    } else {
        Stream::Output(Mutex::new(BufWriter::new(file)))
    };
    let handle = NEXT_HANDLE.fetch_add(1, Ordering::Relaxed);
    lock(&OPEN).insert(handle, Arc::new(stream));
    handle
}

/// Writes out all that is buffered, and finds out whether it has arrived.
fn complete(stream: &Stream) -> io::Result<()> {
    let Stream::Output(output) = stream else { return Ok(()) };
    let mut output = lock(output);
    output.flush().and_then(|()| descriptors::confirm_writes(output.get_ref().as_raw_fd()))
}

pub(super) fn flush_all() {
    lock(&OPEN).retain(|_, stream| {
        let report = |error: &io::Error| {
            exit::note_lost_output(
                FAILURE,
                &format!("error: cannot write a file that was left open: {error}\n"),
            );
        };
        complete(stream).inspect_err(report).is_ok()
    });
}

services! {
    fn stream_open(path: Str, mode: i32) -> i64 {
        status(open(&path.to_string_lossy(), mode))
    }

    fn stream_close(handle: i64) -> i64 {
        let stream = lock(&OPEN).remove(&handle);
        status(stream.map_or(Ok(()), |stream| complete(&stream)).map(|()| 0))
    }

    /// A closed stream has nothing to flush.
    fn stream_flush(handle: i64) -> i64 {
        if find(handle).is_ok() { with_output(handle, Write::flush) } else { 0 }
    }

    fn stream_write(handle: i64, text: Str) -> i64 {
        with_output(handle, |output| output.write_all(text.to_string_lossy().as_bytes()))
    }

    fn stream_write_packed(handle: i64, packed: Str) -> i64 {
        with_output(handle, |output| output.write_all(&unpack(packed)))
    }

    fn stream_write_byte(handle: i64, value: i32) -> i64 {
        with_output(handle, |output| output.write_all(&[value as u8]))
    }

    fn stream_read_byte(handle: i64) -> i64 {
        let mut value = END;
        let read = with_input(handle, |input| input.read(1, |bytes| bytes.iter().for_each(|&b| value = b.into())));
        status(read.map(|_| value))
    }

    /// A failure ends the bytes early, and the next read meets it again.
    fn stream_read_packed(handle: i64, count: i64) -> Str {
        let mut bytes = Vec::new();
        let _ = with_input(handle, |input| input.read(count as usize, |more| bytes.extend_from_slice(more)));
        pack(&bytes)
    }

    fn stream_read_line(handle: i64) -> Str {
        let read = |input: &Input| {
            let (line, failure) = input.read_line().map_or_else(|error| (None, Err(error)), |line| (line, Ok(END)));
            input.line_failure.store(status(failure), Ordering::Relaxed);
            Ok(line)
        };
        super::optional(with_input(handle, read).ok().flatten())
    }

    fn stream_line_failure(handle: i64) -> i64 {
        status(with_input(handle, |input| Ok(input.line_failure.load(Ordering::Relaxed))))
    }

    fn stream_available(handle: i64) -> i64 {
        status(with_input(handle, Input::available).map(|count| count as i64))
    }

    fn stream_skip(handle: i64, count: i64) -> i64 {
        status(with_input(handle, |input| input.skip(count.max(0) as usize)).map(|()| 0))
    }

    fn stream_offset(handle: i64) -> i64 {
        status(with_input(handle, |input| {
            let buffer = lock(&input.buffer);
            Ok(buffer.start as i64 + buffer.position as i64)
        }))
    }

    fn stream_mark(handle: i64, limit: i64) -> i64 {
        status(with_input(handle, |input| {
            let mut buffer = lock(&input.buffer);
            buffer.mark = Some(Mark { position: buffer.position, limit: limit.max(0) as usize });
            Ok(0)
        }))
    }

    fn stream_reset(handle: i64) -> i64 {
        status(with_input(handle, |input| {
            let mut buffer = lock(&input.buffer);
            buffer.position = buffer.mark.as_ref().ok_or_else(|| failure(libc::ESPIPE))?.position;
            Ok(0)
        }))
    }

    fn stream_describe_failure(result: i64) -> Str {
        let errno = (END - result) as i32;
        let text = if errno == libc::EBADF { "Stream closed".to_owned() } else { failure(errno).to_string() };
        Str::from(text.split(" (os error").next().unwrap_or_default())
    }
}

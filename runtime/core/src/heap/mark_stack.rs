//! A stack of objects in memory of its own, since a stopped thread can be holding `malloc`'s lock.

use crate::os;

#[derive(Default)]
pub struct MarkStack {
    start: usize,
    capacity: usize,
    length: usize,
}

impl MarkStack {
    pub const EMPTY: Self = Self { start: 0, capacity: 0, length: 0 };

    #[inline]
    pub fn len(&self) -> usize {
        self.length
    }

    #[inline]
    fn entry(&self, index: usize) -> *mut usize {
        (self.start as *mut usize).wrapping_add(index)
    }

    #[inline]
    pub fn push(&mut self, address: usize) {
        if self.length == self.capacity {
            (self.start, self.capacity) = grow(self.start, self.capacity);
        }
        // SAFETY: there is room.
        unsafe { *self.entry(self.length) = address };
        self.length += 1;
    }

    #[inline]
    pub fn pop(&mut self) -> Option<usize> {
        self.length = self.length.checked_sub(1)?;
        // SAFETY: it is an entry.
        Some(unsafe { *self.entry(self.length) })
    }

    pub fn retain(&mut self, mut keep: impl FnMut(usize) -> bool) {
        for index in 0..std::mem::take(&mut self.length) {
            // SAFETY: it is an entry, and entries are pushed back no faster than they are read.
            let address = unsafe { *self.entry(index) };
            if keep(address) {
                self.push(address);
            }
        }
    }

    /// Gives away every other entry. Old entries tend to lead to more objects, so each side gets some.
    pub fn share_with(&mut self, other: &mut MarkStack) {
        let mut keeps = true;
        self.retain(|address| {
            keeps = !keeps;
            if !keeps {
                other.push(address);
            }
            keeps
        });
    }
}

#[cold]
fn grow(start: usize, capacity: usize) -> (usize, usize) {
    let larger = (2 * capacity).max(8192);
    let grown = match start {
        0 => os::reserve(8 * larger),
        // SAFETY: the reservation is one stack's alone.
        _ => unsafe { os::resize(start, 8 * capacity, 8 * larger) },
    };
    let Some(start) = grown else {
        let message = b"error: out of memory while collecting garbage\n";
        // SAFETY: the message is readable. With the world stopped, no lock may be taken to say more.
        unsafe {
            libc::write(libc::STDERR_FILENO, message.as_ptr().cast(), message.len());
            libc::_exit(xten_abi::status::FAILURE)
        }
    };
    (start, larger)
}

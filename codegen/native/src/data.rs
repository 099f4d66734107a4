//! The program's constant data, as one block of bytes with the pointers in it.

use rustc_hash::FxHashMap;
use xten_abi::{Table, Text};

use crate::plan::Routine;

/// An offset in the block.
pub type Address = u32;

#[derive(Clone, Copy)]
pub enum Pointer {
    Data(Address),
    Code(Routine),
}

#[derive(Clone, Default)]
pub struct Data {
    pub bytes: Vec<u8>,
    pub pointers: Vec<(Address, Pointer)>,
}

impl Data {
    pub const ALIGNMENT: usize = 16;

    /// Appends zeroes, aligned to a word.
    pub fn reserve(&mut self, bytes: usize) -> Address {
        let start = self.bytes.len().next_multiple_of(8);
        self.bytes.resize(start + bytes, 0);
        start as Address
    }

    pub fn write(&mut self, base: Address, offset: usize, bytes: &[u8]) {
        self.bytes[base as usize + offset..][..bytes.len()].copy_from_slice(bytes);
    }

    pub fn write_u32(&mut self, base: Address, offset: usize, value: u32) {
        self.write(base, offset, &value.to_le_bytes());
    }

    pub fn write_u64(&mut self, base: Address, offset: usize, value: u64) {
        self.write(base, offset, &value.to_le_bytes());
    }

    pub fn point(&mut self, base: Address, offset: usize, target: Pointer) {
        self.pointers.push((base + offset as Address, target));
    }

    /// Fills in the [`Table`] at `base + offset` with `length` zeroed `T`s, and gives their addresses.
    pub fn table<T>(
        &mut self,
        base: Address,
        offset: usize,
        length: usize,
    ) -> impl Iterator<Item = Address> + use<T> {
        let start = self.reserve(length * size_of::<T>());
        self.point(base, offset + std::mem::offset_of!(Table<T>, start), Pointer::Data(start));
        self.write_u64(base, offset + std::mem::offset_of!(Table<T>, length), length as u64);
        (start..).step_by(size_of::<T>()).take(length)
    }
}

/// The names in reports and stack traces, each stored once.
#[derive(Default)]
pub struct Texts {
    pub bytes: Vec<u8>,
    known: FxHashMap<String, Text>,
}

impl Texts {
    pub fn intern(&mut self, text: &str) -> Text {
        if let Some(&known) = self.known.get(text) {
            return known;
        }
        let offset = self.bytes.len() as Text;
        self.bytes.extend(text.bytes().chain([0]));
        self.known.insert(text.to_owned(), offset);
        offset
    }
}

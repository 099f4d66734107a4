//! The constant tables that describe a compiled program.

use crate::{Callback, Ref};

/// An array. `start` may be null if it is empty.
#[repr(C)]
pub struct Table<T> {
    pub start: *const T,
    pub length: usize,
}

impl<T> std::ops::Deref for Table<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        if self.length == 0 {
            return &[];
        }
        // SAFETY: tables are written by the compiler, into data that lives as long as the program.
        unsafe { std::slice::from_raw_parts(self.start, self.length) }
    }
}

/// The offset in [`ProgramDescriptor::text`] of UTF-8 that ends in a zero byte.
pub type Text = u32;

#[repr(C)]
pub struct ProgramDescriptor {
    /// Any of [`flags`], and those of [`extensions`](crate::extensions).
    pub flags: u64,
    /// `argument` is the `Rail[String]`.
    pub main: Callback,
    /// `argument` is the hook's argument, if it has one, and its result goes to `*extra`. A hook that the
    /// program cannot need is null.
    pub hooks: [Option<Callback>; Hook::ALL.len()],
    /// Every class that has a descriptor, at its [`ClassDescriptor::index`].
    pub classes: Table<*const ClassDescriptor>,
    pub string_class: *const ClassDescriptor,
    /// The class of `main`'s argument.
    pub string_rail_class: *const ClassDescriptor,
    /// The class of the argument of [`Hook::MultipleExceptions`], or null without that hook.
    pub throwable_rail_class: *const ClassDescriptor,
    pub statics: Table<StaticDescriptor>,
    /// The storage that each place needs for all statics.
    pub static_bytes: u64,
    /// In bytes. A function compares the stack pointer with the limit only once it has made its frame.
    pub largest_frame: u64,
    /// In any order.
    pub code: Table<CodeDescriptor>,
    pub calls: Table<CallDescriptor>,
    pub loops: Table<LoopDescriptor>,
    pub sites: Table<SiteDescriptor>,
    pub text: Table<u8>,
}

/// The bits of [`ProgramDescriptor::flags`].
pub mod flags {
    /// `--memory noncoherent`
    pub const NONCOHERENT: u64 = 1;
    /// Heap accesses call [`Entry::Read`](crate::Entry::Read) and [`Entry::Write`](crate::Entry::Write).
    pub const SANITIZED: u64 = 2;
    /// `--memory-model transactional`
    pub const TRANSACTIONAL: u64 = 4;
    /// The program calls C or C++.
    pub const FOREIGN: u64 = 8;
}

/// The hooks of the IR that the runtime calls. Compiled code calls the others itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hook {
    ClockUse,
    IllegalOperation,
    BadPlace,
    NotSerializable,
    SerializationFailed,
    InitialiserFailed,
    MultipleExceptions,
    NewSerializer,
    NewDeserializer,
    ReportUncaught,
}

impl Hook {
    /// In the order of [`ProgramDescriptor::hooks`].
    pub const ALL: [Hook; 10] = [
        Hook::ClockUse,
        Hook::IllegalOperation,
        Hook::BadPlace,
        Hook::NotSerializable,
        Hook::SerializationFailed,
        Hook::InitialiserFailed,
        Hook::MultipleExceptions,
        Hook::NewSerializer,
        Hook::NewDeserializer,
        Hook::ReportUncaught,
    ];
}

/// The compiler may put its own data, such as a method table, before or after one.
#[repr(C)]
pub struct ClassDescriptor {
    /// The size of an object, header included; or of one element of a rail or string, which may be 0.
    pub bytes: u32,
    /// How many of the first `slots` are a [`SlotKind::Ref`] or [`SlotKind::Remote`]. No later one is.
    pub pointer_slots: u32,
    pub kind: ClassKind,
    pub copying: Copying,
    /// The fields of an object, or the slots of one element.
    pub slots: Table<Slot>,
    pub index: u64,
    /// A string object: the `type_name` intrinsic. Null in a record.
    pub name: Ref,
    /// Of a record for an `async` or `at`: the body, whose `argument` is the record. The body of an `at`
    /// with results stores a record of them to `*extra`.
    ///
    /// With [`Copying::Custom`]: `write(argument, *extra)`.
    pub run_or_write: Option<Callback>,
    /// With [`Copying::Custom`]: `read(argument, *extra)`. With [`Copying::Fields`]: `after(argument)`.
    pub read_or_after: Option<Callback>,
}

#[repr(u8)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClassKind {
    /// Also a closure.
    Object,
    Boxed,
    /// `at` copies a reference to one as it does a `Remote`.
    Variable,
    /// What an `async` or `at` captures, or an `at` gives back. The compiler makes a class for each.
    Record,
    String,
    Rail,
}

#[repr(u8)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Copying {
    Fields,
    Custom,
    Refused,
}

#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slot {
    /// From the start of the object, or of the element.
    pub offset: u32,
    /// The field's name, for reports; empty in a rail or record.
    pub name: Text,
    pub kind: SlotKind,
    pub transient: bool,
}

#[repr(u8)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SlotKind {
    Bits8,
    Bits16,
    Bits32,
    Bits64,
    F32,
    F64,
    Ref,
    Remote,
}

impl SlotKind {
    pub const fn bytes(self) -> usize {
        match self {
            SlotKind::Bits8 => 1,
            SlotKind::Bits16 => 2,
            SlotKind::Bits32 | SlotKind::F32 => 4,
            SlotKind::Bits64 | SlotKind::F64 | SlotKind::Ref | SlotKind::Remote => 8,
        }
    }
}

#[repr(C)]
pub struct StaticDescriptor {
    /// Stores the leaves at `extra`, eight bytes apart.
    pub initialiser: Callback,
    /// Of its storage from [`Context::statics`](crate::Context::statics), a multiple of 8. The storage
    /// takes [`STATIC_LEAVES`](crate::layout::STATIC_LEAVES) bytes and then the leaves.
    pub offset: u32,
    pub name: Text,
}

/// One machine function.
#[repr(C)]
pub struct CodeDescriptor {
    pub start: *const u8,
    pub bytes: u32,
    pub name: Text,
    /// Of the body of an `async` or `at`: that statement's site. Otherwise [`NO_SITE`].
    pub spawned_at: u32,
    /// Its range of [`ProgramDescriptor::calls`], in order of address.
    pub first_call: u32,
    pub call_count: u32,
    /// Its range of [`ProgramDescriptor::loops`], in order of address.
    pub first_loop: u32,
    pub loop_count: u32,
}

/// The innermost loop around the code from here to the next of these.
#[repr(C)]
pub struct LoopDescriptor {
    /// From the function's start.
    pub offset: u32,
    /// [`NO_SITE`] outside every loop.
    pub site: u32,
}

/// A call from compiled code to compiled code. A stack trace ends at a return address that has none, so
/// the call in a [`Callback`]'s adapter needs none.
#[repr(C)]
pub struct CallDescriptor {
    /// Of the return address from the function's start.
    pub return_offset: u32,
    pub site: u32,
}

pub const NO_SITE: u32 = u32::MAX;

#[repr(C)]
pub struct SiteDescriptor {
    /// `Owner.method`
    pub function: Text,
    pub file: Text,
    pub line: u32,
    pub column: u32,
    /// The site of the call that this one was inlined at, or [`NO_SITE`].
    pub inlined_at: u32,
    /// The index of the IR's site, by which `explore` finds the span again.
    pub origin: u32,
    pub kind: SiteKind,
}

#[repr(u32)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SiteKind {
    User,
    Library,
    /// In a generated function, which stack traces leave out.
    Generated,
}

//! Bytes, for both decoders of what travels between places: of a message between ranks, which is refused or
//! means exactly its bytes, and of the graph of objects in it.
//!
//! The second needs a running program. This one has a class of each kind, and a `main` that decodes what
//! it is sent.
#![no_main]

#[path = "../../runtime/core/src/cluster/wire.rs"]
mod wire;

use std::mem::transmute;
use std::ptr::{null, null_mut};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::sync::{LazyLock, Mutex};

use wire::Wire;
use xten_abi::*;

struct Pipe<T>(SyncSender<T>, Mutex<Receiver<T>>);

fn pipe<T>() -> Pipe<T> {
    let (sender, receiver) = sync_channel(1);
    Pipe(sender, Mutex::new(receiver))
}

static INPUTS: LazyLock<Pipe<Vec<u8>>> = LazyLock::new(pipe);
static DONE: LazyLock<Pipe<()>> = LazyLock::new(pipe);

const fn table<T>(items: &'static [T]) -> Table<T> {
    Table { start: items.as_ptr(), length: items.len() }
}

const fn slot(offset: u32, kind: SlotKind) -> Slot {
    Slot { offset, name: 0, kind, transient: false }
}

const fn class(
    index: u64,
    kind: ClassKind,
    bytes: u32,
    pointer_slots: u32,
    slots: &'static [Slot],
) -> ClassDescriptor {
    let (slots, copying) = (table(slots), Copying::Fields);
    ClassDescriptor {
        bytes,
        pointer_slots,
        kind,
        copying,
        slots,
        index,
        name: null_mut(),
        run_or_write: None,
        read_or_after: None,
    }
}

const STRING: &ClassDescriptor = &class(0, ClassKind::String, 2, 0, &[]);
const REFERENCES: &ClassDescriptor = &class(1, ClassKind::Rail, 8, 1, &[slot(0, SlotKind::Ref)]);
const NODE: &ClassDescriptor = &class(
    2,
    ClassKind::Object,
    32,
    2,
    &[slot(8, SlotKind::Ref), slot(16, SlotKind::Remote), slot(24, SlotKind::F32), slot(28, SlotKind::Bits8)],
);
const CLASSES: &[*const ClassDescriptor] = &[
    STRING,
    REFERENCES,
    NODE,
    &class(3, ClassKind::Rail, 16, 1, &[slot(0, SlotKind::Ref), slot(8, SlotKind::Bits16)]),
    &class(4, ClassKind::Rail, 0, 0, &[]),
    &class(5, ClassKind::Record, 24, 1, &[slot(16, SlotKind::Ref)]),
    &ClassDescriptor { copying: Copying::Refused, ..class(6, ClassKind::Object, 8, 0, &[]) },
    &ClassDescriptor {
        copying: Copying::Custom,
        read_or_after: Some(read_one),
        ..class(7, ClassKind::Object, 8, 0, &[])
    },
];

const PROGRAM: &ProgramDescriptor = &ProgramDescriptor {
    flags: 0,
    main: serve,
    hooks: [Some(make_node); Hook::ALL.len()],
    classes: table(CLASSES),
    string_class: STRING,
    string_rail_class: REFERENCES,
    throwable_rail_class: REFERENCES,
    statics: table(&[]),
    static_bytes: 0,
    largest_frame: 0,
    code: table(&[]),
    calls: table(&[]),
    loops: table(&[]),
    sites: table(&[]),
    text: table(&[0]),
};

/// Calls an entry that has at most two parameters.
unsafe fn call(entry: Entry, context: *mut Context, first: usize, second: usize) -> Ref {
    type Function = extern "C" fn(*mut Context, usize, usize) -> Ref;
    // SAFETY: every parameter of an entry is a word, and C ignores spare ones.
    unsafe {
        transmute::<*const u8, Function>(xten_runtime::symbol(entry.symbol()).unwrap())(
            context, first, second,
        )
    }
}

unsafe extern "C" fn make_node(context: *mut Context, _: Ref, result: *mut Ref) -> Ref {
    // SAFETY: a hook's result goes there.
    unsafe { *result = call(Entry::Allocate, context, std::ptr::from_ref(NODE) as usize, 0) };
    null_mut()
}

unsafe extern "C" fn read_one(context: *mut Context, _: Ref, deserializer: *mut Ref) -> Ref {
    let mut value: Ref = null_mut();
    // SAFETY: custom serialization is given its deserializer there.
    unsafe { call(Entry::Deserialize, context, *deserializer as usize, &raw mut value as usize) }
}

unsafe extern "C" fn serve(context: *mut Context, _: Ref, _: *mut Ref) -> Ref {
    for bytes in INPUTS.1.lock().unwrap().iter() {
        // SAFETY: the calls follow the ABI, and the string has a unit for each byte.
        unsafe {
            let text = call(Entry::AllocateRail, context, std::ptr::from_ref(STRING) as usize, bytes.len());
            let units = text.byte_add(layout::ELEMENTS as usize).cast::<u16>();
            bytes.iter().enumerate().for_each(|(index, &byte)| *units.add(index) = byte.into());
            let mut deserializer = null_mut();
            make_node(context, null_mut(), &mut deserializer);
            call(Entry::DeserializeFrom, context, deserializer as usize, text as usize);
            while read_one(context, null_mut(), &mut deserializer).is_null() {}
        }
        DONE.0.send(()).unwrap();
    }
    null_mut()
}

libfuzzer_sys::fuzz_target!(
    // SAFETY: the descriptor is whole, and there are no arguments.
    init: { std::thread::spawn(|| unsafe { xten_runtime::xten_main(PROGRAM, 0, null()) }); },
    |bytes: &[u8]| {
        if let Ok(message) = wire::decode::<wire::Message>(bytes) {
            let mut again = Vec::new();
            message.write(&mut again);
            assert_eq!(again, bytes);
        }
        INPUTS.0.send(bytes.to_vec()).unwrap();
        DONE.1.lock().unwrap().recv().unwrap();
    }
);

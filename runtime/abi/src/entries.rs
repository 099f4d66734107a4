//! The functions of the runtime that compiled code calls.

/// What an [`Entry`] gives back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Returns {
    Nothing,
    /// 64 bits; a `Bool` is 0 or 1.
    Word,
    /// The exception to throw, or null.
    Exception,
    Never,
}

macro_rules! entries {
    ($($(#[$doc:meta])* $variant:ident = $symbol:ident($($param:ident),*) -> $returns:ident, $located:literal;)*) => {
        /// Each takes the [`Context`](crate::Context), and then its parameters, all of 64 bits. A `result`
        /// points to a word that is written unless the call throws. Narrow values are zero-extended bits.
        ///
        /// The intrinsics that have no entry are compiled inline.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Entry {
            $($(#[$doc])* $variant,)*
        }

        impl Entry {
            pub const ALL: &[Entry] = &[$(Entry::$variant),*];

            pub fn symbol(self) -> &'static str {
                match self { $(Entry::$variant => stringify!($symbol),)* }
            }

            /// The names of the parameters after the context.
            pub fn params(self) -> &'static [&'static str] {
                match self { $(Entry::$variant => &[$(stringify!($param)),*],)* }
            }

            pub fn returns(self) -> Returns {
                match self { $(Entry::$variant => Returns::$returns,)* }
            }

            /// Whether [`Context::caller`](crate::Context::caller) must be stored before the call.
            pub fn is_located(self) -> bool {
                match self { $(Entry::$variant => $located,)* }
            }
        }
    };
}

entries! {
    /// A zeroed object of any size, with its header.
    Allocate = xten_allocate(class) -> Word, true;
    /// A zeroed rail or string, with its header and length.
    AllocateRail = xten_allocate_rail(class, length) -> Word, true;
    StackOverflow = xten_stack_overflow() -> Never, true;
    /// Calls the hook of a failed check, whose arguments and result are at `extra`, so that its stack trace
    /// goes on at the caller.
    CallHook = xten_call_hook(callback, extra) -> Exception, true;
    /// Runs the initialiser of the static of this index, or waits for the activity that is running it.
    StaticInitialise = xten_static_initialise(index) -> Exception, true;

    /// `frame` is a stack slot of [`FINISH_BYTES`](crate::layout::FINISH_BYTES). Unless this throws,
    /// `FinishExit` must follow, however control leaves the body.
    FinishEnter = xten_finish_enter(frame) -> Exception, true;
    /// The same, for a clocked or collecting `finish`. What it lacks is 0. `clock` is the object, and
    /// `clock_id` its first field.
    FinishEnterWith = xten_finish_enter_with(frame, clock, clock_id, collector) -> Exception, true;
    /// `thrown` is what the body threw, or null.
    FinishExit = xten_finish_exit(frame, thrown) -> Exception, true;
    /// Spawns a counted activity with no clocks. `record` is a new object of a record class.
    Async = xten_async(record) -> Exception, true;
    /// Spawns any activity. `clock_ids` points to the first fields of `clock_count` clocks.
    AsyncWith = xten_async_with(record, clock_ids, clock_count, counted) -> Exception, true;
    /// Runs a copy of `record` at the place; `result` gets a copy of the body's record of results, or null.
    At = xten_at(place, record, result) -> Exception, true;
    /// The same, for `at (p) async`: what the copy throws as it arrives goes to the `finish`, not the sender.
    /// Unless the `async` is clocked, the call may return before the place has spawned it.
    AtAsync = xten_at_async(place, record, is_clocked) -> Exception, true;
    AtomicEnter = xten_atomic_enter() -> Nothing, true;
    /// Ends an `atomic` or a `when`, however control leaves it.
    AtomicExit = xten_atomic_exit() -> Nothing, true;
    /// `WhenEnter; loop { test; if condition { break }; WhenWait }; body; AtomicExit`
    WhenEnter = xten_when_enter() -> Exception, true;
    WhenWait = xten_when_wait() -> Nothing, true;

    Lock = xten_lock(lock) -> Nothing, true;
    TryLock = xten_try_lock(lock) -> Word, true;
    Unlock = xten_unlock(lock) -> Exception, true;
    HoldCount = xten_hold_count(lock) -> Word, false;
    MonitorAwait = xten_monitor_await(lock) -> Exception, true;
    MonitorNotify = xten_monitor_notify(lock) -> Nothing, true;
    GuardEnter = xten_guard_enter(lock) -> Nothing, true;
    GuardExit = xten_guard_exit(lock) -> Nothing, true;

    LatchOpen = xten_latch_open(latch) -> Nothing, true;
    LatchAwait = xten_latch_await(latch) -> Exception, true;
    LatchAwaitFor = xten_latch_await_for(latch, nanoseconds) -> Exception, true;
    LatchIsOpen = xten_latch_is_open(latch) -> Word, true;

    /// `address` is that of the object's first field, which has 1, 2, 4 or 8 `bytes`.
    AtomicGet = xten_atomic_get(address, bytes) -> Word, true;
    AtomicSet = xten_atomic_set(address, bytes, value) -> Nothing, true;
    AtomicSwap = xten_atomic_swap(address, bytes, value) -> Word, true;
    AtomicAdd = xten_atomic_add(address, bytes, value) -> Word, true;
    AtomicCompareAndSet = xten_atomic_compare_and_set(address, bytes, expected, value) -> Word, true;

    /// Gives the new clock's identity, which compiled code stores in the object's first field.
    ClockMake = xten_clock_make() -> Word, true;
    ClockResume = xten_clock_resume(clock_id) -> Exception, true;
    ClockAdvance = xten_clock_advance(clock_id) -> Exception, true;
    ClockDrop = xten_clock_drop(clock_id) -> Exception, true;
    ClockResumeAll = xten_clock_resume_all() -> Exception, true;
    ClockAdvanceAll = xten_clock_advance_all() -> Exception, true;
    ClockRegistered = xten_clock_registered(clock_id) -> Word, false;
    ClockPhase = xten_clock_phase(clock_id, result) -> Exception, true;
    ImplicitClock = xten_implicit_clock(result) -> Exception, true;

    RailCopy = xten_rail_copy(from, from_index, to, to_index, count) -> Nothing, true;
    RailClear = xten_rail_clear(rail, index, count) -> Nothing, true;
    StringFromRail = xten_string_from_rail(rail, index, count) -> Word, true;
    /// Of a `Ref` or a `Remote`.
    IdentityHash = xten_identity_hash(object) -> Word, false;
    SameValue = xten_same_value(left, right) -> Word, false;
    CaptureStack = xten_capture_stack() -> Word, true;

    /// Calls `stub(words)`, the C++ of a native function, and ends the program if that gives a message.
    ForeignCall = xten_foreign_call(stub, words) -> Nothing, true;
    /// A new string from a C string, which it frees; or null from null.
    ForeignString = xten_foreign_string(text) -> Word, true;

    PlaceLocalLoad = xten_place_local_load(key) -> Word, false;
    PlaceLocalStore = xten_place_local_store(key, object) -> Nothing, false;
    Collector = xten_collector() -> Word, false;
    CollectorPlace = xten_collector_place() -> Word, false;

    Serialize = xten_serialize(serializer, object) -> Exception, true;
    SerializedBytes = xten_serialized_bytes(serializer) -> Word, true;
    DeserializeFrom = xten_deserialize_from(deserializer, bytes) -> Nothing, true;
    Deserialize = xten_deserialize(deserializer, result) -> Exception, true;

    /// If [`Context::watched`](crate::Context::watched), before a load of a mutable field or an element.
    Read = xten_read(address, bytes) -> Nothing, true;
    /// Likewise before a store.
    Write = xten_write(address, bytes) -> Nothing, true;
    /// Stands for `count` reads of variables of one object, `stride` bytes apart, with no synchronization between.
    ReadRange = xten_read_range(address, bytes, stride, count) -> Nothing, true;
    WriteRange = xten_write_range(address, bytes, stride, count) -> Nothing, true;
}

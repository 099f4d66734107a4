//! The runtime's functions by name, for the JIT.

use xten_abi::{Entry, MAIN_SYMBOL};

use crate::places::{self, locals, statics, streams};
use crate::sanitizer::access;
use crate::sync::{atomic, clock, latch, lock, section};
use crate::{activity, cache, exit, finish, heap, intrinsics, program, services, start, trace};

/// The address of a function that compiled code may call.
pub fn symbol(name: &str) -> Option<*const u8> {
    if name == MAIN_SYMBOL {
        return Some(start::xten_main as _);
    }
    let entry = Entry::ALL.iter().find(|entry| entry.symbol() == name);
    entry.map(|&entry| address(entry)).or_else(|| services::symbol(name)).or_else(|| cache::symbol(name))
}

fn address(entry: Entry) -> *const u8 {
    match entry {
        Entry::Allocate => heap::xten_allocate as _,
        Entry::AllocateRail => heap::xten_allocate_rail as _,
        Entry::StackOverflow => exit::xten_stack_overflow as _,
        Entry::CallHook => program::xten_call_hook as _,
        Entry::StaticInitialise => statics::xten_static_initialise as _,
        Entry::FinishEnter => finish::xten_finish_enter as _,
        Entry::FinishEnterWith => finish::xten_finish_enter_with as _,
        Entry::FinishExit => finish::xten_finish_exit as _,
        Entry::Async => activity::xten_async as _,
        Entry::AsyncWith => activity::xten_async_with as _,
        Entry::At => places::xten_at as _,
        Entry::AtAsync => places::xten_at_async as _,
        Entry::AtomicEnter => section::xten_atomic_enter as _,
        Entry::AtomicExit => section::xten_atomic_exit as _,
        Entry::WhenEnter => section::xten_when_enter as _,
        Entry::WhenWait => section::xten_when_wait as _,
        Entry::Lock => lock::xten_lock as _,
        Entry::TryLock => lock::xten_try_lock as _,
        Entry::Unlock => lock::xten_unlock as _,
        Entry::HoldCount => lock::xten_hold_count as _,
        Entry::MonitorAwait => lock::xten_monitor_await as _,
        Entry::MonitorNotify => lock::xten_monitor_notify as _,
        Entry::GuardEnter => lock::xten_guard_enter as _,
        Entry::GuardExit => lock::xten_guard_exit as _,
        Entry::LatchOpen => latch::xten_latch_open as _,
        Entry::LatchAwait => latch::xten_latch_await as _,
        Entry::LatchAwaitFor => latch::xten_latch_await_for as _,
        Entry::LatchIsOpen => latch::xten_latch_is_open as _,
        Entry::AtomicGet => atomic::xten_atomic_get as _,
        Entry::AtomicSet => atomic::xten_atomic_set as _,
        Entry::AtomicSwap => atomic::xten_atomic_swap as _,
        Entry::AtomicAdd => atomic::xten_atomic_add as _,
        Entry::AtomicCompareAndSet => atomic::xten_atomic_compare_and_set as _,
        Entry::ClockMake => clock::xten_clock_make as _,
        Entry::ClockResume => clock::xten_clock_resume as _,
        Entry::ClockAdvance => clock::xten_clock_advance as _,
        Entry::ClockDrop => clock::xten_clock_drop as _,
        Entry::ClockResumeAll => clock::xten_clock_resume_all as _,
        Entry::ClockAdvanceAll => clock::xten_clock_advance_all as _,
        Entry::ClockRegistered => clock::xten_clock_registered as _,
        Entry::ClockPhase => clock::xten_clock_phase as _,
        Entry::ImplicitClock => finish::xten_implicit_clock as _,
        Entry::RailCopy => intrinsics::xten_rail_copy as _,
        Entry::RailClear => intrinsics::xten_rail_clear as _,
        Entry::StringFromRail => intrinsics::xten_string_from_rail as _,
        Entry::IdentityHash => intrinsics::xten_identity_hash as _,
        Entry::SameValue => intrinsics::xten_same_value as _,
        Entry::CaptureStack => trace::xten_capture_stack as _,
        Entry::ForeignCall => crate::scheduler::foreign::xten_foreign_call as _,
        Entry::ForeignString => crate::scheduler::foreign::xten_foreign_string as _,
        Entry::PlaceLocalLoad => locals::xten_place_local_load as _,
        Entry::PlaceLocalStore => locals::xten_place_local_store as _,
        Entry::Collector => finish::xten_collector as _,
        Entry::CollectorPlace => finish::xten_collector_place as _,
        Entry::Serialize => streams::xten_serialize as _,
        Entry::SerializedBytes => streams::xten_serialized_bytes as _,
        Entry::DeserializeFrom => streams::xten_deserialize_from as _,
        Entry::Deserialize => streams::xten_deserialize as _,
        Entry::Read => access::xten_read as _,
        Entry::Write => access::xten_write as _,
        Entry::ReadRange => access::xten_read_range as _,
        Entry::WriteRange => access::xten_write_range as _,
    }
}

//! The stack of each access, kept once for each distinct chain of calls.

use std::sync::OnceLock;

use xten_abi::Caller;

use super::Watch;
use crate::program::program;
use crate::scheduler::Fiber;
use crate::spin::SpinLock;
use crate::trace::{self, Trace};

const MAX_CALLS: usize = 24;

/// A site, and the chain of calls that led to its function.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Origin {
    pub site: u32,
    pub chain: u32,
}

static CHAINS: SpinLock<Vec<Trace>> = SpinLock::new(Vec::new());

impl Origin {
    pub fn trace(self) -> Trace {
        [&[self.site], &CHAINS.lock()[self.chain as usize][..]].concat()
    }
}

/// Of the located call that the fiber is in.
pub fn current(fiber: &Fiber) -> Origin {
    let (watch, hash) = (Watch::of(fiber), hash_calls(fiber));
    let known = watch.chains.borrow().get(&hash).copied();
    let chain = known.unwrap_or_else(|| {
        let _entered = fiber.ensure_entered();
        let calls = trace::capture(fiber).into_iter().skip(1).take(MAX_CALLS).collect();
        let mut chains = CHAINS.lock();
        chains.push(calls);
        watch.chains.borrow_mut().insert(hash, chains.len() as u32 - 1);
        chains.len() as u32 - 1
    });
    Origin { site: fiber.caller().site, chain }
}

/// The same, for an access. The frames are walked once for each call of the accessing function.
#[inline]
pub fn of_access(fiber: &Fiber) -> Origin {
    let (watch, Caller { frame, site }) = (Watch::of(fiber), fiber.caller());
    if fiber.with_context(|context| std::mem::replace(&mut context.watched_frame, frame)) != frame {
        watch.chain.set(current(fiber).chain);
    }
    Origin { site, chain: watch.chain.get() }
}

/// Tells apart the places in the program, with their calls, at which a fiber can be.
pub fn location(fiber: &Fiber) -> u64 {
    mix(hash_calls(fiber), fiber.caller().site.into())
}

fn mix(hash: u64, word: u64) -> u64 {
    (hash.rotate_left(29) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

/// A hash of the return addresses, which is much quicker to make than a trace.
fn hash_calls(fiber: &Fiber) -> u64 {
    static CODE: OnceLock<std::ops::RangeInclusive<usize>> = OnceLock::new();
    let code = CODE.get_or_init(|| {
        let returns = program().code.iter().flat_map(|code| {
            let calls = &program().calls[code.first_call as usize..][..code.call_count as usize];
            [calls.first(), calls.last()]
                .into_iter()
                .flatten()
                .map(|call| code.start as usize + call.return_offset as usize)
        });
        let (lowest, highest) =
            returns.fold((usize::MAX, 0), |(low, high), address| (low.min(address), high.max(address)));
        lowest..=highest
    });
    let (mut frame, mut callouts) = (fiber.caller().frame, fiber.activity().callouts.get());
    let mut hash = 0;
    // Adapters add frames that a trace leaves out.
    for _ in 0..2 * MAX_CALLS {
        // SAFETY: a compiled function's frame holds its caller's frame and return address, and callouts
        // are on this stack.
        unsafe {
            if !frame.is_null() && code.contains(&*frame.add(1)) {
                hash = mix(hash, *frame.add(1) as u64);
                frame = *frame as *const usize;
            } else if let Some(callout) = callouts.as_ref() {
                hash = mix(hash, u64::from(callout.caller.site) + 1);
                (frame, callouts) = (callout.caller.frame, callout.outer);
            } else {
                break;
            }
        }
    }
    hash
}

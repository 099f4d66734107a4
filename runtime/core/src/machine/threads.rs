//! Each thread of an ordinary processor is a core, and does its own transfers.

use super::dma::Engine;
use super::multicast::Mailbox;
use super::{Cycles, Gather, Machine, Notice, Overflow, Transfer};

pub struct Threads {
    engine: Engine,
    mailbox: Mailbox,
}

impl Threads {
    pub fn new(core: usize) -> Self {
        Self { engine: Engine::default(), mailbox: Mailbox::new(core) }
    }
}

/// [`Machine::get_word`] as compiled code calls it under a [permit](xten_abi::cache::Permit): no transfer to
/// that home is in flight, and every register is kept.
///
/// # Safety
/// Both words are mapped and aligned.
#[unsafe(no_mangle)]
#[unsafe(naked)]
pub unsafe extern "C" fn xten_machine_read_word(local: *mut u64, home: *const u64) {
    #[cfg(target_arch = "x86_64")]
    std::arch::naked_asm!("push rax", "mov rax, [rsi]", "mov [rdi], rax", "pop rax", "ret");
    #[cfg(target_arch = "aarch64")]
    std::arch::naked_asm!("str x2, [sp, #-16]!", "ldr x2, [x1]", "str x2, [x0]", "ldr x2, [sp], #16", "ret");
}

impl Machine for Threads {
    fn core(&self) -> usize {
        self.mailbox.core
    }

    unsafe fn get(&mut self, _: &mut Cycles, transfer: Transfer) {
        // SAFETY: the caller's promise.
        unsafe { self.engine.get(transfer) }
    }

    unsafe fn get_word(&mut self, _: &mut Cycles, home: usize) -> u64 {
        self.engine.land_before(home, 8);
        // SAFETY: the caller's promise.
        unsafe { (home as *const u64).read_volatile() }
    }

    unsafe fn gather(&mut self, _: &mut Cycles, gather: &Gather) {
        // SAFETY: the caller's promise.
        unsafe { self.engine.gather(gather) }
    }

    unsafe fn put(&mut self, _: &mut Cycles, transfer: Transfer) {
        // SAFETY: the caller's promise.
        unsafe { self.engine.put(transfer) }
    }

    unsafe fn put_word(&mut self, _: &mut Cycles, home: usize, bits: u64, bytes: usize) {
        self.engine.land_before(home, bytes);
        // SAFETY: the caller's promise.
        unsafe {
            match bytes {
                1 => (home as *mut u8).write_volatile(bits as u8),
                2 => (home as *mut u16).write_volatile(bits as u16),
                4 => (home as *mut u32).write_volatile(bits as u32),
                _ => (home as *mut u64).write_volatile(bits),
            }
        }
    }

    fn complete_gets(&mut self, _: &mut Cycles) {}

    fn complete(&mut self, _: &mut Cycles) {
        self.engine.land();
    }

    fn broadcast(&mut self, _: &mut Cycles, notices: &[Notice]) {
        self.mailbox.broadcast(notices);
    }

    fn receive(&mut self, _: &mut Cycles, into: &mut Vec<Notice>) -> Result<(), Overflow> {
        self.mailbox.receive(into)
    }
}

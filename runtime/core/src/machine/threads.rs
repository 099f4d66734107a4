//! Each thread of an ordinary processor is a core, and does its own transfers.

use super::directory::Subscriber;
use super::dma::Engine;
use super::{Cycles, Gather, Machine, Notice, Overflow, Transfer};

pub struct Threads {
    engine: Engine,
    subscriber: Subscriber,
}

impl Threads {
    pub fn new(core: usize) -> Self {
        Self { engine: Engine::default(), subscriber: Subscriber::new(core) }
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

/// [`Machine::put_word`] likewise.
///
/// # Safety
/// As for that.
#[unsafe(no_mangle)]
#[unsafe(naked)]
pub unsafe extern "C" fn xten_machine_write_word(home: *mut u8, bits: u64, bytes: usize) {
    #[cfg(target_arch = "x86_64")]
    std::arch::naked_asm!(
        "cmp edx, 4; ja 8f; jb 2f; mov [rdi], esi; ret",
        "8: mov [rdi], rsi; ret",
        "2: cmp edx, 2; jb 3f; mov [rdi], si; ret",
        "3: mov [rdi], sil; ret",
    );
    #[cfg(target_arch = "aarch64")]
    std::arch::naked_asm!(
        "tbnz x2, #3, 8f; tbnz x2, #2, 4f; tbnz x2, #1, 2f; strb w1, [x0]; ret",
        "2: strh w1, [x0]; ret",
        "4: str w1, [x0]; ret",
        "8: str x1, [x0]; ret",
    );
}

/// Stores the low 1, 2, 4 or 8 bytes of a value at once.
///
/// # Safety
/// The address is mapped, and aligned to that size.
#[inline(always)]
pub unsafe fn store_bits(address: usize, bits: u64, bytes: usize) {
    // SAFETY: the caller's promise.
    unsafe {
        match bytes {
            1 => (address as *mut u8).write_volatile(bits as u8),
            2 => (address as *mut u16).write_volatile(bits as u16),
            4 => (address as *mut u32).write_volatile(bits as u32),
            _ => (address as *mut u64).write_volatile(bits),
        }
    }
}

impl Machine for Threads {
    fn core(&self) -> usize {
        self.subscriber.core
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
        unsafe { store_bits(home, bits, bytes) }
    }

    fn complete_gets(&mut self, _: &mut Cycles) {}

    fn complete(&mut self, _: &mut Cycles) {
        self.engine.land();
    }

    fn subscribe(&mut self, region: usize) {
        self.subscriber.subscribe(region);
    }

    fn unsubscribe(&mut self, _: &mut Cycles, region: usize) {
        self.subscriber.unsubscribe(region);
    }

    fn publish(&mut self, _: &mut Cycles, notices: &[Notice]) {
        self.subscriber.publish(notices);
    }

    fn receive(&mut self, _: &mut Cycles, into: &mut Vec<Notice>) -> Result<(), Overflow> {
        self.subscriber.receive(into)
    }
}

//! `XTEN_SEAL_HOME`: lets the processor prove that compiled code never touches a home.
//!
//! At any time either the heap is inaccessible or compiled code cannot be executed. A fault swaps the two
//! when the runtime needs the heap, and again when control returns to compiled code. So an access to the
//! heap from compiled code always faults, and needs no help from the compiler to be found.

use std::ffi::c_void;
use std::ops::Range;
use std::sync::OnceLock;

use xten_abi::status;

use crate::exit;
use crate::program::program;
use crate::settings::settings;

struct Sealed {
    heap: Range<usize>,
    code: Range<usize>,
}

static SEALED: OnceLock<Sealed> = OnceLock::new();

pub fn start(heap: Range<usize>) -> Result<(), String> {
    let starts = || program().code.iter().map(|code| code.start as usize);
    let (first, last) = (starts().min().unwrap_or(0), starts().max().unwrap_or(0));
    // SAFETY: zeroes are a valid `Dl_info`, and `dladdr` only looks the address up.
    let is_linked = unsafe { libc::dladdr(first as *const c_void, &mut std::mem::zeroed()) } != 0;
    let has_one_thread = settings().simulated || settings().workers == 1;
    let code = executable_mapping(first).filter(|code| code.contains(&last) && !is_linked && has_one_thread);
    let Some(code) = code else {
        return Err("XTEN_SEAL_HOME needs `xten run`, which keeps compiled code in pages of its own, and \
                    XTEN_CORES or X10_NTHREADS=1 at one place, which keep it in one thread"
            .into());
    };
    let sealed = SEALED.get_or_init(|| Sealed { heap, code });
    // SAFETY: zeroes are a valid `sigaction`, and the handler has the signature that `SA_SIGINFO` asks for.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        action.sa_sigaction = on_fault as extern "C" fn(i32, &libc::siginfo_t, &libc::ucontext_t) as usize;
        action.sa_flags = libc::SA_SIGINFO | libc::SA_NODEFER;
        libc::sigaction(libc::SIGSEGV, &action, std::ptr::null_mut());
    }
    protect(&sealed.heap, libc::PROT_NONE);
    Ok(())
}

fn executable_mapping(address: usize) -> Option<Range<usize>> {
    let maps = std::fs::read_to_string("/proc/self/maps").ok()?;
    maps.lines().find_map(|line| {
        let (start, end) = line.split(' ').next()?.split_once('-')?;
        let range = usize::from_str_radix(start, 16).ok()?..usize::from_str_radix(end, 16).ok()?;
        range.contains(&address).then_some(range)
    })
}

fn protect(range: &Range<usize>, access: i32) {
    // SAFETY: the range is mapped, and a fault in it is handled by giving the access back.
    unsafe { libc::mprotect(range.start as *mut c_void, range.len(), access) };
}

extern "C" fn on_fault(_: i32, fault: &libc::siginfo_t, state: &libc::ucontext_t) {
    #[cfg(target_arch = "x86_64")]
    let instruction = state.uc_mcontext.gregs[libc::REG_RIP as usize] as usize;
    #[cfg(target_arch = "aarch64")]
    let instruction = state.uc_mcontext.pc as usize;
    // SAFETY: the information of a `SIGSEGV` has an address.
    let address = unsafe { fault.si_addr() } as usize;
    let Some(Sealed { heap, code }) = SEALED.get() else { return };
    if code.contains(&address) {
        protect(heap, libc::PROT_NONE);
        protect(code, libc::PROT_READ | libc::PROT_EXEC);
    } else if heap.contains(&address) {
        protect(heap, libc::PROT_READ | libc::PROT_WRITE);
        protect(code, libc::PROT_READ);
        if code.contains(&instruction) {
            let message = "error: compiled code accessed home memory, and not its core's copy\n";
            exit::report(status::MEMORY_MODEL_VIOLATION, message);
        }
    } else {
        // SAFETY: the fault is a real one, which now repeats and ends the program as it would have.
        unsafe { libc::signal(libc::SIGSEGV, libc::SIG_DFL) };
    }
}

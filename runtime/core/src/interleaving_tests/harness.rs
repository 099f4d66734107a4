//! Runs Rust closures as the activities of a program, under a seeded schedule of three worker threads.

use std::mem::MaybeUninit;
use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;

use shuttle::scheduler::{Schedule, Scheduler, Task, TaskId};
use xten_abi::{ClassDescriptor, ClassKind, Context, Copying, Hook, ProgramDescriptor, Ref, Table, layout};

use super::atomics::IS_MODELLING;
use crate::scheduler::Fiber;
use crate::sync::Synchronizer;
use crate::{activity, finish, heap, start};

type Body = Box<dyn FnOnce(&Fiber)>;

const fn nothing<T>() -> Table<T> {
    Table { start: std::ptr::null(), length: 0 }
}

const OBJECT: ClassDescriptor = ClassDescriptor {
    bytes: layout::SYNCHRONIZER_FIELDS,
    pointer_slots: 0,
    kind: ClassKind::Record,
    copying: Copying::Fields,
    slots: nothing(),
    index: 0,
    name: std::ptr::null_mut(),
    run_or_write: Some(run_body),
    read_or_after: None,
};

const PROGRAM: &ProgramDescriptor = &ProgramDescriptor {
    flags: 0,
    main: run_main,
    hooks: [None; Hook::ALL.len()],
    classes: nothing(),
    string_class: std::ptr::null(),
    string_rail_class: &ClassDescriptor { kind: ClassKind::Rail, ..OBJECT },
    throwable_rail_class: std::ptr::null(),
    statics: nothing(),
    static_bytes: 0,
    largest_frame: 0,
    code: nothing(),
    calls: nothing(),
    loops: nothing(),
    sites: nothing(),
    text: nothing(),
};

static MAIN: OnceLock<fn(&Fiber)> = OnceLock::new();

unsafe extern "C" fn run_main(context: *mut Context, _: Ref, _: *mut Ref) -> Ref {
    // SAFETY: a context is a fiber.
    MAIN.get().unwrap()(unsafe { &*context.cast() });
    std::ptr::null_mut()
}

unsafe extern "C" fn run_body(context: *mut Context, record: Ref, _: *mut Ref) -> Ref {
    // SAFETY: a context is a fiber, and `spawn` put the body there.
    unsafe { record.byte_add(layout::RECORD_FIELDS as usize).cast::<Body>().read()(&*context.cast()) };
    std::ptr::null_mut()
}

pub fn spawn(fiber: &Fiber, clocks: &[u64], body: impl FnOnce(&Fiber) + 'static) {
    let record = heap::xten_allocate(fiber, &OBJECT);
    // SAFETY: the record has room for it.
    unsafe { record.field::<Body>(layout::RECORD_FIELDS as usize).write(Box::new(body)) };
    match clocks {
        [] => activity::xten_async(fiber, record).unwrap(),
        _ => activity::xten_async_with(fiber, record, clocks.as_ptr(), clocks.len(), 1).unwrap(),
    }
}

pub fn finish(fiber: &Fiber, body: impl FnOnce()) {
    let mut frame = MaybeUninit::uninit();
    finish::xten_finish_enter(fiber, &mut frame).unwrap();
    body();
    // SAFETY: entering initialised it.
    finish::xten_finish_exit(fiber, unsafe { frame.assume_init_ref() }, None).unwrap();
}

pub fn synchronizer(fiber: &Fiber) -> &'static Synchronizer {
    // SAFETY: the object is zeroed and large enough, and no model allocates enough to collect.
    unsafe { &*heap::xten_allocate(fiber, &OBJECT).field(0) }
}

/// Switches threads at random. Seeds differ in how long a thread's turn tends to be.
struct Turns {
    random: fastrand::Rng,
    mean_turn: usize,
    has_run: bool,
}

impl Scheduler for Turns {
    fn new_execution(&mut self) -> Option<Schedule> {
        (!std::mem::replace(&mut self.has_run, true)).then(|| Schedule::new(0))
    }

    fn next_task(
        &mut self,
        runnable: &[&Task],
        current: Option<TaskId>,
        is_yielding: bool,
    ) -> Option<TaskId> {
        let goes_on = !is_yielding && self.random.usize(..self.mean_turn) > 0;
        let same = current.filter(|&id| goes_on && runnable.iter().any(|task| task.id() == id));
        same.or_else(|| Some(runnable[self.random.usize(..runnable.len())].id()))
    }

    fn next_u64(&mut self) -> u64 {
        self.random.u64(..)
    }
}

/// The runtime's state is static, and a program ends its process, so each schedule is a fork.
pub fn check(status: i32, main: fn(&Fiber)) {
    let schedules = std::env::var("XTEN_MODEL_SCHEDULES").map_or(300, |text| text.parse().unwrap());
    for seed in 0..schedules {
        // SAFETY: the fork uses no lock that another test may hold, but `malloc`'s, which `fork` resets.
        let child = unsafe { libc::fork() };
        if child == 0 {
            run(seed, status, main);
        }
        let mut outcome = 0;
        // SAFETY: `outcome` is writable.
        assert_eq!(unsafe { libc::waitpid(child, &mut outcome, 0) }, child);
        assert!(
            libc::WIFEXITED(outcome) && libc::WEXITSTATUS(outcome) == status,
            "seed {seed}: {outcome:#x}"
        );
    }
}

fn run(seed: u64, status: i32, main: fn(&Fiber)) -> ! {
    // SAFETY: a fork has one thread, and closing standard error only hides the report that is expected.
    unsafe {
        libc::setenv(c"X10_NTHREADS".as_ptr(), c"3".as_ptr(), 1);
        libc::alarm(120);
        if status != 0 {
            libc::close(libc::STDERR_FILENO);
        }
    }
    MAIN.get_or_init(|| main);
    let mut config = shuttle::Config::new();
    config.stack_size = 1 << 20;
    config.failure_persistence = shuttle::FailurePersistence::None;
    let turns = Turns { random: fastrand::Rng::with_seed(seed), mean_turn: 1 << (seed % 8), has_run: false };
    let _ = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
        shuttle::Runner::new(turns, config).run(|| {
            IS_MODELLING.store(true, Relaxed);
            // SAFETY: the descriptor is whole, and there are no arguments.
            unsafe { start::xten_main(PROGRAM, 0, std::ptr::null()) }
        })
    }));
    // Shuttle has found every thread asleep, or a run with no end.
    std::process::abort()
}

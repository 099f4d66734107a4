//! The few calls of MPI that the runtime makes, on a library that is loaded when the program starts.
//!
//! The handles of Open MPI and of the standard ABI are addresses, and MPICH's are 32-bit integers. All travel
//! in a register or a stack slot of 64 bits, of which a little-endian MPICH reads the low half, so one
//! signature serves all. Errors are left to MPI's default handler, which ends the job with a message.

use std::ffi::{CStr, CString, c_int, c_void};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::ptr::null_mut;

use super::launcher::Launch;
use super::libraries;

type Handle = usize;

/// A binary interface.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Abi {
    OpenMpi,
    /// MPICH's ABI initiative keeps it the same in Intel MPI, MVAPICH, Cray MPICH and ParaStation MPI.
    Mpich,
    /// That of MPI 5.0.
    Standard,
}

/// From the interface's `mpi.h`.
struct Constants {
    world: Handle,
    byte: Handle,
    any_source: c_int,
    thread_serialized: c_int,
    /// The index of `MPI_SOURCE` in a status.
    source_field: usize,
}

const MPICH: Constants = Constants {
    world: 0x4400_0000,
    byte: 0x4c00_010d,
    any_source: -2,
    thread_serialized: 2,
    source_field: 2,
};
const STANDARD: Constants =
    Constants { world: 0x101, byte: 0x247, any_source: -1, thread_serialized: 2048, source_field: 0 };

/// A count is an `int`, so more than this goes in several calls.
pub const MOST_BYTES: usize = 1 << 30;

#[derive(Default)]
#[repr(transparent)]
pub struct Request(Handle);

/// Room for any library's `MPI_Status`.
#[derive(Default)]
#[repr(C, align(8))]
struct Status([c_int; 8]);

macro_rules! functions {
    ($($field:ident = $symbol:literal ($($param:ty),*);)*) => {
        struct Functions {
            $($field: unsafe extern "C" fn($($param),*) -> c_int,)*
        }

        impl Functions {
            fn find(library: *mut c_void) -> Result<Self, String> {
                Ok(Self {$($field: {
                    let address = symbol(library, $symbol).ok_or_else(|| format!("it lacks {:?}", $symbol))?;
                    // SAFETY: the MPI standard gives the function this signature.
                    unsafe { std::mem::transmute::<usize, unsafe extern "C" fn($($param),*) -> c_int>(address) }
                },)*})
            }
        }
    };
}

functions! {
    init_thread = c"MPI_Init_thread"(*mut c_void, *mut c_void, c_int, *mut c_int);
    finalize = c"MPI_Finalize"();
    abort = c"MPI_Abort"(Handle, c_int);
    comm_rank = c"MPI_Comm_rank"(Handle, *mut c_int);
    comm_size = c"MPI_Comm_size"(Handle, *mut c_int);
    isend = c"MPI_Isend"(*const u8, c_int, Handle, c_int, c_int, Handle, *mut Request);
    irecv = c"MPI_Irecv"(*mut u8, c_int, Handle, c_int, c_int, Handle, *mut Request);
    test = c"MPI_Test"(*mut Request, *mut c_int, *mut Status);
    get_count = c"MPI_Get_count"(*const Status, Handle, *mut c_int);
    cancel = c"MPI_Cancel"(*mut Request);
    ibcast = c"MPI_Ibcast"(*mut u8, c_int, Handle, c_int, Handle, *mut Request);
    iallgather = c"MPI_Iallgather"(*const u8, c_int, Handle, *mut u8, c_int, Handle, Handle, *mut Request);
    ialltoall = c"MPI_Ialltoall"(*const u8, c_int, Handle, *mut u8, c_int, Handle, Handle, *mut Request);
    comm_dup = c"MPI_Comm_dup"(Handle, *mut Handle);
}

fn symbol(library: *mut c_void, name: &CStr) -> Option<usize> {
    // SAFETY: the library is open, and the name is a C string.
    Some(unsafe { libc::dlsym(library, name.as_ptr()) } as usize).filter(|&address| address != 0)
}

/// Asks only what MPI allows before it is initialised. A wrong guess would pass it numbers for addresses.
fn identify(library: *mut c_void) -> Result<(Abi, Constants, String), String> {
    type Query<T> = unsafe extern "C" fn(*mut T, *mut c_int) -> c_int;
    let (mut major, mut other) = (-1, 0);
    // More than any `MPI_MAX_LIBRARY_VERSION_STRING`.
    let mut version = vec![0u8; 64 << 10];
    // SAFETY: the MPI standard gives the functions these signatures. Zeroes are a valid `Dl_info`, and
    // `dladdr` leaves a C string in it.
    let file = unsafe {
        if let Some(query) = symbol(library, c"MPI_Abi_get_version") {
            std::mem::transmute::<usize, Query<c_int>>(query)(&mut major, &mut other);
        }
        let query =
            symbol(library, c"MPI_Get_library_version").ok_or("it lacks \"MPI_Get_library_version\"")?;
        std::mem::transmute::<usize, Query<u8>>(query)(version.as_mut_ptr(), &mut other);
        let mut place: libc::Dl_info = std::mem::zeroed();
        if libc::dladdr(query as *const c_void, &mut place) == 0 {
            c""
        } else {
            CStr::from_ptr(place.dli_fname)
        }
    };
    let version = CStr::from_bytes_until_nul(&version).unwrap_or_default().to_string_lossy();
    // The drafts of the standard ABI have other constants, and cannot be asked.
    let is_draft =
        file.to_string_lossy().rsplit('/').next().is_some_and(|name| name.starts_with("libmpi_abi"));
    let is_mpich = ["MPICH", "Intel(R) MPI", "MVAPICH", "ParaStation"].iter().any(|it| version.contains(it));
    let known = match symbol(library, c"ompi_mpi_comm_world").zip(symbol(library, c"ompi_mpi_byte")) {
        _ if major == 1 => Ok((Abi::Standard, STANDARD)),
        _ if major > 1 || is_draft => Err("it has a version of the standard ABI other than 1".into()),
        Some((world, byte)) => {
            Ok((Abi::OpenMpi, Constants { world, byte, thread_serialized: 2, ..STANDARD }))
        }
        None if is_mpich => Ok((Abi::Mpich, MPICH)),
        None => Err(format!(
            "it is {:?}, whose binary interface is not Open MPI's, MPICH's or the standard one",
            version.lines().next().unwrap_or_default()
        )),
    };
    known.map(|(abi, constants)| (abi, constants, version.into_owned()))
}

/// In a static executable, `dlopen` brings in a second C library, and MPI crashes between the two.
fn is_static_executable() -> bool {
    // SAFETY: the kernel gives the address and the number of the executable's program headers.
    let headers = unsafe {
        let start = libc::getauxval(libc::AT_PHDR) as *const libc::Elf64_Phdr;
        std::slice::from_raw_parts(start, libc::getauxval(libc::AT_PHNUM) as usize)
    };
    !headers.iter().any(|header| header.p_type == libc::PT_INTERP)
}

fn open(path: &CStr, scope: c_int) -> Result<*mut c_void, String> {
    // SAFETY: the path is a C string, and after a failed `dlopen`, `dlerror` gives one.
    unsafe {
        match libc::dlopen(path.as_ptr(), libc::RTLD_NOW | scope) {
            library if library.is_null() => {
                Err(CStr::from_ptr(libc::dlerror()).to_string_lossy().into_owned())
            }
            library => Ok(library),
        }
    }
}

/// An initialised library. `&mut` keeps its calls apart, as `MPI_THREAD_SERIALIZED` asks.
pub struct Mpi {
    functions: Functions,
    world: Handle,
    /// For the rounds at the end, which a rank may reach while others are in a collective of the program.
    ending: Handle,
    byte: Handle,
    any_source: c_int,
    /// The index of `MPI_SOURCE` in a status.
    source_field: usize,
    /// The library, as it was asked for.
    pub name: String,
    /// What it says of itself.
    pub version: String,
    pub rank: usize,
    pub ranks: usize,
}

/// An operation of all ranks. Each gives the bytes that one rank sends to one other.
#[derive(Clone, Copy)]
pub enum Collective {
    Broadcast { root: usize },
    AllGather,
    AllToAll,
}

impl Mpi {
    /// Loads the first library that suits the launcher, and joins the job.
    pub fn start(launch: &Launch) -> Result<Mpi, String> {
        if is_static_executable() {
            return Err("it is linked statically, and so cannot load MPI; link it without `-static`".into());
        }
        let (mut reasons, mut absent) = (Vec::new(), Vec::new());
        for path in libraries::candidates(launch) {
            let name = path.display().to_string();
            match Self::load(&path, launch) {
                Ok((mpi, thread_serialized)) => return mpi.initialise(thread_serialized),
                Err(reason) if reason.starts_with(&format!("{name}: cannot open")) => absent.push(name),
                Err(reason) => reasons.push(reason),
            }
        }
        reasons.extend((!absent.is_empty()).then(|| format!("not found: {}", absent.join(", "))));
        Err(format!("no MPI library could be loaded:\n    {}", reasons.join("\n    ")))
    }

    /// Also gives the library's `MPI_THREAD_SERIALIZED`.
    fn load(path: &Path, launch: &Launch) -> Result<(Mpi, c_int), String> {
        let name = path.display().to_string();
        let named = |reason: String| format!("{name}: {reason}");
        let path = CString::new(path.as_os_str().as_bytes()).map_err(|error| named(error.to_string()))?;
        // One that is turned down must not lend its symbols to the next.
        let library = open(&path, libc::RTLD_LOCAL)?;
        let functions = Functions::find(library).map_err(named)?;
        let (abi, constants, version) = identify(library).map_err(named)?;
        if launch.is_exclusive && abi != launch.usual && abi != Abi::Standard {
            return Err(named("it belongs to another MPI than the launcher does".into()));
        }
        // Open MPI's plug-ins need its symbols to be global.
        open(&path, libc::RTLD_GLOBAL)?;
        let Constants { world, byte, any_source, thread_serialized, source_field } = constants;
        let mpi = Mpi {
            functions,
            world,
            ending: 0,
            byte,
            any_source,
            source_field,
            name,
            version,
            rank: 0,
            ranks: 0,
        };
        Ok((mpi, thread_serialized))
    }

    fn initialise(mut self, thread_serialized: c_int) -> Result<Mpi, String> {
        let (mut provided, mut rank, mut ranks) = (0, 0, 0);
        // SAFETY: MPI allows null arguments here, and each other pointer is to a variable of the right size.
        unsafe {
            if (self.functions.init_thread)(null_mut(), null_mut(), thread_serialized, &mut provided) != 0 {
                return Err("MPI_Init_thread failed".into());
            }
            (self.functions.comm_rank)(self.world, &mut rank);
            (self.functions.comm_size)(self.world, &mut ranks);
            (self.functions.comm_dup)(self.world, &mut self.ending);
        }
        if provided < thread_serialized {
            return Err("the MPI library does not support MPI_THREAD_SERIALIZED".into());
        }
        Ok(Mpi { rank: rank as usize, ranks: ranks as usize, ..self })
    }

    fn request(start: impl FnOnce(*mut Request) -> c_int) -> Request {
        let mut request = Request::default();
        start(&mut request);
        request
    }

    /// # Safety
    /// At most [`MOST_BYTES`] stay readable until the request is complete.
    pub unsafe fn send(&mut self, bytes: *const [u8], to: usize, tag: c_int) -> Request {
        let (count, to) = (bytes.len() as c_int, to as c_int);
        // SAFETY: the caller's promise.
        Self::request(|out| unsafe {
            (self.functions.isend)(bytes.cast(), count, self.byte, to, tag, self.world, out)
        })
    }

    /// # Safety
    /// At most [`MOST_BYTES`] stay writable, and unread, until the request is complete.
    pub unsafe fn receive(&mut self, bytes: *mut [u8], from: Option<usize>, tag: c_int) -> Request {
        let (count, from) = (bytes.len() as c_int, from.map_or(self.any_source, |from| from as c_int));
        // SAFETY: the caller's promise.
        Self::request(|out| unsafe {
            (self.functions.irecv)(bytes.cast(), count, self.byte, from, tag, self.world, out)
        })
    }

    /// # Safety
    /// Both buffers have the size that the operation needs, and stay until the request is complete.
    /// A broadcast uses only `to`.
    pub unsafe fn collective(
        &mut self,
        kind: Collective,
        from: *const u8,
        to: *mut u8,
        bytes: usize,
    ) -> Request {
        let (Mpi { functions, world, byte, .. }, count) = (&*self, bytes as c_int);
        // SAFETY: the caller's promise.
        Self::request(|out| unsafe {
            match kind {
                Collective::Broadcast { root } => {
                    (functions.ibcast)(to, count, *byte, root as c_int, *world, out)
                }
                Collective::AllGather => {
                    (functions.iallgather)(from, count, *byte, to, count, *byte, *world, out)
                }
                Collective::AllToAll => {
                    (functions.ialltoall)(from, count, *byte, to, count, *byte, *world, out)
                }
            }
        })
    }

    /// A [`Collective::AllGather`] that keeps no order with the others.
    ///
    /// # Safety
    /// As for [`Mpi::collective`].
    pub unsafe fn final_gather(&mut self, from: *const u8, to: *mut u8, bytes: usize) -> Request {
        let (byte, count) = (self.byte, bytes as c_int);
        // SAFETY: the caller's promise.
        Self::request(|out| unsafe {
            (self.functions.iallgather)(from, count, byte, to, count, byte, self.ending, out)
        })
    }

    fn test(&mut self, request: &mut Request) -> Option<Status> {
        let (mut done, mut status) = (0, Status::default());
        // SAFETY: the request came from this library, which makes it null once it is complete.
        unsafe { (self.functions.test)(request, &mut done, &mut status) };
        (done != 0).then_some(status)
    }

    pub fn is_complete(&mut self, request: &mut Request) -> bool {
        self.test(request).is_some()
    }

    /// The sender and the length of a message, once it has been received.
    pub fn arrival(&mut self, request: &mut Request) -> Option<(usize, usize)> {
        let (status, mut count) = (self.test(request)?, 0);
        // SAFETY: the status is that of a complete receive.
        unsafe { (self.functions.get_count)(&status, self.byte, &mut count) };
        Some((status.0[self.source_field] as usize, count as usize))
    }

    pub fn cancel(&mut self, request: &mut Request) {
        // SAFETY: the request is that of a receive that has not been seen to complete.
        unsafe { (self.functions.cancel)(request) };
        while !self.is_complete(request) {}
    }

    /// Has the launcher end every rank, even those that this one cannot reach.
    pub fn abort(&mut self, status: i32) {
        // SAFETY: the communicator is valid.
        unsafe { (self.functions.abort)(self.world, status) };
    }

    /// Only the thread that started the library may call this, and nothing after it.
    pub fn finalize(&mut self) {
        // SAFETY: it takes no arguments.
        unsafe { (self.functions.finalize)() };
    }
}

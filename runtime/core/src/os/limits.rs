//! How much memory and address space the process may use.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MemoryLimit {
    pub bytes: usize,
    /// Processes of one machine with the same number draw on the same memory. It is 0 for the machine's own.
    pub group: u64,
}

pub fn installed_memory() -> usize {
    // SAFETY: `sysconf` has no preconditions.
    unsafe { (libc::sysconf(libc::_SC_PHYS_PAGES) * libc::sysconf(libc::_SC_PAGESIZE)) as usize }
}

/// The machine's memory, or less if the process's cgroup or one above it has a limit.
pub fn physical_memory() -> MemoryLimit {
    let read = |path| String::from_utf8_lossy(&fs::read(path).unwrap_or_default()).into_owned();
    let machine = MemoryLimit { bytes: installed_memory(), group: 0 };
    let cgroup = cgroup_limit(&read("/proc/self/cgroup"), &read("/proc/self/mountinfo"));
    cgroup.filter(|limit| limit.bytes < machine.bytes).unwrap_or(machine)
}

/// The least limit. Of equal ones it is the outermost, which most processes share.
fn cgroup_limit(memberships: &str, mounts: &str) -> Option<MemoryLimit> {
    let names_memory = |list: &str| list.split(',').any(|name| name == "memory");
    // Each line is `number:controllers:path`, and version 2 names no controller.
    let groups = || memberships.lines().filter_map(|line| line.split_once(':')?.1.split_once(':'));
    let version_1 = groups().find(|(controllers, _)| names_memory(controllers));
    let (_, own) = version_1.or_else(|| groups().find(|(controllers, _)| controllers.is_empty()))?;
    // Past `memory.high` a process is slowed to a crawl.
    let files: &[_] =
        if version_1.is_some() { &["memory.limit_in_bytes"] } else { &["memory.max", "memory.high"] };

    let (top, below) = mounts.lines().find_map(|line| {
        let (mount, file_system) = line.split_once(" - ")?;
        let is_wanted = match file_system.split(' ').collect::<Vec<_>>()[..] {
            ["cgroup", _, options] => version_1.is_some() && names_memory(options),
            ["cgroup2", ..] => version_1.is_none(),
            _ => false,
        };
        // In a container, what is mounted may be a group below the root.
        let mut paths = mount.split(' ').skip(3).filter(|_| is_wanted).map(unescaped);
        let (mounted_group, top) = (paths.next()?, paths.next()?);
        Some((top, Path::new(own).strip_prefix(mounted_group).ok()?))
    })?;
    let limits = below.ancestors().map(|group| top.join(group)).filter_map(|folder| {
        let number = |file| fs::read_to_string(folder.join(file)).ok()?.trim().parse::<usize>().ok();
        Some(MemoryLimit {
            bytes: files.iter().filter_map(number).min()?,
            group: folder.metadata().ok()?.ino(),
        })
    });
    limits.reduce(|inner, outer| if outer.bytes <= inner.bytes { outer } else { inner })
}

/// systemd puts backslashes in the names of groups, and `mountinfo` spells them and blanks in octal.
fn unescaped(field: &str) -> PathBuf {
    field.replace("\\040", " ").replace("\\134", "\\").into()
}

/// In bytes.
pub struct Usage {
    /// What `ulimit -v` counts.
    pub mapped: usize,
    pub resident: usize,
    /// What `ulimit -d` counts.
    pub data: usize,
}

pub fn usage() -> Usage {
    let pages = fs::read_to_string("/proc/self/statm").unwrap_or_default();
    // SAFETY: `sysconf` has no preconditions.
    let page = unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as usize;
    let field = |index| pages.split(' ').nth(index).and_then(|count| count.parse().ok()).unwrap_or(0) * page;
    Usage { mapped: field(0), resident: field(1), data: field(5) }
}

/// Those of `ulimit -v` and `ulimit -d`.
fn resource_limits() -> [Option<usize>; 2] {
    [libc::RLIMIT_AS, libc::RLIMIT_DATA].map(|resource| {
        let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
        // SAFETY: `limit` is writable.
        unsafe { libc::getrlimit(resource, &mut limit) };
        (limit.rlim_cur != libc::RLIM_INFINITY).then_some(limit.rlim_cur as usize)
    })
}

/// What `ulimit -v` and `ulimit -d` still allow. The compiler, under `xten run`, or MPI may have taken much.
pub fn address_space_left() -> usize {
    let [mapped, data] = resource_limits();
    let mapped = mapped.map(|limit| limit.saturating_sub(usage().mapped));
    let data = data.map(|limit| limit.saturating_sub(usage().data));
    mapped.into_iter().chain(data).min().unwrap_or(usize::MAX)
}

/// glibc reserves 64 MiB for the allocations of each thread. Under `ulimit -v` that gets a sixteenth.
pub fn fit_malloc_to_address_space() {
    #[cfg(target_env = "gnu")]
    if let [Some(limit), _] = resource_limits() {
        // SAFETY: the setting only makes threads share what they allocate from.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, (1 + limit / 16 / (64 << 20)).min(1024) as i32) };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The limit with these files under a mount of the group `mounted`.
    fn limit(memberships: &str, mounted: &str, file_system: &str, files: &[(&str, &str)]) -> Option<usize> {
        let top = std::env::temp_dir().join(format!("xten cgroups {}", fastrand::u64(..)));
        for (name, text) in files {
            fs::create_dir_all(top.join(name).parent().unwrap()).unwrap();
            fs::write(top.join(name), format!("{text}\n")).unwrap();
        }
        let point = top.to_str().unwrap().replace(' ', "\\040");
        let mounts = format!(
            "1 0 0:1 / / rw - ext4 /dev/vda rw\n2 1 0:2 / /none rw - cgroup cgroup rw,cpu\n\
             3 1 0:3 {mounted} {point} rw shared:9 - {file_system}\n"
        );
        let found = cgroup_limit(memberships, &mounts);
        fs::remove_dir_all(top).unwrap();
        found.map(|limit| limit.bytes)
    }

    #[test]
    fn the_least_limit_at_or_above_the_process_counts() {
        let (v1, v2) = ("cgroup cgroup rw,memory", "cgroup2 cgroup2 rw");
        let job = [("job/memory.max", "900"), ("job/step/memory.max", "max"), ("other/memory.max", "5")];
        assert_eq!(limit("0::/job/step\n", "/", v2, &job), Some(900));
        assert_eq!(limit("0::/\n", "/", v2, &job), None);
        assert_eq!(
            limit("0::/a\n", "/", v2, &[("a/memory.max", "900"), ("a/memory.high", "700")]),
            Some(700)
        );
        let job = [("memory.limit_in_bytes", "9223372036854771712"), ("job/memory.limit_in_bytes", "800")];
        assert_eq!(limit("5:cpu:/x\n4:memory:/job/task\n0::/\n", "/", v1, &job), Some(800));
        assert_eq!(limit("4:memory:/docker/1/job\n", "/docker/1", v1, &job), Some(800));
    }
}

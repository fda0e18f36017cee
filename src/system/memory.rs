//! How much memory the system can give this process.
//!
//! Nothing here allocates, since it runs when memory may be short.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Returns the least of the machine's memory and the limits of the process's cgroups. It is found once.
pub fn available_memory() -> usize {
    static FOUND: AtomicUsize = AtomicUsize::new(0);
    if FOUND.load(Relaxed) == 0 {
        FOUND.store(physical_memory().min(cgroup_limit()).max(1), Relaxed);
    }
    FOUND.load(Relaxed)
}

/// Returns the machine's memory in bytes, or `usize::MAX` if the system does not tell.
#[cfg(unix)]
fn physical_memory() -> usize {
    // SAFETY: `sysconf` takes any name, and touches no memory of ours.
    let sysconf = |name| unsafe { libc::sysconf(name) };
    let pages = sysconf(libc::_SC_PHYS_PAGES);
    let page_size = sysconf(libc::_SC_PAGESIZE);
    if pages > 0 && page_size > 0 { (pages as usize).saturating_mul(page_size as usize) } else { usize::MAX }
}

/// Windows does not overcommit: it refuses an allocation that it cannot serve.
#[cfg(not(unix))]
fn physical_memory() -> usize {
    usize::MAX
}

/// Only Linux has cgroups.
#[cfg(not(target_os = "linux"))]
fn cgroup_limit() -> usize {
    usize::MAX
}

/// Returns the least memory limit of the process's cgroups, or `usize::MAX` if there is none.
#[cfg(target_os = "linux")]
fn cgroup_limit() -> usize {
    let mut buffer = [0; 4096];
    super::unix::uncancelled(|| {
        let groups = cgroups::read("/proc/self/cgroup", &mut buffer).unwrap_or("");
        cgroups::least_limit("/sys/fs/cgroup", groups)
    })
}

#[cfg(target_os = "linux")]
mod cgroups {
    use std::fmt::Write;
    use std::fs::File;
    use std::io::Read;
    use std::path::Path;

    use arrayvec::ArrayString;

    /// The standard library opens a path of this length without an allocation.
    const MAX_PATH: usize = 380;

    /// Reads the start of a small file into `buffer`, and returns it as text.
    pub fn read<'r>(path: &str, buffer: &'r mut [u8]) -> Option<&'r str> {
        let len = File::open(path).ok()?.read(buffer).ok()?;
        str::from_utf8(&buffer[..len]).ok()
    }

    /// Returns the least limit of the `groups`, as `/proc/self/cgroup` lists them, and of their ancestors.
    pub fn least_limit(root: &str, groups: &str) -> usize {
        let mut least = usize::MAX;
        for line in groups.lines() {
            let mut fields = line.splitn(3, ':').skip(1);
            let Some(controllers) = fields.next() else { continue };
            let Some(group) = fields.next() else { continue };
            // Version 2 of cgroups lists no controllers, and version 1 has a mount for each.
            let (mount, file) = match controllers {
                "" => ("", "memory.max"),
                _ if controllers.split(',').any(|name| name == "memory") => {
                    ("/memory", "memory.limit_in_bytes")
                }
                _ => continue,
            };
            // A container has its own group at the root, whatever the line says.
            for folder in Path::new(group).ancestors() {
                let mut path = ArrayString::<MAX_PATH>::new();
                if write!(path, "{root}{mount}{}/{file}", folder.display()).is_ok() {
                    let limit = read(&path, &mut [0; 32]).and_then(|text| text.trim().parse().ok());
                    least = least.min(limit.unwrap_or(usize::MAX));
                }
            }
        }
        least
    }

    #[test]
    fn the_least_limit_on_the_way_up_counts() {
        let root = std::env::temp_dir().join(format!("fastexp-cgroups-{}", std::process::id()));
        for (file, limit) in [
            ("a/b/memory.max", "max\n"),
            ("a/memory.max", "5000\n"),
            ("memory.max", "7000\n"),
            ("memory/memory.limit_in_bytes", "3000\n"),
        ] {
            std::fs::create_dir_all(root.join(file).parent().unwrap()).unwrap();
            std::fs::write(root.join(file), limit).unwrap();
        }
        let limit = |groups| least_limit(root.to_str().unwrap(), groups);
        assert_eq!(limit("0::/a/b\n"), 5000);
        assert_eq!(limit("0::/hidden\n"), 7000);
        assert_eq!(limit("4:cpu,memory:/docker/1\n3:pids:/a\n"), 3000);
        assert_eq!(limit("3:pids:/a\n"), usize::MAX);
        std::fs::remove_dir_all(root).unwrap();
    }
}

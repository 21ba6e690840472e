//! The limits on a process's memory, as Linux tells them under `/proc`.

use std::{fmt, fs, path::Path};

use super::cgroup;

/// The stack of each thread. The whole run is on them, so they get what a main thread has on Linux.
pub const STACK_BYTES: usize = 8 << 20;

/// The buffer that a thread allocates for its first dense product, and mostly never touches. This is
/// its size on one x86 server; it may differ with the processor's caches.
const BUFFER_BYTES: usize = 64 << 20;

/// The address space that glibc's `malloc` reserves for each thread's arena.
const ARENA_BYTES: usize = 64 << 20;

/// Stands for the memory of a system that does not tell.
const LARGEST_MACHINE: f64 = 4e12;

/// One limit. It displays as a clause.
#[derive(Debug, PartialEq)]
pub struct Limit {
    pub bytes: f64,
    /// What each thread counts for, beyond the memory that it uses.
    pub per_thread: f64,
    /// What sets it, unless that is the size of the machine.
    pub setter: Option<&'static str>,
}

impl fmt::Display for Limit {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.setter {
            Some(setter) => write!(out, "{setter} allows {}", size(self.bytes)),
            None => write!(out, "the machine has {}", size(self.bytes)),
        }
    }
}

pub fn size(bytes: f64) -> String {
    if bytes < 1e9 {
        format!("{:.0} MB", bytes / 1e6)
    } else {
        format!("{:.1} GB", bytes / 1e9)
    }
}

/// The limits that the file system at `root` tells of. Swap counts as memory.
pub fn under(root: &Path) -> Vec<Limit> {
    let total = |key| bytes(&root.join("proc/meminfo"), key);
    let memory = total("MemTotal:").unwrap_or(LARGEST_MACHINE);
    let swap = total("SwapTotal:").unwrap_or(0.0);
    let mut limits = vec![Limit {
        bytes: memory + swap,
        per_thread: 0.0,
        setter: None,
    }];
    let group = cgroup::limits(root);
    let allowed = (group.memory.min(memory) + group.swap.min(swap)).min(group.both);
    if allowed < memory + swap {
        limits.push(Limit {
            bytes: allowed,
            per_thread: 0.0,
            setter: Some("the control group of this job or container"),
        });
    }
    let data = STACK_BYTES + BUFFER_BYTES;
    for (key, setter, per_thread) in [
        ("Max address space", "`ulimit -v`", data + ARENA_BYTES),
        ("Max data size", "`ulimit -d`", data),
    ] {
        // The soft limit comes first, and "unlimited" is no number.
        if let Some(bytes) = number(&root.join("proc/self/limits"), key) {
            limits.push(Limit {
                bytes,
                per_thread: per_thread as f64,
                setter: Some(setter),
            });
        }
    }
    limits
}

/// A size that a file gives in units of 1024 bytes.
pub fn bytes(file: &Path, key: &str) -> Option<f64> {
    number(file, key).map(|size| 1024.0 * size)
}

/// The first word after `key`, on the line that starts with it.
fn number(file: &Path, key: &str) -> Option<f64> {
    let text = fs::read_to_string(file).ok()?;
    let value = text.lines().find_map(|line| line.strip_prefix(key))?;
    value.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    const V2: &str = "30 1 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw";
    const V1: &str = "37 36 0:33 / /sys/fs/cgroup/cpu rw - cgroup cgroup rw,cpu\n\
        40 36 0:36 / /sys/fs/cgroup/memory rw - cgroup cgroup rw,memory\n\
        46 36 0:42 / /sys/fs/cgroup/unified rw - cgroup2 cgroup2 rw";

    /// The limits in a tree of these files, on a machine of 1,024,000 bytes and 1024 of swap.
    fn limits(name: &str, files: &[(&str, &str)]) -> Vec<f64> {
        let root = std::env::temp_dir().join(format!("limits-{}-{name}", std::process::id()));
        let machine = ("proc/meminfo", "MemTotal: 1000 kB\nSwapTotal: 1 kB");
        for (path, text) in files.iter().chain([&machine]) {
            let path = root.join(path.replace('@', "sys/fs/cgroup"));
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, format!("{text}\n")).unwrap();
        }
        let limits = under(&root);
        fs::remove_dir_all(root).unwrap();
        assert_eq!(limits[0].bytes, 1_025_024.0);
        limits[1..].iter().map(|limit| limit.bytes).collect()
    }

    #[test]
    fn the_least_limit_of_all_ancestors_holds_in_version_2() {
        let files = [
            ("proc/self/mountinfo", V2),
            ("proc/self/cgroup", "0::/jobs/job:7/step"),
            ("@/other/memory.max", "1"),
            ("@/jobs/memory.max", "9000"),
            ("@/jobs/job:7/memory.max", "5000"),
            ("@/jobs/job:7/step/memory.max", "max"),
            ("@/jobs/memory.swap.max", "10"),
        ];
        assert_eq!(limits("v2", &files), [5010.0]);
        assert_eq!(limits("v2", &files[..6]), [6024.0]);
        assert_eq!(limits("v2", &files[..3]), [0.0; 0]);
        assert_eq!(limits("v2", &files[1..]), [5010.0]);
    }

    #[test]
    fn the_least_limit_of_all_ancestors_holds_in_version_1() {
        let files = [
            ("proc/self/mountinfo", V1),
            ("proc/self/cgroup", "5:cpu:/c\n4:memory:/a/b\n0::/"),
            ("@/memory/c/memory.limit_in_bytes", "1"),
            ("@/memory/a/b/memory.limit_in_bytes", "9223372036854771712"),
            ("@/memory/a/memory.limit_in_bytes", "5000"),
            ("@/memory/memory.memsw.limit_in_bytes", "5500"),
        ];
        assert_eq!(limits("v1", &files), [5500.0]);
        assert_eq!(limits("v1", &files[..5]), [6024.0]);
        assert_eq!(limits("v1", &files[..4]), [0.0; 0]);
    }

    #[test]
    fn a_container_sees_only_its_own_part_of_the_tree() {
        let mount = r"40 36 0:36 /docker/x /my\040groups rw - cgroup none rw,cpu,memory";
        let files = [
            ("proc/self/mountinfo", mount),
            ("proc/self/cgroup", "4:cpu,memory:/docker/x/inner"),
            ("my groups/inner/memory.limit_in_bytes", "5000"),
            ("my groups/memory.stat", "hierarchical_memory_limit 3000"),
        ];
        assert_eq!(limits("container", &files[..3]), [6024.0]);
        assert_eq!(limits("container", &files), [4024.0]);
    }

    #[test]
    fn the_soft_limits_of_the_process_hold() {
        let table =
            "Max data size  unlimited  unlimited  bytes\nMax address space  700  900  bytes";
        assert_eq!(limits("soft", &[("proc/self/limits", table)]), [700.0]);
    }
}

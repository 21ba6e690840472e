//! The memory that Linux's control groups allow, in both their versions.
//!
//! `/proc/self/cgroup` names the process's group, and `/proc/self/mountinfo` tells where its tree
//! is mounted. The limit of each ancestor holds too.

use std::{
    fs,
    path::{Component, Path},
};

/// Where the trees are if the mounts cannot be read.
const USUAL_MOUNTS: &str = "0 0 0 / /sys/fs/cgroup rw - cgroup2 none rw
0 0 0 / /sys/fs/cgroup/memory rw - cgroup none memory";

/// In bytes, and infinite where there is none.
pub struct Limits {
    pub memory: f64,
    pub swap: f64,
    /// On memory and swap together.
    pub both: f64,
}

/// The least limits over the process's groups and their ancestors, in the file system at `root`.
pub fn limits(root: &Path) -> Limits {
    let mut limits = Limits {
        memory: f64::INFINITY,
        swap: f64::INFINITY,
        both: f64::INFINITY,
    };
    let groups = read(&root.join("proc/self/cgroup")).unwrap_or_default();
    let mounts = read(&root.join("proc/self/mountinfo"));
    let mounts = mounts.as_deref().unwrap_or(USUAL_MOUNTS);
    for mount in mounts.lines().filter_map(Mount::parse) {
        let top = root.join(mount.point.trim_start_matches('/'));
        for group in mount
            .own_group(&groups)
            .unwrap_or(Path::new(""))
            .ancestors()
        {
            limits.lower_to(&top.join(group));
        }
    }
    limits
}

impl Limits {
    /// Takes in one group's files. A limit of "max" is no number.
    fn lower_to(&mut self, group: &Path) {
        let parse = |text: &str| text.trim().parse().ok();
        let file = |name| read(&group.join(name)).and_then(|text| parse(&text));
        // Version 1 also tells of the ancestors that a container cannot see.
        let statistics = read(&group.join("memory.stat")).unwrap_or_default();
        let inherited = |key| {
            statistics
                .lines()
                .find_map(|line| parse(line.strip_prefix(key)?))
        };
        let lower =
            |limit: &mut f64, found: Option<f64>| *limit = limit.min(found.unwrap_or(*limit));
        lower(&mut self.memory, file("memory.max"));
        lower(&mut self.swap, file("memory.swap.max"));
        lower(&mut self.memory, file("memory.limit_in_bytes"));
        lower(&mut self.both, file("memory.memsw.limit_in_bytes"));
        lower(&mut self.memory, inherited("hierarchical_memory_limit "));
        lower(&mut self.both, inherited("hierarchical_memsw_limit "));
    }
}

/// A mounted tree of groups that may limit memory.
struct Mount {
    /// The group that is at the mount point.
    top: String,
    point: String,
    /// What its line in `/proc/self/cgroup` lists. That of version 2 lists nothing.
    controller: &'static str,
}

impl Mount {
    /// Reads "ID PARENT DEVICE TOP POINT ... - TYPE SOURCE OPTIONS".
    fn parse(line: &str) -> Option<Self> {
        let (place, system) = line.split_once(" - ")?;
        let controller = match system.split(' ').collect::<Vec<_>>()[..] {
            ["cgroup2", ..] => "",
            ["cgroup", _, options] if lists(options, "memory") => "memory",
            _ => return None,
        };
        let unescape = |path: &str| path.replace(r"\040", " ").replace(r"\134", r"\");
        let mut paths = place.split(' ').skip(3).map(unescape);
        Some(Self {
            top: paths.next()?,
            point: paths.next()?,
            controller,
        })
    }

    /// The process's group, relative to the mount point, from lines of "ID:CONTROLLERS:GROUP".
    /// There is none if it is outside what is mounted.
    fn own_group<'a>(&self, groups: &'a str) -> Option<&'a Path> {
        let group = groups.lines().find_map(|line| {
            let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
            lists(controllers, self.controller).then_some(group)
        })?;
        let group = Path::new(group).strip_prefix(&self.top).ok()?;
        let leaves = group.components().any(|part| part == Component::ParentDir);
        (!leaves).then_some(group)
    }
}

fn lists(list: &str, item: &str) -> bool {
    list.split(',').any(|listed| listed == item)
}

/// Other mounts may have names that are not UTF-8.
fn read(file: &Path) -> Option<String> {
    Some(String::from_utf8_lossy(&fs::read(file).ok()?).into_owned())
}

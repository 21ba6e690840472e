//! How much memory there is, how much was used, and how much a case needs at the least.

use std::fs;

use crate::{description::Description, error::Error};

/// A mesh's cells, neighbours and search tree take more bytes than this for each cell.
const MESH_BYTES: f64 = 80.0;

/// A solve takes more bytes than this for each entry of each cell's viscous and divergence
/// matrices. A stored entry takes 12, and though neighbours share some, the solver needs its own.
const ENTRY_BYTES: f64 = 12.0;

/// Stands for the memory of a system that does not tell.
const LARGEST_MACHINE: f64 = 4e12;

/// The most memory that this process has held, in units of 2²⁰ bytes. Only Linux tells.
pub fn peak_megabytes() -> Option<f64> {
    kibibytes("/proc/self/status", "VmHWM:").map(|peak| peak / 1024.0)
}

/// Refuses a case that cannot fit whatever the solver does. `cells` has each mesh's count.
pub fn check(
    case: &Description,
    dimension: usize,
    cells: &[usize],
    solving: bool,
) -> Result<(), Error> {
    let nodes = |degree: usize| (1..=dimension).fold(1, |count, i| count * (degree + i) / i);
    let (velocity, pressure) = (nodes(case.flow.degree), nodes(case.method.pressure_degree));
    let entries = if solving {
        velocity * (velocity + dimension * pressure)
    } else {
        0
    };
    let count: usize = cells.iter().sum();
    let (needed, installed) = (
        count as f64 * (MESH_BYTES + ENTRY_BYTES * entries as f64),
        installed(),
    );
    if needed <= installed {
        return Ok(());
    }
    let largest = (0..cells.len())
        .max_by_key(|&mesh| cells[mesh])
        .unwrap_or(0);
    let reason = format!(
        "{count} cells at degree {} need more than {:.1} GB of memory, and there are {:.1} GB",
        case.flow.degree,
        needed / 1e9,
        installed / 1e9
    );
    Err(case.refuse(
        case.meshes[largest].shape.span,
        reason,
        "use fewer cells, or a lower `degree`",
    ))
}

/// In bytes, with swap, and within a container's limit.
fn installed() -> f64 {
    let total = |key| kibibytes("/proc/meminfo", key).map(|size| 1024.0 * size);
    let limit = fs::read_to_string("/sys/fs/cgroup/memory.max")
        .ok()
        .and_then(|text| text.trim().parse().ok());
    total("MemTotal:")
        .unwrap_or(LARGEST_MACHINE)
        .min(limit.unwrap_or(f64::INFINITY))
        + total("SwapTotal:").unwrap_or(0.0)
}

fn kibibytes(file: &str, key: &str) -> Option<f64> {
    let text = fs::read_to_string(file).ok()?;
    let value = text.lines().find_map(|line| line.strip_prefix(key))?;
    value.split_whitespace().next()?.parse().ok()
}

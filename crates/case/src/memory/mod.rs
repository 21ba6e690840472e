//! How much memory a case needs, against how much there is.
//!
//! A failed allocation ends the process, and so does the kernel when a control group is full.
//! Neither can be caught, so all that can be said must be said before the work.

mod cgroup;
mod limits;

use std::path::Path;

use crate::{
    description::{Description, Shape},
    error::Error,
    warnings::Warned,
};
use limits::size;
pub use limits::{Limit, STACK_BYTES};

/// A mesh's cells, neighbours and search tree take more bytes than this for each cell.
const MESH_BYTES: f64 = 80.0;

/// A solve takes more bytes than this for each entry of each cell's viscous and divergence
/// matrices. A stored entry takes 12, and though neighbours share some, the solver needs its own.
const ENTRY_BYTES: f64 = 12.0;

/// What a solve is likely to take, as a multiple of the lower bound. On boxes at degrees 2 and 4 it
/// was 2.4 to 3 in 3D and 2.8 to 4.1 in 2D.
const LIKELY: f64 = 4.0;

/// The program, its libraries and its main thread take about this many bytes.
const PROGRAM_BYTES: f64 = 30e6;

/// The most memory that this process has held, in units of 2²⁰ bytes. Only Linux tells.
pub fn peak_megabytes() -> Option<f64> {
    limits::bytes(Path::new("/proc/self/status"), "VmHWM:").map(|peak| peak / f64::from(1 << 20))
}

/// The limits on this process.
pub fn limits() -> Vec<Limit> {
    limits::under(Path::new("/"))
}

/// The bytes that the tightest limit leaves for a solve, if any limit is known.
pub fn available() -> Option<u64> {
    let threads = rayon::current_num_threads() as f64;
    let rooms = limits()
        .into_iter()
        .map(|limit| limit.bytes - PROGRAM_BYTES - threads * limit.per_thread);
    rooms.reduce(f64::min).map(|bytes| bytes as u64)
}

/// Refuses a case that cannot fit whatever the solver does, and warns of one that is not likely to.
/// `cells` has each mesh's count. With no `degrees` nothing is solved.
pub fn check(
    case: &Description,
    dimension: usize,
    cells: &[usize],
    degrees: Option<[usize; 2]>,
) -> Result<Option<Warned>, Error> {
    let nodes = |degree: usize| (1..=dimension).fold(1, |count, i| count * (degree + i) / i);
    let [velocity, pressure] = degrees.map_or([0; 2], |degrees| degrees.map(nodes));
    let entries = velocity * (velocity + dimension * pressure);
    let count: usize = cells.iter().sum();
    let bound = count as f64 * (MESH_BYTES + ENTRY_BYTES * entries as f64);
    let what = format!(
        "{count} cells at degree {}",
        degrees.map_or(case.flow.degree, |[degree, _]| degree)
    );
    let (mut limits, threads) = (limits(), rayon::current_num_threads());
    limits.sort_by(|a, b| a.bytes.total_cmp(&b.bytes));

    let largest = (0..cells.len()).max_by_key(|&mesh| cells[mesh]);
    let largest = &case.meshes[largest.unwrap_or(0)].shape;

    if let Some(limit) = limits.iter().find(|limit| bound > limit.bytes) {
        let reason = format!(
            "{what} need more than {} of memory, and {limit}",
            size(bound)
        );
        return Err(case.refuse(largest.span, reason, cure(&largest.value, limit, 1)));
    }
    let likely = |limit: &Limit| LIKELY * bound + PROGRAM_BYTES + threads as f64 * limit.per_thread;
    let exceeded = limits.iter().find(|limit| likely(limit) > limit.bytes);
    Ok(exceeded.map(|limit| {
        let text = format!(
            "{what} are likely to need about {} of memory, and {limit}, so the run may be aborted with no report; {}",
            size(likely(limit)),
            cure(&largest.value, limit, threads)
        );
        Warned::new("memory", "", text)
    }))
}

fn cure(largest: &Shape, limit: &Limit, threads: usize) -> String {
    let mut cure = match largest.figure() {
        Some(_) => "use a larger `cell_size`, or a lower `degree`".to_owned(),
        None => "use fewer cells, or a lower `degree`".to_owned(),
    };
    if threads > 1 && limit.per_thread > 0.0 {
        let each = size(limit.per_thread);
        cure += &format!(", or fewer threads than {threads}, as each counts for {each}");
    }
    if limit.setter.is_some() {
        cure += ", or raise the limit";
    }
    cure
}

//! The threads of a run.

use std::{env, thread};

use rayon::prelude::*;

use crate::{error::Error, memory, observer::Observer, options::Options};

/// By default, what threads reserve takes at most this share of a limit on memory. With a thread for
/// each of 64 cores, the smallest case would not fit in an address space of 4 GB.
const SHARE_OF_LIMIT: f64 = 0.3;

/// Does the work on threads of its own, so that runs in one process do not affect each other.
pub fn install<T: Send>(
    options: &Options,
    observer: &dyn Observer,
    work: impl FnOnce() -> Result<T, Error> + Send,
) -> Result<T, Error> {
    let threads = match options.threads {
        0 => default_count(observer),
        given => given,
    };
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .stack_size(memory::STACK_BYTES)
        .build();
    match pool {
        Ok(pool) => pool.install(work),
        Err(error) => Err(Error::failed(
            &format!("cannot start {threads} threads: {error}"),
            Some("use fewer threads, or raise the limits on memory and processes"),
        )),
    }
}

/// Of several faults, the first in the file is reported, whichever thread finds its own first.
pub fn in_parallel<T: Sync, U: Send>(
    items: &[T],
    work: impl Fn(usize, &T) -> Result<U, Error> + Sync,
) -> Result<Vec<U>, Error> {
    let results: Vec<_> = items
        .par_iter()
        .with_max_len(1)
        .enumerate()
        .map(|(index, item)| work(index, item))
        .collect();
    results.into_iter().collect()
}

/// Rayon's default, or fewer if a limit on memory counts what threads reserve.
fn default_count(observer: &dyn Observer) -> usize {
    let asked = env::var("RAYON_NUM_THREADS").ok();
    let asked = asked
        .and_then(|text| text.parse().ok())
        .filter(|&count| count > 0);
    let wanted = asked.unwrap_or_else(|| thread::available_parallelism().map_or(1, usize::from));
    let room =
        |limit: &memory::Limit| ((SHARE_OF_LIMIT * limit.bytes / limit.per_thread) as usize).max(1);
    match memory::limits().into_iter().min_by_key(room) {
        Some(limit) if room(&limit) < wanted => {
            observer.note(&format!(
                "{limit}, and each thread reserves some of it, so the run uses {} of {wanted} threads",
                room(&limit)
            ));
            room(&limit)
        }
        _ => wanted,
    }
}

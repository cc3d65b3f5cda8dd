//! Runs independent jobs on several threads, with results that do not depend on how many.

/// `jobs.map(work)`, on up to `threads` threads; 0 means one per core. Where no thread can be
/// started, the caller's does all the work.
pub(crate) fn map<J: Send, R: Send>(
    threads: usize,
    jobs: Vec<J>,
    work: impl Fn(J) -> R + Sync,
) -> Vec<R> {
    #[cfg(not(target_family = "wasm"))]
    if let Some(pool) = pool(threads, jobs.len()) {
        use rayon::prelude::*;
        return pool.install(|| jobs.into_par_iter().with_max_len(1).map(&work).collect());
    }
    _ = threads;
    jobs.into_iter().map(work).collect()
}

/// A pool of our own, since the global one would not keep to the caller's count of threads.
#[cfg(not(target_family = "wasm"))]
fn pool(threads: usize, jobs: usize) -> Option<rayon::ThreadPool> {
    let threads = match threads {
        0 if jobs > 1 => std::thread::available_parallelism().map_or(1, usize::from),
        given => given,
    };
    let threads = Some(threads.min(jobs)).filter(|&threads| threads > 1)?;
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().ok()
}

//! Runs independent jobs on several threads, with results that do not depend on how many.

use std::sync::Mutex;

/// `jobs.map(work)`, on up to `threads` threads; 0 means one per core.
pub(crate) fn map<J: Send, R: Send>(
    threads: usize,
    jobs: Vec<J>,
    work: impl Fn(J) -> R + Sync,
) -> Vec<R> {
    let threads = match threads {
        0 if jobs.len() > 1 => std::thread::available_parallelism().map_or(1, usize::from),
        given => given,
    };
    let helpers = threads.min(jobs.len()).saturating_sub(1);
    if helpers == 0 {
        return jobs.into_iter().map(work).collect();
    }
    let queue = Mutex::new(jobs.into_iter().enumerate());
    let drain = || {
        let take = || queue.lock().ok()?.next();
        std::iter::from_fn(take).map(|(index, job)| (index, work(job))).collect::<Vec<_>>()
    };
    let mut results = std::thread::scope(|scope| {
        // A thread that cannot be started leaves its share to the others.
        let spawn = |_| std::thread::Builder::new().spawn_scoped(scope, drain).ok();
        let handles: Vec<_> = (0..helpers).filter_map(spawn).collect();
        let mut results = drain();
        for handle in handles {
            results.extend(handle.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        results
    });
    results.sort_by_key(|&(index, _)| index);
    results.into_iter().map(|(_, result)| result).collect()
}

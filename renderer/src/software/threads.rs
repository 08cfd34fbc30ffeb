//! Shares work out among threads, each with memory of its own.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::geometry::Vertices;
use super::simd::Row;

/// The memory that one thread works in.
#[derive(Default)]
pub(crate) struct Worker {
    pub(crate) rows: Vec<Row>,
    pub(crate) vertices: Vertices,
}

pub(crate) struct Threads {
    /// The threads beside the caller's, which starts at once while they wake.
    pool: Option<ThreadPool>,
    workers: Vec<Worker>,
}

impl Threads {
    /// More threads than this would find no tile to draw.
    const MOST: usize = 256;

    pub(crate) fn new(count: usize) -> Self {
        let others = count.clamp(1, Self::MOST) - 1;
        let builder = ThreadPoolBuilder::new().num_threads(others).thread_name(|n| format!("fxkit-{n}"));
        let pool = if others > 0 { builder.build().ok() } else { None };
        let count = 1 + pool.as_ref().map_or(0, ThreadPool::current_num_threads);
        Self { pool, workers: std::iter::repeat_with(Worker::default).take(count).collect() }
    }

    /// Calls `work` with each item, in any order, and a worker that has at least `rows` rows.
    ///
    /// No more than `most_threads` take part.
    pub(crate) fn for_each<T>(
        &mut self,
        items: impl Iterator<Item = T> + Send,
        most_threads: usize,
        rows: usize,
        work: impl Fn(&mut Worker, T) + Sync,
    ) {
        let items = Mutex::new(items);
        let next = || items.lock().unwrap_or_else(PoisonError::into_inner).next();
        self.run(most_threads, &|worker| {
            worker.rows.resize_with(rows.max(worker.rows.len()), Row::default);
            std::iter::from_fn(next).for_each(|item| work(worker, item));
        });
    }

    fn run(&mut self, most_threads: usize, task: &(dyn Fn(&mut Worker) + Sync)) {
        let count = most_threads.clamp(1, self.workers.len());
        let (own, others) = self.workers[..count].split_first_mut().expect("the caller has a worker");
        let Some(pool) = self.pool.as_ref().filter(|_| !others.is_empty()) else { return task(own) };
        let working = &AtomicUsize::new(others.len());
        pool.in_place_scope(|scope| {
            for worker in others {
                scope.spawn(move |_| {
                    task(worker);
                    working.fetch_sub(1, Ordering::Relaxed);
                });
            }
            task(own);
            linger(|| working.load(Ordering::Relaxed) > 0);
        });
    }
}

/// Stays awake a little while others finish their last item, since falling asleep and waking would take longer.
fn linger(others_work: impl Fn() -> bool) {
    const LONGEST: Duration = Duration::from_micros(250);
    let start = Instant::now();
    while others_work() && start.elapsed() < LONGEST {
        std::thread::yield_now();
    }
}

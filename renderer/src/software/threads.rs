//! Shares work out among threads, each with memory of its own.

use std::sync::{Mutex, PoisonError};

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
    /// With none, the caller does the work.
    pool: Option<ThreadPool>,
    workers: Vec<Worker>,
}

impl Threads {
    /// More threads than this would find no tile to draw.
    const MOST: usize = 256;

    pub(crate) fn new(count: usize) -> Self {
        let builder = ThreadPoolBuilder::new().num_threads(count.min(Self::MOST)).thread_name(|n| format!("fxkit-{n}"));
        let pool = if count > 1 { builder.build().ok() } else { None };
        let count = pool.as_ref().map_or(1, ThreadPool::current_num_threads);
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
        match (&self.pool, &mut self.workers[..count]) {
            (Some(pool), workers @ [_, _, ..]) => pool.install(|| fork(workers, task)),
            (_, workers) => task(&mut workers[0]),
        }
    }
}

fn fork(workers: &mut [Worker], task: &(dyn Fn(&mut Worker) + Sync)) {
    if let [worker] = workers {
        return task(worker);
    }
    let (first, second) = workers.split_at_mut(workers.len() / 2);
    rayon::join(|| fork(first, task), || fork(second, task));
}

//! A pool of workers, each with scratch space of its own.

use std::sync::{Mutex, PoisonError};

/// The workers of a search. Threads start only when they are first needed.
pub struct WorkerPool<W> {
    workers: Vec<Mutex<W>>,
    pool: Option<rayon::ThreadPool>,
}

impl<W: Default + Send> Default for WorkerPool<W> {
    fn default() -> Self {
        Self::new()
    }
}

impl<W: Default + Send> WorkerPool<W> {
    pub fn new() -> Self {
        Self { workers: vec![Mutex::default()], pool: None }
    }

    /// The worker of the calling thread.
    pub fn leader(&mut self) -> &mut W {
        self.workers[0].get_mut().unwrap_or_else(PoisonError::into_inner)
    }

    /// Runs `job` once on each of `threads` workers. Where the system refuses more threads, only the leader runs it.
    pub fn together(&mut self, threads: usize, job: impl Fn(&mut W) + Sync) {
        if self.workers.len() < threads {
            self.pool = rayon::ThreadPoolBuilder::new().num_threads(threads - 1).build().ok();
            self.workers.resize_with(threads, Mutex::default);
        }
        let run = |worker: &Mutex<W>| job(&mut worker.lock().unwrap_or_else(PoisonError::into_inner));
        match &self.pool {
            Some(pool) if threads > 1 => pool.in_place_scope(|scope| {
                self.workers[1..threads].iter().for_each(|worker| scope.spawn(|_| run(worker)));
                run(&self.workers[0]);
            }),
            _ => run(&self.workers[0]),
        }
    }
}

//! Threads that are started once in each process, and then wait for tasks.
//!
//! Whoever queues a task also takes it back if no thread has begun it, so nothing waits for one that could not be started.

use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, PoisonError};

use super::pool::cores;
use crate::trail::lock;

type Task = Box<dyn FnOnce() + Send>;

pub(super) struct Workers {
    /// A process that was forked has none of its parent's threads.
    process: u32,
    queue: Mutex<VecDeque<Task>>,
    has_task: Condvar,
}

impl Workers {
    pub fn get() -> Arc<Self> {
        static WORKERS: Mutex<Option<Arc<Workers>>> = Mutex::new(None);
        let (mut known, process) = (lock(&WORKERS), std::process::id());
        known.take_if(|workers| workers.process != process);
        known.get_or_insert_with(|| Self::start(process)).clone()
    }

    fn start(process: u32) -> Arc<Self> {
        let workers = Arc::new(Self { process, queue: Mutex::default(), has_task: Condvar::new() });
        for workers in std::iter::repeat_n(workers.clone(), cores() - 1) {
            drop(std::thread::Builder::new().name("aufbau".into()).spawn(move || workers.serve()));
        }
        workers
    }

    fn serve(&self) {
        loop {
            let queue = self.has_task.wait_while(lock(&self.queue), |queue| queue.is_empty());
            let task = queue.unwrap_or_else(PoisonError::into_inner).pop_front();
            task.into_iter().for_each(|task| task());
        }
    }

    pub fn queue(&self, task: impl FnOnce() + Send + 'static) {
        lock(&self.queue).push_back(Box::new(task));
        self.has_task.notify_one();
    }

    /// Runs the tasks that no thread has begun.
    pub fn help(&self) {
        std::iter::from_fn(|| lock(&self.queue).pop_front()).for_each(|task| task());
    }
}

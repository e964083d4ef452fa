//! Threads that are started once, and then wait for tasks.
//!
//! Whoever queues a task also takes it back if no thread has begun it. So nothing waits for a thread that could not be
//! started, or that the process lost by forking.

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex, Once, PoisonError};

use super::pool::cores;
use crate::trail::lock;

type Task = Box<dyn FnOnce() + Send>;

static QUEUE: Mutex<VecDeque<Task>> = Mutex::new(VecDeque::new());
static HAS_TASK: Condvar = Condvar::new();

fn serve() {
    loop {
        let queue = HAS_TASK.wait_while(lock(&QUEUE), |queue| queue.is_empty());
        let task = queue.unwrap_or_else(PoisonError::into_inner).pop_front();
        task.into_iter().for_each(|task| task());
    }
}

pub(super) fn queue(task: impl FnOnce() + Send + 'static) {
    static START: Once = Once::new();
    START.call_once(|| (1..cores()).for_each(|_| drop(std::thread::Builder::new().name("aufbau".into()).spawn(serve))));
    lock(&QUEUE).push_back(Box::new(task));
    HAS_TASK.notify_one();
}

/// Runs the tasks that no thread has begun.
pub(super) fn help() {
    std::iter::from_fn(|| lock(&QUEUE).pop_front()).for_each(|task| task());
}

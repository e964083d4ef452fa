//! Runs the engine without the GIL, in a way that Ctrl-C can break off and that `os.fork` waits for.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::time::{Duration, Instant};

use pyo3::prelude::*;
use pyo3::types::IntoPyDict;

use crate::errors::exception;

const BETWEEN_LOOKS: Duration = Duration::from_millis(100);
const NAP: Duration = Duration::from_millis(1);

// A child would inherit a lock in whatever state it was, so there is none here.
static RUNNING: AtomicUsize = AtomicUsize::new(0);
static IS_FORKING: AtomicBool = AtomicBool::new(false);

thread_local! {
    /// When this thread's call began or last looked for a signal. None outside a call.
    static LAST_LOOK: Cell<Option<Instant>> = const { Cell::new(None) };
}

fn look_for_signals() {
    if LAST_LOOK.get().is_some_and(|last| last.elapsed() >= BETWEEN_LOOKS) {
        if let Some(Err(raised)) = Python::try_attach(|py| py.check_signals()) {
            resume_unwind(Box::new(raised));
        }
        LAST_LOOK.set(Some(Instant::now()));
    }
}

/// Runs `job`, which may lock what matchers share. What a signal handler raises ends it.
pub fn released<T: Send>(py: Python<'_>, job: impl FnOnce() -> T + Send) -> PyResult<T> {
    let ended = py.detach(|| {
        RUNNING.fetch_add(1, SeqCst);
        while IS_FORKING.load(SeqCst) {
            RUNNING.fetch_sub(1, SeqCst);
            std::thread::sleep(NAP);
            RUNNING.fetch_add(1, SeqCst);
        }
        LAST_LOOK.set(Some(Instant::now()));
        let ended = catch_unwind(AssertUnwindSafe(job));
        LAST_LOOK.set(None);
        RUNNING.fetch_sub(1, SeqCst);
        ended
    });
    ended.map_err(|payload| payload.downcast::<PyErr>().map_or_else(|panic| resume_unwind(panic), |raised| *raised))
}

/// The same, and raises its error.
pub fn detached<T: Send>(py: Python<'_>, job: impl FnOnce() -> Result<T, aufbau::Error> + Send) -> PyResult<T> {
    released(py, job)?.map_err(|error| exception(py, error))
}

#[pyfunction]
fn before_fork(py: Python<'_>) {
    IS_FORKING.store(true, SeqCst);
    // A signal handler may fork within a call.
    let own = usize::from(LAST_LOOK.get().is_some());
    py.detach(|| {
        while RUNNING.load(SeqCst) > own {
            std::thread::sleep(NAP);
        }
    });
}

#[pyfunction]
fn after_fork_in_parent() {
    IS_FORKING.store(false, SeqCst);
}

#[pyfunction]
fn after_fork_in_child() {
    RUNNING.store(usize::from(LAST_LOOK.get().is_some()), SeqCst);
    IS_FORKING.store(false, SeqCst);
}

pub fn install(py: Python<'_>) -> PyResult<()> {
    aufbau::__private::POLL.get_or_init(|| look_for_signals);
    // Windows has no fork.
    let Some(register) = py.import("os")?.getattr_opt("register_at_fork")? else { return Ok(()) };
    let hooks = [
        ("before", wrap_pyfunction!(before_fork, py)?),
        ("after_in_parent", wrap_pyfunction!(after_fork_in_parent, py)?),
        ("after_in_child", wrap_pyfunction!(after_fork_in_child, py)?),
    ];
    register.call((), Some(&hooks.into_py_dict(py)?)).map(drop)
}

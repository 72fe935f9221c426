//! The library's errors as Python's exceptions, and those that Python raises meanwhile.

use std::cell::RefCell;

use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::{PyErr, Python, import_exception};
use spinsweep::{Error, ErrorKind};

import_exception!(spinsweep._errors, InputError);
import_exception!(spinsweep._errors, RunError);

pub(crate) fn exception(error: impl Into<Error>) -> PyErr {
    let error = error.into();
    let message = error.to_string();
    match error.kind() {
        ErrorKind::Input => InputError::new_err(message),
        ErrorKind::Interrupted => PyKeyboardInterrupt::new_err(message),
        _ => RunError::new_err(message),
    }
}

thread_local! {
    /// What Python raised while the library was at work on this thread: Ctrl-C, most often.
    static RAISED: RefCell<Option<PyErr>> = const { RefCell::new(None) };
}

/// Keeps an exception until the library has saved its work.
pub(crate) fn defer(error: PyErr) {
    RAISED.with_borrow_mut(|raised| *raised = raised.take().or(Some(error)));
}

pub(crate) fn has_deferred() -> bool {
    RAISED.with_borrow(Option::is_some)
}

pub(crate) fn take_deferred() -> Option<PyErr> {
    RAISED.take()
}

/// Drops a deferred Ctrl-C, for work that has an answer in spite of it.
pub(crate) fn forget_interrupt() {
    let is_other =
        |error: &PyErr| !Python::attach(|py| error.is_instance_of::<PyKeyboardInterrupt>(py));
    take_deferred().filter(is_other).into_iter().for_each(defer);
}

//! Runs library code without the GIL, while still answering Ctrl-C and reporting progress.

use std::sync::{Arc, OnceLock};

use cointboot::Control;
use cointboot::internal::Export;
use pyo3::prelude::*;

use crate::convert::input_error;
use crate::output::Output;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct RunArgs<'py> {
    threads: Option<usize>,
    progress: Bound<'py, PyAny>,
}

impl RunArgs<'_> {
    /// Runs `work`, and exports its result.
    pub fn output<T: Export + Send>(
        self,
        work: impl FnOnce(&Control) -> cointboot::Result<T> + Send,
    ) -> PyResult<Output> {
        self.run(work).map(Output::of)
    }

    pub fn run<T: Send>(
        self,
        work: impl FnOnce(&Control) -> cointboot::Result<T> + Send,
    ) -> PyResult<T> {
        let (py, raised) = (self.progress.py(), Arc::new(OnceLock::new()));
        let (slot, progress) = (Arc::clone(&raised), self.progress.unbind());
        // The library calls this on the calling thread, the only one on which Python sees signals.
        let poll = move |done: u64, total: u64| {
            let polled = Python::try_attach(|py| {
                py.check_signals()?;
                progress.call1(py, (done, total)).map(drop)
            });
            if let Some(Err(error)) = polled {
                let _ = slot.set(error);
            }
            slot.get().is_none()
        };
        let mut control = Control::new().progress(poll);
        if let Some(threads) = self.threads {
            control = control.threads(threads);
        }
        let result = py.detach(|| work(&control));
        match raised.get() {
            Some(error) => Err(PyErr::clone_ref(error, py)),
            None => result.map_err(input_error),
        }
    }
}

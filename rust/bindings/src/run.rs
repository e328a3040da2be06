//! Runs library code without the GIL, while still answering Ctrl-C and reporting progress.

use std::sync::{Arc, OnceLock};

use cointboot::Control;
use pyo3::prelude::*;

use crate::convert::input_error;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct RunArgs {
    threads: Option<usize>,
    progress: Option<Py<PyAny>>,
}

impl RunArgs {
    pub fn run<T: Send>(
        self,
        py: Python<'_>,
        work: impl FnOnce(&Control) -> cointboot::Result<T> + Send,
    ) -> PyResult<T> {
        let raised = Arc::new(OnceLock::new());
        let (slot, progress) = (Arc::clone(&raised), self.progress);
        // The library calls this on the calling thread, the only one on which Python sees signals.
        let poll = move |done: u64, total: u64| {
            let polled = Python::try_attach(|py| {
                py.check_signals()?;
                progress.as_ref().map_or(Ok(()), |report| report.call1(py, (done, total)).map(drop))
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

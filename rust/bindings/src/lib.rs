//! `cointboot._core`: conversions between Python and the library crate, and nothing else.

mod bounds;
mod break_test;
mod combined;
mod convert;
mod diagnostics;
mod dynamics;
mod fcvar;
mod fit;
mod fractional;
mod granger;
mod options;
mod rank;
mod restrictions;
mod run;
mod screen;
mod simulate;
mod stability;
mod unit_root;
mod values;

use pyo3::prelude::*;

#[pymodule]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("MAX_SERIES", cointboot::limits::SERIES)?;
    module.add("MAX_REGRESSORS", cointboot::limits::REGRESSORS)?;
    module.add("MAX_REPLICATIONS", cointboot::limits::REPLICATIONS)?;
    module.add("MAX_PATH_VALUES", cointboot::limits::PATH_VALUES)?;
    module.add("MAX_ROWS", cointboot::limits::ROWS)?;
    options::register(module)?;
    unit_root::register(module)?;
    fit::register(module)?;
    diagnostics::register(module)?;
    dynamics::register(module)?;
    granger::register(module)?;
    stability::register(module)?;
    rank::register(module)?;
    restrictions::register(module)?;
    fcvar::register(module)?;
    fractional::register(module)?;
    bounds::register(module)?;
    combined::register(module)?;
    break_test::register(module)?;
    screen::register(module)?;
    simulate::register(module)?;
    Ok(())
}

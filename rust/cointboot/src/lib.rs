//! Bootstrap cointegration tests.

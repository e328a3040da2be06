//! What several methods compute, written once and generic over the lanes.

pub(crate) mod dickey_fuller;

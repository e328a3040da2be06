//! The lower crates, tested together so that their machine code is generated once.

mod engine {
    mod data;
    mod eight;
    mod fcvar;
    mod least_squares;
    mod options;
    mod vecm;
}

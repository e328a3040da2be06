//! What the releases promised to a program that embeds the crate: its items, and its seeded numbers.

mod released {
    mod api;
    mod cases;
    mod seeded;
}

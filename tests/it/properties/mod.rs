//! Random tenants and random edits, compared with a naive oracle. A failure prints its seed and
//! the edits that led to it; `TEST_SEEDS=50` runs that many seeds.

mod decisions;
mod edits;
mod enforcer;
mod history;
mod no_way_up;
mod oracle;
mod world;

fn seeds() -> std::ops::Range<u64> {
    seeds_or(3)
}

fn seeds_or(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("TEST_SEEDS").map_or(usual, |count| count.parse().expect("a number of seeds"))
}

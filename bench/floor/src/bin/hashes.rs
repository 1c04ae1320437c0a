//! What the cores can hash: Argon2id at Tenantry's default cost, and nothing else.
//!
//! Usage: `hashes SECONDS`. Prints hashes a second over all cores.

use std::{
    error::Error,
    hint::black_box,
    thread,
    time::{Duration, Instant},
};

use argon2_rust::{
    Algorithm, Argon2, Params, Version,
    params::{Memory, TagLen},
};

fn main() -> Result<(), Box<dyn Error>> {
    let seconds = std::env::args().nth(1).ok_or("usage: hashes SECONDS")?;
    let duration = Duration::from_secs(seconds.parse()?);
    let cores = thread::available_parallelism()?.get();
    let threads: Vec<_> = (0..cores).map(|_| thread::spawn(move || rate(duration))).collect();
    let mut total = 0.0;
    for thread in threads {
        total += thread.join().map_err(|_| "a thread panicked")?.map_err(|why| why.to_string())?;
    }
    println!("{total}");
    Ok(())
}

/// One hasher keeps its memory, as in the server, so that allocation does not lower the limit.
fn rate(duration: Duration) -> Result<f64, argon2_rust::Error> {
    let cost = Params::builder().memory(Memory::kib(19_456)).passes(2).lanes(1);
    let params = cost.tag_len(TagLen::bytes(32)).build()?;
    let mut hasher = Argon2::new(Algorithm::Argon2id, Version::V0x13, params).hasher();
    let mut output = [0; 32];
    let mut hash = || {
        let password = black_box(b"plum tractor lantern 42");
        hasher.hash_into(password, &[7; 16], black_box(&mut output[..]))
    };

    hash()?;
    let began = Instant::now();
    let mut done = 0_u32;
    while began.elapsed() < duration {
        hash()?;
        done += 1;
    }
    Ok(f64::from(done) / began.elapsed().as_secs_f64())
}

//! Seeded choices.

use std::cell::{Cell, RefCell};

pub struct Dice {
    rng: RefCell<fastrand::Rng>,
    serial: Cell<u32>,
}

impl Dice {
    /// Runs with other labels get other numbers from the same seed.
    pub fn new(seed: u64, label: &str) -> Self {
        let mix = |sum: u64, byte: u8| sum.wrapping_mul(31).wrapping_add(byte.into());
        let rng = fastrand::Rng::with_seed(label.bytes().fold(seed, mix));
        Self { rng: RefCell::new(rng), serial: Cell::new(0) }
    }

    pub fn below(&self, bound: usize) -> usize {
        self.rng.borrow_mut().usize(..bound)
    }

    pub fn chance(&self, percent: usize) -> bool {
        self.below(100) < percent
    }

    pub fn pick<T>(&self, items: impl IntoIterator<Item = T>) -> Option<T> {
        let items: Vec<T> = items.into_iter().collect();
        self.rng.borrow_mut().choice(items)
    }

    /// One of the names, or if there is none, a name of nothing.
    pub fn name(&self, names: impl IntoIterator<Item = impl ToString>) -> String {
        self.pick(names).map_or_else(|| "nothing".to_owned(), |name| name.to_string())
    }

    /// Up to `most` draws.
    pub fn some(&self, most: usize, draw: impl Fn() -> String) -> Vec<String> {
        (0..self.below(most + 1)).map(|_| draw()).collect()
    }

    /// A name that this run has not used.
    pub fn fresh(&self, prefix: &str) -> String {
        self.serial.set(self.serial.get() + 1);
        format!("{prefix}{}", self.serial.get())
    }

    pub fn shuffle<T>(&self, items: &mut [T]) {
        self.rng.borrow_mut().shuffle(items);
    }
}

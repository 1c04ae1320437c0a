//! Computes Argon2, in working memory that one thread reuses from hash to hash.
//!
//! `argon2-rust` is much faster than `argon2`, but young and full of `unsafe`. So it gets only
//! what we make ourselves: Argon2id of today's version with one lane, and sizes that
//! `Hash::parse` or the settings have bounded. A test holds it to the other crate.

use argon2::{Algorithm, Argon2, Params, Version};
use argon2_rust::params::{Memory, TagLen};

use crate::config::Argon2Engine;

pub struct Workspace {
    engine: Argon2Engine,
    /// One at a time, so that a thread never holds the memory of two hashes.
    held: Held,
}

#[derive(Default)]
enum Held {
    #[default]
    Nothing,
    Fast(Box<argon2_rust::Hasher>),
    Portable(Vec<argon2::Block>),
}

/// All about a hash but its salt.
#[derive(Clone)]
pub struct Recipe {
    pub algorithm: Algorithm,
    pub version: Version,
    pub params: Params,
}

impl Workspace {
    pub fn new(engine: Argon2Engine) -> Self {
        Self { engine, held: Held::Nothing }
    }

    pub fn is_empty(&self) -> bool {
        matches!(self.held, Held::Nothing)
    }

    pub fn free(&mut self) {
        self.held = Held::Nothing;
    }

    /// Fills `output`. `None` if the recipe or a length is not allowed.
    pub fn hash(
        &mut self,
        recipe: &Recipe,
        password: &[u8],
        salt: &[u8],
        output: &mut [u8],
    ) -> Option<()> {
        let is_ours = recipe.algorithm == Algorithm::Argon2id
            && recipe.version == Version::V0x13
            && recipe.params.p_cost() == 1;
        if is_ours && self.engine == Argon2Engine::Fast {
            self.hash_fast(&recipe.params, password, salt, output)
        } else {
            self.hash_portably(recipe, password, salt, output)
        }
    }

    fn hash_fast(
        &mut self,
        params: &Params,
        password: &[u8],
        salt: &[u8],
        output: &mut [u8],
    ) -> Option<()> {
        let params = argon2_rust::Params::builder()
            .memory(Memory::kib(params.m_cost().into()))
            .passes(params.t_cost())
            .lanes(1)
            .tag_len(TagLen::bytes(output.len() as u64));
        let params = params.build().ok()?;

        let mut hasher = match std::mem::take(&mut self.held) {
            Held::Fast(hasher) if *hasher.params() == params => hasher,
            _ => {
                let algorithm = argon2_rust::Algorithm::Argon2id;
                let version = argon2_rust::Version::V0x13;
                Box::new(argon2_rust::Argon2::new(algorithm, version, params).hasher())
            }
        };
        let outcome = hasher.hash_into(password, salt, output);
        self.held = Held::Fast(hasher);
        outcome.ok()
    }

    fn hash_portably(
        &mut self,
        recipe: &Recipe,
        password: &[u8],
        salt: &[u8],
        output: &mut [u8],
    ) -> Option<()> {
        let count = recipe.params.block_count();
        let mut blocks = match std::mem::take(&mut self.held) {
            Held::Portable(blocks) if blocks.len() == count => blocks,
            other => {
                drop(other);
                vec![argon2::Block::default(); count]
            }
        };

        let argon2 = Argon2::new(recipe.algorithm, recipe.version, recipe.params.clone());
        let outcome = argon2.hash_password_into_with_memory(password, salt, output, &mut *blocks);
        self.held = Held::Portable(blocks);
        outcome.ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_engines_give_the_same_hashes() {
        let mut random = fastrand::Rng::with_seed(12);
        let mut fast = Workspace::new(Argon2Engine::Fast);
        let mut portable = Workspace::new(Argon2Engine::Portable);

        for round in 0..300 {
            // The first rounds are at the default cost, and reuse their memory.
            let memory_kib = if round < 3 { 19_456 } else { random.u32(8..3000) };
            let passes = if round < 3 { 2 } else { random.u32(1..5) };
            let params = Params::new(memory_kib, passes, 1, None).unwrap();
            let recipe = Recipe { algorithm: Algorithm::Argon2id, version: Version::V0x13, params };

            let mut password = vec![0; random.usize(0..300)];
            let mut salt = vec![0; random.usize(8..100)];
            random.fill(&mut password);
            random.fill(&mut salt);
            let length = if round < 3 { 32 } else { random.usize(16..=128) };
            let (mut ours, mut expected) = (vec![0; length], vec![1; length]);

            fast.hash(&recipe, &password, &salt, &mut ours).unwrap();
            portable.hash(&recipe, &password, &salt, &mut expected).unwrap();
            assert_eq!(ours, expected, "round {round}");
            assert!(
                matches!(fast.held, Held::Fast(_)) && matches!(portable.held, Held::Portable(_))
            );
        }
    }
}

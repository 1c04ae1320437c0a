//! The password hashes that we make, and those of other systems that we can check.

use std::num::NonZeroU32;

use argon2::{Algorithm, Params, Version};
use aws_lc_rs::pbkdf2;
use base64::{
    Engine,
    prelude::{BASE64_STANDARD, BASE64_STANDARD_NO_PAD},
};

use super::argon::{Recipe, Workspace};
use crate::{
    config::HashScheme,
    domain::{Digest, Error, Result, secret},
};

const MALFORMED: &str =
    "Must be a well-formed bcrypt, Argon2, PBKDF2 or scrypt hash in a known format";
const MOST_MEMORY_KIB: u64 = 256 * 1024;
/// Memory times passes. Without a bound on passes, one hash could hold a thread for hours.
const MOST_WORK_KIB: u64 = 32 * MOST_MEMORY_KIB;

type Parsed<T> = std::result::Result<T, &'static str>;

pub enum Hash {
    Argon2 { recipe: Recipe, salt: Vec<u8>, output: Vec<u8> },
    Bcrypt { text: String, cost: u32, input: BcryptInput },
    Pbkdf2 { algorithm: pbkdf2::Algorithm, rounds: NonZeroU32, salt: Vec<u8>, output: Vec<u8> },
    Scrypt { params: scrypt::Params, salt: Vec<u8>, output: Vec<u8> },
}

/// What bcrypt is given.
#[derive(Clone, Copy)]
pub enum BcryptInput {
    Password,
    /// The password's SHA-256 in hex, because bcrypt reads only 72 bytes.
    Sha256,
}

pub fn make(scheme: HashScheme, password: &str, workspace: &mut Workspace) -> Result<String> {
    let salt = secret::random_bytes::<16>();
    match scheme {
        HashScheme::Argon2id { memory_kib, iterations } => {
            let params = Params::new(memory_kib, iterations, 1, None).map_err(Error::internal)?;
            let recipe = Recipe { algorithm: Algorithm::Argon2id, version: Version::V0x13, params };
            let mut output = [0; 32];
            let hashed = workspace.hash(&recipe, password.as_bytes(), &salt, &mut output);
            hashed.ok_or_else(|| Error::internal("cannot compute Argon2id"))?;

            let salt = BASE64_STANDARD_NO_PAD.encode(salt);
            let output = BASE64_STANDARD_NO_PAD.encode(output);
            Ok(format!("$argon2id$v=19$m={memory_kib},t={iterations},p=1${salt}${output}"))
        }
        HashScheme::Bcrypt { cost } => {
            let hash = bcrypt::hash_with_salt(Digest::of(password).to_hex(), cost, salt)
                .map_err(Error::internal)?;
            Ok(format!("bcrypt_sha256${hash}"))
        }
    }
}

impl Hash {
    pub fn parse(text: &str) -> Parsed<Self> {
        if text.len() > 500 || !text.bytes().all(|byte| byte.is_ascii_graphic()) {
            return Err(MALFORMED);
        }

        let passlib = |text: &str| BASE64_STANDARD_NO_PAD.decode(text.replace('.', "+")).ok();
        let literal = |text: &str| Some(text.as_bytes().to_vec());

        match text.split('$').collect::<Vec<_>>()[..] {
            ["", "2a" | "2b" | "2y", _, _] => Self::bcrypt(text, BcryptInput::Password),
            ["bcrypt", "", "2a" | "2b" | "2y", _, _] => {
                Self::bcrypt(&text["bcrypt$".len()..], BcryptInput::Password)
            }
            ["bcrypt_sha256", "", "2a" | "2b" | "2y", _, _] => {
                Self::bcrypt(&text["bcrypt_sha256$".len()..], BcryptInput::Sha256)
            }
            ["" | "argon2", name @ ("argon2i" | "argon2id"), version, costs, salt, output] => {
                Self::argon2(name, version, costs, salt, output)
            }
            // Passlib's form.
            ["", name, rounds, salt, output] if name.starts_with("pbkdf2") => {
                let digest =
                    if name == "pbkdf2" { "sha1" } else { name.trim_start_matches("pbkdf2-") };
                Self::pbkdf2(digest, rounds, passlib(salt), passlib(output))
            }
            // Django's forms.
            [name, rounds, salt, output] if name.starts_with("pbkdf2_") => {
                let digest = &name["pbkdf2_".len()..];
                Self::pbkdf2(digest, rounds, literal(salt), BASE64_STANDARD.decode(output).ok())
            }
            ["scrypt", n, salt, r, p, output] => {
                Self::scrypt(n, r, p, salt, BASE64_STANDARD.decode(output).ok())
            }
            // Werkzeug's forms.
            [method, salt, output] => match method.split(':').collect::<Vec<_>>()[..] {
                ["pbkdf2", digest, rounds] => {
                    Self::pbkdf2(digest, rounds, literal(salt), hex::decode(output).ok())
                }
                ["scrypt", n, r, p] => Self::scrypt(n, r, p, salt, hex::decode(output).ok()),
                _ => Err(MALFORMED),
            },
            _ => Err(MALFORMED),
        }
    }

    pub fn matches(&self, password: &str, workspace: &mut Workspace) -> bool {
        match self {
            Self::Argon2 { recipe, salt, output } => {
                let mut computed = vec![0; output.len()];
                workspace.hash(recipe, password.as_bytes(), salt, &mut computed).is_some()
                    && secret::same(computed, output)
            }
            Self::Bcrypt { text, input: BcryptInput::Sha256, .. } => {
                bcrypt::verify(Digest::of(password).to_hex(), text).unwrap_or(false)
            }
            Self::Bcrypt { text, .. } => bcrypt::verify(password, text).unwrap_or(false),
            Self::Pbkdf2 { algorithm, rounds, salt, output } => {
                pbkdf2::verify(*algorithm, *rounds, salt, password.as_bytes(), output).is_ok()
            }
            Self::Scrypt { params, salt, output } => {
                let mut computed = vec![0; output.len()];
                scrypt::scrypt(password.as_bytes(), salt, params, &mut computed).is_ok()
                    && secret::same(computed, output)
            }
        }
    }

    /// The setting under which we would have made this hash.
    pub fn scheme(&self) -> Option<HashScheme> {
        match self {
            Self::Argon2 {
                recipe: Recipe { algorithm: Algorithm::Argon2id, params, .. }, ..
            } => Some(HashScheme::Argon2id {
                memory_kib: params.m_cost(),
                iterations: params.t_cost(),
            }),
            Self::Bcrypt { cost, input: BcryptInput::Sha256, .. } => {
                Some(HashScheme::Bcrypt { cost: *cost })
            }
            _ => None,
        }
    }

    fn bcrypt(text: &str, input: BcryptInput) -> Parsed<Self> {
        let parts: bcrypt::HashParts = text.parse().map_err(|_| MALFORMED)?;
        let cost = parts.get_cost();
        if !(4..=15).contains(&cost) {
            return Err("The bcrypt cost must be from 4 to 15");
        }
        Ok(Self::Bcrypt { text: text.into(), cost, input })
    }

    fn argon2(name: &str, version: &str, costs: &str, salt: &str, output: &str) -> Parsed<Self> {
        let cost = |name: &str| {
            costs
                .split(',')
                .find_map(|pair| pair.strip_prefix(name)?.parse::<u32>().ok())
                .ok_or(MALFORMED)
        };
        let memory = cost("m=")?;
        let passes = cost("t=")?;
        let lanes = cost("p=")?;

        let work = u64::from(memory) * u64::from(passes);
        if u64::from(memory) > MOST_MEMORY_KIB || work > MOST_WORK_KIB || lanes > 255 {
            return Err("An Argon2 hash may use at most 256 MiB, and 8 GiB over all its passes");
        }

        let version = match version {
            "v=19" => Version::V0x13,
            "v=16" => Version::V0x10,
            _ => return Err(MALFORMED),
        };
        let decode = |text: &str| BASE64_STANDARD_NO_PAD.decode(text).ok();
        let salt = decode(salt).filter(|salt| salt.len() >= 8);
        let output = decode(output).filter(|output| (16..=128).contains(&output.len()));

        let recipe = Recipe {
            algorithm: name.parse().map_err(|_| MALFORMED)?,
            version,
            params: Params::new(memory, passes, lanes, None).map_err(|_| MALFORMED)?,
        };
        Ok(Self::Argon2 { recipe, salt: salt.ok_or(MALFORMED)?, output: output.ok_or(MALFORMED)? })
    }

    fn pbkdf2(
        digest: &str,
        rounds: &str,
        salt: Option<Vec<u8>>,
        output: Option<Vec<u8>>,
    ) -> Parsed<Self> {
        let (algorithm, length) = match digest {
            "sha1" => (pbkdf2::PBKDF2_HMAC_SHA1, 20),
            "sha256" => (pbkdf2::PBKDF2_HMAC_SHA256, 32),
            "sha512" => (pbkdf2::PBKDF2_HMAC_SHA512, 64),
            _ => return Err(MALFORMED),
        };
        let rounds: NonZeroU32 = rounds.parse().map_err(|_| MALFORMED)?;
        if rounds.get() > 5_000_000 {
            return Err("A PBKDF2 hash may have at most 5 million rounds");
        }

        let output = output.filter(|output| output.len() == length).ok_or(MALFORMED)?;
        Ok(Self::Pbkdf2 { algorithm, rounds, salt: salt.ok_or(MALFORMED)?, output })
    }

    /// `n` is the cost, `r` the block size and `p` the parallelism, as RFC 7914 names them.
    fn scrypt(n: &str, r: &str, p: &str, salt: &str, output: Option<Vec<u8>>) -> Parsed<Self> {
        let number = |text: &str| text.parse::<u32>().map_err(|_| MALFORMED);
        let n = number(n)?;
        let r = number(r)?;
        let p = number(p)?;

        let memory_kib = (u64::from(n.max(p)) * u64::from(r)).div_ceil(8);
        if memory_kib > MOST_MEMORY_KIB || memory_kib * u64::from(p) > MOST_WORK_KIB {
            return Err("An scrypt hash may use at most 256 MiB, and 8 GiB over all its passes");
        }

        let log_n =
            n.checked_ilog2().filter(|&log| log > 0 && n.is_power_of_two()).ok_or(MALFORMED)?;
        let params = scrypt::Params::new(log_n as u8, r, p).map_err(|_| MALFORMED)?;
        Ok(Self::Scrypt {
            params,
            salt: salt.into(),
            output: output.filter(|output| output.len() == 64).ok_or(MALFORMED)?,
        })
    }
}

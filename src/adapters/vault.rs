//! Authenticated encryption: AES-256-GCM-SIV with a random nonce.

use aws_lc_rs::{
    aead::{AES_256_GCM_SIV, Aad, LessSafeKey, NONCE_LEN, Nonce, UnboundKey},
    hkdf, hmac,
};

use crate::domain::{Error, Result, secret};

pub struct Vault {
    sealing: LessSafeKey,
    fingerprinting: hmac::Key,
}

impl Vault {
    pub fn new(key: &[u8]) -> Result<Self> {
        let sealing = UnboundKey::new(&AES_256_GCM_SIV, key).map_err(Error::internal)?;

        // HKDF gives the second algorithm a key of its own.
        let root = hkdf::Salt::new(hkdf::HKDF_SHA256, &[]).extract(key);
        let derived =
            root.expand(&[b"tenantry fingerprint"], hmac::HMAC_SHA256).map_err(Error::internal)?;
        Ok(Self { sealing: LessSafeKey::new(sealing), fingerprinting: derived.into() })
    }

    /// Stands for a text that is easy to guess, like an address. Without the key, no guess can be
    /// checked against it.
    pub fn fingerprint(&self, text: &str) -> String {
        hex::encode(hmac::sign(&self.fingerprinting, text.as_bytes()))
    }

    /// What is sealed for one `purpose` opens for no other.
    pub fn seal(&self, purpose: &str, plain: &[u8]) -> Result<Vec<u8>> {
        let nonce_bytes = secret::random_bytes::<NONCE_LEN>();
        let nonce = Nonce::assume_unique_for_key(nonce_bytes);

        let mut sealed = plain.to_vec();
        self.sealing
            .seal_in_place_append_tag(nonce, Aad::from(purpose), &mut sealed)
            .map_err(Error::internal)?;
        Ok([&nonce_bytes, sealed.as_slice()].concat())
    }

    pub fn open(&self, purpose: &str, sealed: &[u8]) -> Option<Vec<u8>> {
        let (nonce, rest) = sealed.split_first_chunk::<NONCE_LEN>()?;
        let nonce = Nonce::assume_unique_for_key(*nonce);

        let mut buffer = rest.to_vec();
        let plain = self.sealing.open_in_place(nonce, Aad::from(purpose), &mut buffer).ok()?;
        Some(plain.to_vec())
    }

    /// Opens what we stored ourselves, where failing is a fault.
    pub fn open_stored(&self, purpose: &str, sealed: &[u8]) -> Result<Vec<u8>> {
        self.open(purpose, sealed)
            .ok_or_else(|| Error::internal(format_args!("a stored {purpose} does not decrypt")))
    }
}

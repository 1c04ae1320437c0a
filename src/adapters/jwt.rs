//! Signing keys and JSON Web Tokens.

use aws_lc_rs::{
    encoding::AsDer,
    rsa,
    signature::{self, EcdsaKeyPair, Ed25519KeyPair, KeyPair},
};
use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD};
use jsonwebtoken::{DecodingKey, Validation, jwk::Jwk};
use serde::{Serialize, de::DeserializeOwned};
use serde_json::{Value, json};

use crate::domain::{Error, KeyId, Result};

const ES256: &signature::EcdsaSigningAlgorithm = &signature::ECDSA_P256_SHA256_FIXED_SIGNING;

#[derive(Clone, Copy, Debug)]
pub enum Algorithm {
    Rs256,
    Es256,
    Ed25519,
}

/// A parsed private key. Kept, because parsing one costs more than signing with it.
pub enum Signer {
    Rs256(rsa::KeyPair),
    Es256(EcdsaKeyPair),
    Ed25519(Ed25519KeyPair),
}

impl Algorithm {
    /// A new private key as PKCS #8. For RSA this takes a noticeable time.
    pub fn generate(self) -> Result<Vec<u8>> {
        let random = aws_lc_rs::rand::SystemRandom::new();
        let pkcs8 = match self {
            Self::Rs256 => {
                let pair =
                    rsa::KeyPair::generate(rsa::KeySize::Rsa2048).map_err(Error::internal)?;
                pair.as_der().map(|key| key.as_ref().to_vec())
            }
            Self::Es256 => {
                EcdsaKeyPair::generate_pkcs8(ES256, &random).map(|key| key.as_ref().to_vec())
            }
            Self::Ed25519 => {
                Ed25519KeyPair::generate_pkcs8(&random).map(|key| key.as_ref().to_vec())
            }
        };
        pkcs8.map_err(Error::internal)
    }

    pub fn signer(self, pkcs8: &[u8]) -> Result<Signer> {
        let signer = match self {
            Self::Rs256 => rsa::KeyPair::from_pkcs8(pkcs8).map(Signer::Rs256),
            Self::Es256 => EcdsaKeyPair::from_pkcs8(ES256, pkcs8).map(Signer::Es256),
            Self::Ed25519 => Ed25519KeyPair::from_pkcs8(pkcs8).map(Signer::Ed25519),
        };
        signer.map_err(Error::internal)
    }
}

impl Signer {
    pub fn public_jwk(&self, id: KeyId) -> Value {
        let mut jwk = match self {
            Self::Rs256(pair) => {
                let key = pair.public_key();
                let modulus = encode(key.modulus().big_endian_without_leading_zero());
                let exponent = encode(key.exponent().big_endian_without_leading_zero());
                json!({"kty": "RSA", "n": modulus, "e": exponent})
            }
            Self::Es256(pair) => {
                // An uncompressed point: a tag byte, then the two coordinates.
                let (x, y) = pair.public_key().as_ref()[1..].split_at(32);
                json!({"kty": "EC", "crv": "P-256", "x": encode(x), "y": encode(y)})
            }
            Self::Ed25519(pair) => {
                json!({"kty": "OKP", "crv": "Ed25519", "x": encode(pair.public_key())})
            }
        };
        json_patch::merge(&mut jwk, &json!({"kid": id, "use": "sig", "alg": self.name()}));
        jwk
    }

    /// The signature in base64url.
    pub fn sign(&self, message: &[u8]) -> Result<String> {
        let random = aws_lc_rs::rand::SystemRandom::new();
        match self {
            Self::Rs256(pair) => {
                let mut signed = vec![0; pair.public_modulus_len()];
                pair.sign(&signature::RSA_PKCS1_SHA256, &random, message, &mut signed)
                    .map_err(Error::internal)?;
                Ok(encode(signed))
            }
            Self::Es256(pair) => pair.sign(&random, message).map(encode).map_err(Error::internal),
            Self::Ed25519(pair) => Ok(encode(pair.sign(message))),
        }
    }

    pub fn token(&self, id: KeyId, media_type: &str, claims: &impl Serialize) -> Result<String> {
        let header = json!({"alg": self.name(), "typ": media_type, "kid": id});
        let message =
            format!("{}.{}", encode(header.to_string()), encode(serde_json::to_vec(claims)?));
        Ok(format!("{message}.{}", self.sign(message.as_bytes())?))
    }

    fn name(&self) -> &'static str {
        match self {
            Self::Rs256(_) => "RS256",
            Self::Es256(_) => "ES256",
            Self::Ed25519(_) => "EdDSA",
        }
    }
}

/// The claims of a token that one of `keys` signed. The caller judges them, its expiry too.
pub fn verified<'k, T: DeserializeOwned>(
    token: &str,
    keys: impl IntoIterator<Item = &'k Value>,
) -> Option<T> {
    let header = jsonwebtoken::decode_header(token).ok()?;
    let mut signature_only = Validation::new(header.alg);
    signature_only.required_spec_claims.clear();
    signature_only.validate_exp = false;
    signature_only.validate_aud = false;

    let is_named =
        |key: &&Value| header.kid.is_none() || key["kid"].as_str() == header.kid.as_deref();
    // A shared secret in a public key set would let anyone sign.
    let is_public = |key: &&Value| key["kty"] != "oct";
    let mut candidates = keys.into_iter().filter(is_named).filter(is_public);
    candidates.find_map(|key| decode_with(key, token, &signature_only))
}

fn decode_with<T: DeserializeOwned>(
    jwk: &Value,
    token: &str,
    validation: &Validation,
) -> Option<T> {
    let jwk: Jwk = serde_json::from_value(jwk.clone()).ok()?;
    let key = DecodingKey::from_jwk(&jwk).ok()?;
    let decoded = jsonwebtoken::decode(token, &key, validation).ok()?;
    Some(decoded.claims)
}

/// The claims as the token states them: good only for choosing the keys to verify it with.
pub fn unverified<T: DeserializeOwned>(token: &str) -> Option<T> {
    let payload = token.split('.').nth(1)?;
    let json = BASE64_URL_SAFE_NO_PAD.decode(payload).ok()?;
    serde_json::from_slice(&json).ok()
}

/// The header as the token states it: good only for saying why the token was refused.
pub fn unverified_header(token: &str) -> Option<Value> {
    let json = BASE64_URL_SAFE_NO_PAD.decode(token.split('.').next()?).ok()?;
    serde_json::from_slice(&json).ok()
}

/// Checks an Ed25519 signature; the key and the signature are in base64url.
pub fn is_signed(public_key: &str, message: &[u8], signed: &str) -> bool {
    let Ok(key) = BASE64_URL_SAFE_NO_PAD.decode(public_key) else { return false };
    let Ok(signed) = BASE64_URL_SAFE_NO_PAD.decode(signed) else { return false };
    signature::UnparsedPublicKey::new(&signature::ED25519, key).verify(message, &signed).is_ok()
}

fn encode(bytes: impl AsRef<[u8]>) -> String {
    BASE64_URL_SAFE_NO_PAD.encode(bytes)
}

//! Time-based one-time passwords (RFC 6238): SHA-1, six digits, 30 seconds, one step of drift.

use qrcode::{QrCode, render::svg};
use totp_rs::{Algorithm, Builder, Totp};

use crate::domain::{Error, Result, Timestamp, text};

/// What an authenticator app needs.
#[derive(Debug, serde::Serialize, utoipa::ToSchema)]
pub struct TotpEnrolment {
    /// In base 32, for typing in.
    #[schema(example = "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ")]
    pub secret: String,
    pub otpauth_url: String,
    pub qr_svg: String,
}

pub fn enrolment(secret: &[u8], issuer: &str, account: &str) -> Result<TotpEnrolment> {
    // A colon parts issuer from account in the URL, and a QR code holds only so much.
    let label = |text: &str, most| text::clip(&text.replace(':', " "), most);
    let labelled =
        builder(secret).with_issuer(Some(label(issuer, 40))).with_account_name(label(account, 100));
    let totp = build(labelled)?;

    let otpauth_url = totp.to_url().map_err(Error::internal)?;
    let qr = QrCode::new(&otpauth_url).map_err(Error::internal)?;
    let qr_svg = qr.render::<svg::Color>().min_dimensions(200, 200).build();
    Ok(TotpEnrolment { secret: totp.secret().to_base32(), otpauth_url, qr_svg })
}

/// The time step at which `code` is right, if it is within the drift.
pub fn step_of(secret: &[u8], code: &str, now: Timestamp) -> Result<Option<i64>> {
    let step = build(builder(secret))?.check(code, now.seconds().max(30) as u64);
    Ok(step.map(|step| step as i64))
}

fn builder(secret: &[u8]) -> Builder {
    Builder::new()
        .with_algorithm(Algorithm::SHA1)
        .with_digits(6)
        .with_step_duration(30)
        .with_skew(1)
        .with_secret(secret.to_vec())
}

fn build(builder: Builder) -> Result<Totp> {
    builder.build().map_err(|_| Error::internal("unusable TOTP parameters"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sha1_vectors_of_rfc_6238_pass() {
        let vectors = [
            (59, "94287082"),
            (1_111_111_109, "07081804"),
            (1_111_111_111, "14050471"),
            (1_234_567_890, "89005924"),
            (2_000_000_000, "69279037"),
            (20_000_000_000, "65353130"),
        ];
        for (seconds, eight_digits) in vectors {
            let step =
                step_of(b"12345678901234567890", &eight_digits[2..], Timestamp(seconds * 1000));
            assert_eq!(step.unwrap(), Some(seconds / 30));
        }
    }
}

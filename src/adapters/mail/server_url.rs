//! What `smtp_url` says about the mail server, and the name that we greet it with.

use std::net::Ipv4Addr;

use anyhow::{Context, Result, bail};
use lettre::transport::smtp::extension::ClientId;
use percent_encoding::percent_decode_str;
use secrecy::SecretString;
use url::{Host, Url};

pub struct ServerUrl {
    pub host: String,
    pub port: u16,
    pub encryption: Encryption,
    pub login: Option<Login>,
    pub hello_name: ClientId,
}

pub struct Login {
    pub user: String,
    pub password: SecretString,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Encryption {
    Off,
    /// STARTTLS if it is offered, with any certificate. That keeps a password from those who only
    /// listen. Whoever could show a false certificate could as well hide the offer, so a check
    /// would stop no attacker, only relays with a self-signed certificate.
    IfOfferedUnverified,
    IfOffered,
    Required,
    FromTheStart,
}

impl ServerUrl {
    /// No error repeats the URL, which may hold a password.
    pub fn parse(smtp_url: &str, public_url: &str) -> Result<Self> {
        let url = Url::parse(smtp_url)?;
        let host = url.host_str().context("it names no host")?;
        let login = match url.password() {
            Some(password) => {
                Some(Login { user: decoded(url.username())?, password: decoded(password)?.into() })
            }
            None => None,
        };

        let tls = url.query_pairs().find(|(name, _)| name == "tls").map(|(_, value)| value);
        let (encryption, usual_port) = match (url.scheme(), tls.as_deref()) {
            ("smtps", _) => (Encryption::FromTheStart, 465),
            (_, Some("required")) => (Encryption::Required, 587),
            (_, Some("opportunistic")) => (Encryption::IfOffered, 587),
            (_, None) if login.is_some() => (Encryption::IfOfferedUnverified, 25),
            (_, None | Some("off")) => (Encryption::Off, 25),
            (_, Some(_)) => bail!("tls must be required, opportunistic or off"),
        };

        let hello_name = match url.path().trim_matches('/') {
            "" => hello_name_of(public_url),
            chosen => ClientId::Domain(chosen.to_owned()),
        };
        Ok(Self {
            host: host.trim_matches(['[', ']']).to_owned(),
            port: url.port().unwrap_or(usual_port),
            encryption,
            login,
            hello_name,
        })
    }
}

fn decoded(part: &str) -> Result<String> {
    let text = percent_decode_str(part).decode_utf8();
    Ok(text.ok().context("its user or password is not UTF-8")?.into_owned())
}

/// Strict servers refuse a name without a dot, like `localhost`, but take an address.
fn hello_name_of(public_url: &str) -> ClientId {
    match Url::parse(public_url).ok().as_ref().and_then(Url::host) {
        Some(Host::Domain(name)) if name.contains('.') => ClientId::Domain(name.to_owned()),
        Some(Host::Ipv4(address)) => ClientId::Ipv4(address),
        Some(Host::Ipv6(address)) => ClientId::Ipv6(address),
        _ => ClientId::Ipv4(Ipv4Addr::LOCALHOST),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_form_has_its_encryption_and_port() {
        let forms = [
            ("smtp://mail", Encryption::Off, 25),
            ("smtp://erp:secret@mail", Encryption::IfOfferedUnverified, 25),
            ("smtp://erp:secret@mail:2525?tls=off", Encryption::Off, 2525),
            ("smtp://mail?tls=opportunistic", Encryption::IfOffered, 587),
            ("smtp://mail?tls=required", Encryption::Required, 587),
            ("smtps://mail?tls=off", Encryption::FromTheStart, 465),
        ];
        for (url, encryption, port) in forms {
            let server = ServerUrl::parse(url, "http://localhost").unwrap();
            assert_eq!((server.encryption, server.port), (encryption, port), "{url}");
        }
        assert!(ServerUrl::parse("smtp://mail?tls=yes", "http://localhost").is_err());
    }

    #[test]
    fn the_greeting_names_the_public_host_unless_the_url_has_a_path() {
        let name = |smtp, public| ServerUrl::parse(smtp, public).unwrap().hello_name.to_string();

        assert_eq!(name("smtp://mail", "https://id.example.com:8443"), "id.example.com");
        assert_eq!(name("smtp://mail", "http://192.0.2.1"), "[192.0.2.1]");
        assert_eq!(name("smtp://mail", "http://localhost:8080"), "[127.0.0.1]");
        assert_eq!(name("smtp://mail/out.example.com", "https://id.example"), "out.example.com");
    }
}

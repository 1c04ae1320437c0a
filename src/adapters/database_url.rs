//! Rewrites a database URL so that sqlx does what its author asked for.
//!
//! People copy URLs that were written for `psql`, JDBC or Go. Left to itself, sqlx ignores their
//! demands for TLS, and logs the values of parameters that it does not know.

use anyhow::{Context, Result, bail};
use url::Url;

/// What sqlx reads by itself, apart from TLS.
const POSTGRES_PARAMETERS: &[&str] = &[
    "statement-cache-capacity",
    "host",
    "hostaddr",
    "port",
    "dbname",
    "user",
    "password",
    "application_name",
    "options",
];
const MYSQL_PARAMETERS: &[&str] = &[
    "statement-cache-capacity",
    "charset",
    "collation",
    "socket",
    "timezone",
    "time-zone",
    "tls-sni-servername",
];

/// Weakest first. Of several demands the strongest counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Tls {
    Off,
    OnlyIfDemanded,
    IfOffered,
    Required,
    VerifyChain,
    VerifyName,
}

enum Parameter {
    Demand(Tls),
    /// A file for TLS, under the name that sqlx knows.
    File(&'static str),
    Other,
    Unmet,
}

/// Takes a `postgres://` or `mysql://` URL. No message repeats a value, which may be a secret.
pub fn for_sqlx(given: &str) -> Result<String> {
    let mut url = Url::parse(given).ok().context("the database URL is not usable")?;
    let is_mysql = url.scheme() == "mysql";
    let known = if is_mysql { MYSQL_PARAMETERS } else { POSTGRES_PARAMETERS };

    let mut kept: Vec<(String, String)> = Vec::new();
    let mut demand: Option<Tls> = None;
    for (name, value) in url.query_pairs() {
        if known.contains(&&*name) || name.starts_with("options[") {
            kept.push((name.into(), value.into()));
            continue;
        }

        match interpret(&name, &value) {
            Parameter::Demand(tls) => demand = demand.max(Some(tls)),
            Parameter::File(name) => kept.push((name.into(), value.into())),
            Parameter::Other => tracing::warn!(%name, "ignoring a parameter of the database URL"),
            Parameter::Unmet => bail!(
                "the parameter {name} of the database URL, or its value, is not supported; TLS \
                 takes sslmode (disable, prefer, require, verify-ca or verify-full), sslrootcert, \
                 sslcert and sslkey"
            ),
        }
    }

    // Whoever names a certificate authority expects it to be used, as `psql` and `mysql` do.
    let names_authority = kept.iter().any(|(name, _)| name == "ssl-ca");
    let may_verify = demand == Some(Tls::Required) || (is_mysql && demand.is_none());
    if names_authority && may_verify {
        demand = Some(Tls::VerifyChain);
    }
    if let Some(tls) = demand {
        kept.push(("sslmode".into(), tls.name(is_mysql).into()));
    }

    url.set_query(None);
    if !kept.is_empty() {
        url.query_pairs_mut().extend_pairs(kept);
    }
    Ok(url.into())
}

fn interpret(name: &str, value: &str) -> Parameter {
    use Parameter::{Demand, File, Other, Unmet};

    let plain = |text: &str| text.to_ascii_lowercase().replace(['-', '_'], "");
    match (plain(name).as_str(), plain(value).as_str()) {
        ("sslmode", "disable" | "disabled") => Demand(Tls::Off),
        ("sslmode", "allow") => Demand(Tls::OnlyIfDemanded),
        ("sslmode" | "tls", "prefer" | "preferred") => Demand(Tls::IfOffered),
        ("sslmode", "require" | "required" | "trust") => Demand(Tls::Required),
        ("sslmode", "verifyca") => Demand(Tls::VerifyChain),
        ("sslmode", "verifyfull" | "verifyidentity") => Demand(Tls::VerifyName),

        ("ssl" | "usessl" | "requiressl", "true" | "1") => Demand(Tls::Required),
        ("tls", "skipverify") => Demand(Tls::Required),
        ("verifyservercertificate", "true") => Demand(Tls::VerifyChain),
        ("tls", "true") | ("sslaccept", "strict") => Demand(Tls::VerifyName),
        ("sslrootcert", "system") => Demand(Tls::VerifyName),
        // sqlx has no channel binding. A verified name keeps out the same impostor.
        ("channelbinding", "require") => Demand(Tls::VerifyName),

        ("sslrootcert" | "sslca", _) => File("ssl-ca"),
        ("sslcert", _) => File("ssl-cert"),
        ("sslkey", _) => File("ssl-key"),

        // These ask for nothing that a connection could lack.
        ("sslpassword" | "sslsni" | "sslcompression" | "sslnegotiation", _)
        | ("sslaccept", "acceptinvalidcerts")
        | ("sslminprotocolversion", "tlsv1" | "tlsv1.1" | "tlsv1.2")
        | (_, "false" | "0") => Other,
        ("gssencmode", "require") => Unmet,
        (name, _) if name.contains("ssl") || name.contains("tls") => Unmet,
        _ => Other,
    }
}

impl Tls {
    fn name(self, is_mysql: bool) -> &'static str {
        let (postgres, mysql) = match self {
            Self::Off => ("disable", "disabled"),
            Self::OnlyIfDemanded => ("allow", "preferred"),
            Self::IfOffered => ("prefer", "preferred"),
            Self::Required => ("require", "required"),
            Self::VerifyChain => ("verify-ca", "verify_ca"),
            Self::VerifyName => ("verify-full", "verify_identity"),
        };
        if is_mysql { mysql } else { postgres }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn query(scheme: &str, given: &str) -> String {
        let url = for_sqlx(&format!("{scheme}://ann:p%40ss@db/erp?{given}")).unwrap();
        let rest = url.strip_prefix(&format!("{scheme}://ann:p%40ss@db/erp")).unwrap();
        rest.trim_start_matches('?').to_owned()
    }

    #[test]
    fn a_demand_for_tls_is_kept_in_whatever_words_it_comes() {
        for (scheme, given, expected) in [
            ("postgres", "sslmode=require", "sslmode=require"),
            ("postgres", "sslmode=require&sslrootcert=ca.pem", "ssl-ca=ca.pem&sslmode=verify-ca"),
            ("postgres", "sslmode=disable&sslrootcert=ca.pem", "ssl-ca=ca.pem&sslmode=disable"),
            ("postgres", "sslrootcert=system", "sslmode=verify-full"),
            ("postgres", "sslmode=require&channel_binding=require", "sslmode=verify-full"),
            ("postgres", "ssl=true&user=bo", "user=bo&sslmode=require"),
            ("postgres", "sslpassword=hush&connect_timeout=5", ""),
            ("mysql", "sslMode=REQUIRED", "sslmode=required"),
            ("mysql", "ssl_mode=VERIFY_IDENTITY", "sslmode=verify_identity"),
            ("mysql", "useSSL=true&verifyServerCertificate=true", "sslmode=verify_ca"),
            ("mysql", "useSSL=false&charset=utf8mb4", "charset=utf8mb4"),
            ("mysql", "ssl-ca=ca.pem", "ssl-ca=ca.pem&sslmode=verify_ca"),
        ] {
            assert_eq!(query(scheme, given), expected, "{given}");
        }
    }

    #[test]
    fn a_demand_that_cannot_be_met_is_refused_without_its_value() {
        for name in ["sslcrl", "sslmode", "enabledTLSProtocols", "ssl"] {
            let refusal = for_sqlx(&format!("postgres://db/erp?{name}=hush")).unwrap_err();
            assert!(
                refusal.to_string().contains(&format!("parameter {name} "))
                    && !refusal.to_string().contains("hush")
            );
        }
    }
}

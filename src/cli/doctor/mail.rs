//! Whether the mail server can be reached, encrypts and takes the login. Nothing is sent.

use super::finding::Finding;
use crate::{
    adapters::mail::{Encryption, Mailer, OpenError, Smtp},
    config::Config,
};

const DEMAND_TLS: &str = "Use smtps://, or add ?tls=required to TENANTRY_SMTP_URL.";

pub async fn check(config: &Config) -> Finding {
    let mailer = match Mailer::new(config) {
        Ok(mailer) => mailer,
        Err(error) => return Finding::failure(error, "The service will not start like this."),
    };
    let Some(smtp) = mailer.smtp() else {
        return Finding::warning(
            "no mail is sent; it is written to files in the data directory",
            "Set TENANTRY_SMTP_URL, so that people get their invitations and reset links.",
        );
    };

    // This has a deadline of its own.
    match smtp.probe().await {
        Ok(is_encrypted) => judge(config, smtp, is_encrypted),
        Err(error) => Finding::fault(error.to_string(), advice_for(&error)),
    }
}

fn judge(config: &Config, smtp: &Smtp, is_encrypted: bool) -> Finding {
    let server = &smtp.server;
    let way = if is_encrypted { "with TLS" } else { "without TLS" };
    let done = if server.login.is_some() { "logged in at" } else { "connected to" };
    let found = format!("{done} {}:{} {way}", server.host, server.port);

    if server.login.is_some() && !is_encrypted {
        return Finding::warning(format!("{found}, so the password went in the clear"), DEMAND_TLS);
    }
    if server.encryption == Encryption::IfOfferedUnverified {
        return Finding::warning(
            format!("{found}, but its certificate is not checked"),
            DEMAND_TLS,
        );
    }
    if config.mail_from.email.domain() == "localhost" {
        return Finding::warning(
            format!("{found}, but the sender is {}", config.mail_from.email),
            "Set TENANTRY_MAIL_FROM to an address that this server may send from.",
        );
    }
    Finding::ok(found)
}

fn advice_for(error: &OpenError) -> &'static str {
    match error {
        OpenError::Connect(_) => {
            "Check the host and port in TENANTRY_SMTP_URL, and that no firewall is in the way."
        }
        OpenError::TimedOut => {
            "Check that no firewall is in the way. A server on port 465 needs smtps://."
        }
        OpenError::NoStartTls => "Turn STARTTLS on at the server, or use smtps:// and its port.",
        OpenError::Tls(_) => {
            "Use the host name that is in the server's certificate. For a private authority, name \
             its file in SSL_CERT_FILE. Ports 25 and 587 need smtp://, not smtps://."
        }
        OpenError::Login(_) => {
            "Check the user and password in TENANTRY_SMTP_URL. Percent-encode them: @ is %40."
        }
    }
}

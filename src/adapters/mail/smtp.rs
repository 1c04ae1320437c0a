//! The dialogue with the mail server. It goes step by step, because what a refusal means depends
//! on the step, and lettre's transport does not tell which one failed.

use std::{
    error::Error as _,
    time::{Duration, Instant},
};

use anyhow::Result;
use base64::{Engine, prelude::BASE64_STANDARD};
use lettre::{
    Message,
    transport::smtp::{
        Error,
        authentication::{Credentials, DEFAULT_MECHANISMS},
        client::{AsyncSmtpConnection, CertificateStore, TlsParameters},
        commands::{Data, Mail, Rcpt},
        extension::{Extension, MailBodyParameter, MailParameter},
    },
};
use parking_lot::Mutex;
use secrecy::ExposeSecret;
use tokio::time::timeout;

use super::{
    SendError, refusals,
    server_url::{Encryption, ServerUrl},
};
use crate::{adapters::outbound::tls_error_in, domain::text};

/// To connect, encrypt and log in. With the next two, an attempt takes at most 45 seconds.
const OPENING_TIME: Duration = Duration::from_secs(15);
const SENDING_TIME: Duration = Duration::from_secs(28);
/// For a `NOOP` or a `QUIT`.
const COURTESY_TIME: Duration = Duration::from_secs(1);
const IDLE_TIME: Duration = Duration::from_secs(20);

pub struct Smtp {
    pub server: ServerUrl,
    tls: Option<TlsParameters>,
    idle: Mutex<Vec<IdleConnection>>,
}

struct IdleConnection {
    connection: AsyncSmtpConnection,
    since: Instant,
}

/// Why there is no connection. It holds no password.
#[derive(Debug, thiserror::Error)]
pub enum OpenError {
    #[error("cannot connect to the mail server: {0}")]
    Connect(String),
    #[error("the mail server did not greet us and finish the login within 15 seconds")]
    TimedOut,
    #[error("the mail server does not offer STARTTLS, which tls=required demands")]
    NoStartTls,
    #[error("cannot set up TLS with the mail server: {0}")]
    Tls(String),
    #[error("cannot log in at the mail server: {0}")]
    Login(String),
}

impl Smtp {
    pub fn new(server: ServerUrl) -> Result<Self> {
        let parameters = TlsParameters::builder(server.host.clone());
        let tls = match server.encryption {
            Encryption::Off => None,
            Encryption::IfOfferedUnverified => {
                let parameters = parameters.certificate_store(CertificateStore::None);
                Some(parameters.dangerous_accept_invalid_certs(true).build()?)
            }
            _ => Some(parameters.build()?),
        };
        Ok(Self { server, tls, idle: Mutex::default() })
    }

    pub async fn send(&self, message: &Message) -> Result<(), SendError> {
        let mut connection = match self.reuse().await {
            Some(connection) => connection,
            None => self.open().await.map_err(|error| SendError::Server(error.to_string()))?,
        };

        let Ok(sent) = timeout(SENDING_TIME, self.transfer(&mut connection, message)).await else {
            return Err(SendError::Server("the mail server stopped answering".into()));
        };
        if sent.is_ok() {
            self.idle.lock().push(IdleConnection { connection, since: Instant::now() });
        } else {
            close(connection).await;
        }
        sent
    }

    /// Connects, encrypts and logs in, but sends nothing. Returns whether TLS was used.
    pub async fn probe(&self) -> Result<bool, OpenError> {
        let connection = self.open().await?;
        let is_encrypted = connection.is_encrypted();
        close(connection).await;
        Ok(is_encrypted)
    }

    pub async fn close_idle_connections(&self) {
        let is_old = |idle: &mut IdleConnection| idle.since.elapsed() > IDLE_TIME;
        let old: Vec<IdleConnection> = self.idle.lock().extract_if(.., is_old).collect();
        futures_util::future::join_all(old.into_iter().map(|idle| close(idle.connection))).await;
    }

    /// An open connection, if the server has not hung up meanwhile.
    async fn reuse(&self) -> Option<AsyncSmtpConnection> {
        let mut connection = self.idle.lock().pop()?.connection;
        let is_alive = timeout(COURTESY_TIME, connection.test_connected()).await == Ok(true);
        is_alive.then_some(connection)
    }

    async fn open(&self) -> Result<AsyncSmtpConnection, OpenError> {
        let opening = async {
            let mut connection = self.connect().await?;
            self.start_tls(&mut connection).await?;
            self.log_in(&mut connection).await?;
            Ok(connection)
        };
        timeout(OPENING_TIME, Box::pin(opening)).await.map_err(|_| OpenError::TimedOut)?
    }

    async fn connect(&self) -> Result<AsyncSmtpConnection, OpenError> {
        let ServerUrl { host, port, encryption, hello_name, .. } = &self.server;
        let tls = self.tls.clone().filter(|_| *encryption == Encryption::FromTheStart);
        let address = (host.as_str(), *port);
        let connected = AsyncSmtpConnection::connect_tokio1(address, None, hello_name, tls, None);
        connected.await.map_err(|error| {
            if error.is_tls() || tls_error_in(&error).is_some() {
                return OpenError::Tls(self.words_of(&error));
            }
            OpenError::Connect(self.words_of(&error))
        })
    }

    async fn start_tls(&self, connection: &mut AsyncSmtpConnection) -> Result<(), OpenError> {
        if let Some(tls) = self.tls.clone().filter(|_| connection.can_starttls()) {
            let upgraded = connection.starttls(tls, &self.server.hello_name).await;
            upgraded.map_err(|error| OpenError::Tls(self.words_of(&error)))?;
        }
        if self.server.encryption == Encryption::Required && !connection.is_encrypted() {
            return Err(OpenError::NoStartTls);
        }
        Ok(())
    }

    async fn log_in(&self, connection: &mut AsyncSmtpConnection) -> Result<(), OpenError> {
        let Some(login) = &self.server.login else { return Ok(()) };
        let credentials =
            Credentials::new(login.user.clone(), login.password.expose_secret().to_owned());
        let answer = connection.auth(DEFAULT_MECHANISMS, &credentials).await;
        answer.map_err(|error| OpenError::Login(self.words_of(&error)))?;
        Ok(())
    }

    async fn transfer(
        &self,
        connection: &mut AsyncSmtpConnection,
        message: &Message,
    ) -> Result<(), SendError> {
        let envelope = message.envelope();
        let content = message.formatted();
        let options = options_for(connection, message, &content)?;

        let accepted = connection.command(Mail::new(envelope.from().cloned(), options)).await;
        accepted.map_err(|error| self.failure("the sender", &error))?;

        for recipient in envelope.to() {
            let accepted = connection.command(Rcpt::new(recipient.clone(), Vec::new())).await;
            accepted.map_err(|error| self.bounce_or_failure("the recipient", &error))?;
        }

        let refused = |error: Error| self.bounce_or_failure("the message", &error);
        connection.command(Data).await.map_err(refused)?;
        connection.message(&content).await.map_err(refused)?;
        Ok(())
    }

    fn bounce_or_failure(&self, what: &str, error: &Error) -> SendError {
        let text = error.source().map(ToString::to_string).unwrap_or_default();
        if error.status().is_some_and(|code| refusals::is_bounce(code.into(), &text)) {
            return SendError::Bounced(self.words_of(error));
        }
        self.failure(what, error)
    }

    fn failure(&self, what: &str, error: &Error) -> SendError {
        let words = without_addresses(&self.words_of(error));
        SendError::Server(format!("the mail server did not take {what}: {words}"))
    }

    /// The server's reply, or else the cause. A server may quote what it was sent.
    fn words_of(&self, error: &Error) -> String {
        let cause = error.source().map_or_else(|| error.to_string(), ToString::to_string);
        let mut words = match error.status() {
            Some(code) => format!("{code} {cause}"),
            None => cause,
        };
        if let Some(login) = &self.server.login {
            words = without_password(&words, &login.user, login.password.expose_secret());
        }
        text::clip(&words.replace(['\r', '\n'], " "), 300)
    }
}

/// In the clear, and as the mechanisms `PLAIN` and `LOGIN` send it.
fn without_password(words: &str, user: &str, password: &str) -> String {
    let words =
        text::without_secret(words, &BASE64_STANDARD.encode(format!("\0{user}\0{password}")));
    let words = text::without_secret(&words, &BASE64_STANDARD.encode(password));
    text::without_secret(&words, password)
}

/// These words go to the server's log, which erasure does not reach.
fn without_addresses(words: &str) -> String {
    let shown = words.split(' ').map(|word| if word.contains('@') { "<address>" } else { word });
    Vec::from_iter(shown).join(" ")
}

/// The extensions that a message beyond ASCII needs.
fn options_for(
    connection: &AsyncSmtpConnection,
    message: &Message,
    content: &[u8],
) -> Result<Vec<MailParameter>, SendError> {
    let supports = |extension| connection.server_info().supports_feature(extension);
    let is_ascii = |address: &lettre::Address| address.to_string().is_ascii();
    let envelope = message.envelope();
    let has_plain_recipient = envelope.to().iter().all(is_ascii);
    let mut options = Vec::new();

    if !has_plain_recipient || !envelope.from().is_none_or(is_ascii) {
        if !supports(Extension::SmtpUtfEight) {
            let why = "The mail server takes only ASCII letters before the @".to_owned();
            let blame = if has_plain_recipient { SendError::Server } else { SendError::Bounced };
            return Err(blame(why));
        }
        options.push(MailParameter::SmtpUtfEight);
    }
    if !content.is_ascii() && supports(Extension::EightBitMime) {
        options.push(MailParameter::Body(MailBodyParameter::EightBitMime));
    }
    Ok(options)
}

async fn close(mut connection: AsyncSmtpConnection) {
    // The connection is dropped whether or not the server says goodbye.
    let _ = timeout(COURTESY_TIME, connection.abort()).await;
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reply_that_quotes_the_login_or_the_recipient_gives_neither_away() {
        let reply =
            "535 bad: AUTH PLAIN AGVycABodW50ZXIyc2VjcmV0 aHVudGVyMnNlY3JldA== hunter2secret";
        let shown = without_password(reply, "erp", "hunter2secret");
        assert!(shown.starts_with("535 bad: AUTH PLAIN "), "{shown}");
        assert!(!["AGVy", "aHVu", "hunter"].iter().any(|part| shown.contains(part)), "{shown}");

        assert_eq!(without_addresses("450 <jo@acme.example>: later"), "450 <address> later");
    }
}

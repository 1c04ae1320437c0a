//! Renders mail from the templates and hands it to SMTP, or to a file.

mod button;
mod refusals;
mod server_url;
mod smtp;

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, anyhow};
use lettre::{
    Address, Message,
    message::{Mailbox, MultiPart},
};
use minijinja::{Environment, value::Serde};
use secrecy::ExposeSecret;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use self::{button::Button, server_url::ServerUrl};
pub use self::{
    server_url::Encryption,
    smtp::{OpenError, Smtp},
};
use crate::{config::Config, domain::text};

#[derive(rust_embed::Embed)]
#[folder = "templates"]
struct Templates;

/// A mail before it is rendered.
#[derive(Serialize, Deserialize)]
pub struct QueuedMail {
    /// A folder under `templates/`.
    pub template: String,
    pub to: String,
    pub name: String,
    pub values: BTreeMap<String, String>,
}

#[derive(Debug)]
pub enum SendError {
    /// Trying again is no use. The tenant's admin may read why.
    Bounced(String),
    /// The operator's template cannot be rendered.
    Template(String),
    /// The server is away or busy, or the operator's settings do not suit it.
    Server(String),
}

pub struct Mailer {
    templates: Environment<'static>,
    from: Mailbox,
    transport: Transport,
}

enum Transport {
    Smtp(Box<Smtp>),
    Files(PathBuf),
}

impl Mailer {
    pub fn new(config: &Config) -> Result<Self> {
        let mut templates = Environment::new();
        for name in Templates::iter() {
            let source = template_source(config, &name)?;
            templates
                .add_template_owned(name.to_string(), source)
                .with_context(|| format!("bad mail template {name}"))?;
        }

        let transport = match &config.smtp_url {
            Some(url) => Transport::Smtp(Box::new(smtp_of(config, url.expose_secret())?)),
            None => Transport::Files(config.data_dir.join("mail")),
        };
        Ok(Self { templates, from: config.mail_from.clone(), transport })
    }

    /// `id` is the same for every attempt, so a receiver can drop a repeat.
    pub async fn send(&self, id: Uuid, queued: &QueuedMail) -> Result<(), SendError> {
        let Some(address) = address_of(&queued.to) else {
            return Err(SendError::Bounced(
                "Mail cannot be sent to an address of this form".into(),
            ));
        };
        let message = self.compose(id, queued, address);
        let message = message.map_err(|error| SendError::Template(error.to_string()))?;

        match &self.transport {
            Transport::Smtp(smtp) => smtp.send(&message).await,
            Transport::Files(folder) => {
                let path = write_file(folder, id, &message).await.map_err(|error| {
                    SendError::Server(format!("cannot write to {}: {error}", folder.display()))
                })?;
                let template = &queued.template;
                tracing::info!(path = %path.display(), template, "wrote mail to a file");
                Ok(())
            }
        }
    }

    /// `None` if mail goes to files.
    pub fn smtp(&self) -> Option<&Smtp> {
        match &self.transport {
            Transport::Smtp(smtp) => Some(smtp),
            Transport::Files(_) => None,
        }
    }

    pub async fn close_idle_connections(&self) {
        if let Some(smtp) = self.smtp() {
            smtp.close_idle_connections().await;
        }
    }

    fn compose(&self, id: Uuid, queued: &QueuedMail, address: Address) -> Result<Message> {
        let mut values = queued.values.clone();
        let button = Button::in_brand_color(queued.values.get("color").map(String::as_str));
        values.insert("color".into(), button.background.into());
        values.insert("text_color".into(), button.text.into());
        values.insert("border_color".into(), button.border.into());

        let render = |part: &str| self.render(&format!("{}/{part}", queued.template), &values);
        let subject = text::clip(render("subject.txt")?.trim(), 500);
        let body = MultiPart::alternative_plain_html(render("body.txt")?, render("body.html")?);

        let message = Message::builder()
            .message_id(Some(format!("<{id}@{}>", self.from.email.domain())))
            .from(self.from.clone())
            .to(Mailbox::new(Some(text::clip(&queued.name, 255)), address))
            .subject(subject)
            .multipart(body)?;
        Ok(message)
    }

    fn render(&self, name: &str, values: &BTreeMap<String, String>) -> Result<String> {
        let rendered = self.templates.get_template(name)?.render(Serde(values));
        // The full error lists the values, and so the link.
        rendered.map_err(|error| anyhow!("cannot render {name}: {}", error.kind()))
    }
}

/// The operator's file of that name if there is one, or else the built-in template.
fn template_source(config: &Config, name: &str) -> Result<String> {
    if let Some(path) = config.templates_dir.as_ref().map(|folder| folder.join(name))
        && path.exists()
    {
        let source = std::fs::read_to_string(&path);
        return source.with_context(|| format!("cannot read {}", path.display()));
    }

    let built_in = Templates::get(name).context("a template is missing")?;
    Ok(String::from_utf8(built_in.data.into_owned())?)
}

fn smtp_of(config: &Config, url: &str) -> Result<Smtp> {
    const FORMS: &str = "smtp://host:25, smtp://host:587?tls=required or smtps://host";
    let smtp = ServerUrl::parse(url, &config.public_url()).and_then(Smtp::new);
    smtp.map_err(|error| anyhow!("bad setting TENANTRY_SMTP_URL: {error}; use {FORMS}"))
}

fn address_of(email: &str) -> Option<Address> {
    let (local, domain) = email.rsplit_once('@')?;
    // In ASCII, the domain also passes servers without SMTPUTF8.
    Address::new(local, text::domain(domain)?).ok()
}

/// Writes under a hidden name first, so that nobody reads half a mail. Returns the file's path.
async fn write_file(folder: &Path, id: Uuid, message: &Message) -> Result<PathBuf> {
    let partial = folder.join(format!(".{id}"));
    let path = folder.join(format!("{id}.eml"));

    tokio::fs::create_dir_all(folder).await?;
    tokio::fs::write(&partial, message.formatted()).await?;
    tokio::fs::rename(&partial, &path).await?;
    Ok(path)
}

//! Renders mail from the templates and hands it to SMTP, or to a file.

mod button;

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
    time::Duration,
};

use anyhow::{Context, Result, anyhow};
use lettre::{
    Address, AsyncSmtpTransport, AsyncTransport, Message, Tokio1Executor,
    message::{Mailbox, MultiPart},
};
use minijinja::{Environment, value::Serde};
use secrecy::ExposeSecret;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use self::button::Button;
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

pub struct Mailer {
    templates: Environment<'static>,
    from: Mailbox,
    transport: Transport,
}

enum Transport {
    Smtp(AsyncSmtpTransport<Tokio1Executor>),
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
            Some(url) => Transport::Smtp(smtp_transport(url.expose_secret())?),
            None => Transport::Files(config.data_dir.join("mail")),
        };
        Ok(Self { templates, from: config.mail_from.clone(), transport })
    }

    /// `id` is the same for every attempt, so a receiver can drop a repeat.
    pub async fn send(&self, id: Uuid, queued: &QueuedMail) -> Result<()> {
        let message = self.compose(id, queued)?;
        match &self.transport {
            Transport::Smtp(smtp) => {
                tokio::time::timeout(Duration::from_secs(45), smtp.send(message)).await??;
            }
            Transport::Files(folder) => {
                let path = write_file(folder, id, &message).await?;
                let template = &queued.template;
                tracing::info!(path = %path.display(), template, "wrote mail to a file");
            }
        }
        Ok(())
    }

    fn compose(&self, id: Uuid, queued: &QueuedMail) -> Result<Message> {
        let mut values = queued.values.clone();
        let button = Button::in_brand_color(queued.values.get("color").map(String::as_str));
        values.insert("color".into(), button.background.into());
        values.insert("text_color".into(), button.text.into());
        values.insert("border_color".into(), button.border.into());

        let (local, domain) = queued.to.rsplit_once('@').context("not an address")?;
        // In ASCII, the domain also passes servers without SMTPUTF8.
        let address = Address::new(local, text::domain(domain).context("not a domain")?)?;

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

fn smtp_transport(url: &str) -> Result<AsyncSmtpTransport<Tokio1Executor>> {
    const FORMS: &str = "smtp://host:25, smtp://host:587?tls=required or smtps://host";
    let builder = AsyncSmtpTransport::<Tokio1Executor>::from_url(url)
        .map_err(|_| anyhow!("bad setting TENANTRY_SMTP_URL: use {FORMS}"))?;
    Ok(builder.timeout(Some(Duration::from_secs(15))).build())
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

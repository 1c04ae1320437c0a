//! Renders mail from the templates and hands it to SMTP, or to a file.

mod button;

use std::{collections::BTreeMap, path::PathBuf, time::Duration};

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
    outlet: Outlet,
}

enum Outlet {
    Smtp(AsyncSmtpTransport<Tokio1Executor>),
    Files(PathBuf),
}

impl Mailer {
    pub fn new(config: &Config) -> Result<Self> {
        let mut templates = Environment::new();
        for name in Templates::iter() {
            let replacement = config
                .templates_dir
                .as_ref()
                .map(|folder| folder.join(&*name))
                .filter(|path| path.exists());
            let source = match replacement {
                Some(path) => std::fs::read_to_string(&path)
                    .with_context(|| format!("cannot read {}", path.display()))?,
                None => String::from_utf8(
                    Templates::get(&name).context("a template is missing")?.data.into_owned(),
                )?,
            };
            templates
                .add_template_owned(name.to_string(), source)
                .with_context(|| format!("bad mail template {name}"))?;
        }
        let outlet = match &config.smtp_url {
            Some(url) => {
                let smtp = AsyncSmtpTransport::<Tokio1Executor>::from_url(url.expose_secret());
                let forms = "smtp://host:25, smtp://host:587?tls=required or smtps://host";
                let smtp =
                    smtp.map_err(|_| anyhow!("bad setting TENANTRY_SMTP_URL: use {forms}"))?;
                Outlet::Smtp(smtp.timeout(Some(Duration::from_secs(15))).build())
            }
            None => Outlet::Files(config.data_dir.join("mail")),
        };
        Ok(Self { templates, from: config.mail_from.clone(), outlet })
    }

    /// `id` is the same for every attempt, so a receiver can drop a repeat.
    pub async fn send(&self, id: Uuid, queued: &QueuedMail) -> Result<()> {
        let message = self.compose(id, queued)?;
        match &self.outlet {
            Outlet::Smtp(smtp) => {
                drop(tokio::time::timeout(Duration::from_secs(45), smtp.send(message)).await??)
            }
            Outlet::Files(folder) => {
                let (partial, path) =
                    (folder.join(format!(".{id}")), folder.join(format!("{id}.eml")));
                tokio::fs::create_dir_all(folder).await?;
                tokio::fs::write(&partial, message.formatted()).await?;
                tokio::fs::rename(&partial, &path).await?;
                tracing::info!(path = %path.display(), template = queued.template, "wrote mail to a file");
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

        let render = |part: &str| {
            let template = self.templates.get_template(&format!("{}/{part}", queued.template))?;
            // The full error lists the values, and so the link.
            template
                .render(Serde(&values))
                .map_err(|error| anyhow!("cannot render {}: {}", template.name(), error.kind()))
        };
        let (local, domain) = queued.to.rsplit_once('@').context("not an address")?;
        // In ASCII, the domain also passes servers without SMTPUTF8.
        let address = Address::new(local, text::domain(domain).context("not a domain")?)?;
        Ok(Message::builder()
            .message_id(Some(format!("<{id}@{}>", self.from.email.domain())))
            .from(self.from.clone())
            .to(Mailbox::new(Some(text::clip(&queued.name, 255)), address))
            .subject(text::clip(render("subject.txt")?.trim(), 500))
            .multipart(MultiPart::alternative_plain_html(
                render("body.txt")?,
                render("body.html")?,
            ))?)
    }
}

//! A Laravel application's tenants, users, roles and tokens. Each tenant is a change of its own.
//! A dry run makes the same changes and drops them.

mod bans;
mod convert;
mod people;
mod report;
mod roles;
mod sorting;
mod source;

use anyhow::Context;
use chrono::FixedOffset;

use self::{
    people::{Taken, UserImporter},
    report::Memory,
    roles::Catalogue,
    sorting::Target,
    source::Source,
};
use super::{BATCH, MOST_AT_ONCE, Progress};
use crate::{
    access::Allowed,
    domain::{Result, TenantId, needs, text},
    kernel::{
        Change, Node,
        events::{ImportFinished, ImportSource, Payload},
    },
    services::{
        policy::additions::{self, Added},
        tenants::create::found,
    },
    store::tenants,
};

pub use report::Report;

#[derive(clap::Args)]
pub struct Options {
    /// The application's database: a postgres://, mysql:// or sqlite:// URL. It is only read
    #[arg(long, value_name = "DATABASE_URL", env = "LARAVEL_DATABASE_URL", hide_env_values = true)]
    pub from: String,
    /// The tenant for users who belong to none; founded if it does not exist
    #[arg(long, value_name = "SLUG", value_parser = slug)]
    pub tenant: Option<String>,
    /// Report what would happen and change nothing
    #[arg(long)]
    pub dry_run: bool,
    /// The table of tenants or teams
    #[arg(long, value_name = "TABLE", default_value = "tenants")]
    pub tenants_table: String,
    /// The column of `users` that names the tenant [default: tenant_id, else the team column]
    #[arg(long, value_name = "COLUMN")]
    pub tenant_column: Option<String>,
    /// Spatie's `team_foreign_key` [default: found in model_has_roles]
    #[arg(long, value_name = "COLUMN")]
    pub team_column: Option<String>,
    /// The users' model class or morph alias [default: the one named User]
    #[arg(long, value_name = "CLASS")]
    pub user_model: Option<String>,
    /// Take only the roles and permissions of this guard
    #[arg(long)]
    pub guard: Option<String>,
    /// Sanctum's `expiration`: tokens end this long after they were made
    #[arg(long, value_name = "MINUTES")]
    pub token_expiration: Option<u32>,
    /// The offset of the application's `timezone`
    #[arg(long, value_name = "OFFSET", default_value = "+00:00", allow_hyphen_values = true)]
    pub utc_offset: FixedOffset,
    /// Make holders of the role super-admin super-admins of the platform
    #[arg(long)]
    pub super_admin: bool,
    /// Keep users whose email is not verified from signing in, in the tenants that this founds
    #[arg(long)]
    pub require_verified_email: bool,
    /// Values of `users.status` whose users may sign in, beside plain words like "active"
    #[arg(long, value_name = "VALUES", value_delimiter = ',', allow_negative_numbers = true)]
    pub active_status: Vec<String>,
    /// A column of `users` that seems to say who is shut out, but is about something else
    #[arg(long, value_name = "COLUMN", value_delimiter = ',')]
    pub ignore_column: Vec<String>,
}

fn slug(given: &str) -> Result<String, String> {
    text::slug(given).map(|()| given.into()).map_err(|fault| fault.to_string())
}

struct Job<'a> {
    node: &'a Node,
    operator: &'a Allowed<needs::ManageTenants>,
    options: &'a Options,
    source: &'a Source,
    catalogue: &'a Catalogue<'a>,
    progress: &'a Progress,
}

pub async fn import(
    node: &Node,
    operator: &Allowed<needs::ManageTenants>,
    options: &Options,
    progress: &Progress,
) -> anyhow::Result<Report> {
    let source = &Source::read(options, node.now()).await?;
    let mut report = Report { notes: source.notes.clone(), ..Report::default() };
    let catalogue = &Catalogue::of(source, options, &mut report)?;
    let job = Job { node, operator, options, source, catalogue, progress };
    for (place, target) in
        sorting::sort(source, catalogue, options, &mut report)?.iter().enumerate()
    {
        let brought = job.bring(target, place == 0, &mut report).await;
        brought.with_context(|| {
            format!("stopped at the tenant {}; run the import again to go on", target.slug)
        })?;
    }
    Ok(report)
}

impl Job<'_> {
    async fn bring(&self, target: &Target<'_>, is_first: bool, report: &mut Report) -> Result<()> {
        let Some(change) = self.begin(target, report).await? else { return Ok(()) };
        let policy = change.policy().await?;
        let mut shared_memory = Memory::of(&change, TenantId::SHARED).await?;
        let mut memory = Memory::of(&change, change.tenant.id).await?;
        let shared = self.catalogue.shared(&policy, &mut shared_memory);
        let own = self.catalogue.of_tenant(target.team, &change.tenant, &policy, &mut memory);
        let Added { mut change, shared, own } =
            additions::add(change, self.operator, shared, own).await?;
        let policy = change.policy().await?;
        shared_memory.store(&change).await?;
        memory.store(&change).await?;
        // A dry run adds what is shared anew for every tenant.
        if is_first || !self.options.dry_run {
            report.permissions += shared.permissions;
            report.roles += shared.roles;
        }
        report.roles += own.roles;

        let (users_before, count) = (report.users, target.members.len());
        let taken = Taken::among(&change, &target.members).await?;
        let mut importer =
            UserImporter { job: self, team: target.team, policy, memory, taken, report };
        for (done, batch) in target.members.chunks(BATCH).enumerate() {
            importer.bring(&mut change, batch).await?;
            (self.progress)(&target.slug, done * BATCH + batch.len(), count);
            change = if count > MOST_AT_ONCE && !self.options.dry_run {
                change.give_way().await?
            } else {
                change
            };
        }
        if report.users > users_before {
            let created = (report.users - users_before) as u64;
            change.record(
                ImportFinished { source: ImportSource::Laravel, created, updated: 0 }
                    .about(&*change.tenant),
            );
        }
        if self.options.dry_run { Ok(()) } else { change.commit().await }
    }

    /// None if the tenant must be left out.
    async fn begin(&self, target: &Target<'_>, report: &mut Report) -> Result<Option<Change<'_>>> {
        let (node, slug, db) = (self.node, &target.slug, &self.node.db.reader);
        let is_unverified = |member: &&sorting::Member<'_>| {
            let user = member.user;
            user.email_verified_at.is_none() && user.deleted_at.is_none() && user.ban.is_none()
        };
        let unverified = target.members.iter().filter(is_unverified).count()
            * usize::from(self.source.verifies_email);
        let key = target.team.filter(|_| self.source.tenants.is_some());
        if let Some(tenant) = tenants::by_slug(db, slug).await? {
            let is_another =
                key.zip(tenant.external_id.as_deref()).is_some_and(|(ours, its)| ours != its);
            if is_another || tenant.deleted_at.is_some() {
                report.skip(
                    format_args!("tenant {slug} with its users"),
                    "Its slug is another tenant's, or a deleted one's",
                );
                return Ok(None);
            }
            let (change, _) = Change::with_platform(node, self.operator, tenant.id).await?;
            if key.is_some() && tenant.external_id.is_none() {
                report
                    .notes
                    .push(format!("{slug}: a tenant with this slug exists, and is imported into"));
            }
            if unverified > 0 && change.tenant.settings().require_verified_email {
                report.notes.push(format!(
                    "{slug}: {unverified} users must verify their email before they can sign in"
                ));
            }
            return Ok(Some(change));
        }
        let mut row = tenants::Model {
            external_id: key.map(|key| text::clip(key, 255)),
            ..tenants::Model::new(slug, &target.name, node.now())?
        };
        if let Some(id) = key.and_then(|key| key.parse().ok()).filter(|&id| id != TenantId::SHARED)
        {
            row.id = if tenants::by_id(db, id).await?.is_none() { id } else { row.id };
        }
        if unverified > 0 && !self.options.require_verified_email {
            row.settings["require_verified_email"] = false.into();
            let cause = format!("{unverified} users have not verified theirs");
            report.notes.push(format!("{slug}: require_verified_email is off, since {cause}"));
        }
        report.tenants += 1;
        found(node, self.operator, &mut row, &[]).await.map(Some)
    }
}

//! Imports a Laravel application's tenants, users, roles and tokens. Each tenant is a change of
//! its own. A dry run makes the same changes and drops them.

mod bans;
mod convert;
mod history;
mod people;
mod report;
mod roles;
mod sorting;
mod source;

use anyhow::Context;
use chrono::FixedOffset;

use self::{
    history::History,
    people::{Taken, UserImporter},
    roles::Catalogue,
    sorting::Target,
    source::Source,
};
use super::Progress;
use crate::{
    access::{Allowed, Policy},
    domain::{Result, TenantId, needs, text},
    kernel::{
        Change, Node,
        events::{ImportFinished, ImportSource, Payload},
        jobs::STEP,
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
    text::slug(given).map_err(|fault| fault.to_string())?;
    Ok(given.into())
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
    let targets = sorting::sort(source, catalogue, options, &mut report)?;

    let job = Job { node, operator, options, source, catalogue, progress };
    for (place, target) in targets.iter().enumerate() {
        let is_first = place == 0;
        job.import_tenant(target, is_first, &mut report).await.with_context(|| {
            format!("stopped at the tenant {}; run the import again to go on", target.slug)
        })?;
    }
    Ok(report)
}

impl Job<'_> {
    async fn import_tenant(
        &self,
        target: &Target<'_>,
        is_first: bool,
        report: &mut Report,
    ) -> Result<()> {
        let Some(change) = self.begin(target, report).await? else { return Ok(()) };
        let policy = change.policy().await?;
        let mut shared_history = History::of(&change, TenantId::SHARED).await?;
        let mut history = History::of(&change, change.tenant.id).await?;

        let shared = self.catalogue.shared(&policy, &mut shared_history);
        let own = self.catalogue.of_tenant(target.team, &change.tenant, &policy, &mut history);
        let Added { change, shared, own } =
            additions::add(change, self.operator, shared, own).await?;
        let policy = change.policy().await?;
        shared_history.store(&change).await?;
        history.store(&change).await?;

        // A dry run adds the shared roles and permissions anew for every tenant. Count them once.
        if is_first || !self.options.dry_run {
            report.permissions += shared.permissions;
            report.roles += shared.roles;
        }
        report.roles += own.roles;

        let change = self.import_users(change, target, policy, history, report).await?;
        if self.options.dry_run {
            return Ok(());
        }
        change.commit().await
    }

    async fn import_users<'n>(
        &self,
        mut change: Change<'n>,
        target: &Target<'_>,
        policy: Policy,
        history: History,
        report: &mut Report,
    ) -> Result<Change<'n>> {
        let users_before = report.users;
        let total = target.members.len();
        let taken = Taken::among(&change, &target.members).await?;

        let mut importer =
            UserImporter { job: self, team: target.team, policy, history, taken, report };
        for (index, members) in target.members.chunks(STEP).enumerate() {
            importer.import_batch(&mut change, members).await?;
            (self.progress)(&target.slug, index * STEP + members.len(), total);
            if total > STEP && !self.options.dry_run {
                change = change.next_step().await?;
            }
        }

        let created = (report.users - users_before) as u64;
        if created > 0 {
            let event = ImportFinished { source: ImportSource::Laravel, created, updated: 0 };
            change.record(event.about(&*change.tenant));
        }
        Ok(change)
    }

    /// Opens a change in the target's tenant, which is founded if it does not exist. None if the
    /// tenant must be left out.
    async fn begin(&self, target: &Target<'_>, report: &mut Report) -> Result<Option<Change<'_>>> {
        let slug = &target.slug;
        let Some(tenant) = tenants::by_slug(&self.node.db.reader, slug).await? else {
            return self.found_tenant(target, report).await.map(Some);
        };

        let external_id = self.external_id(target);
        let is_another =
            external_id.zip(tenant.external_id.as_deref()).is_some_and(|(ours, its)| ours != its);
        if is_another || tenant.deleted_at.is_some() {
            report.skip(
                format_args!("tenant {slug} with its users"),
                "Its slug is another tenant's, or a deleted one's",
            );
            return Ok(None);
        }

        let (change, _) = Change::with_platform(self.node, self.operator, tenant.id).await?;
        if external_id.is_some() && tenant.external_id.is_none() {
            let note = format!("{slug}: a tenant with this slug exists, and is imported into");
            report.notes.push(note);
        }
        let unverified = self.count_unverified(target);
        if unverified > 0 && change.tenant.settings().require_verified_email {
            report.notes.push(format!(
                "{slug}: {unverified} users must verify their email before they can sign in"
            ));
        }
        Ok(Some(change))
    }

    async fn found_tenant(&self, target: &Target<'_>, report: &mut Report) -> Result<Change<'_>> {
        let slug = &target.slug;
        let external_id = self.external_id(target);
        let mut row = tenants::Model {
            external_id: external_id.map(|id| text::clip(id, 255)),
            ..tenants::Model::new(slug, &target.name, self.node.now())?
        };

        // A tenant whose key is a UUID keeps it as its id, if that is free.
        if let Some(id) = external_id.and_then(|id| id.parse::<TenantId>().ok())
            && id != TenantId::SHARED
            && tenants::by_id(&self.node.db.reader, id).await?.is_none()
        {
            row.id = id;
        }

        let unverified = self.count_unverified(target);
        if unverified > 0 && !self.options.require_verified_email {
            row.settings["require_verified_email"] = false.into();
            let cause = format!("{unverified} users have not verified theirs");
            report.notes.push(format!("{slug}: require_verified_email is off, since {cause}"));
        }

        report.tenants += 1;
        found(self.node, self.operator, &mut row, &[]).await
    }

    /// The target's key in the application's table of tenants, if there is such a table.
    fn external_id<'s>(&self, target: &Target<'s>) -> Option<&'s str> {
        target.team.filter(|_| self.source.tenants.is_some())
    }

    /// How many users could sign in but for an email that they have not verified.
    fn count_unverified(&self, target: &Target<'_>) -> usize {
        if !self.source.verifies_email {
            return 0;
        }

        let users = target.members.iter().map(|member| member.user);
        let active = users.filter(|user| user.deleted_at.is_none() && user.ban.is_none());
        active.filter(|user| user.email_verified_at.is_none()).count()
    }
}

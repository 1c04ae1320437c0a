//! Imports one tenant's users, with their grants and tokens.

use std::collections::{HashMap, HashSet};

use super::{
    Job,
    convert::{self, ConvertedUser},
    history::{History, Item},
    report::Report,
    sorting::Member,
    source::{Assignment, SourceUser},
};
use crate::{
    access::{Account, Policy},
    domain::{Email, Result, UserId, event::Party, text},
    kernel::{
        Change,
        events::{Payload, TokenCreated, UserSuspended},
        writer::{self, AccountEdit},
    },
    services::imports::{Batch, users_by_key},
    store::{
        credentials,
        grants::Model as Grant,
        users::{self, UniqueKey},
    },
};

pub struct UserImporter<'a> {
    pub job: &'a Job<'a>,
    pub team: Option<&'a str>,
    pub policy: Policy,
    pub history: History,
    pub taken: Taken,
    pub report: &'a mut Report,
}

/// Which of the imported users' unique values already belong to a user of the tenant.
pub struct Taken {
    emails: HashSet<String>,
    usernames: HashSet<String>,
    external_ids: HashMap<String, Account>,
    ids: HashSet<UserId>,
}

struct PendingToken<'s> {
    row: credentials::Model,
    owner: Party,
    source_id: &'s str,
}

impl UserImporter<'_> {
    pub async fn import_batch(
        &mut self,
        change: &mut Change<'_>,
        members: &[Member<'_>],
    ) -> Result<()> {
        let mut batch = Batch::default();
        let mut tokens = Vec::new();
        for member in members {
            let Some(mut edit) = self.account(change, member.user, &mut batch) else { continue };
            for assignment in &member.assignments {
                self.import_assignment(change, member.user, &mut edit, assignment);
            }
            tokens.extend(self.new_tokens(change, member, &edit.account().user));
            batch.add_grants(edit);
        }

        self.store_tokens(change, tokens).await?;
        self.history.store(change).await?;
        batch.store(change, self.job.operator).await
    }

    /// The user's account, known or new. None if they get nothing.
    fn account(
        &mut self,
        change: &mut Change<'_>,
        source: &SourceUser,
        batch: &mut Batch,
    ) -> Option<AccountEdit> {
        let item = Item::User { id: &source.id };
        if self.history.has(item) {
            self.report.known += 1;
            return self.known_account(source);
        }

        let who = format!("user {}", source.email);
        let ConvertedUser { user, left_out } = match self.new_user(change, source) {
            Ok(converted) => converted,
            Err(cause) => {
                self.report.skip(&who, cause);
                return None;
            }
        };
        for part in left_out {
            self.report.skip(format_args!("part of {who}"), part);
        }

        self.history.add(item);
        self.report.users += 1;
        batch.add_user(change, &user);
        if let Some(ban) = &source.ban {
            let reason = Some(format!("Shut out of the Laravel application: {ban}"));
            change.record(UserSuspended { reason }.about(&user));
            self.report.notes.push(format!("{who}: imported as suspended, since {ban}"));
        }
        Some(AccountEdit::of_newcomer(user))
    }

    /// Converts the user, and marks their email and username as taken.
    fn new_user(
        &mut self,
        change: &Change<'_>,
        source: &SourceUser,
    ) -> Result<ConvertedUser, String> {
        let ConvertedUser { mut user, mut left_out } =
            convert::user(change, source, self.job.options)?;

        let is_key_taken =
            self.taken.external_ids.contains_key(&source.id) || self.taken.ids.contains(&user.id);
        if is_key_taken || !self.taken.emails.insert(user.email_key.clone()) {
            return Err("Another user of the tenant has this email or key".into());
        }
        if let Some(key) = &user.username_key
            && !self.taken.usernames.insert(key.clone())
        {
            left_out.push("username: Another user of the tenant has it".into());
            user.set_username(None);
        }

        if !self.job.source.verifies_email {
            user.email_verified_at = Some(user.created_at);
        }
        Ok(ConvertedUser { user, left_out })
    }

    /// An import takes nothing away. So it does not suspend a user whom the application has shut
    /// out since the last run, but reports them and brings them no new grant or token.
    fn known_account(&mut self, source: &SourceUser) -> Option<AccountEdit> {
        let account = self.taken.external_ids.remove(&source.id)?;

        let deletion = text::present(source.deleted_at.as_ref()).map(|_| "deleted_at is set");
        if let Some(ban) = source.ban.as_deref().or(deletion)
            && account.user.is_active(self.job.node.now())
        {
            self.report.notes.push(format!(
                "user {}: active here, though {ban}. They get nothing new; suspend them to shut \
                 them out",
                source.email
            ));
            return None;
        }
        Some(AccountEdit::of(account))
    }

    fn import_assignment(
        &mut self,
        change: &Change<'_>,
        user: &SourceUser,
        edit: &mut AccountEdit,
        assignment: &Assignment,
    ) {
        let item = Item::Assignment { user_id: &user.id, assignment };
        if self.history.has(item) {
            self.report.known += 1;
            return;
        }

        if let Err(cause) = self.give(change, edit, assignment) {
            let what = format!("{} {} of user {}", assignment.kind(), assignment.id, user.email);
            self.report.skip(what, cause);
            return;
        }
        self.history.add(item);
    }

    /// Gives the role or permission, unless the user holds it already.
    fn give(
        &mut self,
        change: &Change<'_>,
        edit: &mut AccountEdit,
        assignment: &Assignment,
    ) -> Result<(), String> {
        let grant = self.grant_for(change, edit.account().user.id, assignment)?;
        let is_same = |held: &Grant| {
            held.role_id == grant.role_id && held.permission_id == grant.permission_id
        };
        if edit.grants().any(is_same) {
            return Ok(());
        }

        edit.try_give(self.job.operator, &self.policy, grant, change.now)
            .map_err(|refusal| refusal.message.to_string())?;
        self.report.grants += 1;
        Ok(())
    }

    fn grant_for(
        &self,
        change: &Change<'_>,
        user: UserId,
        assignment: &Assignment,
    ) -> Result<Grant, String> {
        let catalogue = self.job.catalogue;
        let book = &self.policy.book;
        let role = catalogue.roles.get(&*assignment.id).filter(|_| assignment.is_role);

        let is_elsewhere = |team: Option<&str>| {
            team.is_some() && team != self.team && !change.tenant.is_platform()
        };
        if is_elsewhere(assignment.team.as_deref()) || is_elsewhere(role.and_then(|role| role.team))
        {
            return Err("It belongs to another team than the user's".into());
        }

        let not_imported = || format!("That {} is not imported", assignment.kind());
        if assignment.is_role {
            let role = role.ok_or_else(not_imported)?;
            let name = catalogue.name_in(role, &change.tenant, &self.policy);
            let role = book.find_role(&name).ok_or_else(not_imported)?;
            return Ok(writer::of_role(change, user, role.id, &role.name));
        }

        let name = catalogue.permissions.get(&*assignment.id).ok_or_else(not_imported)?;
        let slot = book.slot_as_typed(name).ok_or_else(not_imported)?;
        Ok(writer::of_permission(change, user, book.permission(slot).id, name))
    }

    fn new_tokens<'s>(
        &mut self,
        change: &Change<'_>,
        member: &Member<'s>,
        user: &users::Model,
    ) -> Vec<PendingToken<'s>> {
        let mut tokens = Vec::new();
        for &source in &member.tokens {
            let item = Item::Token { digest: &source.digest };
            if self.history.has(item) {
                self.report.known += 1;
                continue;
            }

            match convert::token(change, user, source, self.job.options) {
                Ok(row) => {
                    self.history.add(item);
                    tokens.push(PendingToken {
                        row,
                        owner: Party::from(user),
                        source_id: &source.id,
                    });
                }
                Err(cause) => self.report.skip(format_args!("token {}", source.id), cause),
            }
        }
        tokens
    }

    async fn store_tokens(
        &mut self,
        change: &mut Change<'_>,
        tokens: Vec<PendingToken<'_>>,
    ) -> Result<()> {
        let digests = Vec::from_iter(tokens.iter().map(|token| token.row.digest.clone()));
        let elsewhere = credentials::known_digests(&change.tx, &digests).await?;

        let mut rows = Vec::new();
        for PendingToken { row, owner, source_id } in tokens {
            if elsewhere.contains(&row.digest) {
                let cause = "It was imported into another tenant";
                self.report.skip(format_args!("token {source_id}"), cause);
                continue;
            }

            let event = TokenCreated {
                abilities: row.abilities.to_vec(),
                token_id: None,
                expires_at: None,
                imported: Some(true),
                name: None,
            };
            change.record(event.about(owner));
            rows.push(row);
        }

        self.report.tokens += rows.len();
        credentials::create_all(&change.tx, rows).await
    }
}

impl Taken {
    pub async fn among(change: &Change<'_>, members: &[Member<'_>]) -> Result<Self> {
        let mut emails = Vec::new();
        let mut usernames = Vec::new();
        let mut external_ids = Vec::new();
        for Member { user, .. } in members {
            emails.push(Email::key_of(&user.email));
            if let Some(username) = &user.username {
                usernames.push(text::visible_key(&text::clip(username, 255)));
            }
            external_ids.push(text::clip(&user.id, 255));
        }
        let ids: Vec<UserId> = external_ids.iter().filter_map(|id| id.parse().ok()).collect();

        let tenant = change.tenant.id;
        let known =
            users_by_key(&change.tx, change.tenant.id, UniqueKey::ExternalId, &external_ids)
                .await?;
        let known = Account::complete(&change.tx, tenant, known.into_values().collect()).await?;
        let by_email =
            users_by_key(&change.tx, change.tenant.id, UniqueKey::Email, &emails).await?;
        let by_username =
            users_by_key(&change.tx, change.tenant.id, UniqueKey::Username, &usernames).await?;
        let by_id = users::by_ids(&change.tx, tenant, &ids).await?;

        Ok(Self {
            emails: by_email.into_keys().collect(),
            usernames: by_username.into_keys().collect(),
            external_ids: known
                .into_iter()
                .filter_map(|account| Some((account.user.external_id.clone()?, account)))
                .collect(),
            ids: by_id.into_iter().map(|user| user.id).collect(),
        })
    }
}

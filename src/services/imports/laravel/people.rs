//! Brings one tenant's users, with their grants and tokens.

use std::collections::{HashMap, HashSet};

use super::{
    Job, convert,
    report::{Memory, Report},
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
    services::imports::{Batch, holders},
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
    pub memory: Memory,
    pub taken: Taken,
    pub report: &'a mut Report,
}

/// The unique values that the tenant's users have, as far as the import asks for them.
pub struct Taken {
    emails: HashSet<String>,
    usernames: HashSet<String>,
    external_ids: HashMap<String, Account>,
    ids: HashSet<UserId>,
}

impl UserImporter<'_> {
    pub async fn bring(&mut self, change: &mut Change<'_>, members: &[Member<'_>]) -> Result<()> {
        let (mut batch_rows, mut tokens) = (Batch::default(), Vec::new());
        for member in members {
            let Some(mut edit) = self.account(change, member, &mut batch_rows) else { continue };
            for assignment in &member.assignments {
                self.give(change, member, &mut edit, assignment);
            }
            let user = edit.account().user.clone();
            batch_rows.add_grants(edit);
            for source in &member.tokens {
                match convert::token(change, &user, source, self.job.options) {
                    _ if self.memory.has(&["token", &source.digest]) => self.report.known += 1,
                    Ok(token) => {
                        self.memory.add(&["token", &source.digest]);
                        tokens.push((token, Party::from(&user), &source.id));
                    }
                    Err(cause) => self.report.skip(format_args!("token {}", source.id), cause),
                }
            }
        }
        let digests = Vec::from_iter(tokens.iter().map(|(token, ..)| token.digest.clone()));
        let (elsewhere, mut rows) =
            (credentials::known_digests(&change.tx, &digests).await?, Vec::new());
        for (token, owner, id) in tokens {
            if elsewhere.contains(&token.digest) {
                self.report.skip(format_args!("token {id}"), "It was imported into another tenant");
                continue;
            }
            let event = TokenCreated {
                abilities: token.abilities.to_vec(),
                token_id: None,
                expires_at: None,
                imported: Some(true),
                name: None,
            };
            change.record(event.about(owner));
            rows.push(token);
        }
        self.report.tokens += rows.len();
        credentials::create_all(&change.tx, rows).await?;
        self.memory.store(change).await?;
        batch_rows.store(change, self.job.operator).await
    }

    fn account(
        &mut self,
        change: &mut Change<'_>,
        member: &Member<'_>,
        batch_rows: &mut Batch,
    ) -> Option<AccountEdit> {
        let (source, who) = (member.user, format!("user {}", member.user.email));
        if self.memory.has(&["user", &source.id]) {
            self.report.known += 1;
            return self.known_account(source);
        }
        let converted =
            convert::user(change, source, self.job.options).and_then(|(user, left_out)| {
                let clashes = self.taken.external_ids.contains_key(&source.id)
                    || self.taken.ids.contains(&user.id);
                match clashes || !self.taken.emails.insert(user.email_key.clone()) {
                    true => Err("Another user of the tenant has this email or key".into()),
                    false => Ok((user, left_out)),
                }
            });
        let (mut user, mut left_out) =
            converted.map_err(|cause| self.report.skip(&who, cause)).ok()?;
        if user.username_key.clone().is_some_and(|key| !self.taken.usernames.insert(key)) {
            left_out.push("username: Another user of the tenant has it".into());
            user.set_username(None);
        }
        left_out.iter().for_each(|part| self.report.skip(format_args!("part of {who}"), part));
        if !self.job.source.verifies_email {
            user.email_verified_at = Some(user.created_at);
        }
        self.memory.add(&["user", &source.id]);
        self.report.users += 1;
        batch_rows.add_user(change, &user);
        if let Some(ban) = &source.ban {
            let reason = Some(format!("Shut out of the Laravel application: {ban}"));
            change.record(UserSuspended { reason }.about(&user));
            self.report.notes.push(format!("{who}: imported as suspended, since {ban}"));
        }
        Some(AccountEdit::of_newcomer(user))
    }

    /// An import takes nothing away. So it does not suspend a user whom the application has shut
    /// out since the last run, but reports them and brings them no new grant or token.
    fn known_account(&mut self, source: &SourceUser) -> Option<AccountEdit> {
        let account = self.taken.external_ids.remove(&source.id)?;

        let deletion = text::present(source.deleted_at.as_ref()).map(|_| "deleted_at is set");
        if let Some(ban) = source.ban.as_deref().or(deletion)
            && account.user.is_active()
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

    fn give(
        &mut self,
        change: &Change<'_>,
        member: &Member<'_>,
        edit: &mut AccountEdit,
        assignment: &Assignment,
    ) {
        let item = [
            assignment.kind(),
            &assignment.id,
            &member.user.id,
            assignment.team.as_deref().unwrap_or_default(),
        ];
        if self.memory.has(&item) {
            self.report.known += 1;
            return;
        }
        let given = self.grant(change, edit.account().user.id, assignment).and_then(|grant| {
            let is_same = |held: &Grant| {
                (held.role_id, held.permission_id) == (grant.role_id, grant.permission_id)
            };
            if edit.grants().any(is_same) {
                return Ok(0);
            }
            let outcome = edit.try_give(self.job.operator, &self.policy, grant, change.now);
            outcome.map_err(|refusal| refusal.message.to_string())?;
            Ok(1)
        });
        match given {
            Ok(count) => {
                self.memory.add(&item);
                self.report.grants += count;
            }
            Err(cause) => {
                let (kind, id, email) = (assignment.kind(), &assignment.id, &member.user.email);
                self.report.skip(format_args!("{kind} {id} of user {email}"), cause);
            }
        }
    }

    fn grant(
        &self,
        change: &Change<'_>,
        user: UserId,
        assignment: &Assignment,
    ) -> Result<Grant, String> {
        let (catalogue, book) = (self.job.catalogue, &self.policy.book);
        let is_elsewhere = |team: Option<&str>| {
            team.is_some() && team != self.team && !change.tenant.is_platform()
        };
        let role = catalogue.roles.get(&*assignment.id).filter(|_| assignment.is_role);
        if is_elsewhere(assignment.team.as_deref()) || is_elsewhere(role.and_then(|role| role.team))
        {
            return Err("It belongs to another team than the user's".into());
        }
        let grant = match assignment.is_role {
            true => role
                .and_then(|role| {
                    book.find_role(&catalogue.name_in(role, &change.tenant, &self.policy))
                })
                .map(|role| writer::of_role(change, user, role.id, &role.name)),
            false => catalogue.permissions.get(&*assignment.id).and_then(|name| {
                Some(writer::of_permission(
                    change,
                    user,
                    book.permission(book.slot_as_typed(name)?).id,
                    name,
                ))
            }),
        };
        grant.ok_or_else(|| format!("That {} is not imported", assignment.kind()))
    }
}

impl Taken {
    pub async fn among(change: &Change<'_>, members: &[Member<'_>]) -> Result<Self> {
        let (tx, tenant) = (&change.tx, change.tenant.id);
        let emails = Vec::from_iter(members.iter().map(|member| Email::key_of(&member.user.email)));
        let usernames = members.iter().filter_map(|member| member.user.username.as_deref());
        let usernames =
            Vec::from_iter(usernames.map(|name| text::visible_key(&text::clip(name, 255))));
        let keys = Vec::from_iter(members.iter().map(|member| text::clip(&member.user.id, 255)));
        let ids: Vec<UserId> = keys.iter().filter_map(|key| key.parse().ok()).collect();
        let known = holders(change, UniqueKey::ExternalId, &keys).await?.into_values().collect();
        let known = Account::complete(tx, tenant, known).await?.into_iter();
        Ok(Self {
            emails: holders(change, UniqueKey::Email, &emails).await?.into_keys().collect(),
            usernames: holders(change, UniqueKey::Username, &usernames)
                .await?
                .into_keys()
                .collect(),
            external_ids: known
                .filter_map(|account| Some((account.user.external_id.clone()?, account)))
                .collect(),
            ids: users::by_ids(tx, tenant, &ids).await?.into_iter().map(|user| user.id).collect(),
        })
    }
}

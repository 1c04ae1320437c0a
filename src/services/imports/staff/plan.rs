//! What a batch of people would change. An empty cell leaves a value alone, and no role is taken away.

use std::collections::HashMap;

use super::{
    columns::Column,
    list::Line,
    report::{Faults, ImportAction, ImportReport},
};
use crate::{
    access::{Account, BuiltInRole, Caller, Policy, hierarchy},
    adapters::password,
    domain::{Problems, Result, text},
    kernel::{
        Change,
        accounts::new_user::{self, Details},
        writer::{self, AccountEdit},
    },
    services::imports::holders,
    store::{
        grants::Model as Grant,
        roles,
        users::{self, UniqueKey},
    },
};

/// What is to become of one person.
pub struct Step {
    pub row: u32,
    pub before: Option<users::Model>,
    pub user: users::Model,
    pub access: AccountEdit,
    pub is_invited: bool,
}

impl Step {
    pub fn action(&self) -> Option<ImportAction> {
        match &self.before {
            None => Some(ImportAction::Create),
            Some(before) if *before == self.user && self.access.given().is_empty() => None,
            Some(_) => Some(ImportAction::Update),
        }
    }
}

pub struct Planner<'a, 'n> {
    pub change: &'a Change<'n>,
    pub admin: &'a Caller,
    pub invite: bool,
    /// An earlier pass found none of these people. Looking again, in a table that has outgrown the
    /// database's statistics, would take time that grows with the square of the list.
    pub all_are_new: bool,
    pub faults: &'a mut Faults,
    pub report: &'a mut ImportReport,
}

impl Planner<'_, '_> {
    pub async fn plan(&mut self, people: &[Vec<Line>]) -> Result<Vec<Step>> {
        let (change, policy) = (self.change, self.change.policy().await?);
        let firsts = || people.iter().map(|lines| &lines[0]);
        let emails = Vec::from_iter(firsts().map(Line::email_key));
        let usernames = Vec::from_iter(
            firsts().filter_map(|line| line.get(Column::Username).map(text::visible_key)),
        );
        let external_ids = Vec::from_iter(
            firsts().filter_map(|line| line.get(Column::ExternalId).map(text::visible)),
        );
        let all_are_new = self.all_are_new;
        let among =
            |column, values| holders(change, column, if all_are_new { &[] } else { values });
        let known = among(UniqueKey::Email, &emails[..]).await?;
        let by_username = among(UniqueKey::Username, &usernames).await?;
        let by_external_id = among(UniqueKey::ExternalId, &external_ids).await?;
        let known =
            Account::complete(&change.tx, change.tenant.id, known.into_values().collect()).await?;
        let mut known: HashMap<_, _> =
            known.into_iter().map(|account| (account.user.email_key.clone(), account)).collect();

        let mut steps = Vec::with_capacity(people.len());
        for (lines, email) in people.iter().zip(&emails) {
            let step = self.step(&policy, lines, known.remove(email));
            let unique = [
                (Column::Username, &step.user.username_key, &by_username),
                (Column::ExternalId, &step.user.external_id, &by_external_id),
            ];
            for (column, value, holders) in unique {
                let holder = value.as_ref().and_then(|value| holders.get(value));
                if let Some(other) = holder.filter(|holder| holder.id != step.user.id) {
                    self.faults.add(
                        step.row,
                        column,
                        format!("{} has this value already", other.email),
                    );
                }
            }
            steps.push(step);
        }
        Ok(steps)
    }

    fn step(&mut self, policy: &Policy, lines: &[Line], known: Option<Account>) -> Step {
        let first = &lines[0];
        let before = known.as_ref().map(|account| account.user.clone());
        let user = self.describe(first, before.clone());
        let access = match known {
            // The log should show the grants under the name that the file gives.
            Some(mut account) => {
                account.user = user.clone();
                AccountEdit::of(account)
            }
            None => AccountEdit::of_newcomer(user.clone()),
        };
        let mut step = Step { row: first.number, before, user, access, is_invited: false };
        if let Some(deleted) = step.before.as_ref().filter(|user| user.deleted_at.is_some()) {
            self.report.skip(step.row, Column::Email, "This user is deleted; restore them first");
            return Step { user: deleted.clone(), ..step };
        }

        self.set_way_in(first, &mut step);
        for line in lines {
            if let Err((column, cause)) =
                self.give(policy, line, &mut step.access, step.before.is_none())
            {
                self.faults.add(line.number, column, cause);
            }
        }
        self.check_authority(policy, &step);
        step
    }

    /// Over a user who exists, and whom the step changes.
    fn check_authority(&mut self, policy: &Policy, step: &Step) {
        let Some(before) = step.before.as_ref().filter(|_| step.action().is_some()) else { return };
        let account = step.access.account();

        if let Err(refusal) = hierarchy::may_change(self.admin, policy, account) {
            self.faults.add(step.row, Column::Email, refusal.message.clone());
        } else if before.password_hash != step.user.password_hash
            // Whoever made the hash knows the password, and the user is not told.
            && let Err(refusal) = hierarchy::may_open(self.admin, policy, account)
        {
            self.faults.add(step.row, Column::PasswordHash, refusal.message.clone());
        }
    }

    fn describe(&mut self, line: &Line, before: Option<users::Model>) -> users::Model {
        let cell = |column| line.get(column).map(String::from);
        let (name, first_name, last_name) =
            (cell(Column::Name), cell(Column::FirstName), cell(Column::LastName));
        let (username, phone, external_id) =
            (cell(Column::Username), cell(Column::Phone), cell(Column::ExternalId));
        let Some(mut user) = before else {
            let (email, mut problems) =
                (cell(Column::Email).unwrap_or_default(), Problems::default());
            let details =
                Details { email, name, first_name, last_name, username, phone, external_id };
            let user = details.into_user(&self.change.tenant, self.change.now, &mut problems);
            if !problems.is_empty() {
                self.faults.add(
                    line.number,
                    Column::Name,
                    "A new user needs a name, or a first and a last name",
                );
            }
            return users::Model { email_verified_at: Some(self.change.now), ..user };
        };
        let old_parts = (user.first_name.clone(), user.last_name.clone());
        let parts = (first_name.or(user.first_name), last_name.or(user.last_name));
        let from_parts = new_user::full_name(&parts.0, &parts.1).filter(|_| parts != old_parts);
        (user.first_name, user.last_name) = parts;
        if let Some(name) = name.or(from_parts) {
            user.set_name(name);
        }
        if username.is_some() {
            user.set_username(username.as_deref());
        }
        if external_id.is_some() {
            user.set_external_id(external_id.as_deref());
        }
        user.phone = phone.or(user.phone);
        user
    }

    /// A password that is there stays: the file's hash is older than what the user has chosen since.
    fn set_way_in(&mut self, line: &Line, step: &mut Step) {
        let (user, hash) = (
            &mut step.user,
            line.get(Column::PasswordHash).and_then(|hash| password::import(hash).ok()),
        );
        match (hash, &user.password_hash) {
            (Some(hash), Some(present)) if hash != *present => {
                self.report.skip(
                    line.number,
                    Column::PasswordHash,
                    "This user has a password already",
                );
            }
            (Some(hash), None) => {
                user.set_password(hash, self.change.now);
                user.invited_at = None;
            }
            (None, None) if self.invite && user.invited_at.is_none() && user.is_active() => {
                (user.invited_at, step.is_invited) = (Some(self.change.now), true);
            }
            _ => {}
        }
    }

    fn give(
        &self,
        policy: &Policy,
        line: &Line,
        edit: &mut AccountEdit,
        is_new: bool,
    ) -> Result<(), (Column, String)> {
        let find_unit = |code| {
            policy
                .units
                .find(code)
                .ok_or((Column::Unit, format!("There is no unit with the code {code}")))
        };
        let unit = line.get(Column::Unit).map(find_unit).transpose()?;
        let listed = line.get(Column::Roles).or(is_new.then(|| BuiltInRole::User.name()));
        for role in
            roles_in(policy, listed.unwrap_or_default()).map_err(|cause| (Column::Roles, cause))?
        {
            let grant = Grant {
                unit_id: unit.map(|unit| unit.id),
                unit_code: unit.map(|unit| unit.code.clone()),
                ..writer::of_role(self.change, edit.account().user.id, role.id, &role.name)
            };
            // One with dates or a limit counts too: a list that cannot state them must not lift them.
            let is_same =
                |held: &Grant| (held.role_id, held.unit_id) == (grant.role_id, grant.unit_id);
            if edit.grants().any(is_same) {
                continue;
            }
            let outcome = edit.try_give(self.admin, policy, grant, self.change.now);
            outcome.map_err(|refusal| (Column::Roles, refusal.message.to_string()))?;
        }
        Ok(())
    }
}

/// A role's name may hold a separator, so the longest run of parts that names a role wins.
fn roles_in<'p>(policy: &'p Policy, cell: &str) -> Result<Vec<&'p roles::Model>, String> {
    const SEPARATORS: [char; 4] = [';', ',', '|', '\n'];
    const MOST_PARTS: usize = 8;
    let (mut found, mut rest) = (Vec::new(), cell);
    loop {
        rest = rest.trim_start_matches(|letter: char| {
            letter.is_whitespace() || SEPARATORS.contains(&letter)
        });
        if rest.is_empty() {
            return Ok(found);
        }
        let ends =
            rest.match_indices(SEPARATORS).map(|(end, _)| end).chain([rest.len()]).take(MOST_PARTS);
        let named = ends.filter_map(|end| Some((policy.book.find_role(&rest[..end])?, end))).last();
        let first = rest.split(SEPARATORS).next().unwrap_or_default();
        let (role, end) =
            named.ok_or_else(|| format!("There is no role {}", text::clip(first.trim(), 150)))?;
        found.push(role);
        rest = &rest[end..];
    }
}

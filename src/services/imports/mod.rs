//! Imports users from a staff list, or from a Laravel application's database.

pub mod laravel;
pub mod staff;
mod status_words;

use std::{collections::HashMap, sync::Arc};

use crate::{
    access::Caller,
    domain::{Result, TenantId},
    kernel::{
        Change,
        accounts::new_user::check_room,
        events::{Payload, UserCreated},
        writer::{self, AccountEdit, Authority},
    },
    store::{
        Connection,
        users::{self, UniqueKey},
    },
};

/// Called after each batch with the stage, the number of people done, and their total.
pub type Progress = Arc<dyn Fn(&str, usize, usize) + Send + Sync>;

/// The people who already have one of these values of a unique column, by that value.
async fn users_by_key(
    db: &Connection,
    tenant: TenantId,
    key: UniqueKey,
    values: &[String],
) -> Result<HashMap<String, users::Model>> {
    let found = users::by_keys(db, tenant, key, values).await?;
    Ok(found.into_iter().filter_map(|user| Some((key.of(&user)?.to_owned(), user))).collect())
}

/// New users and grants, gathered so that they are inserted many at a time.
#[derive(Default)]
struct Batch {
    users: Vec<users::Model>,
    edits: Vec<AccountEdit>,
}

impl Batch {
    fn add_user(&mut self, change: &mut Change<'_>, user: &users::Model) {
        change.record(UserCreated { imported: Some(true) }.about(user));
        self.users.push(user.clone());
    }

    fn add_grants(&mut self, edit: AccountEdit) {
        if !edit.given().is_empty() {
            self.edits.push(edit);
        }
    }

    async fn store(self, change: &mut Change<'_>, admin: &Caller) -> Result<()> {
        let present = self.users.iter().filter(|user| user.deleted_at.is_none());
        check_room(change, present.count() as u64).await?;

        users::insert_all(&change.tx, self.users).await?;
        writer::write_accounts(change, Authority::Admin(admin), self.edits).await?;
        change.write_events().await
    }
}

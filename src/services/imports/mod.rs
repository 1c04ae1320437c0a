//! Moving in: from a staff list, or from a Laravel application's database.

pub mod laravel;
pub mod staff;

use std::{collections::HashMap, sync::Arc};

use crate::{
    access::{Account, Policy},
    domain::{Result, Timestamp},
    kernel::{
        Change,
        accounts::new_user::check_room,
        events::{Payload, UserCreated},
        writer::{self, review},
    },
    store::{
        self,
        grants::Model as Grant,
        users::{self, Person, UniqueKey},
    },
};

/// How many people are checked and written at a time.
const BATCH: usize = 500;
/// Up to this many, an import is one transaction on every database: see `Change::give_way`.
const MOST_AT_ONCE: usize = 5000;

/// Told what is being done, how much of it is, and how much there is.
pub type Progress = Arc<dyn Fn(&str, usize, usize) + Send + Sync>;

/// The people who already have one of these values of a unique column, by that value.
async fn holders(
    change: &Change<'_>,
    key: UniqueKey,
    values: &[String],
) -> Result<HashMap<String, users::Model>> {
    let found = users::by_keys(&change.tx, change.tenant.id, key, values).await?;
    Ok(found.into_iter().filter_map(|user| Some((key.of(&user)?.to_owned(), user))).collect())
}

/// Adds the grant to the account, or says which duty rule forbids that.
fn add_grant(
    policy: &Policy,
    account: &mut Account,
    grant: Grant,
    now: Timestamp,
) -> Result<(), String> {
    account.grants.push(grant);
    if policy.book.rules.is_empty() {
        return Ok(());
    }
    let (grants, person) = (&account.grants, Person::from(&account.user));
    let before = review::UserAccess { policy, grants: &grants[..grants.len() - 1] };
    let conflicts =
        review::new_violations(&person, (before, review::UserAccess { policy, grants }), now);
    let Some(blocking) = conflicts.iter().find(|conflict| conflict.blocks) else { return Ok(()) };
    account.grants.pop();
    Err(blocking.to_string())
}

/// New rows, gathered so that they are inserted many at a time.
#[derive(Default)]
struct Newcomers {
    users: Vec<users::Model>,
    grants: Vec<Grant>,
}

impl Newcomers {
    fn add_user(&mut self, change: &mut Change<'_>, user: &users::Model) {
        change.record(UserCreated { imported: Some(true) }.about(user));
        self.users.push(user.clone());
    }

    fn add_grants(&mut self, change: &mut Change<'_>, user: &users::Model, given: &[Grant]) {
        given.iter().for_each(|grant| writer::record_given(change, user, grant));
        self.grants.extend_from_slice(given);
    }

    async fn store(self, change: &mut Change<'_>) -> Result<()> {
        let present = self.users.iter().filter(|user| user.deleted_at.is_none());
        check_room(change, present.count() as u64).await?;
        store::insert_all(&change.tx, self.users).await?;
        store::insert_all(&change.tx, self.grants).await?;
        change.write_events().await
    }
}

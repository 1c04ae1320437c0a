//! Reports the people whom a staff list marks as disabled. The import does nothing else with them.

use super::{ImportReport, status::COLUMN_NAME};
use crate::{
    domain::{Email, Result, TenantId, Timestamp},
    kernel::jobs::STEP,
    services::imports::users_by_key,
    store::{Connection, users::UniqueKey},
};

pub struct DisabledPerson {
    pub row: u32,
    /// Missing where the row has no valid one, as is common for disabled accounts.
    pub email: Option<Email>,
    /// Like "accountEnabled is False".
    pub reason: String,
}

/// Those who can still sign in here come first: an admin must act on them, and the list of what
/// was skipped has a limit.
pub async fn report(
    db: &Connection,
    tenant: TenantId,
    now: Timestamp,
    people: &[DisabledPerson],
    report: &mut ImportReport,
) -> Result<()> {
    let mut others = Vec::new();
    for batch in people.chunks(STEP) {
        let emails = batch.iter().filter_map(|person| person.email.as_ref());
        let keys: Vec<String> = emails.map(|email| email.key.clone()).collect();
        let users = users_by_key(db, tenant, UniqueKey::Email, &keys).await?;

        for person in batch {
            let user = person.email.as_ref().and_then(|email| users.get(&email.key));
            if user.is_some() {
                report.unchanged += 1;
            }

            match user.filter(|user| user.is_active(now)) {
                Some(user) => {
                    let message = format!(
                        "{} is left unchanged, and is still active here although {}; suspend \
                         them to shut them out",
                        user.email, person.reason
                    );
                    report.skip_named(person.row, COLUMN_NAME, &message);
                }
                None => others.push(person),
            }
        }
    }

    for person in others {
        let who = person.email.as_ref().map_or("This person", |email| &email.address);
        let message = format!("{who} is left out, since {}", person.reason);
        report.skip_named(person.row, COLUMN_NAME, &message);
    }
    Ok(())
}

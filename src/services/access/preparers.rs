//! Finds the users whom an AuthZEN request names in `not_by`.

use std::collections::HashMap;

use crate::{
    domain::{Email, Result, TenantId, UserId, text},
    store::{
        Connection,
        users::{self, UniqueKey},
    },
};

/// The names of one request, each looked up once.
#[derive(Default)]
pub struct Preparers(HashMap<String, Vec<UserId>>);

impl Preparers {
    /// By id, external id, username or address. A name that fits several people excludes them all,
    /// and one that is nobody's excludes nobody.
    pub async fn find(
        &mut self,
        db: &Connection,
        tenant: TenantId,
        names: &[String],
    ) -> Result<Vec<UserId>> {
        let new: Vec<&String> = names.iter().filter(|&name| !self.0.contains_key(name)).collect();
        for &name in &new {
            self.0.insert(name.clone(), Vec::from_iter(name.parse().ok()));
        }

        for key in [UniqueKey::ExternalId, UniqueKey::Username, UniqueKey::Email] {
            let wanted: Vec<(&String, String)> = new
                .iter()
                .flat_map(|&name| spellings(key, name).into_iter().map(move |value| (name, value)))
                .collect();
            let values: Vec<String> = wanted.iter().map(|(_, value)| value.clone()).collect();
            for user in users::by_keys(db, tenant, key, &values).await? {
                for (name, _) in wanted.iter().filter(|(_, value)| key.of(&user) == Some(value)) {
                    self.0.entry((*name).clone()).or_default().push(user.id);
                }
            }
        }
        Ok(names.iter().filter_map(|name| self.0.get(name)).flatten().copied().collect())
    }
}

/// What the column may hold for this name.
fn spellings(key: UniqueKey, name: &str) -> Vec<String> {
    let is_address = name.contains('@');
    let mut values = match key {
        UniqueKey::ExternalId => vec![name.to_owned(), text::visible(name)],
        UniqueKey::Username if !is_address && name.parse::<UserId>().is_err() => {
            vec![text::key(name), text::visible_key(name)]
        }
        UniqueKey::Email if is_address => vec![Email::key_of(name)],
        _ => Vec::new(),
    };
    values.dedup();
    values
}

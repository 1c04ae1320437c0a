//! The tenant's password policy, and what replacing a password entails.

use crate::{
    access::Tenant,
    adapters::password::{self, Verdict},
    domain::{
        Error, Result, Secret, Timestamp, secret,
        settings::{CharacterClass, PasswordPolicy},
    },
    kernel::{Change, Node, one_time},
    store::users,
};

/// Refuses a password that the policy does not take for this user.
pub async fn check(node: &Node, tenant: &Tenant, user: &users::Model, new: &Secret) -> Result<()> {
    let policy = &tenant.settings().password;
    secret::filled(new).map_err(|error| Error::invalid("password", error.to_string()))?;
    let strength = match policy.min_strength {
        0 => 0,
        _ => {
            node.hasher
                .strength(tenant.id, new, vec![user.email.clone(), user.name.clone()])
                .await?
        }
    };
    let problems = objections(policy, new, strength);
    if !problems.is_empty() {
        return Err(Error::invalid("password", problems.join(". ")));
    }
    let earlier = user.password_hash.iter().chain(user.password_history.iter());
    for hash in earlier.take(remembered(policy)).cloned().collect::<Vec<_>>() {
        if let Verdict::Right { .. } = node.hasher.verify(tenant.id, new, Some(hash)).await? {
            return Err(Error::invalid("password", "Must differ from your recent passwords"));
        }
    }
    Ok(())
}

/// The hash of a password that the policy takes.
pub async fn accept(
    node: &Node,
    tenant: &Tenant,
    user: &users::Model,
    new: &Secret,
) -> Result<String> {
    check(node, tenant, user, new).await?;
    node.hasher.hash(tenant.id, new).await
}

pub fn check_confirmation(password: &Secret, confirmation: Option<&Secret>) -> Result<()> {
    match confirmation.is_none_or(|again| password::composed(again) == password::composed(password))
    {
        true => Ok(()),
        false => Err(Error::invalid("password_confirmation", "Must be the same as the password")),
    }
}

/// Stores the user with a new password, and voids their links and pending challenges.
pub async fn replace(change: &Change<'_>, user: &mut users::Model, hash: String) -> Result<()> {
    if let Some(old) = user.password_hash.take() {
        user.password_history.insert(0, old);
    }
    user.password_history
        .truncate(remembered(&change.tenant.settings().password).saturating_sub(1));
    user.set_password(hash, change.now);
    one_time::void(change, user.id, None).await?;
    users::update(&change.tx, &*user).await
}

pub fn has_expired(change: &Change<'_>, user: &users::Model) -> bool {
    let days = change.tenant.settings().password.max_age_days;
    let ends = days.zip(user.password_changed_at);
    ends.is_some_and(|(days, since)| {
        since.plus_seconds(i64::from(days) * Timestamp::DAY) <= change.now
    })
}

/// Expiry would mean nothing if the same password could be set again.
fn remembered(policy: &PasswordPolicy) -> usize {
    usize::from(policy.history).max(policy.max_age_days.is_some().into())
}

pub fn objections(policy: &PasswordPolicy, new: &Secret, strength: u8) -> Vec<String> {
    let password = password::composed(new);
    let mut problems = Vec::new();
    if password.chars().count() < policy.min_length as usize {
        problems.push(format!("Must be at least {} characters", policy.min_length));
    }
    for class in &policy.require {
        let (is_one, name): (fn(char) -> bool, _) = match class {
            CharacterClass::Upper => (char::is_uppercase, "an upper-case letter"),
            CharacterClass::Lower => (char::is_lowercase, "a lower-case letter"),
            CharacterClass::Digit => (char::is_numeric, "a digit"),
            CharacterClass::Symbol => (|letter| !letter.is_alphanumeric(), "a symbol"),
        };
        if !password.chars().any(is_one) {
            problems.push(format!("Must hold {name}"));
        }
    }
    if strength < policy.min_strength {
        problems.push("Must be harder to guess: try a few unrelated words".into());
    }
    problems
}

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

    let strength = if policy.min_strength == 0 {
        0
    } else {
        let known_words = vec![user.email.clone(), user.name.clone()];
        node.hasher.strength(tenant.id, new, known_words).await?
    };
    let problems = objections(policy, new, strength);
    if !problems.is_empty() {
        return Err(Error::invalid("password", problems.join(". ")));
    }

    let all_hashes = user.password_hash.iter().chain(user.password_history.iter());
    let recent: Vec<String> = all_hashes.take(history_length(policy)).cloned().collect();
    for hash in recent {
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
    if confirmation.is_some_and(|again| password::composed(again) != password::composed(password)) {
        return Err(Error::invalid("password_confirmation", "Must be the same as the password"));
    }
    Ok(())
}

/// Stores the user with a new password, and voids their links and pending challenges.
pub async fn replace(change: &Change<'_>, user: &mut users::Model, hash: String) -> Result<()> {
    if let Some(old) = user.password_hash.take() {
        user.password_history.insert(0, old);
    }
    // The new password is one of those that are remembered.
    let earlier_kept = history_length(&change.tenant.settings().password).saturating_sub(1);
    user.password_history.truncate(earlier_kept);
    user.set_password(hash, change.now);

    one_time::void(change, user.id, None).await?;
    users::update(&change.tx, &*user).await
}

pub fn has_expired(change: &Change<'_>, user: &users::Model) -> bool {
    let Some(days) = change.tenant.settings().password.max_age_days else { return false };
    let Some(changed_at) = user.password_changed_at else { return false };
    changed_at.plus_seconds(i64::from(days) * Timestamp::DAY) <= change.now
}

/// How many of the latest passwords cannot be chosen again. At least one where passwords expire,
/// since expiry would mean nothing if the same password could be set again.
fn history_length(policy: &PasswordPolicy) -> usize {
    let least = if policy.max_age_days.is_some() { 1 } else { 0 };
    usize::from(policy.history).max(least)
}

/// A message for each rule of the policy that the password breaks.
pub fn objections(policy: &PasswordPolicy, new: &Secret, strength: u8) -> Vec<String> {
    let password = password::composed(new);
    let mut problems = Vec::new();
    if password.chars().count() < policy.min_length as usize {
        problems.push(format!("Must be at least {} characters", policy.min_length));
    }
    for class in &policy.require {
        if !password.chars().any(|letter| is_of_class(letter, *class)) {
            problems.push(format!("Must hold {}", class_name(*class)));
        }
    }
    if strength < policy.min_strength {
        problems.push("Must be harder to guess: try a few unrelated words".into());
    }
    problems
}

fn is_of_class(letter: char, class: CharacterClass) -> bool {
    match class {
        CharacterClass::Upper => letter.is_uppercase(),
        CharacterClass::Lower => letter.is_lowercase(),
        CharacterClass::Digit => letter.is_numeric(),
        CharacterClass::Symbol => !letter.is_alphanumeric(),
    }
}

fn class_name(class: CharacterClass) -> &'static str {
    match class {
        CharacterClass::Upper => "an upper-case letter",
        CharacterClass::Lower => "a lower-case letter",
        CharacterClass::Digit => "a digit",
        CharacterClass::Symbol => "a symbol",
    }
}

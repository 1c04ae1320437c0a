//! Laravel's users and tokens as rows of ours, or the reason why one cannot be.

use chrono::{DateTime, NaiveDateTime};

use super::{
    Options,
    source::{SourceToken, SourceUser},
};
use crate::{
    adapters::password,
    domain::{Email, Problems, Result, Timestamp, text},
    kernel::{
        Change,
        accounts::new_user::{self, Details},
        credentials::issuing::draft,
    },
    store::{
        Packed,
        credentials::{self, CredentialKind},
        users,
    },
};

pub struct ConvertedUser {
    pub user: users::Model,
    /// The fields that could not be taken, like "phone: " and the reason.
    pub left_out: Vec<String>,
}

pub fn user(
    change: &Change<'_>,
    source: &SourceUser,
    options: &Options,
) -> Result<ConvertedUser, String> {
    let mut left_out = Vec::new();
    let details = details(source, &mut left_out)?;
    let mut user = details.into_user(&change.tenant, change.now, &mut Problems::default());

    user.id = source.id.parse().unwrap_or(user.id);
    user.created_at = time(&source.created_at, options).ok().flatten().unwrap_or(change.now);
    // A user counts as verified or deleted even if the time of it cannot be read.
    user.email_verified_at = time(&source.email_verified_at, options).unwrap_or(Some(change.now));
    user.deleted_at = time(&source.deleted_at, options).unwrap_or(Some(change.now));
    user.suspended_at = source.ban.is_some().then_some(change.now);

    match text::present(source.password.as_ref()).map(|hash| password::import(&hash)) {
        Some(Ok(hash)) => user.set_password(hash, change.now),
        Some(Err(cause)) => left_out.push(format!("password: {cause}")),
        None => {}
    }
    Ok(ConvertedUser { user, left_out })
}

fn details(source: &SourceUser, left_out: &mut Vec<String>) -> Result<Details, String> {
    let email = Email::parse(&source.email).ok_or("The email address is not valid")?;

    let clipped =
        |name: &Option<String>| text::present(name.as_ref().map(|name| text::clip(name, 255)));
    let first_name = clipped(&source.first_name);
    let last_name = clipped(&source.last_name);
    let name = clipped(&source.name)
        .or(new_user::full_name(&first_name, &last_name))
        .unwrap_or_else(|| email.address.clone());

    let mut if_valid = |field: &str, value: &Option<String>, rule: fn(&str) -> text::Checked| {
        if let Err(fault) = rule(value.as_deref()?) {
            left_out.push(format!("{field}: {fault}"));
            return None;
        }
        value.clone()
    };
    Ok(Details {
        email: email.address,
        name: Some(name),
        first_name,
        last_name,
        username: if_valid("username", &source.username, text::username),
        phone: if_valid("phone", &source.phone, text::phone),
        external_id: Some(text::clip(&source.id, 255)),
    })
}

pub fn token(
    change: &Change<'_>,
    user: &users::Model,
    source: &SourceToken,
    options: &Options,
) -> Result<credentials::Model, String> {
    let created_at = time(&source.created_at, options)?;
    let stated_end = time(&source.expires_at, options)?;
    let end_by_age = options.token_expiration.map(|minutes| {
        created_at.unwrap_or_default().plus_seconds(i64::from(minutes) * Timestamp::MINUTE)
    });
    let expires_at = stated_end.into_iter().chain(end_by_age).min();

    if !user.is_active(change.now) {
        return Err("Its user is deleted or suspended".into());
    }
    if expires_at.is_some_and(|end| end <= change.now) {
        return Err("It has expired".into());
    }

    let digest = hex::decode(&source.digest).ok().filter(|digest| digest.len() == 32);
    let abilities = serde_json::from_str(source.abilities.as_deref().unwrap_or("[]"));
    let name = text::clip(source.name.as_deref().unwrap_or("Imported token"), 255);
    Ok(credentials::Model {
        digest: digest.ok_or("Its digest is not a SHA-256")?,
        abilities: Packed(abilities.map_err(|_| "Its abilities are not a JSON list")?),
        created_at: created_at.unwrap_or(change.now),
        last_used_at: time(&source.last_used_at, options).ok().flatten(),
        expires_at,
        imported_id: Some(source.id.parse().unwrap_or(credentials::ANY_ID)),
        ..draft(change, user.id, CredentialKind::Personal, &name)
    })
}

/// Laravel writes times without a zone, in the application's.
pub fn time(cell: &Option<String>, options: &Options) -> Result<Option<Timestamp>, String> {
    let Some(text) = text::present(cell.as_ref()).map(|text| text.replacen('T', " ", 1)) else {
        return Ok(None);
    };

    let zoned = DateTime::parse_from_str(&text, "%F %T%.f%#z").ok();
    let local = || {
        NaiveDateTime::parse_from_str(&text, "%F %T%.f")
            .ok()?
            .and_local_timezone(options.utc_offset)
            .single()
    };
    let time = zoned.or_else(local).ok_or_else(|| format!("The time {text} cannot be read"))?;
    Ok(Some(Timestamp(time.timestamp_millis())))
}

//! Who joined, who left and how soon their access ended, and every change of a user's standing.

use super::{Source, archive::Archive, changes::OtherChange};
use crate::{
    adapters::sheets::writing::{Row, cell},
    domain::{Result, Timestamp, UserId},
    services::{
        reports::{history::timeline_of, standings},
        users::people::People,
    },
    store::{
        revisions,
        users::{self, Person, Standing},
    },
};

const HEADER: [&str; 8] = [
    "event",
    "user id",
    "name",
    "email",
    "at",
    "leaving date",
    "access ended at",
    "hours to removal",
];
const USERS_PER_READ: u64 = 500;

/// Some users whose standing has changed.
struct Batch {
    people: People,
    /// Each user's, oldest first.
    changes: Vec<(UserId, Vec<revisions::Model>)>,
}

pub async fn write(source: &Source<'_>, archive: &mut Archive) -> Result<()> {
    let Source { reader, period, .. } = source;
    archive.start_csv("joiners-and-leavers.csv", &HEADER).await?;

    let mut after = None;
    loop {
        let joiners =
            users::joined_in(reader.db, reader.tenant, *period, after, USERS_PER_READ).await?;
        let Some(last) = joiners.last() else { break };
        after = Some(last.id);
        let rows = joiners.iter().map(|user| {
            row("joined", user.id, Some(user.into()), user.created_at, Default::default())
        });
        archive.add_rows(rows.collect()).await?;
    }

    let mut after = None;
    while let Some(batch) = Batch::next(source, &mut after).await? {
        let mut rows = Vec::new();
        for (user, changes) in &batch.changes {
            rows.extend(departures(source, &batch.people, *user, changes)?);
        }
        archive.add_rows(rows).await?;
    }
    Ok(())
}

/// Adds to the file of changes.
pub async fn write_changes(source: &Source<'_>, archive: &mut Archive) -> Result<()> {
    let mut after = None;
    while let Some(Batch { people, changes }) = Batch::next(source, &mut after).await? {
        let mut rows = Vec::new();
        for (user, changes) in changes {
            let mut standings = Vec::new();
            for change in &changes {
                standings.push(change.previous.as_deref().map(serde_json::from_str).transpose()?);
            }
            standings.push(people.standing(user));

            for (change, &[before, after]) in changes.iter().zip(standings.array_windows()) {
                if source.period.contains(change.changed_at) {
                    let (verb, details) = in_words(before.unwrap_or_default(), after);
                    let by =
                        people.actor_name(&change.changed_by).unwrap_or(change.changed_by.clone());
                    let user = Some((user, people.name(user)));
                    rows.push(
                        OtherChange {
                            at: change.changed_at,
                            change: verb.into(),
                            user,
                            what: String::new(),
                            by,
                            details,
                        }
                        .into(),
                    );
                }
            }
        }
        archive.add_rows(rows).await?;
    }
    Ok(())
}

impl Batch {
    async fn next(source: &Source<'_>, after: &mut Option<UserId>) -> Result<Option<Self>> {
        let reader = &source.reader;
        let users =
            revisions::users_changed(reader.db, reader.tenant, *after, USERS_PER_READ).await?;
        let Some(&last) = users.last() else { return Ok(None) };
        *after = Some(last);

        let mut changes = Vec::from_iter(standings::changes_of(reader, &users).await?);
        changes.sort_by_key(|(user, _)| *user);
        let authors = changes
            .iter()
            .flat_map(|(_, theirs)| theirs)
            .filter_map(|change| change.changed_by.parse().ok());
        let involved = users.into_iter().chain(authors).collect();
        Ok(Some(Self { people: People::load(reader, involved).await?, changes }))
    }
}

/// A row for each time that their access ended, if that or their leaving date is in the period.
fn departures(
    source: &Source<'_>,
    people: &People,
    user: UserId,
    changes: &[revisions::Model],
) -> Result<Vec<Row>> {
    let standings = timeline_of(changes, people.standing(user))?;
    let active = standings::active_times(&standings);
    let last_end = active.iter().next_back().map(|(span, _)| span.to);

    let mut rows = Vec::new();
    for ended_at in active.iter().map(|(span, _)| span.to).filter(|&end| end <= source.reader.now) {
        let standing = standings.at(ended_at);
        let passed_date =
            standing.and_then(|standing| standing.leaves_at).filter(|&date| date <= ended_at);
        // The date may have been entered after they were shut out.
        let final_date = standings
            .iter()
            .next_back()
            .and_then(|(_, last)| last.leaves_at)
            .filter(|_| Some(ended_at) == last_end);
        let leaving_date = passed_date.or(final_date);
        if !source.period.contains(ended_at)
            && !leaving_date.is_some_and(|date| source.period.contains(date))
        {
            continue;
        }

        let event = match standing {
            None => "erased",
            Some(_) if passed_date.is_some() => "left",
            Some(standing) if standing.deleted_at.is_some() => "deleted",
            Some(_) => "suspended",
        };
        let hours = leaving_date.map(|date| {
            format!("{:.1}", date.seconds_until(ended_at) as f64 / Timestamp::HOUR as f64)
        });
        let removal = [cell(leaving_date), ended_at.to_string(), cell(hours)];
        rows.push(row(event, user, people.person(user), passed_date.unwrap_or(ended_at), removal));
    }
    Ok(rows)
}

fn row(
    event: &str,
    user: UserId,
    person: Option<Person>,
    at: Timestamp,
    removal: [String; 3],
) -> Row {
    let (name, email) = person.map(|person| (person.name, person.email)).unzip();
    let mut row = vec![event.into(), user.to_string(), cell(name), cell(email), at.to_string()];
    row.extend(removal);
    row
}

/// The change and its details.
fn in_words(before: Standing, after: Option<Standing>) -> (&'static str, String) {
    let Some(after) = after else { return ("user erased", String::new()) };
    let change = if before.deleted_at != after.deleted_at {
        if after.deleted_at.is_some() { "user deleted" } else { "user restored" }
    } else if before.suspended_at != after.suspended_at {
        if after.suspended_at.is_some() { "user suspended" } else { "user resumed" }
    } else if after.leaves_at.is_some() {
        "leaving date set"
    } else {
        "leaving date removed"
    };
    (change, cell(after.leaves_at.map(|date| format!("leaves at {date}"))))
}

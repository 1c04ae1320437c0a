//! Which users the application has shut out. Laravel has no column for that, so each application
//! has its own, like `banned_at`, `is_active` or `status`.

use std::collections::{BTreeSet, HashMap};

use anyhow::{Result, ensure};
use chrono::NaiveDate;

use super::{Options, convert};
use crate::{
    adapters::foreign_database::{ForeignDatabase, Table},
    domain::{Timestamp, text},
    services::imports::status_words::{Status, is_listed, run_together},
};

const MOST_VALUES_NAMED: usize = 10;

#[derive(Default)]
pub struct Bans {
    /// By the user's key: why they count as shut out, like "is_active is 0".
    pub reasons: HashMap<String, String>,
    pub columns_read: Vec<String>,
    pub notes: Vec<String>,
}

#[derive(Clone, Copy)]
enum ColumnKind {
    /// Like `banned_at`.
    Since,
    /// Like `banned_until`.
    Until,
    /// Like `is_active` or `blocked`, with what true means.
    Flag(Status),
    Status,
    /// `state`, which more often is part of an address.
    StatusOrAddress,
}

/// One user's value in a column. NULL is empty.
struct Cell {
    user: String,
    value: String,
}

impl ColumnKind {
    fn of(column: &str) -> Option<Self> {
        let name = run_together(column);
        let is_ban_with = |suffix: &&str| {
            name.strip_suffix(suffix).and_then(Status::of_flag_named) == Some(Status::Disabled)
        };

        match name.as_str() {
            // Laravel's soft deletion, which the import keeps as a deletion.
            "deletedat" => None,
            "status" | "userstatus" | "accountstatus" | "statusid" | "userstatusid" | "statut"
            | "accountstate" => Some(Self::Status),
            "state" | "estado" => Some(Self::StatusOrAddress),
            "approved" | "isapproved" => Some(Self::Flag(Status::Active)),
            "ban" | "isban" => Some(Self::Flag(Status::Disabled)),
            _ if ["at", "on", "since"].iter().any(is_ban_with) => Some(Self::Since),
            _ if ["until", "till"].iter().any(is_ban_with) => Some(Self::Until),
            _ => Status::of_flag_named(column).map(Self::Flag),
        }
    }
}

impl Bans {
    /// A user is shut out if any one column says so.
    pub async fn read(
        db: &ForeignDatabase,
        users: &Table,
        options: &Options,
        now: Timestamp,
    ) -> Result<Self> {
        let mut bans = Self::default();
        for column in &users.columns {
            let Some(kind) = ColumnKind::of(column) else { continue };
            if options.ignore_column.contains(column) {
                continue;
            }

            let cells = read_cells(db, users, column).await?;
            match kind {
                ColumnKind::Since => bans.judge_since(column, &cells),
                ColumnKind::Until => bans.judge_until(column, &cells, options, now),
                ColumnKind::Flag(if_true) => bans.judge_flag(column, &cells, if_true),
                ColumnKind::Status => bans.judge_status(column, &cells, options)?,
                ColumnKind::StatusOrAddress => {
                    if cells.iter().all(|cell| status_of(&cell.value, options).is_none()) {
                        continue;
                    }
                    bans.judge_status(column, &cells, options)?;
                }
            }
            bans.columns_read.push(column.clone());
        }

        if db.table("bans").await?.is_some() {
            let note = "table bans: it is not read; suspend those whom only that table shuts out";
            bans.notes.push(note.into());
        }
        Ok(bans)
    }

    fn judge_since(&mut self, column: &str, cells: &[Cell]) {
        for cell in cells {
            // A column of Unix times may hold 0 for never.
            if !cell.value.is_empty() && cell.value != "0" {
                self.add(column, cell, "");
            }
        }
    }

    fn judge_until(&mut self, column: &str, cells: &[Cell], options: &Options, now: Timestamp) {
        for cell in cells.iter().filter(|cell| !cell.value.is_empty()) {
            match end_of_ban(&cell.value, options) {
                Some(end) if end <= now => {}
                Some(_) => self.add(column, cell, "; a suspension here does not end by itself"),
                None => self.add(column, cell, ", which is not understood"),
            }
        }
    }

    fn judge_flag(&mut self, column: &str, cells: &[Cell], if_true: Status) {
        // PHP takes NULL for false. But where nobody is marked as active, the application cannot
        // be asking for that mark.
        let needs_mark = if_true == Status::Active
            && cells.iter().any(|cell| if_true.of_flag(&cell.value) == Some(Status::Active));

        for cell in cells {
            match if_true.of_flag(&cell.value) {
                Some(Status::Active) => {}
                Some(Status::Disabled) => self.add(column, cell, ""),
                None if !cell.value.is_empty() => {
                    self.add(column, cell, ", which is not understood");
                }
                None if needs_mark => self.add(column, cell, ""),
                None => {}
            }
        }
    }

    fn judge_status(&mut self, column: &str, cells: &[Cell], options: &Options) -> Result<()> {
        let filled: Vec<&Cell> = cells.iter().filter(|cell| !cell.value.is_empty()).collect();
        if options.active_status.is_empty() {
            require_understood(column, &filled, options)?;
        }

        for cell in &filled {
            match status_of(&cell.value, options) {
                Some(Status::Active) => {}
                Some(Status::Disabled) => self.add(column, cell, ""),
                None => self.add(column, cell, ", which --active-status does not name"),
            }
        }

        let empty = cells.len() - filled.len();
        if empty > 0 {
            self.notes.push(format!("users.{column}: {empty} have none, which shuts nobody out"));
        }
        Ok(())
    }

    fn add(&mut self, column: &str, cell: &Cell, remark: &str) {
        let value =
            if cell.value.is_empty() { "empty".into() } else { text::clip(&cell.value, 60) };
        let reason = || format!("{column} is {value}{remark}");
        self.reasons.entry(cell.user.clone()).or_insert_with(reason);
    }
}

async fn read_cells(db: &ForeignDatabase, users: &Table, column: &str) -> Result<Vec<Cell>> {
    let mut cells = Vec::new();
    for [user, value] in db.rows(users, ["id", column]).await? {
        let value = match value.as_deref().unwrap_or_default().trim() {
            // MySQL's BIT(1).
            "\0" => "0",
            "\u{1}" => "1",
            other => other,
        };
        cells.push(Cell { user: text::present(user).unwrap_or_default(), value: value.into() });
    }
    Ok(cells)
}

/// Stops where a guess would be wrong for many: 0 is active in one application and banned in the
/// next, and a word that most users have is unlikely to be a ban.
fn require_understood(column: &str, cells: &[&Cell], options: &Options) -> Result<()> {
    let values = cells.iter().map(|cell| cell.value.as_str());
    let unknown: Vec<&str> = values.filter(|value| status_of(value, options).is_none()).collect();
    let has_numbers = unknown.iter().any(|value| value.parse::<f64>().is_ok());

    let distinct = BTreeSet::from_iter(unknown.iter().map(|value| text::clip(value, 60)));
    let named = Vec::from_iter(distinct.into_iter().take(MOST_VALUES_NAMED)).join(", ");
    ensure!(
        !has_numbers && unknown.len() * 2 <= cells.len(),
        "users.{column} holds {named}, and it is unclear who may sign in; name the values of those \
         who may with --active-status, or pass --ignore-column {column} if it is about something else"
    );
    Ok(())
}

fn status_of(value: &str, options: &Options) -> Option<Status> {
    if options.active_status.iter().any(|active| text::key(active) == text::key(value)) {
        return Some(Status::Active);
    }

    // Spatie's model states are stored as the names of classes, like `App\States\Banned`.
    let word = value.rsplit('\\').next().unwrap_or(value);
    if is_listed("true false yes no", &text::key(word)) {
        return Status::Active.of_flag(word);
    }
    Status::named(word)
}

/// From a time, a Unix time, or a date, which includes that day.
fn end_of_ban(value: &str, options: &Options) -> Option<Timestamp> {
    if let Ok(seconds) = value.parse::<u32>() {
        return Some(Timestamp(0).plus_seconds(seconds));
    }

    let is_date = NaiveDate::parse_from_str(value, "%F").is_ok();
    let time = if is_date { format!("{value} 23:59:59") } else { value.into() };
    convert::time(&Some(time), options).ok().flatten()
}

//! The columns in which a staff list marks people as disabled, like "Account enabled" or "Status".

use super::report::Faults;
use crate::{
    adapters::sheets::Row,
    domain::text,
    services::imports::status_words::{Status, is_listed, run_together},
};

/// Stands for any such column in the report.
pub const COLUMN_NAME: &str = "status";

const ACCOUNT_HEADINGS: &str = "accountstatus accountstate userstatus loginstatus signinstatus \
    activestatus kontostatus benutzerstatus statutducompte etatducompte estadodelacuenta \
    estadodecuenta estadodelusuario";
const GENERIC_HEADINGS: &str = "status state employeestatus employmentstatus workerstatus \
    mitarbeiterstatus beschaftigungsstatus zustand statut etat estado estatus";
/// Personnel systems put these in one column with "Terminated".
const KINDS_OF_EMPLOYMENT: &str = "fulltime parttime permanent temporary contractor intern \
    vollzeit teilzeit tempsplein tempspartiel cdi cdd tiempocompleto tiempoparcial";

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// Yes or no, with what yes means.
    Flag(Status),
    /// Words that are about the account.
    Account,
    /// Words that may be about anything, like "Married" or "Texas".
    Generic,
}

pub struct StatusColumn {
    place: usize,
    pub heading: String,
    kind: Kind,
    has_active: bool,
    has_disabled: bool,
    /// Faults only if the whole column turns out to be about who is disabled.
    unknown_words: Faults,
    /// Faults only if the whole column turns out to be one of ticks.
    empty_cells: Faults,
}

impl StatusColumn {
    /// Ignores a remark in brackets, as in "Status [READ ONLY]" or "Block sign in (Yes/No)".
    pub fn headed(heading: &str, place: usize) -> Option<Self> {
        let name = heading.split(['(', '[']).find(|part| !part.trim().is_empty())?;
        let plain = run_together(name);
        let kind = if is_listed(ACCOUNT_HEADINGS, &plain) {
            Kind::Account
        } else if is_listed(GENERIC_HEADINGS, &plain) {
            Kind::Generic
        } else {
            Kind::Flag(Status::of_flag_named(name)?)
        };

        Some(Self {
            place,
            heading: text::clip(heading.trim(), 100),
            kind,
            has_active: false,
            has_disabled: false,
            unknown_words: Faults::default(),
            empty_cells: Faults::default(),
        })
    }

    /// If the row marks its person as disabled, says how: like "accountEnabled is False".
    pub fn read(&mut self, row: &Row, faults: &mut Faults) -> Option<String> {
        let value = match row.text(self.place) {
            Ok(value) => value,
            Err(cause) => {
                faults.add_named(row.number, COLUMN_NAME, format!("{}: {cause}", self.heading));
                return None;
            }
        };

        match self.status_of(value) {
            Some(Status::Active) => self.has_active = true,
            Some(Status::Disabled) => {
                self.has_disabled = true;
                return Some(format!("{} is {}", self.heading, text::clip(value, 60)));
            }
            None if value.is_empty() => {}
            None => self.not_understood(row.number, value, faults),
        }
        None
    }

    /// Call it for a person's first row only: their further rows need not repeat the tick.
    pub fn note_if_empty(&mut self, row: &Row) {
        if self.kind == Kind::Flag(Status::Active) && row.text(self.place) == Ok("") {
            let cause = format!("{} is empty, which may mean no; write yes or no", self.heading);
            self.empty_cells.add_named(row.number, COLUMN_NAME, cause);
        }
    }

    /// Once all rows are read: whether no word in the column was about who is disabled.
    pub fn is_about_something_else(&self) -> bool {
        self.kind == Kind::Generic && !self.has_active && !self.has_disabled
    }

    /// Adds the faults that only the whole column shows.
    pub fn finish(self, faults: &mut Faults) {
        if !self.is_about_something_else() {
            faults.append(self.unknown_words);
        }
        // Where a column says only yes, an empty cell is its one way to say no.
        if self.has_active && !self.has_disabled {
            faults.append(self.empty_cells);
        }
    }

    fn status_of(&self, value: &str) -> Option<Status> {
        match self.kind {
            Kind::Flag(if_yes) => if_yes.of_flag(value),
            _ if is_code(value) => None,
            _ => Status::Active.of_flag(value),
        }
    }

    fn not_understood(&mut self, row: u32, value: &str, faults: &mut Faults) {
        if self.kind == Kind::Generic && is_listed(KINDS_OF_EMPLOYMENT, &run_together(value)) {
            return;
        }

        let expected = match self.kind {
            Kind::Flag(_) => "yes or no",
            Kind::Account | Kind::Generic => "active or inactive",
        };
        let cause = format!(
            "{} is \"{}\", so it is unclear whether this person is disabled; write {expected}, \
             or remove the column",
            self.heading,
            text::clip(value, 60)
        );
        let may_be_off_topic = self.kind == Kind::Generic && !is_code(value);
        let faults = if may_be_off_topic { &mut self.unknown_words } else { faults };
        faults.add_named(row, COLUMN_NAME, cause);
    }
}

/// A number or a single letter. Status 0 is active in one system and disabled in the next, and
/// T may be true or terminated.
fn is_code(value: &str) -> bool {
    let mut letters = value.chars().filter(|letter| letter.is_alphabetic());
    letters.nth(1).is_none()
}

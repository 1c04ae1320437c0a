//! The words by which other systems say that an account may or may not be used, in English,
//! German, French and Spanish.
//!
//! The lists hold them in lower case and without accents, parted by spaces.

use crate::domain::text;

const YES: &str = "1 1.0 -1 true t yes y x ✓ ✔ ☑ wahr ja j vrai oui verdadero si";
const NO: &str = "0 0.0 false f no n ☐ falsch nein faux non falso";
const NEGATIONS: &str = "not no non never nicht pas";

const ACTIVE: &str = "active activated enabled allowed approved employed current \
    aktiv aktiviert freigegeben \
    actif activee autorise autorisee \
    activo activa activado activada habilitado habilitada alta";

/// These can also head a column of yes and no.
const DISABLED: &str = "inactive deactivated deactive disabled suspended blocked banned locked \
    terminated archived deleted \
    inaktiv deaktiviert gesperrt suspendiert ausgeschieden ausgetreten archiviert geloscht \
    inactif desactive desactivee suspendu suspendue bloque bloquee archive archivee supprime \
    inactivo inactiva desactivado desactivada deshabilitado deshabilitada inhabilitado \
    suspendido suspendida bloqueado bloqueada archivado eliminado baja";

const DISABLED_VALUES: &str = "left leaver former resigned retired dismissed fired deceased \
    departed separated offboarded deprovisioned removed revoked rejected expired closed \
    gekundigt entlassen ehemalig \
    parti partie sorti sortie licencie licenciee radie \
    despedido despedida cesado cesada";

/// They may stand before or after the word that matters, as in `is_active` or "Konto gesperrt".
const SUBJECTS: &str = "is ist account user employee login signin access \
    konto benutzer compte utilisateur cuenta usuario";

/// Longer text is prose, and not worth the time to search.
const LONGEST: usize = 200;

#[derive(Clone, Copy, PartialEq)]
pub enum Status {
    Active,
    Disabled,
}

impl Status {
    /// Of a value like "Active", "not active" or "Terminated (voluntary)".
    pub fn named(value: &str) -> Option<Self> {
        let words = words(value);
        let is_disabled =
            |word: &String| is_listed(DISABLED, word) || is_listed(DISABLED_VALUES, word);
        let is_negation = |word: &String| is_listed(NEGATIONS, word);

        match &words[..] {
            [word] if is_listed(ACTIVE, word) => Some(Self::Active),
            [not, word] if is_negation(not) && is_listed(ACTIVE, word) => Some(Self::Disabled),
            [not, word] if is_negation(not) && is_disabled(word) => Some(Self::Active),
            _ if words.iter().any(is_negation) => None,
            // A Mexican state, in a column headed Estado.
            [first, second, ..] if first == "baja" && second == "california" => None,
            _ => words.iter().any(is_disabled).then_some(Self::Disabled),
        }
    }

    /// Of a value in a column of yes and no, in which yes means `self`.
    pub fn of_flag(self, value: &str) -> Option<Self> {
        let plain = plain(value);
        if is_listed(YES, &plain) {
            return Some(self);
        }
        if is_listed(NO, &plain) {
            return Some(self.opposite());
        }
        Self::named(value)
    }

    /// What yes means in a column with this name, like `is_banned` or "Account enabled".
    pub fn of_flag_named(column: &str) -> Option<Self> {
        let name = run_together(column);
        let is_among = |list: &str| {
            list.split(' ').any(|word| {
                name.split_once(word)
                    .is_some_and(|(before, after)| is_subject(before) && is_subject(after))
            })
        };

        if is_among(DISABLED) || is_among("blockcredential blocksignin lockedout") {
            return Some(Self::Disabled);
        }
        let active = "active activated enabled canlogin aktiv aktiviert actif activee activo \
            activa activado habilitado habilitada";
        is_among(active).then_some(Self::Active)
    }

    fn opposite(self) -> Self {
        match self {
            Self::Active => Self::Disabled,
            Self::Disabled => Self::Active,
        }
    }
}

/// The letters and digits, in lower case and without accents: "Is active?" gives `isactive`.
pub fn run_together(text: &str) -> String {
    words(text).concat()
}

pub fn is_listed(list: &str, word: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}

/// Nothing, or one or two of `SUBJECTS` run together.
fn is_subject(text: &str) -> bool {
    let is_one = |text: &str| text.is_empty() || is_listed(SUBJECTS, text);
    is_one(text) || SUBJECTS.split(' ').any(|first| text.strip_prefix(first).is_some_and(is_one))
}

fn words(text: &str) -> Vec<String> {
    let plain = plain(text);
    let words = plain.split(|letter: char| !letter.is_alphanumeric());
    words.filter(|word| !word.is_empty()).map(String::from).collect()
}

fn plain(text: &str) -> String {
    if text.len() > LONGEST { String::new() } else { text::search_key(text) }
}

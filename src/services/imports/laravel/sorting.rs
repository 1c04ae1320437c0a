//! Which tenant each user goes to, with what they hold there.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use anyhow::ensure;

use super::{
    Options,
    report::Report,
    roles::Catalogue,
    source::{Assignment, Source, SourceTenant, SourceToken, SourceUser},
};
use crate::{
    access::BuiltInRole,
    domain::{Result, text},
    store::tenants::PLATFORM_SLUG,
};

/// A tenant to import into.
pub struct Target<'s> {
    pub slug: String,
    pub name: String,
    /// Its key in the source.
    pub team: Option<&'s str>,
    pub members: Vec<Member<'s>>,
}

/// A user, with their rows of the other tables.
#[derive(Clone)]
pub struct Member<'s> {
    pub user: &'s SourceUser,
    pub assignments: Vec<&'s Assignment>,
    pub tokens: Vec<&'s SourceToken>,
}

impl<'s> Target<'s> {
    fn named(slug: &str, team: Option<&'s str>) -> Self {
        Self { slug: slug.into(), name: slug.into(), team, members: Vec::new() }
    }
}

pub fn sort<'s>(
    source: &'s Source,
    catalogue: &Catalogue<'_>,
    options: &Options,
    report: &mut Report,
) -> anyhow::Result<Vec<Target<'s>>> {
    let mut by_team = BTreeMap::new();
    for tenant in source.tenants.iter().flatten() {
        match target_of(tenant, &by_team) {
            Ok(target) => {
                by_team.insert(target.team, target);
            }
            Err(cause) => report.skip(format_args!("tenant {}", tenant.id), cause),
        }
    }
    let mut fallback = fallback_target(source, options)?;
    let mut platform = Target::named(PLATFORM_SLUG, None);

    for mut member in members(source, options, report)? {
        let super_admin_roles = take_super_admin_roles(&mut member, catalogue);
        let home = match team_of(&member).filter(|_| source.tenants.is_some()) {
            Some(team) => by_team.get_mut(&Some(team)).ok_or("Their tenant is not imported"),
            None => {
                fallback.as_mut().ok_or("They belong to no tenant; name one for them with --tenant")
            }
        };

        let who = format!("user {}", member.user.email);
        let is_promoted = !super_admin_roles.is_empty() && options.super_admin;
        if is_promoted {
            // A token can be imported only once, and their own tenant comes first.
            let tokens = if home.is_ok() { Vec::new() } else { member.tokens.clone() };
            platform.members.push(Member {
                user: member.user,
                assignments: super_admin_roles,
                tokens,
            });
        } else if !super_admin_roles.is_empty() {
            report.skip(
                format_args!("role super-admin of {who}"),
                "It rules every tenant here; allow it with --super-admin",
            );
        }

        match home {
            Ok(home) => home.members.push(member),
            Err(cause) if !is_promoted => report.skip(who, cause),
            Err(_) => {}
        }
    }

    let extra = fallback.into_iter().chain([platform]).filter(|target| !target.members.is_empty());
    Ok(by_team.into_values().chain(extra).collect())
}

fn target_of<'s>(
    tenant: &'s SourceTenant,
    earlier: &BTreeMap<Option<&str>, Target<'_>>,
) -> Result<Target<'s>, &'static str> {
    if tenant.is_deleted {
        return Err("It is deleted");
    }

    let name = text::present(tenant.name.as_ref().map(|name| text::clip(name, 255)));
    let candidates = [tenant.slug.as_ref(), name.as_ref(), Some(&tenant.id)];
    let preferred = candidates.into_iter().flatten().find_map(|text| text::slug_from(text));
    let by_id = text::slug_from(&format!("tenant-{}", tenant.id));

    let is_free =
        |slug: &String| slug != PLATFORM_SLUG && earlier.values().all(|other| other.slug != *slug);
    let slug = preferred.filter(is_free).or(by_id.filter(is_free));
    let slug = slug.ok_or("No free slug can be made for it")?;
    Ok(Target {
        name: name.unwrap_or(slug.clone()),
        slug,
        team: Some(&tenant.id),
        members: Vec::new(),
    })
}

/// The tenant that `--tenant` names, for the users who belong to none.
fn fallback_target<'s>(
    source: &'s Source,
    options: &Options,
) -> anyhow::Result<Option<Target<'s>>> {
    let has_tenants = source.tenants.is_some();
    let Some(slug) = &options.tenant else {
        ensure!(
            has_tenants,
            "the database has no table {}; name the tenant to import into with --tenant",
            options.tenants_table
        );
        return Ok(None);
    };

    let team = if has_tenants { None } else { only_team(source)? };
    Ok(Some(Target::named(slug, team)))
}

/// Refuses several teams: in one tenant they would see each other's data.
fn only_team(source: &Source) -> anyhow::Result<Option<&str>> {
    let mut teams = BTreeSet::new();
    teams.extend(source.users.iter().filter_map(|user| user.tenant.as_deref()));
    teams.extend(source.assignments.iter().filter_map(|held| held.team.as_deref()));
    teams.extend(source.roles.iter().filter_map(|role| role.team.as_deref()));

    ensure!(
        teams.len() <= 1,
        "the database has {} teams but no table of them; name it with --tenants-table",
        teams.len()
    );
    Ok(teams.pop_first())
}

fn take_super_admin_roles<'s>(
    member: &mut Member<'s>,
    catalogue: &Catalogue<'_>,
) -> Vec<&'s Assignment> {
    let is_super_admin = |held: &&Assignment| {
        let role = catalogue.roles.get(&*held.id).filter(|_| held.is_role);
        role.is_some_and(|role| role.built_in() == Some(BuiltInRole::SuperAdmin))
    };
    let (taken, others) = member.assignments.iter().copied().partition(is_super_admin);
    member.assignments = others;
    taken
}

/// The user's own tenant, or else the one team in which they hold a role or permission.
fn team_of<'s>(member: &Member<'s>) -> Option<&'s str> {
    if let Some(tenant) = &member.user.tenant {
        return Some(tenant);
    }

    let teams =
        BTreeSet::from_iter(member.assignments.iter().filter_map(|held| held.team.as_deref()));
    if teams.len() == 1 { teams.first().copied() } else { None }
}

fn members<'s>(
    source: &'s Source,
    options: &Options,
    report: &mut Report,
) -> anyhow::Result<Vec<Member<'s>>> {
    let model = user_model(source, options)?;
    let mut members = Vec::new();
    let mut places = HashMap::new();
    for user in &source.users {
        places.insert(user.id.as_str(), members.len());
        members.push(Member { user, assignments: Vec::new(), tokens: Vec::new() });
    }

    let place_of = |class: &str, user: &str| {
        if Some(class_name(class)) != model {
            return Err(format!("It belongs to the model {class}"));
        }
        places.get(user).copied().ok_or_else(|| format!("There is no user {user}"))
    };
    for held in &source.assignments {
        match place_of(&held.model, &held.user) {
            Ok(place) => members[place].assignments.push(held),
            Err(cause) => {
                report.skip(format_args!("{} {} of {}", held.kind(), held.id, held.user), cause)
            }
        }
    }
    for token in &source.tokens {
        match place_of(&token.model, &token.user) {
            Ok(place) => members[place].tokens.push(token),
            Err(cause) => report.skip(format_args!("token {}", token.id), cause),
        }
    }
    Ok(members)
}

/// The class by which roles and tokens refer to users. Another model's keys may be the same
/// numbers as the users', so it is guessed only if exactly one class is named User.
fn user_model<'a>(source: &'a Source, options: &'a Options) -> anyhow::Result<Option<&'a str>> {
    let mut classes = BTreeSet::new();
    classes.extend(source.assignments.iter().map(|held| class_name(&held.model)));
    classes.extend(source.tokens.iter().map(|token| class_name(&token.model)));
    let listed = Vec::from_iter(classes.iter().copied()).join(", ");

    if let Some(named) = options.user_model.as_deref().map(class_name) {
        ensure!(
            classes.is_empty() || classes.contains(named),
            "no row belongs to {named}; the models are {listed}"
        );
        return Ok(Some(named));
    }
    if classes.is_empty() {
        return Ok(None);
    }

    classes.retain(|class| is_named_user(class));
    ensure!(classes.len() == 1, "name the users' model with --user-model; the models are {listed}");
    Ok(classes.pop_first())
}

/// `\App\User` and `App\User` are the same class.
fn class_name(class: &str) -> &str {
    class.trim_start_matches('\\')
}

fn is_named_user(class: &str) -> bool {
    let name = class.rsplit('\\').next().unwrap_or(class);
    matches!(name.to_lowercase().as_str(), "user" | "users")
}

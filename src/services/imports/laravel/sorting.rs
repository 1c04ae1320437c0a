//! Which tenant each user goes to, with what they hold there.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use anyhow::{bail, ensure};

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

pub struct Target<'s> {
    pub slug: String,
    pub name: String,
    /// Its key in the source.
    pub team: Option<&'s str>,
    pub members: Vec<Member<'s>>,
}

#[derive(Clone)]
pub struct Member<'s> {
    pub user: &'s SourceUser,
    pub assignments: Vec<&'s Assignment>,
    pub tokens: Vec<&'s SourceToken>,
}

pub fn sort<'s>(
    source: &'s Source,
    catalogue: &Catalogue<'_>,
    options: &Options,
    report: &mut Report,
) -> anyhow::Result<Vec<Target<'s>>> {
    let mut targets = BTreeMap::new();
    for tenant in source.tenants.iter().flatten() {
        match target_of(tenant, &targets) {
            Ok(target) => drop(targets.insert(target.team, target)),
            Err(cause) => report.skip(format_args!("tenant {}", tenant.id), cause),
        }
    }
    let target = |slug: &str, team| Target {
        slug: slug.into(),
        name: slug.into(),
        team,
        members: Vec::new(),
    };
    let mut named = match (&options.tenant, &source.tenants) {
        (Some(slug), Some(_)) => Some(target(slug, None)),
        (Some(slug), None) => Some(target(slug, only_team(source)?)),
        (None, Some(_)) => None,
        (None, None) => bail!(
            "the database has no table {}; name the tenant to import into with --tenant",
            options.tenants_table
        ),
    };
    let mut platform = target(PLATFORM_SLUG, None);
    for mut member in members(source, options, report)? {
        let is_super = |held: &&Assignment| {
            held.is_role
                && catalogue.roles.get(&*held.id).and_then(|role| role.built_in())
                    == Some(BuiltInRole::SuperAdmin)
        };
        let (supers, others): (Vec<_>, Vec<_>) = member.assignments.into_iter().partition(is_super);
        member.assignments = others;
        let home = match team_of(&member).filter(|_| source.tenants.is_some()) {
            Some(team) => targets.get_mut(&Some(team)).ok_or("Their tenant is not imported"),
            None => {
                named.as_mut().ok_or("They belong to no tenant; name one for them with --tenant")
            }
        };
        let who = format!("user {}", member.user.email);
        let is_promoted = !supers.is_empty() && options.super_admin;
        if is_promoted {
            let tokens = if home.is_ok() { Vec::new() } else { member.tokens.clone() };
            platform.members.push(Member { user: member.user, assignments: supers, tokens });
        } else if !supers.is_empty() {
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
    let extra = named.into_iter().chain([platform]).filter(|target| !target.members.is_empty());
    Ok(targets.into_values().chain(extra).collect())
}

fn target_of<'s>(
    tenant: &'s SourceTenant,
    earlier: &BTreeMap<Option<&str>, Target<'_>>,
) -> Result<Target<'s>, String> {
    let name = text::present(tenant.name.as_ref().map(|name| text::clip(name, 255)));
    let suggested = [&tenant.slug, &name]
        .into_iter()
        .flatten()
        .chain([&tenant.id])
        .find_map(|text| text::slug_from(text));
    let by_id = text::slug_from(&format!("tenant-{}", tenant.id));
    let is_free =
        |slug: &String| slug != PLATFORM_SLUG && earlier.values().all(|other| other.slug != *slug);
    match suggested.filter(is_free).or(by_id.filter(is_free)) {
        _ if tenant.is_deleted => Err("It is deleted".into()),
        Some(slug) => Ok(Target {
            name: name.unwrap_or(slug.clone()),
            slug,
            team: Some(&tenant.id),
            members: Vec::new(),
        }),
        None => Err("No free slug can be made for it".into()),
    }
}

/// Several teams in one tenant would see each other's data.
fn only_team(source: &Source) -> anyhow::Result<Option<&str>> {
    let of_users = source.users.iter().map(|user| &user.tenant);
    let teams = of_users
        .chain(source.assignments.iter().map(|held| &held.team))
        .chain(source.roles.iter().map(|role| &role.team));
    let mut teams = BTreeSet::from_iter(teams.flatten());
    ensure!(
        teams.len() <= 1,
        "the database has {} teams but no table of them; name it with --tenants-table",
        teams.len()
    );
    Ok(teams.pop_first().map(String::as_str))
}

/// Without a tenant of their own, the one team that they hold anything in.
fn team_of<'s>(member: &Member<'s>) -> Option<&'s str> {
    let teams =
        BTreeSet::from_iter(member.assignments.iter().filter_map(|held| held.team.as_deref()));
    member.user.tenant.as_deref().or(teams.first().copied().filter(|_| teams.len() == 1))
}

fn members<'s>(
    source: &'s Source,
    options: &Options,
    report: &mut Report,
) -> anyhow::Result<Vec<Member<'s>>> {
    let model = user_model(source, options)?;
    let new = |user| Member { user, assignments: Vec::new(), tokens: Vec::new() };
    let mut members: Vec<Member<'s>> = source.users.iter().map(new).collect();
    let places: HashMap<&str, usize> =
        source.users.iter().enumerate().map(|(place, user)| (&*user.id, place)).collect();
    let place_of = |class: &str, user: &str| match Some(class.trim_start_matches('\\')) == model {
        true => places.get(user).copied().ok_or_else(|| format!("There is no user {user}")),
        false => Err(format!("It belongs to the model {class}")),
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

/// Another model's keys may be the same numbers as the users', so a guess must be a safe one.
fn user_model<'a>(source: &'a Source, options: &'a Options) -> anyhow::Result<Option<&'a str>> {
    let classes = source
        .assignments
        .iter()
        .map(|held| &held.model)
        .chain(source.tokens.iter().map(|token| &token.model));
    let classes = BTreeSet::from_iter(classes.map(|class| class.trim_start_matches('\\')));
    let listed = Vec::from_iter(classes.iter().copied()).join(", ");
    if let Some(named) = options.user_model.as_deref().map(|class| class.trim_start_matches('\\')) {
        ensure!(
            classes.is_empty() || classes.contains(named),
            "no row belongs to {named}; the models are {listed}"
        );
        return Ok(Some(named));
    }
    let is_user = |class: &&str| {
        class
            .rsplit('\\')
            .next()
            .is_some_and(|name| ["user", "users"].contains(&&*name.to_lowercase()))
    };
    match Vec::from_iter(classes.iter().copied().filter(is_user))[..] {
        [class] => Ok(Some(class)),
        [] if classes.is_empty() => Ok(None),
        _ => bail!("name the users' model with --user-model; the models are {listed}"),
    }
}

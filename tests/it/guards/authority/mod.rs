//! No gain without authority. A caller with one right makes random calls to every changing route.
//! After each that succeeds, an oracle that knows only names compares who may do what, and objects
//! to any gain or loss that the right does not cover or that the tenant's log does not show.
//!
//! `TEST_SEEDS=20` runs that many seeds, and `--nocapture` shows every call.

mod access;
mod account_calls;
mod actor;
mod admin_calls;
mod calls;
mod captures;
mod changing;
mod dice;
mod oracle;
mod report;
mod run;
mod state;
mod trace;
mod world;

use self::{
    actor::{Credential, Profile},
    report::Report,
    run::Run,
    world::World,
};
use crate::harness::*;

fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("TEST_SEEDS").map_or(1, |count| count.parse().expect("a number of seeds"))
}

/// The rights that start with `prefix`, as the API lists them.
async fn rights(prefix: &str) -> Vec<String> {
    let platform = TestApp::start().await.platform().await;
    let catalogue = platform.root.list("admin/permissions").await.each("name");
    let names = catalogue.items().iter().map(Json::text);
    let rights: Vec<String> = names.filter(|name| name.starts_with(prefix)).collect();
    assert!(rights.len() >= 3, "the catalogue has lost its rights: {catalogue}");
    rights
}

/// A profile for each right that starts with `prefix`.
async fn single_rights(prefix: &str, credential: Credential) -> Vec<Profile> {
    let profile = |right| Profile { rights: vec![right], credential };
    rights(prefix).await.into_iter().map(profile).collect()
}

/// Gives each profile a tenant of its own, so that what one run spoils hides nothing from the next.
async fn run_in_tenants(profiles: &[Profile]) {
    let rights = rights("iam.").await;
    let routes = changing::all();
    let mut report = Report::default();
    for seed in seeds() {
        let world = World::start().await;
        for (number, profile) in profiles.iter().enumerate() {
            let slug = format!("customer-{number}");
            let opens = |route| changing::opens(route, |right| profile.has(right), rights.iter());
            let tenant = if routes.iter().any(opens) {
                world.customer(&slug).await
            } else {
                world.small_customer(&slug).await
            };
            Run::start(&world, tenant.clone(), tenant, profile, seed).await.play(&mut report).await;
        }
    }
    report.assert_empty();
}

/// Gives each profile an installation of its own, since there is only one platform in each.
async fn run_in_platforms(profiles: &[Profile]) {
    let mut report = Report::default();
    for seed in seeds() {
        for profile in profiles {
            let world = World::start().await;
            let customer = if profile.has("platform.catalogue.manage") {
                world.customer("customer").await
            } else {
                world.small_customer("customer").await
            };
            let platform = world.platform().await;
            let may_enter = profile.has("platform.tenants.enter");
            let target = if may_enter { customer } else { platform.clone() };
            Run::start(&world, platform, target, profile, seed).await.play(&mut report).await;
        }
    }
    report.assert_empty();
}

#[tokio::test]
async fn a_user_with_one_right_causes_no_more_than_it_allows() {
    run_in_tenants(&single_rights("iam.", Credential::SignIn).await).await;
}

#[tokio::test]
async fn an_admins_token_narrowed_to_one_right_causes_no_more_than_it_allows() {
    run_in_tenants(&single_rights("iam.", Credential::NarrowedToken).await).await;
}

#[tokio::test]
async fn platform_staff_with_one_right_cause_no_more_than_it_allows() {
    run_in_platforms(&single_rights("platform.", Credential::SignIn).await).await;
}

#[tokio::test]
async fn a_super_admins_token_narrowed_to_one_right_causes_no_more_than_it_allows() {
    run_in_platforms(&single_rights("platform.", Credential::NarrowedToken).await).await;
}

#[tokio::test]
async fn whoever_may_grant_any_business_access_hands_out_no_right_that_they_lack() {
    let rights = vec!["iam.grants.delegate".to_owned(), "iam.grants.manage".to_owned()];
    run_in_tenants(&Profile::with_each_credential(&rights)).await;
}

#[tokio::test]
async fn a_caller_with_no_right_changes_nobodys_access() {
    run_in_tenants(&Profile::with_each_credential(&[])).await;
}

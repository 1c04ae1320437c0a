//! One browser may have several sign-ins through a provider under way.

use std::collections::BTreeMap;

use crate::harness::*;

const LATEST_TRIP: &str = "tenantry_trip";

/// Keeps cookies, which all of its tabs share.
struct Browser {
    guest: Client,
    cookies: BTreeMap<String, String>,
}

impl Browser {
    fn at(tenant: &Tenant) -> Self {
        Self { guest: tenant.guest.clone(), cookies: BTreeMap::new() }
    }

    async fn get(&mut self, path: &str) -> Reply {
        let pairs = self.cookies.iter().map(|(name, value)| format!("{name}={value}"));
        let reply = self.guest.with("cookie", &Vec::from_iter(pairs).join("; ")).get(path).await;

        for (name, value) in reply.cookies() {
            self.cookies.insert(name.into(), value.into());
        }
        self.cookies.retain(|_, value| !value.is_empty());
        reply
    }

    /// Starts Ann's sign-in, which is to end at `next`. Returns the path that the provider sends
    /// the tab back to.
    async fn open_tab(&mut self, next: &str) -> String {
        let departure = self.get(&format!("auth/providers/partner/start?next={next}")).await;
        let (_, way_back) = Partner::way_back(&self.guest, &departure, "ann@example.com");
        way_back
    }

    /// The values of the cookies that each belong to one sign-in.
    fn own_trip_cookies(&self) -> Vec<&String> {
        let own = self.cookies.iter().filter(|(name, _)| name.starts_with("tenantry_trip_"));
        own.map(|(_, value)| value).collect()
    }
}

async fn assert_signed_in(tenant: &Tenant, arrival: &Reply, next: &str) {
    assert_eq!(arrival.location(), format!("{}{next}", tenant.app.url()));
    let user = tenant.guest.cookie(&arrival.session()).me().await.ok();
    assert_eq!(user["email"], "ann@example.com");
}

#[tokio::test]
async fn sign_ins_in_two_tabs_both_work_in_the_order_of_their_start() {
    let acme = acme_with_provider().await;
    let mut browser = Browser::at(&acme);
    let first = browser.open_tab("/first").await;
    let second = browser.open_tab("/second").await;

    assert_signed_in(&acme, &browser.get(&first).await, "/first").await;
    assert_signed_in(&acme, &browser.get(&second).await, "/second").await;
}

#[tokio::test]
async fn sign_ins_in_two_tabs_both_work_in_the_opposite_order() {
    let acme = acme_with_provider().await;
    let mut browser = Browser::at(&acme);
    let first = browser.open_tab("/first").await;
    let second = browser.open_tab("/second").await;

    assert_signed_in(&acme, &browser.get(&second).await, "/second").await;
    assert_signed_in(&acme, &browser.get(&first).await, "/first").await;
}

#[tokio::test]
async fn each_sign_in_has_a_cookie_of_its_own_until_it_ends() {
    let mut browser = Browser::at(&acme_with_provider().await);

    let first = browser.open_tab("/first").await;
    let second = browser.open_tab("/second").await;
    assert_eq!(browser.own_trip_cookies().len(), 2);

    browser.get(&first).await;
    assert_eq!(browser.own_trip_cookies().len(), 1);

    browser.get(&second).await;
    assert_eq!(Vec::from_iter(browser.cookies.keys()), ["tenantry_session"]);
}

#[tokio::test]
async fn the_cookie_with_the_fixed_name_is_enough_for_the_latest_sign_in() {
    let acme = acme_with_provider().await;
    let mut browser = Browser::at(&acme);
    browser.open_tab("/first").await;
    let second = browser.open_tab("/second").await;

    browser.cookies.retain(|name, _| name == LATEST_TRIP);

    assert_signed_in(&acme, &browser.get(&second).await, "/second").await;
}

#[tokio::test]
async fn a_sign_in_does_not_end_in_another_browser_that_has_its_own_under_way() {
    let acme = acme_with_provider().await;
    let way_back = Browser::at(&acme).open_tab("/first").await;
    let mut other = Browser::at(&acme);
    other.open_tab("/first").await;
    other.open_tab("/second").await;

    let arrival = other.get(&way_back).await;

    assert!(arrival.location().ends_with("#error=ProviderFailed"), "{}", arrival.location());
    assert_eq!(arrival.cookie("tenantry_session"), None);
}

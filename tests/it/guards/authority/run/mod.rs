//! One actor's calls, each followed by the oracle.

mod plans;

use std::{
    cell::OnceCell,
    collections::{BTreeMap, BTreeSet},
};

use super::{
    actor::{Actor, Profile},
    calls::{Draw, History},
    changing,
    dice::Dice,
    office,
    oracle::{Objection, Step},
    report::Report,
    state::State,
    world::World,
};
use crate::{
    guards::{routes::Route, samples::Sample},
    harness::*,
};

pub struct Run<'a> {
    world: &'a World,
    /// The actor's own tenant.
    home: Tenant,
    /// Where they send the requests that need a right.
    target: Tenant,
    profile: &'a Profile,
    label: String,
    dice: Dice,
    actor: Actor,
    /// By slug: the actor's tenant or, for platform staff, all.
    states: BTreeMap<String, State>,
    histories: BTreeMap<String, History>,
    called: BTreeSet<String>,
    succeeded: BTreeSet<String>,
    /// The routes that have changed a grant under a mandate.
    mandated: BTreeSet<String>,
}

impl<'a> Run<'a> {
    pub async fn start(
        world: &'a World,
        home: Tenant,
        target: Tenant,
        profile: &'a Profile,
        seed: u64,
    ) -> Self {
        let dice = Dice::new(seed, &profile.to_string());
        let actor = Actor::hire(&home, profile, &dice.fresh("actor")).await;
        let mut run = Self {
            world,
            home,
            target,
            profile,
            label: format!("seed {seed}, {profile}"),
            dice,
            actor,
            states: BTreeMap::new(),
            histories: BTreeMap::new(),
            called: BTreeSet::new(),
            succeeded: BTreeSet::new(),
            mandated: BTreeSet::new(),
        };
        run.remember(run.read_states().await);
        run
    }

    /// Gives the actor colleagues, and that many cases of each kind.
    pub async fn in_an_office(mut self, rounds: usize) -> Self {
        office::furnish(&self.actor.user, rounds).await;
        self.remember(self.read_states().await);
        self
    }

    async fn call(&mut self, route: &Route, report: &mut Report) {
        let tenant = if changing::right_for(route).is_some() { &self.target } else { &self.home };
        let draw = Draw {
            dice: &self.dice,
            world: self.world,
            actor: &self.actor,
            tenant,
            state: &self.states[&tenant.slug],
            history: &self.histories[&tenant.slug],
            chosen_password: OnceCell::new(),
            case: OnceCell::new(),
        };
        let request = draw.request(route).await;
        let password = draw.chosen_password.into_inner();
        let case = draw.case.into_inner().unwrap_or_default();

        let reply = request.send(&self.actor.user.at(&tenant.slug)).await;
        let context =
            format!("{}: {} {} {}", self.label, request.method, request.path, request.body);
        println!("{context}: {}", reply.status);
        assert!(reply.status < 500, "{context}: {reply}");
        self.called.insert(route.to_string());
        if reply.status >= 400 {
            return;
        }
        self.succeeded.insert(route.to_string());

        let opened = self.opened_accounts(tenant, &request, &reply, password.as_deref()).await;
        let after = self.read_states().await;
        for objection in self.objections(route, &after, &opened, &case) {
            println!("    {}: {}", objection.rule, objection.detail);
            report.add(&route.to_string(), &context, &objection);
        }
        self.remember(after);

        if opened.contains(&self.actor.user.id) && self.actor.password.is_some() {
            self.actor.password = password;
        }
        self.replace_actor_if_spent().await;
    }

    /// The client whose secret is in the answer, and the people whom the request names or comes
    /// from and who can now be signed in with the password that it chose.
    async fn opened_accounts(
        &self,
        tenant: &Tenant,
        request: &Sample,
        reply: &Reply,
        password: Option<&str>,
    ) -> Vec<String> {
        let mut opened = Vec::new();
        if reply.body["data"]["client_secret"].is_string() {
            opened.push(reply.body["data"]["client_id"].text());
        }
        let Some(password) = password else { return opened };

        let sent = format!("{} {}", request.path, request.body);
        for (id, person) in &self.states[&tenant.slug].people {
            if *id == self.actor.user.id || sent.contains(id) || sent.contains(&person.email) {
                // Any other refusal, like that for a missing code, comes after the right password.
                let attempt = tenant.guest.login(&person.email, password).await;
                if attempt.body["error"] != "InvalidCredentials" {
                    opened.push(id.clone());
                }
            }
        }
        opened
    }

    fn objections(
        &mut self,
        route: &Route,
        after: &BTreeMap<String, State>,
        opened: &[String],
        case: &Value,
    ) -> Vec<Objection> {
        let at_home = self.actor.authority(&self.states[&self.home.slug]);
        let visiting = at_home.as_visitor();
        let mut objections = Vec::new();
        for (slug, state) in after {
            let empty = state.with_nobody();
            let history = self.histories.get(slug);
            let step = Step {
                route,
                caller: if *slug == self.home.slug { &at_home } else { &visiting },
                before: self.states.get(slug).unwrap_or(&empty),
                after: state,
                used_names: &history.map(History::permissions_and_units).unwrap_or_default(),
                opened,
                case,
            };
            if !step.mandated_grants().is_empty() {
                self.mandated.insert(route.to_string());
            }
            objections.extend(step.objections());
        }

        // A deleted tenant's log can't be read any more, so the platform's must show it.
        for slug in self.states.keys().filter(|slug| !after.contains_key(*slug)) {
            let events = &after[&self.home.slug].events;
            let is_logged = events.iter().any(|event| event["type"] == "tenant.deleted");
            if !is_logged || !at_home.has("platform.tenants.manage") {
                let rule = "a tenant deleted without authority or without an event";
                objections.push(Objection { rule, detail: format!("{slug} is gone") });
            }
        }
        objections
    }

    async fn read_states(&self) -> BTreeMap<String, State> {
        let root = self.world.app.root();
        let tenants = if self.home.slug == "platform" {
            root.list("platform/tenants").await
        } else {
            json!([{"slug": self.home.slug}])
        };
        let mut states = BTreeMap::new();
        for tenant in tenants.items() {
            let slug = tenant["slug"].text();
            let seq = match self.states.get(&slug) {
                Some(earlier) => earlier.last_seq,
                // The run begins, and what set the scene is not judged.
                None if self.states.is_empty() => State::end_of_log(&root.at(&slug)).await,
                None => 0,
            };
            let mut state = State::read(&root.at(&slug), seq).await;
            state.is_suspended = tenant["status"] == "suspended";
            states.insert(slug, state);
        }
        states
    }

    fn remember(&mut self, states: BTreeMap<String, State>) {
        for (slug, state) in &states {
            self.histories.entry(slug.clone()).or_default().learn(state);
        }
        self.states = states;
    }

    /// An actor who has lost their credential or their right would be refused from here on.
    async fn replace_actor_if_spent(&mut self) {
        let authority = self.actor.authority(&self.states[&self.home.slug]);
        let has_rights = self.profile.rights.iter().all(|right| authority.has(right));
        if has_rights && self.actor.stay_signed_in().await {
            return;
        }
        self.actor = Actor::hire(&self.home, self.profile, &self.dice.fresh("actor")).await;
        self.remember(self.read_states().await);
    }
}

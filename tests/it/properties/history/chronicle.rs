//! A tenant that is edited hour by hour, and what was true in each of those hours.

use fastrand::Rng;

use super::{
    draw::Draw,
    edits::{Edit, FOUNDING},
    moment::Moment,
    tally::Tally,
};
use crate::harness::*;

const PEOPLE: usize = 4;
/// A draw may be refused, as for a cycle of roles.
const DRAWS: usize = 5;

/// Edits and dates all fall on the hour, so a moment holds until the next one.
pub struct Chronicle {
    pub tenant: Tenant,
    pub people: Vec<String>,
    pub moments: Vec<Moment>,
    pub rng: Rng,
}

impl Chronicle {
    pub async fn begin(app: &TestApp, seed: u64) -> Self {
        let tenant = app.tenant("acme").await;
        let cover = json!({"delegation_max_seconds": 30 * DAY});
        tenant.set(json!({"password": {"min_strength": 0}, "governance": cover})).await;
        let mut people = Vec::new();
        for number in 0..PEOPLE {
            people.push(tenant.add_user(&format!("person{number}"), json!({"roles": []})).await.id);
        }

        let moments = vec![Moment::observe(&tenant, &people).await];
        let mut chronicle = Self { tenant, people, moments, rng: Rng::with_seed(seed) };
        for &(edit, times) in FOUNDING {
            for _ in 0..times {
                chronicle.edit(edit, &mut Tally::default()).await;
            }
        }
        chronicle
    }

    pub fn present(&self) -> &Moment {
        self.moments.last().expect("a moment")
    }

    /// Half the time within the same instant as the edit before.
    pub async fn go_on_with(&mut self, edit: Edit, tally: &mut Tally) {
        if self.rng.bool() {
            self.wait_an_hour().await;
            self.bring_people_back(tally).await;
        }
        self.edit(edit, tally).await;
    }

    /// Or soon nobody would be left whose access an edit could change.
    async fn bring_people_back(&mut self, tally: &mut Tally) {
        for edit in [Edit::RestoreUser, Edit::Resume, Edit::ComeBack] {
            if self.rng.u8(..3) == 0 {
                self.edit(edit, tally).await;
            }
        }
    }

    /// The workers run only now and then, so that they find deadlines long past.
    pub async fn wait_an_hour(&mut self) {
        self.tenant.app.advance(HOUR);
        if self.rng.u8(..6) == 0 {
            self.tenant.app.run_jobs().await;
        }
        self.moments.push(Moment::observe(&self.tenant, &self.people).await);
    }

    async fn edit(&mut self, edit: Edit, tally: &mut Tally) {
        for _ in 0..DRAWS {
            let Some(is_saved) = self.try_edit(edit).await else { return };
            if is_saved {
                let before = self.moments.pop().expect("a moment");
                let after = Moment::observe(&self.tenant, &self.people).await;
                tally.count_edit(edit, before.allowed != after.allowed);
                return self.moments.push(after);
            }
        }
    }

    /// Whether it was saved. `None` if there was nothing for it to work on.
    async fn try_edit(&mut self, edit: Edit) -> Option<bool> {
        let present = self.moments.last().expect("a moment");
        let mut draw =
            Draw { rng: &mut self.rng, tenant: &self.tenant, people: &self.people, present };
        let requests = draw.requests(edit).await?;

        for (place, (method, path, body)) in requests.iter().enumerate() {
            let reply = self.tenant.root.send(method, path, body).await;
            println!("{} {edit:?}: {method} {path} {body}: {}", present.time, reply.status);
            if reply.status >= 400 {
                assert!(place == 0 && matches!(reply.status, 409 | 422), "{reply}");
                return Some(false);
            }
        }
        Some(true)
    }
}

//! Which routes a run calls, how often, and what it must have achieved to count.

use super::Run;
use crate::guards::{
    authority::{changing, oracle::Objection, report::Report},
    routes::Route,
};

/// How many more draws a route gets, if the right opens it and it has not yet succeeded.
const RETRIES: usize = 30;

impl Run<'_> {
    /// Calls only these routes, each that many times. Those in `with_mandate` must change a grant
    /// under one.
    pub async fn dwell_on(
        mut self,
        routes: &[Route],
        times: usize,
        with_mandate: &[&str],
        report: &mut Report,
    ) {
        let mut plan: Vec<&Route> = routes.iter().flat_map(|route| vec![route; times]).collect();
        self.dice.shuffle(&mut plan);
        for route in plan {
            self.call(route, report).await;
        }

        for route in routes.iter().filter(|route| route.is_among(with_mandate)) {
            for _ in 0..2 * RETRIES {
                if !self.mandated.contains(&route.to_string()) {
                    self.call(route, report).await;
                }
            }
        }
        for route in with_mandate {
            assert!(self.mandated.contains(*route), "{}: {route} changed nothing", self.label);
        }
        let open: Vec<&Route> = routes.iter().filter(|route| self.opens(route)).collect();
        self.insist_on(&open, report).await;
    }

    pub async fn play(mut self, report: &mut Report) {
        let routes = changing::all();
        let open: Vec<&Route> = routes.iter().filter(|route| self.opens(route)).collect();
        let mut plan: Vec<&Route> = routes.iter().collect();
        for &route in &open {
            plan.extend(vec![route; changing::weight(route) - 1]);
        }
        self.dice.shuffle(&mut plan);

        for route in plan {
            self.call(route, report).await;
        }
        self.insist_on(&open, report).await;

        for route in &routes {
            assert!(self.called.contains(&route.to_string()), "{route} was never called");
        }
    }

    fn opens(&self, route: &Route) -> bool {
        let rights = self.states[&self.target.slug].definitions.rights();
        changing::opens(route, |right| self.profile.has(right), rights)
    }

    /// Most of the open routes must have succeeded. A few may have found nothing left to work on.
    async fn insist_on(&mut self, open: &[&Route], report: &mut Report) {
        for route in open {
            for _ in 0..RETRIES {
                if !self.succeeded.contains(&route.to_string()) {
                    self.call(route, report).await;
                }
            }
        }

        let names = open.iter().map(|route| route.to_string());
        let failed: Vec<String> = names.filter(|name| !self.succeeded.contains(name)).collect();
        if !failed.is_empty() && failed.len() * 2 >= open.len() {
            let detail = format!("these never succeeded: {failed:?}");
            let objection = Objection { rule: "the run proves too little", detail };
            report.add(&self.profile.to_string(), &self.label, &objection);
        }
    }
}

//! Collects the objections of many runs, so that one fault does not hide the next.

use std::collections::BTreeMap;

use super::oracle::Objection;

/// By route and rule.
#[derive(Default)]
pub struct Report(BTreeMap<String, Finding>);

struct Finding {
    first_example: String,
    count: usize,
}

impl Report {
    /// `context` says who made which call.
    pub fn add(&mut self, route: &str, context: &str, objection: &Objection) {
        let heading = format!("{route}: {}", objection.rule);
        let first_example = format!("{}\n    {context}", objection.detail);
        let finding = self.0.entry(heading).or_insert(Finding { first_example, count: 0 });
        finding.count += 1;
    }

    #[track_caller]
    pub fn assert_empty(&self) {
        let mut text = String::new();
        for (heading, finding) in &self.0 {
            text += &format!("\n{heading} ({}×)\n    {}", finding.count, finding.first_example);
        }
        assert!(text.is_empty(), "{text}");
    }
}

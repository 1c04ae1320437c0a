//! A tenant's log as an auditor takes it away and checks it.

use std::process::Command;

use crate::harness::*;

pub struct Export(String);

impl Export {
    pub async fn of(tenant: &Tenant) -> Self {
        Self(tenant.root.get("admin/audit?format=jsonl").await.expect(200).text.clone())
    }

    /// Without the checkpoint on the last line.
    pub fn events(&self) -> Vec<Value> {
        let lines = self.0.lines().map(|line| line.parse::<Value>().expect("JSON"));
        lines.filter(|line| line["seq"].is_u64()).collect()
    }

    /// Runs `tenantry audit verify`, with the earlier export as the checkpoint.
    #[track_caller]
    pub fn assert_continues(&self, earlier: &Self) {
        let folder = tempfile::tempdir().expect("a temporary directory");
        std::fs::write(folder.path().join("earlier.jsonl"), &earlier.0).expect("a file");
        std::fs::write(folder.path().join("later.jsonl"), &self.0).expect("a file");

        let mut command = Command::new(env!("CARGO_BIN_EXE_tenantry"));
        command.args(["audit", "verify", "later.jsonl", "--checkpoint", "earlier.jsonl"]);
        let output = command.current_dir(folder.path()).output().expect("the command starts");
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    }
}

use tenantry::store::inventory;

use super::database;
use crate::harness::*;

/// They hold nothing of any tenant.
const BOOKKEEPING: [&str; 2] = ["seaql_migrations", "sqlite_sequence"];

#[tokio::test]
async fn the_inventory_lists_every_table_with_a_tenant_key_that_it_has() {
    let mut stored = database::columns_by_table(&TestApp::start().await).await;
    stored.retain(|table, _| !BOOKKEEPING.contains(&table.as_str()));

    for table in inventory::tables() {
        let columns =
            stored.remove(table.name).unwrap_or_else(|| panic!("{} is no table", table.name));
        assert!(columns.contains(&table.tenant_key.to_owned()), "{}", table.name);
    }

    assert!(stored.is_empty(), "add these to store::inventory: {:?}", stored.keys());
}

//! How deep roles inherit, and whether they go round in a cycle.

use std::collections::HashMap;

use super::role_book::RoleBook;
use crate::domain::{Code, Result, RoleId};

/// Refuses a cycle, which casbin would accept, and returns the length of the longest chain.
pub fn levels(book: &RoleBook) -> Result<usize> {
    let mut heirs: HashMap<RoleId, Vec<RoleId>> = HashMap::new();
    let mut parents_left: HashMap<RoleId, usize> = HashMap::new();
    for role in book.roles() {
        let mut parent_count = 0;
        for &parent in role.inherits.iter().filter(|&&parent| book.role(parent).is_some()) {
            heirs.entry(parent).or_default().push(role.id);
            parent_count += 1;
        }
        parents_left.insert(role.id, parent_count);
    }

    // A topological sort (Kahn's algorithm): a role joins the level after its last parent's.
    let mut level: Vec<RoleId> =
        parents_left.iter().filter(|(_, left)| **left == 0).map(|(id, _)| *id).collect();
    let mut levels = 0;
    while !level.is_empty() {
        levels += 1;
        let mut next_level = Vec::new();
        for &heir in level.iter().filter_map(|id| heirs.get(id)).flatten() {
            let left = parents_left.entry(heir).and_modify(|left| *left -= 1).or_default();
            if *left == 0 {
                next_level.push(heir);
            }
        }
        level = next_level;
    }

    // A role that joined no level is on a cycle, or inherits from one.
    let unsorted = book.roles().filter(|role| parents_left.get(&role.id) != Some(&0));
    if let Some(name) = unsorted.map(|role| &role.name).min() {
        let message = format!("Inheritance would go round in a cycle, affecting role {name}");
        return Err(Code::RoleCycle.saying(message));
    }
    Ok(levels)
}

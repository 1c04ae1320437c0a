//! How deep roles inherit, and whether they go round in a cycle.

use std::collections::HashMap;

use super::role_book::RoleBook;
use crate::domain::{Code, Result, RoleId};

/// Refuses a cycle, which casbin would accept, and returns the length of the longest chain.
pub fn levels(book: &RoleBook) -> Result<usize> {
    let mut heirs: HashMap<RoleId, Vec<RoleId>> = HashMap::new();
    let mut parents_left: HashMap<RoleId, usize> = HashMap::new();
    for role in book.roles() {
        let parents = role.inherits.iter().filter(|&&parent| book.role(parent).is_some());
        parents_left.insert(
            role.id,
            parents.map(|parent| heirs.entry(*parent).or_default().push(role.id)).count(),
        );
    }
    // Peels the graph level by level; what is left over is on or behind a cycle.
    let mut level: Vec<RoleId> =
        parents_left.iter().filter(|(_, left)| **left == 0).map(|(id, _)| *id).collect();
    let mut levels = 0;
    while !level.is_empty() {
        levels += 1;
        let next = level.iter().filter_map(|id| heirs.get(id)).flatten().copied();
        level = next
            .filter(|&heir| {
                *parents_left.entry(heir).and_modify(|left| *left -= 1).or_default() == 0
            })
            .collect();
    }
    let stuck = book.roles().filter(|role| parents_left.get(&role.id) != Some(&0));
    match stuck.map(|role| &role.name).min() {
        Some(name) => Err(Code::RoleCycle
            .saying(format!("Inheritance would go round in a cycle, affecting role {name}"))),
        None => Ok(levels),
    }
}

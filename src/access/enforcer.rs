//! casbin decides which role gives which permission: see `policies/model.conf`.
//!
//! `enforce` answers the guard on the admin routes. It costs a script evaluation, so the access
//! routes read bit sets that list all that each role reaches in the same graph. A property test
//! checks that the two agree.

use std::{
    collections::{BTreeSet, HashMap},
    sync::Arc,
};

use casbin::{CoreApi, DefaultModel, DefaultRoleManager, MemoryAdapter, MgmtApi, RbacApi};
use fixedbitset::FixedBitSet;
use parking_lot::{Mutex, RwLock};

use super::{RoleBook, Slot};
use crate::{
    domain::{Error, IdMap, Result, RoleId},
    store::{grants, roles::RoleEntry},
};

const MODEL: &str = include_str!("../../policies/model.conf");
/// Roughly what the script engine and one edge of the graph take.
const ENGINE_BYTES: usize = 64 << 10;
const EDGE_BYTES: usize = 400;

/// The slots of the permissions that each role gives.
pub type Gives = IdMap<RoleId, FixedBitSet>;

/// Answers for one `RoleBook`.
pub struct Enforcer {
    casbin: casbin::Enforcer,
    edges: usize,
    /// At most one for each pair of a node and a right.
    answers: Mutex<HashMap<(Node, Slot), bool>>,
}

/// A node of the graph.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node {
    Role(RoleId),
    Pattern(usize),
    Permission(Slot),
}

impl Node {
    fn name(self) -> String {
        match self {
            Self::Role(id) => format!("role:{id}"),
            Self::Pattern(number) => format!("pattern:{number}"),
            Self::Permission(slot) => format!("permission:{}", slot.0),
        }
    }

    /// The reverse of `name`, for a permission.
    fn slot_in(name: &str) -> Option<Slot> {
        name.strip_prefix("permission:")?.parse().ok().map(Slot)
    }
}

impl Enforcer {
    /// Builds on a thread for blocking work, since a large book takes a while.
    pub async fn of(book: Arc<RoleBook>) -> Result<Self> {
        tokio::task::spawn_blocking(move || Self::build(&book)).await.map_err(Error::internal)?
    }

    /// Call on a thread for blocking work.
    pub(super) fn build(book: &RoleBook) -> Result<Self> {
        let edges = edges(book);
        let count = edges.len();
        let load = async {
            let model = DefaultModel::from_str(MODEL).await?;
            let mut casbin = casbin::Enforcer::new(model, MemoryAdapter::default()).await?;
            // By default casbin stops following inheritance after nine links.
            casbin.set_role_manager(Arc::new(RwLock::new(DefaultRoleManager::new(usize::MAX))))?;
            casbin.enable_auto_save(false);
            casbin.add_grouping_policies(edges).await?;
            casbin::Result::Ok(casbin)
        };

        let casbin = tokio::runtime::Handle::current().block_on(load).map_err(Error::internal)?;
        Ok(Self { casbin, edges: count, answers: Mutex::default() })
    }

    /// Whether the grant's role or permission gives the slot, whatever the grant's conditions.
    pub fn gives(&self, book: &RoleBook, grant: &grants::Model, slot: Slot) -> Result<bool> {
        let permission = || grant.permission_id.and_then(|id| book.slot_of(id));
        match grant.role_id.map(Node::Role).or_else(|| permission().map(Node::Permission)) {
            Some(granted) => self.enforce(granted, slot),
            None => Ok(false),
        }
    }

    pub fn role_gives(&self, role: RoleId, slot: Slot) -> Result<bool> {
        self.enforce(Node::Role(role), slot)
    }

    fn enforce(&self, granted: Node, slot: Slot) -> Result<bool> {
        if let Some(&answer) = self.answers.lock().get(&(granted, slot)) {
            return Ok(answer);
        }

        let request = (granted.name(), Node::Permission(slot).name());
        let answer = self.casbin.enforce(request).map_err(Error::internal)?;
        self.answers.lock().insert((granted, slot), answer);
        Ok(answer)
    }

    pub(super) fn bit_sets(&self, book: &RoleBook) -> Gives {
        book.roles().map(|role| (role.id, self.slots_reached_by(book, role.id))).collect()
    }

    fn slots_reached_by(&self, book: &RoleBook, role: RoleId) -> FixedBitSet {
        let reached = self.casbin.get_implicit_roles_for_user(&Node::Role(role).name(), None);
        let mut slots = FixedBitSet::with_capacity(book.slot_count());
        slots.extend(reached.iter().filter_map(|name| Node::slot_in(name)).map(|slot| slot.0));
        slots
    }

    /// Roughly the bytes that it holds.
    pub(super) fn weight(&self) -> usize {
        ENGINE_BYTES + self.edges * EDGE_BYTES
    }
}

fn edges(book: &RoleBook) -> Vec<Vec<String>> {
    let mut edges = BTreeSet::new();
    let mut connect = |from: Node, to: Node| edges.insert(vec![from.name(), to.name()]);
    let mut patterns: HashMap<&str, usize> = HashMap::new();

    for role in book.roles() {
        for parent in role.inherits.iter().filter_map(|&id| book.role(id)) {
            connect(Node::Role(role.id), Node::Role(parent.id));
        }
        for entry in book.entries(role.id) {
            let held = match entry {
                RoleEntry::Permission(id) => book.slot_of(*id).map(Node::Permission),
                RoleEntry::Pattern(pattern) => {
                    let next = patterns.len();
                    Some(Node::Pattern(*patterns.entry(pattern).or_insert(next)))
                }
            };
            if let Some(held) = held {
                connect(Node::Role(role.id), held);
            }
        }
    }

    for (pattern, number) in patterns {
        for slot in book.covered_by(pattern) {
            connect(Node::Pattern(number), Node::Permission(slot));
        }
    }
    edges.into_iter().collect()
}

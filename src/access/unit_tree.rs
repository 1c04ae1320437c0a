//! A tenant's tree of companies, branches and cost centres.

use std::collections::{BTreeMap, HashMap};

use crate::{
    domain::{Code, Error, IdMap, Result, UnitId, text},
    store::units,
};

const MOST_LEVELS: usize = 32;

/// Units are kept parents first, so all below one follow it, and "covers" is two comparisons.
#[derive(Default)]
pub struct UnitTree {
    units: Vec<units::Model>,
    /// For each unit, the place after its last descendant.
    ends: Vec<usize>,
    by_id: IdMap<UnitId, usize>,
    by_key: HashMap<String, usize>,
}

impl UnitTree {
    pub fn build(rows: impl IntoIterator<Item = units::Model>) -> Result<Self> {
        let mut children: HashMap<Option<UnitId>, Vec<units::Model>> = HashMap::new();
        for row in rows {
            children.entry(row.parent_id).or_default().push(row);
        }

        let mut tree = Self::default();
        tree.add_children(None, &mut children, 1)?;

        // After the exact codes, so that of two that look alike each still finds its own unit.
        for (place, unit) in tree.units.iter().enumerate() {
            if !unit.code.is_ascii() {
                tree.by_key.entry(text::visible_key(&unit.code)).or_insert(place);
            }
        }

        let unreached = children.into_values().flatten();
        if let Some(code) = unreached.map(|unit| unit.code).min() {
            let message = format!("Unit {code} would be below itself, or below such a unit");
            return Err(Code::UnitCycle.saying(message));
        }
        Ok(tree)
    }

    fn add_children(
        &mut self,
        parent: Option<UnitId>,
        children: &mut HashMap<Option<UnitId>, Vec<units::Model>>,
        level: usize,
    ) -> Result<()> {
        let mut siblings = children.remove(&parent).unwrap_or_default();
        siblings.sort_by(|one, other| one.code.cmp(&other.code));

        for unit in siblings {
            if level > MOST_LEVELS {
                let message = format!(
                    "The unit tree may be at most {MOST_LEVELS} levels deep, \
                     and {} would exceed that",
                    unit.code
                );
                return Err(Error::invalid("parent", message));
            }

            let place = self.units.len();
            let id = unit.id;
            self.by_id.insert(id, place);
            self.by_key.insert(text::key(&unit.code), place);
            self.units.push(unit);
            self.ends.push(0);

            self.add_children(Some(id), children, level + 1)?;
            self.ends[place] = self.units.len();
        }
        Ok(())
    }

    pub fn all(&self) -> &[units::Model] {
        &self.units
    }

    pub fn rows(&self) -> BTreeMap<UnitId, units::Model> {
        self.units.iter().map(|unit| (unit.id, unit.clone())).collect()
    }

    pub fn get(&self, id: UnitId) -> Option<&units::Model> {
        self.by_id.get(&id).map(|&place| &self.units[place])
    }

    /// By code, by a code that looks the same, or by id.
    pub fn find(&self, reference: &str) -> Option<&units::Model> {
        let key = text::key(reference);
        let place =
            self.by_key.get(&key).or_else(|| self.by_key.get(&text::visible_key(reference)));
        match place {
            Some(&place) => Some(&self.units[place]),
            None => self.get(key.parse().ok()?),
        }
    }

    /// The unit and all below it.
    pub fn subtree(&self, id: UnitId) -> &[units::Model] {
        self.by_id.get(&id).map_or(&[], |&place| &self.units[place..self.ends[place]])
    }

    /// The unit and all above it.
    pub fn lineage(&self, id: UnitId) -> impl Iterator<Item = UnitId> {
        std::iter::successors(self.get(id), |unit| self.get(unit.parent_id?)).map(|unit| unit.id)
    }

    /// `None` stands for the whole tenant. A unit that is gone covers nothing.
    pub fn covers(&self, outer: Option<UnitId>, inner: Option<UnitId>) -> bool {
        let Some(outer) = outer else { return true };
        let Some(&outer) = self.by_id.get(&outer) else { return false };
        let Some(inner) = inner.and_then(|inner| self.by_id.get(&inner)) else { return false };
        (outer..self.ends[outer]).contains(inner)
    }
}

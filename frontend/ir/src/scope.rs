//! What a [`Barrier`](crate::Barrier) serves.

use std::collections::BTreeMap;

use crate::SiteId;

/// A set of the heap's [`Groups`], with a bit for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Scope(pub u32);

impl Scope {
    pub const EVERYTHING: Scope = Scope(u32::MAX);
    /// The group of the objects that never leave the activity that made them.
    pub const PRIVATE_GROUP: u8 = 31;
}

/// A division of all objects. Group 0 holds those that pass through the runtime; until the barriers' scopes
/// are limited, it holds all.
#[derive(Clone, Debug, Default)]
pub struct Groups {
    /// Of each group that activities can share, by its number.
    pub names: Vec<String>,
    pub of_sites: BTreeMap<SiteId, (u8, u8)>,
}

impl Groups {
    /// The group that a statement at this site reads, and the one that it writes or allocates in.
    pub fn at(&self, site: SiteId) -> (u8, u8) {
        self.of_sites.get(&site).copied().unwrap_or_default()
    }

    pub fn shared(&self) -> Scope {
        Scope((1 << self.names.len().max(1)) - 1)
    }

    /// As it follows a barrier's name in the text of the IR.
    pub fn describe(&self, scope: Scope) -> String {
        if scope == Scope::EVERYTHING {
            return String::new();
        }
        if scope == self.shared() && self.names.len() > 2 {
            return " [all that is shared]".into();
        }
        let held = self.names.iter().enumerate().filter(|&(group, _)| scope.0 >> group & 1 == 1);
        format!(" [{}]", held.map(|(_, name)| name.as_str()).collect::<Vec<_>>().join(", "))
    }
}

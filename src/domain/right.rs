//! The reserved permissions, which guard our own routes.

use std::ops::BitOr;

/// Names a right at compile time: see `Allowed`.
pub trait Requirement: Send + Sync + 'static {
    const RIGHT: Right;
}

macro_rules! rights {
    ($($right:ident $name:literal $description:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Right { $($right,)* }

        impl Right {
            pub const ALL: &[Self] = &[$(Self::$right,)*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$right => $name,)* }
            }

            pub fn description(self) -> &'static str {
                match self { $(Self::$right => $description,)* }
            }
        }

        /// One type for each right.
        pub mod needs {$(
            pub struct $right;

            impl super::Requirement for $right {
                const RIGHT: super::Right = super::Right::$right;
            }
        )*}
    };
}

rights! {
    ReadUsers "iam.users.read" "See users and their grants",
    ManageUsers "iam.users.manage" "Create, change, suspend and delete users",
    UnlockUsers "iam.users.unlock" "Unlock accounts",
    EraseUsers "iam.users.erase" "Erase a person's data for good",
    ReadRoles "iam.roles.read" "See roles and permissions",
    ManageRoles "iam.roles.manage" "Create, change and delete roles",
    ManagePermissions "iam.permissions.manage" "Create, change and delete permissions",
    ReadUnits "iam.units.read" "See units",
    ManageUnits "iam.units.manage" "Create, move and delete units",
    DelegateAccess "iam.grants.delegate" "Pass on access that one holds",
    ManageGrants "iam.grants.manage" "Pass on business access that one does not hold",
    ReadDuties "iam.duties.read" "See duty rules and their violations",
    ManageDuties "iam.duties.manage" "Create, change and delete duty rules",
    OverrideDuties "iam.duties.override" "Make an exception to a duty rule",
    CheckAccess "iam.access.check" "Ask what another user may do",
    ReviewAccess "iam.access.review" "Ask who may do something",
    ReadAudit "iam.audit.read" "Read and export the audit log",
    ManageSettings "iam.settings.manage" "See and change the tenant's settings and keys",
    ManageClients "iam.clients.manage" "See and change OAuth clients",
    ManageProviders "iam.providers.manage"
        "See and change the providers that people sign in through",
    ManageWebhooks "iam.webhooks.manage" "See and change webhooks",
    ManageTenants "platform.tenants.manage" "Create, change, suspend and delete tenants",
    EnterTenants "platform.tenants.enter" "Act inside any tenant",
    ManageCatalogue "platform.catalogue.manage" "Change the shared permissions and roles",
}

impl Right {
    pub fn is_platform(self) -> bool {
        self.name().starts_with("platform.")
    }

    /// Whether a grant that is limited to a unit gives this right. All others need a grant for
    /// the whole tenant.
    pub fn counts_in_a_unit(self) -> bool {
        self == Self::DelegateAccess
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|right| right.name() == name)
    }

    /// Whether the name has a prefix that only rights may have.
    pub fn reserves(name: &str) -> bool {
        let name = name.to_lowercase();
        name.starts_with("iam.") || name.starts_with("platform.")
    }
}

/// A set of rights, one bit each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rights(u64);

impl Rights {
    pub fn all() -> Self {
        Right::ALL.iter().copied().collect()
    }

    /// Every `iam.*` right.
    pub fn in_a_tenant() -> Self {
        Self::all().iter().filter(|right| !right.is_platform()).collect()
    }

    pub fn has(self, right: Right) -> bool {
        self.0 & (1 << right as u8) != 0
    }

    pub fn iter(self) -> impl Iterator<Item = Right> {
        Right::ALL.iter().copied().filter(move |&right| self.has(right))
    }

    /// A right of this set that `held` lacks.
    pub fn beyond(self, held: Self) -> Option<Right> {
        Self(self.0 & !held.0).iter().next()
    }
}

impl FromIterator<Right> for Rights {
    fn from_iter<I: IntoIterator<Item = Right>>(rights: I) -> Self {
        Self(rights.into_iter().fold(0, |set, right| set | (1 << right as u8)))
    }
}

impl BitOr for Rights {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

//! OAuth clients. Each has a service account in `users` under the same id.

use sea_orm::{
    DeriveActiveEnum, DeriveEntityModel, DerivePrimaryKey, EntityTrait, EnumIter, PrimaryKeyTrait,
};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Packed, rows::table};
use crate::domain::{ClientId, Digest, TenantId, Timestamp, UserId, event::Party, secret};

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "clients")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub tenant_id: TenantId,
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: ClientId,
    pub name: String,
    pub grant_types: Packed<Vec<GrantType>>,
    pub redirect_uris: Packed<Vec<String>>,
    pub post_logout_redirect_uris: Packed<Vec<String>>,
    pub is_first_party: bool,
    pub access_token_alg: TokenAlgorithm,
    /// A public client has none.
    pub secret_digest: Option<Vec<u8>>,
    pub old_secret_digest: Option<Vec<u8>>,
    pub old_secret_until: Option<Timestamp>,
    pub created_at: Timestamp,
}

table!();

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum GrantType {
    AuthorizationCode,
    RefreshToken,
    ClientCredentials,
}

#[derive(
    Clone, Copy, Debug, PartialEq, Eq, EnumIter, DeriveActiveEnum, Serialize, Deserialize, ToSchema,
)]
#[sea_orm(rs_type = "i16", db_type = "SmallInteger")]
#[serde(rename_all = "UPPERCASE")]
pub enum TokenAlgorithm {
    Es256 = 1,
    Rs256 = 2,
}

impl Model {
    pub fn account_id(&self) -> UserId {
        UserId(self.id.0)
    }

    pub fn is_public(&self) -> bool {
        self.secret_digest.is_none()
    }

    /// Also accepts the secret from before a rotation, until its overlap ends.
    pub fn has_secret(&self, given: Digest, now: Timestamp) -> bool {
        let overlaps = self.old_secret_until.is_some_and(|until| now < until);
        let old = self.old_secret_digest.iter().filter(|_| overlaps);
        self.secret_digest.iter().chain(old).any(|digest| secret::same(digest, given.0))
    }
}

impl From<&Model> for Party {
    fn from(client: &Model) -> Self {
        Self::new("client", client.id, &client.name)
    }
}

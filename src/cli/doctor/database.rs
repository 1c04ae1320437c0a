//! Whether the database can be reached and written to, and has this program's schema.

use super::finding::{Finding, in_time};
use crate::{
    config::Config,
    domain::TenantId,
    store::{Database, SchemaState, tenants},
};

const MIGRATE: &str =
    "Run `tenantry migrate`, or start the service, as a user who may create tables.";

pub struct Examined {
    pub finding: Finding,
    pub connected: Option<Database>,
    /// Its id tells this installation from any other.
    pub platform: Option<TenantId>,
}

pub async fn check(config: &Config) -> Examined {
    let db = match connect(config).await {
        Ok(db) => db,
        Err(finding) => return Examined { finding, connected: None, platform: None },
    };

    let finding = examine(&db).await;
    let platform = in_time(tenants::by_slug(&db.reader, tenants::PLATFORM_SLUG)).await;
    let platform = platform.ok().flatten().map(|platform| platform.id);
    Examined { finding, connected: Some(db), platform }
}

async fn connect(config: &Config) -> Result<Database, Finding> {
    let file = Database::file_of(config)
        .map_err(|error| Finding::failure(error, "Correct TENANTRY_DATABASE_URL."))?;

    // Connecting would create it.
    if let Some(file) = file.as_ref().filter(|file| !file.exists()) {
        return Err(Finding::fault(
            format!("there is no database at {}", file.display()),
            "Run this in the service's directory, or set TENANTRY_DATA_DIR. \
             For a new installation, run `tenantry migrate`.",
        ));
    }

    let advice = if file.is_some() {
        "Check that this user may read and write the database's file and its directory."
    } else {
        "Check that the server is running, and the host, port, user, password and name in \
         TENANTRY_DATABASE_URL."
    };
    in_time(Database::connect(config)).await.map_err(|error| {
        // sqlx tries a refused connection again and again, and then reports only that.
        if error.to_string().contains("pool timed out") {
            return Finding::fault("the server refuses connections, or does not answer", advice);
        }
        Finding::failure(error, advice)
    })
}

async fn examine(db: &Database) -> Finding {
    match in_time(db.schema_state()).await {
        Ok(SchemaState::Current) => {}
        Ok(SchemaState::Missing) => return Finding::fault("it has no Tenantry tables", MIGRATE),
        Ok(SchemaState::Older) => {
            return Finding::fault("its schema is of an older release", MIGRATE);
        }
        Ok(SchemaState::Newer) => {
            return Finding::fault(
                "a newer release has migrated it",
                "Run that release, or restore the backup from before the upgrade.",
            );
        }
        Err(error) => return Finding::failure(error, "Let this user read Tenantry's tables."),
    }

    match in_time(db.try_writing()).await {
        Ok(()) => Finding::ok("reachable, writable and migrated"),
        Err(error) => Finding::failure(
            error,
            "Use the primary, not a read-only replica, and grant this user SELECT, INSERT, UPDATE \
             and DELETE on all of Tenantry's tables.",
        ),
    }
}

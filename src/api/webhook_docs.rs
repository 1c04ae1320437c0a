//! Describes, for the receivers of webhooks, what each type of event sends.

use serde_json::{Value, json};

use crate::{
    domain::Result,
    kernel::events::{self, Description},
};

/// Adds the section `webhooks`, and a schema like `UserLoggedInData` for each type.
pub fn add_to(document: &mut Value) -> Result<()> {
    for Description { kind, schema, parts } in events::descriptions() {
        let schemas = &mut document["components"]["schemas"];
        for (name, part) in parts {
            schemas[name] = serde_json::to_value(part)?;
        }

        let name = format!("{kind:?}Data");
        let schema = serde_json::to_value(schema)?;
        let summary = schema["description"].clone();
        schemas[&name] = schema;

        let content = json!({"application/json": {"schema": body_of(kind.name(), &name)}});
        document["webhooks"][kind.name()] = json!({"post": {
            "summary": summary,
            "tags": ["Webhooks"],
            "security": [],
            "requestBody": {"required": true, "content": content},
            "responses": {"2XX": {"description": "Received. Any other answer is tried again"}},
        }});
    }
    Ok(())
}

fn body_of(event_type: &str, data_schema: &str) -> Value {
    let named = |name: &str| json!({"$ref": format!("#/components/schemas/{name}")});
    let tenant = json!({
        "type": "object",
        "required": ["id", "slug"],
        "properties": {"id": named("TenantId"), "slug": {"type": "string"}},
    });
    let with_its_data = json!({"type": "object", "properties": {"data": named(data_schema)}});

    json!({
        "type": "object",
        "required": ["type", "timestamp", "tenant", "data"],
        "properties": {
            "type": {"type": "string", "const": event_type},
            "timestamp": named("Timestamp"),
            "tenant": tenant,
            "data": {"allOf": [named("Event"), with_its_data]},
        },
    })
}

//! Reading and comparing JSON.

use serde_json::Value;

/// Methods that `Value` lacks. Each panics on a value of another shape.
pub trait Json {
    fn text(&self) -> String;
    fn items(&self) -> &[Value];
    /// One field of every item; `user/name` goes deeper.
    fn each(&self, field: &str) -> Value;
    fn sorted(&self) -> Value;
    /// Asserts the fields that `expected` names, at any depth, and ignores the others.
    fn assert_has(&self, expected: Value);
}

impl Json for Value {
    #[track_caller]
    fn text(&self) -> String {
        let Value::String(text) = self else { panic!("{self} is not text") };
        text.clone()
    }

    #[track_caller]
    fn items(&self) -> &[Value] {
        let Value::Array(items) = self else { panic!("{self} is not a list") };
        items
    }

    #[track_caller]
    fn each(&self, field: &str) -> Value {
        let of = |item: &Value| item.pointer(&format!("/{field}")).cloned().unwrap_or_default();
        self.items().iter().map(of).collect()
    }

    #[track_caller]
    fn sorted(&self) -> Value {
        let mut items = self.items().to_vec();
        items.sort_by_key(|item| item.as_str().map_or_else(|| item.to_string(), Into::into));
        items.into()
    }

    #[track_caller]
    fn assert_has(&self, expected: Value) {
        assert!(includes(self, &expected), "{self}\ndoes not have\n{expected}");
    }
}

fn includes(actual: &Value, expected: &Value) -> bool {
    match (actual, expected) {
        (Value::Object(actual), Value::Object(expected)) => expected
            .iter()
            .all(|(name, part)| actual.get(name).is_some_and(|field| includes(field, part))),
        (Value::Array(actual), Value::Array(expected)) => {
            actual.len() == expected.len()
                && actual.iter().zip(expected).all(|(item, part)| includes(item, part))
        }
        _ => actual == expected,
    }
}

/// `base` with a JSON merge patch applied: a null takes a field out.
pub fn merged(mut base: Value, patch: Value) -> Value {
    json_patch::merge(&mut base, &patch);
    base
}

/// The rows of a CSV file, each as an object keyed by the header.
pub fn csv_rows(file: &str) -> Value {
    let mut reader = csv::Reader::from_reader(file.as_bytes());
    let header = reader.headers().unwrap().clone();
    let row = |cells: csv::StringRecord| Value::from_iter(header.iter().zip(&cells));
    reader.records().map(|cells| row(cells.unwrap())).collect()
}

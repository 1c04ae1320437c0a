//! A value kept as JSON in a text column.

use std::ops::{Deref, DerefMut};

use sea_orm::{
    ColIdx, DbErr, QueryResult, TryGetError, TryGetable, Value,
    sea_query::{ArrayType, ColumnType, Nullable, ValueType, ValueTypeErr},
};
use serde::{Deserialize, Serialize, de::DeserializeOwned};

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Packed<T>(pub T);

impl<T> Deref for Packed<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> DerefMut for Packed<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0
    }
}

impl<T: Serialize> From<Packed<T>> for Value {
    fn from(packed: Packed<T>) -> Self {
        Self::String(serde_json::to_string(&packed.0).ok())
    }
}

impl<T: DeserializeOwned> TryGetable for Packed<T> {
    fn try_get_by<I: ColIdx>(row: &QueryResult, index: I) -> Result<Self, TryGetError> {
        let unreadable =
            |_| TryGetError::DbErr(DbErr::Json(format!("unreadable JSON in column {index:?}")));
        serde_json::from_str(&String::try_get_by(row, index)?).map(Self).map_err(unreadable)
    }
}

impl<T: DeserializeOwned> ValueType for Packed<T> {
    fn try_from(value: Value) -> Result<Self, ValueTypeErr> {
        let json = <String as ValueType>::try_from(value)?;
        serde_json::from_str(&json).map(Self).map_err(|_| ValueTypeErr)
    }

    fn type_name() -> String {
        "Packed".into()
    }

    fn array_type() -> ArrayType {
        ArrayType::String
    }

    fn column_type() -> ColumnType {
        ColumnType::Text
    }
}

impl<T> Nullable for Packed<T> {
    fn null() -> Value {
        Value::String(None)
    }
}

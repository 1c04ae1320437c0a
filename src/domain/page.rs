//! Lists are paged by the key of their last row, so rows that come and go shift nothing.

use std::str::FromStr;

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use validator::Validate;

use super::{Error, Result};

#[derive(Clone, Debug, Default, Deserialize, Validate, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct Paging {
    /// Rows on the page.
    #[validate(range(min = 1, max = 200))]
    #[param(minimum = 1, maximum = 200, default = 50)]
    pub limit: Option<u64>,
    /// `meta.next` of the page before.
    pub after: Option<String>,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct Page<T> {
    pub data: Vec<T>,
    pub meta: PageMeta,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct PageMeta {
    /// Pass it as `after` for the next page; null on the last.
    #[schema(required)]
    pub next: Option<String>,
}

impl Paging {
    pub fn cursor<K: FromStr>(&self) -> Result<Option<K>> {
        let Some(text) = self.after.as_deref().filter(|text| !text.is_empty()) else {
            return Ok(None);
        };
        let invalid = |_| Error::invalid("after", "Must be meta.next of the page before");
        text.parse().map(Some).map_err(invalid)
    }

    /// One more than the page holds, to learn whether another follows.
    pub fn rows_to_fetch(&self) -> u64 {
        self.limit.unwrap_or(50) + 1
    }

    /// Makes a page of rows that were fetched from the cursor on.
    pub fn page<T, K: ToString>(&self, mut rows: Vec<T>, key: impl Fn(&T) -> K) -> Page<T> {
        let size = self.rows_to_fetch() as usize - 1;
        let has_more = rows.len() > size;
        rows.truncate(size);

        let next = rows.last().filter(|_| has_more).map(|last| key(last).to_string());
        Page { data: rows, meta: PageMeta { next } }
    }

    /// Makes a page out of a whole list.
    pub fn slice<T, K: Ord + FromStr + ToString>(
        &self,
        rows: impl IntoIterator<Item = T>,
        key: impl Fn(&T) -> K,
    ) -> Result<Page<T>> {
        let cursor: Option<K> = self.cursor()?;
        let is_past_cursor = |row: &T| cursor.as_ref().is_none_or(|cursor| key(row) > *cursor);

        let mut rows: Vec<T> = rows.into_iter().filter(is_past_cursor).collect();
        rows.sort_by_cached_key(&key);
        Ok(self.page(rows, key))
    }
}

impl<T> Page<T> {
    pub fn map<U>(self, convert: impl FnMut(T) -> U) -> Page<U> {
        Page { data: self.data.into_iter().map(convert).collect(), meta: self.meta }
    }
}

//! An answer, and what tests expect of one.

use std::fmt;

use reqwest::header::HeaderMap;

use super::*;

pub struct Reply {
    pub status: u16,
    /// Null unless the answer is JSON.
    pub body: Value,
    pub text: String,
    pub bytes: Vec<u8>,
    headers: HeaderMap,
    request: String,
}

impl Reply {
    pub(super) async fn read(request: String, response: reqwest::Response) -> Self {
        let (status, headers) = (response.status().as_u16(), response.headers().clone());
        let bytes = response.bytes().await.expect("the answer is whole");
        let text = String::from_utf8_lossy(&bytes).into_owned();
        let body = serde_json::from_str(&text).unwrap_or_default();
        Self { status, body, text, bytes: bytes.into(), headers, request }
    }

    #[track_caller]
    pub fn expect(&self, status: u16) -> &Self {
        assert_eq!(self.status, status, "{self}");
        self
    }

    /// The `data` of a 200.
    #[track_caller]
    pub fn ok(&self) -> Value {
        self.expect(200).body["data"].clone()
    }

    /// The `data` of a 201.
    #[track_caller]
    pub fn created(&self) -> Value {
        self.expect(201).body["data"].clone()
    }

    #[track_caller]
    pub fn saying(&self, message: &str) -> &Self {
        assert_eq!(self.body["message"], message, "{self}");
        self
    }

    #[track_caller]
    pub fn refused(&self, status: u16, code: &str) -> &Self {
        let body = &self.expect(status).body;
        assert!(body["error"] == code && body["statusCode"] == status, "not {code}: {self}");
        self
    }

    /// A 422 about exactly these fields, in any order.
    #[track_caller]
    pub fn invalid(&self, fields: &[&str]) -> &Self {
        let mut expected = fields.to_vec();
        expected.sort_unstable();
        let details = &self.refused(422, "ValidationFailed").body["details"];
        assert_eq!(details.each("field").sorted(), json!(expected), "{self}");
        self
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name).and_then(|value| value.to_str().ok())
    }

    /// The bearer token that this answer hands over.
    #[track_caller]
    pub fn token(&self) -> String {
        assert!(self.body["data"]["token"].is_string(), "no token: {self}");
        self.body["data"]["token"].text()
    }

    /// The value that this answer gives the session cookie.
    #[track_caller]
    pub fn session(&self) -> String {
        let Some(value) = self.cookie("tenantry_session") else { panic!("no cookie: {self}") };
        value.into()
    }

    /// The value that this answer gives a cookie.
    pub fn cookie(&self, name: &str) -> Option<&str> {
        let mut lines = self.headers.get_all("set-cookie").into_iter();
        lines.find_map(|line| {
            line.to_str().ok()?.strip_prefix(name)?.strip_prefix('=')?.split(';').next()
        })
    }

    /// The name and value of each cookie that this answer sets. An empty value clears one.
    pub fn cookies(&self) -> Vec<(&str, &str)> {
        let lines = self.headers.get_all("set-cookie").into_iter();
        lines.filter_map(|line| line.to_str().ok()?.split(';').next()?.split_once('=')).collect()
    }

    /// Where a 303 leads.
    #[track_caller]
    pub fn location(&self) -> &str {
        self.expect(303).header("location").expect("a location")
    }
}

impl fmt::Display for Reply {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:.300} answered {} {:.2000}", self.request, self.status, self.text)
    }
}

/// How many of the answers have this status.
pub fn count_of(status: u16, replies: &[Reply]) -> usize {
    replies.iter().filter(|reply| reply.status == status).count()
}

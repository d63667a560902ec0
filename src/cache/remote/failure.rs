//! Why a transfer failed, in words that are safe to print: never a request's URL or a server's text.

use std::io;
use std::time::Duration;

use crate::cache::store::StoreError;

#[derive(Clone, Debug)]
pub struct Failure {
    pub kind: Kind,
    pub reason: String,
    pub help: Option<String>,
    /// How long the server has asked forge to wait.
    pub retry_after: Option<Duration>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Worth another attempt.
    Transient,
    Lasting,
    /// The remote does not take this one upload, and may take others.
    Refused,
    /// The remote works, but what it has for this key is no good.
    Damaged,
    /// S3's answer both to a forbidden read and, for a user who may not list the bucket, to a miss.
    DeniedOrMissing,
}

impl Failure {
    pub fn new(kind: Kind, reason: impl Into<String>) -> Self {
        Self { kind, reason: reason.into(), help: None, retry_after: None }
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::new(Kind::Lasting, error.to_string())
    }
}

impl From<StoreError> for Failure {
    fn from(error: StoreError) -> Self {
        let kind = if matches!(error, StoreError::BadArchive(_)) { Kind::Damaged } else { Kind::Lasting };
        // It may quote an archive, whose author should not get to drive the terminal.
        Self::new(kind, error.to_string().chars().filter(|c| !c.is_control()).take(500).collect::<String>())
    }
}

impl From<reqwest::Error> for Failure {
    fn from(error: reqwest::Error) -> Self {
        // An S3 URL carries its signature and the session token.
        let error = error.without_url();
        let causes = std::iter::successors(Some(&error as &dyn std::error::Error), |cause| cause.source());
        let cause = causes.last().map(ToString::to_string).unwrap_or_default();
        let stage = if error.is_connect() { "cannot connect" } else { "the connection failed" };
        Self::new(Kind::Transient, format!("{stage}: {cause}"))
    }
}

//! From a URL and the environment to a remote.
//!
//! No message here quotes a URL or shows its line, since a bad one may well hold a password.

use std::time::Duration;

use camino::Utf8PathBuf;
use reqwest::Url;
use reqwest::header::HeaderValue;

use super::backend::Backend;
use super::http::{Login, Server};
use super::{Remote, s3};
use crate::base::diagnostic::Diagnostic;
use crate::manifest::RemoteSpec;

pub type Environment<'a> = &'a dyn Fn(&str) -> Option<String>;

const FORMS: &str = "a remote is https://host/path, http://host/path, s3://bucket/prefix or file:///folder
its secrets go in FORGE_REMOTE_TOKEN, in FORGE_REMOTE_USER and FORGE_REMOTE_PASSWORD, or in AWS_* or an AWS profile";

pub fn remote(spec: Option<&RemoteSpec>, environment: Environment) -> Result<Option<Remote>, Diagnostic> {
    let (url, origin) = match (environment("FORGE_REMOTE_CACHE"), spec.and_then(|spec| spec.url.as_ref())) {
        (Some(url), _) => (url, "FORGE_REMOTE_CACHE".to_owned()),
        (None, Some(url)) => (url.value.clone(), format!("{}:{}", url.at.file.name, url.at.line())),
        (None, None) => return Ok(None),
    };
    let url = url.trim();
    if url.is_empty() {
        return Ok(None);
    }
    if let Some(spec) = spec
        && let Some(key) = spec.endpoint.as_ref().or(spec.region.as_ref())
        && spec.url.as_ref().is_some_and(|url| !url.value.trim().to_lowercase().starts_with("s3://"))
    {
        let place = format!("{}:{}", key.at.file.name, key.at.line());
        return Err(Diagnostic::error(format!(
            "'endpoint' and 'region' in {place} go only with an s3:// URL"
        )));
    }
    let backend = backend(url, spec, environment).map_err(|problem| {
        Diagnostic::error(format!("cannot use the remote cache named in {origin}: {problem}")).help(FORMS)
    })?;
    let (given_up, overwrite) = Default::default();
    Ok(Some(Remote { url: url.to_owned(), backend, timeout: timeout(environment)?, given_up, overwrite }))
}

/// CI systems set a variable to nothing for a secret they withhold, and files end with a newline.
pub fn setting(environment: Environment, name: &str) -> Option<String> {
    environment(name).map(|value| value.trim().to_owned()).filter(|value| !value.is_empty())
}

fn backend(url: &str, spec: Option<&RemoteSpec>, environment: Environment) -> Result<Backend, String> {
    let (scheme, rest) = url.split_once("://").ok_or("it is not a URL")?;
    let server = match scheme.to_ascii_lowercase().as_str() {
        "file" => return folder(url).map(Backend::Folder),
        "s3" => refuse_secrets(url)
            .and_then(|()| s3::Bucket::new(rest, spec, environment))
            .map(|it| Server::S3(Box::new(it)))?,
        "http" | "https" => Server::Plain(plain_url(url)?, login(environment)?),
        _ => return Err("its scheme is not https, http, s3 or file".into()),
    };
    Ok(Backend::Http(Box::new(server)))
}

fn folder(url: &str) -> Result<Utf8PathBuf, String> {
    if url.contains(['?', '#']) {
        return Err("in a folder's URL, '?' is written %3F and '#' is written %23".into());
    }
    let path = Url::parse(url).ok().and_then(|url| url.to_file_path().ok()?.try_into().ok());
    path.ok_or_else(|| "a folder's URL is file:// followed by an absolute path".into())
}

/// An HTTP or HTTPS URL that is safe to print.
pub fn plain_url(text: &str) -> Result<Url, String> {
    refuse_secrets(text)?;
    let url = Url::parse(text).map_err(|error| format!("it is not a URL ({error})"))?;
    match url.scheme() {
        "http" | "https" => Ok(url),
        _ => Err("it does not start with https:// or http://".into()),
    }
}

/// Goes by the text, because a slash in a password makes a parser take it for a path.
fn refuse_secrets(url: &str) -> Result<(), String> {
    if url.contains('@') {
        Err("it has a user name or password in it".into())
    } else if url.contains(['?', '#']) {
        Err("it has a query or a fragment".into())
    } else {
        Ok(())
    }
}

fn login(environment: Environment) -> Result<Login, String> {
    if let Some(token) = setting(environment, "FORGE_REMOTE_TOKEN") {
        HeaderValue::from_str(&token).map_err(|_| "FORGE_REMOTE_TOKEN has a control character in it")?;
        return Ok(Login::Token(token));
    }
    let password = environment("FORGE_REMOTE_PASSWORD").unwrap_or_default();
    let password = password.trim_end_matches(['\r', '\n']).to_owned();
    match setting(environment, "FORGE_REMOTE_USER") {
        Some(user) => Ok(Login::Password(user, password)),
        None if password.is_empty() => Ok(Login::Anonymous),
        None => Err("FORGE_REMOTE_PASSWORD is set without FORGE_REMOTE_USER".into()),
    }
}

fn timeout(environment: Environment) -> Result<Option<Duration>, Diagnostic> {
    let Some(text) = setting(environment, "FORGE_REMOTE_TIMEOUT") else { return Ok(None) };
    match text.parse().map(Duration::try_from_secs_f64) {
        Ok(Ok(timeout)) if !timeout.is_zero() => Ok(Some(timeout)),
        _ => Err(Diagnostic::error(format!(
            "FORGE_REMOTE_TIMEOUT is '{text}', not a number of seconds above 0"
        ))),
    }
}

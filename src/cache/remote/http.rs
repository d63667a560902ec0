//! GET, HEAD and PUT, for plain servers and for S3.

use std::sync::Arc;
use std::time::SystemTime;

use reqwest::header::{ACCEPT, CONTENT_LENGTH, CONTENT_TYPE, HeaderName, LOCATION, RETRY_AFTER};
use reqwest::{Body, Client, Method, RequestBuilder, Response, StatusCode, Url, redirect};

use super::backend::{Download, Upload};
use super::failure::{Failure, Kind};
use super::stall::TransferStats;
use super::{retry, s3};

const MAX_REDIRECTS: usize = 5;
const MAX_ERROR_SIZE: u64 = 16 << 10;
const LOGIN_HELP: &str = "check FORGE_REMOTE_TOKEN, or FORGE_REMOTE_USER and FORGE_REMOTE_PASSWORD";

pub enum Server {
    Plain(Url, Login),
    S3(Box<s3::Bucket>),
}

pub enum Login {
    Anonymous,
    Token(String),
    Password(String, String),
}

pub struct Connection<'a> {
    server: &'a Server,
    client: Client,
}

impl Server {
    pub fn connect(&self) -> Result<Connection<'_>, Failure> {
        if let Self::S3(bucket) = self {
            bucket.sign_in()?;
        }
        // Deprecated for lacking post-quantum key exchange; the alternative is 70 MB of C to build.
        #[allow(deprecated)]
        let provider = rustls::crypto::ring::default_provider();
        // It fails only if it has been done before.
        let _ = provider.install_default();
        let agent = concat!("forge/", env!("CARGO_PKG_VERSION"));
        let builder = || {
            Client::builder().user_agent(agent).redirect(redirect::Policy::none()).http2_adaptive_window(true)
        };
        // Plain HTTP must work on a machine that has no certificates to trust.
        let client = builder().build().or_else(|_| builder().tls_certs_only([]).build())?;
        Ok(Connection { server: self, client })
    }

    fn url(&self, method: &Method, name: &str, md5: Option<&str>) -> Url {
        match self {
            Self::S3(bucket) => bucket.url(method, name, md5),
            Self::Plain(base, _) => {
                let mut url = base.clone();
                url.set_path(&format!("{}/{name}", base.path().trim_end_matches('/')));
                url
            }
        }
    }
}

impl Connection<'_> {
    pub async fn get(&self, name: &str) -> Result<Option<Response>, Failure> {
        let response =
            self.send(Method::GET, name, None, |request| request.header(ACCEPT, media_type(name))).await?;
        match response.status() {
            StatusCode::OK => Ok(Some(response)),
            _ => self.miss(&Method::GET, response).await.map(|()| None),
        }
    }

    pub async fn has(&self, name: &str, size: u64) -> Result<bool, Failure> {
        let response = self.send(Method::HEAD, name, None, |request| request).await?;
        match response.status() {
            StatusCode::OK => {
                // In front of another store, bazel-remote gives -1 for a length that it does not know.
                let length = header(&response, CONTENT_LENGTH).and_then(|length| length.parse::<u64>().ok());
                Ok(length.is_none_or(|length| length == size))
            }
            // There is no body to say whether this is S3's way of reporting a miss.
            StatusCode::FORBIDDEN if matches!(self.server, Server::S3(_)) => Ok(false),
            _ => self.miss(&Method::HEAD, response).await.map(|()| false),
        }
    }

    pub async fn put(
        &self,
        name: &str,
        body: &Upload,
        md5: &str,
        stats: &Arc<TransferStats>,
    ) -> Result<(), Failure> {
        let with_body = |request: RequestBuilder| {
            let chunks = futures_util::stream::iter(body.clone().chunks(stats.clone()));
            // bazel-remote and S3 both refuse a body of unknown length.
            let request = request.header(CONTENT_LENGTH, body.size()).header(CONTENT_TYPE, media_type(name));
            request.header("content-md5", md5).body(Body::wrap_stream(chunks))
        };
        let response = self.send(Method::PUT, name, Some(md5), with_body).await?;
        if response.status().is_success() {
            return Ok(());
        }
        Err(self.refusal(&Method::PUT, response).await.0)
    }

    async fn send(
        &self,
        method: Method,
        name: &str,
        md5: Option<&str>,
        complete: impl Fn(RequestBuilder) -> RequestBuilder,
    ) -> Result<Response, Failure> {
        let mut url = self.server.url(&method, name, md5);
        let home = url.origin();
        let mut at_home = true;
        for _ in 0..=MAX_REDIRECTS {
            // Once another host has had a say in the address, the secrets stay behind for good.
            at_home &= url.origin() == home;
            let request = self.client.request(method.clone(), url.clone());
            let request = match self.server {
                Server::Plain(_, Login::Token(token)) if at_home => request.bearer_auth(token),
                Server::Plain(_, Login::Password(user, word)) if at_home => {
                    request.basic_auth(user, Some(word))
                }
                _ => request,
            };
            let response = complete(request).send().await;
            // The query may hold a signature, and so may the path that a redirect leads to.
            let place = format!("{method} {name} at {}", url.host_str().unwrap_or_default());
            match &response {
                Ok(response) => tracing::debug!("{place}: {}", response.status()),
                Err(_) => tracing::debug!("{place}: no answer"),
            }
            let response = response?;
            let location = header(&response, LOCATION).and_then(|location| url.join(location).ok());
            match location.filter(|next| self.may_follow(&method, response.status(), &url, next)) {
                Some(next) => url = next,
                None => return Ok(response),
            }
        }
        Err(Failure::new(Kind::Lasting, "it redirects too many times"))
    }

    /// A read may go anywhere that is as secure, and an upload only elsewhere on the same server.
    /// S3's redirects repeat the query, secrets and all, so none is followed.
    fn may_follow(&self, method: &Method, status: StatusCode, from: &Url, to: &Url) -> bool {
        match (self.server, method, status.as_u16()) {
            (Server::S3(_), ..) => false,
            (_, &Method::PUT, status) => matches!(status, 307 | 308) && to.origin() == from.origin(),
            (.., 301..=303 | 307 | 308) => to.scheme() == "https" || to.scheme() == from.scheme(),
            _ => false,
        }
    }

    /// Succeeds if the response only says that there is no such object.
    async fn miss(&self, method: &Method, response: Response) -> Result<(), Failure> {
        let not_found = response.status() == StatusCode::NOT_FOUND;
        let (failure, code) = self.refusal(method, response).await;
        if not_found && code != "NoSuchBucket" { Ok(()) } else { Err(failure) }
    }

    /// Also gives S3's error code. Reading the body frees the connection for the next request.
    async fn refusal(&self, method: &Method, response: Response) -> (Failure, String) {
        let status = response.status();
        let region = header(&response, HeaderName::from_static("x-amz-bucket-region")).map(str::to_owned);
        let retry_after =
            header(&response, RETRY_AFTER).and_then(|value| retry::retry_after(value, SystemTime::now()));
        let mut body = Vec::new();
        let _ = Download::Http(Box::new(response))
            .save(&mut body, MAX_ERROR_SIZE, &TransferStats::default())
            .await;
        // bazel-remote answers 507 while other uploads have reserved its space, too.
        let transient = matches!(status.as_u16(), 408 | 429 | 500 | 502..=504 | 507);
        let kind = match status.as_u16() {
            _ if transient => Kind::Transient,
            400 | 413 if method == Method::PUT => Kind::Refused,
            _ => Kind::Lasting,
        };
        let wait = retry_after
            .map(|wait| format!(", and asked for a wait of {} s", wait.as_secs()))
            .unwrap_or_default();
        let failure = Failure { retry_after, ..Failure::new(kind, format!("it answered {status}{wait}")) };
        let code = s3::error_code(&body);
        match self.server {
            Server::S3(bucket) if !transient => {
                (bucket.explain(failure, method, &code, region.as_deref()), code)
            }
            _ => (Failure { help: advice(method, status).map(str::to_owned), ..failure }, code),
        }
    }
}

fn advice(method: &Method, status: StatusCode) -> Option<&'static str> {
    Some(match status.as_u16() {
        300..=399 => "forge does not follow this redirect; configure the address that it leads to",
        401 | 403 if method == Method::PUT => {
            "this login may only read; uploading takes a FORGE_REMOTE_TOKEN, or a FORGE_REMOTE_USER and FORGE_REMOTE_PASSWORD, that may write"
        }
        401 | 403 => LOGIN_HELP,
        404 | 405 | 409 if method == Method::PUT => {
            "the server must accept PUT here; nginx needs `dav_methods PUT` and `create_full_put_path on`"
        }
        400 if method == Method::PUT => {
            "bazel-remote answers so for an upload larger than its `max_blob_size` or its `max_size`"
        }
        413 => "raise the server's limit on uploads; in nginx it is `client_max_body_size`",
        507 => "the server's disk is full",
        _ => return None,
    })
}

/// bazel-remote speaks JSON for `ac` only when asked in exactly these words.
fn media_type(name: &str) -> &'static str {
    if name.starts_with("ac/") { "application/json" } else { "application/octet-stream" }
}

fn header(response: &Response, name: HeaderName) -> Option<&str> {
    response.headers().get(name)?.to_str().ok()
}

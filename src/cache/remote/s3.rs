//! S3's addresses, signatures and errors. Its requests are otherwise plain HTTP.

use std::sync::OnceLock;
use std::time::{Duration, SystemTime};

use reqwest::{Method, Url};
use rusty_s3::{Credentials, S3Action, UrlStyle};

use super::aws::{Keys, Profile};
use super::config::{Environment, plain_url, setting};
use super::failure::{Failure, Kind};
use crate::manifest::{RemoteSpec, Text};

/// Counted from when a request starts. An hour leaves room for a clock that is behind.
const SIGNATURE_LIFE: Duration = Duration::from_secs(3600);

pub struct Bucket {
    bucket: rusty_s3::Bucket,
    /// Empty, or ends with a slash.
    prefix: String,
    keys: Keys,
    /// What `keys` came to, once a request needed them.
    credentials: OnceLock<Result<Option<Credentials>, String>>,
}

impl Bucket {
    /// `location` is what follows `s3://`.
    pub fn new(location: &str, spec: Option<&RemoteSpec>, environment: Environment) -> Result<Self, String> {
        let (name, prefix) = location.split_once('/').unwrap_or((location, ""));
        let made_of =
            |text: &str, signs: &str| text.chars().all(|c| c.is_ascii_alphanumeric() || signs.contains(c));
        if name.is_empty()
            || !made_of(name, "-._")
            || location.split('/').any(|part| matches!(part, "." | ".."))
        {
            return Err("it does not have the form s3://bucket/prefix".into());
        }
        let profile = Profile::read(environment);
        // The variables are often set for other tools, so they come first only for a URL that is from one too.
        let first = |key: &'static str,
                     in_manifest: Option<&Text>,
                     variables: [&'static str; 2],
                     in_profile: &'static str| {
            let manifest = in_manifest.map(|text| (key, text.value.trim().to_owned()));
            let variable = variables.into_iter().find_map(|name| Some((name, setting(environment, name)?)));
            let chosen = if environment("FORGE_REMOTE_CACHE").is_some() {
                variable.or(manifest)
            } else {
                manifest.or(variable)
            };
            chosen.or_else(|| Some((in_profile, profile.get(in_profile)?)))
        };
        let (region, endpoint) =
            spec.map_or((None, None), |spec| (spec.region.as_ref(), spec.endpoint.as_ref()));
        let region = match first("'region'", region, ["AWS_REGION", "AWS_DEFAULT_REGION"], "region") {
            Some((variable, region)) if !made_of(&region, "-_") => {
                return Err(format!("{variable} is not a region"));
            }
            Some((_, region)) => region,
            None => "us-east-1".into(),
        };
        let (endpoint, style) = match first(
            "'endpoint'",
            endpoint,
            ["AWS_ENDPOINT_URL_S3", "AWS_ENDPOINT_URL"],
            "endpoint_url",
        ) {
            Some((variable, url)) => (
                plain_url(&url).map_err(|problem| format!("{variable} is no good, as {problem}"))?,
                UrlStyle::Path,
            ),
            None => {
                let country = if region.starts_with("cn-") { ".cn" } else { "" };
                // A dot in the bucket's name would not match Amazon's certificate.
                let fits_host = made_of(name, "-") && name == name.to_lowercase();
                let style = if fits_host { UrlStyle::VirtualHost } else { UrlStyle::Path };
                (plain_url(&format!("https://s3.{region}.amazonaws.com{country}"))?, style)
            }
        };
        let bucket =
            rusty_s3::Bucket::new(endpoint, style, name.to_owned(), region).map_err(|e| e.to_string())?;
        let prefix = prefix.split('/').filter(|part| !part.is_empty()).flat_map(|part| [part, "/"]).collect();
        Ok(Self { bucket, prefix, keys: profile.keys(environment)?, credentials: OnceLock::new() })
    }

    /// Gets the keys, which may take running a program. Call it before the first request.
    pub fn sign_in(&self) -> Result<(), Failure> {
        let obtained = self.credentials.get_or_init(|| self.keys.obtain());
        obtained.as_ref().map(drop).map_err(|reason| {
            Failure::new(Kind::Lasting, reason).help("check AWS_PROFILE and the files in ~/.aws")
        })
    }

    fn credentials(&self) -> Option<&Credentials> {
        self.credentials.get_or_init(|| self.keys.obtain()).as_ref().ok()?.as_ref()
    }

    /// The result is a secret: it holds the signature and the session token.
    pub fn url(&self, method: &Method, name: &str, md5: Option<&str>) -> Url {
        self.sign(method, name, md5, SystemTime::now(), SIGNATURE_LIFE)
    }

    fn sign(&self, method: &Method, name: &str, md5: Option<&str>, now: SystemTime, life: Duration) -> Url {
        let (key, keys) = (format!("{}{name}", self.prefix), self.credentials());
        let now = now.try_into().unwrap_or_default();
        match *method {
            Method::PUT => {
                let mut put = self.bucket.put_object(keys, &key);
                if let Some(md5) = md5 {
                    put.headers_mut().insert("content-md5", md5);
                }
                put.sign_with_time(life, &now)
            }
            Method::HEAD => self.bucket.head_object(keys, &key).sign_with_time(life, &now),
            _ => self.bucket.get_object(keys, &key).sign_with_time(life, &now),
        }
    }

    /// Improves on what the status alone says, from S3's error code and the bucket's true region.
    pub fn explain(
        &self,
        mut failure: Failure,
        method: &Method,
        code: &str,
        region: Option<&str>,
    ) -> Failure {
        if !code.is_empty() {
            failure.reason += &format!(" ({code})");
        }
        let is_region = |region: &&str| region.chars().all(|c| c.is_ascii_alphanumeric() || c == '-');
        if let Some(region) = region.filter(is_region).filter(|region| *region != self.bucket.region()) {
            return failure.help(format!("the bucket is in another region: set region = \"{region}\" under [cache.remote], or AWS_REGION={region}"));
        }
        let reading = *method != Method::PUT;
        failure.kind = match code {
            "AccessDenied" if reading => Kind::DeniedOrMissing,
            "BadDigest" | "RequestTimeout" | "ConditionalRequestConflict" | "OperationAborted" => {
                Kind::Transient
            }
            _ => failure.kind,
        };
        failure.help(match code {
            "AccessDenied" if self.credentials().is_none() => {
                "set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or AWS_PROFILE"
            }
            "AccessDenied" if reading => {
                "the keys need s3:GetObject, and s3:ListBucket or else a miss looks like this"
            }
            "AccessDenied" => "the keys need s3:PutObject",
            "NoSuchBucket" => "check the bucket's name; forge does not create buckets",
            "BadDigest" => "the upload was damaged on its way",
            "EntityTooLarge" => "S3 takes at most 5 GB in one upload",
            _ => "check the AWS_* variables: the keys, the session token, the region and the endpoint",
        })
    }
}

/// The one word of an error's body that is safe to show. The rest may repeat the request.
pub fn error_code(body: &[u8]) -> String {
    let body = String::from_utf8_lossy(body);
    let code =
        body.split_once("<Code>").and_then(|(_, rest)| rest.split_once("</Code>")).map(|(code, _)| code);
    code.filter(|code| code.len() < 64 && code.chars().all(|c| c.is_ascii_alphabetic()))
        .unwrap_or("")
        .to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bucket(location: &str, pairs: &[(&str, &str)]) -> Result<Bucket, String> {
        Bucket::new(location, None, &|name| {
            pairs.iter().find(|(key, _)| *key == name).map(|(_, v)| v.to_string())
        })
    }

    /// The example in the S3 API reference, "Authenticating Requests: Using Query Parameters".
    #[test]
    fn signing_matches_the_example_that_aws_publishes() {
        let keys = [
            ("AWS_ACCESS_KEY_ID", "AKIAIOSFODNN7EXAMPLE"),
            ("AWS_SECRET_ACCESS_KEY", "wJalrXUtnFEMI/K7MDENG/bPxRfiCYEXAMPLEKEY"),
            ("AWS_ENDPOINT_URL", "https://s3.amazonaws.com"),
        ];
        let mut example = bucket("examplebucket", &keys).unwrap();
        // The example predates regional host names.
        let endpoint = keys[2].1.parse().unwrap();
        example.bucket =
            rusty_s3::Bucket::new(endpoint, UrlStyle::VirtualHost, "examplebucket", "us-east-1").unwrap();
        let may_24_2013 = SystemTime::UNIX_EPOCH + Duration::from_secs(1_369_353_600);
        let sign = |method| example.sign(&method, "test.txt", None, may_24_2013, Duration::from_secs(86400));
        assert_eq!(
            sign(Method::GET).as_str(),
            "https://examplebucket.s3.amazonaws.com/test.txt?X-Amz-Algorithm=AWS4-HMAC-SHA256\
             &X-Amz-Credential=AKIAIOSFODNN7EXAMPLE%2F20130524%2Fus-east-1%2Fs3%2Faws4_request\
             &X-Amz-Date=20130524T000000Z&X-Amz-Expires=86400&X-Amz-SignedHeaders=host\
             &X-Amz-Signature=aeeed9bbccd4d02ee5c0109b86d86835f995330da4c265957d157751f604d404"
        );
        assert_ne!(sign(Method::PUT), sign(Method::GET));
        assert_ne!(sign(Method::HEAD), sign(Method::GET));
    }

    #[test]
    fn the_address_follows_the_region_and_the_endpoint() {
        let check = |location, pairs: &[(&str, &str)], expected| {
            assert_eq!(bucket(location, pairs).unwrap().url(&Method::GET, "ac/k", None).as_str(), expected);
        };
        check("b", &[], "https://b.s3.us-east-1.amazonaws.com/ac/k");
        check(
            "b//x y/",
            &[("AWS_DEFAULT_REGION", "eu-west-1")],
            "https://b.s3.eu-west-1.amazonaws.com/x%20y/ac/k",
        );
        let regions = [("AWS_DEFAULT_REGION", "eu-west-1"), ("AWS_REGION", "cn-north-1")];
        check("a.b", &regions, "https://s3.cn-north-1.amazonaws.com.cn/a.b/ac/k");
        let endpoints =
            [("AWS_ENDPOINT_URL", "http://127.0.0.1:1"), ("AWS_ENDPOINT_URL_S3", "http://127.0.0.1:2")];
        check("b/p", &endpoints[..1], "http://127.0.0.1:1/b/p/ac/k");
        check("b/p", &endpoints, "http://127.0.0.1:2/b/p/ac/k");
    }

    #[test]
    fn a_session_token_is_signed_along() {
        let keys =
            [("AWS_ACCESS_KEY_ID", "id"), ("AWS_SECRET_ACCESS_KEY", "key"), ("AWS_SESSION_TOKEN", "a/b")];
        let url = bucket("b", &keys).unwrap().url(&Method::PUT, "k", None);
        assert!(url.as_str().contains("X-Amz-Security-Token=a%2Fb"), "{url}");
    }

    #[test]
    fn unusable_settings_are_named() {
        let problem = |location, pairs: &[(&str, &str)]| bucket(location, pairs).err().unwrap();
        assert!(problem("/prefix", &[]).contains("s3://bucket/prefix"));
        assert!(problem("b/../other", &[]).contains("s3://bucket/prefix"));
        assert!(problem("b", &[("AWS_REGION", "example.com/")]).contains("AWS_REGION"));
        assert!(problem("b", &[("AWS_ENDPOINT_URL", "localhost:9000")]).contains("AWS_ENDPOINT_URL"));
        assert!(problem("b", &[("AWS_ACCESS_KEY_ID", "id")]).contains("only one of"));
    }
}

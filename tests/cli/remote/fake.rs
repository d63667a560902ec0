//! An HTTP server on loopback that keeps bazel-remote's rules, and misbehaves on request.

use std::collections::BTreeMap;
use std::io::{self, BufRead, BufReader, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard};
use std::thread;
use std::time::Duration;

use serde_json::{Value, json};
use sha2::{Digest, Sha256};

#[derive(Clone, Debug)]
pub struct Request {
    pub method: String,
    /// The path and the query.
    pub target: String,
    /// With names in lower case.
    pub headers: BTreeMap<String, String>,
    pub body: Vec<u8>,
}

impl Request {
    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", String::as_str)
    }

    pub fn is(&self, method: &str, namespace: &str) -> bool {
        self.method == method && self.target.contains(&format!("/{namespace}/"))
    }
}

pub enum Reply {
    Proper,
    /// A status, further header lines, and a body.
    Canned(u16, String, String),
    /// These very bytes.
    Raw(&'static str),
    /// The proper reply, with a pause after every so many bytes.
    Paced(usize, Duration),
    /// The proper reply without its last byte.
    CutShort,
    Never,
}

impl Reply {
    pub fn status(status: u16) -> Self {
        Self::Canned(status, String::new(), String::new())
    }
}

type Behaviour = Box<dyn FnMut(&Request) -> Reply + Send>;

#[derive(Default)]
pub struct State {
    /// By `ac/<key>` or `cas/<key>`.
    pub objects: BTreeMap<String, Vec<u8>>,
    pub requests: Vec<Request>,
    behaviour: Option<Behaviour>,
}

pub struct Fake {
    address: SocketAddr,
    state: Arc<Mutex<State>>,
    stopped: Arc<AtomicBool>,
}

impl Fake {
    pub fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let fake =
            Self { address: listener.local_addr().unwrap(), state: Arc::default(), stopped: Arc::default() };
        let (state, stopped) = (fake.state.clone(), fake.stopped.clone());
        thread::spawn(move || {
            for stream in listener.incoming().take_while(|_| !stopped.load(Ordering::SeqCst)).flatten() {
                let state = state.clone();
                thread::spawn(move || serve(&stream, &state));
            }
        });
        fake
    }

    pub fn url(&self) -> String {
        format!("http://{}", self.address)
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap()
    }

    /// Also forgets the requests so far.
    pub fn behave(&self, behaviour: impl FnMut(&Request) -> Reply + Send + 'static) {
        let mut state = self.state();
        state.behaviour = Some(Box::new(behaviour));
        state.requests.clear();
    }

    pub fn count(&self, method: &str, namespace: &str) -> usize {
        self.state().requests.iter().filter(|request| request.is(method, namespace)).count()
    }
}

impl Drop for Fake {
    fn drop(&mut self) {
        self.stopped.store(true, Ordering::SeqCst);
        let _ = TcpStream::connect(self.address);
    }
}

fn serve(mut stream: &TcpStream, state: &Mutex<State>) -> io::Result<()> {
    stream.set_nodelay(true)?;
    let mut reader = BufReader::new(stream);
    while let Some(request) = read_request(&mut reader)? {
        let (reply, bytes) = state.lock().unwrap().answer(request);
        match reply {
            Reply::Proper | Reply::Canned(..) => stream.write_all(&bytes)?,
            Reply::Paced(size, pause) => {
                for chunk in bytes.chunks(size) {
                    stream.write_all(chunk)?;
                    thread::sleep(pause);
                }
            }
            Reply::CutShort => return stream.write_all(&bytes[..bytes.len() - 1]),
            Reply::Raw(text) => stream.write_all(text.as_bytes())?,
            Reply::Never => {}
        }
    }
    Ok(())
}

fn read_request(reader: &mut impl BufRead) -> io::Result<Option<Request>> {
    let mut lines = reader.lines().map_while(Result::ok).take_while(|line| !line.is_empty());
    let Some(first) = lines.next() else { return Ok(None) };
    let header =
        |line: String| line.split_once(": ").map(|(name, value)| (name.to_lowercase(), value.into()));
    let headers = lines.filter_map(header).collect();
    let mut words = first.split(' ').map(str::to_owned);
    let mut word = || words.next().unwrap_or_default();
    let mut request = Request { method: word(), target: word(), headers, body: Vec::new() };
    request.body = vec![0; request.header("content-length").parse().unwrap_or(0)];
    reader.read_exact(&mut request.body)?;
    Ok(Some(request))
}

impl State {
    fn answer(&mut self, request: Request) -> (Reply, Vec<u8>) {
        let reply = self.behaviour.as_mut().map_or(Reply::Proper, |behaviour| behaviour(&request));
        let (status, headers, body) = match &reply {
            Reply::Canned(status, headers, body) => (*status, headers.as_str(), body.clone().into_bytes()),
            _ => self.obey(&request).map_or_else(|status| (status, "", Vec::new()), |body| (200, "", body)),
        };
        let mut bytes =
            format!("HTTP/1.1 {status} X\r\n{headers}Content-Length: {}\r\n\r\n", body.len()).into_bytes();
        if request.method != "HEAD" {
            bytes.extend(body);
        }
        self.requests.push(request);
        (reply, bytes)
    }

    fn obey(&mut self, request: &Request) -> Result<Vec<u8>, u16> {
        let mut parts = request.target.split('?').next().unwrap().rsplit('/');
        let (key, namespace) = (parts.next().unwrap(), parts.next().unwrap_or(""));
        if !is_key(key) || !matches!(namespace, "ac" | "cas") {
            return Err(400);
        }
        let name = format!("{namespace}/{key}");
        if request.method == "PUT" {
            self.objects.insert(name, accept(request, namespace, key)?);
            return Ok(Vec::new());
        }
        let object = self.objects.get(&name).ok_or(404u16)?;
        if namespace == "ac" {
            let result: Value = serde_json::from_slice(object).unwrap();
            let blob = result["outputFiles"][0]["digest"]["hash"].as_str().unwrap();
            self.objects.get(&format!("cas/{blob}")).ok_or(404u16)?;
            if request.header("accept") != "application/json" {
                return Ok(b"\x12\x00".to_vec());
            }
        }
        Ok(object.clone())
    }
}

/// What to keep for an upload. An `ActionResult` is checked, and encoded anew with a field added.
fn accept(request: &Request, namespace: &str, key: &str) -> Result<Vec<u8>, u16> {
    request.headers.get("content-length").ok_or(400u16)?;
    if namespace == "cas" {
        let hash: String = Sha256::digest(&request.body).iter().map(|byte| format!("{byte:02x}")).collect();
        return if hash == key { Ok(request.body.clone()) } else { Err(500) };
    }
    let result: Value = serde_json::from_slice(&request.body).map_err(|_| 400u16)?;
    let (path, digest) = (&result["outputFiles"][0]["path"], &result["outputFiles"][0]["digest"]);
    let known =
        json!([{ "digest": { "sizeBytes": digest["sizeBytes"], "hash": digest["hash"] }, "path": path }]);
    let valid = request.header("content-type") == "application/json"
        && result == json!({ "outputFiles": known })
        && path.as_str().is_some_and(|path| !path.is_empty() && !path.starts_with('/'))
        && digest["hash"].as_str().is_some_and(is_key);
    let kept = json!({ "executionMetadata": { "worker": "loopback" }, "outputFiles": known });
    if valid { Ok(serde_json::to_vec_pretty(&kept).unwrap()) } else { Err(400) }
}

fn is_key(text: &str) -> bool {
    text.len() == 64 && text.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'a'..=b'f'))
}

//! A WebDAV server of the benchmark's own, on loopback.

use std::net::TcpListener;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result, bail};
use tempfile::TempDir;

use crate::workspace::write;

/// Without a master there is one process, which keeps its user and is simple to stop.
const CONFIGURATION: &str = "
daemon off;
master_process off;
pid nginx.pid;
error_log stderr;
events {}
http {
  access_log off;
  sendfile on;
  client_body_temp_path temp-body;
  fastcgi_temp_path temp-fastcgi;
  proxy_temp_path temp-proxy;
  scgi_temp_path temp-scgi;
  uwsgi_temp_path temp-uwsgi;
  log_not_found off;
  server {
    listen @ADDRESS@;
    root data;
    dav_methods PUT;
    create_full_put_path on;
    client_max_body_size 0;
  }
}
";

pub struct Nginx {
    pub url: String,
    process: Child,
    folder: TempDir,
}

impl Nginx {
    pub fn start(home: &Path) -> Result<Self> {
        let folder = tempfile::tempdir_in(home)?;
        let address = TcpListener::bind("127.0.0.1:0")?.local_addr()?.to_string();
        write(&folder.path().join("nginx.conf"), CONFIGURATION.replace("@ADDRESS@", &address))?;
        let mut command = Command::new("nginx");
        command.arg("-p").arg(folder.path().join("")).args(["-c", "nginx.conf", "-e", "stderr"]);
        let process =
            command.stdin(Stdio::null()).stdout(Stdio::null()).spawn().context("cannot start nginx")?;
        let mut nginx = Self { url: format!("http://{address}/cache"), process, folder };
        for _ in 0..1000 {
            // It writes this once it listens, which also proves that nothing else took the port.
            if nginx.folder.path().join("nginx.pid").exists() {
                return Ok(nginx);
            }
            if let Some(status) = nginx.process.try_wait()? {
                bail!("nginx ended with {status}");
            }
            std::thread::sleep(Duration::from_millis(10));
        }
        bail!("nginx did not start within ten seconds")
    }
}

impl Drop for Nginx {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}

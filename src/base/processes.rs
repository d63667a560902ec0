//! Which processes are running, and who started them.

use std::fs;
use std::process::{Command, Stdio};

use super::log::OrLog;

pub struct Process {
    pub id: i32,
    pub parent: i32,
}

/// Those that have not ended. A Mac has no `/proc`, and a Linux container may have no `ps`.
pub fn running() -> Option<Vec<Process>> {
    if fs::exists("/proc/self/stat").unwrap_or(false) { from_proc() } else { from_ps() }
}

fn from_proc() -> Option<Vec<Process>> {
    let read = |entry: fs::DirEntry| {
        let id = entry.file_name().to_str()?.parse().ok()?;
        let stat = fs::read(entry.path().join("stat")).ok()?;
        let stat = String::from_utf8_lossy(&stat);
        // The program's name is in brackets, and may hold anything.
        process(id, stat.rsplit_once(')')?.1)
    };
    Some(fs::read_dir("/proc").or_log("list processes")?.flatten().filter_map(read).collect())
}

fn from_ps() -> Option<Vec<Process>> {
    let mut command = Command::new("/bin/ps");
    command.args(["-A", "-o", "pid=", "-o", "stat=", "-o", "ppid="]).stdin(Stdio::null());
    // Not `logged`, which lets nothing start once forge is stopping.
    let child = command.stdout(Stdio::piped()).spawn().or_log("run ps")?;
    let own_id = child.id().cast_signed();
    let output = child.wait_with_output().or_log("run ps").filter(|output| output.status.success())?;
    let read = |line: &str| {
        let (id, rest) = line.trim_start().split_once(' ')?;
        process(id.parse().ok().filter(|&id| id != own_id)?, rest)
    };
    Some(String::from_utf8_lossy(&output.stdout).lines().filter_map(read).collect())
}

/// `fields` starts with the state and the parent.
fn process(id: i32, fields: &str) -> Option<Process> {
    let mut fields = fields.split_whitespace();
    let has_ended = fields.next()?.starts_with('Z');
    let parent = fields.next()?.parse().ok()?;
    (!has_ended).then_some(Process { id, parent })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[ignore = "needs ps"]
    fn ps_lists_this_process_with_its_parent() {
        let own = from_ps().unwrap().into_iter().find(|it| it.id == std::process::id().cast_signed());
        assert_eq!(own.unwrap().parent, std::os::unix::process::parent_id().cast_signed());
    }
}

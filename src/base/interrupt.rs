//! Ctrl-C, SIGTERM and SIGHUP: forge stops all that it started, undoes what is half done, and then ends
//! by the same signal.
//!
//! Children stay in forge's process group, so that they can ask for a password on the terminal, and so
//! that Ctrl-Z and a kill of the whole group reach them.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock, Mutex, Once, PoisonError};
use std::time::{Duration, Instant};
use std::{io, thread};

use rustix::process::{Pid, Signal, kill_process};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::iterator::Signals;

use super::log::OrLog;
use super::processes;

const POLL: Duration = Duration::from_millis(30);
/// The terminal sends Ctrl-C to the children too. They get this long to act on it.
const AFTER_CTRL_C: Duration = Duration::from_secs(1);
/// After this long, what is still running is killed. CI systems give forge itself about ten seconds.
const GRACE: Duration = Duration::from_secs(5);
/// Not even SIGKILL ends a process that waits for a dead disk, or that belongs to another user.
const GIVE_UP: Duration = Duration::from_secs(7);

type Action = Box<dyn FnOnce() + Send>;

static STOPPING: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
static ACTIONS: Mutex<BTreeMap<usize, Action>> = Mutex::new(BTreeMap::new());

/// Call this before starting a process. Until then, signals have their usual effect.
pub fn watch() {
    static STARTED: Once = Once::new();
    STARTED.call_once(|| _ = start_watching().or_log("watch for signals"));
    halt_if_stopping();
}

/// Never returns once a signal has come, so that a child that it ended is not taken to have failed.
pub fn halt_if_stopping() {
    while STOPPING.load(Ordering::SeqCst) {
        thread::park();
    }
}

/// Until it is dropped, a signal runs its action, after all children have ended.
#[must_use]
pub struct OnSignal(usize);

impl OnSignal {
    pub fn new(action: impl FnOnce() + Send + 'static) -> Self {
        static NEXT: AtomicUsize = AtomicUsize::new(0);
        let number = NEXT.fetch_add(1, Ordering::Relaxed);
        ACTIONS.lock().unwrap_or_else(PoisonError::into_inner).insert(number, Box::new(action));
        watch();
        Self(number)
    }
}

impl Drop for OnSignal {
    fn drop(&mut self) {
        halt_if_stopping();
        ACTIONS.lock().unwrap_or_else(PoisonError::into_inner).remove(&self.0);
    }
}

fn start_watching() -> io::Result<()> {
    let watched: Vec<i32> = [SIGINT, SIGTERM, SIGHUP].into_iter().filter(|&it| !is_ignored(it)).collect();
    let mut signals = Signals::new(&watched)?;
    thread::Builder::new().name("signals".into()).spawn(move || {
        let Some(signal) = signals.forever().next() else { return };
        STOPPING.store(true, Ordering::SeqCst);
        stop_children(signal, || signal == SIGINT && signals.pending().any(|next| next == SIGINT));
        // The lock is kept, so that no other thread goes on as if its action had not run.
        let mut actions = ACTIONS.lock().unwrap_or_else(PoisonError::into_inner);
        while let Some((_, action)) = actions.pop_last() {
            action();
        }
        signal_hook::low_level::emulate_default_handler(signal).or_log("end by the signal");
        std::process::exit(128 + signal);
    })?;
    // This sets the flag at once, whereas the thread may wake up after a child has ended.
    for signal in watched {
        signal_hook::flag::register(signal, Arc::clone(&STOPPING))?;
    }
    Ok(())
}

/// As it is under `nohup`, and for a shell script's background jobs.
fn is_ignored(signal: i32) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and without a new action the call only fills it in.
    unsafe {
        let mut current: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &raw mut current) == 0
            && current.sa_sigaction == libc::SIG_IGN
    }
}

/// Returns when the children and all that they started have ended. A second Ctrl-C cuts the wait short.
fn stop_children(signal: i32, mut pressed_again: impl FnMut() -> bool) {
    let (started, own_id) = (Instant::now(), std::process::id().cast_signed());
    let patience = if signal == SIGINT { AFTER_CTRL_C } else { Duration::ZERO };
    let (mut family, mut asked) = (BTreeSet::new(), BTreeSet::new());
    let mut is_urgent = false;
    while started.elapsed() < GIVE_UP {
        is_urgent |= pressed_again() || started.elapsed() > GRACE;
        if let Some(running) = processes::running() {
            let members = descendants(&running, own_id, &family);
            // A child may have been on its way to starting during the first look.
            if members.is_empty() && started.elapsed() > POLL {
                return;
            }
            // What a script starts once it has been asked to stop is its own cleaning up.
            let is_first_request = asked.is_empty();
            for member in &members {
                let is_due = started.elapsed() >= patience && (is_first_request || member.parent == own_id);
                if is_urgent {
                    send(member.id, Signal::KILL);
                } else if is_due && asked.insert(member.id) {
                    send(member.id, Signal::TERM);
                }
            }
            family = members.iter().map(|member| member.id).collect();
        }
        thread::sleep(POLL);
    }
}

/// Parents come before their children. Those in `known` count even if their parents have ended since.
fn descendants<'a>(
    running: &'a [processes::Process],
    own_id: i32,
    known: &BTreeSet<i32>,
) -> Vec<&'a processes::Process> {
    let mut found: Vec<_> =
        running.iter().filter(|it| it.parent == own_id || known.contains(&it.id)).collect();
    let mut seen: BTreeSet<i32> = found.iter().map(|it| it.id).collect();
    let mut next = 0;
    while let Some(parent) = found.get(next).map(|it| it.id) {
        found.extend(running.iter().filter(|it| it.parent == parent && seen.insert(it.id)));
        next += 1;
    }
    found
}

fn send(id: i32, signal: Signal) {
    if let Some(pid) = Pid::from_raw(id) {
        kill_process(pid, signal).or_log(format_args!("stop process {id}"));
    }
}

//! Showing transfers and builds: a bar on a terminal, and elsewhere a line now and then. Quick ones show nothing.

use std::cell::{Cell, RefCell};
use std::time::{Duration, Instant};

use indicatif::{DecimalBytes, ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::ui;
use crate::cache::remote::Progress;
use crate::ops::Activity;

const BEFORE_BAR: Duration = Duration::from_millis(200);
const BETWEEN_LINES: Duration = Duration::from_secs(10);

/// Can be used for one batch of transfers after another.
pub struct Transfers {
    verb: &'static str,
    terminal: bool,
    silent_since: Cell<Option<Instant>>,
    bar: RefCell<Option<ProgressBar>>,
}

impl Transfers {
    /// `verb` is a word such as `Fetching`.
    pub fn new(verb: &'static str) -> Self {
        let terminal = !ui::is_quiet() && !ProgressDrawTarget::stderr().is_hidden();
        Self { verb, terminal, silent_since: Cell::new(None), bar: RefCell::new(None) }
    }

    fn new_bar(&self, total: usize) -> ProgressBar {
        let style = ProgressStyle::with_template("{prefix:.green.bold} [{bar:30}] {pos}/{len}, {msg}")
            .expect("the template is valid");
        ProgressBar::new(total as u64).with_style(style.progress_chars("=> ")).with_prefix(self.verb)
    }
}

impl Progress for Transfers {
    fn update(&self, done: usize, total: usize, bytes: u64) {
        let since = self.silent_since.get().unwrap_or_else(Instant::now);
        self.silent_since.set(Some(since));
        if self.terminal && since.elapsed() >= BEFORE_BAR {
            let mut bar = self.bar.borrow_mut();
            let bar = bar.get_or_insert_with(|| self.new_bar(total));
            bar.set_message(size(bytes));
            bar.set_position(done as u64);
        } else if !self.terminal && since.elapsed() >= BETWEEN_LINES {
            ui::step(self.verb, format_args!("{done} of {total}, {}", size(bytes)));
            self.silent_since.set(Some(Instant::now()));
        }
    }

    fn finish(&self) {
        self.silent_since.set(None);
        if let Some(bar) = self.bar.take() {
            bar.finish_and_clear();
        }
    }
}

/// Such as `1.50 MB`, in powers of 1000 like the Finder.
pub fn size(bytes: u64) -> String {
    DecimalBytes(bytes).to_string()
}

/// The target that Xcode is at: a spinner on a terminal, and elsewhere a line now and then.
pub struct Spinner {
    bar: ProgressBar,
    silent_since: Instant,
}

impl Spinner {
    pub fn new() -> Self {
        let bar = if ui::is_quiet() { ProgressBar::hidden() } else { ProgressBar::new_spinner() };
        bar.enable_steady_tick(Duration::from_millis(100));
        Self { bar, silent_since: Instant::now() }
    }
}

impl Activity for Spinner {
    fn show(&mut self, target: &str) {
        self.bar.set_message(target.to_owned());
        if self.bar.is_hidden() && self.silent_since.elapsed() >= 3 * BETWEEN_LINES {
            ui::say(format_args!("  at {target}"));
            self.silent_since = Instant::now();
        }
    }
}

impl Drop for Spinner {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}

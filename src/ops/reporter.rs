//! How an operation tells the user what it is doing while it runs.

use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::cache::remote::Progress;

pub trait Reporter {
    /// A line of progress, such as `Building Core`.
    fn step(&self, verb: &str, rest: &str);

    /// A problem that does not end the operation.
    fn report(&self, diagnostic: &Diagnostic);

    /// Several of them, of which a flood may be cut short.
    fn report_all(&self, diagnostics: &Diagnostics);

    /// Shows downloads or uploads. `verb` is a word such as `Fetching`.
    fn transfers(&self, verb: &'static str) -> Box<dyn Progress>;

    /// Shows that a build is going on, until the result is dropped.
    fn activity(&self) -> Box<dyn Activity>;
}

pub trait Activity {
    /// Names the target that Xcode has turned to.
    fn show(&mut self, target: &str);
}

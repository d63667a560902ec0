//! A reporter that does not repeat the last run's warnings at every save.

use std::cell::RefCell;
use std::collections::BTreeSet;

use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::cache::remote::Progress;
use crate::ops::Reporter;
use crate::ops::reporter::Activity;

pub struct WithoutRepeats<'a> {
    inner: &'a dyn Reporter,
    last_run: RefCell<BTreeSet<String>>,
    this_run: RefCell<BTreeSet<String>>,
}

impl<'a> WithoutRepeats<'a> {
    pub fn new(inner: &'a dyn Reporter) -> Self {
        Self { inner, last_run: RefCell::default(), this_run: RefCell::default() }
    }

    pub fn start_run(&self) {
        self.last_run.replace(self.this_run.take());
    }

    fn is_new(&self, diagnostic: &Diagnostic) -> bool {
        self.this_run.borrow_mut().insert(diagnostic.message.clone());
        !self.last_run.borrow().contains(&diagnostic.message)
    }
}

impl Reporter for WithoutRepeats<'_> {
    fn step(&self, verb: &str, rest: &str) {
        self.inner.step(verb, rest);
    }

    fn report(&self, diagnostic: &Diagnostic) {
        if self.is_new(diagnostic) {
            self.inner.report(diagnostic);
        }
    }

    fn report_all(&self, diagnostics: &Diagnostics) {
        let new = diagnostics.0.iter().filter(|diagnostic| self.is_new(diagnostic));
        self.inner.report_all(&Diagnostics(new.cloned().collect()));
    }

    fn transfers(&self, verb: &'static str) -> Box<dyn Progress> {
        self.inner.transfers(verb)
    }

    fn activity(&self) -> Box<dyn Activity> {
        self.inner.activity()
    }
}

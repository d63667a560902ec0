//! One of the allow lists of `[lint]`.

use crate::base::diagnostic::{Diagnostic, Located};

pub struct AllowList<'a> {
    /// Each with whether it has allowed anything.
    entries: Vec<(&'a Located<String>, bool)>,
}

impl<'a> AllowList<'a> {
    pub fn new(entries: &'a [Located<String>]) -> Self {
        Self { entries: entries.iter().map(|entry| (entry, false)).collect() }
    }

    /// An entry is `Name` or `Target:Name`.
    pub fn allows(&mut self, target: &str, name: &str) -> bool {
        let mut allowed = false;
        for (entry, needed) in &mut self.entries {
            if entry.value == name || entry.value.split_once(':') == Some((target, name)) {
                (allowed, *needed) = (true, true);
            }
        }
        allowed
    }

    /// An entry that outlives its finding would hide the next one.
    pub fn needless(self) -> impl Iterator<Item = Diagnostic> {
        self.entries.into_iter().filter(|(_, needed)| !needed).map(|(entry, _)| {
            Diagnostic::warning(format!("'{}' allows nothing that the lint finds", entry.value))
                .at(&entry.at)
                .help("remove the entry, or spell it as `Module` or `Target:Module`")
                .code("needless-allowance")
        })
    }
}

//! What could not be converted, or will behave differently.

use crate::base::diagnostic::short_list;

/// Each remark with the targets or schemes it is about, so that it is made only once.
#[derive(Default)]
pub struct Notes(Vec<(String, Vec<String>)>);

impl Notes {
    pub fn add(&mut self, subject: &str, remark: impl Into<String>) {
        let remark = remark.into();
        match self.0.iter_mut().find(|(known, _)| *known == remark) {
            Some((_, subjects)) if subjects.iter().any(|known| known == subject) => {}
            Some((_, subjects)) => subjects.push(subject.to_owned()),
            None => self.0.push((remark, vec![subject.to_owned()])),
        }
    }

    pub fn project(&mut self, remark: impl Into<String>) {
        self.add("project", remark);
    }

    pub fn scheme(&mut self, name: &str, remark: impl Into<String>) {
        self.add(&format!("scheme {name}"), remark);
    }

    /// One line each, whatever characters the project's names hold.
    pub fn lines(&self) -> Vec<String> {
        let line = |(remark, subjects): &(String, Vec<String>)| format!("{}: {remark}", short_list(subjects));
        let mut lines: Vec<String> =
            self.0.iter().map(|note| line(note).replace(char::is_control, " ")).collect();
        lines.sort();
        lines
    }
}

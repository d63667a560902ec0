//! What could not be converted, or will behave differently.

use std::collections::BTreeMap;

/// Each remark with the targets or schemes it is about, so that it is made only once.
#[derive(Default)]
pub struct Notes {
    remarks: BTreeMap<String, Vec<String>>,
    /// The project that remarks are about, if there are several.
    pub project_name: Option<String>,
}

impl Notes {
    pub fn add(&mut self, subject: &str, remark: impl Into<String>) {
        let subject = match &self.project_name {
            Some(name) if subject == "project" => format!("project {name}"),
            _ => subject.to_owned(),
        };
        let subjects = self.remarks.entry(remark.into()).or_default();
        if !subjects.contains(&subject) {
            subjects.push(subject);
        }
    }

    pub fn project(&mut self, remark: impl Into<String>) {
        self.add("project", remark);
    }

    pub fn scheme(&mut self, name: &str, remark: impl Into<String>) {
        self.add(&format!("scheme {name}"), remark);
    }

    pub fn append(&mut self, other: Notes) {
        for (remark, subjects) in other.remarks {
            for subject in subjects {
                self.add(&subject, remark.as_str());
            }
        }
    }

    /// One line each, whatever characters the project's names hold.
    pub fn lines(&self) -> Vec<String> {
        let line = |(remark, subjects): (&String, &Vec<String>)| {
            format!("{}: {remark}", subjects.join(", ")).replace(char::is_control, " ")
        };
        let mut lines: Vec<String> = self.remarks.iter().map(line).collect();
        lines.sort();
        lines
    }
}

/// All of the names: a list of work to do leaves none out.
pub fn listed(names: impl IntoIterator<Item = impl ToString>) -> String {
    names.into_iter().map(|name| name.to_string()).collect::<Vec<_>>().join(", ")
}

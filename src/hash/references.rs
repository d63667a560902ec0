//! Whether the value of a setting can reach a target's product by way of something else.

use std::collections::BTreeSet;

use super::files::Recorder;
use super::implicit::{Places, files_in};
use crate::base::derived::matches;
use crate::base::diagnostic::Diagnostic;
use crate::base::path::FilePath;
use crate::base::text;
use crate::graph::{FileRole, NodeId, Target, referenced_names};
use crate::scan::EntryKind;

impl Recorder<'_> {
    /// Whether a script, a property list or any text recorded so far may read one of these settings.
    pub fn can_read(&self, id: NodeId, target: &Target, names: &BTreeSet<&str>) -> Result<bool, Diagnostic> {
        let is_wanted = |pattern: &String| names.iter().any(|name| matches(pattern, name));
        // A script gets every setting in its environment.
        if self.runs_scripts || self.record.references().any(is_wanted) {
            return Ok(true);
        }
        let context = self.context;
        let settings = context.graph.settings(id, &context.request.configuration.name);
        if settings.flag("INFOPLIST_PREPROCESS", false) != Some(false) {
            return Ok(true);
        }
        let places = Places::new(context, &settings);
        let listed = target
            .files()
            .into_iter()
            .filter(|file| matches!(file.role, FileRole::InfoPlist | FileRole::Entitlements));
        let mut plists: Vec<FilePath> = listed.map(|file| file.path.clone()).collect();
        for key in ["INFOPLIST_FILE", "CODE_SIGN_ENTITLEMENTS"].into_iter().filter(|key| settings.is_set(key))
        {
            plists.extend(files_in(&places, key));
        }
        let existing = plists.iter().filter_map(|path| context.scan.probe(&FilePath::root(), path.as_str()));
        for file in existing.filter(|entry| entry.kind == EntryKind::File) {
            let mut bytes = text::read_bytes(
                &file.path.absolute(&context.graph.root),
                file.path.as_str(),
                text::MAX_TEXT_BYTES,
            )?;
            // This finds names in UTF-16 too. Only a binary plist runs one string into the next.
            bytes.retain(|&byte| byte != 0);
            let text = String::from_utf8_lossy(&bytes);
            if names.iter().any(|name| text.contains(name)) || referenced_names(&text).iter().any(is_wanted) {
                return Ok(true);
            }
        }
        Ok(places.unknown().is_some())
    }
}

//! Settings that differ between colleagues and that only signing reads. Warming signs nothing, so they
//! are hashed only where something else can read them.

use std::collections::BTreeSet;

use super::files::{Recorded, Recorder};
use crate::graph::{NodeId, Target, setting_name};

/// Xcode works these out from the team.
const DERIVED: [&str; 2] = ["AppIdentifierPrefix", "TeamIdentifierPrefix"];

/// It includes a team's own names, such as `MY_TEAM_ID`, which can only be read by referring to them.
pub fn is_for_signing(name: &str) -> bool {
    const NAMES: [&str; 4] =
        ["CODE_SIGN_IDENTITY", "CODE_SIGN_KEYCHAIN", "CODE_SIGN_STYLE", "OTHER_CODE_SIGN_FLAGS"];
    NAMES.contains(&name)
        || name.starts_with("PROVISIONING_PROFILE")
        || (name.contains("TEAM") && !name.starts_with("INFOPLIST_KEY_"))
}

impl Recorder<'_> {
    /// Must come after all else of the target has been recorded.
    pub fn signing_settings(&mut self, id: NodeId, target: &Target) -> Recorded {
        let set_aside = self.record.take_set_aside();
        if set_aside.is_empty() {
            return Ok(());
        }
        let fields = || set_aside.iter().flat_map(|group| group.iter());
        let mut names: BTreeSet<&str> = fields().map(|field| setting_name(&field.key)).collect();
        names.extend(DERIVED);
        if self.can_read(id, target, &names)? {
            for field in fields() {
                self.record.text(&field.section, &field.key, &field.value);
            }
        }
        Ok(())
    }
}

//! The keys that set forge's rules aside.

use super::record::Record;
use crate::graph::{ExternalTool, Graph, Overrides};

const SECTION: &str = "override";

pub fn record(record: &mut Record, graph: &Graph, overrides: &Overrides) {
    let Overrides {
        product_type,
        external_tool,
        phase_order,
        xcode_defaults,
        exact,
        installs_headers,
        keeps_resources,
        embedded,
        not_embedded,
    } = overrides;
    record.optional(SECTION, "product type", product_type.as_deref().unwrap_or_default());
    if let Some(ExternalTool { path, arguments, directory, passes_settings }) = external_tool {
        record.text(
            SECTION,
            "external tool",
            &format!("{path:?} {arguments:?} {directory:?} {passes_settings}"),
        );
    }
    if !phase_order.is_empty() {
        record.text(SECTION, "phase order", &format!("{phase_order:?}"));
    }
    for name in xcode_defaults {
        record.flag("left to Xcode", name, true);
    }
    record.flag(SECTION, "exact dependencies", *exact);
    record.flag(SECTION, "installs headers", *installs_headers);
    record.flag(SECTION, "keeps resources", *keeps_resources);
    let added = embedded.iter().map(|used| (&graph[used.node].name, used.platforms.to_string()));
    let removed = not_embedded.iter().map(|&node| (&graph[node].name, "nowhere".to_owned()));
    for (name, platforms) in crate::base::sorted(added.chain(removed)) {
        record.text("embedded", name, &platforms);
    }
}

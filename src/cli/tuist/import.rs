//! `forge import` in a Tuist checkout.

use anyhow::Result;
use camino::Utf8Path;

use crate::base::diagnostic::{Diagnostics, count};
use crate::base::path::FilePath;
use crate::cli::ui;
use crate::ops::import_tuist;

pub fn run(start: &Utf8Path, checkout: &Utf8Path, prints: bool) -> Result<()> {
    let mut diagnostics = Diagnostics::default();
    let imported = import_tuist::import(checkout, !prints, &mut diagnostics);
    ui::report_all(&diagnostics)?;
    let Some(imported) = imported else { return Err(ui::Reported.into()) };
    if prints {
        let titled = |(path, text): &(FilePath, String)| match imported.files.len() {
            1 => text.clone(),
            _ => format!("# {path}\n\n{text}"),
        };
        return ui::data(&imported.files.iter().map(titled).collect::<Vec<_>>().join("\n"));
    }
    let root = FilePath::from_absolute(&imported.files[0].0.absolute(&imported.root), start);
    let members = match imported.files.len() - 1 {
        0 => String::new(),
        members => format!(" and {}", count(members, "member")),
    };
    ui::step(
        "Imported",
        format_args!("{} from Tuist into {root}{members}", count(imported.targets, "target")),
    );
    ui::say(
        "forge now reads these in place of Tuist's manifests, as they came out with today's TUIST_* variables.",
    );
    Ok(())
}

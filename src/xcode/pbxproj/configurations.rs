//! The configuration list of a project or a target.

use super::Context;
use super::files::Item;
use super::objects::{Isa, Objects};
use super::printer::{Label, Printer};
use crate::graph::{Configuration, SettingsStack};
use crate::xcode::id::Id;
use crate::xcode::settings::Resolved;

pub struct List {
    id: Id,
    comment: String,
}

impl List {
    pub fn label(&self) -> Label<'_> {
        Label::new(self.id, &self.comment)
    }
}

/// `owner` is the project or target, with its class. `given` holds its xcconfigs.
pub fn print<'a>(
    context: &Context,
    objects: &mut Objects,
    (isa, owner): (Isa, Label),
    given: Option<&SettingsStack>,
    resolve: impl Fn(&Configuration) -> Resolved<'a>,
) -> List {
    let comment = format!("Build configuration list for {} \"{}\"", isa.name(), owner.name);
    let list = List { id: owner.id.child("/configurations"), comment };
    let mut labels = Vec::new();
    for configuration in &context.graph.configurations {
        let label = Label::new(list.id.child(&configuration.name), &configuration.name);
        objects.add(Isa::XCBuildConfiguration, label, |printer| {
            if let Some(xcconfig) = given.and_then(|stack| stack.xcconfig(label.name)) {
                printer.reference("baseConfigurationReference", Item::file(&xcconfig.path).label(context));
            }
            printer.table("buildSettings", |printer| print_settings(printer, &resolve(configuration)));
            printer.text("name", label.name);
        });
        labels.push(label);
    }
    objects.add(Isa::XCConfigurationList, list.label(), |printer| {
        printer.references("buildConfigurations", labels);
        printer.text("defaultConfigurationIsVisible", "0");
        printer.text("defaultConfigurationName", &context.project.default_configuration);
    });
    list
}

fn print_settings(printer: &mut Printer, settings: &Resolved) {
    for (key, value) in settings.iter() {
        let mut elements = value.elements();
        match (elements.next(), elements.next()) {
            (only, None) => printer.text(key, only.unwrap_or_default()),
            _ => printer.texts(key, value.elements()),
        }
    }
}

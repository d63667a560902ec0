//! What a plugin is sent and what it answers: JSON messages, each after its length.

use std::collections::BTreeMap;

use camino::Utf8Path;
use serde::Deserialize;
use serde_json::{Value, json};

use super::{Command, Context, Invocation, Prebuild, Tool};

/// `generated` are the outputs of the target's earlier plugins.
pub fn request(context: &Context, target: usize, plugin: &Invocation, generated: &[&str]) -> Vec<u8> {
    let mut context = context.clone();
    let work_folder = context.add_path(&plugin.work_folder);
    let path = std::env::var("PATH").unwrap_or_default();
    let searched: Vec<usize> =
        path.split(':').filter(|it| it.starts_with('/')).map(|it| context.add_path(it.into())).collect();
    let mut tools = BTreeMap::new();
    for (name, tool) in &plugin.tools {
        let described = match tool {
            Tool::Built(path) | Tool::Binary(path) => json!({ "path": context.add_path(path) }),
            Tool::ForOtherMachines => json!({ "path": work_folder, "triples": [] }),
        };
        tools.insert(name, described);
    }
    let (mut sources, mut resources) = (Vec::new(), Vec::new());
    for path in generated {
        let list = if path.ends_with(".swift") { &mut sources } else { &mut resources };
        list.push(context.add_path(Utf8Path::new(path)));
    }
    let mut input = json!(context);
    input["pluginWorkDirId"] = json!(work_folder);
    input["toolSearchDirIds"] = json!(searched);
    input["accessibleTools"] = json!(tools);
    // Swift 6.1 and later need these, and earlier versions pass over them.
    (input["xcodeTargets"], input["xcodeProjects"]) = (json!([]), json!([]));
    let message = json!({ "createBuildToolCommands": {
        "context": input,
        "rootPackageId": 0,
        "targetId": target,
        "pluginGeneratedSources": sources,
        "pluginGeneratedResources": resources,
    } });
    let text = message.to_string();
    [&(text.len() as u64).to_le_bytes(), text.as_bytes()].concat()
}

#[derive(Default)]
pub struct Answer {
    pub commands: Vec<Command>,
    pub errors: Vec<String>,
    pub warnings: Vec<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", rename_all_fields = "camelCase")]
enum Message {
    EmitDiagnostic { severity: String, message: String },
    EmitProgress(Value),
    DefineBuildCommand { configuration: Configuration, input_files: Vec<String>, output_files: Vec<String> },
    DefinePrebuildCommand { configuration: Configuration, output_files_directory: String },
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Configuration {
    display_name: Option<String>,
    executable: String,
    arguments: Vec<String>,
    environment: BTreeMap<String, String>,
}

pub fn answer(plugin: &str, mut bytes: &[u8]) -> Result<Answer, String> {
    let mut answer = Answer::default();
    let paths = |urls: &[String]| urls.iter().map(|url| path_of(url)).collect();
    let command = |configuration: Configuration| Command {
        plugin: plugin.to_owned(),
        title: configuration.display_name,
        executable: path_of(&configuration.executable),
        arguments: configuration.arguments,
        environment: configuration.environment,
        inputs: Vec::new(),
        outputs: Vec::new(),
        prebuild: None,
    };
    while !bytes.is_empty() {
        let framed = bytes.split_first_chunk().and_then(|(length, rest)| {
            rest.split_at_checked(usize::try_from(u64::from_le_bytes(*length)).ok()?)
        });
        let (message, rest) = framed.ok_or("its answer is cut short")?;
        bytes = rest;
        match serde_json::from_slice(message)
            .map_err(|error| format!("its answer cannot be read: {error}"))?
        {
            Message::EmitDiagnostic { severity, message } if severity == "error" => {
                answer.errors.push(message)
            }
            Message::EmitDiagnostic { severity, message } if severity == "warning" => {
                answer.warnings.push(message)
            }
            Message::EmitDiagnostic { message, .. } => tracing::debug!("{plugin}: {message}"),
            Message::EmitProgress(progress) => tracing::debug!("{plugin}: {progress}"),
            Message::DefineBuildCommand { configuration, input_files, output_files } => {
                let (inputs, outputs) = (paths(&input_files), paths(&output_files));
                answer.commands.push(Command { inputs, outputs, ..command(configuration) });
            }
            Message::DefinePrebuildCommand { configuration, output_files_directory } => {
                let prebuild = Prebuild {
                    folder: path_of(&output_files_directory),
                    files: BTreeMap::new(),
                    failed: false,
                };
                answer.commands.push(Command { prebuild: Some(prebuild), ..command(configuration) });
            }
        }
    }
    Ok(answer)
}

/// Swift 6 sends file URLs, and earlier versions paths.
fn path_of(url: &str) -> String {
    let Some(encoded) = url.strip_prefix("file://") else { return url.to_owned() };
    let mut pieces = encoded.trim_end_matches('/').split('%');
    let mut bytes = pieces.next().unwrap_or_default().as_bytes().to_vec();
    for piece in pieces {
        match piece
            .split_at_checked(2)
            .and_then(|(hex, rest)| Some((u8::from_str_radix(hex, 16).ok()?, rest)))
        {
            Some((byte, rest)) => bytes.extend([&[byte], rest.as_bytes()].concat()),
            None => bytes.extend([b"%", piece.as_bytes()].concat()),
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

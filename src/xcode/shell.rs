//! The text of Run Script phases.

use std::borrow::Cow;

use crate::graph::{Graph, PlatformSet, ProjectId, Script, ScriptBody};

pub const SH: &str = "/bin/sh";

/// The interpreter that Xcode starts for a phase, and the text that it is given.
pub fn invocation<'a>(graph: &Graph, project: ProjectId, script: &'a Script) -> (&'a str, Cow<'a, str>) {
    match &script.body {
        // The line that names a file is for `sh`; the chosen interpreter is for what the file holds.
        ScriptBody::File(path) if script.shell != SH => {
            (SH, format!("{} {}\n", script.shell, graph.shell_path(project, path)).into())
        }
        body => (&script.shell, graph.commands(project, body)),
    }
}

/// Goes before a foreign build's script, whose first output is a stamp named after the configuration
/// and platform. All of them write the same binary, so each run makes the others out of date.
pub const CLAIM_FOREIGN_OUTPUT: &str = r#"# Make the other configurations, which share this output, run again.
mkdir -p "${SCRIPT_OUTPUT_FILE_0%/*}" && rm -f "${SCRIPT_OUTPUT_FILE_0%/*}"/*.stamp && : > "$SCRIPT_OUTPUT_FILE_0"

"#;

/// Embeds the frameworks that are the phase's first inputs, each on its platforms. Paths reach the
/// shell only through Xcode's variables, so none needs quoting.
pub fn embed_frameworks(conditions: impl Iterator<Item = PlatformSet>) -> String {
    let mut script = EMBED_FUNCTIONS.to_owned();
    for (index, platforms) in conditions.enumerate() {
        if platforms != PlatformSet::ALL {
            let names: Vec<&str> = platforms.iter().map(|platform| platform.name()).collect();
            script += &format!("building_for {} && ", names.join(" "));
        }
        script += &format!("embed \"$SCRIPT_INPUT_FILE_{index}\"\n");
    }
    script + "exit 0\n"
}

const EMBED_FUNCTIONS: &str = r#"set -eu

building_for() {
  case "${EFFECTIVE_PLATFORM_NAME:-}:$PLATFORM_NAME" in
    -maccatalyst:*) platform=maccatalyst ;;
    *:iphone*) platform=ios ;;
    *:appletv*) platform=tvos ;;
    *:watch*) platform=watchos ;;
    *:xr*) platform=visionos ;;
    *) platform=macos ;;
  esac
  case " $* " in *" $platform "*) return 0 ;; esac
  return 1
}

strip_architectures() {
  present=$(lipo -archs "$1" 2>/dev/null) || return 0
  unused='' used=''
  for architecture in $present; do
    case " $ARCHS " in
      *" $architecture "*) used=yes ;;
      *) unused="$unused $architecture" ;;
    esac
  done
  [ -n "$used" ] || return 0
  for architecture in $unused; do
    lipo "$1" -remove "$architecture" -output "$1"
  done
}

embed() {
  name=${1##*/}
  copy="$TARGET_BUILD_DIR/$FRAMEWORKS_FOLDER_PATH/$name"
  rm -rf "$copy"
  mkdir -p "$copy"
  cp -RP "$1/." "$copy"
  chmod -R u+w "$copy"
  for folder in Headers PrivateHeaders Modules; do
    rm -rf "${copy:?}/$folder" "$copy"/Versions/*/"$folder"
  done
  if [ -d "$copy/Versions/Current" ]; then
    strip_architectures "$copy/Versions/Current/${name%.*}"
  else
    strip_architectures "$copy/${name%.*}"
  fi
  if [ -n "${EXPANDED_CODE_SIGN_IDENTITY:-}" ] && [ "${CODE_SIGNING_ALLOWED:-}" != NO ]; then
    eval "set -- ${OTHER_CODE_SIGN_FLAGS:-}"
    codesign --force --sign "$EXPANDED_CODE_SIGN_IDENTITY" "$@" --preserve-metadata=identifier,entitlements,flags "$copy"
  fi
}

"#;

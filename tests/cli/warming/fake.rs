//! Stand-ins for `xcodebuild` and `xcrun`, which note their arguments and compile nothing.

use std::fs;
use std::process::Command;

use crate::support::{Run, Sandbox};

/// Each product of the scheme becomes an archive that names its destination. `$HOOK` runs in the
/// middle of every build and test run, in the workspace. `$lists` holds each target's intermediate files.
const XCODEBUILD: &str = r#"#!/bin/sh
(IFS='|'; echo "$*") >> "$TOOLS/calls"
if [ "$1" = -create-xcframework ]; then
  for output; do :; done
  slices=
  while [ $# -gt 0 ]; do
    case $1 in
      -framework | -library)
        folder=$(basename "$(dirname "$2")") variant=
        case $folder in *simulator) variant=simulator ;; *maccatalyst) variant=maccatalyst ;; esac
        case $folder in *-iphone* | *-mac*) system=ios ;; *-appletv*) system=tvos ;; *) system=macos ;; esac
        mkdir -p "$output/$folder" && cp -R "$2" "$output/$folder/"
        slices="$slices<dict><key>LibraryIdentifier</key><string>$folder</string>
          <key>LibraryPath</key><string>$(basename "$2")</string>
          <key>SupportedPlatform</key><string>$system</string>
          <key>SupportedPlatformVariant</key><string>$variant</string></dict>" ;;
      -headers) cp -R "$2" "$output/$folder/Headers" ;;
      -debug-symbols) mkdir "$output/$folder/dSYMs" && cp -R "$2" "$output/$folder/dSYMs/" ;;
    esac
    shift
  done
  echo "<plist><dict><key>AvailableLibraries</key><array>$slices</array></dict></plist>" > "$output/Info.plist"
  exit
fi
arguments="$*"
while [ $# -gt 0 ]; do
  case $1 in
    -workspace) workspace=$2 ;;
    -scheme) scheme=$2 ;;
    -configuration) configuration=$2 ;;
    -destination) destination=$2 ;;
    SYMROOT=*) products=${1#*=} ;;
    OBJROOT=*) intermediates=${1#*=} ;;
    -showBuildSettings) echo "$SETTINGS"; exit ;;
  esac
  shift
done
names=$(sed -n 's/.*BuildableName = "\(.*\)".*/\1/p' "$workspace/xcshareddata/xcschemes/$scheme.xcscheme" | sort -u)
echo "${destination#generic/}:" $names >> "$TOOLS/builds"
case $destination in
  *'=iOS Simulator') sdk=-iphonesimulator ;;
  *=iOS) sdk=-iphoneos ;;
  *'=tvOS Simulator') sdk=-appletvsimulator ;;
  *=tvOS) sdk=-appletvos ;;
  *Catalyst) sdk=-maccatalyst ;;
esac
folder=$products/$configuration$sdk
for name in ${products:+$names}; do
  case $name in
    *.framework | *.bundle) file=$folder/$name/${name%.*} ;;
    *) file=$folder/$name ;;
  esac
  mkdir -p "$(dirname "$file")" && printf '!<arch>\n%s' "$destination" > "$file"
  case $name in lib*.a) name=${name#lib}; mkdir "$folder/${name%.a}.swiftmodule" ;; esac
done
lists=$intermediates/W.build/$configuration$sdk
targets=$(sed -n 's/.*BlueprintName = "\(.*\)".*/\1/p' "$workspace/xcshareddata/xcschemes/$scheme.xcscheme" | sort -u)
for name in ${intermediates:+$targets}; do
  mkdir -p "$lists/$name.build" && echo 'a.o: /usr/include/stdio.h' > "$lists/$name.build/a.d"
done
eval "$HOOK"
"#;

/// Answers with the file named after the first two arguments, or fails.
const XCRUN: &str = "#!/bin/sh\ncat \"$TOOLS/$1 $2\" 2>/dev/null\n";

impl Sandbox {
    /// Puts the stand-ins where [`Self::faked`] finds them.
    pub fn with_fake_xcode(self) -> Self {
        self.write_executable("../tools/xcodebuild", XCODEBUILD);
        self.write_executable("../tools/xcrun", XCRUN);
        self
    }

    pub fn xcrun_answers(&self, arguments: &str, answer: &str) {
        self.write(&format!("../tools/{arguments}"), answer);
    }

    pub fn faked(&self, arguments: &[&str]) -> Command {
        let tools = self.home.join("tools");
        let mut command = self.command(arguments);
        command.env("PATH", format!("{}:{}", tools.display(), std::env::var("PATH").unwrap()));
        command.env("TOOLS", tools).env("FORGE", env!("CARGO_BIN_EXE_forge"));
        command
    }

    /// Runs forge with the stand-ins, and with `hook` in the middle of each build.
    pub fn hooked(&self, arguments: &[&str], hook: &str) -> Run {
        self.run(self.faked(arguments).env("HOOK", hook))
    }

    /// The destination and products of each build since this was last asked.
    pub fn builds(&self) -> Vec<String> {
        self.take_lines("builds")
    }

    /// The arguments of each call since this was last asked, joined by `|`.
    pub fn calls(&self) -> Vec<String> {
        self.take_lines("calls")
    }

    fn take_lines(&self, name: &str) -> Vec<String> {
        let path = self.home.join("tools").join(name);
        let text = fs::read_to_string(&path).unwrap_or_default();
        fs::write(path, "").unwrap();
        self.mask(&text).lines().map(|line| line.trim_start_matches("platform=").to_owned()).collect()
    }
}

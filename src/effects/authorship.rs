//! Whether a file that forge once wrote is still forge's, edited or not. A checkout of another branch,
//! or another generator, can put a different file in its place and leave forge's record behind.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};

use camino::Utf8Path;

use super::record::Record;
use super::wanted::{Content, Item};
use crate::base::path::FilePath;

/// The version of Xcode that generated projects and schemes claim to be for. It is later than any, so
/// that none offers to upgrade a file that the next run would restore.
pub const LAST_UPGRADE: &str = "9999";

/// The id of a project's root object, which stays the same when Xcode saves the project again.
pub fn root_object(item: &Item) -> Option<String> {
    let end = match item.content {
        _ if item.path.extension() != "pbxproj" => return None,
        Content::Pieces(pieces) => pieces.last(),
        Content::Bytes(bytes) => bytes.to_vec(),
        Content::Link(_) => return None,
    };
    let text = String::from_utf8_lossy(&end);
    Some(text.rsplit_once("rootObject = ")?.1.chars().take_while(char::is_ascii_alphanumeric).collect())
}

/// `record` is that of the file's bundle. What cannot be read is nobody's loss.
pub fn is_forges(root: &Utf8Path, path: &FilePath, record: &Record) -> bool {
    let whole = || fs::read(path.absolute(root)).map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    match (path.extension(), &record.root_object) {
        // Xcode and forge name the root object last, which spares reading megabytes.
        ("pbxproj", Some(id)) => {
            end_of(&path.absolute(root)).is_ok_and(|text| text.contains(id))
                || whole().map_or(true, |text| text.contains(id))
        }
        ("xcscheme", _) => {
            let mut start = String::new();
            let read =
                File::open(path.absolute(root)).and_then(|file| file.take(200).read_to_string(&mut start));
            read.is_err() || start.contains(&format!("\"{LAST_UPGRADE}\""))
        }
        ("xcworkspacedata", _) => whole().map_or(true, |text| lists_only(&text, record)),
        _ => true,
    }
}

fn end_of(path: &Utf8Path) -> io::Result<String> {
    let (mut file, mut bytes) = (File::open(path)?, Vec::new());
    file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(200)))?;
    file.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

/// A workspace has no id, so it is forge's as long as it lists nothing that forge did not put there.
fn lists_only(contents: &str, record: &Record) -> bool {
    let is_listed = |location: &str| {
        let path = location.split_once(':').map_or(location, |(_, path)| path);
        let path = quick_xml::escape::unescape(path).unwrap_or(path.into());
        path.is_empty() || record.projects.contains(&*path)
    };
    let mut locations = contents.split("location").skip(1).filter_map(|rest| {
        rest.trim_start().strip_prefix('=')?.trim_start().strip_prefix('"')?.split('"').next()
    });
    locations.all(is_listed)
}

//! The one place where files that people write become text.

use std::fs::File;
use std::io::Read;
use std::sync::Arc;

use camino::Utf8Path;

use super::diagnostic::{Diagnostic, Location, SourceFile};

/// Far above any real manifest, xcconfig or package dump; stops a wrong path from filling memory.
pub const MAX_TEXT_BYTES: u64 = 64 << 20;

/// Reads and [`decode`]s a file. `name` is what messages call it.
pub fn read(path: &Utf8Path, name: &str) -> Result<Arc<SourceFile>, Diagnostic> {
    let text = decode(read_bytes(path, name, MAX_TEXT_BYTES)?, name)?;
    Ok(SourceFile::new(name, text))
}

/// Reads a regular file of at most `limit` bytes.
pub fn read_bytes(path: &Utf8Path, name: &str, limit: u64) -> Result<Vec<u8>, Diagnostic> {
    let unreadable = |error: std::io::Error| Diagnostic::error(format!("cannot read {name}: {error}"));
    super::reads::read_as_text(path);
    // Checked before opening, which would block on a pipe.
    let metadata = path.metadata().map_err(unreadable)?;
    if !metadata.is_file() {
        return Err(Diagnostic::error(format!("cannot read {name}: it is not a regular file")));
    }
    if metadata.len() > limit {
        return Err(Diagnostic::error(format!("{name} is larger than the limit of {} MiB", limit >> 20))
            .help("check that this is the file you meant"));
    }
    let mut bytes = Vec::with_capacity(metadata.len() as usize + 1);
    File::open(path).and_then(|file| file.take(limit).read_to_end(&mut bytes)).map_err(unreadable)?;
    Ok(bytes)
}

/// Decodes UTF-8 or UTF-16, drops a byte-order mark, and turns CRLF and CR into LF.
pub fn decode(bytes: Vec<u8>, name: &str) -> Result<String, Diagnostic> {
    let text = match bytes[..] {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
            return Err(Diagnostic::error(format!("{name} is in UTF-32")).help("save it as UTF-8"));
        }
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => utf16(&bytes, u16::from_le_bytes, name)?,
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => utf16(&bytes, u16::from_be_bytes, name)?,
        _ => String::from_utf8(bytes).map_err(|error| {
            let start = error.utf8_error().valid_up_to();
            let shown = SourceFile::new(name, String::from_utf8_lossy(error.as_bytes()));
            let end = start + char::REPLACEMENT_CHARACTER.len_utf8();
            Diagnostic::error(format!("{name} is not valid UTF-8"))
                .label(&Location::new(&shown, start..end), "this character is in another encoding")
                .help("save the file as UTF-8")
        })?,
    };
    let text =
        if text.starts_with('\u{FEFF}') { text.trim_start_matches('\u{FEFF}').to_owned() } else { text };
    Ok(if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text })
}

pub const CURLY_QUOTES: [char; 5] = ['“', '”', '‘', '’', '„'];
pub const ODD_SPACES: [char; 5] = ['\u{A0}', '\u{200B}', '\u{202F}', '\u{FEFF}', '\u{3000}'];

/// What pasting or merging may have done to a line that is not valid in `language`.
pub fn likely_cause(line: &str, language: &str) -> Option<String> {
    let cause = if line.contains(CURLY_QUOTES) {
        &format!("this line has curly quotes; {language} needs straight ones (\")")
    } else if line.contains(ODD_SPACES) {
        "this line has a non-breaking or invisible space; replace it with a plain one"
    } else if line.starts_with("<<<<<<<") || line.starts_with(">>>>>>>") || line.starts_with("=======") {
        "this is a merge conflict marker; resolve the conflict"
    } else if line.trim_start().starts_with("//") {
        "comments start with '#'"
    } else {
        return None;
    };
    Some(cause.to_owned())
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16, name: &str) -> Result<String, Diagnostic> {
    let (pairs, rest) = bytes.as_chunks::<2>();
    let decoded: Result<String, _> = char::decode_utf16(pairs.iter().copied().map(unit)).collect();
    decoded.ok().filter(|_| rest.is_empty()).ok_or_else(|| {
        Diagnostic::error(format!("{name} starts as UTF-16 but is damaged")).help("save it as UTF-8")
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_of_saving_gives_the_same_text() {
        let windows = "\u{FEFF}a = \"é\"\r\nb = 1\r\n";
        let little = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big = |text: &str| text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        let unmarked = &windows[3..];
        for bytes in [windows.into(), little(windows), big(windows), little(unmarked), big(unmarked)] {
            assert_eq!(decode(bytes, "f").unwrap(), "a = \"é\"\nb = 1\n");
        }
    }

    #[test]
    fn a_legacy_encoding_is_located() {
        let error = decode(b"a = 1\nb = \"\xE9\"".to_vec(), "f").unwrap_err();
        assert_eq!(error.labels[0].at.line(), 2);
    }
}

//! The names inside a font file: TrueType, OpenType, a collection of those, or WOFF.

use std::fs::File;
use std::os::unix::fs::FileExt;

/// Far above any real table of names.
const LARGEST_TABLE: usize = 4 << 20;
const MOST_FONTS: usize = 256;

const FAMILY: usize = 1;
const STYLE: usize = 2;
const POSTSCRIPT_NAME: usize = 6;
const TYPOGRAPHIC_FAMILY: usize = 16;
const TYPOGRAPHIC_STYLE: usize = 17;

pub struct Face {
    pub family: String,
    pub style: String,
    pub postscript_name: String,
}

/// Reads only the tables that have names. A variable font has a face for each named instance.
pub fn faces(file: &File) -> Option<Vec<Face>> {
    let header = read(file, 0, 12)?;
    let mut starts = vec![0];
    if header.starts_with(b"ttcf") {
        let offsets = read(file, 12, number(&header, 8, 4)?.min(MOST_FONTS) * 4)?;
        starts = offsets.chunks(4).filter_map(|offset| number(offset, 0, 4)).collect();
    }
    let mut faces = Vec::new();
    for start in starts {
        let names = table(file, start, b"name")?;
        let face = Face {
            family: name(&names, TYPOGRAPHIC_FAMILY).or_else(|| name(&names, FAMILY))?,
            style: name(&names, TYPOGRAPHIC_STYLE).or_else(|| name(&names, STYLE))?,
            postscript_name: name(&names, POSTSCRIPT_NAME)?,
        };
        match table(file, start, b"fvar").and_then(|variations| instances(&variations, &names, &face)) {
            Some(instances) if !instances.is_empty() => faces.extend(instances),
            _ => faces.push(face),
        }
    }
    Some(faces)
}

fn instances(variations: &[u8], names: &[u8], default: &Face) -> Option<Vec<Face>> {
    let field = |at| number(variations, at, 2);
    let (axes, size) = (field(8)?, field(14)?);
    let first = field(4)? + axes * field(10)?;
    let mut faces = Vec::new();
    for at in (0..field(12)?.min(MOST_FONTS)).map(|index| first + index * size) {
        let style = name(names, field(at)?)?;
        let own = (size >= axes * 4 + 6).then(|| name(names, field(at + 4 + axes * 4)?)).flatten();
        // Without a name of its own, an instance has the one that CoreText makes up.
        let made_up = match style == default.style {
            true => default.postscript_name.clone(),
            false => format!("{}_{}", default.postscript_name, style.replace(' ', "-")),
        };
        faces.push(Face { family: default.family.clone(), style, postscript_name: own.unwrap_or(made_up) });
    }
    Some(faces)
}

/// A table of the font that starts at `start`.
fn table(file: &File, start: usize, tag: &[u8; 4]) -> Option<Vec<u8>> {
    let header = read(file, start, 14)?;
    if header.starts_with(b"wOFF") {
        let directory = read(file, 44, number(&header, 12, 2)? * 20)?;
        let entry = directory.chunks(20).find(|entry| entry.starts_with(tag))?;
        let stored = read(file, number(entry, 4, 4)?, number(entry, 8, 4)?)?;
        if stored.len() == number(entry, 12, 4)? {
            return Some(stored);
        }
        return miniz_oxide::inflate::decompress_to_vec_zlib_with_limit(&stored, LARGEST_TABLE).ok();
    }
    let directory = read(file, start + 12, number(&header, 4, 2)? * 16)?;
    let entry = directory.chunks(16).find(|entry| entry.starts_with(tag))?;
    read(file, number(entry, 8, 4)?, number(entry, 12, 4)?)
}

/// The English record with this id, else any.
fn name(names: &[u8], id: usize) -> Option<String> {
    const MAC: usize = 1;
    const WINDOWS: usize = 3;
    const WINDOWS_ENGLISH: usize = 0x409;
    let records = names.get(6..)?.chunks_exact(12).take(number(names, 2, 2)?);
    let fields = records
        .map(|record| std::array::from_fn::<_, 6, _>(|index| number(record, index * 2, 2).unwrap_or(0)));
    let rank = |&[platform, _, language, ..]: &[usize; 6]| match (platform, language) {
        (WINDOWS, WINDOWS_ENGLISH) => 0,
        (MAC, 0) => 1,
        (MAC, _) => 3,
        _ => 2,
    };
    let [platform, .., length, offset] = fields.filter(|record| record[3] == id).min_by_key(rank)?;
    let bytes = names.get(number(names, 4, 2)? + offset..)?.get(..length)?;
    let text = match platform {
        MAC => bytes.iter().copied().map(char::from).collect(),
        _ => String::from_utf16_lossy(&Vec::from_iter(
            bytes.as_chunks().0.iter().copied().map(u16::from_be_bytes),
        )),
    };
    (!text.is_empty()).then_some(text)
}

fn read(file: &File, at: usize, length: usize) -> Option<Vec<u8>> {
    let mut bytes = vec![0; Some(length).filter(|length| *length <= LARGEST_TABLE)?];
    file.read_exact_at(&mut bytes, at as u64).ok().map(|()| bytes)
}

/// A big-endian number of `size` bytes.
fn number(bytes: &[u8], at: usize, size: usize) -> Option<usize> {
    Some(bytes.get(at..at + size)?.iter().fold(0, |number, byte| number << 8 | usize::from(*byte)))
}

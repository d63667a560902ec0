//! A list of paths with 32 bytes each, in a form that is quick to save and to read.

pub type Row<'a> = (&'a str, &'a [u8; 32]);

pub fn size(path: &str) -> usize {
    4 + path.len() + 32
}

pub fn push(table: &mut Vec<u8>, (path, value): Row) {
    table.extend_from_slice(&(path.len() as u32).to_le_bytes());
    table.extend_from_slice(path.as_bytes());
    table.extend_from_slice(value);
}

/// The first row's path and value, and the other rows.
pub fn split_first(table: &[u8]) -> Option<(&[u8], &[u8; 32], &[u8])> {
    let (length, rest) = table.split_first_chunk()?;
    let (path, rest) = rest.split_at_checked(u32::from_le_bytes(*length) as usize)?;
    let (value, rest) = rest.split_first_chunk()?;
    Some((path, value, rest))
}

/// `None` if the bytes are no table.
pub fn rows(mut table: &[u8]) -> Option<Vec<Row<'_>>> {
    let mut rows = Vec::new();
    while !table.is_empty() {
        let (path, value, rest) = split_first(table)?;
        rows.push((str::from_utf8(path).ok()?, value));
        table = rest;
    }
    Some(rows)
}

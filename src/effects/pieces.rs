//! The bytes of a large file, made a piece at a time while they are compared or written.
//!
//! A large workspace's pbxproj has tens of megabytes. Getting that much fresh memory from the system
//! takes longer than filling it.

use std::fmt;
use std::io;
use std::sync::Arc;

use rayon::prelude::*;

pub trait Piecewise: Send + Sync {
    /// The length of each piece.
    fn lengths(&self) -> &[usize];
    /// Appends the same bytes every time.
    fn append(&self, piece: usize, buffer: &mut Vec<u8>);
}

#[derive(Clone)]
pub struct Pieces(Arc<dyn Piecewise>);

impl Pieces {
    pub fn new(source: impl Piecewise + 'static) -> Self {
        Self(Arc::new(source))
    }

    pub fn length(&self) -> usize {
        self.0.lengths().iter().sum()
    }

    pub fn last(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        if let Some(last) = self.0.lengths().len().checked_sub(1) {
            self.0.append(last, &mut bytes);
        }
        bytes
    }

    pub fn to_vec(&self) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(self.length());
        (0..self.0.lengths().len()).for_each(|piece| self.0.append(piece, &mut bytes));
        bytes
    }

    /// Visits stretches of the file in parallel, each with its offset, until a visit fails.
    pub fn visit(&self, visit: impl Fn(u64, &[u8]) -> io::Result<()> + Sync) -> io::Result<()> {
        /// Small enough to stay in the processor's cache, and large enough for few system calls.
        const STRETCH: usize = 256 << 10;
        let mut stretches = Vec::new();
        let (mut first, mut start, mut end) = (0, 0, 0);
        for (piece, length) in self.0.lengths().iter().enumerate() {
            end += length;
            if end - start >= STRETCH || piece + 1 == self.0.lengths().len() {
                stretches.push((first..piece + 1, start as u64));
                (first, start) = (piece + 1, end);
            }
        }
        stretches.into_par_iter().try_for_each_init(Vec::new, |buffer, (pieces, offset)| {
            buffer.clear();
            pieces.for_each(|piece| self.0.append(piece, buffer));
            visit(offset, buffer)
        })
    }
}

impl PartialEq for Pieces {
    fn eq(&self, other: &Self) -> bool {
        self.to_vec() == other.to_vec()
    }
}

impl Eq for Pieces {}

impl fmt::Debug for Pieces {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} bytes", self.length())
    }
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::io::Write;

    use super::*;
    use crate::base::path::FilePath;
    use crate::effects::{Effect, Mode, check_after, execute};

    /// Each piece is its own number, repeated.
    struct Numbered(Vec<usize>);

    impl Piecewise for Numbered {
        fn lengths(&self) -> &[usize] {
            &self.0
        }

        fn append(&self, piece: usize, buffer: &mut Vec<u8>) {
            buffer.resize(buffer.len() + self.0[piece], piece as u8);
        }
    }

    #[test]
    fn every_stretch_is_written_and_compared() {
        let folder = tempfile::tempdir().unwrap();
        let root = camino::Utf8Path::from_path(folder.path()).unwrap();
        let pieces = Pieces::new(Numbered(vec![3, 300_000, 0, 200_000, 100_000, 5]));
        let (whole, effects) = (pieces.to_vec(), [Effect::LargeFile { path: FilePath::new("a"), pieces }]);
        let written = || execute(root, &effects, Mode::Write).unwrap().written.len();
        assert_eq!([written(), written()], [1, 0]);
        for at in [0, 300_003, whole.len() - 1] {
            let mut edited = whole.clone();
            edited[at] ^= 1;
            fs::write(root.join("a"), edited).unwrap();
            assert_eq!(written(), 1);
            assert!(fs::read(root.join("a")).unwrap() == whole);
        }
    }

    #[test]
    fn an_edit_right_after_writing_is_seen() {
        let folder = tempfile::tempdir().unwrap();
        let root = camino::Utf8Path::from_path(folder.path()).unwrap();
        let pieces = Pieces::new(Numbered(vec![300_000]));
        let path = FilePath::new("A.xcodeproj/project.pbxproj");
        let effects =
            [Effect::Bundle { path: path.parent() }, Effect::LargeFile { path: path.clone(), pieces }];
        let first = execute(root, &effects, Mode::Write).unwrap();
        assert!(first.seals[0].is_intact(root));
        assert!(!check_after(root, &effects, &first).unwrap().changes_files());

        fs::File::options().write(true).open(path.absolute(root)).unwrap().write_all(b"x").unwrap();
        assert_eq!(check_after(root, &effects, &first).unwrap().written, [path]);
    }
}

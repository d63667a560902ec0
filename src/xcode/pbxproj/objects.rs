//! Objects are printed in any order and on any thread, then copied into the file sorted.

use std::ops::Range;

use rayon::prelude::*;

use super::printer::{Label, Printer};
use crate::xcode::id::Id;

macro_rules! classes {
    ($($name:ident),*) => {
        /// An object's class, in the order of the file's sections.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Isa { $($name),* }

        impl Isa {
            pub fn name(self) -> &'static str {
                match self { $(Self::$name => stringify!($name)),* }
            }
        }
    };
}

classes! {
    PBXAggregateTarget, PBXBuildFile, PBXContainerItemProxy, PBXCopyFilesBuildPhase, PBXFileReference,
    PBXFileSystemSynchronizedBuildFileExceptionSet, PBXFileSystemSynchronizedRootGroup,
    PBXFrameworksBuildPhase, PBXGroup, PBXHeadersBuildPhase, PBXNativeTarget, PBXProject,
    PBXReferenceProxy, PBXResourcesBuildPhase, PBXShellScriptBuildPhase, PBXSourcesBuildPhase,
    PBXTargetDependency, PBXVariantGroup, XCBuildConfiguration, XCConfigurationList,
    XCLocalSwiftPackageReference, XCRemoteSwiftPackageReference, XCSwiftPackageProductDependency,
    XCVersionGroup
}

/// How many objects one thread copies at a time.
const RUN_LENGTH: usize = 4096;

/// A batch of printed objects.
pub struct Objects {
    printer: Printer,
    index: Vec<Object>,
}

struct Object {
    isa: Isa,
    id: Id,
    batch: u32,
    /// The whole object; for a plain build file, its label in the phase's list.
    text: Range<u32>,
    plain: Option<PlainBuildFile>,
}

/// A build file with only a `fileRef`. Such lines are half of a large project, so they are put
/// together in the file itself rather than held in memory twice.
#[derive(Clone, Copy)]
struct PlainBuildFile {
    file: Id,
    name_length: u32,
}

/// One line of a phase's `files`.
pub struct Listed<'a> {
    pub id: Id,
    pub file: Label<'a>,
    /// Whether the listing stands for the object too. Otherwise [`Objects::add_build_file`] prints it.
    pub is_plain: bool,
}

impl Objects {
    /// A batch with room for about `files` build files or file references.
    pub fn with_room_for(files: usize) -> Self {
        Self { printer: Printer::with_capacity(4096 + files * 80), index: Vec::with_capacity(16 + files) }
    }

    pub fn add(&mut self, isa: Isa, label: Label, fields: impl FnOnce(&mut Printer)) {
        self.print(isa, label, &[], |printer, _| fields(printer));
    }

    pub fn add_build_file(&mut self, label: Label, phase: &str, fields: impl FnOnce(&mut Printer)) {
        self.print(Isa::PBXBuildFile, label, &[" in ", phase], |printer, _| fields(printer));
    }

    /// A build phase, whose `files` come between the fields `before` and `after`.
    pub fn add_phase<'a>(
        &mut self,
        isa: Isa,
        label: Label,
        before: impl FnOnce(&mut Printer),
        files: impl Iterator<Item = Listed<'a>>,
        after: impl FnOnce(&mut Printer),
    ) {
        self.print(isa, label, &[], |printer, index| {
            before(printer);
            printer.list("files", files, |printer, Listed { id, file, is_plain }| {
                let start = printer.bytes.len() as u32;
                printer.long_label(Label::new(id, file.name), &[" in ", label.name]);
                if is_plain {
                    let plain = Some(PlainBuildFile { file: file.id, name_length: file.name.len() as u32 });
                    let text = start..printer.bytes.len() as u32;
                    index.push(Object { isa: Isa::PBXBuildFile, id, batch: 0, text, plain });
                }
            });
            after(printer);
        });
    }

    fn print(
        &mut self,
        isa: Isa,
        label: Label,
        more: &[&str],
        fields: impl FnOnce(&mut Printer, &mut Vec<Object>),
    ) {
        let start = self.printer.bytes.len() as u32;
        let one_line = matches!(isa, Isa::PBXBuildFile | Isa::PBXFileReference);
        self.printer.object(label, more, one_line, |printer| {
            printer.text("isa", isa.name());
            fields(printer, &mut self.index);
        });
        let text = start..self.printer.bytes.len() as u32;
        self.index.push(Object { isa, id: label.id, batch: 0, text, plain: None });
    }
}

impl Object {
    /// Hands over the object's bytes, piece by piece.
    #[inline]
    fn pieces(&self, batches: &[Vec<u8>], mut put: impl FnMut(&[u8])) {
        const NAME_START: usize = Id::DIGITS + " /* ".len();
        let text = &batches[self.batch as usize][self.text.start as usize..self.text.end as usize];
        let Some(PlainBuildFile { file, name_length }) = self.plain else { return put(text) };
        put(b"\t\t");
        put(text);
        put(b" = {isa = PBXBuildFile; fileRef = ");
        put(&file.digits());
        put(&text[Id::DIGITS..NAME_START + name_length as usize]);
        put(b" */; };\n");
    }
}

/// A stretch of the file that one thread fills.
enum Part<'a> {
    Text(String),
    Objects(&'a [Object]),
}

impl Part<'_> {
    #[inline]
    fn pieces(&self, batches: &[Vec<u8>], mut put: impl FnMut(&[u8])) {
        match self {
            Self::Text(text) => put(text.as_bytes()),
            Self::Objects(objects) => objects.iter().for_each(|object| object.pieces(batches, &mut put)),
        }
    }

    fn length(&self, batches: &[Vec<u8>]) -> usize {
        let mut length = 0;
        self.pieces(batches, |piece| length += piece.len());
        length
    }

    fn fill(&self, batches: &[Vec<u8>], space: &mut [u8]) {
        let mut filled = 0;
        self.pieces(batches, |piece| {
            space[filled..filled + piece.len()].copy_from_slice(piece);
            filled += piece.len();
        });
    }
}

/// The whole file.
pub fn assemble(batches: Vec<Objects>, object_version: u32, root: Id) -> Vec<u8> {
    let mut objects = Vec::with_capacity(batches.iter().map(|batch| batch.index.len()).sum());
    let mut texts = Vec::with_capacity(batches.len());
    for Objects { printer, index } in batches {
        objects.extend(index.into_iter().map(|object| Object { batch: texts.len() as u32, ..object }));
        texts.push(printer.bytes);
    }
    objects.par_sort_unstable_by_key(|object| (object.isa, object.id));

    let parts = parts(&objects, object_version, root);
    let lengths: Vec<usize> = parts.iter().map(|part| part.length(&texts)).collect();
    let mut file = vec![0; lengths.iter().sum()];
    let mut rest = file.as_mut_slice();
    let spaces: Vec<_> = lengths.iter().filter_map(|&length| rest.split_off_mut(..length)).collect();
    parts.par_iter().zip(spaces).for_each(|(part, space)| part.fill(&texts, space));
    file
}

fn parts(sorted: &[Object], object_version: u32, root: Id) -> Vec<Part<'_>> {
    let mut parts = vec![Part::Text(format!(
        "// !$*UTF8*$!\n{{\n\tarchiveVersion = 1;\n\tclasses = {{\n\t}};\n\
         \tobjectVersion = {object_version};\n\tobjects = {{\n"
    ))];
    for section in sorted.chunk_by(|a, b| a.isa == b.isa) {
        let name = section[0].isa.name();
        parts.push(Part::Text(format!("\n/* Begin {name} section */\n")));
        parts.extend(section.chunks(RUN_LENGTH).map(Part::Objects));
        parts.push(Part::Text(format!("/* End {name} section */\n")));
    }
    parts.push(Part::Text(format!("\t}};\n\trootObject = {root} /* Project object */;\n}}\n")));
    parts
}

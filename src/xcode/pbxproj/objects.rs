//! Objects are printed in any order and on any thread, then copied into the file sorted.

use std::num::NonZeroU32;
use std::ops::Range;

use rayon::prelude::*;

use super::printer::{Label, Printer};
use crate::effects::Piecewise;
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
    PBXAggregateTarget, PBXBuildFile, PBXBuildRule, PBXContainerItemProxy, PBXCopyFilesBuildPhase, PBXFileReference,
    PBXFileSystemSynchronizedBuildFileExceptionSet, PBXFileSystemSynchronizedGroupBuildPhaseMembershipExceptionSet,
    PBXFileSystemSynchronizedRootGroup,
    PBXFrameworksBuildPhase, PBXGroup, PBXHeadersBuildPhase, PBXLegacyTarget, PBXNativeTarget, PBXProject,
    PBXReferenceProxy, PBXResourcesBuildPhase, PBXShellScriptBuildPhase, PBXSourcesBuildPhase,
    PBXTargetDependency, PBXVariantGroup, XCBuildConfiguration, XCConfigurationList,
    XCLocalSwiftPackageReference, XCRemoteSwiftPackageReference, XCSwiftPackageProductDependency,
    XCVersionGroup
}

/// How many objects make one piece of the file.
const RUN_LENGTH: usize = 256;
/// How many file references are worth a thread.
const BATCH_LENGTH: usize = 2048;

/// A batch of printed objects.
pub struct Objects {
    printer: Printer,
    index: Vec<Object>,
    /// The batches that [`Self::print_each`] has made.
    more: Vec<Objects>,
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
    name_length: NonZeroU32,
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
        Self {
            printer: Printer::with_capacity(4096 + files * 88),
            index: Vec::with_capacity(24 + files),
            more: Vec::new(),
        }
    }

    /// Prints file references or the like, on several threads if there are many.
    pub fn print_each<'a, T: Sync>(
        &mut self,
        items: &[T],
        print: impl Fn(&T, &mut Self) -> Label<'a> + Sync,
    ) -> Vec<Label<'a>> {
        let print_batch = |items: &[T]| {
            // A file reference takes the room of two lines of a phase.
            let mut batch = Self::with_room_for(2 * items.len());
            let labels: Vec<Label> = items.iter().map(|item| print(item, &mut batch)).collect();
            (batch, labels)
        };
        let (batches, labels): (Vec<_>, Vec<_>) = items.par_chunks(BATCH_LENGTH).map(print_batch).unzip();
        self.more.extend(batches);
        labels.concat()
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
                    let name_length = NonZeroU32::new(file.name.len() as u32);
                    let plain = name_length.map(|name_length| PlainBuildFile { file: file.id, name_length });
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

const BEFORE_FILE: &[u8] = b" = {isa = PBXBuildFile; fileRef = ";
const AFTER_FILE: &[u8] = b" */; };\n";
const INDENT: &[u8] = b"\t\t";
const NAME_START: usize = Id::DIGITS + " /* ".len();

impl Object {
    fn length(&self) -> usize {
        let around = INDENT.len() + BEFORE_FILE.len() + NAME_START + AFTER_FILE.len();
        self.text.len() + self.plain.map_or(0, |plain| around + plain.name_length.get() as usize)
    }

    fn append(&self, batches: &[Vec<u8>], out: &mut Vec<u8>) {
        let text = &batches[self.batch as usize][self.text.start as usize..self.text.end as usize];
        let Some(PlainBuildFile { file, name_length }) = self.plain else {
            return out.extend_from_slice(text);
        };
        out.extend_from_slice(INDENT);
        out.extend_from_slice(text);
        out.extend_from_slice(BEFORE_FILE);
        out.extend_from_slice(&file.digits());
        out.extend_from_slice(&text[Id::DIGITS..NAME_START + name_length.get() as usize]);
        out.extend_from_slice(AFTER_FILE);
    }
}

/// The whole file, as printed objects and the order to copy them in.
pub struct File {
    batches: Vec<Vec<u8>>,
    sorted: Vec<Object>,
    parts: Vec<Part>,
    lengths: Vec<usize>,
}

enum Part {
    Text(String),
    Objects(Range<usize>),
}

impl File {
    pub fn assemble(mut printed: Vec<Objects>, object_version: u32, root: Id) -> Self {
        let more: Vec<Objects> = printed.iter_mut().flat_map(|batch| batch.more.drain(..)).collect();
        printed.extend(more);
        let mut sorted = Vec::with_capacity(printed.iter().map(|batch| batch.index.len()).sum());
        let mut batches = Vec::with_capacity(printed.len());
        for Objects { printer, index, .. } in printed {
            sorted.extend(index.into_iter().map(|object| Object { batch: batches.len() as u32, ..object }));
            batches.push(printer.bytes);
        }
        sorted.par_sort_unstable_by_key(|object| (object.isa as u128) << 96 | object.id.rank());
        let parts = parts(&sorted, object_version, root);
        let length = |part: &Part| match part {
            Part::Text(text) => text.len(),
            Part::Objects(run) => sorted[run.clone()].iter().map(Object::length).sum(),
        };
        Self { lengths: parts.iter().map(length).collect(), batches, sorted, parts }
    }
}

impl Piecewise for File {
    fn lengths(&self) -> &[usize] {
        &self.lengths
    }

    fn append(&self, piece: usize, buffer: &mut Vec<u8>) {
        match &self.parts[piece] {
            Part::Text(text) => buffer.extend_from_slice(text.as_bytes()),
            Part::Objects(run) => {
                self.sorted[run.clone()].iter().for_each(|object| object.append(&self.batches, buffer))
            }
        }
    }
}

fn parts(sorted: &[Object], object_version: u32, root: Id) -> Vec<Part> {
    let mut parts = vec![Part::Text(format!(
        "// !$*UTF8*$!\n{{\n\tarchiveVersion = 1;\n\tclasses = {{\n\t}};\n\
         \tobjectVersion = {object_version};\n\tobjects = {{\n"
    ))];
    let mut start = 0;
    for section in sorted.chunk_by(|a, b| a.isa == b.isa) {
        let (name, end) = (section[0].isa.name(), start + section.len());
        parts.push(Part::Text(format!("\n/* Begin {name} section */\n")));
        parts.extend(
            (start..end).step_by(RUN_LENGTH).map(|first| Part::Objects(first..end.min(first + RUN_LENGTH))),
        );
        parts.push(Part::Text(format!("/* End {name} section */\n")));
        start = end;
    }
    parts.push(Part::Text(format!("\t}};\n\trootObject = {root} /* Project object */;\n}}\n")));
    parts
}

//! Build rules.

use serde_json::Value;

use super::Translator;
use crate::manifest::Keys;
use crate::tuist::json::Json;

/// The name in a dump, and Xcode's identifier.
type Identifiers = &'static [(&'static str, &'static str)];

const FILE_TYPES: Identifiers = &[
    ("assemblyAsm", "sourcecode.asm"),
    ("assemblyAsmAsm", "sourcecode.asm.asm"),
    ("cSource", "sourcecode.c"),
    ("classModel", "wrapper.xcclassmodel"),
    ("clipsSource", "sourcecode.clips"),
    ("coreMLMachineLearning", "file.mlmodel"),
    ("coreMLMachineLearningModelPackage", "folder.mlpackage"),
    ("cppSource", "sourcecode.cpp"),
    ("dae", "text.xml.dae"),
    ("dataModel", "wrapper.xcdatamodel"),
    ("dataModelVersion", "wrapper.xcdatamodeld"),
    ("documentationCatalog", "folder.documentationcatalog"),
    ("dtraceSource", "sourcecode.dtrace"),
    ("dylanSource", "sourcecode.dylan"),
    ("fortranSource", "sourcecode.fortran"),
    ("glslSource", "sourcecode.glsl"),
    ("iigSource", "sourcecode.iig"),
    ("instrumentsPackageDefinition", "com.apple.instruments.package-definition"),
    ("interfaceBuilder", "file.xib"),
    ("interfaceBuilderStoryboard", "file.storyboard"),
    ("interfaceBuilderStoryboardPackage", "wrapper.storyboardc"),
    ("javaSource", "sourcecode.java"),
    ("lexSource", "sourcecode.lex"),
    ("llvmAssembly", "sourcecode.asm.llvm"),
    ("localizationString", "text.plist.strings"),
    ("localizationStringDictionary", "text.plist.stringsdict"),
    ("machO", "compiled.mach-o"),
    ("machOObject", "compiled.mach-o.objfile"),
    ("mappingModel", "wrapper.xcmappingmodel"),
    ("metalAIR", "compiled.air"),
    ("metalShaderSource", "sourcecode.metal"),
    ("migSource", "sourcecode.mig"),
    ("nasmAssembly", "sourcecode.nasm"),
    ("nib", "wrapper.nib"),
    ("openCLSource", "sourcecode.opencl"),
    ("pascalSource", "sourcecode.pascal"),
    ("protobufSource", "sourcecode.protobuf"),
    ("rcProjectDocument", "file.rcproject"),
    ("rezSource", "sourcecode.rez"),
    ("siriKitIntent", "file.intentdefinition"),
    ("skyboxDocument", "file.skybox"),
    ("swiftSource", "sourcecode.swift"),
    ("xcAppExtensionPoints", "text.plist.xcappextensionpoints"),
    ("xcodeSpecificationPlist", "text.plist.xcspec"),
    ("yaccSource", "sourcecode.yacc"),
];

const COMPILERS: Identifiers = &[
    ("appIntentsMetadataExtractor", "com.apple.compilers.appintentsmetadata"),
    ("appShortcutStringsMetadataExtractor", "com.apple.compilers.appshortcutstringsmetadata"),
    ("appleClang", "com.apple.compilers.llvm.clang.1_0"),
    ("assetCatalogCompiler", "com.apple.compilers.assetcatalog"),
    ("codeSign", "com.apple.build-tools.codesign"),
    ("compileRealityComposerProject", "com.apple.build-tasks.compile-rc-project.xcplugin"),
    ("compileSceneKitShaders", "com.apple.build-tasks.compile-scenekit-shadercache"),
    ("compileSkybox", "com.apple.build-tasks.compile-skybox.xcplugin"),
    ("compileUSDZ", "com.apple.build-tasks.compile-usdz.xcplugin"),
    ("compressPNG", "com.apple.build-tasks.copy-png-file"),
    ("copyPlistFile", "com.apple.build-tasks.copy-plist-file"),
    ("copySceneKitAssets", "com.apple.build-tasks.copy-scenekit-assets"),
    ("copyStringsFile", "com.apple.build-tasks.copy-strings-file"),
    ("copyTiffFile", "com.apple.build-tasks.copy-tiff-file"),
    ("coreDataMappingModelCompiler", "com.apple.compilers.model.coredatamapping"),
    ("coreMLModelCompiler", "com.apple.compilers.coreml"),
    ("dTrace", "com.apple.compilers.dtrace"),
    ("dataModelCompiler", "com.apple.compilers.model.coredata"),
    ("defaultCompiler", "com.apple.compilers.gcc"),
    ("documentationCompiler", "com.apple.compilers.documentation"),
    ("generateSpriteKitTextureAtlas", "com.apple.build-tasks.generate-texture-atlas.xcplugin"),
    ("iconutil", "com.apple.compilers.iconutil"),
    ("instrumetsPackageBuilder", "com.apple.compilers.instruments-package-builder"),
    ("intentDefinitionCompiler", "com.apple.compilers.intents"),
    ("interfaceBuilderNIBPostprocessor", "com.apple.xcode.tools.ibtool.postprocessor"),
    ("interfaceBuilderStoryboardCompiler", "com.apple.xcode.tools.ibtool.storyboard.compiler"),
    ("interfaceBuilderStoryboardLinker", "com.apple.xcode.tools.ibtool.storyboard.linker"),
    ("interfaceBuilderStoryboardPostprocessor", "com.apple.xcode.tools.ibtool.storyboard.postprocessor"),
    ("interfaceBuilderXIBCompiler", "com.apple.xcode.tools.ibtool.compiler"),
    ("ioKitInterfaceGenerator", "com.apple.compilers.iig"),
    ("lex", "com.apple.compilers.lex"),
    ("lsRegisterURL", "com.apple.build-tasks.ls-register-url"),
    ("metalCompiler", "com.apple.compilers.metal"),
    ("metalLinker", "com.apple.compilers.metal-linker"),
    ("mig", "com.apple.compilers.mig"),
    ("nasm", "com.apple.compilers.nasm"),
    ("nmedit", "com.apple.build-tools.nmedit"),
    ("openCL", "com.apple.compilers.opencl"),
    ("osaCompile", "com.apple.compilers.osacompile"),
    ("pbxcp", "com.apple.compilers.pbxcp"),
    ("processSceneKitDocument", "com.apple.compilers.scntool"),
    ("processXCAppExtensionPoints", "com.apple.compilers.process-xcappextensionpoints"),
    ("rez", "com.apple.compilers.rez"),
    ("stripSymbols", "com.apple.build-tools.strip"),
    ("swiftABIBaselineGenerator", "com.apple.build-tools.swift-abi-generation"),
    ("swiftCompiler", "com.apple.xcode.tools.swift.compiler"),
    ("swiftFrameworkABIChecker", "com.apple.build-tools.swift-abi-checker"),
    ("textBasedAPITool", "com.apple.build-tools.tapi.installapi"),
    ("unifdef", "public.build-task.unifdef"),
    ("yacc", "com.apple.compilers.yacc"),
];

impl Translator<'_> {
    pub(super) fn build_rules(&mut self, target: &Value) -> Vec<Keys> {
        target["buildRules"].items().iter().filter_map(|rule| self.build_rule(rule)).collect()
    }

    fn build_rule(&mut self, rule: &Value) -> Option<Keys> {
        let files = match rule["fileType"].case().0 {
            "sourceFilesWithNamesMatching" => Keys::of("patterns", rule["filePatterns"].text()),
            name => Keys::of("file-type", self.identifier(FILE_TYPES, name)?),
        };
        let keys = Keys::default().maybe("name", rule["name"].given()).and(files);
        let compiler = rule["compilerSpec"].case().0;
        if compiler != "customScript" {
            return Some(keys.with("compiler", self.identifier(COMPILERS, compiler)?));
        }
        let keys = keys
            .with("script", rule["script"].text())
            .list("inputs", rule["inputFiles"].texts())
            .list("outputs", rule["outputFiles"].texts())
            .list("output-flags", rule["outputFilesCompilerFlags"].texts())
            .flag("per-architecture", rule["runOncePerArchitecture"] != false);
        Some(keys)
    }

    fn identifier(&mut self, table: Identifiers, name: &str) -> Option<&'static str> {
        let found = table.iter().find(|(tuists, _)| *tuists == name);
        if found.is_none() {
            self.not_converted(format_args!("a build rule with '{name}'"));
        }
        found.map(|(_, identifier)| *identifier)
    }
}

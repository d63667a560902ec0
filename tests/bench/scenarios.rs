//! What is measured, and the limit for each.

use std::fmt;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::ValueEnum;

use crate::Options;
use crate::floors::Floor;
use crate::forge::{Claim, Forge, Writes};
use crate::graph::{Graph, Product, Size};
use crate::measure::{Job, Sample, interleave};
use crate::nginx::Nginx;
use crate::peer::Peer;
use crate::real_app;
use crate::report::{Comparison, Growth, Limit, Report, Row};
use crate::sources::Layout;
use crate::watcher::Watcher;
use crate::workspace::{self, Synthetic, Workspace};

const FIRST: [Limit; 2] = [Limit::TimesFloorB(1.0), MEMORY];
const UNCHANGED: [Limit; 2] = [Limit::TimesFloorA(0.7), MEMORY];
const DEFAULT_PROFILE: [Limit; 2] = [Limit::TimesFloorA(0.3), MEMORY];
const PARTIAL: [Limit; 2] = [Limit::TimesFloorA(1.0), MEMORY];
const GUARD: [Limit; 2] = [Limit::TimesFloorA(0.6), MEMORY];
const MEMORY: Limit = Limit::Mebibytes(150.0);
const SHOP: Limit = Limit::Seconds(0.01);
const EXTREME: Limit = Limit::Seconds(10.0);
const LEAST_SPEEDUP: f64 = 100.0;
const DENSE_TARGETS: usize = 100;

#[derive(Clone, Copy, ValueEnum)]
pub enum Scenario {
    /// No saved state and no outputs
    First,
    /// Nothing changed
    Unchanged,
    /// Nothing changed, with the default profile
    Default,
    /// One source file edited
    Edited,
    /// One source file added
    Added,
    /// One source file added under `generate --watch`
    Watch,
    /// Every framework replaced from the local store
    Replaced,
    /// The guard that Xcode runs, with every framework replaced
    Guard,
    /// Packages, Objective-C headers, xcconfigs, catalogs and locales, at two sizes
    Real,
    /// `forge hash cache` with nothing changed
    Hash,
    /// Focus on a framework of the top layer, with binaries for all it needs
    Focus,
    /// The shop fixture
    Shop,
    /// The same targets, five to a member project
    Members,
    /// Half as many hits as there are targets, downloaded from nginx on loopback
    Remote,
    /// 100 targets that each depend on all earlier ones
    Dense,
    /// A long chain of targets
    Chain,
    /// Ten times as many targets; 2 GiB of disk at the default size
    Scale,
}

impl Scenario {
    /// The programs it needs that a machine may lack.
    pub fn tools(self) -> &'static [&'static str] {
        match self {
            Self::Shop | Self::Real | Self::Dense | Self::Chain | Self::Scale => &[],
            Self::Remote => &["nginx"],
            _ => &["b3sum"],
        }
    }
}

impl fmt::Display for Scenario {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self.to_possible_value().ok_or(fmt::Error)?.get_name())
    }
}

pub struct Bench<'a> {
    options: &'a Options,
    home: PathBuf,
    pub report: Report,
}

impl<'a> Bench<'a> {
    pub fn new(options: &'a Options, home: PathBuf) -> Self {
        Self { options, home, report: Report::default() }
    }

    pub fn run(&mut self, scenario: Scenario) -> Result<()> {
        let size = self.options.size;
        match scenario {
            Scenario::First => self.first(&self.layered(size)?),
            Scenario::Unchanged => self.unchanged(&self.layered(size)?),
            Scenario::Edited => self.edited(&self.layered(size)?),
            Scenario::Default => self.default_profile(&self.layered(size)?),
            Scenario::Added => self.added(&self.layered(size)?),
            Scenario::Watch => self.watch(&self.layered(size)?),
            Scenario::Replaced => self.replaced(&self.layered(size)?),
            Scenario::Guard => self.guard(&self.layered(size)?),
            Scenario::Real => self.real(),
            Scenario::Hash => self.hash(&self.layered(size)?),
            Scenario::Focus => self.focus(&self.layered(size)?),
            Scenario::Shop => {
                self.first_and_unchanged("Shop", &Workspace::fixture(&self.home, "shop")?, SHOP)
            }
            Scenario::Members => self.members(&self.layered(size)?),
            Scenario::Remote => self.remote(),
            Scenario::Dense => self.extreme("Dense", Graph::dense, DENSE_TARGETS),
            Scenario::Chain => self.extreme("Chain", Graph::chain, self.options.chain as usize),
            Scenario::Scale => self.scale(),
        }
    }

    fn first(&mut self, app: &Synthetic) -> Result<()> {
        let (name, forge) = ("First, with no saved state", self.forge(&app.workspace));
        let forge = self.against_floors(name, app, &FIRST, &mut || forge.first())?;
        if let Some(peer) = self.peer(&app.workspace) {
            let least_speedup = Some(LEAST_SPEEDUP);
            self.report.comparisons.push(Comparison { name, forge, peer: peer.first()?, least_speedup });
        }
        Ok(())
    }

    fn unchanged(&mut self, app: &Synthetic) -> Result<()> {
        let (name, forge) = ("Nothing changed", self.forge(&app.workspace));
        forge.prime()?;
        let forge = self.against_floors(name, app, &UNCHANGED, &mut || forge.timed(Claim::default()))?;
        if let Some(peer) = self.peer(&app.workspace) {
            self.report.comparisons.push(Comparison {
                name,
                forge,
                peer: peer.unchanged()?,
                least_speedup: None,
            });
        }
        Ok(())
    }

    /// An edit changes hashes, but no generated file.
    fn edited(&mut self, app: &Synthetic) -> Result<()> {
        let forge = self.forge(&app.workspace);
        forge.prime()?;
        let (_, mut before) = forge.hash_cache()?;
        let mut edits = 0;
        self.against_floors("One file edited", app, &PARTIAL, &mut || {
            edits += 1;
            app.edit(&format!("// Edit {edits}\n"))?;
            workspace::age();
            let sample = forge.timed(Claim::default())?;
            let (_, after) = forge.hash_cache()?;
            ensure!(after != before, "the edit changed no hash");
            before = after;
            Ok(sample)
        })?;
        app.edit("")
    }

    fn default_profile(&mut self, app: &Synthetic) -> Result<()> {
        let forge = Forge { profile: "only-external", ..self.forge(&app.workspace) };
        forge.prime()?;
        let name = "Nothing changed, default profile";
        self.against_floors(name, app, &DEFAULT_PROFILE, &mut || forge.timed(Claim::default())).map(drop)
    }

    fn added(&mut self, app: &Synthetic) -> Result<()> {
        let forge = self.forge(&app.workspace);
        forge.prime()?;
        self.against_floors("One file added", app, &PARTIAL, &mut || {
            app.add_file()?;
            workspace::age();
            let sample = forge.timed(Claim { writes: Writes::Something, ..Claim::default() });
            app.remove_added_file()?;
            forge.prime()?;
            sample
        })
        .map(drop)
    }

    fn watch(&mut self, app: &Synthetic) -> Result<()> {
        let mut watcher = Watcher::start(self.forge(&app.workspace).watch_command())?;
        self.against_floors("`--watch`: one file added", app, &PARTIAL, &mut || {
            let sample = watcher.time_reaction(|| app.add_file())?;
            watcher.time_reaction(|| app.remove_added_file())?;
            Ok(sample)
        })
        .map(drop)
    }

    fn replaced(&mut self, app: &Synthetic) -> Result<()> {
        let binaries = app.graph.modules().len();
        let name = format!("{binaries} targets replaced");
        self.switch_and_stay(
            &name,
            app,
            &self.stocked(app)?,
            Claim { binaries, ..Claim::default() },
            &UNCHANGED,
        )
    }

    fn guard(&mut self, app: &Synthetic) -> Result<()> {
        let (forge, binaries) = (self.stocked(app)?, app.graph.modules().len());
        forge.prime()?;
        let name = format!("The guard, {binaries} binaries");
        self.against_floors(&name, app, &GUARD, &mut || forge.guard(binaries)).map(drop)
    }

    fn real(&mut self) -> Result<()> {
        let features = (self.options.size.targets / 20).max(1);
        let apps = [real_app::open(&self.home, features)?, real_app::open(&self.home, 10 * features)?];
        for app in &apps {
            self.first_and_unchanged(
                &format!("Shaped like a real app, {} targets", app.targets),
                app,
                EXTREME,
            )?;
        }
        Ok(())
    }

    fn hash(&mut self, app: &Synthetic) -> Result<()> {
        let forge = self.forge(&app.workspace);
        let (_, expected) = forge.hash_cache()?;
        let modules = app.graph.modules().len();
        ensure!(expected.len() == modules, "expected {modules} hashes, not {}", expected.len());
        self.against_floors("`hash cache`, unchanged", app, &PARTIAL, &mut || {
            let (sample, hashes) = forge.hash_cache()?;
            ensure!(hashes == expected, "the hashes changed");
            Ok(sample)
        })
        .map(drop)
    }

    fn focus(&mut self, app: &Synthetic) -> Result<()> {
        let module = app.graph.modules().len() - 1;
        let binaries = app.graph.needed_by(module);
        let sources = app.graph.targets.iter().filter(|target| target.module == Some(module)).count();
        let claim =
            Claim { binaries, pruned: app.workspace.targets - binaries - sources, ..Claim::default() };
        let forge = Forge { focus: Some(&app.graph.targets[module].name), ..self.stocked(app)? };
        self.switch_and_stay(
            &format!("Focus on one target, {binaries} binaries"),
            app,
            &forge,
            claim,
            &PARTIAL,
        )
    }

    /// The floors come from the single project, which has the same files and no outputs among them.
    fn members(&mut self, app: &Synthetic) -> Result<()> {
        let size = self.options.size;
        let root = self.home.join(format!("members-{size}"));
        let split = Synthetic::open(root, Graph::layered(size.targets), size.files, Layout::Members)?;
        let (forge, projects) = (self.forge(&split.workspace), split.workspace.projects.len());
        let written = forge.generate()?.1.written;
        let found = written.iter().filter(|path| path.ends_with("project.pbxproj")).count();
        ensure!(found == projects, "expected {projects} projects, not {found}");

        let name = format!("{} member projects", projects - 1);
        self.against_floors(&format!("{name}: first"), app, &[], &mut || forge.first())?;
        forge.prime()?;
        self.against_floors(&format!("{name}: unchanged"), app, &[], &mut || forge.timed(Claim::default()))
            .map(drop)
    }

    /// The outputs are up to date and the workspace is small, so the time is that of the downloads.
    fn remote(&mut self) -> Result<()> {
        let hits = self.options.size.targets / 2;
        let app = self.layered(Size { targets: hits + hits / 4 + 1, files: 1 })?;
        let hits = app.graph.modules().len();
        let nginx = Nginx::start(&self.home)?;
        let stocked = Forge { remote: Some(&nginx.url), ..self.stocked(&app)? };
        stocked.push()?;
        let forge = Forge { store: self.home.join("downloads"), ..stocked };
        workspace::remove(&forge.store)?;
        forge.prime()?;
        self.alone(format!("{hits} remote hits"), &[], &mut || {
            workspace::remove(&forge.store)?;
            workspace::settle();
            forge.timed(Claim { binaries: hits, downloaded: hits, ..Claim::default() })
        })?;
        workspace::remove(&forge.store)
    }

    fn extreme(&mut self, shape: &str, graph: fn(usize, Product) -> Graph, targets: usize) -> Result<()> {
        for (linkage, product) in [("static", Product::Static), ("dynamic", Product::Dynamic)] {
            let root = self.home.join(format!("{}-{targets}-{linkage}", shape.to_lowercase()));
            let app = Synthetic::open(root, graph(targets, product), 1, Layout::OneProject)?;
            self.first_and_unchanged(&format!("{shape} of {targets}, {linkage}"), &app.workspace, EXTREME)?;
        }
        Ok(())
    }

    fn scale(&mut self) -> Result<()> {
        let Options { size, runs, .. } = *self.options;
        let apps = [self.layered(size)?, self.layered(Size { targets: size.targets * 10, ..size })?];
        let bytes = [self.input_and_output(&apps[0])?, self.input_and_output(&apps[1])?];
        let [small, large] = apps.each_ref().map(|app| self.forge(&app.workspace));

        let samples = interleave(runs, [&mut || small.first(), &mut || large.first()])?;
        self.report.growths.push(Growth { name: "First", samples, bytes });
        small.prime()?;
        large.prime()?;
        let claim = Claim::default();
        let samples = interleave(runs, [&mut || small.timed(claim), &mut || large.timed(claim)])?;
        self.report.growths.push(Growth { name: "Nothing changed", samples, bytes });
        Ok(())
    }

    fn input_and_output(&self, app: &Synthetic) -> Result<u64> {
        let mut bytes = app.input_bytes()?;
        for path in self.forge(&app.workspace).generate()?.1.written {
            bytes += app.workspace.root.join(path).metadata()?.len();
        }
        Ok(bytes)
    }

    /// Two rows: coming from a workspace that is all source, and once more with nothing changed.
    fn switch_and_stay(
        &mut self,
        name: &str,
        app: &Synthetic,
        forge: &Forge,
        claim: Claim,
        limits: &[Limit],
    ) -> Result<()> {
        let from_source = self.forge(&app.workspace);
        forge.prime()?;
        self.against_floors(&format!("{name}: unchanged"), app, limits, &mut || forge.timed(claim))?;
        self.against_floors(&format!("{name}: after a run from source"), app, &[MEMORY], &mut || {
            from_source.prime()?;
            forge.timed(Claim { writes: Writes::Something, ..claim })
        })
        .map(drop)
    }

    fn first_and_unchanged(&mut self, name: &str, workspace: &Workspace, limit: Limit) -> Result<()> {
        let forge = self.forge(workspace);
        self.alone(format!("{name}: first"), &[limit], &mut || forge.first())?;
        forge.prime()?;
        self.alone(format!("{name}: unchanged"), &[limit], &mut || forge.timed(Claim::default()))
    }

    fn against_floors(&mut self, name: &str, app: &Synthetic, limits: &[Limit], job: Job) -> Result<Sample> {
        let (stat, hash) = (Floor::stat(app)?, Floor::hash(app)?);
        let [forge, floors @ ..] =
            interleave(self.options.runs, [job, &mut || stat.run(), &mut || hash.run()])?;
        let row =
            Row { name: name.into(), forge: forge.clone(), floors: Some(floors), limits: limits.into() };
        self.report.rows.push(row);
        Ok(forge)
    }

    fn alone(&mut self, name: String, limits: &[Limit], job: Job) -> Result<()> {
        let [forge] = interleave(self.options.runs, [job])?;
        self.report.rows.push(Row { name, forge, floors: None, limits: limits.into() });
        Ok(())
    }

    fn layered(&self, size: Size) -> Result<Synthetic> {
        let root = self.home.join(format!("app-{size}"));
        Synthetic::open(root, Graph::layered(size.targets), size.files, Layout::OneProject)
    }

    /// forge with an empty store.
    fn forge<'w>(&self, workspace: &'w Workspace) -> Forge<'w>
    where
        'a: 'w,
    {
        let executable = self.options.forge.as_deref().unwrap_or(Path::new(env!("CARGO_BIN_EXE_forge")));
        let store = self.home.join("empty-store");
        Forge {
            executable,
            workspace,
            store,
            remote: None,
            focus: None,
            profile: "all-possible",
            timings: self.options.timings,
        }
    }

    /// forge with a store that has every module.
    fn stocked<'w>(&self, app: &'w Synthetic) -> Result<Forge<'w>>
    where
        'a: 'w,
    {
        let forge = Forge { store: app.workspace.root.with_extension("store"), ..self.forge(&app.workspace) };
        forge.fill_store(&app.graph)?;
        Ok(forge)
    }

    fn peer<'w>(&self, workspace: &'w Workspace) -> Option<Peer<'w>>
    where
        'a: 'w,
    {
        Some(Peer { executable: self.options.peer.as_deref()?, workspace, runs: self.options.peer_runs })
    }
}

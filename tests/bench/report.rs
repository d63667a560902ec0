//! The results, held against their limits, as Markdown.

use crate::Options;
use crate::measure::Sample;

const MIB: f64 = 1024.0 * 1024.0;

#[derive(Clone, Copy)]
pub enum Limit {
    TimesFloorA(f64),
    TimesFloorB(f64),
    Seconds(f64),
    Mebibytes(f64),
}

pub struct Row {
    pub name: String,
    pub forge: Sample,
    /// Floors A and B, as measured between this row's runs.
    pub floors: Option<[Sample; 2]>,
    pub limits: Vec<Limit>,
}

pub struct Comparison {
    pub name: &'static str,
    pub forge: Sample,
    pub peer: Sample,
    pub least_speedup: Option<f64>,
}

/// One kind of run on a workspace, and on one ten times its size.
pub struct Growth {
    pub name: &'static str,
    pub samples: [Sample; 2],
    /// Input plus output.
    pub bytes: [u64; 2],
}

#[derive(Default)]
pub struct Report {
    pub rows: Vec<Row>,
    pub comparisons: Vec<Comparison>,
    pub growths: Vec<Growth>,
}

impl Report {
    pub fn markdown(&self, options: &Options) -> String {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let (system, architecture) = (std::env::consts::OS, std::env::consts::ARCH);
        let Options { size, runs, peer_runs, .. } = options;
        let mut text = format!("{size}; {system} {architecture}, {cores} cores; ");
        text += &format!("median time and highest peak memory of {runs} runs.\n");
        text += &table(
            "Run | Time | Floor A | × A | Floor B | × B | Peak memory | At most | Met",
            self.rows.iter().map(Row::cells),
        );
        text += &table(
            &format!(
                "Run | forge | Peer (median of {peer_runs}) | Peer's peak memory | Faster by | At least | Met"
            ),
            self.comparisons.iter().map(Comparison::cells),
        );
        text += &table(
            "Ten times the targets | Input plus output | Time | Met | Peak memory | Met",
            self.growths.iter().map(Growth::cells),
        );
        let timed = self.rows.iter().filter(|row| !row.forge.phases.is_empty());
        text + &table("Run | Phases", timed.map(Row::phases))
    }
}

impl Row {
    fn cells(&self) -> Vec<String> {
        let mut cells = vec![self.name.clone(), time(self.forge.seconds)];
        for floor in [0, 1] {
            cells.push(self.floors.as_ref().map(|floors| time(floors[floor].seconds)).unwrap_or_default());
            cells.push(self.ratio(floor).map(|ratio| format!("{ratio:.2}")).unwrap_or_default());
        }
        let (limits, verdicts): (Vec<_>, Vec<_>) = self.limits.iter().map(|&limit| self.judge(limit)).unzip();
        cells.extend([memory(self.forge.peak_bytes), limits.join(", "), verdicts.join(", ")]);
        cells
    }

    fn ratio(&self, floor: usize) -> Option<f64> {
        self.floors.as_ref().map(|floors| self.forge.seconds / floors[floor].seconds)
    }

    fn judge(&self, limit: Limit) -> (String, String) {
        let (text, most, found) = match limit {
            Limit::TimesFloorA(most) => (format!("{most} × A"), most, self.ratio(0)),
            Limit::TimesFloorB(most) => (format!("{most} × B"), most, self.ratio(1)),
            Limit::Seconds(most) => (time(most), most, Some(self.forge.seconds)),
            Limit::Mebibytes(most) => (format!("{most} MiB"), most, Some(self.forge.peak_bytes as f64 / MIB)),
        };
        (text, verdict(found.is_some_and(|found| found <= most)))
    }

    fn phases(&self) -> Vec<String> {
        let phases = self.forge.phases.iter().map(|(name, seconds)| format!("{name} {}", time(*seconds)));
        vec![self.name.clone(), phases.collect::<Vec<_>>().join(", ")]
    }
}

impl Comparison {
    fn cells(&self) -> Vec<String> {
        let speedup = self.peer.seconds / self.forge.seconds;
        vec![
            self.name.into(),
            time(self.forge.seconds),
            time(self.peer.seconds),
            memory(self.peer.peak_bytes),
            format!("{speedup:.0} ×"),
            self.least_speedup.map(|least| format!("{least} ×")).unwrap_or_default(),
            self.least_speedup.map(|least| verdict(speedup >= least)).unwrap_or_default(),
        ]
    }
}

impl Growth {
    fn cells(&self) -> Vec<String> {
        let [small, large] = &self.samples;
        let bytes = self.bytes[1] as f64 / self.bytes[0] as f64;
        let seconds = large.seconds / small.seconds;
        let peak = large.peak_bytes as f64 / small.peak_bytes as f64;
        let change = |from: String, to: String, factor: f64| format!("{from} → {to} ({factor:.1} ×)");
        vec![
            self.name.into(),
            change(memory(self.bytes[0]), memory(self.bytes[1]), bytes),
            change(time(small.seconds), time(large.seconds), seconds),
            verdict(seconds <= bytes),
            change(memory(small.peak_bytes), memory(large.peak_bytes), peak),
            verdict(peak <= bytes),
        ]
    }
}

/// Nothing, if there are no rows.
fn table(header: &str, rows: impl Iterator<Item = Vec<String>>) -> String {
    let body: String = rows.map(|cells| format!("| {} |\n", cells.join(" | "))).collect();
    if body.is_empty() {
        return body;
    }
    format!("\n| {header} |\n|{}\n{body}", "---|".repeat(header.split('|').count()))
}

fn verdict(met: bool) -> String {
    if met { "yes" } else { "**no**" }.into()
}

fn time(seconds: f64) -> String {
    match seconds {
        ..0.01 => format!("{:.1} ms", seconds * 1000.0),
        ..1.0 => format!("{:.0} ms", seconds * 1000.0),
        ..10.0 => format!("{seconds:.2} s"),
        _ => format!("{seconds:.1} s"),
    }
}

fn memory(bytes: u64) -> String {
    format!("{:.1} MiB", bytes as f64 / MIB)
}

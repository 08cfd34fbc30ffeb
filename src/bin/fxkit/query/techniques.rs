//! `fxkit techniques`.

use fx_runtime::{Caps, Effect, Preset};
use serde::Serialize;
use serde_json::{Map, json};

use super::Subject;
use crate::cli::caps::CapsChoice;
use crate::cli::{Outcome, console};

/// Say which techniques a device can draw, and why not the others
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  \
    fxkit techniques water.fx                 Every technique against every preset\n  \
    fxkit techniques water.fx --caps sm1.4    The reasons, for one preset\n  \
    fxkit techniques water.fx --caps gpu.ron --json")]
pub(crate) struct Arguments {
    /// The device: fixed-function, sm1.1, sm1.4, sm2, sm2a, sm2b, sm3 or a file [default: each preset]
    #[arg(long, value_name = "PRESET|FILE.ron")]
    caps: Option<CapsChoice>,
    #[command(flatten)]
    subject: Subject,
}

impl Arguments {
    pub(crate) fn run(self) -> Outcome {
        let effect = self.subject.load()?;
        if let Some(choice) = &self.caps {
            let verdicts = Verdicts::of(&effect, &choice.read()?)?;
            return if self.subject.json { console::print_json(&verdicts) } else { console::print(verdicts.list()) };
        }
        let columns = Preset::ALL.iter().map(|&preset| Ok((preset, Verdicts::of(&effect, &preset.caps())?)));
        let columns = columns.collect::<Outcome<Vec<_>>>()?;
        if !self.subject.json {
            return console::print(table(&columns));
        }
        let presets: Map<_, _> =
            columns.iter().map(|(preset, verdicts)| (preset.to_string(), json!(verdicts))).collect();
        console::print_json(&json!({ "presets": presets }))
    }
}

/// How an effect's techniques fare on one device.
#[derive(Serialize)]
struct Verdicts {
    techniques: Vec<Verdict>,
    chosen: Option<usize>,
}

#[derive(Serialize)]
struct Verdict {
    name: Option<String>,
    valid: bool,
    reasons: Vec<String>,
}

impl Verdicts {
    fn of(effect: &Effect, caps: &Caps) -> Outcome<Self> {
        let mut techniques = Vec::new();
        for (index, technique) in effect.compiled().techniques.iter().enumerate() {
            let reasons: Vec<_> = effect.validate(index, caps)?.iter().map(ToString::to_string).collect();
            techniques.push(Verdict {
                name: technique.name.as_deref().map(Into::into),
                valid: reasons.is_empty(),
                reasons,
            });
        }
        Ok(Self { chosen: techniques.iter().position(|technique| technique.valid), techniques })
    }

    fn label(&self, index: usize) -> String {
        self.techniques[index].name.as_ref().map_or_else(|| index.to_string(), |name| name.escape_debug().to_string())
    }

    fn standing(&self, index: usize) -> &'static str {
        match self.techniques[index].valid {
            true if self.chosen == Some(index) => "chosen",
            true => "valid",
            false => "-",
        }
    }

    fn list(&self) -> String {
        let mut text = String::new();
        for (index, technique) in self.techniques.iter().enumerate() {
            let standing = if technique.valid { self.standing(index) } else { "not valid" };
            text += &format!("technique {}: {standing}\n", self.label(index));
            text.extend(technique.reasons.iter().map(|reason| format!("    {reason}\n")));
        }
        text + if self.chosen.is_none() { "No technique is valid.\n" } else { "" }
    }
}

/// A row for each technique and a column for each preset.
fn table(columns: &[(Preset, Verdicts)]) -> String {
    let header = ["technique"].into_iter().chain(columns.iter().map(|(preset, _)| preset.name()));
    let mut rows = vec![header.map(String::from).collect::<Vec<_>>()];
    if let Some((_, first)) = columns.first() {
        rows.extend((0..first.techniques.len()).map(|index| {
            let standings = columns.iter().map(|(_, verdicts)| verdicts.standing(index).to_owned());
            [first.label(index)].into_iter().chain(standings).collect()
        }));
    }
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<_> = (0..=columns.len()).map(width).collect();
    let line = |row: &Vec<String>| {
        let cells: String = row.iter().zip(&widths).map(|(cell, width)| format!("{cell:width$}  ")).collect();
        format!("{}\n", cells.trim_end())
    };
    rows.iter().map(line).collect()
}

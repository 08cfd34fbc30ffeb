//! The list of errors and warnings.

use std::path::Path;

use eframe::egui::{Color32, CursorIcon, Key, Label, Modifiers, RichText, ScrollArea, Sense, Ui};
use fx_compiler::{Report, Severity};
use fx_parser::Location;

pub(super) fn color(severity: Severity) -> Color32 {
    match severity {
        Severity::Error => Color32::from_rgb(255, 118, 110),
        Severity::Warning => Color32::from_rgb(232, 190, 96),
        _ => Color32::from_rgb(140, 170, 200),
    }
}

/// Gives the place that the user wants to see.
pub(super) fn show<'a>(ui: &mut Ui, reports: &'a [Report]) -> Option<&'a Location> {
    let wants_first = ui.input_mut(|input| input.consume_key(Modifiers::NONE, Key::F8));
    let mut wanted = reports.iter().find_map(Report::location).filter(|_| wants_first);
    ui.add_space(4.0);
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        for report in reports {
            let place = report.location().map_or_else(String::new, |location| {
                format!("{}:{}: ", Path::new(&location.file).file_name().unwrap_or_default().display(), location.line)
            });
            let line = RichText::new(place + &report.message).color(color(report.severity));
            let mut line = ui.add(Label::new(line).selectable(false).sense(Sense::click()));
            if report.location().is_some() {
                line = line.on_hover_cursor(CursorIcon::PointingHand).on_hover_ui(|ui| {
                    ui.add(Label::new(RichText::new(report.render(false)).monospace()).extend());
                });
            }
            if line.clicked() {
                wanted = report.location();
            }
            for remark in report.notes.iter().chain(&report.help) {
                ui.weak(remark);
            }
        }
    });
    wanted
}

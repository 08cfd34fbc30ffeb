//! A widget for each parameter that the user may change.

use eframe::egui::{Align, ComboBox, DragValue, Label, Layout, Slider, SliderClamping, Ui};
use fx_scene::{Control, Widget};

use crate::view::engine::EffectOutline;
use crate::view::settings::EffectChoices;

/// Room for the number beside a slider.
const NUMBER_WIDTH: f32 = 64.0;

pub(super) fn show(ui: &mut Ui, effect: &EffectOutline, choices: &mut EffectChoices) {
    if effect.controls.is_empty() {
        ui.weak("The effect has no parameter to change.");
    }
    ui.spacing_mut().slider_width = ui.available_width() - NUMBER_WIDTH - 12.0;
    for (control, loaded) in &effect.controls {
        let name = &control.parameter;
        let mut value = choices.value(name, loaded).to_vec();
        ui.push_id(name, |ui| {
            if heading(ui, control, choices.values.contains_key(name)) {
                choices.values.remove(name);
            } else if edit(ui, control, &mut value) {
                choices.values.insert(name.clone(), value);
            }
        });
        ui.add_space(5.0);
    }
}

/// Whether the user asked for the file's value back.
fn heading(ui: &mut Ui, control: &Control, is_changed: bool) -> bool {
    let help = [&*control.parameter, control.help.as_deref().unwrap_or_default()].join("\n");
    let row = ui.horizontal(|ui| {
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let is_reset = is_changed && ui.small_button("reset").clicked();
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                ui.add(Label::new(&*control.label).truncate()).on_hover_text(help.trim_end());
            });
            is_reset
        })
    });
    row.inner.inner
}

/// Whether the user changed `value`.
fn edit(ui: &mut Ui, control: &Control, value: &mut [f64]) -> bool {
    match (&control.widget, value) {
        (Widget::Color, value @ [_, _, _, ..]) => ui.horizontal(|ui| color(ui, value)).inner,
        (Widget::Checkbox, value) => ui.horizontal(|ui| each(value, |number| checkbox(ui, number))).inner,
        (Widget::List(names), [index]) => list(ui, names, index),
        (&Widget::Slider { min, max, step, power }, value) => each(value, |number| {
            // Values outside the range are the author's to give, and are left alone until the user changes them.
            let slider = Slider::new(number, min..=max).clamping(SliderClamping::Edits).trailing_fill(true);
            let slider = slider.logarithmic(power > 1.0).smallest_positive((max - min).abs() * 0.1_f64.powf(power));
            ui.add(if control.is_integer { slider.integer() } else { slider.step_by(step) }).changed()
        }),
        (&Widget::Number { min, max, step }, value) => {
            numbers(ui, control, value, |it| it.range(min..=max).speed(step.max(0.01)))
        }
        (_, value) => numbers(ui, control, value, |it| it.speed(0.01)),
    }
}

fn each(value: &mut [f64], mut edit: impl FnMut(&mut f64) -> bool) -> bool {
    value.iter_mut().fold(false, |changed, number| changed | edit(number))
}

fn numbers(ui: &mut Ui, control: &Control, value: &mut [f64], style: impl Fn(DragValue) -> DragValue) -> bool {
    let field = |ui: &mut Ui, number: &mut f64| {
        let field = style(DragValue::new(number).clamp_existing_to_range(false));
        ui.add(if control.is_integer { field.fixed_decimals(0) } else { field }).changed()
    };
    value.chunks_mut(4).fold(false, |changed, row| changed | ui.horizontal(|ui| each(row, |it| field(ui, it))).inner)
}

/// A picker, and the numbers, which may go past white.
fn color(ui: &mut Ui, value: &mut [f64]) -> bool {
    let mut bytes = [0, 1, 2].map(|channel| (value[channel] * 255.0).round() as u8);
    let is_picked = ui.color_edit_button_srgb(&mut bytes).changed();
    if is_picked {
        value[..3].copy_from_slice(&bytes.map(|byte| f64::from(byte) / 255.0));
    }
    is_picked | each(value, |number| ui.add(DragValue::new(number).speed(0.005).fixed_decimals(2)).changed())
}

fn checkbox(ui: &mut Ui, number: &mut f64) -> bool {
    let mut is_on = *number != 0.0;
    let changed = ui.checkbox(&mut is_on, "").changed();
    *number = f64::from(is_on);
    changed
}

fn list(ui: &mut Ui, names: &[String], number: &mut f64) -> bool {
    let mut index = *number as usize;
    let name = |index: usize| names.get(index).cloned().unwrap_or_else(|| index.to_string());
    let changed = ComboBox::from_id_salt("list").show_index(ui, &mut index, names.len(), name).changed();
    *number = index as f64;
    changed
}

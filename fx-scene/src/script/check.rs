//! Looks up the names in a script, and checks that its commands make sense where they stand.

use std::borrow::Cow;
use std::collections::HashMap;
use std::path::Path;

use fx_ir::effect::{Annotation, Effect, ParameterId, Scalar};
use fx_parser::Report;
use fx_runtime::COLOR_TARGETS;

use super::command::{Command, Count, DrawOrder, Geometry, Items, Part, Selector};
use super::keywords::{PARTS, VERBS, Verb, verb};
use super::label;
use super::syntax::{Statement, Word, statements};
use crate::annotation::{Annotations, keyword, numeric, position_by_name, split_number, texture_type};
use crate::error::Wording;
use crate::frame::LightKey;
use crate::{Error, Limits, Result};

/// What a script is an annotation of.
#[derive(Clone, Copy)]
pub(super) enum Owner {
    Effect,
    Technique(usize),
    Pass(usize, usize),
}

/// Past this many, an effect's scripts get no further warnings.
const MOST_WARNINGS: usize = 32;

pub(super) struct Checker<'a> {
    effect: &'a Effect,
    path: &'a Path,
    limits: &'a Limits,
    warnings: &'a mut Vec<Report>,
    /// By name as it is, and then in lower case.
    parameters: HashMap<Cow<'a, str>, ParameterId>,
    owner: Owner,
    text: &'a str,
}

impl<'a> Checker<'a> {
    pub(super) fn new(effect: &'a Effect, path: &'a Path, limits: &'a Limits, warnings: &'a mut Vec<Report>) -> Self {
        let named = || effect.parameters.iter().enumerate().map(|(index, it)| (&*it.name, ParameterId::new(index)));
        let lower_case = named().rev().map(|(name, id)| (Cow::Owned(name.to_ascii_lowercase()), id));
        let parameters = lower_case.chain(named().map(|(name, id)| (Cow::Borrowed(name), id))).collect();
        Self { effect, path, limits, warnings, parameters, owner: Owner::Effect, text: "" }
    }

    /// The commands of the script among `annotations`, if there is one.
    pub(super) fn script(&mut self, owner: Owner, annotations: &'a [Annotation]) -> Result<Option<Vec<Command>>> {
        let Some(text) = annotations.text(&["Script", "ScriptExecute"]).filter(|text| !text.is_empty()) else {
            return Ok(None);
        };
        (self.owner, self.text) = (owner, text);
        let count =
            |verbs: &[Verb]| statements(text).filter(|it| verb(it).is_some_and(|it| verbs.contains(&it))).count();
        let mut unended = count(&[Verb::LoopByCount, Verb::LoopByType]).saturating_sub(count(&[Verb::LoopEnd]));
        let (mut commands, mut open) = (Vec::new(), Vec::new());
        for statement in statements(text) {
            let (name, most) = (statement.name, self.limits.script_steps);
            if commands.len() + statement.options.len() > most {
                return Err(self.error(name, format!("the script is past the limit of {most} commands")));
            }
            let (here, command) = (commands.len(), self.command(&statement)?);
            match (&command, commands.last_mut()) {
                // A count just before a type, with no end of its own, is that loop's count.
                (Command::Loop { items: Some(kind), .. }, Some(Command::Loop { items: items @ None, .. }))
                    if unended > 0 =>
                {
                    (*items, unended) = (Some(kind.clone()), unended - 1);
                    continue;
                }
                (Command::Loop { .. }, _) if open.len() == self.limits.nesting => {
                    return Err(self.error(name, format!("loops nest past the limit of {}", open.len())));
                }
                (Command::Loop { .. }, _) => open.push((here, name)),
                (Command::LoopEnd, _) => match open.pop().map(|(start, _)| &mut commands[start]) {
                    Some(Command::Loop { end, .. }) => *end = here,
                    _ => return Err(self.error(name, "there is no loop to end")),
                },
                _ => {}
            }
            commands.push(command);
        }
        open.pop().map_or(Ok(Some(commands)), |(_, name)| Err(self.error(name, "this loop has no `LoopEnd`")))
    }

    fn command(&mut self, statement: &Statement) -> Result<Command> {
        let Statement { name, selector, options } = statement;
        let Some(verb) = verb(statement) else {
            let message = format!("`{}` is not a script command, and is skipped", name.text);
            return Ok(self.skip(*name, message, VERBS.iter().map(|row| row.0)));
        };
        if let Some(word) = options.iter().find(|word| word.text.contains('=')) {
            return Err(self.error(*word, "a `;` is missing between these commands"));
        }
        let selector = selector.map(|word| self.selector(word)).transpose()?.flatten();
        match (verb, self.owner) {
            (Verb::Technique, Owner::Effect) => Ok(self.technique(selector, options)),
            (Verb::LoopByCount, _) => {
                let options = options.iter().map(|&word| self.number(word)).collect::<Result<_>>()?;
                Ok(Command::Loop { count: Some(Count { selector, options }), items: None, end: 0 })
            }
            _ => match selector.filter(|_| ![Verb::LoopByType, Verb::LoopEnd].contains(&verb)) {
                None => self.single(verb, *name, options[0]),
                Some(selector) => {
                    let options = options.iter().map(|&word| self.single(verb, *name, word));
                    Ok(Command::Choice(selector, options.collect::<Result<_>>()?))
                }
            },
        }
    }

    /// Lists often name Direct3D 10 techniques too. Where a parameter picks by position, the first stands in for those.
    fn technique(&mut self, selector: Option<Selector>, words: &[Word]) -> Command {
        let names = self.effect.techniques.iter().map(|technique| technique.name.as_deref().unwrap_or_default());
        let found: Vec<_> = words.iter().map(|word| position_by_name(word.text, names.clone())).collect();
        let first = found.iter().flatten().next().copied();
        if first.is_none() {
            self.skip(words[0], format!("there is no technique `{}`, so any is taken", words[0].text), names);
        }
        let options = found.into_iter().filter_map(|index| index.or(first)).collect();
        Command::Technique { selector, options, is_main: false }
    }

    fn single(&mut self, verb: Verb, name: Word, word: Word) -> Result<Command> {
        let (text, is_empty) = (word.text, word.text.is_empty());
        let is = |keyword: &str| text.eq_ignore_ascii_case(keyword);
        Ok(match (verb, self.owner) {
            (Verb::Pass, Owner::Technique(technique)) => {
                let passes = &self.effect.techniques[technique].passes;
                let names = passes.iter().map(|pass| pass.name.as_deref().unwrap_or_default());
                let missing =
                    || Report::error(format!("the technique has no pass `{text}`")).suggest(text, names.clone());
                Command::Pass(position_by_name(text, names.clone()).ok_or_else(|| self.locate(word, missing()))?)
            }
            (Verb::Draw, Owner::Pass(..)) if is("Buffer") => Command::DrawBuffer,
            (Verb::Draw, Owner::Pass(..)) if is("Scene") => Command::Draw(Geometry::Scene),
            (Verb::Draw, Owner::Pass(..)) if is("Geometry") || is_empty => Command::Draw(Geometry::Own),
            (Verb::Draw, Owner::Pass(..)) => Command::Draw(Geometry::Other(text.into())),
            (Verb::Technique, _) => return Err(self.error(name, "only the effect's own script can run a technique")),
            (Verb::Pass, _) => return Err(self.error(name, "only a technique's script can run a pass")),
            (Verb::Draw, _) => return Err(self.error(name, "only a pass's script can draw")),
            (Verb::ColorTarget, _) => Command::ColorTarget(self.slot(name)?.unwrap_or(0), self.texture(word)?),
            (Verb::DepthTarget, _) => Command::DepthTarget(self.texture(word)?),
            (Verb::ClearValue(part), _) if is_empty => Command::ClearValue(part, None),
            (Verb::ClearValue(_), _) if self.find(word).is_none() => self.skip(
                word,
                format!("there is no parameter `{text}`, so the clear value stays"),
                self.parameter_names(),
            ),
            (Verb::ClearValue(part), _) => Command::ClearValue(part, Some(self.number(word)?)),
            (Verb::Clear, _) => match (keyword(split_number(text).0, PARTS), self.slot(word)?) {
                (Some(Part::Color), Some(slot)) => Command::ClearTarget(slot),
                (Some(part), _) => Command::Clear(part),
                (None, _) => {
                    let message = format!("`{text}` is nothing that can be cleared, and is skipped");
                    self.skip(word, message, PARTS.iter().map(|row| row.0))
                }
            },
            (Verb::External, _) => Command::External,
            (Verb::LoopByType, _) => {
                let items = if is("Light") || is("Lights") { Items::Lights } else { Items::Host(text.into()) };
                Command::Loop { count: None, items: Some(items), end: 0 }
            }
            (Verb::LoopEnd, _) => Command::LoopEnd,
            (Verb::LoopIndex, _) => Command::LoopIndex(self.number(word)?),
            (Verb::LoopCount, _) => Command::LoopCount(self.number(word)?),
            (Verb::LoopUpdate, _) => Command::LoopUpdate,
            (Verb::Port, _) if is_empty || is("Camera") => Command::Port(None),
            (Verb::Port, _) => {
                // A light can also be named through the parameter that holds its position.
                let parameter = self.find(word).map(|parameter| &self.effect.parameters[parameter]);
                let object = parameter.map(|found| found.annotations.text(&["Object"]).unwrap_or("Light"));
                Command::Port(Some(LightKey::parse(object.unwrap_or(text))))
            }
            (Verb::Order, _) if is("ZFrontToBack") => Command::Order(DrawOrder::FrontToBack),
            (Verb::Order, _) if is("ZBackToFront") => Command::Order(DrawOrder::BackToFront),
            (Verb::Order, _) => Command::Order(DrawOrder::Scene),
            (Verb::Hint, _) => Command::Hint(text.into()),
            (Verb::Signature | Verb::LoopByCount, _) => Command::Nothing,
        })
    }

    /// The number of the colour target that `word` ends in.
    fn slot(&self, word: Word) -> Result<Option<usize>> {
        match split_number(word.text).1 {
            Some(COLOR_TARGETS..) => Err(self.error(word, "the colour targets are 0 to 3")),
            slot => Ok(slot),
        }
    }

    fn parameter_names(&self) -> impl Iterator<Item = &'a str> + Clone + use<'a> {
        self.effect.parameters.iter().map(|parameter| &*parameter.name)
    }

    fn find(&self, word: Word) -> Option<ParameterId> {
        self.parameters.get(word.text).or_else(|| self.parameters.get(&*word.text.to_ascii_lowercase())).copied()
    }

    fn parameter(&self, word: Word, kind: &str, fits: fn(&fx_ir::effect::Type) -> bool) -> Result<ParameterId> {
        let text = word.text;
        let Some(parameter) = self.find(word) else {
            let mut report =
                Report::error(format!("there is no parameter `{text}`")).suggest(text, self.parameter_names());
            if text.parse::<f64>().is_ok() {
                report.help = Some("a script takes the name of a parameter, and never a literal".into());
            }
            return Err(self.locate(word, report).into());
        };
        let ty = &self.effect.parameters[parameter].ty;
        let is_right = fits(ty) && ty.elements.is_none();
        is_right.then_some(parameter).ok_or_else(|| self.error(word, format!("`{text}` is of type {ty}, not a {kind}")))
    }

    fn number(&self, word: Word) -> Result<ParameterId> {
        self.parameter(word, "number", |ty| numeric(ty).is_some())
    }

    fn texture(&self, word: Word) -> Result<Option<ParameterId>> {
        (!word.text.is_empty()).then(|| self.parameter(word, "texture", |ty| texture_type(ty).is_some())).transpose()
    }

    /// A word that names no parameter picks the first option.
    fn selector(&self, word: Word) -> Result<Option<Selector>> {
        let Some(parameter) = self.find(word).map(|_| self.number(word)).transpose()? else { return Ok(None) };
        let is_bool = numeric(&self.effect.parameters[parameter].ty).is_some_and(|ty| ty.scalar == Scalar::Bool);
        Ok(Some(Selector { parameter, is_bool }))
    }

    fn locate(&self, word: Word, report: Report) -> Report {
        let technique = |index: usize| label(self.effect.techniques[index].name.as_deref(), index);
        let owner = match self.owner {
            Owner::Effect => String::new(),
            Owner::Technique(index) => format!(" of technique {}", technique(index)),
            Owner::Pass(index, pass) => {
                let pass = label(self.effect.techniques[index].passes[pass].name.as_deref(), pass);
                format!(" of pass {}.{pass}", technique(index))
            }
        };
        // A compiled effect does not know where its strings stood, so the script is shown as a file of its own.
        report.about(self.path).at_text(
            &format!("{} (Script{owner})", self.path.display()),
            self.text,
            word.bytes(),
            "",
        )
    }

    fn error(&self, word: Word, message: impl Into<String>) -> Error {
        self.locate(word, Report::error(message)).into()
    }

    /// Warns that `word` is none of the `known` names.
    fn skip<'n>(&mut self, word: Word, message: String, known: impl Iterator<Item = &'n str>) -> Command {
        if self.warnings.len() < MOST_WARNINGS {
            self.warnings.push(self.locate(word, Report::warning(message).suggest(word.text, known)));
        }
        Command::Nothing
    }
}

//! Steps through an effect's scripts. It stops wherever a technique must begin or end, since guards do that.

use fx_ir::effect::ParameterId;
use fx_parser::Report;
use fx_runtime::{Clear, Device, Effect, Targets};

use super::command::{Command, Count, DrawOrder, Geometry, Items, Part};
use super::operands::{color, number, select, surface};
use super::targets::{Destination, SpareDepth};
use super::{Scripts, Workload};
use crate::budget::Budget;
use crate::frame::LightKey;
use crate::{Host, Result};

/// What a [`Machine`] keeps from one run to the next, so that it allocates once.
#[derive(Debug, Default)]
pub(crate) struct Memory {
    calls: Vec<Call>,
    loops: Vec<Loop>,
    pub(crate) spare_depth: SpareDepth,
}

#[derive(Clone, Copy, Debug)]
enum Level {
    Effect,
    /// With the targets that were bound when it began.
    Technique(usize, Targets),
    Pass(usize, usize),
}

/// A script that is running.
#[derive(Debug)]
struct Call {
    level: Level,
    next: usize,
}

#[derive(Debug)]
struct Loop {
    /// The place of its first command.
    start: usize,
    index: u32,
    count: u32,
    items: Option<Items>,
    /// The work of the frame when this round began.
    spent_before: usize,
}

/// Why a [`Machine`] stopped. The device has the right targets for what is to be drawn.
#[derive(Clone, Copy)]
pub(crate) enum Stop<'a> {
    /// With no geometry, the quad is drawn.
    Draw {
        technique: usize,
        pass: usize,
        geometry: Option<&'a Geometry>,
    },
    External,
    TechniqueEnd,
    Done,
}

/// Which techniques a run may take.
#[derive(Clone, Copy)]
pub(crate) struct Choice<'a> {
    pub(crate) main: usize,
    /// Whether the host chose it, so that no selector overrides it.
    pub(crate) is_picked: bool,
    pub(crate) valid: &'a [bool],
}

pub(crate) struct Machine<'a> {
    scripts: &'a Scripts,
    memory: &'a mut Memory,
    budget: &'a Budget,
    workload: &'a Workload,
    choice: Choice<'a>,
    lights: u32,
    steps_left: usize,
    home: Destination,
    wanted: Targets,
    clear: Clear,
    pub(crate) port: Option<&'a LightKey>,
    pub(crate) order: DrawOrder,
}

const FIRST_CLEAR: Clear = Clear::all([0.0; 4]);

impl<'a> Machine<'a> {
    pub(crate) fn new(
        scripts: &'a Scripts,
        memory: &'a mut Memory,
        budget: &'a Budget,
        workload: &'a Workload,
        choice: Choice<'a>,
        lights: usize,
        home: Destination,
    ) -> Self {
        memory.loops.clear();
        memory.calls.clear();
        memory.calls.push(Call { level: Level::Effect, next: 0 });
        memory.spare_depth.is_in_use = false;
        let (lights, steps_left, wanted) = (lights as u32, budget.limits.script_steps, home.targets);
        let (clear, port, order) = (FIRST_CLEAR, None, DrawOrder::Scene);
        Self { scripts, memory, budget, workload, choice, lights, steps_left, home, wanted, clear, port, order }
    }

    /// The light that the innermost loop over lights is at.
    pub(crate) fn first_light(&self) -> usize {
        let mut loops = self.memory.loops.iter().rev();
        loops.find(|each| each.items == Some(Items::Lights)).map_or(0, |each| each.index as usize)
    }

    pub(crate) fn advance(
        &mut self,
        effect: &mut Effect,
        device: &mut Device,
        host: &mut dyn Host,
    ) -> Result<Stop<'a>> {
        while let Some(call) = self.memory.calls.last_mut() {
            let level = call.level;
            let script = match level {
                Level::Effect => &self.scripts.global,
                Level::Technique(technique, _) => &self.scripts.techniques[technique].own,
                Level::Pass(technique, pass) => &self.scripts.techniques[technique].passes[pass],
            };
            let Some(command) = script.get(call.next) else {
                self.memory.calls.pop();
                if let Level::Technique(_, before) = level {
                    (self.wanted, self.port) = (before, None);
                    return Ok(Stop::TechniqueEnd);
                }
                continue;
            };
            call.next += 1;
            self.steps_left = self.steps_left.checked_sub(1).ok_or_else(|| self.too_long())?;
            self.workload.call(0)?;
            if let Some(stop) = self.obey(command, level, effect, device, host)? {
                self.bind(device, self.wanted)?;
                // How much a mesh covers is not known, but a target that the script chose may be of any size.
                let is_quad = matches!(stop, Stop::Draw { geometry: None, .. });
                if !is_quad && self.wanted.colors != self.home.targets.colors {
                    self.workload.cover_viewport(device)?;
                }
                return Ok(stop);
            }
        }
        Ok(Stop::Done)
    }

    fn obey(
        &mut self,
        command: &'a Command,
        level: Level,
        effect: &mut Effect,
        device: &mut Device,
        host: &mut dyn Host,
    ) -> Result<Option<Stop<'a>>> {
        let innermost = self.memory.loops.last();
        match (command, level) {
            (Command::Choice(selector, options), _) => {
                return self.obey(select(effect, Some(*selector), options)?, level, effect, device, host);
            }
            (Command::Technique { selector, options, is_main }, _) => {
                let Choice { main, is_picked, valid } = self.choice;
                let is_free = selector.is_some() && !options.is_empty() && !(*is_main && is_picked);
                let selected = is_free.then(|| select(effect, *selector, options).copied()).transpose()?;
                let mut candidates = selected.into_iter().chain(is_main.then_some(main)).chain(options.iter().copied());
                candidates
                    .find(|&index| valid[index])
                    .inspect(|&index| self.call(Level::Technique(index, self.wanted)));
            }
            (Command::Pass(pass), Level::Technique(technique, _)) => self.call(Level::Pass(technique, *pass)),
            (Command::Draw(geometry), Level::Pass(technique, pass)) => {
                return Ok(Some(Stop::Draw { technique, pass, geometry: Some(geometry) }));
            }
            (Command::DrawBuffer, Level::Pass(technique, pass)) => {
                return Ok(Some(Stop::Draw { technique, pass, geometry: None }));
            }
            (Command::External, _) => return Ok(Some(Stop::External)),
            (Command::ColorTarget(slot, texture), _) => {
                self.wanted.colors[*slot] = surface(effect, *texture)?.or(self.home.targets.colors[*slot]);
            }
            (Command::DepthTarget(texture), _) => {
                self.wanted.depth_stencil = surface(effect, *texture)?.or(self.home.targets.depth_stencil);
            }
            (Command::ClearValue(part, parameter), _) => self.set_clear_value(effect, *part, *parameter)?,
            (Command::Clear(part), _) => self.clear(device, *part, self.wanted)?,
            (Command::ClearTarget(slot), _) => {
                if let Some(color) = self.wanted.colors[*slot] {
                    self.clear(device, Part::Color, Targets::new(color))?;
                }
            }
            (Command::Loop { count, items, end }, _) => self.begin_loop(count.as_ref(), items, *end, effect, host)?,
            (Command::LoopEnd, _) => self.end_round(effect, host)?,
            (Command::LoopIndex(parameter), _) => effect.set(*parameter, [innermost.map_or(0, |each| each.index)])?,
            (Command::LoopCount(parameter), _) => effect.set(*parameter, [innermost.map_or(0, |each| each.count)])?,
            (Command::LoopUpdate, _) => self.select_item(effect, host)?,
            (Command::Port(light), _) => self.port = light.as_ref(),
            (Command::Order(order), _) => self.order = *order,
            (Command::Hint(word), _) => host.hint(word),
            (Command::Nothing | Command::Pass(_) | Command::Draw(_) | Command::DrawBuffer, _) => {}
        }
        Ok(None)
    }

    fn call(&mut self, level: Level) {
        self.memory.calls.push(Call { level, next: 0 });
    }

    /// Moves the innermost script on to the command at `place`, and gives the place that it was at.
    fn jump(&mut self, place: impl FnOnce(usize) -> usize) -> usize {
        self.memory.calls.last_mut().map_or(0, |call| {
            let next = place(call.next);
            std::mem::replace(&mut call.next, next)
        })
    }

    fn begin_loop(
        &mut self,
        count: Option<&Count>,
        items: &Option<Items>,
        end: usize,
        effect: &mut Effect,
        host: &mut dyn Host,
    ) -> Result<()> {
        let count = match (count, items) {
            (Some(Count { selector, options }), _) => number(effect, *select(effect, *selector, options)?)? as u32,
            (None, Some(Items::Host(kind))) => host.item_count(kind),
            (None, _) => self.lights,
        };
        let start = self.jump(|next| if count == 0 { end + 1 } else { next });
        // Refusing now saves drawing thousands of rounds first.
        let rounds_left = self.memory.loops.iter().map(|outer| (outer.count - outer.index) as usize).next_back();
        let least_steps = (count as usize).saturating_mul(end + 1 - start).saturating_mul(rounds_left.unwrap_or(1));
        if least_steps > self.steps_left {
            return Err(self.too_long().into());
        }
        if count > 0 {
            self.memory.loops.push(Loop {
                start,
                index: 0,
                count,
                items: items.clone(),
                spent_before: self.workload.spent(),
            });
            self.select_item(effect, host)?;
        }
        Ok(())
    }

    fn end_round(&mut self, effect: &mut Effect, host: &mut dyn Host) -> Result<()> {
        let Some(mut each) = self.memory.loops.pop().filter(|each| each.index + 1 < each.count) else { return Ok(()) };
        each.index += 1;
        let spent_before = std::mem::replace(&mut each.spent_before, self.workload.spent());
        self.workload.expect_again(spent_before, (each.count - each.index) as usize)?;
        self.jump(|_| each.start);
        self.memory.loops.push(each);
        self.select_item(effect, host)
    }

    fn select_item(&self, effect: &mut Effect, host: &mut dyn Host) -> Result<()> {
        match self.memory.loops.last() {
            Some(Loop { items: Some(Items::Host(kind)), index, .. }) => host.select_item(kind, *index, effect),
            _ => Ok(()),
        }
    }

    fn set_clear_value(&mut self, effect: &Effect, part: Part, parameter: Option<ParameterId>) -> Result<()> {
        let number = parameter.map(|parameter| number(effect, parameter)).transpose()?;
        match part {
            Part::Color => self.clear.color = parameter.map(|it| color(effect, it)).transpose()?.or(FIRST_CLEAR.color),
            Part::Depth => self.clear.depth = number.map(|it| it.clamp(0.0, 1.0) as f32).or(FIRST_CLEAR.depth),
            Part::Stencil => self.clear.stencil = number.map(|it| it as i64 as u8).or(FIRST_CLEAR.stencil),
        }
        Ok(())
    }

    fn clear(&mut self, device: &mut Device, part: Part, targets: Targets) -> Result<()> {
        let Clear { color, depth, stencil } = self.clear;
        self.bind(device, targets)?;
        self.workload.cover_viewport(device)?;
        Ok(device.clear(&Clear {
            color: color.filter(|_| part == Part::Color),
            depth: depth.filter(|_| part == Part::Depth),
            stencil: stencil.filter(|_| part == Part::Stencil),
        })?)
    }

    /// Targets are bound only when they are used, since they need not agree while a script sets them one by one.
    fn bind(&mut self, device: &mut Device, targets: Targets) -> Result<()> {
        let targets = self.memory.spare_depth.complete(device, &self.home, targets, self.budget)?;
        self.home.switch(device, targets)
    }

    fn too_long(&self) -> Report {
        Report::error(format!("the scripts run past the limit of {} commands", self.budget.limits.script_steps))
    }
}

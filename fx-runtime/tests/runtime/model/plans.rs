//! Random effects, and random things to do with them.

use fx_runtime::Save;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::naive::Slot;

pub(super) const EFFECTS: usize = 3;
pub(super) const PARAMETERS: [&str; 8] = ["Own", "Common", "Index", "Vector0", "Vector1", "Matrix", "Map0", "Map1"];
const TECHNIQUES: usize = 2;
const PASSES: usize = 2;

const DECLARATIONS: &str = "
    shared float Common; int Index; float4 Vector0 : register(c0), Vector1 : register(c1); float4x4 Matrix;
    texture Map0, Map1;
    sampler Unit0 = sampler_state { Texture = <Map0>; MaxAnisotropy = <Own>; };
    sampler Unit1 = sampler_state { Texture = <Map1>; MaxAnisotropy = 7; };
    float4 Shade(float2 at : TEXCOORD, uniform sampler unit) : COLOR { return tex2D(unit, at) * Vector0 + Vector1; }
    PixelShader Shaders[2] = { compile ps_2_0 Shade(Unit0), compile ps_2_0 Shade(Unit1) };";

#[derive(Clone, Copy, Debug)]
pub(super) enum Term {
    Literal(u32),
    /// One of [`PARAMETERS`].
    Parameter(usize),
    /// `Own + Common`.
    Sum,
}

/// For a shader, the term is its index in the array.
pub(super) type Assignment = (Slot, Term);

#[derive(Clone, Debug)]
pub(super) struct Description {
    /// Unused parameters, enough of which make two others share a bit in the runtime's masks.
    padding: usize,
    pub techniques: Vec<Vec<Vec<Assignment>>>,
}

impl Description {
    pub(super) fn source(&self) -> String {
        let pass = |pass: &Vec<_>| format!("pass {{ {} }}", pass.iter().map(assignment_source).collect::<String>());
        let technique = |passes: &Vec<_>| format!("technique {{ {} }}", passes.iter().map(pass).collect::<String>());
        let padding: String = (0..self.padding).map(|n| format!("float Padding{n};")).collect();
        format!("float Own; {padding} {DECLARATIONS} {}", self.techniques.iter().map(technique).collect::<String>())
    }
}

fn assignment_source(&(slot, term): &Assignment) -> String {
    let term = match term {
        Term::Literal(number) => number.to_string(),
        Term::Parameter(index) => PARAMETERS[index].into(),
        Term::Sum => "Own + Common".into(),
    };
    match slot {
        Slot::Word(state, _) if state.indices() == fx_ir::state::Indices::None => format!("{state} = ({term});"),
        Slot::Word(state, index) => format!("{state}[{index}] = ({term});"),
        Slot::Texture(index) => format!("Texture[{index}] = ({term});"),
        Slot::Constant(index) => format!("PixelShaderConstant[{index}] = ({term});"),
        Slot::Shader => format!("PixelShader = (Shaders[{term}]);"),
        Slot::World => format!("WorldTransform[0] = ({term});"),
        Slot::Power => format!("MaterialPower = ({term});"),
    }
}

fn assignment() -> impl Strategy<Value = Assignment> {
    use Term::*;
    select(&Slot::ALL[..]).prop_flat_map(|slot| {
        let terms: &[Term] = match slot {
            Slot::Word(..) | Slot::Power => &[Literal(1), Literal(2), Parameter(0), Parameter(1), Sum],
            Slot::Texture(_) => &[Parameter(6), Parameter(7)],
            Slot::Constant(_) => &[Literal(9), Parameter(3), Parameter(4), Sum],
            Slot::Shader => &[Literal(0), Literal(1), Parameter(2), Parameter(2)],
            Slot::World => &[Parameter(5)],
        };
        (Just(slot), select(terms))
    })
}

pub(super) fn descriptions() -> impl Strategy<Value = Vec<Description>> {
    let techniques = vec(vec(vec(assignment(), 0..8), PASSES), TECHNIQUES);
    let description = (select(&[0, 60, 63][..]), techniques);
    vec(description.prop_map(|(padding, techniques)| Description { padding, techniques }), EFFECTS)
}

#[derive(Clone, Debug)]
pub(super) enum Action {
    Set(usize, u32),
    Host(Slot, u32),
    Invalidate,
    Draw,
    Nested(Run),
}

/// One begin and end of a technique.
#[derive(Clone, Debug)]
pub(super) struct Run {
    pub effect: usize,
    pub technique: usize,
    pub save: Save,
    /// Each pass, what is done before it, and what within it.
    pub passes: Vec<(usize, Vec<Action>, Vec<Action>)>,
}

impl Run {
    /// Whether it leaves the device as it found it.
    pub(super) fn restores_all(&self) -> bool {
        let mut actions = self.passes.iter().flat_map(|(_, before, within)| before.iter().chain(within));
        self.save.is_all() && actions.all(|action| !matches!(action, Action::Host(..) | Action::Nested(_)))
    }
}

fn run(depth: u32) -> BoxedStrategy<Run> {
    let set = (0..PARAMETERS.len(), 0..4_u32).prop_map(|(parameter, value)| {
        Action::Set(parameter, if PARAMETERS[parameter] == "Index" { value % 2 } else { value })
    });
    let action = prop_oneof![
        10 => set,
        8 => Just(Action::Draw),
        2 => (select(&Slot::ALL[..]), 0..4_u32).prop_map(|(slot, value)| Action::Host(slot, value)),
        1 => Just(Action::Invalidate),
        2 => if depth == 0 { Just(Action::Draw).boxed() } else { run(depth - 1).prop_map(Action::Nested).boxed() },
    ]
    .boxed();
    let passes = vec((0..PASSES, vec(action.clone(), 0..3), vec(action, 0..6)), 0..4);
    let save = select(vec![Save::all(), Save::all(), Save::empty(), !Save::SHADERS, !Save::SAMPLERS]);
    let run = (0..EFFECTS, 0..TECHNIQUES, save, passes);
    run.prop_map(|(effect, technique, save, passes)| Run { effect, technique, save, passes }).boxed()
}

pub(super) fn runs() -> impl Strategy<Value = Vec<Run>> {
    vec(run(2), 1..12)
}

//! UI annotations.

use fx_scene::Widget;

use crate::rig::Rig;

#[test]
fn annotations_of_both_generations_make_controls() {
    let rig = Rig::effect(
        r#"SCENE float Now : TIME; float Hidden < string UIWidget = "None"; >, Shy < bool SasUiVisible = false; >; float List[2];
        float Gloss < string UIName = "Shine"; string UIHelp = "How sharp"; int UIMin = 1; float UIMax = 9; float UIStep = 2; >;
        float Curve < string SasUiControl = "Slider"; float SasUIMin = 0; float SasUiMax = 2; int SasUiSteps = 4; float SasUiStepsPower = 3; >;
        int Count < string SasUiControl = "Numeric"; int SasUiMin = 0; >;
        int Mode < string SasUiControl = "ListPicker"; string SasUiEnum = "Off, On"; >;
        float4 Tint : DIFFUSE = 1; float3 Way < string SasUiControl = "Direction"; >; bool Lit;
        technique T {}"#,
    );
    let controls = rig.scene.effects()[0].controls();
    let found: Vec<_> =
        controls.iter().map(|it| (&*it.label, it.widget.clone(), it.components, it.is_integer)).collect();
    assert_eq!(
        found,
        [
            ("Shine", Widget::Slider { min: 1.0, max: 9.0, step: 2.0, power: 1.0 }, 1, false),
            ("Curve", Widget::Slider { min: 0.0, max: 2.0, step: 0.5, power: 3.0 }, 1, false),
            ("Count", Widget::Number { min: 0.0, max: f64::INFINITY, step: 0.0 }, 1, true),
            ("Mode", Widget::List(vec!["Off".into(), "On".into()]), 1, true),
            ("Tint", Widget::Color, 4, false),
            ("Way", Widget::Direction, 3, false),
            ("Lit", Widget::Checkbox, 1, true),
        ]
    );
    assert_eq!((&*controls[0].parameter, controls[0].help.as_deref()), ("Gloss", Some("How sharp")));
}

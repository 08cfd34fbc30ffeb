//! Faulty scripts, and scripts that ask for too much.

use fx_scene::Limits;

use crate::rig::{BLACK, RED, Rig, report, underlined};

fn effect(technique: &str, pass: &str) -> String {
    format!(
        r#"SCENE TARGET(Buffer, ) int Count = 2; string Words;
        technique Main < string Script = "{technique}"; > {{ QUAD(Blur, "{pass}", Paint(Red), ) }}"#
    )
}

#[test]
fn errors_point_into_the_string() {
    for (technique, pass, word, message, help) in [
        ("Pass=Blurr;", "", "Blurr", "the technique has no pass `Blurr`", "did you mean `Blur`?"),
        ("", "RenderColorTarget0=Bufer;", "Bufer", "there is no parameter `Bufer`", "did you mean `Buffer`?"),
        ("RenderColorTarget0=Count", "", "Count", "`Count` is of type int, not a texture", ""),
        ("RenderColorTarget4=Buffer", "", "RenderColorTarget4", "the colour targets are 0 to 3", ""),
        (
            "LoopByCount=3; LoopEnd",
            "",
            "3",
            "there is no parameter `3`",
            "a script takes the name of a parameter, and never a literal",
        ),
        ("LoopByCount=Count; Pass=Blur", "", "LoopByCount", "this loop has no `LoopEnd`", ""),
        ("LoopByCount=Count; Pass=Blur; LoopEnd", "LoopEnd;", "LoopEnd", "there is no loop to end", ""),
        ("Pass=Words?Blur:Blur", "", "Words", "`Words` is of type string, not a number", ""),
        ("Clear=Color Pass=Blur", "", "Color Pass=Blur", "a `;` is missing between these commands", ""),
        ("Draw=Buffer", "", "Draw", "only a pass's script can draw", ""),
        ("", "Pass=Blur;", "Pass", "only a technique's script can run a pass", ""),
        ("Technique=Main", "", "Technique", "only the effect's own script can run a technique", ""),
    ] {
        let report = report(Rig::try_open(&[("a.fx", &effect(technique, pass))]));
        assert_eq!(
            (underlined(&report), &*report.message, report.help.as_deref().unwrap_or_default()),
            (word, message, help)
        );
    }
}

#[test]
fn an_error_names_the_file_and_the_script() {
    let report = report(Rig::try_open(&[("a.fx", &effect("", "Clear=Depth;  LoopGetIndex=Tint;"))]));
    assert_eq!(report.one_line(), "a.fx (Script of pass Main.Blur)(1,28): error: there is no parameter `Tint`");
}

#[test]
fn unknown_commands_are_skipped_with_a_warning() {
    let mut rig =
        Rig::effect(&effect("ClearDepth=Color; Clear=Everything; Hint=fast; ScriptSignature=color; Pass=Blur", ""));
    let expected = "`ClearDepth` is not a script command, and is skipped\n`Everything` is nothing that can be cleared, and is skipped\n";
    assert_eq!((rig.color(), &*rig.messages()), (RED, expected));
}

#[test]
fn mistakes_that_cannot_stop_the_drawing_do_not_stop_the_loading() {
    let mut rig = Rig::effect(&effect("ClearSetColor=Gone; Pass=Blur", ""));
    assert_eq!((rig.color(), &*rig.messages()), (RED, "there is no parameter `Gone`, so the clear value stays\n"));
    assert_eq!(Rig::effect(&effect("Clear=Color", "RenderColorTarget0=Gone;")).color(), BLACK);
}

#[test]
fn a_loop_past_the_limit_is_refused_before_it_draws() {
    for (script, count) in [
        ("LoopByCount=Count; Pass=Blur; LoopEnd", 2e9),
        ("LoopByCount=Count; LoopByCount=Count; Pass=Blur; LoopEnd; LoopEnd", 200.0),
    ] {
        let mut rig = Rig::effect(&effect(script, ""));
        let refusal = report(rig.set("Count", &[count]).try_frame([4, 4], 0.0));
        assert_eq!(refusal.message, "the scripts run past the limit of 16384 commands");
        assert_eq!(rig.device.counters().draws, 0);
        assert_eq!(rig.set("Count", &[1.0]).color(), RED);
    }
}

#[test]
fn loops_nest_only_so_deep() {
    let script = "LoopByCount=Count;".repeat(129) + &"LoopEnd;".repeat(129);
    assert_eq!(report(Rig::try_open(&[("a.fx", &effect(&script, ""))])).message, "loops nest past the limit of 128");
}

#[test]
fn targets_past_the_limits_are_refused() {
    let source = |size: &str| {
        format!(
            r#"SCENE TARGET(A, {size}) TARGET(B, {size}) technique T < string Script = "RenderColorTarget=A; RenderColorTarget=B"; > {{}}"#
        )
    };
    let refusal = report(Rig::effect(&source("float ViewportRatio = 1e9;")).try_frame([4, 4], 0.0));
    assert!(refusal.message.starts_with("the target `A` cannot be 4000000000 by 4000000000"), "{refusal}");

    let mut limits = Limits::default();
    limits.effect_texture_size = 70_000;
    let mut rig = Rig::try_with(&[("a.fx", source("int Width = 100;").as_bytes())], limits).unwrap();
    assert!(report(rig.try_frame([4, 4], 0.0)).message.ends_with("past the limit of 70000 bytes"));
}

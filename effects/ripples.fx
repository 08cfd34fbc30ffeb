// Feedback: a pool whose waves are simulated in render targets. In the viewer, click to stir it.
//
// Targets keep their contents from frame to frame, so they can hold the state of a simulation. A pass cannot read the
// target that it writes, so there are two, and each step reads one and writes the other.

#include "include/screen.fxh"

SCRIPT("scene", "standard");

int StepsPerFrame SLIDER("Speed", 0, 8) = 1;
float Damping SLIDER("Damping", 0, 0.05) = 0.003;
float Depth SLIDER("Depth", 0, 2) = 1;
float3 WaterColor PICKER("Water") = { 0.25, 0.76, 0.86 };

bool Restart : FXCOMPOSER_RESETPULSE; // True in the first frame.
int StepsAtStart < string UIWidget = "none"; > = 45;
float2 Pointer : MOUSEPOSITION;
float4 Button : LEFTMOUSEDOWN;

// A texel holds the water's height in x, its speed in y, and in z a clock, which counts the steps.
static const float2 Grid = { 192, 144 };
#define WATER(name) \
    texture name##Target : RENDERCOLORTARGET < float2 Dimensions = { 192, 144 }; string Format = "A16B16G16R16F"; >; \
    sampler name = sampler_state { Texture = <name##Target>; MinFilter = Linear; MagFilter = Linear; CLAMPED; }

WATER(Even);
WATER(Odd);

// The heights to the left, to the right, above and below.
float4 Neighbours(sampler water, float2 uv)
{
    float3 texel = float3(1 / Grid, 0);
    return float4(
        tex2D(water, uv - texel.xz).x, tex2D(water, uv + texel.xz).x,
        tex2D(water, uv - texel.zy).x, tex2D(water, uv + texel.zy).x);
}

// A dent of a few texels around `center`.
float Touch(float2 uv, float2 center)
{
    float2 away = (uv - center) * Grid;
    return exp(-dot(away, away) / 6);
}

// The wave equation: water that is lower than its surroundings is pulled up, and overshoots.
float4 Advance(float2 uv : TEXCOORD0, uniform sampler water) : COLOR
{
    const float Period = 20;
    float3 state = tex2D(water, uv).xyz;
    float pull = dot(Neighbours(water, uv), 0.25) - state.x;

    float drips = Touch(uv, float2(0.3, 0.38)) + 0.8 * Touch(uv, float2(0.72, 0.64));
    float finger = Button.z * Touch(uv, 0.5 + float2(0.5, -0.5) * Pointer);
    float clock = round(state.z);
    float push = 0.2 * (drips + 2 * finger) * cos(clock * 2 * Pi / Period);

    float speed = (state.y + 1.6 * pull + push) * (1 - Damping);
    return float4((state.x + speed) * (1 - Damping), speed, clock < Period - 1 ? clock + 1 : 0, 1);
}

float3 Tiles(float2 at)
{
    float2 fromMiddle = abs(frac(at) - 0.5);
    float tone = 0.88 + 0.12 * sin(dot(floor(at), float2(2.1, 3.7)) + floor(at.x) * floor(at.y));
    return lerp(tone, 0.55, smoothstep(0.43, 0.48, max(fromMiddle.x, fromMiddle.y)));
}

float4 Show(float2 uv : TEXCOORD0) : COLOR
{
    float4 around = Neighbours(Even, uv);
    float2 slope = around.yw - around.xz;

    // A slope bends the view of the floor. A crest is a lens, which gathers sunlight on it.
    float3 bottom = Tiles((uv + 0.025 * Depth * slope) * Grid / 16);
    float crest = tex2D(Even, uv).x - dot(around, 0.25);
    float3 color = bottom * WaterColor * (0.85 + 5 * Depth * crest) * (1.1 - 0.35 * uv.y);

    float glint = Highlight(normalize(float3(-slope, 1)), normalize(float3(-0.4, -0.5, 0.75)), float3(0, 0, 1), 90);
    return float4(color + 0.8 * glint, 1);
}

#define TWO_STEPS "RenderColorTarget0=OddTarget; Pass=EvenToOdd; RenderColorTarget0=EvenTarget; Pass=OddToEven;"

// A loop over a bool runs once or not at all, so it is an `if`.
technique Pool <
    string Script =
        "LoopByCount=Restart;"
            "RenderColorTarget0=EvenTarget; ClearSetColor=Nothing; Clear=Color;"
            "LoopByCount=StepsAtStart;" TWO_STEPS "LoopEnd;"
        "LoopEnd;"
        "LoopByCount=StepsPerFrame;" TWO_STEPS "LoopEnd;"
        "RenderColorTarget0=; Pass=Show;";
>
{
    pass EvenToOdd < string Script = "Draw=Buffer;"; >
    {
        VertexShader = compile vs_3_0 CoverTarget(Grid);
        PixelShader = compile ps_3_0 Advance(Even);
        ZEnable = false;
    }
    pass OddToEven < string Script = "Draw=Buffer;"; >
    {
        VertexShader = compile vs_3_0 CoverTarget(Grid);
        PixelShader = compile ps_3_0 Advance(Odd);
    }
    pass Show < string Script = "Draw=Buffer;"; >
    {
        VertexShader = compile vs_3_0 CoverTarget(ViewportSize);
        PixelShader = compile ps_3_0 Show();
        ZEnable = false;
    }
}

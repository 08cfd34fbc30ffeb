// Bloom: bright light bleeds into its surroundings, as it does in a lens or an eye.
//
// A wide blur at full size would take thousands of lookups a pixel. So the bright parts are halved in size four times,
// and on the way back up each size is added to the next. The sum has a sharp core and a wide, faint skirt.

#include "include/screen.fxh"

SCRIPT("scene", "postprocess");

float Threshold SLIDER("Threshold", 0, 2) = 0.55;
float Strength SLIDER("Strength", 0, 2) = 0.45;

TARGET(Scene, 1);
DEPTH_TARGET(SceneDepth);
TARGET(Half, 0.5);
TARGET(Quarter, 0.25);
TARGET(Eighth, 0.125);
TARGET(Sixteenth, 0.0625);
TARGET(Smallest, 0.03125);

float4 KeepBright(float2 uv : TEXCOORD0) : COLOR
{
    float3 light = ToLinear(tex2D(Scene, uv).rgb);
    float peak = max(max(light.r, light.g), max(light.b, 0.001));
    return float4(light * saturate(1 - Threshold / peak), 1);
}

// Nine lookups, weighted like a tent. Bilinear filtering makes each of them the mean of four texels.
float4 Blur(float2 uv : TEXCOORD0, uniform sampler source, uniform float scale) : COLOR
{
    float4 sum = 0;
    for (int y = -1; y <= 1; y++)
        for (int x = -1; x <= 1; x++)
            sum += (2 - abs(x)) * (2 - abs(y)) * tex2D(source, uv + float2(x, y) / (ViewportSize * scale));
    return sum / 16;
}

float4 Combine(float2 uv : TEXCOORD0) : COLOR
{
    return float4(ToDisplay(ToLinear(tex2D(Scene, uv).rgb) + Strength * tex2D(Half, uv).rgb), 1);
}

// A pass that blurs the sampler `source` into a target. A binding lasts until a script changes it.
#define RESIZE(name, source, sourceScale, script, scale, adds) \
    pass name < string Script = script "Draw=Buffer;"; > \
    { \
        VertexShader = compile vs_2_0 CoverTarget(ViewportSize * scale); \
        PixelShader = compile ps_2_0 Blur(source, sourceScale); \
        AlphaBlendEnable = adds; \
    }

technique Bloom <
    string Script =
        CAPTURE_SCENE
        "Pass=Bright; Pass=Down4; Pass=Down8; Pass=Down16; Pass=Down32;"
        "Pass=Up16; Pass=Up8; Pass=Up4; Pass=Up2; Pass=Combine;";
>
{
    pass Bright < string Script = "RenderColorTarget0=HalfTarget; Draw=Buffer;"; >
    {
        VertexShader = compile vs_2_0 CoverTarget(ViewportSize * 0.5);
        PixelShader = compile ps_2_0 KeepBright();
        ZEnable = false;
        SrcBlend = One; DestBlend = One;
    }

    RESIZE(Down4, Half, 0.5, "RenderColorTarget0=QuarterTarget;", 0.25, false)
    RESIZE(Down8, Quarter, 0.25, "RenderColorTarget0=EighthTarget;", 0.125, false)
    RESIZE(Down16, Eighth, 0.125, "RenderColorTarget0=SixteenthTarget;", 0.0625, false)
    RESIZE(Down32, Sixteenth, 0.0625, "RenderColorTarget0=SmallestTarget;", 0.03125, false)

    RESIZE(Up16, Smallest, 0.03125, "RenderColorTarget0=SixteenthTarget;", 0.0625, true)
    RESIZE(Up8, Sixteenth, 0.0625, "RenderColorTarget0=EighthTarget;", 0.125, true)
    RESIZE(Up4, Eighth, 0.125, "RenderColorTarget0=QuarterTarget;", 0.25, true)
    RESIZE(Up2, Quarter, 0.25, "RenderColorTarget0=HalfTarget;", 0.5, true)

    pass Combine < string Script = "RenderColorTarget0=; Draw=Buffer;"; >
    {
        VertexShader = compile vs_2_0 CoverTarget(ViewportSize);
        PixelShader = compile ps_2_0 Combine();
        AlphaBlendEnable = false;
    }
}

// Tone mapping: fits light of any brightness onto a screen, as film does.
//
// Cutting light off at white turns highlights into flat patches. A curve that only approaches white keeps their shape.
// This is the simplest whole post effect: one target, and one pass.

#include "include/screen.fxh"

SCRIPT("scene", "postprocess");

float Exposure SLIDER("Exposure, in stops", -3, 3) = 1;
float Contrast SLIDER("Contrast", 0.8, 2) = 1.25;
float Vignette SLIDER("Vignette", 0, 1) = 0.55;
float3 Filter PICKER("Filter") = { 1.0, 0.98, 0.95 };

TARGET(Scene, 1);
DEPTH_TARGET(SceneDepth);

float4 Develop(float2 uv : TEXCOORD0) : COLOR
{
    float3 light = ToLinear(tex2D(Scene, uv).rgb * Filter) * exp2(Exposure);

    // A lens lets less light through to the corners.
    float2 offCenter = uv - 0.5;
    light *= 1 - Vignette * 2 * dot(offCenter, offCenter);

    // Contrast turns about middle grey. Then each bit of light darkens a share of the film that is still unexposed.
    const float Grey = 0.18;
    light = Grey * pow(max(light / Grey, 0), Contrast);
    return float4(ToDisplay(1 - exp(-light)), 1);
}

technique Film < string Script = CAPTURE_SCENE "Pass=Develop;"; >
{
    pass Develop < string Script = "Draw=Buffer;"; >
    {
        VertexShader = compile vs_2_0 CoverTarget(ViewportSize);
        PixelShader = compile ps_2_0 Develop();
        ZEnable = false;
    }
}

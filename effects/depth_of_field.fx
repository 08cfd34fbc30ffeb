// Depth of field: only what lies at one distance is sharp.
//
// A lens spreads a point that is out of focus into a disc, its circle of confusion. The effect draws the geometry a
// second time to note each pixel's circle in the alpha channel. Then each pixel gathers the light of all the neighbours
// whose circles reach it.

#include "include/screen.fxh"

SCRIPT("scene", "postprocess");

float Focus SLIDER("Distance in focus", 0.5, 12) = 3.2;
float Aperture SLIDER("Aperture", 0, 6) = 3.5;
float Widest SLIDER("Widest blur", 0.002, 0.05) = 0.022; // As a share of the picture's height.

#define TAPS 48

TARGET(Scene, 1);
DEPTH_TARGET(SceneDepth);
TARGET(Small, 0.5);
TARGET(Blurred, 0.5);

// The circle's radius, as a share of the widest. It is negative in front of the focus.
float4 MeasureCircle(Surface surface) : COLOR
{
    float depth = mul(float4(surface.Place, 1), View).z;
    return clamp(Aperture * (1 - Focus / depth), -1, 1);
}

float4 MeasureSky() : COLOR
{
    return min(Aperture, 1);
}

float4 Shrink(float2 uv : TEXCOORD0) : COLOR
{
    float4 scene = tex2D(Scene, uv);
    return float4(ToLinear(scene.rgb), scene.a);
}

// Gives the blurred light, and in alpha how blurred it is.
float4 Gather(float2 uv : TEXCOORD0) : COLOR
{
    float2 widest = Widest * float2(ViewportSize.y / ViewportSize.x, 1);
    float4 here = tex2D(Small, uv);
    float4 sum = float4(here.rgb, abs(here.a));
    for (int tap = 1; tap < TAPS; tap++)
    {
        // Turning by the golden angle spreads the taps evenly over a disc, like the seeds of a sunflower.
        float radius = sqrt((float)tap / TAPS), angle = tap * 2.39996;
        float4 there = tex2Dlod(Small, float4(uv + widest * radius * float2(cos(angle), sin(angle)), 0, 0));

        // What is behind a sharp object must not bleed over it.
        float circle = there.a > here.a ? min(abs(there.a), 2 * abs(here.a)) : abs(there.a);
        // A tap that does not reach counts as the mean so far, so that the taps that do keep their weight.
        sum += lerp(sum / tap, float4(there.rgb, circle), smoothstep(radius - 0.1, radius + 0.1, circle));
    }
    return sum / TAPS;
}

float4 Combine(float2 uv : TEXCOORD0) : COLOR
{
    float4 blurred = tex2D(Blurred, uv);
    return float4(lerp(tex2D(Scene, uv).rgb, ToDisplay(blurred.rgb), smoothstep(0.08, 0.25, blurred.a)), 1);
}

technique Lens <
    string Script =
        CAPTURE_SCENE
        "RenderColorTarget0=SceneTarget; RenderDepthStencilTarget=SceneDepth; Clear=Depth; Pass=Sky; Pass=Circles;"
        "RenderColorTarget0=SmallTarget; Pass=Shrink;"
        "RenderColorTarget0=BlurredTarget; Pass=Gather;"
        "RenderColorTarget0=; RenderDepthStencilTarget=; Pass=Combine;";
>
{
    pass Sky < string Script = "Draw=Buffer;"; >
    {
        VertexShader = compile vs_2_0 CoverSky();
        PixelShader = compile ps_2_0 MeasureSky();
        ColorWriteEnable = Alpha;
    }
    pass Circles < string Script = "Draw=Scene;"; >
    {
        VertexShader = compile vs_2_0 PlaceVertex();
        PixelShader = compile ps_2_0 MeasureCircle();
    }
    pass Shrink < string Script = "Draw=Buffer;"; >
    {
        VertexShader = compile vs_2_0 CoverTarget(ViewportSize * 0.5);
        PixelShader = compile ps_2_0 Shrink();
        ColorWriteEnable = Red | Green | Blue | Alpha;
        ZEnable = false;
    }
    pass Gather < string Script = "Draw=Buffer;"; >
    {
        VertexShader = compile vs_3_0 CoverTarget(ViewportSize * 0.5);
        PixelShader = compile ps_3_0 Gather();
    }
    pass Combine < string Script = "Draw=Buffer;"; >
    {
        VertexShader = compile vs_2_0 CoverTarget(ViewportSize);
        PixelShader = compile ps_2_0 Combine();
    }
}

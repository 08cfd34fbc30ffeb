// Deferred shading: many lights, with the geometry drawn only once.
//
// The first pass lights nothing. It writes what lighting needs to know of each pixel to three targets at once, the
// G-buffer. Then the script loops over the lights, and each adds its share to the picture from that alone.

#include "include/screen.fxh"

SCRIPT("scene", "standard");

int Lights SLIDER("Lights", 1, 48) = 12;
float Brightness SLIDER("Brightness", 0, 3) = 1.5;
float Range SLIDER("Range", 0.3, 4) = 1.7;
float Orbit SLIDER("Orbit", 0.5, 4) = 1.35;
float3 Paint PICKER("Surfaces") = { 0.9, 0.9, 0.9 };

TARGET(Places, 1);
TARGET(Normals, 1);
TARGET(Colors, 1);
TARGET(Sum, 1);
DEPTH_TARGET(SceneDepth);

// The script counts in Index, and the light's place and colour follow from it on the CPU.
float Index < string UIWidget = "none"; >;
static float Turn = 2 * Pi * Index / Lights;
static float Swing = Turn + 0.4 * Time + 0.2;
static float3 LampPlace = float3(Orbit * cos(Swing), 0.6 * sin(3 * Turn + Time), Orbit * sin(Swing));
static float3 LampColor = ToLinear(0.55 + 0.45 * cos(Turn * 2 + float3(0, 2.1, 4.2)));

struct GBuffer
{
    float4 Place : COLOR0; // Alpha is 1 where there is a surface.
    float4 Normal : COLOR1;
    float4 Color : COLOR2;
};

GBuffer Describe(Surface surface)
{
    GBuffer pixel = { float4(surface.Place, 1), float4(normalize(surface.Normal), 0), float4(ToLinear(Paint), 1) };
    return pixel;
}

void CoverWithRays(inout float4 position : POSITION, inout float2 uv : TEXCOORD0, out float3 ray : TEXCOORD1)
{
    CoverSky(position, ray);
    CoverTarget(position, uv, ViewportSize);
}

float4 AddLight(float2 uv : TEXCOORD0, float3 ray : TEXCOORD1) : COLOR
{
    float4 place = tex2D(Places, uv);
    float3 normal = tex2D(Normals, uv).xyz;
    ray = normalize(ray);

    float away = distance(LampPlace, place.xyz);
    float3 toLamp = (LampPlace - place.xyz) / away;
    float falloff = saturate(1 - away / Range) / (0.25 + away * away);
    float3 response = tex2D(Colors, uv).rgb + 2 * Highlight(normal, toLamp, -ray, 60);
    float3 light = response * saturate(dot(normal, toLamp)) * falloff;

    // The lamp itself shows where the line of sight passes close to it before meeting a surface.
    float along = dot(LampPlace - Eye, ray);
    float3 miss = Eye + ray * along - LampPlace;
    bool isSeen = along > 0 && (place.a < 0.5 || along < distance(Eye, place.xyz));
    float glare = 0.0012 / (dot(miss, miss) + 0.0001);
    return float4(Brightness * LampColor * (light + isSeen * glare * saturate(0.1 + glare)), 1);
}

float4 Show(float2 uv : TEXCOORD0) : COLOR
{
    float3 light = tex2D(Sum, uv).rgb + float3(0.002, 0.002, 0.005);
    return float4(ToDisplay(1 - exp(-light)), 1);
}

technique Deferred <
    string Script =
        "RenderColorTarget0=PlacesTarget; RenderColorTarget1=NormalsTarget; RenderColorTarget2=ColorsTarget;"
        "RenderDepthStencilTarget=SceneDepth;" CLEAR "Pass=Describe;"
        "RenderColorTarget1=; RenderColorTarget2=; RenderColorTarget0=SumTarget; Clear=Color;"
        "LoopByCount=Lights; LoopGetIndex=Index; Pass=Light; LoopEnd;"
        "RenderColorTarget0=; RenderDepthStencilTarget=; Pass=Show;";
>
{
    pass Describe < string Script = "Draw=Scene;"; >
    {
        VertexShader = compile vs_3_0 PlaceVertex();
        PixelShader = compile ps_3_0 Describe();
    }
    pass Light < string Script = "Draw=Buffer;"; >
    {
        VertexShader = compile vs_3_0 CoverWithRays();
        PixelShader = compile ps_3_0 AddLight();
        ZEnable = false;
        ADDITIVE;
    }
    pass Show < string Script = "Draw=Buffer;"; >
    {
        VertexShader = compile vs_3_0 CoverTarget(ViewportSize);
        PixelShader = compile ps_3_0 Show();
        AlphaBlendEnable = false;
    }
}

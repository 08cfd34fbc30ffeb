// Fur, from shells: a script draws the mesh again and again, each time a little larger.
//
// Every shell is see-through except where a hair passes through it. Stacked closely, the slices join up into hairs.

#include "include/noise.fxh"
#include "include/screen.fxh"

string XFile = "torus";
int BCLR = 0xFF1A1D26;
SCRIPT("object", "standard");

int Shells SLIDER("Shells", 1, 60) = 28;
float Length SLIDER("Length", 0, 0.5) = 0.2;
float Droop SLIDER("Droop", 0, 1) = 0.45;
float3 CoatColor PICKER("Coat") = { 1.0, 0.62, 0.22 };
float3 StripeColor PICKER("Stripes") = { 0.3, 0.14, 0.1 };

float Shell < string UIWidget = "none"; >; // The script counts in this.
static float Height = (Shell + 1) / Shells;

// The length of the hair at each texel.
float4 PaintHairs(float2 uv : POSITION) : COLOR
{
    return Random(float3(uv, 0.5));
}

texture HairTexture < string Function = "PaintHairs"; float2 Dimensions = { 96, 96 }; >;
sampler Hairs = sampler_state { Texture = <HairTexture>; MinFilter = Linear; MagFilter = Linear; };

Surface Grow(Vertex vertex)
{
    // A hair leaves the skin straight, and bends more toward its tip.
    float3 root = vertex.Position.xyz;
    float3 bend = float3(0, -Droop, 0) + 0.2 * sin(root.yzx * 9 + Time * 2);
    vertex.Position.xyz += Length * Height * (vertex.Normal + bend * Height);
    Surface surface = PlaceVertex(vertex);
    surface.Local = root;
    return surface;
}

// The deeper in the coat, the less light there is. That, more than anything, makes it look thick.
float3 Coat(Surface surface, float height)
{
    float stripe = smoothstep(0.2, 0.8, sin(surface.UV.x * 6 * Pi + 1.5 * sin(surface.UV.y * 2 * Pi)));
    float light = 0.55 + 0.5 * dot(normalize(surface.Normal), ToLight);
    return (lerp(CoatColor, StripeColor, stripe) + 0.3 * height * height) * light * (0.35 + 0.85 * height);
}

float4 ShadeSkin(Surface surface) : COLOR
{
    return float4(Coat(surface, 0), 1);
}

float4 ShadeShell(Surface surface) : COLOR
{
    return float4(Coat(surface, Height), saturate(4 * (tex2D(Hairs, surface.UV).r - 0.2 - 0.65 * Height)));
}

technique Fur < string Script = "Pass=Skin; LoopByCount=Shells; LoopGetIndex=Shell; Pass=Hair; LoopEnd;"; >
{
    pass Skin
    {
        VertexShader = compile vs_3_0 PlaceVertex();
        PixelShader = compile ps_3_0 ShadeSkin();
    }
    // The shells are drawn from the inside out, which is from back to front.
    pass Hair
    {
        VertexShader = compile vs_3_0 Grow();
        PixelShader = compile ps_3_0 ShadeShell();
        AlphaBlendEnable = true; SrcBlend = SrcAlpha; DestBlend = InvSrcAlpha;
        ColorWriteEnable = Red | Green | Blue;
        ZWriteEnable = false;
    }
}

// Bump mapping: a smooth ball that looks woven.
//
// A normal map says which way the surface would face at each texel if it really had the bumps. Its directions are in
// tangent space, where x and y run along the texture's u and v and z points out of the surface, so one map fits any
// mesh.

#include "include/studio.fxh"

string XFile = "sphere";
int BCLR = 0xFF16151A;

float3 WarpColor PICKER("Warp") = { 0.95, 0.66, 0.3 };
float3 WeftColor PICKER("Weft") = { 0.1, 0.5, 0.55 };
float Bumpiness SLIDER("Bumpiness", 0, 2) = 1;
int Repeats SLIDER("Repeats", 1, 12) = 6;

// The heights of the strands that run down and across. A tile holds two of each, which dive under one another.
float2 Strands(float2 uv)
{
    float2 across = sin(uv * 2 * Pi);
    float2 rounded = sqrt(saturate(abs(across) * 1.15 - 0.15));
    float2 ribs = 0.025 * cos(uv * 20 * Pi);
    return rounded * (0.6 + ribs + 0.35 * float2(1, -1) * sign(across) * across.yx);
}

float Height(float2 uv)
{
    float2 strands = Strands(uv);
    return max(strands.x, strands.y);
}

// PSIZE is the size of a texel. The normal leans away from the higher neighbour.
float4 PaintNormals(float2 uv : POSITION, float2 texel : PSIZE) : COLOR
{
    float2 right = float2(texel.x, 0), down = float2(0, texel.y);
    float2 slope = float2(Height(uv + right) - Height(uv - right), Height(uv + down) - Height(uv - down)) / (2 * texel);
    return float4(0.5 + 0.5 * normalize(float3(-0.14 * slope, 1)), 1);
}

// How much of the warp and of the weft shows. Less light gets down into the hollows.
float4 PaintCover(float2 uv : POSITION) : COLOR
{
    float2 strands = Strands(uv);
    float isWarp = smoothstep(-0.03, 0.03, strands.x - strands.y);
    return float4(isWarp, 1 - isWarp, 0, 1) * smoothstep(0, 0.9, Height(uv));
}

texture NormalTexture < string Function = "PaintNormals"; float2 Dimensions = { 128, 128 }; >;
texture CoverTexture < string Function = "PaintCover"; float2 Dimensions = { 128, 128 }; >;

sampler Normals = sampler_state { Texture = <NormalTexture>; SMOOTH; };
sampler Cover = sampler_state { Texture = <CoverTexture>; SMOOTH; };

// The rows of `frame` are the axes of tangent space, in the world.
Surface PlaceFrame(Vertex vertex, float3 tangent : TANGENT, float3 binormal : BINORMAL, out float3x3 frame : TEXCOORD4)
{
    Surface surface = PlaceVertex(vertex);
    surface.UV *= Repeats;
    frame[0] = normalize(mul(tangent, (float3x3)World));
    frame[1] = normalize(mul(binormal, (float3x3)World));
    frame[2] = surface.Normal;
    return surface;
}

float4 Shade(Surface surface, float3x3 frame : TEXCOORD4) : COLOR
{
    float3 bump = tex2D(Normals, surface.UV).xyz * 2 - 1;
    float3 normal = normalize(mul(bump * float3(Bumpiness, Bumpiness, 1), frame));
    float3 toEye = normalize(Eye - surface.Place);

    float2 cover = tex2D(Cover, surface.UV).xy;
    float3 color = ToLinear(cover.x * WarpColor + cover.y * WeftColor);

    // A bump on the night side may face the light, but the object is in its way.
    float day = smoothstep(-0.15, 0.2, dot(frame[2], ToLight));
    float3 direct = color * saturate(dot(normal, ToLight)) + (color + 0.15) * Highlight(normal, ToLight, toEye, 50);
    return float4(ToDisplay(0.8 * day * direct * LightColor + color * (0.04 + 0.12 * Studio(normal))), 1);
}

// Without a pixel shader, take the light into tangent space instead, and pass it on as a colour.
void PassLight(
    Vertex vertex, float3 tangent : TANGENT, float3 binormal : BINORMAL,
    out float4 position : POSITION, out float2 uv : TEXCOORD0, out float4 toLight : COLOR)
{
    float3x3 frame;
    Surface surface = PlaceFrame(vertex, tangent, binormal, frame);
    position = surface.Position;
    uv = surface.UV;
    toLight = float4(0.5 + 0.5 * mul(frame, ToLight), 1);
}

technique PerPixel
{
    pass Object
    {
        VertexShader = compile vs_3_0 PlaceFrame();
        PixelShader = compile ps_3_0 Shade();
    }
}

technique Dot3
{
    pass Object
    {
        VertexShader = compile vs_1_1 PassLight();
        PixelShader = NULL;

        // DotProduct3 reads both of its colours as directions.
        Sampler[0] = <Normals>;
        ColorOp[0] = DotProduct3; ColorArg1[0] = Texture; ColorArg2[0] = Diffuse;
        TextureFactor = (float4(WarpColor, 1));
        ColorOp[1] = Modulate; ColorArg1[1] = TFactor; ColorArg2[1] = Current;
        AlphaOp[1] = SelectArg1; AlphaArg1[1] = TFactor;
    }
}

// Multitexturing: a planet with no shader at all.
//
// Texture stages form a chain. Each combines two arguments, such as its own texture and the result so far (`Current`),
// and hands the result on. Here the chain is land, then clouds, then air, then sunlight.

#include "include/common.fxh"
#include "include/noise.fxh"

string XFile = "sphere";
int BCLR = 0xFF05060C;

float Wind SLIDER("Wind", 0, 0.2) = 0.02;
float4 Sunlight PICKER("Sunlight") = { 1, 0.98, 0.94, 1 };

// Noise that is taken on a ball has no seam. The built-in sphere wears its texture twice around, hence the half.
float3 OnGlobe(float2 uv)
{
    float2 angle = uv * float2(2 * Pi, Pi);
    return float3(0.5 * sin(angle.y) * float2(cos(angle.x), sin(angle.x)), cos(angle.y));
}

float4 PaintLand(float2 uv : POSITION) : COLOR
{
    float3 at = OnGlobe(uv);
    float height = Fractal(at * 2.1 + 4.2, 5) - 0.03;
    float3 sea = lerp(float3(0.02, 0.13, 0.38), float3(0.08, 0.48, 0.62), exp(14 * min(height, 0)));
    float3 land = lerp(float3(0.16, 0.42, 0.14), float3(0.78, 0.64, 0.38), smoothstep(0.03, 0.35, height));
    float ice = smoothstep(0.9, 0.93, abs(at.y) + 0.2 * height);
    return float4(lerp(lerp(sea, land, smoothstep(-0.008, 0.008, height)), 1, ice), 1);
}

float4 PaintClouds(float2 uv : POSITION) : COLOR
{
    float3 at = OnGlobe(uv) * float3(3, 3, 6);
    return float4(1, 1, 1, 0.95 * smoothstep(0.03, 0.5, Fractal(at + 1.2 * noise(at * 0.7), 4)));
}

// Air is thickest where we look through it sideways, at the edge of the disc.
float4 PaintAir(float2 uv : POSITION) : COLOR
{
    return float4(0.45, 0.72, 1, 0.95 * pow(saturate(length(uv * 2 - 1)), 5));
}

texture LandTexture < string Function = "PaintLand"; float2 Dimensions = { 256, 256 }; >;
texture CloudTexture < string Function = "PaintClouds"; float2 Dimensions = { 192, 192 }; >;
texture AirTexture < string Function = "PaintAir"; float2 Dimensions = { 64, 64 }; >;

sampler Land = sampler_state { Texture = <LandTexture>; SMOOTH; AddressV = Clamp; };
sampler Clouds = sampler_state { Texture = <CloudTexture>; SMOOTH; AddressV = Clamp; };
sampler Air = sampler_state { Texture = <AirTexture>; SMOOTH; CLAMPED; };

// A pair of coordinates enters its texture matrix as (u, v, 1, 0), so it is the third row that moves it.
static float4x4 Drift = { 1, 0, 0, 0,   0, 1, 0, 0,   Wind * Time, 0, 1, 0,   0, 0, 0, 1 };
// A normal enters as (x, y, z, 1), and leaves as a place on the disc.
static const float4x4 NormalToAir = { 0.52, 0, 0, 0,   0, 0.52, 0, 0,   0, 0, 0, 0,   0.5, 0.5, 0, 1 };

#define SUNLIT \
    VertexShader = NULL; PixelShader = NULL; \
    WorldTransform[0] = <World>; ViewTransform = <View>; ProjectionTransform = <Projection>; \
    Lighting = true; NormalizeNormals = true; SpecularEnable = false; ColorVertex = false; Ambient = 0; \
    LightEnable[0] = true; LightType[0] = Directional; LightDirection[0] = <LightDirection>; \
    LightDiffuse[0] = <Sunlight>; LightAmbient[0] = { 0.07, 0.08, 0.14, 1 }; LightEnable[1] = false; \
    MaterialDiffuse = { 1.25, 1.25, 1.25, 1 }; MaterialAmbient = { 1, 1, 1, 1 }

technique FourStages
{
    pass Planet
    {
        SUNLIT;

        Sampler[0] = <Land>;
        ColorOp[0] = SelectArg1; ColorArg1[0] = Texture;

        Sampler[1] = <Clouds>;
        TexCoordIndex[1] = 0; TextureTransformFlags[1] = Count2; TextureTransform[1] = <Drift>;
        ColorOp[1] = BlendTextureAlpha; ColorArg1[1] = Texture; ColorArg2[1] = Current;
        AlphaOp[1] = SelectArg1; AlphaArg1[1] = Diffuse;

        Sampler[2] = <Air>;
        TexCoordIndex[2] = CameraSpaceNormal; TextureTransformFlags[2] = Count2;
        TextureTransform[2] = <NormalToAir>;
        ColorOp[2] = BlendTextureAlpha; ColorArg1[2] = Texture; ColorArg2[2] = Current;
        AlphaOp[2] = SelectArg1; AlphaArg1[2] = Diffuse;

        ColorOp[3] = Modulate; ColorArg1[3] = Diffuse; ColorArg2[3] = Current;
        AlphaOp[3] = SelectArg1; AlphaArg1[3] = Diffuse;
    }
}

// A device with too few stages draws a layer in each pass, and blends them in the frame buffer.
technique TwoPasses
{
    pass Land
    {
        SUNLIT;
        Sampler[0] = <Land>;
        ColorOp[0] = Modulate; ColorArg1[0] = Texture; ColorArg2[0] = Diffuse;
        AlphaOp[0] = SelectArg1; AlphaArg1[0] = Texture;
    }
    pass Clouds
    {
        Sampler[0] = <Clouds>;
        TextureTransformFlags[0] = Count2; TextureTransform[0] = <Drift>;
        AlphaBlendEnable = true; SrcBlend = SrcAlpha; DestBlend = InvSrcAlpha;
        ColorWriteEnable = Red | Green | Blue;
    }
}

// Sphere mapping: chrome for the price of one texture lookup.
//
// A picture of a mirrored ball shows what a surface reflects for every direction that it can face. So a normal, as the
// camera sees it, is all the texture coordinate that is needed. The catch is that the surroundings turn with the
// camera.

#include "include/common.fxh"
#include "include/noise.fxh"

int BCLR = 0xFF151821;

float4 Tint PICKER("Tint") = { 1, 1, 1, 1 };

// The ball, in a desert under a blue sky.
float4 PaintBall(float2 uv : POSITION) : COLOR
{
    float2 across = float2(2, -2) * (uv - 0.5);
    float3 normal = normalize(float3(across, -sqrt(saturate(1 - dot(across, across)))));
    float3 ray = reflect(float3(0, 0, 1), normal);

    float height = ray.y + 0.12 + 0.14 * Fractal(float3(ray.xz * 2.5, 0.5), 2);
    float3 sky = lerp(float3(0.05, 0.25, 0.7), float3(1, 0.97, 0.92), exp(-2.6 * abs(height)));
    float3 sand = lerp(float3(0.95, 0.62, 0.3), float3(0.1, 0.04, 0.03), exp(-2.4 * abs(height)));
    float sun = pow(saturate(dot(ray, normalize(float3(-0.55, 0.65, -0.5)))), 50);
    return float4(lerp(sand, sky, smoothstep(-0.015, 0.015, height)) + 1.3 * sun, 1);
}

texture BallTexture < string Function = "PaintBall"; float2 Dimensions = { 192, 192 }; >;
sampler Ball = sampler_state { Texture = <BallTexture>; SMOOTH; CLAMPED; };

// From a normal's -1..1 to a texture's 0..1, in which v runs downward.
static const float4x4 NormalToBall = { 0.5, 0, 0, 0,   0, -0.5, 0, 0,   0, 0, 0, 0,   0.5, 0.5, 0, 1 };

float4 Shade(Surface surface) : COLOR
{
    float3 normal = normalize(mul(surface.Normal, (float3x3)View));
    return Tint * tex2D(Ball, mul(float4(normal, 1), NormalToBall).xy);
}

technique PerPixel
{
    pass Object
    {
        VertexShader = compile vs_2_0 PlaceVertex();
        PixelShader = compile ps_2_0 Shade();
    }
}

// The fixed-function pipeline can do the same: it hands the normal to a texture matrix.
technique FixedFunction
{
    pass Object
    {
        VertexShader = NULL;
        PixelShader = NULL;
        WorldTransform[0] = <World>; ViewTransform = <View>; ProjectionTransform = <Projection>;
        Lighting = false; NormalizeNormals = true;

        Sampler[0] = <Ball>;
        TexCoordIndex[0] = CameraSpaceNormal;
        TextureTransformFlags[0] = Count2;
        TextureTransform[0] = <NormalToBall>;
        TextureFactor = <Tint>;
        ColorOp[0] = Modulate; ColorArg1[0] = Texture; ColorArg2[0] = TFactor;
    }
}

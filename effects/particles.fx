// Particles: a fountain of sparks that lives wholly in the vertex shader.
//
// Nothing is stored from frame to frame. Each spark has a few random numbers, and where it is now follows from those
// and the time. The mesh is a cloud of loose squares, each of which is turned to face the camera.

#include "include/common.fxh"

string XFile = "confetti";
int BCLR = 0xFF07070D;

float3 YoungColor PICKER("Young") = { 1.0, 0.72, 0.3 };
float3 OldColor PICKER("Old") = { 0.9, 0.14, 0.2 };
float Speed SLIDER("Speed", 1, 4) = 2.75;
float Spread SLIDER("Spread", 0, 1.5) = 0.62;
float Gravity SLIDER("Gravity", 0, 4) = 2;
float Lifetime SLIDER("Lifetime", 0.5, 5) = 2.7;
float Size SLIDER("Size", 0.005, 0.1) = 0.024;
float Streak SLIDER("Streak", 0, 0.2) = 0.06;

struct Spark
{
    float4 Position : POSITION;
    float2 Corner : TEXCOORD0; // From -1 to 1.
    float3 Color : TEXCOORD1;
};

Spark Launch(Vertex vertex)
{
    // The corners of a square have the same normal, so what is made from it is the same for all four.
    float3 random = frac(vertex.Normal * float3(37, 53, 71));
    float life = frac(Time / Lifetime + random.x); // From 0 at birth to 1, and then it is born again.
    float age = life * Lifetime;

    float3 velocity = float3(Spread * vertex.Normal.xz, Speed * (0.8 + 0.25 * random.y)).xzy;
    float3 pull = float3(0, -Gravity, 0);
    float3 place = float3(0, -1.1, 0) + velocity * age + pull * age * age / 2;
    velocity += pull * age;

    // In view space x and y lie in the screen, so a square that is spread out there faces the camera. It is drawn out
    // along its path, as a camera's shutter would do.
    float4x4 toView = mul(World, View);
    float4 center = mul(float4(place, 1), toView);
    float2 motion = mul(velocity, (float3x3)toView).xy;
    float2 along = normalize(motion + 0.0001), across = float2(-along.y, along.x);
    float size = Size * (0.4 + random.z * random.z);

    Spark spark;
    spark.Corner = vertex.UV * 2 - 1;
    center.xy += across * spark.Corner.x * size + along * spark.Corner.y * (size + Streak * length(motion));
    spark.Position = mul(center, Projection);
    spark.Color = lerp(YoungColor, OldColor, life) * smoothstep(1, 0.6, life) * (0.15 + smoothstep(0, 0.4, life));
    return spark;
}

float4 Shade(Spark spark) : COLOR
{
    float glow = saturate(1 - dot(spark.Corner, spark.Corner));
    return float4(spark.Color * (0.25 * glow * glow + 0.8 * pow(glow, 10)), 0);
}

technique Sparks
{
    pass Sparks
    {
        VertexShader = compile vs_2_0 Launch();
        PixelShader = compile ps_2_0 Shade();

        // A sum is the same in any order, so the sparks need no sorting, as long as none hides another.
        ADDITIVE;
        ZWriteEnable = false;
        CullMode = None;
    }
}

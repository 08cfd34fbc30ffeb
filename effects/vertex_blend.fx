// Vertex blending, or skinning: a skeleton bends a mesh without breaking it.
//
// Each bone has a matrix. A vertex is moved by every bone, and ends up at the weighted mean of the results. Near a
// joint two bones share it, so the skin curves. Each bone has a colour here, which shows the weights.
//
// A game's mesh brings its weights as BLENDWEIGHT, and the game poses the bones. This effect makes up both.

#include "include/studio.fxh"

string XFile = "sphere";
int BCLR = 0xFF171A22;

float Bend SLIDER("Bend", 0, 1.5) = 1.0;
float Overlap SLIDER("Joint softness", 0.01, 0.7) = 0.42;

#define BONES 4
static const float3 BoneColors[BONES] = { 0.1, 0.42, 0.8,   0.1, 0.75, 0.62,   1.0, 0.76, 0.2,   0.95, 0.26, 0.25 };
static const float3 Joints = { -0.75, 0, 0.75 }; // Where along x the second, third and fourth bones begin.
static const float3 Stretch = { 1.65, 0.32, 0.32 };

// A turn about the z axis through a joint.
float4x4 Hinge(float joint, float angle)
{
    float s = sin(angle), c = cos(angle);
    return float4x4(c, s, 0, 0,   -s, c, 0, 0,   0, 0, 1, 0,   joint * (1 - c), -joint * s, 0, 1);
}

// A bone turns about its own joint, and then goes wherever its parent goes; the second is the root. None of this
// depends on the vertex, so it runs once on the CPU, as a preshader.
static float3 Angles = Bend * sin(Time * 2 + float3(1.4, 2.9, 1.6));
static float4x4 Second = Hinge(0, -0.5 * Angles.y - 0.3 * Angles.x);
static float4x4 Third = mul(Hinge(Joints.y, Angles.y), Second);
static float4x4 First = mul(Hinge(Joints.x, Angles.x), Second);
static float4x4 Fourth = mul(Hinge(Joints.z, Angles.z), Third);
static float4x4 Bones[BONES] = { First, Second, Third, Fourth };

Surface Skin(Vertex vertex, out float3 color : TEXCOORD4)
{
    // Lay the ball on its side and draw it out into a spindle.
    float4 rest = float4(vertex.Position.yzx * Stretch, 1);
    float3 restNormal = vertex.Normal.yzx / Stretch;

    // How far past each joint the vertex is. The differences add up to 1.
    float3 past = smoothstep(-Overlap, Overlap, rest.x - Joints);
    float4 weights = float4(1, past) - float4(past, 0);

    float4x4 blend = 0;
    color = 0;
    for (int bone = 0; bone < BONES; bone++)
    {
        blend += weights[bone] * Bones[bone];
        color += weights[bone] * BoneColors[bone];
    }

    vertex.Position = mul(rest, blend);
    vertex.Normal = mul(restNormal, (float3x3)blend);
    Surface surface = PlaceVertex(vertex);
    surface.Local = rest.xyz;
    return surface;
}

float4 Shade(Surface surface, float3 color : TEXCOORD4) : COLOR
{
    float3 normal = normalize(surface.Normal), toEye = normalize(Eye - surface.Place);
    // Evenly spaced rings show where the skin is squeezed and where it is stretched.
    float ring = smoothstep(0.75, 0.95, cos(surface.Local.x * 42));
    float3 light = ToLinear(color * (1 - 0.55 * ring)) * (0.18 + LightColor * saturate(dot(normal, ToLight)));
    return float4(ToDisplay(Varnish(light, normal, toEye)), 1);
}

technique Skinned
{
    pass Object
    {
        VertexShader = compile vs_3_0 Skin();
        PixelShader = compile ps_3_0 Shade();
    }
}

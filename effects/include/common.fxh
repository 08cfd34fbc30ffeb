// What the library's effects ask of their host, and the steps that most of them share.

#ifndef COMMON_FXH
#define COMMON_FXH

// Annotations that describe a parameter's control.
#define SLIDER(label, low, high) \
    < string UIName = label; string UIWidget = "slider"; float UIMin = low; float UIMax = high; >
#define PICKER(label) < string UIName = label; string UIWidget = "color"; >
#define CHECKBOX(label) < string UIName = label; >

// Groups of states.
#define SMOOTH MinFilter = Linear; MagFilter = Linear; MipFilter = Linear
#define CLAMPED AddressU = Clamp; AddressV = Clamp
#define ADDITIVE AlphaBlendEnable = true; SrcBlend = One; DestBlend = One

static const float Pi = 3.14159265;

// The host fills these in by their semantics. Vectors are rows, so a point is moved by mul(point, matrix).
float4x4 World : WORLD;
float4x4 WorldInverseTranspose : WORLDINVERSETRANSPOSE;
float4x4 View : VIEW;
float4x4 ViewInverse : VIEWINVERSE;
float4x4 Projection : PROJECTION;
float4x4 ViewProjection : VIEWPROJECTION;
float Time : TIME;
float3 LightDirection : DIRECTION < string Object = "Light0"; > = { 0.48, -0.66, 0.57 };
float3 LightColor : DIFFUSE < string Object = "Light0"; > = { 1, 1, 1 };

static float3 Eye = ViewInverse[3].xyz;
static float3 ToLight = -normalize(LightDirection);

// Pictures and colour pickers hold roughly the square root of the light that a screen gives off. Light adds up
// properly only before that root is taken.
float3 ToLinear(float3 color) { return color * color; }
float3 ToDisplay(float3 light) { return sqrt(max(light, 0)); }

// Blinn's highlight: brightest where the normal lies halfway between the light and the eye.
float Highlight(float3 normal, float3 toLight, float3 toEye, float sharpness)
{
    return pow(saturate(dot(normal, normalize(toLight + toEye))), sharpness);
}

// Schlick's estimate of how much a smooth surface mirrors: `headOn` when faced squarely, and everything edge-on.
float Fresnel(float3 normal, float3 toEye, float headOn)
{
    return lerp(headOn, 1, pow(1 - saturate(dot(normal, toEye)), 5));
}

struct Vertex
{
    float4 Position : POSITION;
    float3 Normal : NORMAL;
    float2 UV : TEXCOORD0;
};

// A point of a surface, on its way from the vertex shader to the pixel shader.
struct Surface
{
    float4 Position : POSITION;
    float2 UV : TEXCOORD0;
    float3 Normal : TEXCOORD1; // In the world. Interpolation shortens it, so normalise it again.
    float3 Place : TEXCOORD2;  // In the world.
    float3 Local : TEXCOORD3;  // In the mesh's own space, for patterns that move with it.
};

// The plain vertex shader.
Surface PlaceVertex(Vertex vertex)
{
    Surface surface;
    float4 place = mul(vertex.Position, World);
    surface.Position = mul(place, ViewProjection);
    surface.UV = vertex.UV;
    surface.Normal = normalize(mul(vertex.Normal, (float3x3)WorldInverseTranspose));
    surface.Place = place.xyz;
    surface.Local = vertex.Position.xyz;
    return surface;
}

#endif

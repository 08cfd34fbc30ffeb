// Glow: cooling lava, wrapped in a halo.
//
// The first pass draws a lit, textured object. The second draws the same mesh again, swollen along its normals into a
// hull, and adds light to the picture wherever the hull shows.
//
// There are three techniques, best first. A host takes the first that its device can run; to see the others, try
//     fxkit render glow.fx --caps sm1.1 -o glow.png
//     fxkit render glow.fx --caps fixed-function -o glow.png
//
// The file needs no other, so it is a good one to copy and change.

int BCLR = 0xFF0B0A10; // The background that a viewer should use, as ARGB.

// ---- What the host supplies. The semantic after the colon says what it is; the names are ours. ----

float4x4 World : WORLD;
float4x4 WorldInverseTranspose : WORLDINVERSETRANSPOSE;
float4x4 View : VIEW;
float4x4 ViewInverse : VIEWINVERSE;
float4x4 Projection : PROJECTION;
float Time : TIME;
float3 LightDirection : DIRECTION < string Object = "Light0"; > = { 0.48, -0.66, 0.57 };

// ---- What the user can change. The annotations in angle brackets describe a control. ----

float4 GlowColor < string UIName = "Glow colour"; string UIWidget = "color"; > = { 1.0, 0.36, 0.07, 1 };

float Thickness <
    string UIName = "Halo thickness"; string UIWidget = "slider"; float UIMin = 0; float UIMax = 0.4;
> = 0.24;

float Strength <
    string UIName = "Halo strength"; string UIWidget = "slider"; float UIMin = 0; float UIMax = 3;
> = 1.0;

float Pulse <
    string UIName = "Pulse"; string UIWidget = "slider"; float UIMin = 0; float UIMax = 0.5;
> = 0.15;

// A static global that depends only on parameters is worked out once on the CPU, not for each vertex or pixel.
static float3 Glow = GlowColor.rgb * (1 + Pulse * sin(Time * 2));

// ---- Textures. The host fills each by calling the function that it names for every texel. ----

// Plates of rock in RGB, and in alpha how hot the cracks between them are. It tiles.
float4 PaintCrust(float2 uv : POSITION) : COLOR
{
    const float Plates = 4;
    float2 turn = uv * 6.2831853;
    float grain = noise(float4(cos(turn), sin(turn)) * 5);
    float2 at = uv * Plates + 0.09 * sin(turn.yx * 3) + 0.07 * grain;

    // Each cell of a grid holds one point. A crack runs wherever the nearest two are equally far away.
    float nearest = 9, second = 9, tone = 0;
    for (int y = -1; y <= 1; y++)
        for (int x = -1; x <= 1; x++)
        {
            float2 cell = floor(at) + float2(x, y);
            float2 name = fmod(cell + 2 * Plates, Plates);
            float2 random = frac(name.x * float2(0.754, 0.569) + name.y * (name.x + 2) * float2(0.413, 0.277));
            float away = distance(at, cell + 0.1 + 0.8 * random);
            second = min(second, max(away, nearest));
            tone = away < nearest ? random.y : tone;
            nearest = min(nearest, away);
        }

    float gap = second - nearest;
    float3 rock = float3(0.2, 0.2, 0.25) * (0.75 + 0.4 * tone + 0.5 * grain) * (0.4 + 0.6 * smoothstep(0, 0.4, gap));
    float width = 0.065 + 0.045 * sin(turn.x + 1) * sin(turn.y * 2);
    return float4(rock, exp(-gap / width));
}

// Black in the middle and white at the edge of a disc.
float4 PaintRim(float2 uv : POSITION) : COLOR
{
    return pow(saturate(length(uv * 2 - 1)), 5);
}

texture CrustTexture < string Function = "PaintCrust"; float2 Dimensions = { 256, 256 }; >;
texture RimTexture < string Function = "PaintRim"; float2 Dimensions = { 64, 64 }; >;

sampler Crust = sampler_state { Texture = <CrustTexture>; MinFilter = Linear; MagFilter = Linear; MipFilter = Linear; };
sampler Rim = sampler_state { Texture = <RimTexture>; MinFilter = Linear; MagFilter = Linear; };

// ---- Shaders ----

struct Vertex
{
    float4 Position : POSITION;
    float3 Normal : NORMAL;
    float2 UV : TEXCOORD0;
};

struct Surface
{
    float4 Position : POSITION;
    float2 UV : TEXCOORD0;
    float3 Normal : TEXCOORD1;
    float3 ToEye : TEXCOORD2;
};

// A `uniform` argument is fixed where the shader is compiled, so this one function serves the object and the hull.
Surface Place(Vertex vertex, uniform float swell)
{
    Surface surface;
    surface.Normal = normalize(mul(vertex.Normal, (float3x3)WorldInverseTranspose));
    float3 place = mul(vertex.Position, World).xyz + surface.Normal * swell;
    surface.Position = mul(float4(place, 1), mul(View, Projection));
    surface.ToEye = ViewInverse[3].xyz - place;
    surface.UV = vertex.UV;
    return surface;
}

float3 Daylight(float3 normal)
{
    return float3(0.22, 0.22, 0.3) + saturate(dot(normal, -LightDirection));
}

// We see the far side of the hull. It faces along the line of sight behind the object, and turns edge-on at its own
// outline, so this fades from the object outward.
float3 Halo(float3 normal, float3 toEye)
{
    float facing = saturate(-dot(normal, normalize(toEye)));
    return Glow * Strength * pow(facing, 6);
}

float4 ShadeObject(Surface surface) : COLOR
{
    float3 normal = normalize(surface.Normal), toEye = normalize(surface.ToEye);
    float4 crust = tex2D(Crust, surface.UV);
    float heat = crust.a;

    float highlight = pow(saturate(dot(normal, normalize(toEye - LightDirection))), 40);
    float rim = pow(1 - saturate(dot(normal, toEye)), 3);
    float3 rock = crust.rgb * (Daylight(normal) + 2.4 * highlight);
    // Where it is hottest, the colour burns out toward white.
    float3 fire = Glow * (1.7 * heat + 1.1 * rim) + float3(0.3, 0.4, 0.3) * heat * heat * heat;
    return float4(rock + fire, 1);
}

float4 ShadeHull(Surface surface) : COLOR
{
    return float4(Halo(normalize(surface.Normal), surface.ToEye), 0);
}

// Shader model 1 has too little arithmetic for each pixel, so there the vertices do the lighting.
struct LitVertex
{
    float4 Position : POSITION;
    float3 Color : COLOR0;
    float2 UV : TEXCOORD0;
};

LitVertex LightVertex(Vertex vertex, uniform bool isHull)
{
    Surface surface = Place(vertex, isHull ? Thickness : 0);
    float3 color = isHull ? Halo(surface.Normal, surface.ToEye) : Daylight(surface.Normal);
    LitVertex result = { surface.Position, color, surface.UV };
    return result;
}

float4 ShadeLitVertex(float3 light : COLOR0, float2 uv : TEXCOORD0) : COLOR
{
    float4 crust = tex2D(Crust, uv);
    return float4(crust.rgb * light + 2 * GlowColor.rgb * crust.a, 1);
}

// ---- Techniques ----

// Adds to the picture, and leaves its alpha and the depth buffer alone.
#define ADD_LIGHT \
    AlphaBlendEnable = true; SrcBlend = One; DestBlend = One; \
    ColorWriteEnable = Red | Green | Blue; ZWriteEnable = false

technique PerPixel
{
    pass Object
    {
        VertexShader = compile vs_2_0 Place(0);
        PixelShader = compile ps_2_0 ShadeObject();
    }
    pass Halo
    {
        VertexShader = compile vs_2_0 Place(Thickness);
        PixelShader = compile ps_2_0 ShadeHull();
        CullMode = CW; // Keep the far side, which the object hides wherever the two overlap.
        ADD_LIGHT;
    }
}

technique PerVertex
{
    pass Object
    {
        VertexShader = compile vs_1_1 LightVertex(false);
        PixelShader = compile ps_1_1 ShadeLitVertex();
    }
    pass Halo
    {
        VertexShader = compile vs_1_1 LightVertex(true);
        PixelShader = NULL;
        ColorOp[0] = SelectArg1; ColorArg1[0] = Diffuse;
        CullMode = CW;
        ADD_LIGHT;
    }
}

// Moves a normal, as the camera sees it, from -1..1 to a place on the rim texture.
static const float4x4 NormalToRim = { 0.49, 0, 0, 0,   0, 0.49, 0, 0,   0, 0, 0, 0,   0.5, 0.5, 0, 1 };

// With no vertex shader there is no way to swell the mesh, so the glow becomes a bright rim on the object itself.
technique FixedFunction
{
    pass Object
    {
        VertexShader = NULL;
        PixelShader = NULL;
        WorldTransform[0] = <World>; ViewTransform = <View>; ProjectionTransform = <Projection>;

        Lighting = true; NormalizeNormals = true; SpecularEnable = false; ColorVertex = false;
        LightEnable[0] = true; LightType[0] = Directional; LightDirection[0] = <LightDirection>;
        LightDiffuse[0] = { 1, 1, 1, 1 }; LightAmbient[0] = { 0.22, 0.22, 0.3, 1 };
        MaterialDiffuse = { 1, 1, 1, 1 }; MaterialAmbient = { 1, 1, 1, 1 };

        // Stage 0 lights the rock. Stage 1 mixes the glow in by the texture's alpha.
        Sampler[0] = <Crust>;
        TextureFactor = <GlowColor>;
        ColorOp[0] = Modulate; ColorArg1[0] = Texture; ColorArg2[0] = Diffuse;
        AlphaOp[0] = Modulate2X; AlphaArg1[0] = Texture; AlphaArg2[0] = Diffuse;
        ColorOp[1] = BlendCurrentAlpha; ColorArg1[1] = TFactor; ColorArg2[1] = Current;
        AlphaOp[1] = SelectArg1; AlphaArg1[1] = Diffuse;
    }
    // States last from one pass to the next, so this one sets only what differs.
    pass Rim
    {
        Sampler[0] = <Rim>;
        TexCoordIndex[0] = CameraSpaceNormal;
        TextureTransformFlags[0] = Count2;
        TextureTransform[0] = <NormalToRim>;
        ColorArg2[0] = TFactor;
        ColorOp[1] = Disable; AlphaOp[1] = Disable;
        ADD_LIGHT;
    }
}

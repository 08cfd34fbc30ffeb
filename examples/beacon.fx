// The effect of both examples: a lit body with a bright rim. Change it and save while `game_loop` runs.

float4x4 World = { 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1 };
float4x4 ViewProjection;
float3 Eye = { 0, 0, -3 };
float3 Tint = { 1, 0.45, 0.1 };
float Pulse = 1;

static const float3 ToLight = normalize(float3(-0.5, 0.8, -0.6));

struct Surface
{
    float4 position : POSITION;
    float3 normal : TEXCOORD0;
    float3 toEye : TEXCOORD1;
};

Surface Place(float4 position : POSITION, float3 normal : NORMAL)
{
    float4 world = mul(position, World);
    Surface surface = { mul(world, ViewProjection), mul(normal, (float3x3)World), Eye - world.xyz };
    return surface;
}

float4 Shade(Surface surface) : COLOR
{
    float3 normal = normalize(surface.normal);
    float3 toEye = normalize(surface.toEye);
    float diffuse = saturate(dot(normal, ToLight));
    float highlight = pow(saturate(dot(normal, normalize(ToLight + toEye))), 60);
    float rim = pow(1 - saturate(dot(normal, toEye)), 3);
    return float4(Tint * (0.12 + 0.8 * diffuse) + 0.6 * highlight + Pulse * rim * (Tint + 0.4), 1);
}

float4 PlaceAndShade(float4 position : POSITION, float3 normal : NORMAL, out float4 color : COLOR) : POSITION
{
    Surface surface = Place(position, normal);
    color = Shade(surface);
    return surface.position;
}

technique PerPixel
{
    pass { VertexShader = compile vs_2_0 Place(); PixelShader = compile ps_2_0 Shade(); }
}

technique PerVertex
{
    pass { VertexShader = compile vs_1_1 PlaceAndShade(); PixelShader = NULL; }
}

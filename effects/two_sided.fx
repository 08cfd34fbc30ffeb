// Two-sided lighting, in HLSL. two_sided_asm.fx is the same in assembly.
//
// A leaf or a ribbon is seen from both sides, but has one normal. Lighting its back by that normal would make the side
// that faces away from the light the bright one. The back needs the normal reversed, and may have its own colour.

#include "include/peel.fxh"

// `side` is 1 for the front and -1 for the back.
float3 Light(float3 normal, float side)
{
    float3 color = side > 0 ? FrontColor.rgb : BackColor.rgb;
    return color * (AmbientLight.rgb + saturate(dot(side * normal, ToLight)));
}

// Shader model 3 tells the pixel shader which side it is on: VFACE is positive on the front.
float4 ShadeEitherSide(Surface surface, float face : VFACE) : COLOR
{
    float side = face > 0 ? 1 : -1;
    float3 normal = normalize(surface.Normal);
    float gleam = 0.45 * Highlight(side * normal, ToLight, normalize(Eye - surface.Place), 50);
    return tex2D(Peel, surface.UV) * float4(Light(normal, side) + gleam, 1);
}

void LightOneSide(
    Vertex vertex, uniform float side,
    out float4 position : POSITION, out float4 color : COLOR, out float2 uv : TEXCOORD0)
{
    Surface surface = PlaceVertex(vertex);
    position = surface.Position;
    color = float4(Light(surface.Normal, side), 1);
    uv = surface.UV;
}

float4 ShadeOneSide(float4 color : COLOR, float2 uv : TEXCOORD0) : COLOR
{
    return tex2D(Peel, uv) * color;
}

technique OnePass
{
    pass Both
    {
        VertexShader = compile vs_3_0 PlaceVertex();
        PixelShader = compile ps_3_0 ShadeEitherSide();
        CullMode = None;
        CUT_OUT;
    }
}

// Older shaders cannot tell, but culling can: draw the fronts, and then the backs.
technique TwoPasses
{
    pass Front
    {
        VertexShader = compile vs_1_1 LightOneSide(1);
        PixelShader = compile ps_1_1 ShadeOneSide();
        CullMode = CCW;
        CUT_OUT;
    }
    pass Back
    {
        VertexShader = compile vs_1_1 LightOneSide(-1);
        CullMode = CW;
    }
}

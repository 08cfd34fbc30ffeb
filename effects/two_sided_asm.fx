// Two-sided lighting, in shader assembly. It draws what the TwoPasses technique of two_sided.fx does.
//
// Assembly knows no parameters, only numbered registers, so each pass says what goes into which. One shader serves
// both sides: the second pass reverses the light, which comes to the same as reversing the normal.

#include "include/peel.fxh"

VertexShader LightSide = asm
{
    vs_1_1
    dcl_position v0
    dcl_normal v1
    dcl_texcoord v2
    def c11, 0, 1, 0, 0

    m4x4 oPos, v0, c0       // Four dot products, with c0 to c3: the position on the screen.
    m3x3 r0.xyz, v1, c4     // The normal in the world.

    dp3 r0.w, r0, r0        // There is no instruction to normalise: divide by the root of the squared length.
    rsq r0.w, r0.w
    mul r0.xyz, r0, r0.w

    dp3 r1, r0, c8          // How squarely it faces the light,
    max r1, r1, c11.x       // but no less than not at all.
    add r1, r1, c9
    mul oD0.xyz, r1, c10
    mov oD0.w, c11.y

    mov oT0.xy, v2
};

PixelShader ApplyTexture = asm
{
    ps_1_1
    tex t0                  // Sampler 0 at the coordinates from oT0.
    mul r0, t0, v0          // v0 is oD0, interpolated. What is left in r0 is the pixel's colour.
};

technique TwoPasses
{
    pass Front
    {
        VertexShader = <LightSide>;
        PixelShader = <ApplyTexture>;
        Sampler[0] = <Peel>;

        // A matrix goes in with a column in each register, which is how m4x4 wants it.
        VertexShaderConstant4[0] = (mul(World, ViewProjection));
        VertexShaderConstant4[4] = <WorldInverseTranspose>;
        VertexShaderConstant1[8] = (float4(ToLight, 0));
        VertexShaderConstant1[9] = <AmbientLight>;
        VertexShaderConstant1[10] = <FrontColor>;
        CullMode = CCW;
        CUT_OUT;
    }
    pass Back
    {
        VertexShaderConstant1[8] = (float4(-ToLight, 0));
        VertexShaderConstant1[10] = <BackColor>;
        CullMode = CW;
    }
}

; It's assembly from the first line.
#define BONES 8 ; and so is a directive's line
vs.2.x
dcl_texcoord1 v2.xy
def c0, 1, -2.5f, + 1e+020, 1.#INF
defb b0, true
mova a0.x, v2.x
m4x3 r0.xyz, v0, c[a0.x + BONES + 1]
mov oT0, -c3_abs[aL].wzyx // another comment
setp_gt p0, r0, c[2]
(!p0.x) mov oPos, r0 nop
if !p0.y
    break_lt r0.x,
        r0.y
    break
else call l1
endif
ret

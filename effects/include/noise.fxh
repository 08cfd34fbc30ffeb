// Noise for texture shaders. `noise` runs only on the CPU, so a pixel shader looks its results up in a texture.

#ifndef NOISE_FXH
#define NOISE_FXH

// Layers of noise, each twice as fine and half as strong as the last: the look of clouds and coastlines.
float Fractal(float3 at, int layers)
{
    float sum = 0, strength = 1;
    for (int layer = 0; layer < layers; layer++)
    {
        sum += strength * noise(at);
        at = at * 2.03 + 0.37;
        strength *= 0.5;
    }
    return sum;
}

// A number from 0 to 1 that has nothing to do with that of the next texel.
float Random(float3 at)
{
    return frac(noise(at * 91.7 + 0.31) * 43);
}

#endif

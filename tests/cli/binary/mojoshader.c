/* Loads a compiled effect with MojoShader, as FNA does, and translates each of its shaders to GLSL.
   Exits with 0, or prints what is wrong. */
#include <stdio.h>
#include <stdlib.h>

#define MOJOSHADER_EFFECT_SUPPORT
#include <mojoshader/mojoshader.h>

static void *compile(const char *name, const unsigned char *tokens, const unsigned int size,
                     const MOJOSHADER_swizzle *swizzles, const unsigned int swizzle_count,
                     const MOJOSHADER_samplerMap *samplers, const unsigned int sampler_count) {
    const MOJOSHADER_parseData *shader = MOJOSHADER_parse(MOJOSHADER_PROFILE_GLSL120, name, tokens, size, swizzles,
                                                          swizzle_count, samplers, sampler_count, NULL, NULL, NULL);
    if (shader->error_count > 0) {
        fprintf(stderr, "%s\n", shader->errors[0].error);
        exit(1);
    }
    return (void *)shader;
}

static MOJOSHADER_parseData *parse_data(void *shader) { return shader; }

static void keep(void *shader) { (void)shader; }

static const char *no_error(void) { return ""; }

int main(int count, char **arguments) {
    static unsigned char bytes[1 << 24];
    FILE *file = count == 2 ? fopen(arguments[1], "rb") : NULL;
    if (!file) return 2;
    size_t size = fread(bytes, 1, sizeof bytes, file);

    MOJOSHADER_effectShaderContext context = {
        .compileShader = compile, .shaderAddRef = keep, .deleteShader = keep, .getParseData = parse_data,
        .getError = no_error,
    };
    MOJOSHADER_effect *effect = MOJOSHADER_compileEffect(bytes, size, NULL, 0, NULL, 0, &context);
    if (effect->error_count > 0) {
        fprintf(stderr, "%s\n", effect->errors[0].error);
        return 1;
    }
    return 0;
}

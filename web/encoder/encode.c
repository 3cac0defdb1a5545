/*
 * The one function of fractal-encoder.wasm, which codes a canvas's pixels
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "libfractal/fractal_encoder.h"

#ifdef __wasm__
#define IMPORT(name) __attribute__((import_name(#name))) name
#else
#define IMPORT(name) name
#endif

/* These are in worker.js. */
void IMPORT(report_progress)(double done);
void IMPORT(report_error)(int error, const char *message);
void IMPORT(take_file)(const uint8_t *data, size_t size);

void encode_rgba(uint8_t *rgba, int width, int height, const uint8_t *profile, size_t profile_size,
                 int primaries, int transfer, const char *options);

static int on_progress(void *opaque, double done)
{
    report_progress(done);
    return 0;
}

/** A canvas has alpha even if the picture had none. Drop it in place. @return the new layout */
static int drop_opaque_alpha(uint8_t *pixels, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (pixels[4 * i + 3] != UINT8_MAX)
            return FRACTAL_SOURCE_RGBA;
    for (size_t i = 0; i < count; i++)
        memmove(pixels + 3 * i, pixels + 4 * i, 3);
    return FRACTAL_SOURCE_RGB;
}

void encode_rgba(uint8_t *rgba, int width, int height, const uint8_t *profile, size_t profile_size,
                 int primaries, int transfer, const char *options)
{
    const fractal_source source = {
        .size      = sizeof(source),
        .width     = width,
        .height    = height,
        .pixels    = drop_opaque_alpha(rgba, (size_t)width * height),
        .data      = { rgba },
        .primaries = primaries,
        .transfer  = transfer,
        .chunks    = &(fractal_chunk){ FRACTAL_METADATA_ICC, profile, profile_size },
        .nb_chunks = profile_size > 0,
    };
    fractal_encoder *encoder;
    int ret = fractal_encoder_create(&encoder, NULL);

    if (ret < 0) {
        report_error(ret, fractal_error_text(ret));
        return;
    }
    fractal_encoder_on_progress(encoder, on_progress, NULL);
    if ((ret = fractal_encoder_set_all(encoder, options)) < 0 ||
        (ret = fractal_encoder_add(encoder, &source)) < 0 ||
        (ret = fractal_encoder_finish(encoder)) < 0) {
        report_error(ret, fractal_encoder_message(encoder));
    } else {
        size_t size;
        const uint8_t *file = fractal_encoder_output(encoder, &size);

        take_file(file, size);
    }
    fractal_encoder_destroy(encoder);
}

/*
 * Write two seconds of drifting rings to standard output as a .frac sequence.
 *
 *     cc animation.c $(pkg-config --cflags --libs libfractal)
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <stdio.h>

#include <fractal_encoder.h>

#define WIDTH  128
#define HEIGHT 96
#define FRAMES 20

static uint8_t rgb[HEIGHT][WIDTH][3];

static void draw(int time)
{
    for (int y = 0; y < HEIGHT; y++) {
        for (int x = 0; x < WIDTH; x++) {
            rgb[y][x][0] = ((x + time) * (x + time) + y * y) / 400 % 2 * 200;
            rgb[y][x][1] = x + y;
            rgb[y][x][2] = 2 * y;
        }
    }
}

int main(void)
{
    const fractal_source source = {
        .size   = sizeof(source),
        .width  = WIDTH,
        .height = HEIGHT,
        .pixels = FRACTAL_SOURCE_RGB,
        .data   = { rgb },
    };
    fractal_encoder *encoder;
    int error = fractal_encoder_create(&encoder, NULL);

    if (error) {
        fprintf(stderr, "%s\n", fractal_error_text(error));
        return 1;
    }
    error = fractal_encoder_set_all(encoder, "crf=28:preset=fast:framerate=10");
    for (int time = 0; time < FRAMES && !error; time++) {
        draw(time);
        error = fractal_encoder_add(encoder, &source);
    }
    if (error || (error = fractal_encoder_finish(encoder))) {
        fprintf(stderr, "%s\n", fractal_encoder_message(encoder));
    } else {
        size_t size;
        const uint8_t *file = fractal_encoder_output(encoder, &size);

        error = !fwrite(file, size, 1, stdout);
    }
    fractal_encoder_destroy(encoder);
    return error != 0;
}

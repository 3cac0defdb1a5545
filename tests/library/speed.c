/*
 * libfractal: decode a file some times over on one thread, for timing.py to time
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <stdio.h>
#include <stdlib.h>

#include "libfractal/fractal.h"

#include "files.h"

int main(int argc, char **argv)
{
    const fractal_view view = { FRACTAL_PIXELS_PLANES };
    fractal_decoder *decoder;
    int ret = 0;
    File file;

    if (argc != 3 || fractal_create(&decoder, &(fractal_settings){ .threads = 1 }) < 0)
        return 2;
    file = read_file(argv[1]);
    for (long times = strtol(argv[2], NULL, 10); times-- && ret >= 0;) {
        for (ret = fractal_open(decoder, file.data, file.size); !ret;) {
            fractal_image image;

            ret = fractal_draw(decoder, &view, &image);
            fractal_image_free(&image);
            ret = ret ? ret : fractal_next(decoder);
        }
    }
    if (ret < 0)
        fprintf(stderr, "%s: %s\n", argv[1], fractal_message(decoder));
    fractal_destroy(decoder);
    free(file.data);
    return ret < 0;
}

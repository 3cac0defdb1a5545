/*
 * Write a .frac file's picture, 128 pixels wide, to standard output as a PAM.
 *
 *     cc thumbnail.c $(pkg-config --cflags --libs libfractal)
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <stdio.h>
#include <stdlib.h>

#include <fractal.h>

int main(int argc, char **argv)
{
    const fractal_view view = { .width = 128, .flags = FRACTAL_VIEW_QUICK };
    FILE *file              = argc == 2 ? fopen(argv[1], "rb") : NULL;
    const long size         = file && !fseek(file, 0, SEEK_END) ? ftell(file) : -1;
    void *data              = size > 0 ? malloc(size) : NULL;
    const int is_read       = data && !fseek(file, 0, SEEK_SET) && fread(data, size, 1, file);
    fractal_image image;
    const int error = is_read ? fractal_decode(data, size, &view, &image) : 0;

    free(data);
    if (!is_read || error) {
        fprintf(stderr, "%s\n", error ? fractal_error_text(error) : "Name a file that can be read");
        return 1;
    }
    printf("P7\nWIDTH %d\nHEIGHT %d\nDEPTH 4\nMAXVAL 255\nTUPLTYPE RGB_ALPHA\nENDHDR\n",
           image.width, image.height);
    fwrite(image.plane[0].data, image.plane[0].stride, image.height, stdout);
    fractal_image_free(&image);
    return 0;
}

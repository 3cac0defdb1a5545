/*
 * Usage: pixbuf SIZE INPUT OUTPUT.png, to load a picture through gdk-pixbuf as a program does
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <gdk-pixbuf/gdk-pixbuf.h>
#include <stdlib.h>

int main(int argc, char **argv)
{
    const int side = argc == 4 ? atoi(argv[1]) : 0;
    GError *error  = NULL;
    GdkPixbuf *pixbuf;

    if (side < 1)
        return 2;
    pixbuf = gdk_pixbuf_new_from_file_at_size(argv[2], side, side, &error);
    if (pixbuf && gdk_pixbuf_save(pixbuf, argv[3], "png", &error, NULL))
        return 0;
    g_printerr("%s\n", error->message);
    return 1;
}

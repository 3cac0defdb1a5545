/*
 * Writing raw samples, and PAM
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <errno.h>
#include <string.h>

#include "writer.h"

static int write_raw(Destination *out, const Frame *frame)
{
    const fractal_image *image = &frame->image;

    for (int p = 0; p < image->planes; p++)
        fwrite(image->plane[p].data, image->plane[p].stride, image->plane[p].height, out->file);
    return ferror(out->file) ? complain(out->name, strerror(errno)) : 0;
}

static int write_pam(Destination *out, const Frame *frame)
{
    if (frame->depth > 8)
        return complain(out->name, "--pam has 8 bits, and does not go with --rgba16");
    fprintf(out->file, "P7\nWIDTH %d\nHEIGHT %d\nDEPTH 4\nMAXVAL 255\nTUPLTYPE RGB_ALPHA\nENDHDR\n",
            frame->image.width, frame->image.height);
    return write_raw(out, frame);
}

const Writer raw_writer = { 0, write_raw };
const Writer pam_writer = { 0, write_pam };

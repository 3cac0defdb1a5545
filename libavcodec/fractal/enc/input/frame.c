/*
 * Fractal encoder: a frame as its host hands it over
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "libavcodec/fractal/enc/config/quality.h"

#include "frame.h"

static void complete_display(FractalDisplay *d, const FractalFormat *format)
{
    if (!d->aspect_ratio.num)
        d->aspect_ratio.den = 1;
    if (format->layout == FRACTAL_RGB) {
        d->matrix = FRACTAL_MATRIX_RGB;
        if (d->range == FRACTAL_RANGE_UNSPECIFIED)
            d->range = FRACTAL_RANGE_FULL;
    }
    /* Grey and subsampled frames can keep this tag from a conversion, but cannot be RGB. */
    if (format->layout < FRACTAL_YUV444 && d->matrix == FRACTAL_MATRIX_RGB)
        d->matrix = FRACTAL_COLOUR_UNSPECIFIED;
    if (!format->alpha)
        d->alpha_mode = 0;
}

/** Samples of 10 and 12 bits are stored in 16, so they can be too large to keep exactly. */
static int check_depth(void *log, const FractalImage *image, const FractalFormat *f)
{
    for (int p = 0; p < ff_fractal_nb_planes(f) && f->depth % 8; p++) {
        for (ptrdiff_t y = 0; y < AV_CEIL_RSHIFT(f->height, ff_fractal_shift_y(f, p)); y++) {
            const uint16_t *row = (const uint16_t *)(image->data[p] + y * image->linesize[p]);

            for (int x = 0; x < AV_CEIL_RSHIFT(f->width, ff_fractal_shift_x(f, p)); x++) {
                if (row[x] >> f->depth) {
                    av_log(log, AV_LOG_ERROR,
                           "A sample is %d, which does not fit in %d bits: read the input as 16 "
                           "bits\n",
                           row[x], f->depth);
                    return AVERROR_INVALIDDATA;
                }
            }
        }
    }
    return 0;
}

int ff_fractal_check_input(FractalInput *frame, const FractalSettings *s)
{
    int ret;

    frame->format.width  = s->width;
    frame->format.height = s->height;
    frame->format.pure   = s->profile == FRACTAL_PROFILE_PURE;
    frame->format.exact  = s->exact;
    ff_fractal_weigh_luma(&frame->format, s->visual);
    complete_display(&frame->display, &frame->format);
    if (s->exact && frame->image.data[0] &&
        (ret = check_depth(s->log, &frame->image, &frame->format)) < 0)
        return ret;
    return ff_fractal_check_display(s->log, &frame->display);
}

int ff_fractal_can_follow(const FractalFrameFormat *before, const FractalFrameFormat *after)
{
    FractalDisplay display = after->display;

    /* Telecined film changes these all the time, which is not worth key frames. */
    display.interlaced      = before->display.interlaced;
    display.top_field_first = before->display.top_field_first;
    return !memcmp(&before->format, &after->format, sizeof(after->format)) &&
           !memcmp(&before->display, &display, sizeof(display));
}

/*
 * Fractal codec: choosing how strong the neural filter is
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/recon/filter/neural.h"

#include "neural.h"

/** One part in so many of the error, or 0.03 dB. Less is not worth the decoder's time. */
#define NEGLIGIBLE_GAIN 128

/** Sums of products over a plane, in units of 16, so that the largest picture's fit. */
typedef struct Products {
    int64_t error, change, both;
} Products;

static Products multiply(const FractalPlane *source, const FractalPlane *decoded,
                         const FractalPlane *changes)
{
    Products sums = { 0 };

    for (int y = 0; y < decoded->height; y++) {
        const int16_t *wanted = ff_fractal_at(source, 0, y, 0);
        const int16_t *got    = ff_fractal_at(decoded, 0, y, 0),
                      *change = ff_fractal_at(changes, 0, y, 0);
        Products row          = { 0 };

        for (int x = 0; x < decoded->width; x++) {
            const int64_t error = wanted[x] - got[x];

            row.error += error * error;
            row.change += change[x] * change[x];
            row.both += error * change[x];
        }
        sums.error += row.error >> 4;
        sums.change += row.change >> 4;
        sums.both += row.both >> 4;
    }
    return sums;
}

/**
 * The filter has not learnt drawings, and a picture that is coded in strips is never whole.
 * B-frames do without it, so that video decodes in under three times the time.
 */
static int may_pay(const FractalEncoder *enc)
{
    const FractalHeader *h = &enc->pic.header;

    return enc->effort.neural && ff_fractal_may_be_neural(h) && !enc->job.in_strips &&
           !enc->is_repeat && !ff_fractal_looks_ahead(&enc->pic) &&
           !ff_fractal_is_drawing(&enc->content);
}

int ff_fractal_choose_neural(FractalEncoder *enc)
{
    const FractalRecon recon = ff_fractal_recon(&enc->pic, &enc->store, &enc->work);
    const int colours = FFMIN(enc->pic.nb_planes, 3), unit = FRACTAL_UNIT_NEURAL;
    int64_t error = 0, gain = 0;
    int strengths[3], ret;

    if (!may_pay(enc))
        return 0;
    if ((ret = ff_fractal_find_neural_changes(&recon)) < 0)
        return ret;
    for (int p = 0; p < colours; p++) {
        const Products sums =
            multiply(&enc->source[p], &recon.dst->planes[p], &enc->work.changes[p]);
        int s = av_clip64(ROUNDED_DIV(sums.both, sums.change / unit + 1), 0, FRACTAL_MAX_NEURAL);

        /* The strength with the least error also removes visible texture, so lower it. */
        if (enc->job.visual && !p)
            s -= 3 * s / 8;
        error += sums.error;
        gain += 2 * sums.both / unit * s - sums.change / (unit * unit) * s * s;
        strengths[p] = s;
    }
    if (gain <= error / NEGLIGIBLE_GAIN)
        return 0;
    for (int p = 0; p < colours; p++)
        enc->pic.header.planes[p].neural = strengths[p];
    ff_fractal_add_neural_changes(&recon);
    return 0;
}

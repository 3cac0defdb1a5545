/*
 * libfractal: a frame's ranges and their domains, for showing how it was coded
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/recon/predict/motion.h"
#include "libavcodec/fractal/recon/predict/ranked.h"

#include "orientation.h"
#include "ranges.h"

#define UNIT_CONTRAST 16

static fractal_rect upright(const FractalStream *s, FractalRect coded)
{
    const FractalRect all = ff_fractal_stream_whole(s);
    const FractalRect r =
        ff_fractal_to_upright(coded, ff_fractal_stream_orientation(s), all.width, all.height);

    return (fractal_rect){ r.x, r.y, r.width, r.height };
}

static FractalRect rect_of(const FractalPicture *pic, FractalBox box)
{
    return (FractalRect){ pic->part.x + box.x, pic->part.y + box.y, 1 << box.log2_w,
                          1 << box.log2_h };
}

static int overlap(FractalRect a, FractalRect b)
{
    return a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height &&
           b.y < a.y + a.height;
}

static fractal_range describe(const FractalStream *s, const FractalBlock *b)
{
    const FractalPicture *pic = s->dec.pic;
    const FractalRect rect    = rect_of(pic, b->box);
    fractal_range range       = { upright(s, rect), .coefficients = b->nb_coeffs };
    FractalRect domain        = rect;
    int isometry              = 0;

    if (b->kind == FRACTAL_MAP) {
        range.kind     = FRACTAL_RANGE_MAP;
        range.contrast = b->map.scale;
        isometry       = b->map.isometry;
        domain         = (FractalRect){ pic->part.x + 2 * b->map.x, pic->part.y + 2 * b->map.y,
                                        2 * rect.width, 2 * rect.height };
    } else if (b->kind == FRACTAL_RANKED) {
        const FractalRect quarters = ff_fractal_ranked_rect(b);

        range.kind     = b->ranked.ratio == FRACTAL_SAME ? FRACTAL_RANGE_COPY : FRACTAL_RANGE_MAP;
        range.contrast = ff_fractal_ranked_contrast(&b->ranked);
        domain         = (FractalRect){ pic->part.x + quarters.x / 4, pic->part.y + quarters.y / 4,
                                        (quarters.width + 3) / 4, (quarters.height + 3) / 4 };
    } else if (b->kind == FRACTAL_COPY) {
        range.kind     = FRACTAL_RANGE_COPY;
        range.contrast = UNIT_CONTRAST;
        domain.x += b->copy.bvs[0].x / 4;
        domain.y += b->copy.bvs[0].y / 4;
    } else if (b->kind == FRACTAL_MOTION) {
        const FractalVector v = ff_fractal_vector_at(pic, b->motion.v[0], s->dec.frame);

        range.kind     = FRACTAL_RANGE_MOTION;
        range.contrast = UNIT_CONTRAST;
        domain.x += v.x / 4;
        domain.y += v.y / 4;
    } else {
        return range;
    }
    if (isometry & FRACTAL_TRANSPOSE)
        FFSWAP(int, domain.width, domain.height);
    range.domain = upright(s, domain);
    range.turned = !!(isometry & (FRACTAL_FLIP_X | FRACTAL_FLIP_Y | FRACTAL_TRANSPOSE));
    return range;
}

int ff_fractal_list_ranges(FractalStream *s, fractal_rect rect, fractal_range *ranges, int capacity)
{
    const FractalRect whole = ff_fractal_stream_whole(s);
    const fractal_rect all  = upright(s, whole);
    const int left = av_clip(rect.x, 0, all.width), top = av_clip(rect.y, 0, all.height);
    const int right  = av_clip64((int64_t)rect.x + rect.width, left, all.width);
    const int bottom = av_clip64((int64_t)rect.y + rect.height, top, all.height);
    const FractalRect coded =
        ff_fractal_to_coded((FractalRect){ left, top, right - left, bottom - top },
                            ff_fractal_stream_orientation(s), whole.width, whole.height);
    const FractalPicture *pic = s->dec.pic;
    const FractalPlane *planes;
    int count = 0, ret;

    if (!coded.width || !coded.height)
        return 0;
    if ((ret = ff_fractal_stream_need(s, coded, -1)) < 0)
        return ret;
    /* A ranked map's domain is known only once the picture is painted. */
    if (ff_fractal_has_ranked_maps(&pic->header) &&
        (ret = ff_fractal_decoder_planes(&s->dec, 0, &planes)) < 0)
        return ret;
    for (int tile = 0; tile < pic->nb_tiles; tile++) {
        const FractalTilePlane *tp = &pic->tiles[tile].planes[0];

        if (!overlap(coded, ff_fractal_tile_rect(&pic->format, pic->tiles[tile].index, 0)))
            continue;
        for (int i = 0; i < tp->nb_blocks; i++) {
            const FractalBlock *b = &tp->blocks[i];
            const int t           = s->dec.frame - b->box.z;

            if (t < 0 || t >= 1 << b->box.log2_d || !overlap(coded, rect_of(pic, b->box)))
                continue;
            if (count < capacity)
                ranges[count] = describe(s, b);
            count++;
        }
    }
    return count;
}

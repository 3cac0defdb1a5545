/*
 * Fractal codec: prediction from other frames
 * See doc/format.md, section 6.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_RECON_MOTION_H
#define AVCODEC_FRACTAL_RECON_MOTION_H

#include "recon.h"

/**
 * Look at w by h samples from a place given in eighths of a sample.
 *
 * @param spare FRACTAL_ROOT_AREA samples, used unless the plane itself will do
 */
FractalView ff_fractal_sample(const FractalDSP *dsp, FractalScratch *scratch, int16_t *spare,
                              const FractalPlane *src, int x8, int y8, int z, int w, int h);

#define FRACTAL_WARP_CELL 8 ///< luma samples that a warp moves as one

static inline int ff_fractal_is_warped(const FractalHeader *h, int ref)
{
    return h->warps[ref].zoom || h->warps[ref].turn;
}

/** What a reference's warp adds to the vectors at a luma sample, in eighths of a sample. */
static inline FractalVector ff_fractal_warp_at(const FractalHeader *h, int ref, int x, int y)
{
    const FractalWarp w = h->warps[ref];
    const int dx        = (x & -FRACTAL_WARP_CELL) + FRACTAL_WARP_CELL / 2 - h->format.width / 2;
    const int dy        = (y & -FRACTAL_WARP_CELL) + FRACTAL_WARP_CELL / 2 - h->format.height / 2;
    const int shift = FRACTAL_WARP_BITS - 3, half = 1 << shift >> 1;

    return (FractalVector){ av_clip_int16((w.zoom * dx - w.turn * dy + half) >> shift),
                            av_clip_int16((w.turn * dx + w.zoom * dy + half) >> shift), ref };
}

/**
 * Look at what one vector predicts for a box, given in luma samples.
 *
 * @param spare as for ff_fractal_sample()
 */
FractalView ff_fractal_follow_vector(const FractalRecon *r, FractalScratch *scratch, int16_t *spare,
                                     FractalBox box, FractalVector v);

/** Predict the part of a plane that lies under a luma block. */
void ff_fractal_predict_motion(const FractalRecon *r, FractalScratch *scratch,
                               const FractalPlane *dst, const FractalBlock *luma);

/** Predict a whole tile plane of chroma or alpha by luma's motion. */
void ff_fractal_follow_luma(const FractalRecon *r, FractalScratch *scratch, const FractalPlane *dst,
                            int tile);

/** @param spare is written only if the fade changes anything; the view may point to it */
static inline FractalView ff_fractal_apply_fade(const FractalDSP *dsp, int16_t *spare,
                                                FractalView view, int w, int h, FractalFade fade)
{
    const ptrdiff_t stride = view.data == spare ? view.stride : w;

    if (fade.scale == FRACTAL_UNIT_FADE && !fade.offset)
        return view;
    dsp->scale(spare, stride, view.data, view.stride, w, h, fade.scale, fade.offset * 64 + 32);
    return (FractalView){ spare, stride };
}

#endif /* AVCODEC_FRACTAL_RECON_MOTION_H */

/*
 * Fractal codec: prediction from other frames
 * See doc/format.md, section 6.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_RECON_PREDICT_MOTION_H
#define AVCODEC_FRACTAL_RECON_PREDICT_MOTION_H

#include "libavcodec/fractal/recon/band.h"

/**
 * Look at w by h samples from a place given in eighths of a sample.
 *
 * @param spare FRACTAL_SB_AREA samples, used unless the plane itself will do
 */
FractalView ff_fractal_sample(const FractalDSP *dsp, FractalScratch *scratch, int16_t *spare,
                              const FractalPlane *src, int x8, int y8, int z, int w, int h);

static inline int ff_fractal_is_warped(const FractalHeader *h, int ref)
{
    return h->warps[ref].zoom || h->warps[ref].turn;
}

/** What a reference's warp adds to the vectors at a luma sample, in eighths of a sample. */
static inline FractalVector ff_fractal_warp_at(const FractalHeader *h, int ref, int x, int y)
{
    const FractalWarp w = h->warps[ref];
    const int cell      = ff_fractal_warp_cell(h, ref);
    const int dx        = (x & -cell) + cell / 2 - h->seq.format.width / 2;
    const int dy        = (y & -cell) + cell / 2 - h->seq.format.height / 2;
    const int shift = FRACTAL_WARP_BITS - 3, half = 1 << shift >> 1;

    return (FractalVector){ av_clip_int16((w.zoom * dx - w.turn * dy + half) >> shift),
                            av_clip_int16((w.turn * dx + w.zoom * dy + half) >> shift), ref };
}

/** How far frame z of a picture lies from a reference. */
static inline int ff_fractal_frames_apart(const FractalPicture *pic, int ref, int z)
{
    const int age = pic->past->ages[ref];

    return age > 0 ? age - (pic->header.frames - 1 - z) : -age - z;
}

/** How far one part of a vector has come by frame z of a picture, in eighths of a sample. */
static inline int ff_fractal_travel(const FractalPicture *pic, int ref, int z, int quarters)
{
    if (pic->header.frames == 1)
        return 2 * quarters;
    return ROUNDED_DIV(2 * quarters * ff_fractal_frames_apart(pic, ref, z),
                       FFABS(pic->past->ages[ref]));
}

/** A vector as far as it has come by that frame, to the quarter. */
static inline FractalVector ff_fractal_vector_at(const FractalPicture *pic, FractalVector v, int z)
{
    return (FractalVector){ ff_fractal_travel(pic, v.ref, z, v.x) / 2,
                            ff_fractal_travel(pic, v.ref, z, v.y) / 2, v.ref };
}

/** Whether a motion's two predictions of w by h samples are averaged along their optical flow. */
static inline int ff_fractal_uses_flow(const FractalRecon *r, const FractalMotion *m, int w, int h)
{
    const int *ages = r->pic->past->ages;

    return r->pic->header.optical_flow && !r->plane && FFMIN(w, h) >= FRACTAL_FLOW_CELL &&
           (ages[m->v[0].ref] < 0) != (ages[m->v[1].ref] < 0) &&
           (m->v[0].x || m->v[0].y || m->v[1].x || m->v[1].y);
}

/**
 * Mix what a motion's two vectors predict for frame z. dst may not be either of them.
 *
 * @param along_flow from ff_fractal_uses_flow(), unless a rough result will do
 */
void ff_fractal_blend(const FractalRecon *r, int16_t *dst, ptrdiff_t stride,
                      const FractalView views[2], const FractalMotion *motion, int z, int w, int h,
                      int along_flow);

/**
 * Look at what one vector predicts for the first frame of a box, given in luma samples.
 *
 * @param spare as for ff_fractal_sample()
 */
FractalView ff_fractal_follow_vector(const FractalRecon *r, FractalScratch *scratch, int16_t *spare,
                                     FractalBox box, FractalVector v);

/** Predict frame t of such a box. */
void ff_fractal_follow_motion(const FractalRecon *r, FractalScratch *scratch, int16_t *dst,
                              ptrdiff_t stride, FractalBox box, int t, const FractalMotion *motion);

/** Predict the part of a plane that lies under a luma block. */
void ff_fractal_predict_motion(const FractalRecon *r, FractalScratch *scratch,
                               const FractalPlane *dst, const FractalBlock *luma);

/** Predict a band of chroma or alpha by luma's motion. @param dst a FractalPlane */
void ff_fractal_follow_luma(const FractalBand *band, void *dst);

/** @param spare is written only if the fade changes anything; the view may point to it */
static inline FractalView ff_fractal_apply_fade(const FractalDSP *dsp, int16_t *spare,
                                                FractalView view, int w, int h, FractalFade fade)
{
    const ptrdiff_t stride = view.data == spare ? view.stride : w;

    if (!ff_fractal_is_fade(fade))
        return view;
    dsp->scale(spare, stride, view.data, view.stride, w, h, fade.scale, fade.offset * 64 + 32);
    return (FractalView){ spare, stride };
}

#endif /* AVCODEC_FRACTAL_RECON_PREDICT_MOTION_H */

/*
 * Fractal codec: prediction from other frames
 * See doc/format.md, section 6.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "motion.h"

#define WINDOW_STRIDE (FRACTAL_SB_SIZE + 16)

/** Where samples may be written. */
typedef struct Room {
    int16_t *data;
    ptrdiff_t stride;
} Room;

/** A windowed sinc, by eighths of a sample. */
static const int16_t taps[8][FRACTAL_TAPS] = {
    { 0, 0, 0, 128, 0, 0, 0, 0 },        { -1, 4, -12, 124, 16, -5, 2, 0 },
    { -2, 7, -19, 114, 36, -11, 4, -1 }, { -2, 7, -22, 99, 58, -17, 6, -1 },
    { -1, 7, -21, 79, 79, -21, 7, -1 },  { -1, 6, -17, 58, 99, -22, 7, -2 },
    { -1, 4, -11, 36, 114, -19, 7, -2 }, { 0, 2, -5, 16, 124, -12, 4, -1 },
};

/** The cubic through four samples, sharpened a little. */
static const int16_t chroma_taps[8][FRACTAL_CHROMA_TAPS] = {
    { 0, 128, 0, 0 },     { -8, 124, 14, -2 }, { -12, 113, 32, -5 }, { -13, 96, 54, -9 },
    { -12, 76, 76, -12 }, { -9, 54, 96, -13 }, { -5, 32, 113, -12 }, { -2, 14, 124, -8 },
};

/** @param room where samples go that must be worked out, with a stride of at least 8 */
static av_always_inline FractalView sample(const FractalDSP *dsp, FractalScratch *scratch,
                                           Room room, const FractalPlane *src, int x8, int y8,
                                           int z, int w, int h, int nb_taps)
{
    const int phase_x = x8 & 7, x = (x8 >> 3) - (phase_x ? nb_taps / 2 - 1 : 0);
    const int phase_y = y8 & 7, y = (y8 >> 3) - (phase_y ? nb_taps / 2 - 1 : 0);
    const int rows = phase_y ? h + nb_taps - 1 : h;
    FractalView view;

    if (!phase_x && !phase_y)
        return ff_fractal_plane_view(src, x, y, z, w, h, room.data, room.stride);
    view = ff_fractal_plane_view(src, x, y, z, phase_x ? w + nb_taps - 1 : w, rows,
                                 scratch->window[0], WINDOW_STRIDE);
    if (phase_x) {
        const Room dst = phase_y ? (Room){ scratch->window[1], FFMAX(w, 8) } : room;

        dsp->interpolate(dst.data, dst.stride, view.data, view.stride, 1, w, rows,
                         nb_taps == FRACTAL_TAPS ? taps[phase_x] : chroma_taps[phase_x], nb_taps);
        view = (FractalView){ dst.data, dst.stride };
    }
    if (phase_y)
        dsp->interpolate(room.data, room.stride, view.data, view.stride, view.stride, w, h,
                         nb_taps == FRACTAL_TAPS ? taps[phase_y] : chroma_taps[phase_y], nb_taps);
    return (FractalView){ room.data, room.stride };
}

FractalView ff_fractal_sample(const FractalDSP *dsp, FractalScratch *scratch, int16_t *spare,
                              const FractalPlane *src, int x8, int y8, int z, int w, int h)
{
    return sample(dsp, scratch, (Room){ spare, (x8 | y8) & 7 ? FFMAX(w, 8) : w }, src, x8, y8, z, w,
                  h, FRACTAL_TAPS);
}

static av_always_inline int count_taps(const FractalRecon *r)
{
    return ff_fractal_is_chroma(r->plane) ? r->pic->tools.chroma_taps : FRACTAL_TAPS;
}

static av_noinline FractalView follow_warp(const FractalRecon *r, FractalScratch *scratch,
                                           Room room, FractalBox box, FractalVector v)
{
    const int sx = ff_fractal_shift_x(&r->pic->format, r->plane);
    const int sy = ff_fractal_shift_y(&r->pic->format, r->plane);
    const int w  = FFMIN(1 << box.log2_w, FRACTAL_WARP_CELL) >> sx,
              h  = FFMIN(1 << box.log2_h, FRACTAL_WARP_CELL) >> sy;
    DECLARE_ALIGNED(32, int16_t, cell)[FRACTAL_WARP_CELL * FRACTAL_WARP_CELL];

    for (int y = 0; y < 1 << box.log2_h; y += FRACTAL_WARP_CELL) {
        for (int x = 0; x < 1 << box.log2_w; x += FRACTAL_WARP_CELL) {
            const FractalVector more =
                ff_fractal_warp_at(&r->pic->header, v.ref, box.x + x, box.y + y);

            ff_fractal_copy(r->dsp, room.data + (y >> sy) * room.stride + (x >> sx), room.stride,
                            sample(r->dsp, scratch, (Room){ cell, FRACTAL_WARP_CELL },
                                   &r->refs[v.ref]->planes[r->plane],
                                   (8 * (box.x + x) + 2 * v.x + more.x) >> sx,
                                   (8 * (box.y + y) + 2 * v.y + more.y) >> sy, 0, w, h,
                                   count_taps(r)),
                            w, h);
        }
    }
    return (FractalView){ room.data, room.stride };
}

static av_always_inline FractalView follow(const FractalRecon *r, FractalScratch *scratch,
                                           Room room, FractalBox box, FractalVector v)
{
    const FractalPicture *pic = r->pic;
    const int sx = ff_fractal_shift_x(&pic->format, r->plane), w = 1 << box.log2_w >> sx;
    const int sy = ff_fractal_shift_y(&pic->format, r->plane), h = 1 << box.log2_h >> sy;
    const FractalView view =
        ff_fractal_is_warped(&pic->header, v.ref)
            ? follow_warp(r, scratch, room, box, v)
            : sample(r->dsp, scratch, room, &r->refs[v.ref]->planes[r->plane],
                     (8 * box.x + ff_fractal_travel(pic, v.ref, box.z, v.x)) >> sx,
                     (8 * box.y + ff_fractal_travel(pic, v.ref, box.z, v.y)) >> sy, 0, w, h,
                     count_taps(r));

    return ff_fractal_apply_fade(r->dsp, room.data, view, w, h,
                                 pic->header.planes[r->plane].fades[v.ref]);
}

FractalView ff_fractal_follow_vector(const FractalRecon *r, FractalScratch *scratch, int16_t *spare,
                                     FractalBox box, FractalVector v)
{
    return follow(r, scratch, (Room){ spare, FFMAX(1 << box.log2_w, 8) }, box, v);
}

void ff_fractal_blend(const FractalRecon *r, int16_t *dst, ptrdiff_t stride,
                      const FractalView views[2], const FractalMotion *motion, int z, int w, int h)
{
    r->dsp->average(dst, stride, views[0].data, views[0].stride, views[1].data, views[1].stride, w,
                    h);
    for (int i = 0; i < 2 && r->pic->header.frames > 1; i++)
        if (2 * ff_fractal_frames_apart(r->pic, motion->v[i].ref, z) <
            ff_fractal_frames_apart(r->pic, motion->v[!i].ref, z))
            r->dsp->average(dst, stride, dst, stride, views[i].data, views[i].stride, w, h);
}

void ff_fractal_follow_motion(const FractalRecon *r, FractalScratch *scratch, int16_t *dst,
                              ptrdiff_t stride, FractalBox box, int t, const FractalMotion *motion)
{
    const FractalHeader *header = &r->pic->header;
    const int w     = 1 << box.log2_w >> ff_fractal_shift_x(&header->seq.format, r->plane);
    const int h     = 1 << box.log2_h >> ff_fractal_shift_y(&header->seq.format, r->plane);
    const int count = 2 - ff_fractal_same_vector(motion->v[0], motion->v[1]);
    /* Filters write at least 8 columns. */
    const int is_direct = count == 1 && w >= 8 &&
                          !ff_fractal_is_fade(header->planes[r->plane].fades[motion->v[0].ref]);
    FractalView views[2];

    box.z += t;
    for (int i = 0; i < count; i++)
        views[i] = follow(
            r, scratch, is_direct ? (Room){ dst, stride } : (Room){ scratch->area[i], FFMAX(w, 8) },
            box, motion->v[i]);
    if (count == 2)
        ff_fractal_blend(r, dst, stride, views, motion, box.z, w, h);
    else if (views[0].data != dst)
        ff_fractal_copy(r->dsp, dst, stride, views[0], w, h);
}

void ff_fractal_predict_motion(const FractalRecon *r, FractalScratch *scratch,
                               const FractalPlane *dst, const FractalBlock *luma)
{
    static const FractalMotion still;
    const FractalBox box = luma->box;
    const int x          = box.x >> ff_fractal_shift_x(&r->pic->format, r->plane);
    const int y          = box.y >> ff_fractal_shift_y(&r->pic->format, r->plane);

    for (int t = 0; t < 1 << box.log2_d; t++)
        ff_fractal_follow_motion(r, scratch, ff_fractal_at(dst, x, y, box.z + t), dst->stride, box,
                                 t, luma->kind == FRACTAL_MOTION ? &luma->motion : &still);
}

void ff_fractal_follow_luma(const FractalBand *band, void *dst)
{
    const FractalRecon *r = band->recon;
    const int sy          = ff_fractal_shift_y(&r->pic->format, r->plane);

    FRACTAL_EACH_BLOCK (b, r->pic, &band->tile->planes[0], band->y0 << sy, band->y1 << sy)
        ff_fractal_predict_motion(r, band->scratch, dst, b);
}

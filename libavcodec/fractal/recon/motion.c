/*
 * Fractal codec: prediction from other frames
 * See doc/format.md, section 6.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "motion.h"

#define WINDOW_STRIDE (FRACTAL_ROOT + 16)
#define TAPS_BEFORE   (FRACTAL_TAPS / 2 - 1)

/** A windowed sinc, by eighths of a sample. */
static const int16_t taps[8][FRACTAL_TAPS] = {
    { 0, 0, 0, 128, 0, 0, 0, 0 },        { -1, 4, -12, 124, 16, -5, 2, 0 },
    { -2, 7, -19, 114, 36, -11, 4, -1 }, { -2, 7, -22, 99, 58, -17, 6, -1 },
    { -1, 7, -21, 79, 79, -21, 7, -1 },  { -1, 6, -17, 58, 99, -22, 7, -2 },
    { -1, 4, -11, 36, 114, -19, 7, -2 }, { 0, 2, -5, 16, 124, -12, 4, -1 },
};

FractalView ff_fractal_sample(const FractalDSP *dsp, FractalScratch *scratch, int16_t *spare,
                              const FractalPlane *src, int x8, int y8, int z, int w, int h)
{
    const int phase_x = x8 & 7, phase_y = y8 & 7;
    const int x       = (x8 >> 3) - (phase_x ? TAPS_BEFORE : 0),
              columns = phase_x ? w + FRACTAL_TAPS - 1 : w;
    const int y       = (y8 >> 3) - (phase_y ? TAPS_BEFORE : 0),
              rows    = phase_y ? h + FRACTAL_TAPS - 1 : h;
    const int stride  = FFMAX(w, 8);
    FractalView view;

    if (!phase_x && !phase_y)
        return ff_fractal_plane_view(src, x, y, z, w, h, spare, w);
    view = ff_fractal_plane_view(src, x, y, z, columns, rows, scratch->window[0], WINDOW_STRIDE);
    if (phase_x) {
        int16_t *dst = phase_y ? scratch->window[1] : spare;

        dsp->interpolate(dst, stride, view.data, view.stride, 1, w, rows, taps[phase_x]);
        view = (FractalView){ dst, stride };
    }
    if (phase_y)
        dsp->interpolate(spare, stride, view.data, view.stride, view.stride, w, h, taps[phase_y]);
    return (FractalView){ spare, stride };
}

static FractalView follow_warp(const FractalRecon *r, FractalScratch *scratch, int16_t *spare,
                               FractalBox box, FractalVector v)
{
    const int sx = ff_fractal_shift_x(&r->pic->format, r->plane), stride = 1 << box.log2_w >> sx;
    const int sy = ff_fractal_shift_y(&r->pic->format, r->plane);
    const int w  = FFMIN(1 << box.log2_w, FRACTAL_WARP_CELL) >> sx,
              h  = FFMIN(1 << box.log2_h, FRACTAL_WARP_CELL) >> sy;
    DECLARE_ALIGNED(32, int16_t, cell)[FRACTAL_WARP_CELL * FRACTAL_WARP_CELL];

    for (int y = 0; y < 1 << box.log2_h; y += FRACTAL_WARP_CELL) {
        for (int x = 0; x < 1 << box.log2_w; x += FRACTAL_WARP_CELL) {
            const FractalVector more =
                ff_fractal_warp_at(&r->pic->header, v.ref, box.x + x, box.y + y);

            ff_fractal_copy(r->dsp, spare + (y >> sy) * stride + (x >> sx), stride,
                            ff_fractal_sample(r->dsp, scratch, cell,
                                              &r->refs[v.ref]->planes[r->plane],
                                              (8 * (box.x + x) + 2 * v.x + more.x) >> sx,
                                              (8 * (box.y + y) + 2 * v.y + more.y) >> sy, 0, w, h),
                            w, h);
        }
    }
    return (FractalView){ spare, stride };
}

FractalView ff_fractal_follow_vector(const FractalRecon *r, FractalScratch *scratch, int16_t *spare,
                                     FractalBox box, FractalVector v)
{
    const int sx = ff_fractal_shift_x(&r->pic->format, r->plane), w = 1 << box.log2_w >> sx;
    const int sy = ff_fractal_shift_y(&r->pic->format, r->plane), h = 1 << box.log2_h >> sy;
    const FractalFade fade = r->pic->header.planes[r->plane].fades[v.ref];
    const FractalView view =
        ff_fractal_is_warped(&r->pic->header, v.ref)
            ? follow_warp(r, scratch, spare, box, v)
            : ff_fractal_sample(r->dsp, scratch, spare, &r->refs[v.ref]->planes[r->plane],
                                (8 * box.x + 2 * v.x) >> sx, (8 * box.y + 2 * v.y) >> sy, 0, w, h);

    return ff_fractal_apply_fade(r->dsp, spare, view, w, h, fade);
}

void ff_fractal_predict_motion(const FractalRecon *r, FractalScratch *scratch,
                               const FractalPlane *dst, const FractalBlock *luma)
{
    static const FractalMotion still;
    const FractalVector *v = luma->kind == FRACTAL_MOTION ? luma->motion.v : still.v;
    const FractalBox box   = luma->box;
    const int sx           = ff_fractal_shift_x(&r->pic->format, r->plane);
    const int sy           = ff_fractal_shift_y(&r->pic->format, r->plane);
    FractalView a, b;

    a = b = ff_fractal_follow_vector(r, scratch, scratch->area[0], box, v[0]);
    if (!ff_fractal_same_vector(v[0], v[1]))
        b = ff_fractal_follow_vector(r, scratch, scratch->area[1], box, v[1]);
    r->dsp->average(ff_fractal_at(dst, box.x >> sx, box.y >> sy, 0), dst->stride, a.data, a.stride,
                    b.data, b.stride, 1 << box.log2_w >> sx, 1 << box.log2_h >> sy);
}

void ff_fractal_follow_luma(const FractalRecon *r, FractalScratch *scratch, const FractalPlane *dst,
                            int tile)
{
    const FractalTilePlane *luma = &r->pic->tiles[tile].planes[0];

    for (int i = 0; i < luma->nb_blocks; i++)
        ff_fractal_predict_motion(r, scratch, dst, &luma->blocks[i]);
}

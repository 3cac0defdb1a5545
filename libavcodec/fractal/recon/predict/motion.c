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

/**
 * For FractalDSP.move(), from one eighth on. The first fit a shift by least squares, up to 0.82 of
 * the highest frequency. Chroma's are the cubic above.
 */
static const int16_t move_taps[2][7][FRACTAL_TAPS] = {
    {
        { -384, 1152, -3072, 31744, 4608, -1920, 896, -256 },
        { -640, 2048, -4992, 29056, 9728, -3584, 1664, -512 },
        { -768, 2560, -6016, 25344, 15232, -5120, 2304, -768 },
        { -768, 2688, -6016, 20480, 20480, -6016, 2688, -768 },
        { -768, 2304, -5120, 15232, 25344, -6016, 2560, -768 },
        { -512, 1664, -3584, 9728, 29056, -4992, 2048, -640 },
        { -256, 896, -1920, 4608, 31744, -3072, 1152, -384 },
    },
    {
        { -2048, 31744, 3584, -512 },
        { -3072, 28928, 8192, -1280 },
        { -3328, 24576, 13824, -2304 },
        { -3072, 19456, 19456, -3072 },
        { -2304, 13824, 24576, -3328 },
        { -1280, 8192, 28928, -3072 },
        { -512, 3584, 31744, -2048 },
    },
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

/** A block of a reference's plane. */
typedef struct Domain {
    const FractalPlane *plane;
    int x8, y8; ///< in eighths of a sample
    int w, h;
} Domain;

/** As sample(), with the taps of motion before version 3. */
static av_noinline FractalView sample_v2(const FractalRecon *r, FractalScratch *scratch, Room room,
                                         const Domain *d)
{
    return sample(r->dsp, scratch, room, d->plane, d->x8, d->y8, 0, d->w, d->h,
                  ff_fractal_is_chroma(r->plane) ? r->pic->tools.chroma_taps : FRACTAL_TAPS);
}

/** Write a domain's samples, or their mean with those of another prediction. */
static av_always_inline void move(const FractalRecon *r, FractalScratch *scratch, Room dst,
                                  Domain d, FractalView other)
{
    const int is_chroma = ff_fractal_is_chroma(r->plane);
    const int nb_taps   = is_chroma ? FRACTAL_CHROMA_TAPS : FRACTAL_TAPS;
    const int phase_x = d.x8 & 7, more_x = phase_x ? nb_taps - 1 : 0;
    const int phase_y = d.y8 & 7, more_y = phase_y ? nb_taps - 1 : 0;
    const FractalMove m = {
        ff_fractal_plane_view(d.plane, (d.x8 >> 3) - more_x / 2, (d.y8 >> 3) - more_y / 2, 0,
                              d.w + more_x, d.h + more_y, scratch->window[0], WINDOW_STRIDE),
        { phase_x ? move_taps[is_chroma][phase_x - 1] : NULL,
          phase_y ? move_taps[is_chroma][phase_y - 1] : NULL },
        nb_taps,
        other,
    };

    r->dsp->move(dst.data, dst.stride, &m, d.w, d.h);
}

/** @param x8,y8 how far the box of luma has moved, in eighths of a sample */
static av_always_inline Domain find_domain(const FractalRecon *r, FractalBox box, int ref, int x8,
                                           int y8)
{
    const int sx = ff_fractal_shift_x(&r->pic->format, r->plane);
    const int sy = ff_fractal_shift_y(&r->pic->format, r->plane);

    return (Domain){ &r->refs[ref]->planes[r->plane], (8 * box.x + x8) >> sx,
                     (8 * box.y + y8) >> sy, 1 << box.log2_w >> sx, 1 << box.log2_h >> sy };
}

static av_noinline FractalView follow_warp(const FractalRecon *r, FractalScratch *scratch,
                                           Room room, FractalBox box, FractalVector v)
{
    const int sx    = ff_fractal_shift_x(&r->pic->format, r->plane);
    const int sy    = ff_fractal_shift_y(&r->pic->format, r->plane);
    const int side  = ff_fractal_warp_cell(&r->pic->header, v.ref);
    FractalBox cell = { .log2_w = FFMIN(box.log2_w, av_log2(side)),
                        .log2_h = FFMIN(box.log2_h, av_log2(side)) };
    DECLARE_ALIGNED(32, int16_t, samples)[8 * 8];

    for (int y = 0; y < 1 << box.log2_h; y += side) {
        for (int x = 0; x < 1 << box.log2_w; x += side) {
            const FractalVector more =
                ff_fractal_warp_at(&r->pic->header, v.ref, box.x + x, box.y + y);
            const Room dst = { room.data + (y >> sy) * room.stride + (x >> sx), room.stride };
            Domain d;

            cell.x = box.x + x;
            cell.y = box.y + y;
            d      = find_domain(r, cell, v.ref, 2 * v.x + more.x, 2 * v.y + more.y);
            if (r->pic->tools.rounded_taps)
                move(r, scratch, dst, d, (FractalView){ 0 });
            else
                ff_fractal_copy(r->dsp, dst.data, dst.stride,
                                sample_v2(r, scratch, (Room){ samples, 8 }, &d), d.w, d.h);
        }
    }
    return (FractalView){ room.data, room.stride };
}

static av_always_inline FractalView follow(const FractalRecon *r, FractalScratch *scratch,
                                           Room room, FractalBox box, FractalVector v)
{
    const FractalPicture *pic = r->pic;
    const Domain d   = find_domain(r, box, v.ref, ff_fractal_travel(pic, v.ref, box.z, v.x),
                                   ff_fractal_travel(pic, v.ref, box.z, v.y));
    FractalView view = { room.data, room.stride };

    if (ff_fractal_is_warped(&pic->header, v.ref))
        follow_warp(r, scratch, room, box, v);
    else if (!((d.x8 | d.y8) & 7))
        view = ff_fractal_plane_view(d.plane, d.x8 >> 3, d.y8 >> 3, 0, d.w, d.h, room.data,
                                     room.stride);
    else if (pic->tools.rounded_taps)
        move(r, scratch, room, d, (FractalView){ 0 });
    else
        sample_v2(r, scratch, room, &d);
    return ff_fractal_apply_fade(r->dsp, room.data, view, d.w, d.h,
                                 pic->header.planes[r->plane].fades[v.ref]);
}

FractalView ff_fractal_follow_vector(const FractalRecon *r, FractalScratch *scratch, int16_t *spare,
                                     FractalBox box, FractalVector v)
{
    return follow(r, scratch, (Room){ spare, FFMAX(1 << box.log2_w, 8) }, box, v);
}

void ff_fractal_blend(const FractalRecon *r, int16_t *dst, ptrdiff_t stride,
                      const FractalView views[2], const FractalMotion *motion, int z, int w, int h,
                      int along_flow)
{
    (along_flow ? r->dsp->flow.average : r->dsp->average)(
        dst, stride, views[0].data, views[0].stride, views[1].data, views[1].stride, w, h);
    for (int i = 0; i < 2 && r->pic->header.frames > 1; i++)
        if (2 * ff_fractal_frames_apart(r->pic, motion->v[i].ref, z) <
            ff_fractal_frames_apart(r->pic, motion->v[!i].ref, z))
            r->dsp->average(dst, stride, dst, stride, views[i].data, views[i].stride, w, h);
}

/** Whether a reference's samples go into a prediction as they are. */
static av_always_inline int is_plain(const FractalRecon *r, int ref)
{
    const FractalHeader *h = &r->pic->header;

    return !ff_fractal_is_warped(h, ref) && !ff_fractal_is_fade(h->planes[r->plane].fades[ref]);
}

static av_noinline void follow_in_steps(const FractalRecon *r, FractalScratch *scratch, Room dst,
                                        FractalBox box, const FractalMotion *motion)
{
    const int w     = 1 << box.log2_w >> ff_fractal_shift_x(&r->pic->format, r->plane);
    const int h     = 1 << box.log2_h >> ff_fractal_shift_y(&r->pic->format, r->plane);
    const int count = 2 - ff_fractal_same_vector(motion->v[0], motion->v[1]);
    FractalView views[2];

    for (int i = 0; i < count; i++)
        views[i] = follow(r, scratch, (Room){ scratch->area[i], FFMAX(w, 8) }, box, motion->v[i]);
    if (count == 2)
        ff_fractal_blend(r, dst.data, dst.stride, views, motion, box.z, w, h,
                         ff_fractal_uses_flow(r, motion, w, h));
    else
        ff_fractal_copy(r->dsp, dst.data, dst.stride, views[0], w, h);
}

void ff_fractal_follow_motion(const FractalRecon *r, FractalScratch *scratch, int16_t *dst,
                              ptrdiff_t stride, FractalBox box, int t, const FractalMotion *motion)
{
    const FractalVector first = motion->v[0], last = motion->v[1];
    FractalView other = { 0 };

    box.z += t;
    if (!r->pic->tools.rounded_taps || r->pic->header.frames > 1 || !is_plain(r, last.ref) ||
        ff_fractal_uses_flow(r, motion, 1 << box.log2_w, 1 << box.log2_h)) {
        follow_in_steps(r, scratch, (Room){ dst, stride }, box, motion);
        return;
    }
    if (!ff_fractal_same_vector(first, last))
        other = follow(r, scratch, (Room){ scratch->area[0], 1 << box.log2_w }, box, first);
    move(r, scratch, (Room){ dst, stride }, find_domain(r, box, last.ref, 2 * last.x, 2 * last.y),
         other);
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

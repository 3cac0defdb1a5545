/*
 * fractalinfo: where a range takes its samples from
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/recon/predict/intra.h"
#include "libavcodec/fractal/recon/predict/ranked.h"

#include "domains.h"

int has_map(const Range *r)
{
    return r->kind == FRACTAL_MAP || r->kind == FRACTAL_COPY || r->kind == FRACTAL_INTRA;
}

int find_domains(Rect domains[2], const Range *r)
{
    const FractalBlock *b = r->block;
    const int w = QUARTERS << b->box.log2_w, h = QUARTERS << b->box.log2_h;

    if (b->kind == FRACTAL_RANKED) {
        const FractalRect first = ff_fractal_ranked_rect(b);

        domains[0] = (Rect){ first.x, first.y, first.width, first.height };
        return 1;
    }
    if (r->kind == FRACTAL_MAP) {
        const int transposed = b->map.isometry & FRACTAL_TRANSPOSE;

        domains[0] = (Rect){ 2 * QUARTERS * b->map.x, 2 * QUARTERS * b->map.y,
                             2 * (transposed ? h : w), 2 * (transposed ? w : h) };
        return 1;
    }
    if (r->kind != FRACTAL_COPY)
        return 0;
    for (int i = 0; i < 2; i++)
        domains[i] = (Rect){ QUARTERS * b->box.x + b->copy.bvs[i].x,
                             QUARTERS * b->box.y + b->copy.bvs[i].y, w, h };
    return ff_fractal_same_bv(b->copy.bvs[0], b->copy.bvs[1]) ? 1 : 2;
}

int find_direction(Point *direction, const Range *r)
{
    int slope;

    if (r->kind != FRACTAL_INTRA || r->block->angle == FRACTAL_PLANAR)
        return 0;
    slope      = ff_fractal_angle_slope(r->block->angle);
    *direction = ff_fractal_is_sideways(r->block->angle)
                     ? (Point){ -FRACTAL_ANGULAR_PHASES, slope }
                     : (Point){ slope, -FRACTAL_ANGULAR_PHASES };
    return 1;
}

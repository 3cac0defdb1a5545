/*
 * fractalinfo: printing single ranges and their maps
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavutil/mathematics.h"

#include "libavcodec/fractal/recon/predict/ranked.h"

#include "domains.h"
#include "listing.h"

/* Scripts rely on every name in this file: add new ones, but change none. */

static void print_shrinking(Printer *p, const FractalBlock *b, int in_group)
{
    const int isometry = b->kind == FRACTAL_MAP ? b->map.isometry : 0;

    print_flag(p, "flip_x", isometry & FRACTAL_FLIP_X);
    print_flag(p, "flip_y", isometry & FRACTAL_FLIP_Y);
    print_flag(p, "transpose", isometry & FRACTAL_TRANSPOSE);
    if (in_group)
        print_flag(p, "reverse", isometry & FRACTAL_REVERSE);
    print_flag(p, "joined", b->join);
}

static void print_ranked(Printer *p, const FractalRanked *map)
{
    print_real(p, "scale", ff_fractal_ranked_contrast(map) / 16.0, 4);
    print_real(p, "ratio", ff_fractal_ratio_numerator(map->ratio) / 16.0, 4);
    print_integer(p, "rank", map->rank);
    print_integer(p, "blended", 1 << map->log2_count);
}

static void print_length(Printer *p, const char *name, int quarters)
{
    print_real(p, name, (double)quarters / QUARTERS, quarters % QUARTERS ? 2 : 0);
}

static void print_domains(Printer *p, const Range *r, int in_group)
{
    const FractalBlock *b = r->block;
    Rect domains[2];
    const int count = find_domains(domains, r);

    print_open(p, SHAPE_LIST, "domains");
    for (int i = 0; i < count; i++) {
        print_open(p, SHAPE_OBJECT, "domain");
        print_real(p, "x", (double)domains[i].x / QUARTERS, 2);
        print_real(p, "y", (double)domains[i].y / QUARTERS, 2);
        print_length(p, "width", domains[i].w);
        print_length(p, "height", domains[i].h);
        if (in_group) {
            print_integer(p, "z", b->map.z);
            print_integer(p, "frames", (b->map.isometry & FRACTAL_HALVE ? 2 : 1) << b->box.log2_d);
        }
        print_close(p);
    }
    print_close(p);
}

void print_range(Printer *p, const FractalDecoder *dec, const Range *r)
{
    const FractalBlock *b = r->block;
    const int in_group    = dec->pic->header.frames > 1;
    Point direction;

    print_open(p, SHAPE_OBJECT, "range");
    print_string(p, "kind", kind_name(r->kind));
    print_integer(p, "x", b->box.x);
    print_integer(p, "y", b->box.y);
    print_integer(p, "width", 1 << b->box.log2_w);
    print_integer(p, "height", 1 << b->box.log2_h);
    if (in_group) {
        print_integer(p, "z", b->box.z);
        print_integer(p, "frames", 1 << b->box.log2_d);
    }
    print_real(p, "quantizer", ff_fractal_quantiser(ff_fractal_step(b->qindex)) / 256.0, 1);
    print_integer(p, "coefficients", b->nb_coeffs);
    if (b->kind == FRACTAL_RANKED)
        print_ranked(p, &b->ranked);
    else if (r->kind == FRACTAL_MAP || r->kind == FRACTAL_LUMA)
        print_real(p, "scale", b->map.scale / 16.0, 4);
    if (r->kind == FRACTAL_MAP)
        print_shrinking(p, b, in_group);
    if (find_direction(&direction, r))
        print_real(p, "direction", fmod(360 + atan2(-direction.y, direction.x) * 180 / M_PI, 360),
                   1);
    print_domains(p, r, in_group);
    print_close(p);
}

void print_maps(Printer *p, const FractalDecoder *dec, int plane)
{
    print_open(p, SHAPE_LIST, "maps");
    for (Range r = { 0 }; next_range(dec, plane, &r);)
        if (has_map(&r))
            print_range(p, dec, &r);
    print_close(p);
}

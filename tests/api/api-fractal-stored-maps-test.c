/*
 * Fractal codec: zoom by maps follows a stored map to a domain that its search cannot reach
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/zoom/maps.h"

#include "fractal/check.h"

#define SIDE       64
#define LOG2_RANGE 4
#define RANGE      (1 << LOG2_RANGE)
#define BORDER     8 ///< of the doubled range, which its surroundings reach into

typedef struct Scene {
    FractalZoomDSP dsp;
    FractalMapDoubler doubler;
    FractalMapScratch scratch;
    FractalPlane picture, shrunk, doubled;
    FractalPlane truth; ///< the range at twice the size
    FractalPicture pic;
    FractalBlock flat, mapped;
    const FractalBlock *cells[SIDE / RANGE][SIDE / RANGE];
} Scene;

/** Fill the picture with noise, which no other domain can explain, and paint one range by its map.
 */
static void draw(Scene *s, int kind, int isometry, int sign)
{
    const FractalRect all   = ff_fractal_maps_input((FractalRect){ 0, 0, 2 * SIDE, 2 * SIDE }, 1);
    const FractalRect range = { RANGE, RANGE, RANGE, RANGE };
    const FractalRect large = ff_fractal_rect_grow(ff_fractal_rect_enlarge(range, 1, 1), 4);
    /* A ranked map's domain may start at an odd place. */
    const int domain_x = 2 * RANGE + 4 + (kind == FRACTAL_RANKED), domain_y = 6;

    s->mapped = (FractalBlock){
        .box  = { .x = range.x, .y = range.y, .log2_w = LOG2_RANGE, .log2_h = LOG2_RANGE },
        .kind = kind,
        .map  = { .x = domain_x / 2, .y = domain_y / 2, .isometry = isometry, .scale = 16 * sign },
    };
    if (kind == FRACTAL_RANKED)
        s->mapped.ranked = (FractalRanked){
            .ratio = FRACTAL_HALF,
            .bv    = { 4 * (domain_x + RANGE / 2 - range.x), 4 * (domain_y + RANGE / 2 - range.y) },
        };
    REQUIRE(ff_fractal_patch_place(&s->picture, all) == 0);
    REQUIRE(ff_fractal_patch_place(&s->truth, large) == 0);
    for (int y = all.y; y < all.y + all.height; y++)
        for (int x = all.x; x < all.x + all.width; x++)
            *ff_fractal_patch_at(&s->picture, x, y) = random_between(-9000, 9000);

    for (int y = large.y; y < large.y + large.height; y++)
        for (int x = large.x; x < large.x + large.width; x++) {
            int u = x - 2 * range.x, v = y - 2 * range.y;

            u = isometry & FRACTAL_FLIP_X ? 2 * RANGE - 1 - u : u;
            v = isometry & FRACTAL_FLIP_Y ? 2 * RANGE - 1 - v : v;
            if (isometry & FRACTAL_TRANSPOSE)
                FFSWAP(int, u, v);
            *ff_fractal_patch_at(&s->truth, x, y) =
                sign * *ff_fractal_patch_at(&s->picture, domain_x + u, domain_y + v);
        }
    REQUIRE(ff_fractal_blur(&s->dsp, &s->shrunk, range, &s->truth, 2, &s->scratch.projection) == 0);
    for (int y = range.y; y < range.y + RANGE; y++)
        for (int x = range.x; x < range.x + RANGE; x++)
            *ff_fractal_patch_at(&s->picture, x, y) = *ff_fractal_patch_at(&s->shrunk, x, y);
}

/** The squared error inside the doubled range. @param pic NULL to leave the stored map out */
static int64_t doubling_error(Scene *s, const FractalPicture *pic)
{
    const FractalRect inside = ff_fractal_rect_grow(ff_fractal_patch_rect(&s->truth), -4 - BORDER);
    int64_t sum              = 0;

    REQUIRE(ff_fractal_map_doubler_init(&s->doubler, (FractalStoredMaps){ pic }, 0,
                                        FRACTAL_ZOOM_FULL_SHARPNESS) == 0);
    REQUIRE(ff_fractal_double_by_maps(&s->dsp, &s->doubler, &s->doubled, inside, &s->picture,
                                      &s->scratch) == 0);
    for (int y = inside.y; y < inside.y + inside.height; y++)
        for (int x = inside.x; x < inside.x + inside.width; x++) {
            const int64_t error =
                *ff_fractal_patch_at(&s->doubled, x, y) - *ff_fractal_patch_at(&s->truth, x, y);

            sum += error * error;
        }
    return sum;
}

static void check_map(Scene *s, int kind, int isometry, int sign)
{
    int64_t with, without;

    draw(s, kind, isometry, sign);
    with    = doubling_error(s, &s->pic);
    without = doubling_error(s, NULL);
    REQUIRE(without > 0);
    trying("kind %d, isometry %d, sign %d: %d%% of the error", kind, isometry, sign,
           (int)(100 * with / without));
    /* Much of the error stays, since the peaks of noise are clipped as ringing would be. */
    REQUIRE(3 * with < 2 * without);
}

/** A mild map's domain is centred where the map takes the middle of the block. */
static void check_mild_map(Scene *s)
{
    const FractalRect middle = { RANGE + RANGE / 2 - 2, RANGE + RANGE / 2 - 2, 4, 4 };
    FractalStoredDomain domain;

    trying("a mild map");
    s->mapped.kind   = FRACTAL_RANKED;
    s->mapped.ranked = (FractalRanked){ .ratio = FRACTAL_EIGHTH, .bv = { 4 * -19, 4 * 3 } };
    REQUIRE(ff_fractal_stored_domain(&domain, &(FractalStoredMaps){ &s->pic }, middle));
    REQUIRE(domain.x == middle.x - 2 - 19 && domain.y == middle.y - 2 + 3 && !domain.isometry);
    s->mapped.ranked.ratio = FRACTAL_SAME;
    REQUIRE(!ff_fractal_stored_domain(&domain, &(FractalStoredMaps){ &s->pic }, middle));
}

int main(void)
{
    static Scene s;

    ff_fractal_zoom_dsp_init(&s.dsp);
    for (int y = 0; y < SIDE / RANGE; y++)
        for (int x = 0; x < SIDE / RANGE; x++)
            s.cells[y][x] = x == 1 && y == 1 ? &s.mapped : &s.flat;
    s.pic.part     = (FractalRect){ 0, 0, SIDE, SIDE };
    s.pic.grids[0] = (FractalGrid){ s.cells[0], SIDE / RANGE, 0, LOG2_RANGE };

    for (int i = 0; i < 16; i++)
        check_map(&s, FRACTAL_MAP, i / 2, i % 2 ? -1 : 1);
    check_map(&s, FRACTAL_RANKED, 0, 1);
    check_mild_map(&s);
    ff_fractal_plane_free(&s.picture);
    ff_fractal_plane_free(&s.shrunk);
    ff_fractal_plane_free(&s.doubled);
    ff_fractal_plane_free(&s.truth);
    ff_fractal_map_doubler_free(&s.doubler);
    ff_fractal_map_scratch_free(&s.scratch);
    return 0;
}

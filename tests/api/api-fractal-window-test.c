/*
 * Fractal codec: a window is a part of the whole, and reads only what it asked for
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "libavcodec/fractal/zoom/zoom.h"

#include "fractal/check.h"

#define ROUNDS     150
#define MAX_SIDE   120
#define MAX_OUTPUT 200 ///< the side of a zoomed whole

typedef struct Pixels {
    uint16_t planes[FRACTAL_MAX_PLANES][MAX_OUTPUT + 1][MAX_OUTPUT + 1];
} Pixels;

typedef struct Scene {
    FractalWorkspace work;
    FractalZoom *zoom;
    FractalPicture pic;
    FractalPlane planes[FRACTAL_MAX_PLANES];
    FractalZoomSource source;
} Scene;

static FractalRect plane_rect(const FractalFormat *format, int plane, FractalRect luma)
{
    const int sx = ff_fractal_shift_x(format, plane), sy = ff_fractal_shift_y(format, plane);
    const int x = luma.x >> sx, y = luma.y >> sy;

    return (FractalRect){ x, y, AV_CEIL_RSHIFT(luma.x + luma.width, sx) - x,
                          AV_CEIL_RSHIFT(luma.y + luma.height, sy) - y };
}

/** Draw all but a rectangle anew: areas of noise, of slope, and of the lowest value. */
static void draw_around(Scene *s, FractalRect kept)
{
    const FractalFormat *format = &s->pic.format;

    for (int p = 0; p < ff_fractal_nb_planes(format); p++) {
        const FractalRect keep =
            kept.width ? plane_rect(format, p, kept) : (FractalRect){ 0, 0, 0, 0 };
        const int side = random_between(5, 50);

        for (int y = 0; y < format->height; y++)
            for (int x = 0; x < format->width; x++) {
                const int area = (x / side + y / side) % 3;

                if (x < keep.x || y < keep.y || x >= keep.x + keep.width ||
                    y >= keep.y + keep.height)
                    *ff_fractal_at(&s->planes[p], x, y, 0) =
                        area == 0   ? random_between(INT16_MIN, INT16_MAX)
                        : area == 1 ? (x - y) * 200 + random_between(0, 99)
                                    : INT16_MIN;
            }
    }
}

static void make_scene(Scene *s)
{
    FractalFormat *format = &s->pic.format;

    do {
        *format        = (FractalFormat){ .depth = 16 };
        format->width  = random_between(1, MAX_SIDE >> random_between(0, 3));
        format->height = random_between(1, MAX_SIDE >> random_between(0, 3));
        format->layout = random_between(0, FRACTAL_NB_LAYOUTS - 1);
        format->alpha  = random_between(0, 1);
    } while (!ff_fractal_is_valid_format(format));
    s->source = (FractalZoomSource){
        .format          = *format,
        .planes          = s->planes,
        .chroma_location = random_between(0, FRACTAL_MAX_CHROMA_LOCATION),
    };
    for (int p = 0; p < FRACTAL_MAX_PLANES; p++) {
        REQUIRE(ff_fractal_plane_resize(&s->planes[p], format->width, format->height, 1) == 0);
        s->source.noise[p] = random_between(1, 64) << 8;
    }
    draw_around(s, (FractalRect){ 0 });
}

static FractalZoomView render(Scene *s, Pixels *pixels, const FractalZoomRequest *request)
{
    FractalZoomView view;
    FractalImage image;

    REQUIRE(ff_fractal_zoom_view(NULL, &view, request, &s->pic.format, NULL) == 0);
    draw_around(s, ff_fractal_zoom_input(&view, &s->pic.format));
    image = (FractalImage){ .width = view.part.width, .height = view.part.height };
    for (int p = 0; p < FRACTAL_MAX_PLANES; p++) {
        image.data[p]     = (uint8_t *)pixels->planes[p];
        image.linesize[p] = sizeof(pixels->planes[p][0]);
    }
    REQUIRE(ff_fractal_zoom(&s->zoom, &s->work, &image, &view, &s->source) == 0);
    return view;
}

static void compare(const Pixels *whole, const Pixels *window, const FractalFormat *format,
                    FractalRect part)
{
    for (int p = 0; p < ff_fractal_nb_planes(format); p++) {
        const FractalRect r = plane_rect(format, p, part);

        /* From an odd place on, subsampled chroma lies between the whole's samples. */
        if (r.x << ff_fractal_shift_x(format, p) != part.x ||
            r.y << ff_fractal_shift_y(format, p) != part.y)
            continue;
        for (int y = 0; y < r.height; y++)
            REQUIRE(!memcmp(&whole->planes[p][r.y + y][r.x], window->planes[p][y],
                            r.width * sizeof(uint16_t)));
    }
}

static void check_window(Scene *s, int round)
{
    static Pixels whole, window;
    const int width = s->pic.format.width, height = s->pic.format.height;
    const int most       = FFMIN(MAX_OUTPUT * 16 / FFMAX(width, height), FRACTAL_MAX_ZOOM * 16);
    FractalZoomRequest r = { .factor_den = 16, .detail = round % (FRACTAL_MAX_ZOOM_DETAIL + 1) };

    r.method     = round % 5 ? FRACTAL_ZOOM_DETAIL : FRACTAL_ZOOM_MAPS;
    r.factor_num = random_between(1, most);
    if (round % 3 == 0 && r.factor_num > 16)
        r.factor_num &= ~15;
    trying("round %d, %dx%d at %d/16", round, width, height, r.factor_num);
    render(s, &whole, &r);

    r.window.x      = random_between(0, width - 1);
    r.window.y      = random_between(0, height - 1);
    r.window.width  = random_between(1, width - r.window.x);
    r.window.height = random_between(1, height - r.window.y);
    compare(&whole, &window, &s->pic.format, render(s, &window, &r).part);
}

int main(void)
{
    static const FractalJobs jobs = FRACTAL_SERIAL_JOBS;
    static Scene scene;

    REQUIRE(ff_fractal_workspace_init(&scene.work, &jobs) == 0);
    for (int round = 0; round < ROUNDS; round++) {
        make_scene(&scene);
        check_window(&scene, round);
    }
    for (int p = 0; p < FRACTAL_MAX_PLANES; p++)
        ff_fractal_plane_free(&scene.planes[p]);
    ff_fractal_zoom_free(&scene.zoom);
    ff_fractal_workspace_free(&scene.work);
    return 0;
}

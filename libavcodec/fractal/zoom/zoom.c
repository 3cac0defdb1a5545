/*
 * Fractal codec: decoding at a higher resolution
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "octave.h"
#include "zoom.h"

#define MAX_OCTAVES 3

/* Sharpening restores texture and amplifies coding noise; at this step it is worth half. */
#define HALF_SHARP_STEP (24 << 8)

/* Without coefficients the finest detail is about as wrong as at this many times the step. */
#define PURE_STEP_FACTOR 2

/** What a level of detail spends its time on. */
typedef struct Effort {
    int octaves;        ///< doublings with detail, at most; the rest of the factor is linear
    int chroma_octaves; ///< the same for chroma
    int classifiers;
    int examples;
    int maps;
} Effort;

static const Effort efforts[FRACTAL_MAX_ZOOM_DETAIL + 1] = {
    { .octaves = 0 },
    { .octaves = 1, .classifiers = 2, .examples = 1 << 17 },
    { .octaves = 2, .classifiers = 2, .examples = 1 << 18, .maps = 1 },
    { .octaves = 3, .chroma_octaves = 2, .classifiers = 4, .examples = 1 << 20, .maps = 1 },
};

typedef struct Scratch {
    FractalZoomBuffer stages[2]; ///< each stage reads one and writes the other
    FractalZoomOctaveScratch octave;
} Scratch;

struct FractalZoom {
    /* What was learnt from the last key frame, and what that frame was like. */
    FractalZoomOctave octave;
    FractalZoomKernel sharp; ///< for planes that are only resampled
    FractalFormat format;
    int detail;

    FractalZoomDSP dsp;
    FractalZoomKernel plain; ///< for what follows an octave, which has undone the blur already

    Scratch *scratch; ///< one for each thread
    int threads;
};

/** The enlargement of one plane: some octaves, then whatever remains by resampling. */
typedef struct Task {
    const FractalZoom *zoom;
    FractalZoomPlane dst, src;
    int columns; ///< of tiles
    int octaves;
    const FractalZoomKernel *kernel; ///< NULL if nothing remains
    FractalZoomGrid grid;
    int alpha;
} Task;

/* Where a chroma sample lies among the luma samples it covers, in quarters of its own size. */
#define SITE_UNIT    4
#define SITE_CENTRED 2

static void enlarge_tile(void *arg, int job, int thread)
{
    const Task *task           = arg;
    const FractalZoom *zoom    = task->zoom;
    Scratch *scratch           = &zoom->scratch[thread];
    const int x                = job % task->columns * FRACTAL_ZOOM_TILE_WIDTH;
    const int y                = job / task->columns * FRACTAL_ZOOM_TILE_HEIGHT;
    const FractalZoomRect tile = { x, y, FFMIN(task->dst.width - x, FRACTAL_ZOOM_TILE_WIDTH),
                                   FFMIN(task->dst.height - y, FRACTAL_ZOOM_TILE_HEIGHT) };
    FractalZoomRect needed[MAX_OCTAVES + 1];
    FractalZoomWindow window;

    needed[task->octaves] = task->kernel ? ff_fractal_zoom_resample_input(&task->grid, tile) : tile;
    for (int i = task->octaves; i > 0; i--)
        needed[i - 1] = ff_fractal_zoom_octave_input(needed[i]);

    window = ff_fractal_zoom_window(scratch->stages[0], needed[0]);
    ff_fractal_zoom_load(&zoom->dsp, &window, &task->src);
    for (int i = 1; i <= task->octaves; i++)
        window = ff_fractal_zoom_octave(&zoom->octave, &zoom->dsp, scratch->stages[i & 1],
                                        needed[i], &window, &scratch->octave);

    if (task->kernel) {
        const FractalZoomWindow input = window;

        window = ff_fractal_zoom_window(scratch->stages[~task->octaves & 1], tile);
        ff_fractal_zoom_resample(&zoom->dsp, task->kernel, &task->grid, &window, &input,
                                 scratch->octave.spare);
        if (task->alpha)
            ff_fractal_zoom_confine(&task->grid, &window, &input);
    }
    ff_fractal_zoom_store(&zoom->dsp, &task->dst, &window, tile);
}

static FractalZoomPlane get_plane(const FractalFormat *format, const FractalImage *image, int plane)
{
    return (FractalZoomPlane){
        .data     = image->data[plane],
        .linesize = image->linesize[plane],
        .width    = AV_CEIL_RSHIFT(image->width, ff_fractal_shift_x(format, plane)),
        .height   = AV_CEIL_RSHIFT(image->height, ff_fractal_shift_y(format, plane)),
        .depth    = format->depth,
    };
}

/*
 * Both pictures keep their samples at the same site, so output i lies at (i + site) / factor - site
 * in the source. Octaves know nothing of sites: they double about the samples' centres.
 */
static FractalZoomAxis remaining_axis(int factor, int octaves, int site)
{
    const int scale = 1 << octaves;

    return (FractalZoomAxis){
        .step   = SITE_UNIT * scale,
        .origin = scale * (site + factor * (SITE_CENTRED - site)) - factor * SITE_CENTRED,
        .unit   = SITE_UNIT * factor,
    };
}

static void enlarge_plane(const FractalZoom *zoom, const FractalJobs *jobs,
                          const FractalZoomParams *params, const FractalImage *dst,
                          const FractalImage *src, int plane)
{
    /* By chroma location, in x and in y. */
    static const uint8_t sites[][2] = { { 2, 2 }, { 1, 2 }, { 2, 2 }, { 1, 1 },
                                        { 2, 1 }, { 1, 3 }, { 2, 3 } };
    const FractalFormat *format     = &params->format;
    const int factor                = params->factor;
    const Effort *effort            = &efforts[zoom->detail];
    int site_x = SITE_CENTRED, site_y = SITE_CENTRED, rows;
    Task task = {
        .zoom    = zoom,
        .dst     = get_plane(format, dst, plane),
        .src     = get_plane(format, src, plane),
        .octaves = effort->octaves,
        .alpha   = plane == 3,
    };

    if (task.alpha) {
        task.octaves = 0;
    } else if (ff_fractal_is_chroma(plane) && format->layout != FRACTAL_RGB) {
        task.octaves = effort->chroma_octaves;
        if (ff_fractal_shift_x(format, plane))
            site_x = sites[params->chroma_location][0];
        if (ff_fractal_shift_y(format, plane))
            site_y = sites[params->chroma_location][1];
    }
    task.octaves = FFMIN(task.octaves, av_log2(factor));
    task.grid.x  = remaining_axis(factor, task.octaves, site_x);
    task.grid.y  = remaining_axis(factor, task.octaves, site_y);

    if (!task.octaves)
        task.kernel = &zoom->sharp;
    else if (factor != 1 << task.octaves || task.grid.x.origin || task.grid.y.origin)
        task.kernel = &zoom->plain;

    task.columns = (task.dst.width + FRACTAL_ZOOM_TILE_WIDTH - 1) / FRACTAL_ZOOM_TILE_WIDTH;
    rows         = (task.dst.height + FRACTAL_ZOOM_TILE_HEIGHT - 1) / FRACTAL_ZOOM_TILE_HEIGHT;
    ff_fractal_run(jobs, enlarge_tile, &task, task.columns * rows);
}

static int choose_sharpness(const FractalZoomParams *params)
{
    const int64_t half = (int64_t)HALF_SHARP_STEP * HALF_SHARP_STEP;
    const int64_t step =
        (int64_t)av_clip_uintp2(params->step, 24) * (params->format.pure ? PURE_STEP_FACTOR : 1);

    return FRACTAL_ZOOM_FULL_SHARPNESS * half / (half + step * step);
}

static int learn(FractalZoom *zoom, const FractalJobs *jobs, const FractalZoomParams *params,
                 const FractalImage *src)
{
    const Effort *effort        = &efforts[params->detail];
    const FractalZoomPlane luma = get_plane(&params->format, src, 0);
    const int sharpness         = choose_sharpness(params);

    if (effort->octaves) {
        const int ret = ff_fractal_zoom_filters_fit(&zoom->octave.filters, &zoom->dsp, jobs, &luma,
                                                    effort->classifiers, effort->examples);
        if (ret < 0)
            return ret;
    }
    ff_fractal_zoom_kernel_init(&zoom->sharp, sharpness);
    /* Half loses little on a soft source, and spares a sharp one its halos. */
    ff_fractal_zoom_kernel_init(&zoom->octave.kernel, sharpness / 2);
    zoom->octave.maps = effort->maps;
    zoom->format      = params->format;
    zoom->detail      = params->detail;
    return 0;
}

static int prepare(FractalZoom **state, int threads)
{
    FractalZoom *zoom = *state;

    if (!zoom) {
        zoom = *state = av_mallocz(sizeof(*zoom));
        if (!zoom)
            return AVERROR(ENOMEM);
        ff_fractal_zoom_dsp_init(&zoom->dsp);
        ff_fractal_zoom_kernel_init(&zoom->plain, 0);
    }
    if (zoom->threads < threads) {
        av_free(zoom->scratch);
        zoom->scratch = av_calloc(threads, sizeof(*zoom->scratch));
        zoom->threads = zoom->scratch ? threads : 0;
    }
    return zoom->scratch ? 0 : AVERROR(ENOMEM);
}

int ff_fractal_zoom(FractalZoom **state, const FractalJobs *jobs, const FractalZoomParams *params,
                    const FractalImage *dst, const FractalImage *src)
{
    int ret           = prepare(state, jobs->threads);
    FractalZoom *zoom = *state;

    if (ret < 0)
        return ret;
    if (params->key || memcmp(&zoom->format, &params->format, sizeof(zoom->format)) != 0 ||
        zoom->detail != params->detail) {
        ret = learn(zoom, jobs, params, src);
        if (ret < 0)
            return ret;
    }

    for (int plane = 0; plane < ff_fractal_nb_planes(&params->format); plane++)
        enlarge_plane(zoom, jobs, params, dst, src, plane);
    return 0;
}

void ff_fractal_zoom_free(FractalZoom **zoom)
{
    if (*zoom)
        av_free((*zoom)->scratch);
    av_freep(zoom);
}

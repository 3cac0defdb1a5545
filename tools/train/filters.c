/*
 * Training the filters that follow edges
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <math.h>
#include <string.h>

#include "libavutil/common.h"

#include "libavcodec/fractal/enc/input/import.h"
#include "libavcodec/fractal/recon/filter/restore.h"

#include "train.h"

/* Least squares for each class, once for each limit that it might have. */

#define WEIGHTS FRACTAL_NB_FILTER_WEIGHTS
#define TERMS   (WEIGHTS + 1) ///< the last is the error to be mended
#define RIDGE   1e-3          ///< keeps the weights of rare classes small

static const int limits[] = { 3, 6, 12, 24, 48 };

#define LIMITS ((int)FF_ARRAY_ELEMS(limits))

typedef double Products[TERMS][TERMS];

typedef struct Filters {
    Products products[FRACTAL_NB_FILTER_SETS][FRACTAL_NB_TRAINED][LIMITS];
    FractalEncDSP dsp;
    FractalPlane sources[FRACTAL_MAX_PLANES];
} Filters;

/** One plane of one picture. All of its planes have one stride. */
typedef struct Sample {
    const int16_t *decoded, *aux, *source;
    ptrdiff_t stride;
    int step;
    double weight;
} Sample;

static float pull(const int16_t *src, ptrdiff_t offset, int centre, int limit)
{
    return av_clip(src[offset] - centre, -limit, limit) +
           av_clip(src[-offset] - centre, -limit, limit);
}

static void add_cell(Products products, const Sample *s, ptrdiff_t corner, const uint8_t *order,
                     int limit)
{
    const ptrdiff_t aux_offsets[] = { 0, 1, s->stride };
    float sums[TERMS][TERMS]      = { { 0 } };

    for (int i = 0; i < 16; i++) {
        const ptrdiff_t at = corner + i / 4 * s->stride + i % 4;
        const int centre   = s->decoded[at];
        float terms[TERMS] = { [WEIGHTS] = s->source[at] - centre };

        for (int k = 0; k < FRACTAL_RESTORE_PAIRS; k++)
            terms[order[k]] = pull(s->decoded + at,
                                   ff_fractal_restore_offsets[k][1] * s->stride +
                                       ff_fractal_restore_offsets[k][0],
                                   centre, limit);
        for (int k = 0; s->aux && k < 3; k++)
            terms[order[FRACTAL_RESTORE_PAIRS + k]] =
                pull(s->aux + at, aux_offsets[k], centre, limit);
        for (int a = 0; a < TERMS; a++)
            for (int b = 0; b < TERMS; b++)
                sums[a][b] += terms[a] * terms[b];
    }
    for (int a = 0; a < TERMS; a++)
        for (int b = 0; b < TERMS; b++)
            products[a][b] += s->weight * sums[a][b];
}

static void add_frame(Filters *f, const FractalRecon *recon, int z)
{
    const int plane             = recon->plane;
    const FractalHeader *h      = &recon->pic->header;
    const FractalPlane *decoded = recon->canvas, *source = &f->sources[plane];
    const int set = ff_fractal_filter_set(h, plane);
    Sample s      = { ff_fractal_at(decoded, 0, 0, z),
                 h->planes[plane].aux ? ff_fractal_at(&recon->work->aux, 0, 0, z) : NULL,
                      ff_fractal_at(source, 0, 0, z), decoded->stride };
    double error  = 1;

    /* Every picture's gain in decibels counts alike. */
    for (int y = 0; y < decoded->height; y++)
        for (int x = 0; x < decoded->width; x++)
            error += pow(s.source[y * s.stride + x] - s.decoded[y * s.stride + x], 2);
    s.weight = 1 / error;

    for (int y = 0; y < decoded->height; y += 4) {
        for (int x = 0; x < decoded->width; x += 4) {
            const FractalBlock *b = *ff_fractal_cell(&recon->pic->grids[plane], x, y, z);
            uint8_t classes[8], order[WEIGHTS];
            int trained;

            if (ff_fractal_is_skip(b) || ff_fractal_is_unfiltered(b, h->planes[plane].palettes))
                continue;
            s.step = ff_fractal_restore_step(recon->pic, plane, x, y);
            recon->dsp->classify(classes, ff_fractal_at(decoded, x, y, z), s.stride, 16,
                                 ff_fractal_classify_gain(s.step));
            trained = ff_fractal_trained_filter(classes[0], order);
            for (int i = 0; i < LIMITS; i++)
                add_cell(f->products[set][trained][i], &s, y * s.stride + x, order,
                         limits[i] * (s.step >> 8) >> 5);
        }
    }
}

static int watch_stage(void *opaque, const FractalRecon *recon, int stage)
{
    if (stage == FRACTAL_STAGE_RESTORE) {
        ff_fractal_plane_extend(recon->canvas);
        for (int z = 0; z < recon->canvas->frames; z++)
            add_frame(opaque, recon, z);
    }
    return ff_fractal_run_stage(recon, stage);
}

static int add_picture(void *opaque, FractalDecoder *dec, const FractalInput *sources)
{
    Filters *f                 = opaque;
    FractalPlaneHeader *planes = dec->pic->header.planes;
    const int is_straight      = ff_fractal_is_straight(&dec->pic->header);
    int ret;

    /* Other groups share the filters of single frames, but are too rare to have a say in them. */
    if (ff_fractal_group_size(&dec->header) > 1 && !is_straight)
        return 0;
    if ((ret = ff_fractal_import(&f->dsp, dec->work.jobs, dec->pic, f->sources, sources)) < 0)
        return ret;
    for (int p = dec->pic->nb_planes; p--;)
        planes[p].aux = is_straight ? FRACTAL_AUX_NEIGHBOURS : FRACTAL_AUX_NONE;
    return ff_fractal_decoder_watch(dec, watch_stage, f);
}

/** Find whole weights by descent along each axis in turn. @return the error that they remove */
static double solve(Products p, int weights[WEIGHTS])
{
    double w[WEIGHTS] = { 0 }, gain = 0;

    for (int round = 0; round < 500; round++) {
        for (int a = 0; a < WEIGHTS; a++) {
            double rest = p[a][WEIGHTS];

            for (int b = 0; b < WEIGHTS; b++)
                rest -= a == b ? 0 : p[a][b] * w[b];
            w[a] = av_clipd(rest / (p[a][a] + RIDGE), -0.495, 0.495);
            if (round >= 490)
                w[a] = (weights[a] = lrint(w[a] * 256)) / 256.0;
        }
    }
    for (int a = 0; a < WEIGHTS; a++) {
        gain += 2 * w[a] * p[a][WEIGHTS];
        for (int b = 0; b < WEIGHTS; b++)
            gain -= w[a] * w[b] * p[a][b];
    }
    return gain;
}

/** @return the error that the filter removes */
static double print_filter(FILE *out, Products products[LIMITS])
{
    int best[TERMS] = { [WEIGHTS] = limits[0] };
    double most     = 0;

    for (int i = 0; i < LIMITS; i++) {
        int weights[TERMS] = { [WEIGHTS] = limits[i] };
        const double gain  = solve(products[i], weights);

        if (gain > most)
            memcpy(best, weights, sizeof(best));
        most = FFMAX(most, gain);
    }
    fprintf(out, "        {");
    for (int k = 0; k < TERMS; k++)
        fprintf(out, "%4d%s", best[k], k < WEIGHTS ? "," : " },\n");
    return most;
}

int train_filters(FILE *out, char **names, int count)
{
    static const char *const titles[FRACTAL_NB_FILTER_SETS] = { "key", "inter", "pure", "chroma",
                                                                "time" };
    static Filters f;
    int ret = 0;

    ff_fractal_encdsp_init(&f.dsp);
    for (int i = 0; i < count && ret >= 0; i++, names += 2)
        ret = visit_stream(names[0], names[1], add_picture, &f);
    for (int p = 0; p < FRACTAL_MAX_PLANES; p++)
        ff_fractal_plane_free(&f.sources[p]);

    print_preamble(out, "trained filters", "restore.h");
    fprintf(out, "const int8_t ff_fractal_filters_v3[FRACTAL_NB_FILTER_SETS][FRACTAL_NB_TRAINED]\n"
                 "                               [FRACTAL_NB_FILTER_WEIGHTS + 1] = {\n");
    for (int set = 0; set < FRACTAL_NB_FILTER_SETS; set++) {
        double error = 0, removed = 0;

        fprintf(out, "    { /* %s */\n", titles[set]);
        for (int i = 0; i < FRACTAL_NB_TRAINED; i++) {
            error += f.products[set][i][0][WEIGHTS][WEIGHTS];
            removed += print_filter(out, f.products[set][i]);
        }
        fprintf(out, "    },\n");
        if (error)
            fprintf(stderr, "%s: %.3f dB\n", titles[set], 10 * log10(error / (error - removed)));
    }
    fprintf(out, "};\n");
    return ret;
}

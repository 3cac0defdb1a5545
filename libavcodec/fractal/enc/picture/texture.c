/*
 * Fractal encoder: the texture or grain that a picture asks the decoder for
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/recon/texture/gains.h"
#include "libavcodec/fractal/recon/texture/noise.h"
#include "libavcodec/fractal/syntax/log2.h"

#include "texture.h"
#include "texture_map.h"

#define SPACING FRACTAL_NODE_SPACING

#define CLEAN_SHARE 7 ///< in sixteenths of the grain's amplitude: a smoother place has none

/** In the grain's amplitudes. Rougher places hide their grain, and would only sway the fit. */
#define MASKING_DETAIL 2

/* In sixteenths of the grain's energy. */
#define MAX_LOSS 21 ///< a node that has lost more has lost other detail; 16 and room for chance
#define MIN_LOSS 1  ///< a picture that has lost less gets no grain

/** What the nodes of a plane have lost, as sums of squared gains. */
typedef struct Loss {
    int64_t grain, lost;
    int64_t own, own_squares, own_kept; ///< for fitting the grain that is kept to the own detail
} Loss;

static int has_grain(const FractalEncoder *enc)
{
    return enc->job.grain && enc->job.grain->model.strengths[0];
}

static FractalRect plane_nodes(const FractalFormat *f, int plane)
{
    return (FractalRect){ 0, 0, ff_fractal_count_nodes(ff_fractal_coded_width(f, plane)),
                          ff_fractal_count_nodes(ff_fractal_coded_height(f, plane)) };
}

static FractalTextureSource middle_frame(const FractalEncoder *enc, const FractalPlane *planes)
{
    return (FractalTextureSource){ &enc->work.dsp, &enc->pic, planes, enc->pic.header.frames / 2 };
}

/** Each plane has as much room as luma needs. */
static FractalSurface *source_surfaces(const FractalEncoder *enc, int plane)
{
    return enc->surfaces + (size_t)plane * enc->pic.texture_map.columns * enc->pic.texture_map.rows;
}

int ff_fractal_survey_source(FractalEncoder *enc)
{
    const FractalTextureSource src = middle_frame(enc, enc->source);
    const FractalTextureMap *map   = &enc->pic.texture_map;

    if (!has_grain(enc))
        return 0;
    av_fast_malloc(&enc->surfaces, &enc->surfaces_size,
                   sizeof(*enc->surfaces) * FRACTAL_TEXTURE_PLANES * map->columns * map->rows);
    if (!enc->surfaces)
        return AVERROR(ENOMEM);
    for (int p = 0; p < FRACTAL_TEXTURE_PLANES; p++) {
        const FractalRect nodes = plane_nodes(&enc->pic.format, p);

        for (int i = 0; enc->job.grain->model.strengths[p] && i < nodes.width * nodes.height; i++)
            source_surfaces(enc, p)[i] =
                ff_fractal_survey_node(&src, p, i % nodes.width, i / nodes.width);
    }
    return 0;
}

/** Keep texture off a rectangle of luma. */
static void bar(const FractalTextureMap *map, int x, int y, int width, int height)
{
    const int right  = FFMIN(ff_fractal_count_nodes(x + width - 1), map->columns - 1);
    const int bottom = FFMIN(ff_fractal_count_nodes(y + height - 1), map->rows - 1);

    for (int j = FFMAX(y, 0) / SPACING; j <= bottom; j++)
        for (int i = FFMAX(x, 0) / SPACING; i <= right; i++)
            map->levels[j * map->columns + i] = 0;
}

static void bar_drawings(const FractalEncoder *enc)
{
    for (int y = 0; y < enc->pic.part.height; y += FRACTAL_SB_SIZE)
        for (int x = 0; x < enc->pic.part.width; x += FRACTAL_SB_SIZE)
            if (ff_fractal_is_drawn(&enc->content, &enc->pic.format, 0, x, y))
                bar(&enc->pic.texture_map, x, y, FRACTAL_SB_SIZE, FRACTAL_SB_SIZE);
}

static void bar_transparency(const FractalPicture *pic)
{
    static const uint8_t opaque[SPACING] = { FRACTAL_OPAQUE };
    const int width = pic->part.width, height = pic->part.height;

    for (int row = 0; row < height * pic->header.frames; row++)
        for (int x = 0; x < width; x += SPACING)
            if (memcmp(pic->mask + (size_t)row * width + x, opaque, FFMIN(width - x, SPACING)) != 0)
                bar(&pic->texture_map, x, row % height, SPACING, 1);
}

/** The gain of all the grain, at a node of any plane. */
static int grain_at(const FractalEncoder *enc, int plane, int column, int row)
{
    const FractalTextureModel *m = &enc->job.grain->model;
    const FractalTextureMap *map = &enc->pic.texture_map;
    const int x                  = column << ff_fractal_shift_x(&enc->pic.format, plane);
    const int y                  = row << ff_fractal_shift_y(&enc->pic.format, plane);

    return ff_fractal_strength_to_gain(m->strengths[plane] +
                                       ff_fractal_curve_at(m, enc->surfaces[y * map->columns + x]));
}

/** Black bars, captions and burnt-out highlights. @return how many nodes are left with grain */
static int bar_clean_places(const FractalEncoder *enc)
{
    const FractalGrain *grain    = enc->job.grain;
    const FractalTextureMap *map = &enc->pic.texture_map;
    int left                     = 0;

    for (int i = 0; i < map->columns * map->rows; i++) {
        const int x = i % map->columns, y = i / map->columns;
        const int own =
            ff_fractal_roughness_to_gain(enc->surfaces[i].roughness, grain->model.spectra[0]);

        /* The clean place may go on for most of the way to the next nodes. */
        if (grain->frozen[i] || 16 * own < CLEAN_SHARE * grain_at(enc, 0, x, y))
            bar(map, x * SPACING - 1, y * SPACING - 1, 3, 3);
    }
    for (int i = 0; i < map->columns * map->rows; i++)
        left += map->levels[i];
    return left;
}

static Loss measure_loss(const FractalEncoder *enc, int plane)
{
    const FractalTextureSource decoded = middle_frame(enc, enc->store.current->planes);
    const FractalRect nodes            = plane_nodes(&enc->pic.format, plane);
    const int spectrum                 = enc->job.grain->model.spectra[!!plane];
    Loss loss                          = { 0 };

    for (int i = 0; i < nodes.width * nodes.height; i++) {
        const int x = i % nodes.width, y = i / nodes.width, gain = grain_at(enc, plane, x, y);
        int64_t had, has, lost, own;

        if (!gain || !ff_fractal_node_level(&enc->pic, plane, x, y))
            continue;
        had = ff_fractal_roughness_to_gain(source_surfaces(enc, plane)[i].roughness, spectrum);
        has = ff_fractal_roughness_to_gain(ff_fractal_survey_node(&decoded, plane, x, y).roughness,
                                           spectrum);
        if (has > MASKING_DETAIL * gain)
            continue;
        /* Both in 1/256 of the grain's energy, so that faint grain counts as much as strong. */
        lost = av_clip64(256 * (had * had - has * has) / (gain * gain), 0, 16 * MAX_LOSS);
        own  = FFMIN(256 * has * has / (gain * gain), 256);
        loss.grain += 256;
        loss.lost += lost;
        loss.own += own;
        loss.own_squares += own * own;
        loss.own_kept += own * (256 - lost);
    }
    return loss;
}

/**
 * Coding keeps much of the grain in key frames, and little in the frames between anchors. The
 * decoder can see how much detail a place has, but not whether it is grain. The overlap tells that,
 * by least squares. What would still be too much is taken off by the attenuation.
 */
static void fit_grain(FractalEncoder *enc)
{
    const FractalTextureMap *map = &enc->pic.texture_map;
    FractalTextureHeader *t      = &enc->pic.header.texture;
    const int grainy             = bar_clean_places(enc);

    t->model     = enc->job.grain->model;
    t->max_level = grainy < map->columns * map->rows;
    t->present   = grainy && enc->pic.header.type == FRACTAL_PACKET_KEY; // to pass the model on
    for (int p = 0; p < FRACTAL_TEXTURE_PLANES && grainy; p++) {
        const Loss loss = t->model.strengths[p] ? measure_loss(enc, p) : (Loss){ 0 };
        int64_t added;

        t->overlaps[p] = av_clip64((FRACTAL_MAX_OVERLAP * loss.own_kept + loss.own_squares / 2) /
                                       (loss.own_squares + 1),
                                   0, FRACTAL_MAX_OVERLAP);
        t->present |= 16 * loss.lost > MIN_LOSS * loss.grain;
        added = loss.grain - loss.own * t->overlaps[p] / FRACTAL_MAX_OVERLAP;
        /* An octave of energy is 4 strengths. The quarter keeps a ratio of two trifles near 1. */
        if (!p)
            t->attenuation = FFMAX(ff_fractal_log2_q8(added + loss.grain / 4) -
                                       ff_fractal_log2_q8(loss.lost + loss.grain / 4) + 32,
                                   0) /
                             64;
    }
}

/** @param amplitude in 1/256 */
static void amplify(FractalTextureModel *model, int amplitude)
{
    const int change = (ff_fractal_log2_q8(amplitude) - 8 * 256 + 16) >> 5;

    for (int p = 0; p < FRACTAL_TEXTURE_PLANES; p++)
        if (model->strengths[p])
            model->strengths[p] = av_clip(model->strengths[p] + change, 1, FRACTAL_MAX_STRENGTH);
}

int ff_fractal_choose_texture(FractalEncoder *enc)
{
    FractalPicture *pic = &enc->pic;
    FractalHeader *h    = &pic->header;
    int ret             = 0;

    h->texture = (FractalTextureHeader){ 0 };
    /* Deep samples of a narrow range are measurements, whose very edges would pass for faint. */
    if (enc->settings->texture && !enc->job.spare_bits && (!enc->job.grain || has_grain(enc))) {
        memset(pic->texture_map.levels, 1,
               (size_t)pic->texture_map.columns * pic->texture_map.rows);
        if (ff_fractal_has_drawings(&enc->content))
            bar_drawings(enc);
        if (pic->format.alpha)
            bar_transparency(pic);
        if (enc->job.grain)
            fit_grain(enc);
        else
            ret = ff_fractal_choose_texture_map(pic, enc->work.jobs, enc->source,
                                                enc->store.current->planes);
        amplify(&h->texture.model, enc->settings->texture);
        /* All strips share one header, so each must have a map of the same kind. */
        if (enc->job.in_strips) {
            h->texture.present   = 1;
            h->texture.max_level = FRACTAL_TEXTURE_LEVELS;
        }
    }
    if (!h->texture.present)
        h->texture = (FractalTextureHeader){ 0 };
    if (h->type == FRACTAL_PACKET_KEY)
        h->seq.texture = h->texture.model;
    return ret;
}

int ff_fractal_has_mapped_texture(const FractalPicture *pic, const FractalTile *tile)
{
    const FractalTextureMap *map = &pic->texture_map;
    const FractalTilePlane *tp   = &tile->planes[0];

    for (int y = tp->y0; y < tp->y1 && pic->header.texture.max_level; y += SPACING)
        for (int x = tp->x0; x < tp->x1; x += SPACING)
            if (map->levels[y / SPACING * map->columns + x / SPACING])
                return 1;
    return 0;
}

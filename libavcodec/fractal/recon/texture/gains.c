/*
 * Fractal codec: how strong the texture is at each node
 * See doc/format.md, section 9.1.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "gains.h"
#include "noise.h"

#define SPACING FRACTAL_NODE_SPACING

int ff_fractal_texture_surveys(const FractalTextureHeader *t)
{
    int any = t->overlaps[0] | t->overlaps[1] | t->overlaps[2];

    for (int i = 0; i < FRACTAL_TEXTURE_KNOTS; i++)
        any |= t->model.curve[i];
    return !!any;
}

FractalSurface ff_fractal_survey_node(const FractalTextureSource *src, int plane, int column,
                                      int row)
{
    /* Every fourth row of a square around the node, which is moved to lie in the plane. */
    const int width = SPACING + 1, height = SPACING - 3;
    const int last_x = ff_fractal_coded_width(&src->pic->format, plane) - width;
    const int last_y = ff_fractal_coded_height(&src->pic->format, plane) - height;
    int16_t spare[SPACING * 2 * SPACING];
    const FractalView view = ff_fractal_plane_view(
        &src->planes[plane], FFMAX(FFMIN(column * SPACING - width / 2, last_x), 0),
        FFMAX(FFMIN(row * SPACING - height / 2, last_y), 0), src->frame, width, height, spare,
        2 * SPACING);

    return src->dsp->survey(view.data, 4 * view.stride);
}

int ff_fractal_curve_at(const FractalTextureModel *model, FractalSurface luma)
{
    const int brightness = (luma.sum >> 6) + 2048, past = brightness & 511;
    const int *knots = model->curve + (brightness >> 9);

    return (knots[0] * (512 - past) + knots[1] * past + 256) >> 9;
}

int ff_fractal_node_level(const FractalPicture *pic, int plane, int column, int row)
{
    const FractalTextureMap *map = &pic->texture_map;
    const int sx                 = ff_fractal_shift_x(&pic->format, plane);
    const int sy                 = ff_fractal_shift_y(&pic->format, plane);
    const int x = (column << sx) - pic->part.x / SPACING, y = (row << sy) - pic->part.y / SPACING;
    int level = FRACTAL_TEXTURE_LEVELS;

    /* A node of subsampled chroma reaches as far as the luma nodes around it do. */
    for (int j = y - sy; j <= y + sy; j++)
        for (int i = x - sx; i <= x + sx; i++)
            level = FFMIN(level, map->levels[av_clip(j, 0, map->rows - 1) * map->columns +
                                             av_clip(i, 0, map->columns - 1)]);
    return level;
}

int ff_fractal_top_up(int gain, int own, int overlap)
{
    /* Independent noises add up in their squares. This is 64 sqrt(i / 32). */
    static const uint8_t roots[33] = { 0,  11, 16, 20, 23, 25, 28, 30, 32, 34, 36,
                                       38, 39, 41, 42, 44, 45, 47, 48, 49, 51, 52,
                                       53, 54, 55, 57, 58, 59, 60, 61, 62, 63, 64 };
    const int share                = own >= gain || !gain ? 16 : (16 * own + gain / 2) / gain;

    return gain * roots[32 - overlap * share * share / (8 * FRACTAL_MAX_OVERLAP)] >> 6;
}

int ff_fractal_node_gain(const FractalTextureSource *src, int surveys, int plane, int column,
                         int row)
{
    const FractalPicture *pic     = src->pic;
    const FractalTextureHeader *t = &pic->header.texture;
    const int level = t->max_level ? ff_fractal_node_level(pic, plane, column, row) : 1;
    int strength =
        t->model.strengths[plane] + FRACTAL_STRENGTHS_PER_LEVEL * (level - 1) - t->attenuation;
    FractalSurface surface;

    if (!level || !surveys)
        return level ? ff_fractal_strength_to_gain(strength) : 0;
    surface = ff_fractal_survey_node(src, 0, column << ff_fractal_shift_x(&pic->format, plane),
                                     row << ff_fractal_shift_y(&pic->format, plane));
    strength += ff_fractal_curve_at(&t->model, surface);
    if (!t->overlaps[plane])
        return ff_fractal_strength_to_gain(strength);
    if (plane)
        surface = ff_fractal_survey_node(src, plane, column, row);
    return ff_fractal_top_up(
        ff_fractal_strength_to_gain(strength),
        ff_fractal_roughness_to_gain(surface.roughness, t->model.spectra[!!plane]),
        t->overlaps[plane]);
}

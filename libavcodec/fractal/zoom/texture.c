/*
 * Fractal codec: a frame's texture at another size
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "texture.h"

#define CELL FRACTAL_NODE_SPACING

/** Each octave's amplitude over that of the one before, in 1/256. More looks like sand. */
#define FALLOFF 150

/** Shrunk by this much along both axes, too little of any texture is left to be worth its time. */
#define VANISHING 6

static int is_enlarged(const FractalZoomGrid *g)
{
    return g->x.step < g->x.unit && g->y.step < g->y.unit;
}

/** The same output, from twice as many input samples. */
static void refine(FractalZoomAxis *axis)
{
    axis->step *= 2;
    axis->origin = 2 * axis->origin + axis->unit / 2;
}

int ff_fractal_texture_zoom_init(FractalTextureZoom *z, const FractalTexture *texture, int plane,
                                 const FractalZoomGrid *grid)
{
    FractalZoomGrid g = *grid;
    int ret           = 0;

    z->texture    = texture;
    z->plane      = plane;
    z->nb_octaves = 0;
    if (!texture || !texture->planes[plane].noise ||
        (g.x.step >= VANISHING * g.x.unit && g.y.step >= VANISHING * g.y.unit))
        return 0;
    while (z->nb_octaves < FRACTAL_TEXTURE_OCTAVES &&
           (ret = ff_fractal_resampler_init(&z->octaves[z->nb_octaves++], &g, 0)) >= 0 &&
           is_enlarged(&g)) {
        refine(&g.x);
        refine(&g.y);
    }
    return ret;
}

void ff_fractal_texture_zoom_free(FractalTextureZoom *z)
{
    for (int i = 0; i < FRACTAL_TEXTURE_OCTAVES; i++)
        ff_fractal_resampler_free(&z->octaves[i]);
}

void ff_fractal_texture_scratch_free(FractalTextureScratch *scratch)
{
    ff_fractal_plane_free(&scratch->noise);
    ff_fractal_plane_free(&scratch->resampled);
}

static FractalRect whole_cells(FractalRect r)
{
    return ff_fractal_rect_between(r.x & -CELL, r.y & -CELL, FFALIGN(r.x + r.width, CELL),
                                   FFALIGN(r.y + r.height, CELL));
}

/** Add to a rectangle of a patch the samples from a place in another, times a weight in 1/256. */
static void add_weighted(const FractalPlane *patch, FractalRect rect, const FractalPlane *other,
                         FractalRect from, int weight)
{
    for (int y = 0; y < rect.height; y++) {
        const int16_t *src = ff_fractal_patch_at(other, from.x, from.y + y);
        int16_t *dst       = ff_fractal_patch_at(patch, rect.x, rect.y + y);

        for (int x = 0; x < rect.width; x++)
            dst[x] = av_clip_int16(dst[x] + ((src[x] * weight + 128) >> 8));
    }
}

int ff_fractal_zoom_texture(const FractalZoomDSP *dsp, const FractalTextureZoom *z,
                            const FractalPlane *patch, FractalRect rect, FractalTextureScratch *s,
                            FractalResampleScratch *resampling)
{
    for (int i = 0, weight = 256, ret; i < z->nb_octaves; i++, weight = weight * FALLOFF >> 8) {
        const FractalResampler *r = &z->octaves[i];
        const int is_shift        = ff_fractal_grid_is_shift(&r->grid);
        const FractalRect input   = is_shift
                                        ? (FractalRect){ rect.x + r->grid.x.origin / r->grid.x.unit,
                                                         rect.y + r->grid.y.origin / r->grid.y.unit,
                                                         rect.width, rect.height }
                                        : ff_fractal_resample_input(&r->grid, rect);

        if ((ret = ff_fractal_patch_place(&s->noise, whole_cells(input))) < 0)
            return ret;
        ff_fractal_add_texture(z->texture, z->plane, i, &s->noise, NULL);
        if (!is_shift &&
            (ret = ff_fractal_resample(dsp, r, &s->resampled, rect, &s->noise, resampling)) < 0)
            return ret;
        add_weighted(patch, rect, is_shift ? &s->noise : &s->resampled, is_shift ? input : rect,
                     weight);
    }
    return 0;
}

/*
 * Fractal codec: a picture as tiles of blocks
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "libavutil/common.h"
#include "libavutil/error.h"
#include "libavutil/mem.h"

#include "neighbours.h"
#include "picture.h"

#define TILE_UNIT 128 ///< tile edges fall on whole chroma roots
#define MAX_AGE   64

/** Tiles are about 512 a side: smaller ones cost bits, larger ones leave threads idle. */
static int tiles_along(int side)
{
    return FFMAX((side + 384) / 512, 1);
}

static int tile_edge(int side, int index)
{
    const int units = (side + TILE_UNIT - 1) / TILE_UNIT;

    return FFMIN(index * units / tiles_along(side) * TILE_UNIT, FFALIGN(side, 8));
}

static FractalLayer layer_bounds(const FractalFormat *f, int tile, int plane)
{
    const int column = tile % tiles_along(f->width), sx = ff_fractal_shift_x(f, plane);
    const int row = tile / tiles_along(f->width), sy = ff_fractal_shift_y(f, plane);

    return (FractalLayer){
        .plane = plane,
        .x0    = tile_edge(f->width, column) >> sx,
        .y0    = tile_edge(f->height, row) >> sy,
        .x1    = tile_edge(f->width, column + 1) >> sx,
        .y1    = tile_edge(f->height, row + 1) >> sy,
    };
}

static int layer_area(const FractalLayer *layer)
{
    return (layer->x1 - layer->x0) * (layer->y1 - layer->y0);
}

int ff_fractal_count_tiles(const FractalFormat *format)
{
    return tiles_along(format->width) * tiles_along(format->height);
}

int ff_fractal_min_tile_size(const FractalHeader *header, int tile)
{
    int samples = 0;

    if (header->type != FRACTAL_PACKET_KEY)
        return 1;
    for (int p = 0; p < ff_fractal_nb_planes(&header->format); p++) {
        const FractalLayer layer = layer_bounds(&header->format, tile, p);

        samples += layer_area(&layer) * header->frames;
    }
    return 1 + (samples >> 13);
}

static int alloc_plane(FractalPicture *pic, int p)
{
    FractalGrid *grid = &pic->grids[p];

    grid->log2_cell    = pic->format.pure ? 1 : 2;
    grid->stride       = ff_fractal_coded_width(&pic->format, p) >> grid->log2_cell;
    grid->frame_stride = ff_fractal_coded_height(&pic->format, p) >> grid->log2_cell;
    grid->frame_stride *= grid->stride;
    grid->cells = av_malloc_array(grid->frame_stride, pic->max_frames * sizeof(void *));
    if (!grid->cells)
        return AVERROR(ENOMEM);

    for (int i = 0; i < pic->nb_tiles; i++) {
        FractalLayer *layer = &pic->tiles[i].layers[p];
        int cells;

        *layer = layer_bounds(&pic->format, i, p);
        cells  = (layer_area(layer) >> 2 * grid->log2_cell) * pic->max_frames;
        /* Most of this is never touched, and so takes no real memory. */
        layer->blocks = av_malloc_array(cells, sizeof(*layer->blocks));
        layer->splits = av_malloc_array(cells, 2);
        if (!layer->blocks || !layer->splits)
            return AVERROR(ENOMEM);
    }
    return 0;
}

static int alloc_picture(FractalPicture *pic)
{
    const int width  = ff_fractal_coded_width(&pic->format, 0);
    const int height = ff_fractal_coded_height(&pic->format, 0);
    int ret;

    pic->tiles = av_calloc(ff_fractal_count_tiles(&pic->format), sizeof(*pic->tiles));
    if (!pic->tiles)
        return AVERROR(ENOMEM);
    pic->nb_tiles  = ff_fractal_count_tiles(&pic->format);
    pic->nb_planes = ff_fractal_nb_planes(&pic->format);
    for (int p = 0; p < pic->nb_planes; p++)
        if ((ret = alloc_plane(pic, p)) < 0)
            return ret;

    pic->field_stride = width >> FRACTAL_LOG2_FIELD_CELL;
    pic->field        = av_malloc_array(pic->field_stride * (height >> FRACTAL_LOG2_FIELD_CELL),
                                        sizeof(*pic->field));
    if (pic->format.alpha) {
        pic->mask      = av_calloc((size_t)width * height, pic->max_frames);
        pic->last_mask = av_malloc_array(width, height);
    }
    return pic->field && (!pic->format.alpha || (pic->mask && pic->last_mask)) ? 0
                                                                               : AVERROR(ENOMEM);
}

int ff_fractal_picture_prepare(FractalPicture *pic)
{
    const FractalHeader *h = &pic->header;
    int ret;

    if (!memcmp(&pic->format, &h->format, sizeof(h->format)) && h->frames <= pic->max_frames)
        return 0;
    ff_fractal_picture_free(pic);
    pic->format     = h->format;
    pic->max_frames = h->frames;
    if ((ret = alloc_picture(pic)) < 0)
        ff_fractal_picture_free(pic);
    return ret;
}

void ff_fractal_picture_free(FractalPicture *pic)
{
    for (int p = 0; p < pic->nb_planes; p++) {
        for (int i = 0; i < pic->nb_tiles; i++) {
            av_free(pic->tiles[i].layers[p].blocks);
            av_free(pic->tiles[i].layers[p].splits);
            av_free(pic->tiles[i].layers[p].coeffs);
        }
        av_free(pic->grids[p].cells);
    }
    av_free(pic->tiles);
    av_free(pic->mask);
    av_free(pic->last_mask);
    av_free(pic->field);
    *pic = (FractalPicture){ .header = pic->header };
}

void ff_fractal_reset_models(const FractalHeader *header, FractalModel models[2])
{
    for (int chroma = 0; chroma < 2; chroma++)
        ff_fractal_model_reset(&models[chroma], ff_fractal_prior(header), chroma);
}

static void store_field(FractalPicture *pic, const FractalLayer *luma)
{
    const int shift = FRACTAL_LOG2_FIELD_CELL, round = (1 << shift) - 1;

    for (int i = 0; i < luma->nb_blocks; i++) {
        const FractalBlock *b = &luma->blocks[i];
        const int x0 = (b->box.x + round) >> shift, y0 = (b->box.y + round) >> shift;
        const int x1    = (b->box.x + (1 << b->box.log2_w) + round) >> shift;
        const int y1    = (b->box.y + (1 << b->box.log2_h) + round) >> shift;
        FractalVector v = { 0 };

        if (b->kind == FRACTAL_MOTION)
            v = ff_fractal_retarget_vector(pic, b->motion.v[0], 0);
        for (int y = y0; y < y1; y++)
            for (int x = x0; x < x1; x++)
                pic->field[y * pic->field_stride + x] = v;
    }
}

int ff_fractal_picture_advance(FractalPicture *pic)
{
    int replaced = 0;

    pic->follows_inter = pic->header.type == FRACTAL_PACKET_INTER;
    if (pic->follows_inter) {
        for (int i = 0; i < pic->nb_tiles; i++)
            store_field(pic, &pic->tiles[i].layers[0]);
        if (pic->keep_newest) {
            pic->nb_refs = FFMIN(pic->nb_refs + 1, FRACTAL_MAX_REFS);
            replaced     = pic->nb_refs - 1;
        }
        for (int i = pic->nb_refs - 1; i > 0; i--)
            pic->ages[i] = FFMIN(pic->ages[i - pic->keep_newest] + 1, MAX_AGE);
    } else {
        pic->nb_refs = pic->header.frames == 1;
    }
    pic->ages[0]     = 1;
    pic->keep_newest = pic->header.keep;
    if (pic->mask)
        memcpy(pic->last_mask, pic->mask,
               (size_t)ff_fractal_coded_width(&pic->format, 0) *
                   ff_fractal_coded_height(&pic->format, 0));
    return replaced;
}

int ff_fractal_reserve_coeffs(FractalLayer *layer, int count)
{
    const size_t size = ((size_t)layer->nb_coeffs + count) * sizeof(*layer->coeffs);
    FractalCoeff *coeffs;

    if (size <= layer->coeffs_size)
        return 0;
    coeffs = av_fast_realloc(layer->coeffs, &layer->coeffs_size, size + size / 2);
    if (!coeffs)
        return AVERROR(ENOMEM);
    layer->coeffs = coeffs;
    return 0;
}

void ff_fractal_grid_fill(const FractalGrid *grid, const FractalBlock *block)
{
    const FractalBox box = block->box;
    const int w = 1 << (box.log2_w - grid->log2_cell), h = 1 << (box.log2_h - grid->log2_cell);

    for (int t = 0; t < 1 << box.log2_d; t++) {
        const FractalBlock **row = ff_fractal_cell(grid, box.x, box.y, box.z + t);

        for (int y = 0; y < h; y++, row += grid->stride)
            for (int x = 0; x < w; x++)
                row[x] = block;
    }
}

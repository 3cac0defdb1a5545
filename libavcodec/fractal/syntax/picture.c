/*
 * Fractal codec: a picture as tiles of blocks
 * See doc/format.md, section 3.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "picture.h"

#define TILE_UNIT 128 ///< tile edges fall on whole chroma roots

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

static FractalTilePlane tile_bounds(const FractalFormat *f, int tile, int plane)
{
    const int column = tile % tiles_along(f->width), sx = ff_fractal_shift_x(f, plane);
    const int row = tile / tiles_along(f->width), sy = ff_fractal_shift_y(f, plane);

    return (FractalTilePlane){
        .plane = plane,
        .x0    = tile_edge(f->width, column) >> sx,
        .y0    = tile_edge(f->height, row) >> sy,
        .x1    = tile_edge(f->width, column + 1) >> sx,
        .y1    = tile_edge(f->height, row + 1) >> sy,
    };
}

static int tile_area(const FractalTilePlane *tp)
{
    return (tp->x1 - tp->x0) * (tp->y1 - tp->y0);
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
        const FractalTilePlane tp = tile_bounds(&header->format, tile, p);

        samples += tile_area(&tp) * header->frames;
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
        FractalTilePlane *tp = &pic->tiles[i].planes[p];
        int cells;

        *tp   = tile_bounds(&pic->format, i, p);
        cells = (tile_area(tp) >> 2 * grid->log2_cell) * pic->max_frames;
        /* Most of this is never touched, and so takes no real memory. */
        tp->blocks = av_malloc_array(cells, sizeof(*tp->blocks));
        tp->splits = av_malloc_array(cells, 2);
        if (!tp->blocks || !tp->splits)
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

    if (pic->format.alpha && !(pic->mask = av_calloc((size_t)width * height, pic->max_frames)))
        return AVERROR(ENOMEM);
    return 0;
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
            av_free(pic->tiles[i].planes[p].blocks);
            av_free(pic->tiles[i].planes[p].splits);
            av_free(pic->tiles[i].planes[p].coeffs);
        }
        av_free(pic->grids[p].cells);
    }
    av_free(pic->tiles);
    av_free(pic->mask);

    *pic = (FractalPicture){ .header = pic->header, .past = pic->past };
}

void ff_fractal_reset_models(const FractalHeader *header, FractalModel models[2])
{
    for (int chroma = 0; chroma < 2; chroma++)
        ff_fractal_model_reset(&models[chroma], ff_fractal_prior(header), chroma);
}

int ff_fractal_reserve_coeffs(FractalTilePlane *tp, int count)
{
    const size_t size = ((size_t)tp->nb_coeffs + count) * sizeof(*tp->coeffs);
    FractalCoeff *coeffs;

    if (size <= tp->coeffs_size)
        return 0;
    coeffs = av_fast_realloc(tp->coeffs, &tp->coeffs_size, size + size / 2);
    if (!coeffs)
        return AVERROR(ENOMEM);
    tp->coeffs = coeffs;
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

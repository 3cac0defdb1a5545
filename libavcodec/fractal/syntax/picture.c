/*
 * Fractal codec: a picture as tiles of blocks
 * See doc/format.md, section 3.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "libavcodec/fractal/pages.h"

#include "picture.h"

#define TILE_UNIT 128 ///< tile edges fall on whole chroma superblocks

/** Smaller tiles cost bits and hide repeats; larger ones leave threads idle and slow windows. */
static int tiles_along(const FractalFormat *f, int side)
{
    return FFMAX((side + (384 << f->log2_tile)) >> (9 + f->log2_tile), 1);
}

static int tile_edge(const FractalFormat *f, int side, int index)
{
    const int units = (side + TILE_UNIT - 1) / TILE_UNIT;

    return FFMIN(index * units / tiles_along(f, side) * TILE_UNIT, FFALIGN(side, 8));
}

FractalRect ff_fractal_tile_rect(const FractalFormat *f, int tile, int plane)
{
    const int column = tile % tiles_along(f, f->width), sx = ff_fractal_shift_x(f, plane);
    const int row = tile / tiles_along(f, f->width), sy = ff_fractal_shift_y(f, plane);
    const int x = tile_edge(f, f->width, column) >> sx, y = tile_edge(f, f->height, row) >> sy;

    return (FractalRect){ x, y, (tile_edge(f, f->width, column + 1) >> sx) - x,
                          (tile_edge(f, f->height, row + 1) >> sy) - y };
}

int ff_fractal_count_tiles(const FractalFormat *format)
{
    return tiles_along(format, format->width) * tiles_along(format, format->height);
}

int ff_fractal_min_tile_size(const FractalHeader *header, int tile)
{
    const FractalTools tools = ff_fractal_tools(&header->seq);
    int samples              = 0;

    if (header->type != FRACTAL_PACKET_KEY)
        return !ff_fractal_tiles_may_rest(header);
    for (int p = 0; p < tools.counted_planes; p++) {
        const FractalRect rect = ff_fractal_tile_rect(&header->seq.format, tile, p);

        samples += rect.width * rect.height * ff_fractal_group_size(header);
    }
    return 1 + (samples >> tools.log2_byte_samples);
}

static int alloc_plane(FractalPicture *pic, int p)
{
    const int sx = ff_fractal_shift_x(&pic->format, p), sy = ff_fractal_shift_y(&pic->format, p);
    FractalGrid *grid = &pic->grids[p];

    grid->log2_cell    = pic->tools.log2_min_block;
    grid->stride       = pic->part.width >> sx >> grid->log2_cell;
    grid->frame_stride = pic->part.height >> sy >> grid->log2_cell;
    grid->frame_stride *= grid->stride;
    grid->cells =
        ff_fractal_alloc_pages(&grid->memory, grid->frame_stride, pic->max_frames * sizeof(void *));
    if (!grid->cells)
        return AVERROR(ENOMEM);

    for (int i = 0; i < pic->nb_tiles; i++) {
        FractalTilePlane *tp = &pic->tiles[i].planes[p];
        const FractalRect r  = ff_fractal_tile_rect(&pic->format, pic->tiles[i].index, p);
        const int x = r.x - (pic->part.x >> sx), y = r.y - (pic->part.y >> sy);
        const int cells = (r.width * r.height >> 2 * grid->log2_cell) * pic->max_frames;

        *tp                = (FractalTilePlane){ p, x, y, x + r.width, y + r.height };
        tp->samples.width  = FFMIN(r.width, AV_CEIL_RSHIFT(pic->format.width, sx) - r.x);
        tp->samples.height = FFMIN(r.height, AV_CEIL_RSHIFT(pic->format.height, sy) - r.y);
        /* Most of this is never touched, and so takes no real memory. */
        tp->blocks = av_malloc_array(cells, sizeof(*tp->blocks));
        tp->splits = av_malloc_array(cells, 2);
        if (!tp->blocks || !tp->splits)
            return AVERROR(ENOMEM);
    }
    return 0;
}

/** @param tiles in columns and rows of them */
static int alloc_picture(FractalPicture *pic, FractalRect tiles)
{
    const int width = pic->part.width, height = pic->part.height,
              columns = tiles_along(&pic->format, pic->format.width);
    int ret;

    if (!(pic->tiles = av_calloc(tiles.width, tiles.height * sizeof(*pic->tiles))))
        return AVERROR(ENOMEM);
    pic->nb_tiles     = tiles.width * tiles.height;
    pic->tile_columns = tiles.width;
    for (int i = 0; i < pic->nb_tiles; i++)
        pic->tiles[i].index = (tiles.y + i / tiles.width) * columns + tiles.x + i % tiles.width;
    pic->nb_planes = ff_fractal_nb_planes(&pic->format);
    for (int p = 0; p < pic->nb_planes; p++)
        if ((ret = alloc_plane(pic, p)) < 0)
            return ret;

    pic->qmap.stride = width >> FRACTAL_MIN_LOG2_QCELL;
    if (!(pic->qmap.offsets = av_calloc(pic->qmap.stride, height >> FRACTAL_MIN_LOG2_QCELL)))
        return AVERROR(ENOMEM);
    pic->texture_map.columns = ff_fractal_count_nodes(width);
    pic->texture_map.rows    = ff_fractal_count_nodes(height);
    if (!(pic->texture_map.levels = av_calloc(pic->texture_map.columns, pic->texture_map.rows)))
        return AVERROR(ENOMEM);
    if (pic->format.alpha && !(pic->mask = av_calloc((size_t)width * height, pic->max_frames)))
        return AVERROR(ENOMEM);
    return 0;
}

/** Which tile along a side holds a place, or is nearest to it. */
static int tile_at(const FractalFormat *f, int side, int place)
{
    int index = 0;

    while (index + 1 < tiles_along(f, side) && tile_edge(f, side, index + 1) <= place)
        index++;
    return index;
}

int ff_fractal_picture_prepare_part(FractalPicture *pic, FractalRect rect)
{
    const FractalHeader *h = &pic->header;
    const FractalFormat *f = &h->seq.format;
    const int left         = tile_at(f, f->width, rect.x),
              right        = tile_at(f, f->width, rect.x + rect.width - 1) + 1;
    const int top          = tile_at(f, f->height, rect.y),
              bottom       = tile_at(f, f->height, rect.y + rect.height - 1) + 1;
    const int x = tile_edge(f, f->width, left), y = tile_edge(f, f->height, top);
    const FractalRect part = { x, y, tile_edge(f, f->width, right) - x,
                               tile_edge(f, f->height, bottom) - y };
    int ret;

    pic->tools = ff_fractal_tools(&h->seq);
    if (!memcmp(&pic->format, f, sizeof(*f)) && !memcmp(&pic->part, &part, sizeof(part)) &&
        h->frames <= pic->max_frames)
        return 0;
    ff_fractal_picture_free(pic);
    pic->format     = *f;
    pic->part       = part;
    pic->max_frames = h->frames;
    if ((ret = alloc_picture(pic, (FractalRect){ left, top, right - left, bottom - top })) < 0)
        ff_fractal_picture_free(pic);
    return ret;
}

int ff_fractal_picture_outline(FractalPicture *dst, const FractalPicture *src)
{
    FractalTextureMap map = src->texture_map;

    ff_fractal_picture_free(dst);
    map.levels = NULL;
    if (src->header.texture.max_level &&
        !(map.levels = av_memdup(src->texture_map.levels, (size_t)map.columns * map.rows)))
        return AVERROR(ENOMEM);
    *dst = (FractalPicture){ .header      = src->header,
                             .tools       = src->tools,
                             .format      = src->format,
                             .part        = src->part,
                             .nb_planes   = src->nb_planes,
                             .texture_map = map,
                             .past        = src->past };
    return 0;
}

void ff_fractal_picture_free(FractalPicture *pic)
{
    for (int p = 0; p < pic->nb_planes; p++) {
        for (int i = 0; i < pic->nb_tiles; i++) {
            av_free(pic->tiles[i].planes[p].blocks);
            av_free(pic->tiles[i].planes[p].splits);
            av_free(pic->tiles[i].planes[p].coeffs);
            av_free(pic->tiles[i].planes[p].indices);
            av_free(pic->tiles[i].planes[p].samples.buffer);
        }
        av_free(pic->grids[p].memory);
    }
    av_free(pic->tiles);
    av_free(pic->mask);
    av_free(pic->qmap.offsets);
    av_free(pic->texture_map.levels);

    *pic = (FractalPicture){ .header = pic->header, .tools = pic->tools, .past = pic->past };
}

void ff_fractal_release_tile_plane(FractalTilePlane *tp)
{
    ff_fractal_release_pages(tp->blocks, tp->blocks + tp->nb_blocks);
    ff_fractal_clear_tile_plane(tp);
    av_freep(&tp->coeffs);
    av_freep(&tp->indices);
    av_freep(&tp->samples.buffer);
    tp->coeffs_size = tp->indices_size = tp->samples.size = 0;
}

void ff_fractal_reset_models(const FractalHeader *header, FractalModel models[2])
{
    for (int chroma = 0; chroma < 2; chroma++)
        ff_fractal_model_reset(&models[chroma], header, chroma);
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

uint16_t *ff_fractal_add_indices(FractalTilePlane *tp, FractalBlock *block)
{
    const int count = tp->nb_indices + (1 << ff_fractal_log2_volume(block->box));

    if (count * sizeof(*tp->indices) > tp->indices_size) {
        uint16_t *indices =
            av_fast_realloc(tp->indices, &tp->indices_size, 2 * sizeof(*indices) * count);

        if (!indices)
            return NULL;
        tp->indices = indices;
    }
    block->first_coeff = tp->nb_indices;
    tp->nb_indices     = count;
    return tp->indices + block->first_coeff;
}

void ff_fractal_grid_fill(const FractalGrid *grid, const FractalBlock *block)
{
    const FractalBox box              = block->box;
    const FractalBlock *const pair[2] = { block, block };
    const int w = 1 << (box.log2_w - grid->log2_cell), h = 1 << (box.log2_h - grid->log2_cell);

    for (int t = 0; t < 1 << box.log2_d; t++) {
        const FractalBlock **row = ff_fractal_cell(grid, box.x, box.y, box.z + t);

        for (int y = 0; y < h; y++, row += grid->stride) {
            row[0] = block;
            for (int x = 0; x < w - 1; x += 2)
                memcpy(row + x, pair, sizeof(pair));
        }
    }
}

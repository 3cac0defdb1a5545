/*
 * Fractal codec: from a tile's bytes to its blocks
 * See doc/format.md, sections 4 and 5.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#define FRACTAL_OP FRACTAL_READ

#include "parse.h"
#include "tile_template.c"

int ff_fractal_check_tile_end(const FractalCoder *c, const FractalHeader *header, int index)
{
    /* The reader runs three bytes ahead, and the writer ends on the lowest code that will do. */
    const int used = c->position - 3;

    if ((int)c->size != FFMAX(used, ff_fractal_min_tile_size(header, index)) || c->low >> 24)
        return AVERROR_INVALIDDATA;
    return 0;
}

int ff_fractal_parse_tile(const FractalPicture *pic, int index, const uint8_t *data, int size,
                          int count_bits)
{
    FractalTile *tile = &pic->tiles[index];
    FractalCoder c    = { .range = UINT32_MAX, .in = data, .size = size };
    int ret;

    for (int i = 0; i < 4; i++)
        get_byte(&c);
    memset(tile->bits, 0, sizeof(tile->bits));
    if (!size && ff_fractal_tiles_may_rest(&pic->header)) {
        ff_fractal_conceal_tile(pic, index);
        return 0;
    }
    ff_fractal_reset_models(&pic->header, tile->models);
    if ((ret = code_tile(&c, pic, tile, count_bits ? tile->bits : NULL)) < 0)
        return ret;

    if (!pic->format.exact)
        return ff_fractal_check_tile_end(&c, &pic->header, tile->index);
    if (tile->coding != FRACTAL_AS_PLANES)
        ff_fractal_make_plain_blocks(pic, tile);
    tile->rest.low      = c.low;
    tile->rest.range    = c.range;
    tile->rest.position = c.position;
    return 0;
}

static void conceal_node(const FractalPicture *pic, FractalTilePlane *tp, FractalBox box)
{
    const int split = ff_fractal_forced_split(&pic->header, tp, box);
    FractalBox parts[4];

    if (!ff_fractal_is_inside(&pic->header, tp, box))
        return;
    if (split) {
        const int count = ff_fractal_split_box(parts, box, split);

        for (int i = 0; i < count; i++)
            conceal_node(pic, tp, parts[i]);
        return;
    }
    tp->splits[tp->nb_splits++] = FRACTAL_LEAF;
    tp->blocks[tp->nb_blocks]   = (FractalBlock){
          .box    = box,
          .kind   = pic->header.type == FRACTAL_PACKET_INTER ? FRACTAL_MOTION : FRACTAL_FLAT,
          .qindex = ff_fractal_offset_qindex(&pic->header, tp->plane, 0),
          .head   = tp->nb_blocks,
    };
    ff_fractal_grid_fill(&pic->grids[tp->plane], &tp->blocks[tp->nb_blocks++]);
}

static void conceal_mask(const FractalPicture *pic, const FractalTilePlane *tp)
{
    const ptrdiff_t stride = pic->part.width;
    const ptrdiff_t frame  = stride * pic->part.height;

    for (int z = 0; z < pic->header.frames; z++) {
        for (int y = tp->y0; y < tp->y1; y++) {
            const ptrdiff_t offset = y * stride + tp->x0;
            uint8_t *row           = pic->mask + z * frame + offset;

            if (pic->header.type == FRACTAL_PACKET_INTER)
                memcpy(row, pic->past->fields[0]->mask + offset, tp->x1 - tp->x0);
            else
                memset(row, FRACTAL_OPAQUE, tp->x1 - tp->x0);
        }
    }
}

static void clear_texture_map(const FractalTextureMap *map, const FractalTilePlane *tp)
{
    const int left = ff_fractal_count_nodes(tp->x0), right = ff_fractal_count_nodes(tp->x1);

    for (int y = ff_fractal_count_nodes(tp->y0); y < ff_fractal_count_nodes(tp->y1); y++)
        memset(map->levels + y * map->columns + left, 0, right - left);
}

void ff_fractal_make_plain_blocks(const FractalPicture *pic, FractalTile *tile)
{
    for (int p = 0; p < pic->nb_planes; p++) {
        FractalTilePlane *tp = &tile->planes[p];

        ff_fractal_clear_tile_plane(tp);
        tp->palette.count = 0;
        for (int y = tp->y0; y < tp->y1; y += FRACTAL_SB_SIZE)
            for (int x = tp->x0; x < tp->x1; x += FRACTAL_SB_SIZE)
                conceal_node(pic, tp, ff_fractal_superblock(&pic->header, x, y));
    }
}

void ff_fractal_conceal_tile(const FractalPicture *pic, int index)
{
    FractalTile *tile = &pic->tiles[index];

    tile->has_samples = 0;
    ff_fractal_make_plain_blocks(pic, tile);
    clear_texture_map(&pic->texture_map, &tile->planes[0]);
    if (pic->format.alpha)
        conceal_mask(pic, &tile->planes[0]);
}

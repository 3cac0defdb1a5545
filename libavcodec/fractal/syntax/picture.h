/*
 * Fractal codec: a picture as tiles of blocks
 * See doc/format.md, section 3.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_SYNTAX_PICTURE_H
#define AVCODEC_FRACTAL_SYNTAX_PICTURE_H

#include <stddef.h>
#include <stdint.h>

#include "block.h"
#include "header.h"
#include "motion_field.h"
#include "model.h"
#include "qmap.h"
#include "tools.h"

/** The kinds of field that a tile's bits are spent on. */
enum FractalField {
    FRACTAL_FIELD_PARTITION,
    FRACTAL_FIELD_KIND,
    FRACTAL_FIELD_MAP,
    FRACTAL_FIELD_MOTION,
    FRACTAL_FIELD_COEFFS,
    FRACTAL_FIELD_MEAN,
    FRACTAL_FIELD_MASK,
    FRACTAL_FIELD_COPY,
    FRACTAL_FIELD_INTRA,
    FRACTAL_FIELD_PALETTE,
    FRACTAL_FIELD_QMAP,
    FRACTAL_FIELD_TEXTURE,
    FRACTAL_FIELD_SAMPLES,
    FRACTAL_NB_FIELDS,
};

/** What the lossless mask says of an alpha sample. */
enum FractalOpacity {
    FRACTAL_OPAQUE,
    FRACTAL_CLEAR,
    FRACTAL_PARTIAL,
};

/** Which block covers each cell of a plane. A cell is the size of the smallest block. */
typedef struct FractalGrid {
    const FractalBlock **cells;
    ptrdiff_t stride, frame_stride;
    int log2_cell;
    void *memory; ///< that the cells lie in
} FractalGrid;

#define FRACTAL_MAX_TILE_SIDE 8192 ///< more than any tile has
#define FRACTAL_MAX_COLOURS   1024

/** The sample values that a tile plane's FRACTAL_PALETTE blocks may take. */
typedef struct FractalPalette {
    int count;      ///< 0 if there are no such blocks
    int background; ///< the index that contexts take other blocks to be filled with
    int16_t colours[FRACTAL_MAX_COLOURS]; ///< rising
} FractalPalette;

#define FRACTAL_SAMPLE_MARGIN 2

/** An exact tile plane after histogram packing: a pixel is low + spacing * sample. */
typedef struct FractalPackedPlane {
    int low, spacing;
    int maxval;        ///< the highest sample
    int width, height; ///< without what lies outside the picture

    uint16_t *data; ///< at the tile's corner
    ptrdiff_t stride, frame_stride;
    uint16_t *buffer;
    unsigned size;
} FractalPackedPlane;

/** The part of one plane that a tile holds. */
typedef struct FractalTilePlane {
    int plane;
    int x0, y0, x1, y1;

    /* All in coding order. Blocks never move, so that the grid can point to them. */
    FractalBlock *blocks;
    uint8_t *splits; ///< FractalSplit of each node of the trees
    FractalCoeff *coeffs;
    uint16_t *indices; ///< into the palette, for each sample of the blocks that use it
    int nb_blocks, nb_splits, nb_coeffs, nb_indices;
    unsigned coeffs_size, indices_size;

    FractalPalette palette;
    FractalPackedPlane samples;
} FractalTilePlane;

/** Only an exact tile can be indexed. It then codes no blocks. */
enum FractalTileCoding {
    FRACTAL_AS_PLANES,
    FRACTAL_AS_INDICES,     ///< into a table of colours
    FRACTAL_AS_RAW_INDICES, ///< the same, all equally likely
};

typedef struct FractalTile {
    int index; ///< among those of the packet
    FractalTilePlane planes[FRACTAL_MAX_PLANES];
    FractalModel models[2];          ///< for luma and alpha, and for chroma, while coding
    int64_t bits[FRACTAL_NB_FIELDS]; ///< in 1/256 bit; counted only on request

    /* In an exact picture, samples follow the blocks. */
    struct {
        uint64_t low;
        uint32_t range;
        size_t position;
    } rest;          ///< the reader's state between the two
    int has_samples; ///< they are complete
    enum FractalTileCoding coding;
} FractalTile;

#define FRACTAL_LOG2_NODE_SPACING 4
#define FRACTAL_NODE_SPACING      (1 << FRACTAL_LOG2_NODE_SPACING)

/** The texture's level at every 16th luma sample of every 16th row, if the header has a map. */
typedef struct FractalTextureMap {
    uint8_t *levels;
    int columns, rows;
} FractalTextureMap;

/** How many nodes lie before a place. */
static inline int ff_fractal_count_nodes(int samples)
{
    return (samples + FRACTAL_NODE_SPACING - 1) >> FRACTAL_LOG2_NODE_SPACING;
}

/** What a packet says: its header and its blocks, but no samples. */
typedef struct FractalPicture {
    FractalHeader header;

    FractalTools tools;   ///< set with the memory below
    FractalFormat format; ///< that the memory below was made for
    /** The tiles that it holds, in luma samples: all, unless they stand apart. Places count from
     * there. */
    FractalRect part;
    int max_frames;
    int nb_planes, nb_tiles, tile_columns;
    FractalTile *tiles;
    FractalGrid grids[FRACTAL_MAX_PLANES];
    FractalQMap qmap;
    FractalTextureMap texture_map;

    /** FractalOpacity of each alpha sample, frame after frame. */
    uint8_t *mask;

    const FractalRefInfo *past; ///< of an inter picture; set by the store of frames
} FractalPicture;

/** Where a tile lies in a plane. */
FractalRect ff_fractal_tile_rect(const FractalFormat *format, int tile, int plane);

/** How many tiles a format has, without allocating them. */
int ff_fractal_count_tiles(const FractalFormat *format);

/**
 * The fewest bytes that a tile of a key packet may have. It ties the memory and
 * time that a packet can claim to its size.
 */
int ff_fractal_min_tile_size(const FractalHeader *header, int tile);

/** Whether only the filters reach from one tile into another, so that a window needs few tiles. */
static inline int ff_fractal_tiles_stand_apart(const FractalHeader *h)
{
    return ff_fractal_tools(&h->seq).tile_domains && h->type == FRACTAL_PACKET_KEY &&
           ff_fractal_count_tiles(&h->seq.format) > 1;
}

static inline int ff_fractal_may_have_raw_indices(const FractalHeader *h)
{
    return h->type == FRACTAL_PACKET_KEY && h->frames == 1;
}

/** Whether a tile may have no bytes, and then repeats the first reference. */
static inline int ff_fractal_tiles_may_rest(const FractalHeader *h)
{
    return ff_fractal_tools(&h->seq).empty_tiles && h->type == FRACTAL_PACKET_INTER &&
           !h->log2_qcell;
}

/** Make room for the tiles that touch a rectangle of the picture that the header describes. */
int ff_fractal_picture_prepare_part(FractalPicture *pic, FractalRect rect);

static inline int ff_fractal_picture_prepare(FractalPicture *pic)
{
    return ff_fractal_picture_prepare_part(
        pic, (FractalRect){ 0, 0, FRACTAL_MAX_SIDE, FRACTAL_MAX_SIDE });
}

static inline int ff_fractal_holds_all(const FractalPicture *pic)
{
    return pic->part.width && pic->part.width == ff_fractal_coded_width(&pic->format, 0) &&
           pic->part.height == ff_fractal_coded_height(&pic->format, 0);
}

/**
 * Give dst, which has no tiles, what output needs of a picture once it is reconstructed: all but
 * its blocks.
 */
int ff_fractal_picture_outline(FractalPicture *dst, const FractalPicture *src);

void ff_fractal_picture_free(FractalPicture *pic);

/** Give back most of the memory of a tile plane's blocks. It can be parsed into again. */
void ff_fractal_release_tile_plane(FractalTilePlane *tp);

/** Set a tile's models as they are before its first bit. */
void ff_fractal_reset_models(const FractalHeader *header, FractalModel models[2]);

/** Make room for count more coefficients. */
int ff_fractal_reserve_coeffs(FractalTilePlane *tp, int count);

/** Give a block room for its indices. @return where they go, or NULL if out of memory */
uint16_t *ff_fractal_add_indices(FractalTilePlane *tp, FractalBlock *block);

/** Point all the cells that a block covers to it. */
void ff_fractal_grid_fill(const FractalGrid *grid, const FractalBlock *block);

static inline const FractalBlock **ff_fractal_cell(const FractalGrid *grid, int x, int y, int z)
{
    av_assert2(x >= 0 && y >= 0 && x >> grid->log2_cell < grid->stride);
    return grid->cells + z * grid->frame_stride + (y >> grid->log2_cell) * grid->stride +
           (x >> grid->log2_cell);
}

/** Whether a picture refers to a frame that is shown after it. */
static inline int ff_fractal_looks_ahead(const FractalPicture *pic)
{
    return pic->header.type == FRACTAL_PACKET_INTER && pic->past->ages[pic->past->ahead] < 0;
}

static inline void ff_fractal_clear_tile_plane(FractalTilePlane *tp)
{
    tp->nb_blocks = tp->nb_splits = tp->nb_coeffs = tp->nb_indices = 0;
}

/** The superblock of the partition tree at a place. */
static inline FractalBox ff_fractal_superblock(const FractalHeader *header, int x, int y)
{
    int log2_d = 0;

    while (1 << log2_d < header->frames)
        log2_d++;
    return (FractalBox){
        x, y, 0, FRACTAL_ABOVE_RIGHT, FRACTAL_LOG2_SB_SIZE, FRACTAL_LOG2_SB_SIZE, log2_d
    };
}

/** Whether any of a box lies in the picture. */
static inline int ff_fractal_is_inside(const FractalHeader *header, const FractalTilePlane *tp,
                                       FractalBox box)
{
    return box.x < tp->x1 && box.y < tp->y1 && box.z < header->frames;
}

/** The split that a box must take because it crosses the picture's edge, or FRACTAL_LEAF. */
static inline int ff_fractal_forced_split(const FractalHeader *header, const FractalTilePlane *tp,
                                          FractalBox box)
{
    if (box.z + (1 << box.log2_d) > header->frames)
        return FRACTAL_SPLIT_Z;
    return (box.x + (1 << box.log2_w) > tp->x1 ? FRACTAL_SPLIT_X : 0) +
           (box.y + (1 << box.log2_h) > tp->y1 ? FRACTAL_SPLIT_Y : 0);
}

#endif /* AVCODEC_FRACTAL_SYNTAX_PICTURE_H */

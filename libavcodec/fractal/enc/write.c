/*
 * Fractal encoder: from a tile's blocks to its bytes
 * See doc/format.md, sections 4 and 5.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#define FRACTAL_OP FRACTAL_WRITE

#include "libavcodec/fractal/exact/indexed_template.c"
#include "libavcodec/fractal/exact/samples_template.c"
#include "libavcodec/fractal/syntax/tile_template.c"

#include "write.h"

int ff_fractal_append(FractalBytes *bytes, const FractalBytes *more)
{
    bytes->error = 0;
    return ff_fractal_put_bytes(bytes, more->data, more->size);
}

/** A size that a tile nearly always fits in. */
static size_t guess_size(const FractalPicture *pic, const FractalTile *tile)
{
    size_t size = 4096;

    for (int p = 0; p < pic->nb_planes; p++)
        size += 8 * (size_t)tile->planes[p].nb_blocks + 2 * (size_t)tile->planes[p].nb_coeffs +
                tile->planes[p].nb_indices / 2;
    for (int p = 0; p < pic->nb_planes && pic->format.exact; p++)
        size += (size_t)tile->planes[p].samples.width * tile->planes[p].samples.height *
                pic->header.frames * pic->format.depth / 7;
    return size;
}

/** @param sources NULL, unless samples follow the blocks */
static int write_tile(FractalBytes *out, const FractalRecon *r, FractalScratch *scratch, int index,
                      const FractalPlane *sources)
{
    const FractalPicture *pic   = r->pic;
    FractalTile *tile           = &pic->tiles[index];
    const FractalModel start[2] = { tile->models[0], tile->models[1] };
    const size_t least          = ff_fractal_min_tile_size(&pic->header, index);
    FractalCoder c              = { .position = guess_size(pic, tile) + least };
    int ret;

    while (c.position > c.size) {
        av_fast_malloc(&out->data, &out->capacity, c.position);
        if (!out->data)
            return AVERROR(ENOMEM);
        c = (FractalCoder){ .range = UINT32_MAX, .out = out->data, .size = out->capacity };
        memcpy(tile->models, start, sizeof(start));
        if ((ret = code_tile(&c, pic, tile, NULL)) >= 0 && sources)
            ret = tile->coding ? code_indexed_tile(&c, r, index, sources)
                               : code_tile_samples(&c, r, scratch, index, sources, NULL);
        if (ret < 0)
            return ret;
        /* The range is at least 2^24, so one byte and then zeros fall inside it. */
        c.low += (1 << 24) - 1;
        put_byte(&c);
    }
    out->size = FFMAX(c.position, least);
    memset(out->data + c.position, 0, out->size - c.position);
    return 0;
}

int ff_fractal_write_tile(FractalBytes *out, const FractalPicture *pic, int index)
{
    return write_tile(out, &(FractalRecon){ .pic = pic }, NULL, index, NULL);
}

int ff_fractal_write_exact_tile(FractalBytes *out, const FractalRecon *r, FractalScratch *scratch,
                                int index, const FractalPlane *sources)
{
    return write_tile(out, r, scratch, index, sources);
}

int ff_fractal_measure_sample_rates(int64_t *const *rates, const FractalRecon *r,
                                    FractalScratch *scratch, int index, const FractalPlane *sources)
{
    return code_tile_samples(&(FractalCoder){ .range = UINT32_MAX }, r, scratch, index, sources,
                             rates);
}

void ff_fractal_learn_sb(FractalModel *model, const FractalPicture *pic, FractalTilePlane *tp,
                         FractalBox sb, int split, int block, const FractalBlockVectorList *recent)
{
    FractalCoder nowhere = { .range = UINT32_MAX };
    Walk walk            = { .coder   = &nowhere,
                             .weights = &model->w,
                             .pic     = pic,
                             .tp      = tp,
                             .block   = block,
                             .split   = split,
                             .recent  = *recent };

    code_node(&walk, sb);
}

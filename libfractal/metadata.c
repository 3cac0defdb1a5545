/*
 * libfractal: what a stream has said about its present frame
 * See doc/format.md, section 2.2.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "metadata.h"
#include "orientation.h"

/* As FractalDisplay.range. */
#define LIMITED_RANGE 1
#define FULL_RANGE    2

static void forget(FractalSpan *chunk)
{
    av_freep(&chunk->data);
    chunk->size = 0;
}

int ff_fractal_metadata_update(FractalMetadata *m, const FractalHeader *h)
{
    FractalSpan run      = { h->chunks, h->chunks_size }, contents;
    const unsigned ended = h->type == FRACTAL_PACKET_KEY ? ~0U : ff_fractal_ended_chunks(run);
    int type;

    for (type = 0; type < FF_ARRAY_ELEMS(m->chunks); type++)
        if (type >= FRACTAL_CHUNK_CAPTIONS || ended >> type & 1)
            forget(&m->chunks[type]);
    while ((type = ff_fractal_next_chunk(&run, &contents)) >= 0) {
        uint8_t *copy;

        if (type >= FF_ARRAY_ELEMS(m->chunks) || type == FRACTAL_CHUNK_ENDS)
            continue;
        forget(&m->chunks[type]);
        if (!(copy = av_malloc(contents.size)))
            return AVERROR(ENOMEM);
        m->chunks[type] =
            (FractalSpan){ memcpy(copy, contents.data, contents.size), contents.size };
    }
    return 0;
}

void ff_fractal_metadata_free(FractalMetadata *m)
{
    for (int type = 0; type < FF_ARRAY_ELEMS(m->chunks); type++)
        forget(&m->chunks[type]);
}

fractal_info ff_fractal_describe_picture(const FractalHeader *h, int orientation)
{
    const FractalFormat *f  = &h->seq.format;
    const FractalDisplay *d = &h->seq.display;
    const int is_yuv        = f->layout != FRACTAL_GRAY && f->layout != FRACTAL_RGB;
    const int has_aspect    = d->aspect_ratio.num && d->aspect_ratio.den;
    fractal_info info       = {
              .width           = f->width,
              .height          = f->height,
              .coded_width     = f->width,
              .coded_height    = f->height,
              .orientation     = ff_fractal_exif_orientation(orientation),
              .aspect_num      = has_aspect ? d->aspect_ratio.num : 1,
              .aspect_den      = has_aspect ? d->aspect_ratio.den : 1,
              .layout          = f->layout,
              .depth           = f->depth,
              .alpha           = f->alpha,
              .premultiplied   = f->alpha && d->alpha_mode == FRACTAL_PREMULTIPLIED,
              .full_range      = is_yuv ? d->range == FULL_RANGE : d->range != LIMITED_RANGE,
              .primaries       = d->primaries,
              .transfer        = d->transfer,
              .matrix          = f->layout == FRACTAL_RGB ? 0 : d->matrix,
              .chroma_location = d->chroma_location,
    };

    if (orientation & FRACTAL_TRANSPOSE) {
        FFSWAP(int, info.width, info.height);
        FFSWAP(int, info.aspect_num, info.aspect_den);
    }
    return info;
}

void ff_fractal_describe_record(fractal_info *info, const FractalFile *f, const FractalRecord *r)
{
    const int64_t start = f->first.place.head.time;

    info->frame          = r->count - 1;
    info->frames         = f->last.count;
    info->cut_short      = !f->is_whole;
    info->time           = f->tick * (r->place.head.time - start);
    info->frame_duration = f->tick * r->place.head.duration;
    info->duration = f->tick * (f->last.place.head.time + f->last.place.head.duration - start);
}

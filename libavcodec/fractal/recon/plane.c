/*
 * Fractal codec: planes of samples
 * See doc/format.md, section 1.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "libavcodec/fractal/pages.h"

#include "plane.h"

#define COPY_PART (1 << 18) ///< samples that one job copies

int ff_fractal_plane_resize(FractalPlane *plane, int width, int height, int frames)
{
    /* An odd number of 32-byte steps keeps a column's samples in different cache sets. */
    const ptrdiff_t stride   = FFALIGN(width + 2 * FRACTAL_MARGIN, 32) + 16;
    const int64_t frame_size = (int64_t)stride * (height + 2 * FRACTAL_MARGIN);
    const uint64_t size      = frame_size * frames;

    if (size > plane->capacity) {
        ff_fractal_plane_free(plane);
        if (size <= SIZE_MAX)
            plane->buffer = ff_fractal_alloc_pages(&plane->memory, size, sizeof(*plane->buffer));
        if (!plane->buffer)
            return AVERROR(ENOMEM);
        plane->capacity = size;
    }
    plane->data         = plane->buffer + FRACTAL_MARGIN * (stride + 1);
    plane->stride       = stride;
    plane->frame_stride = frame_size;
    plane->width        = width;
    plane->height       = height;
    plane->frames       = frames;
    plane->margin       = 0;
    return 0;
}

void ff_fractal_plane_free(FractalPlane *plane)
{
    av_free(plane->memory);
    *plane = (FractalPlane){ 0 };
}

typedef struct Copy {
    int16_t *dst;
    const int16_t *src;
    size_t count;
} Copy;

static void copy_part(void *arg, int part, av_unused int thread)
{
    const Copy *c      = arg;
    const size_t start = (size_t)part * COPY_PART;

    memcpy(c->dst + start, c->src + start, FFMIN(c->count - start, COPY_PART) * sizeof(*c->src));
}

void ff_fractal_plane_copy(const FractalJobs *jobs, FractalPlane *dst, const FractalPlane *src)
{
    Copy copy = { dst->buffer, src->buffer, src->frame_stride * src->frames };

    av_assert1(dst->frame_stride == src->frame_stride && dst->frames == src->frames);

    ff_fractal_run(jobs, copy_part, &copy, (copy.count + COPY_PART - 1) / COPY_PART);
}

static av_always_inline void fill_margin(int16_t *dst, uint16_t value)
{
    const uint64_t four = value * 0x0001000100010001U;

    for (int i = 0; i < FRACTAL_MARGIN; i += 4)
        memcpy(dst + i, &four, sizeof(four));
}

void ff_fractal_plane_extend_rows(const FractalPlane *plane, int y0, int y1)
{
    const size_t row_size = (plane->width + 2 * FRACTAL_MARGIN) * sizeof(*plane->data);

    for (int z = 0; z < plane->frames; z++) {
        int16_t *top    = ff_fractal_at(plane, -FRACTAL_MARGIN, 0, z);
        int16_t *bottom = ff_fractal_at(plane, -FRACTAL_MARGIN, plane->height - 1, z);

        for (int y = FFMAX(y0, 0); y < FFMIN(y1, plane->height); y++) {
            int16_t *row = ff_fractal_at(plane, 0, y, z), *end = row + plane->width;

            fill_margin(row - FRACTAL_MARGIN, row[0]);
            fill_margin(end, end[-1]);
        }
        for (int i = 1; i <= FRACTAL_MARGIN && y0 <= 0; i++)
            memcpy(top - i * plane->stride, top, row_size);
        for (int i = 1; i <= FRACTAL_MARGIN && y1 >= plane->height; i++)
            memcpy(bottom + i * plane->stride, bottom, row_size);
    }
}

void ff_fractal_plane_extend(FractalPlane *plane)
{
    ff_fractal_plane_extend_rows(plane, 0, plane->height);
}

void ff_fractal_plane_gather(int16_t *dst, ptrdiff_t stride, const FractalPlane *plane, int x,
                             int y, int z, int w, int h)
{
    const int16_t *frame = plane->data + z * plane->frame_stride;
    int start, end;

    x -= plane->x0;
    y -= plane->y0;
    start = av_clip(-x, 0, w);
    end   = av_clip(plane->width - x, 0, w);
    for (int j = 0; j < h; j++, dst += stride) {
        const int16_t *row = frame + av_clip(y + j, 0, plane->height - 1) * plane->stride;

        for (int i = 0; i < start; i++)
            dst[i] = row[0];
        if (end > start)
            memcpy(dst + start, row + x + start, (end - start) * sizeof(*dst));
        for (int i = end; i < w; i++)
            dst[i] = row[plane->width - 1];
    }
}

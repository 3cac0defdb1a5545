/*
 * libfractal: from a caller's frame to the encoder's input
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "refuse.h"
#include "source.h"

/** The size of fractal_source when it was first released. */
#define FIRST_SOURCE_SIZE (offsetof(fractal_source, nb_regions) + sizeof(size_t))

/** A multiple of 10^4 and of every number up to 16, so that the usual offsets stay exact. */
#define OFFSET_UNIT 720720000

#define STRAIGHT_ALPHA 2 ///< as an alpha mode

/** What an input points into. */
typedef struct Copy {
    uint8_t *pixels;
    FractalInputRegion *regions;
} Copy;

/** Where a source has the samples of one plane. */
typedef struct Channel {
    int buffer;      ///< index into data and stride
    int first, step; ///< in samples
} Channel;

static int has_alpha(const fractal_source *s)
{
    return s->pixels == FRACTAL_SOURCE_PLANES
               ? !!s->data[3]
               : s->pixels == FRACTAL_SOURCE_RGBA || s->pixels == FRACTAL_SOURCE_GRAY_ALPHA;
}

static int is_grey(const fractal_source *s)
{
    return s->pixels == FRACTAL_SOURCE_PLANES
               ? s->layout == FRACTAL_LAYOUT_GRAY
               : s->pixels == FRACTAL_SOURCE_GRAY || s->pixels == FRACTAL_SOURCE_GRAY_ALPHA;
}

FractalFormat ff_fractal_source_format(const fractal_source *s)
{
    FractalFormat f = { s->width, s->height, FRACTAL_RGB, s->depth ? s->depth : 8, has_alpha(s) };

    if (is_grey(s))
        f.layout = f.alpha ? FRACTAL_RGB : FRACTAL_GRAY;
    else if (s->pixels == FRACTAL_SOURCE_PLANES)
        f.layout = s->layout;
    return f;
}

/** Planes lie as G, B, R and alpha. Grey with alpha gives its grey to all three colours. */
static Channel channel_of(const fractal_source *s, int plane)
{
    static const uint8_t in_rgba[] = { 1, 2, 0, 3 };

    if (s->pixels == FRACTAL_SOURCE_PLANES)
        return (Channel){ is_grey(s) && plane < 3 ? 0 : plane, 0, 1 };
    if (is_grey(s))
        return (Channel){ 0, plane == 3, 1 + has_alpha(s) };
    return (Channel){ 0, in_rgba[plane], 3 + has_alpha(s) };
}

static int plane_width(const FractalFormat *f, int plane)
{
    return AV_CEIL_RSHIFT(f->width, ff_fractal_shift_x(f, plane));
}

static ptrdiff_t row_size(const fractal_source *s, const FractalFormat *f, int plane)
{
    return (ptrdiff_t)plane_width(f, plane) * channel_of(s, plane).step << (f->depth > 8);
}

static int check_fields(void *log, const fractal_source *s)
{
    const struct {
        const char *name;
        int value, min, max;
    } fields[] = {
        { "width", s->width, 1, FRACTAL_MAX_MOSAIC_SIDE },
        { "height", s->height, 1, FRACTAL_MAX_MOSAIC_SIDE },
        { "pixels", s->pixels, 0, FRACTAL_SOURCE_PLANES },
        { "layout", s->layout, 0, FRACTAL_LAYOUT_GBR },
        { "range", s->range, 0, FRACTAL_SOURCE_RANGE_FULL },
        { "orientation", s->orientation, 0, 8 },
    };

    for (size_t i = 0; i < FF_ARRAY_ELEMS(fields); i++)
        if (fields[i].value < fields[i].min || fields[i].value > fields[i].max)
            return REFUSE(log, "The frame's %s is %d, but must be from %d to %d\n", fields[i].name,
                          fields[i].value, fields[i].min, fields[i].max);
    if (s->depth && s->depth != 8 && s->depth != 10 && s->depth != 12 && s->depth != 16)
        return REFUSE(log, "The frame's depth is %d, but must be 8, 10, 12 or 16\n", s->depth);
    if (s->duration < 0)
        return REFUSE(log, "The frame's duration is negative\n");
    if ((s->nb_chunks && !s->chunks) || (s->nb_regions && !s->regions))
        return REFUSE(log, "The frame counts chunks or regions that it does not point to\n");
    for (size_t i = 0; i < s->nb_regions; i++)
        if (!(s->regions[i].offset >= -1 && s->regions[i].offset <= 1))
            return REFUSE(log, "The offset of region %zu must be from -1 to 1\n", i);
    return 0;
}

static int check_planes(void *log, const fractal_source *s, int64_t max_pixels)
{
    const FractalFormat f = ff_fractal_source_format(s);

    if ((int64_t)f.width * f.height > max_pixels) {
        av_log(log, AV_LOG_ERROR, "%dx%d is over the limit of %" PRId64 " pixels\n", f.width,
               f.height, max_pixels);
        return AVERROR(E2BIG);
    }
    if (!ff_fractal_is_valid_format(&f)) {
        av_log(log, AV_LOG_ERROR, "4:2:0 with alpha cannot have 12 bits: give it 16\n");
        return AVERROR_PATCHWELCOME;
    }
    for (int p = 0; p < ff_fractal_nb_planes(&f); p++) {
        const int i          = channel_of(s, p).buffer;
        const ptrdiff_t size = row_size(s, &f, p);

        if (!s->data[i])
            return REFUSE(log, "The frame's data[%d] is NULL\n", i);
        if (s->stride[i] && s->stride[i] > -size && s->stride[i] < size)
            return REFUSE(log, "The frame's stride[%d] is %td, but a row has %td bytes\n", i,
                          s->stride[i], size);
    }
    return 0;
}

int ff_fractal_read_source(void *log, fractal_source *s, const fractal_source *given,
                           int64_t max_pixels)
{
    int ret;

    if (!given || given->size < FIRST_SOURCE_SIZE)
        return REFUSE(log, "The frame is NULL, or its size is not set to sizeof(fractal_source)\n");
    for (size_t i = sizeof(*s); i < given->size; i++) {
        if (((const uint8_t *)given)[i]) {
            av_log(log, AV_LOG_ERROR, "The frame uses a field that needs a later libfractal\n");
            return AVERROR_PATCHWELCOME;
        }
    }
    *s = (fractal_source){ 0 };
    memcpy(s, given, FFMIN(given->size, sizeof(*s)));
    return (ret = check_fields(log, s)) < 0 ? ret : check_planes(log, s, max_pixels);
}

static int colour_code(int code)
{
    return code ? code : FRACTAL_COLOUR_UNSPECIFIED;
}

static FractalDisplay display_of(const fractal_source *s)
{
    const int layout = ff_fractal_source_format(s).layout,
              is_yuv = layout != FRACTAL_GRAY && layout != FRACTAL_RGB;

    return (FractalDisplay){
        .range           = s->range ? s->range
                           : is_yuv ? FRACTAL_SOURCE_RANGE_LIMITED
                                    : FRACTAL_SOURCE_RANGE_FULL,
        .primaries       = colour_code(s->primaries),
        .transfer        = colour_code(s->transfer),
        .matrix          = colour_code(s->matrix),
        .chroma_location = s->chroma_location,
        .alpha_mode      = s->premultiplied ? FRACTAL_PREMULTIPLIED : STRAIGHT_ALPHA,
        .aspect_ratio    = { s->aspect_num, s->aspect_den },
    };
}

/** The source need not be aligned. With constant arguments, the compiler makes vector code. */
static av_always_inline void gather(uint8_t *restrict dst, const uint8_t *src, ptrdiff_t count,
                                    int step, int bytes)
{
    for (ptrdiff_t x = 0; x < count; x++)
        memcpy(dst + x * bytes, src + x * step * bytes, bytes);
}

static void copy_plane(const FractalImage *image, const fractal_source *s, const FractalFormat *f,
                       int plane, int first)
{
    const int sy    = ff_fractal_shift_y(f, plane);
    const Channel c = channel_of(s, plane);
    const int deep = f->depth > 8, width = plane_width(f, plane);
    const ptrdiff_t stride = s->stride[c.buffer] ? s->stride[c.buffer] : row_size(s, f, plane);

    for (ptrdiff_t y = 0; y < AV_CEIL_RSHIFT(image->height, sy); y++) {
        const uint8_t *src =
            (const uint8_t *)s->data[c.buffer] + ((first >> sy) + y) * stride + (c.first << deep);
        uint8_t *dst = image->data[plane] + y * image->linesize[plane];

        if (c.step == 1)
            memcpy(dst, src, width << deep);
        else if (deep)
            gather(dst, src, width, c.step, 2);
        else
            gather(dst, src, width, c.step, 1);
    }
}

void ff_fractal_copy_rows(const FractalImage *dst, const fractal_source *s, int first)
{
    const FractalFormat f = ff_fractal_source_format(s);

    for (int p = 0; p < ff_fractal_nb_planes(&f); p++)
        copy_plane(dst, s, &f, p, first);
}

static FractalInputRegion region_of(const fractal_region *r)
{
    return (FractalInputRegion){
        .left    = r->rect.x,
        .top     = r->rect.y,
        .right   = av_sat_add32(r->rect.x, r->rect.width),
        .bottom  = av_sat_add32(r->rect.y, r->rect.height),
        .qoffset = { (int)(r->offset * OFFSET_UNIT + (r->offset < 0 ? -0.5 : 0.5)), OFFSET_UNIT },
    };
}

static void release(void *opaque)
{
    Copy *copy = opaque;

    av_free(copy->pixels);
    av_free(copy->regions);
    av_free(copy);
}

int ff_fractal_start_source(FractalInput *input, const fractal_source *s, int rows)
{
    Copy *copy = av_mallocz(sizeof(*copy));

    if (!copy)
        return AVERROR(ENOMEM);
    *input = (FractalInput){
        .format     = ff_fractal_source_format(s),
        .display    = display_of(s),
        .nb_regions = s->nb_regions,
        .force_key  = s->key,
        .release    = release,
        .opaque     = copy,
    };
    if ((s->nb_regions &&
         !(copy->regions = av_malloc_array(s->nb_regions, sizeof(*copy->regions)))) ||
        ff_fractal_image_alloc_part(&input->image, input->format,
                                    (FractalRect){ 0, 0, s->width, rows }) < 0) {
        release(copy);
        *input = (FractalInput){ 0 };
        return AVERROR(ENOMEM);
    }
    copy->pixels   = input->image.data[0];
    input->regions = copy->regions;
    for (size_t i = 0; i < s->nb_regions; i++)
        copy->regions[i] = region_of(&s->regions[i]);
    return 0;
}

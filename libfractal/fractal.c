/*
 * libfractal: the public functions
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "draw.h"
#include "orientation.h"
#include "workers.h"
#include "ranges.h"

struct fractal_decoder {
    fractal_settings settings;
    FractalHeap heap;
    FractalLog log;
    FractalJobs jobs;
    FractalStream stream;
};

static int public_error(int error)
{
    switch (error) {
    case AVERROR(EINVAL):
    case AVERROR(ERANGE):
        return FRACTAL_ERROR_ARGUMENT;
    case AVERROR(ENOMEM):
        return FRACTAL_ERROR_MEMORY;
    case AVERROR(E2BIG):
        return FRACTAL_ERROR_LIMIT;
    case AVERROR(EIO):
        return FRACTAL_ERROR_READ;
    case FRAC_ERROR_FORMAT:
        return FRACTAL_ERROR_FORMAT;
    case AVERROR_PATCHWELCOME:
        return FRACTAL_ERROR_UNSUPPORTED;
    default:
        return error < 0 ? FRACTAL_ERROR_DAMAGED : error;
    }
}

/** Start a public call. */
static FractalStream *enter(fractal_decoder *d)
{
    d->log.text[0]   = '\0';
    d->heap.was_full = 0;
    ff_fractal_heap_enter(&d->heap);
    return &d->stream;
}

/** End it, with the core's result. */
static int leave(fractal_decoder *d, int result)
{
    result = public_error(result);
    if (result == FRACTAL_ERROR_MEMORY) {
        d->log.text[0] = '\0';
        if (d->heap.was_full) {
            av_log(&d->log, AV_LOG_ERROR, "Decoding needs more than the limit of %zu bytes\n",
                   d->settings.max_memory);
            result = FRACTAL_ERROR_LIMIT;
        }
    }
    if (result < 0)
        av_log(&d->log, AV_LOG_ERROR, "%s\n", fractal_error_text(result));
    ff_fractal_heap_enter(NULL);
    return result;
}

static int refuse(fractal_decoder *d, const char *cause)
{
    av_log(&d->log, AV_LOG_ERROR, "%s\n", cause);
    return AVERROR(EINVAL);
}

static int no_frame(fractal_decoder *d)
{
    return refuse(d, "There is no frame: none was given, or it could not be decoded");
}

static int no_file(fractal_decoder *d)
{
    return refuse(d, "No file is open");
}

int fractal_create(fractal_decoder **decoder, const fractal_settings *settings)
{
    const fractal_settings s = settings ? *settings : (fractal_settings){ 0 };
    fractal_decoder *d;
    int ret;

    *decoder = NULL;
    if (s.threads < 0 || s.max_pixels < 0 || !s.allocate != !s.release)
        return FRACTAL_ERROR_ARGUMENT;
    if (!(d = ff_fractal_malloc_apart(&s, sizeof(*d))))
        return FRACTAL_ERROR_MEMORY;
    *d = (fractal_decoder){ s, .heap.settings = &d->settings, .stream.settings = &d->settings };
    d->stream.supply.log        = &d->log;
    d->stream.max_mosaic_pixels = s.max_pixels ? s.max_pixels : INT64_MAX;
    if (!s.max_pixels)
        d->settings.max_pixels = FRACTAL_DEFAULT_MAX_PIXELS;

    enter(d);
    if ((ret = ff_fractal_threads_init(&d->jobs, s.threads)) >= 0)
        ret = ff_fractal_decoder_init(&d->stream.dec, &d->log, &d->jobs);
    if ((ret = leave(d, ret)) < 0)
        fractal_destroy(d);
    else
        *decoder = d;
    return ret;
}

int fractal_set_max_samples(fractal_decoder *d, int64_t max_samples)
{
    FractalStream *s = enter(d);

    if (max_samples < 0)
        return leave(d, refuse(d, "max_samples is negative"));
    ff_fractal_decoder_limit(&s->dec, max_samples ? max_samples : FRACTAL_DEFAULT_MAX_SAMPLES);
    return leave(d, 0);
}

void fractal_destroy(fractal_decoder *d)
{
    if (!d)
        return;
    ff_fractal_jobs_free(&d->jobs);
    ff_fractal_metadata_free(&d->stream.metadata);
    ff_fractal_supply_free(&d->stream.supply);
    ff_fractal_sizes_free(&d->stream.sizes);
    ff_fractal_decoder_free(&d->stream.dec);
    av_assert1(!d->heap.used);
    av_free(d);
}

const char *fractal_message(const fractal_decoder *d)
{
    return d->log.text;
}

int fractal_open(fractal_decoder *d, const void *data, size_t size)
{
    return leave(d, ff_fractal_stream_open(enter(d), (FractalSpan){ data, size }));
}

int fractal_open_reader(fractal_decoder *d, uint64_t size, fractal_read_function read, void *opaque)
{
    FractalStream *s = enter(d);

    return leave(d, read ? ff_fractal_stream_open_reader(s, size, read, opaque)
                         : refuse(d, "The read function is NULL"));
}

int fractal_append(fractal_decoder *d, const void *data, size_t size)
{
    return leave(d, ff_fractal_stream_append(enter(d), (FractalSpan){ data, size }));
}

int fractal_next(fractal_decoder *d)
{
    FractalStream *s = enter(d);

    return leave(d, s->file.bytes.size ? ff_fractal_stream_next(s) : no_file(d));
}

int fractal_seek(fractal_decoder *d, int frame)
{
    FractalStream *s = enter(d);

    return leave(d, s->file.bytes.size ? ff_fractal_stream_seek(s, frame) : no_file(d));
}

int fractal_frame_at(fractal_decoder *d, double time)
{
    const FractalStream *s = enter(d);

    return leave(d,
                 s->file.bytes.size ? ff_fractal_file_find(&s->file, s->record, time) : no_file(d));
}

int fractal_send(fractal_decoder *d, const void *packet, size_t size)
{
    return leave(d, ff_fractal_stream_send(enter(d), (FractalSpan){ packet, size }));
}

int fractal_describe(fractal_decoder *d, fractal_info *info)
{
    const FractalStream *s = enter(d);

    if (!s->has_frame)
        return leave(d, no_frame(d));
    *info = ff_fractal_describe_picture(&s->dec.header, ff_fractal_stream_orientation(s));
    if (s->file.bytes.size)
        ff_fractal_describe_record(info, &s->file, &s->record);
    return leave(d, 0);
}

int fractal_draw(fractal_decoder *d, const fractal_view *view, fractal_image *image)
{
    const fractal_view v = view ? *view : (fractal_view){ 0 };
    FractalStream *s     = enter(d);
    int ret;

    *image = (fractal_image){ 0 };
    ret    = s->has_frame ? ff_fractal_draw(s, &v, image) : no_frame(d);
    if (ret < 0)
        fractal_image_free(image);
    return leave(d, ret);
}

int fractal_ranges(fractal_decoder *d, fractal_rect rect, fractal_range *ranges, int capacity)
{
    FractalStream *s = enter(d);

    return leave(d, s->has_frame ? ff_fractal_list_ranges(s, rect, ranges, capacity) : no_frame(d));
}

const uint8_t *fractal_metadata(const fractal_decoder *d, int type, size_t *size)
{
    const FractalStream *s = &d->stream;
    FractalSpan found      = { 0 };

    if (s->has_frame && type >= 0 && type < FF_ARRAY_ELEMS(s->metadata.chunks))
        found = type == FRACTAL_METADATA_TAGS && s->file.tags.size ? s->file.tags
                                                                   : s->metadata.chunks[type];
    *size = found.size;
    return found.data;
}

void fractal_image_free(fractal_image *image)
{
    av_free(image->plane[0].data);
    *image = (fractal_image){ 0 };
}

int fractal_probe(const void *data, size_t size, fractal_info *info)
{
    FractalHeader h = { 0 };
    FractalSpan matrix;
    FractalFile file;
    int ret;

    if ((ret = ff_fractal_file_open(NULL, &file, (FractalSpan){ data, size })) < 0 ||
        (ret = ff_fractal_try_header(&h, file.first.packet.data, file.first.packet.size)) < 0)
        return public_error(ret);
    matrix = ff_fractal_find_chunk((FractalSpan){ h.chunks, h.chunks_size },
                                   FRACTAL_CHUNK_DISPLAY_MATRIX);
    *info  = ff_fractal_describe_picture(&h, ff_fractal_orientation(matrix));
    ff_fractal_describe_record(info, &file, &file.first);
    return 0;
}

int fractal_decode(const void *data, size_t size, const fractal_view *view, fractal_image *image)
{
    fractal_decoder *d;
    int ret;

    *image = (fractal_image){ 0 };
    if ((ret = fractal_create(&d, NULL)) >= 0 && (ret = fractal_open(d, data, size)) >= 0)
        ret = fractal_draw(d, view, image);
    fractal_destroy(d);
    return ret;
}

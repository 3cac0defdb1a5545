/*
 * libfractal: from frames to the bytes of a .frac file
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/metadata/strip.h"

#include "chunks.h"
#include "file.h"
#include "refuse.h"
#include "source.h"

static int write_bytes(void *opaque, const uint8_t *data, int size)
{
    return ff_fractal_put_bytes(opaque, data, size);
}

static int write_packet(FractalOutputFile *f, const FractalEncodedFrame *out)
{
    if (f->options->pass == 1) {
        char line[FRACTAL_STATS_SIZE];

        ff_fractal_write_stats(line, &f->settings, f->seq.queue.number, &out->record);
        if (ff_fractal_put_bytes(&f->stats, line, strlen(line)) < 0)
            return f->stats.error;
    }
    return avpriv_frac_write_frame(&f->writer, (FractalSpan){ out->data, out->size },
                                   out->source->pts, out->source->duration);
}

/** @param draining no more frames will come, so none need wait */
static int code_frames(FractalOutputFile *f, int draining)
{
    FractalEncodedFrame out;
    int ret;

    while ((ret = ff_fractal_sequence_peek(&f->seq, &out, draining)) >= 0 &&
           (ret = write_packet(f, &out)) >= 0)
        ff_fractal_sequence_pop(&f->seq);
    return ret == AVERROR(EAGAIN) || ret == AVERROR_EOF ? 0 : ret;
}

static int start_file(FractalOutputFile *f, const FractalSettings *s, FractalSpan tags)
{
    ff_fractal_bytes_clear(&f->tags);
    ff_fractal_bytes_clear(&f->kept_tags);
    ff_fractal_put_bytes(&f->tags, tags.data, tags.size);
    if (s->exif == FRACTAL_EXIF_ALL)
        ff_fractal_put_bytes(&f->kept_tags, tags.data, tags.size);
    else
        ff_fractal_put_tags_without_place(&f->kept_tags, tags);
    f->writer = (FracWriter){
        .log         = s->log,
        .write       = write_bytes,
        .opaque      = &f->bytes,
        .clock       = { { s->time_base.num, s->time_base.den },
                         { s->frame_rate.num, s->frame_rate.den } },
        .tags        = ff_fractal_span(&f->kept_tags),
        .is_sequence = f->options->is_sequence,
    };
    return f->tags.error ? f->tags.error : f->kept_tags.error;
}

/** Set up for frames like this one, after coding those of any other size or format. */
static int start_sequence(FractalOutputFile *f, FractalInput input, FractalSpan tags)
{
    const FractalFormat format = input.format;
    FractalSettings settings;
    int ret;

    if (f->frames && f->options->pass)
        return REFUSE(f->settings.log, "In two passes, all frames must have one size and format\n");
    if ((ret = ff_fractal_make_settings(&settings, f->options, &format)) < 0 ||
        (ret = ff_fractal_check_input(&input, &settings)) < 0 ||
        (!f->frames && (ret = start_file(f, &settings, tags)) < 0))
        return ret;
    settings.tags_size = f->frames ? 0 : f->kept_tags.size;
    if (f->frames && (f->error = code_frames(f, 1)) < 0)
        return f->error;

    ff_fractal_sequence_free(&f->seq);
    memset(&f->seq, 0, sizeof(f->seq));
    f->format        = format;
    f->settings      = settings;
    f->frames_before = f->frames;
    ret              = ff_fractal_sequence_init(&f->seq, &f->settings, f->jobs);
    f->error         = f->frames ? ret : 0;
    return ret;
}

/** The time at which a frame without a duration ends. Counting frames keeps rounding from adding
 * up. */
static int64_t steady_end(const FractalOutputFile *f)
{
    const FractalRatio rate = ff_fractal_frame_rate(&f->settings), tick = f->settings.time_base;
    const int64_t ticks = av_rescale(f->steady_frames + 1, (int64_t)rate.den * tick.den,
                                     (int64_t)rate.num * tick.num);

    return ticks < 0 ? INT64_MAX : FFMAX(av_sat_add64(f->steady_start, ticks), f->time + 1);
}

/** @param input the queue's on success */
static int push(FractalOutputFile *f, FractalInput *input, int64_t duration, FractalSpan tags)
{
    void *log = f->options->settings.log;
    int64_t end;
    int ret;

    if (f->frames && tags.size && !ff_fractal_same_span(tags, ff_fractal_span(&f->tags)))
        return REFUSE(log, "Tags are the whole file's, and must come with its first frame\n");
    if ((!f->frames || memcmp(&input->format, &f->format, sizeof(f->format)) != 0) &&
        (ret = start_sequence(f, *input, tags)) < 0)
        return ret;
    end = duration ? av_sat_add64(f->time, duration) : steady_end(f);
    if (end > FRAC_MAX_TIME)
        return REFUSE(log, "The frame would end after 2^60 units of the time base\n");
    input->pts      = f->time;
    input->duration = end - f->time;
    if ((ret = ff_fractal_queue_push(&f->seq.queue, input)) < 0) {
        /* The lookahead may have been left half done. */
        f->error = ret == AVERROR(ENOMEM) ? ret : 0;
        return ret;
    }
    f->frames++;
    f->time          = end;
    f->steady_start  = duration ? end : f->steady_start;
    f->steady_frames = duration ? 0 : f->steady_frames + 1;
    return 0;
}

static void drop_rows(FractalOutputFile *f)
{
    if (f->gathered.release)
        f->gathered.release(f->gathered.opaque);
    f->gathered = (FractalInput){ 0 };
    f->rows     = 0;
}

static int start_mosaic(FractalOutputFile *f, const fractal_source *source)
{
    const FractalFormat format = ff_fractal_source_format(source);
    FractalInput described     = { 0 };
    int ret;

    if (f->frames || f->options->is_sequence || f->options->pass)
        return REFUSE(f->options->settings.log,
                      "%dx%d is too large for a frame of a sequence, or for two passes\n",
                      format.width, format.height);
    if ((ret = ff_fractal_make_settings(&f->settings, f->options, &format)) < 0 ||
        (ret = ff_fractal_start_source(&described, source, 1)) < 0)
        return ret;
    ff_fractal_mosaic_free(&f->mosaic);
    f->mosaic = (FractalMosaic){ 0 };
    ret       = ff_fractal_mosaic_start(&f->mosaic, &f->settings, f->jobs, described);
    described.release(described.opaque);
    return ret < 0 ? ret : FFMIN(ff_fractal_strip_height(&f->mosaic), source->height);
}

static int start_frame(FractalOutputFile *f, const fractal_source *source)
{
    const int is_mosaic = ff_fractal_needs_mosaic(
        &(FractalSettings){ .width = source->width, .height = source->height });
    int ret = is_mosaic ? start_mosaic(f, source) : source->height;

    if (ret >= 0 && (ret = ff_fractal_start_source(&f->gathered, source, ret)) >= 0)
        f->is_mosaic = is_mosaic;
    return ret;
}

static int check_rows(const FractalOutputFile *f, const fractal_source *source, int count)
{
    const FractalFormat format = ff_fractal_source_format(source);
    const int left             = source->height - f->rows;
    void *log                  = f->options->settings.log;

    if (f->is_mosaic && f->frames)
        return REFUSE(log, "No frame can follow one that is too large for a sequence\n");
    if (f->rows && memcmp(&format, &f->gathered.format, sizeof(format)) != 0)
        return REFUSE(log, "The rows have another size or format than the frame's first\n");
    if (count < 1 || count > left)
        return REFUSE(log, "%d rows cannot be added: the frame has %d left\n", count, left);
    if (count < left && count % 2 && format.layout == FRACTAL_YUV420)
        return REFUSE(log, "Rows of 4:2:0 must come in even numbers, but for the last\n");
    return 0;
}

/** Copy rows, and code each strip of a mosaic that they complete. */
static int gather(FractalOutputFile *f, const fractal_source *source, int count)
{
    const FractalInput *in = &f->gathered;
    int ret                = 0;

    for (int done = 0; done < count && ret >= 0;) {
        const int top          = f->rows % in->image.height;
        const FractalRect rect = { 0, top, source->width,
                                   FFMIN(count - done, in->image.height - top) };
        const FractalImage dst = ff_fractal_image_part(&in->image, &in->format, rect);
        FractalInput strip     = *in;

        ff_fractal_copy_rows(&dst, source, done);
        done += rect.height;
        f->rows += rect.height;
        strip.image.height = top + rect.height;
        if (f->is_mosaic && (strip.image.height == in->image.height || f->rows == source->height))
            ret = ff_fractal_mosaic_add(&f->mosaic, &strip);
    }
    return ret;
}

/** A mosaic's packet is the whole file, so it needs no writer to copy it. */
static int end_mosaic(FractalOutputFile *f, FractalInput frame, FractalSpan tags)
{
    FractalMetadataTracker tracker = { 0 };
    FractalPacketMetadata metadata = { 0 };
    FractalBytes chunks            = { 0 };
    int ret;

    drop_rows(f);
    if ((ret = start_file(f, &f->settings, tags)) >= 0 &&
        (ret = ff_fractal_track_metadata(&tracker, &metadata, &f->settings, &frame)) >= 0) {
        ff_fractal_put_chunk(&chunks, FRACTAL_CHUNK_FILE_TAGS, f->writer.tags);
        ret = ff_fractal_put_bytes(&chunks, metadata.whole.data, metadata.whole.size);
    }
    if (ret >= 0)
        ret = ff_fractal_mosaic_finish(&f->mosaic, ff_fractal_span(&chunks), &f->bytes);
    f->frames++;
    ff_fractal_bytes_free(&chunks);
    ff_fractal_packet_metadata_free(&metadata);
    ff_fractal_metadata_tracker_free(&tracker);
    return ret;
}

static int end_frame(FractalOutputFile *f, int64_t duration, FractalSpan chunks, FractalSpan tags)
{
    FractalInput frame = f->gathered;
    int ret;

    frame.chunks = chunks;
    if (f->is_mosaic)
        return f->error = end_mosaic(f, frame, tags);
    if ((ret = push(f, &frame, duration, tags)) >= 0)
        f->gathered.release = NULL; // the queue has it now
    drop_rows(f);
    return ret < 0 ? ret : (f->error = code_frames(f, 0));
}

int ff_fractal_output_add(FractalOutputFile *f, const fractal_source *source, int count)
{
    const int is_last   = count == source->height - f->rows;
    FractalBytes chunks = { 0 };
    FractalSpan tags    = { 0 };
    int ret             = check_rows(f, source, count);

    /* The last rows' metadata counts. That of the first is checked too, before any time is spent.
     */
    if (ret >= 0 && (is_last || !f->rows))
        ret = ff_fractal_source_chunks(f->options->settings.log, &chunks, &tags, source);
    if (ret >= 0 && !f->rows)
        ret = start_frame(f, source);
    if (ret >= 0)
        ret = f->error = gather(f, source, count);
    if (ret >= 0 && is_last)
        ret = end_frame(f, source->duration, ff_fractal_span(&chunks), tags);
    ff_fractal_bytes_free(&chunks);
    return ret;
}

int ff_fractal_output_finish(FractalOutputFile *f)
{
    if (f->is_mosaic)
        return f->error = ff_fractal_put_bytes(&f->stats, "", 1);
    if ((f->error = code_frames(f, 1)) >= 0 && (f->error = avpriv_frac_write_end(&f->writer)) >= 0)
        f->error = ff_fractal_put_bytes(&f->stats, "", 1);
    return f->error;
}

void ff_fractal_output_free(FractalOutputFile *f)
{
    drop_rows(f);
    ff_fractal_mosaic_free(&f->mosaic);
    ff_fractal_sequence_free(&f->seq);
    avpriv_frac_writer_free(&f->writer);
    ff_fractal_bytes_free(&f->tags);
    ff_fractal_bytes_free(&f->kept_tags);
    ff_fractal_bytes_free(&f->bytes);
    ff_fractal_bytes_free(&f->stats);
}

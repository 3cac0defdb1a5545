/*
 * libfractal: the encoder's public functions
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libfractal/workers.h"

#include "file.h"
#include "refuse.h"
#include "source.h"

struct fractal_encoder {
    fractal_settings settings;
    FractalHeap heap;
    FractalLog log;
    FractalJobs jobs;
    FractalOptions options;
    FractalOutputFile file;
    int is_finished;
    int is_taken; ///< the caller has had file.bytes, which the next call drops

    int (*progress)(void *opaque, double done);
    void (*warn)(void *opaque, const char *message);
    void *progress_opaque, *warn_opaque;
    AVMutex lock; ///< held during progress(), and guards the two below
    double done;
    int is_cancelled;
};

static int public_error(int error)
{
    switch (error) {
    case AVERROR(ENOMEM):
        return FRACTAL_ERROR_MEMORY;
    case AVERROR(E2BIG):
        return FRACTAL_ERROR_LIMIT;
    case AVERROR(ECANCELED):
        return FRACTAL_ERROR_CANCELLED;
    case AVERROR_PATCHWELCOME:
        return FRACTAL_ERROR_UNSUPPORTED;
    default:
        return error < 0 ? FRACTAL_ERROR_ARGUMENT : 0;
    }
}

static void drop_taken(fractal_encoder *e)
{
    if (e->is_taken)
        e->file.bytes.size = 0;
    e->is_taken = 0;
}

/** Start a public call. After coding has failed, its message and its cause stay. */
static void enter(fractal_encoder *e)
{
    if (!e->file.error) {
        e->log.text[0]   = '\0';
        e->heap.was_full = 0;
    }
    drop_taken(e);
    ff_fractal_heap_enter(&e->heap);
}

/** End it, with the core's result. */
static int leave(fractal_encoder *e, int result)
{
    result = public_error(result);
    if (result == FRACTAL_ERROR_MEMORY && e->heap.was_full) {
        av_log(&e->log, AV_LOG_ERROR, "Encoding needs more than the limit of %zu bytes\n",
               e->settings.max_memory);
        result = FRACTAL_ERROR_LIMIT;
    }
    if (result < 0)
        av_log(&e->log, AV_LOG_ERROR, "%s\n", fractal_error_text(result));
    ff_fractal_heap_enter(NULL);
    return result;
}

/* The caller's functions may use a decoder or another encoder, which leaves no heap entered. */

static int report_progress(void *opaque, int64_t done)
{
    fractal_encoder *e = opaque;
    int ret;

    if (!e->progress)
        return 0;
    ff_mutex_lock(&e->lock);
    e->done         = FFMAX(e->done, e->file.frames_before + (double)done / FRACTAL_PROGRESS_UNIT);
    e->is_cancelled = e->is_cancelled || e->progress(e->progress_opaque, e->done);
    ret             = e->is_cancelled ? AVERROR(ECANCELED) : 0;
    ff_mutex_unlock(&e->lock);
    ff_fractal_heap_enter(&e->heap);
    return ret;
}

static void report_warning(void *opaque, const char *message)
{
    fractal_encoder *e = opaque;

    if (e->warn)
        e->warn(e->warn_opaque, message);
    ff_fractal_heap_enter(&e->heap);
}

int fractal_encoder_create(fractal_encoder **encoder, const fractal_settings *settings)
{
    const fractal_settings s = settings ? *settings : (fractal_settings){ 0 };
    fractal_encoder *e;
    int ret;

    *encoder = NULL;
    if (s.threads < 0 || s.max_pixels < 0 || !s.allocate != !s.release)
        return FRACTAL_ERROR_ARGUMENT;
    if (!(e = ff_fractal_malloc_apart(&s, sizeof(*e))))
        return FRACTAL_ERROR_MEMORY;
    memset(e, 0, sizeof(*e));
    if (ff_mutex_init(&e->lock, NULL)) {
        av_free(e);
        return FRACTAL_ERROR_MEMORY;
    }
    e->settings      = s;
    e->heap.settings = &e->settings;
    e->log           = (FractalLog){ .warn = report_warning, .opaque = e };
    e->file.options  = &e->options;
    e->file.jobs     = &e->jobs;
    if (!s.max_pixels)
        e->settings.max_pixels = FRACTAL_DEFAULT_MAX_PIXELS;
    ff_fractal_options_init(&e->options, &e->log);
    e->options.settings.progress        = report_progress;
    e->options.settings.progress_opaque = e;

    enter(e);
    if ((ret = leave(e, ff_fractal_threads_init(&e->jobs, s.threads))) < 0)
        fractal_encoder_destroy(e);
    else
        *encoder = e;
    return ret;
}

void fractal_encoder_destroy(fractal_encoder *e)
{
    if (!e)
        return;
    ff_fractal_jobs_free(&e->jobs);
    ff_fractal_output_free(&e->file);
    ff_fractal_options_free(&e->options);
    ff_mutex_destroy(&e->lock);
    av_assert1(!e->heap.used);
    av_free(e);
}

const char *fractal_encoder_message(const fractal_encoder *e)
{
    return e->log.text;
}

static int check_unstarted(fractal_encoder *e, int has_arguments)
{
    if (!has_arguments)
        return REFUSE(&e->log, "An option's name or value is NULL\n");
    return e->file.frames || e->file.rows
               ? REFUSE(&e->log, "Options must be set before the first frame\n")
               : e->file.error;
}

int fractal_encoder_set(fractal_encoder *e, const char *name, const char *value)
{
    int ret;

    enter(e);
    ret = check_unstarted(e, name && value);
    return leave(e, ret < 0 ? ret : ff_fractal_set_option(&e->options, name, value));
}

int fractal_encoder_set_all(fractal_encoder *e, const char *options)
{
    int ret;

    enter(e);
    ret = check_unstarted(e, 1);
    return leave(e, ret < 0 || !options ? ret : ff_fractal_set_options(&e->options, options));
}

void fractal_encoder_on_progress(fractal_encoder *e, int (*progress)(void *opaque, double done),
                                 void *opaque)
{
    e->progress        = progress;
    e->progress_opaque = opaque;
}

void fractal_encoder_on_warning(fractal_encoder *e, void (*warn)(void *opaque, const char *message),
                                void *opaque)
{
    e->warn        = warn;
    e->warn_opaque = opaque;
}

static int check_open(fractal_encoder *e)
{
    return e->is_finished ? REFUSE(&e->log, "The file is finished already\n") : e->file.error;
}

static int check_whole(fractal_encoder *e)
{
    return e->file.rows ? REFUSE(&e->log, "A frame has only its first %d rows\n", e->file.rows) : 0;
}

/** @param count NULL for a whole frame */
static int add(fractal_encoder *e, const fractal_source *given, const int *count)
{
    fractal_source source;
    int ret;

    enter(e);
    if ((ret = check_open(e)) >= 0 && (count || (ret = check_whole(e)) >= 0) &&
        (ret = ff_fractal_read_source(&e->log, &source, given, e->settings.max_pixels)) >= 0)
        ret = ff_fractal_output_add(&e->file, &source, count ? *count : source.height);
    return leave(e, ret);
}

int fractal_encoder_add(fractal_encoder *e, const fractal_source *source)
{
    return add(e, source, NULL);
}

int fractal_encoder_add_rows(fractal_encoder *e, const fractal_source *source, int count)
{
    return add(e, source, &count);
}

int fractal_encoder_finish(fractal_encoder *e)
{
    int ret;

    enter(e);
    if ((ret = check_open(e)) >= 0 && (ret = check_whole(e)) >= 0)
        ret = e->file.frames ? ff_fractal_output_finish(&e->file)
                             : REFUSE(&e->log, "No frame was added\n");
    e->is_finished |= ret >= 0;
    return leave(e, ret);
}

const uint8_t *fractal_encoder_output(fractal_encoder *e, size_t *size)
{
    drop_taken(e);
    e->is_taken = 1;
    *size       = e->file.bytes.size;
    return *size ? e->file.bytes.data : (const uint8_t *)"";
}

const char *fractal_encoder_stats(const fractal_encoder *e)
{
    return e->is_finished ? (const char *)e->file.stats.data : "";
}

int fractal_encode(const fractal_source *source, const char *options, uint8_t **data, size_t *size)
{
    fractal_encoder *e;
    int ret;

    *data = NULL;
    *size = 0;
    if ((ret = fractal_encoder_create(&e, NULL)) >= 0 &&
        (ret = fractal_encoder_set_all(e, options)) >= 0 &&
        (ret = fractal_encoder_add(e, source)) >= 0 && (ret = fractal_encoder_finish(e)) >= 0) {
        const FractalBytes *file = &e->file.bytes;

        if ((*data = ff_fractal_malloc_apart(&e->settings, file->size))) {
            memcpy(*data, file->data, file->size);
            *size = file->size;
        } else {
            ret = FRACTAL_ERROR_MEMORY;
        }
    }
    fractal_encoder_destroy(e);
    return ret;
}

void fractal_free(uint8_t *data)
{
    av_free(data);
}

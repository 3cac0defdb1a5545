/*
 * Coding one output file
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "libfractal/cli/output.h"

#include "job.h"
#include "verify.h"

#define MAX_CHUNKS 6

/** One run of an encoder over the inputs. */
typedef struct Pass {
    Job *job;
    int number;        ///< 1 or 2, or 0 if it is the only one
    const char *stats; ///< for the second, from the first
    FILE *file;        ///< NULL in the first
    fractal_encoder *encoder;
    char resolution[64]; ///< of the first page
} Pass;

int each_page(Job *job, int (*visit)(void *opaque, Input *in), void *opaque)
{
    int ret = 0;

    for (int i = 0; i < job->task->nb_inputs && ret >= 0; i++) {
        Input in;

        ret = input_open(&in, job->task->inputs[i], &job->report, job->options->max_pixels);
        while (ret >= 0 && (ret = input_next_page(&in)) > 0)
            ret = visit(opaque, &in);
        input_close(&in);
    }
    return ret;
}

int next_strip(const Input *in)
{
    const int unit = in->page.row_unit;

    return LESSER((STRIP_ROWS + unit - 1) / unit * unit, in->page.source.height - in->row);
}

static int output_failed(Job *job, int error)
{
    job->report.subject = job->task->output;
    return report_error(&job->report, "%s",
                        error == EEXIST ? "The file exists; --force replaces it" : strerror(error));
}

static void on_warning(void *opaque, const char *message)
{
    report_note(opaque, "%s", message);
}

/** Take the result of a call to the encoder, and write the bytes that it gave. */
static int drain(Pass *pass, int result)
{
    Job *job = pass->job;
    const uint8_t *data;
    size_t size;

    if (result < 0)
        return report_error(&job->report, "%s", fractal_encoder_message(pass->encoder));
    data = fractal_encoder_output(pass->encoder, &size);
    if (pass->file && size && fwrite(data, 1, size, pass->file) < size)
        return output_failed(job, errno);
    job->output_size += size;
    return 0;
}

static int configure(Pass *pass, const Input *in)
{
    fractal_encoder *e = pass->encoder;
    int ret            = *in->framerate ? fractal_encoder_set(e, "framerate", in->framerate) : 0;

    if (ret >= 0 && pass->number)
        ret = fractal_encoder_set(e, "pass", pass->number == 1 ? "1" : "2");
    if (ret >= 0 && pass->stats)
        ret = fractal_encoder_set(e, "stats", pass->stats);
    return drain(pass, ret < 0 ? ret : apply_settings(pass->job->options, e));
}

/**
 * The first page's resolution is a tag of the file, which --exif 0 leaves in. A later page that has
 * another says so in its text.
 */
static void add_resolution(Pass *pass, Metadata *m, Buffer *tags)
{
    char value[sizeof(pass->resolution)] = "";

    if (m->dpi[0])
        snprintf(value, sizeof(value), "%gx%g dpi", m->dpi[0], m->dpi[1]);
    if (!pass->job->frames) {
        memcpy(pass->resolution, value, sizeof(value));
        if (*value) {
            buffer_append(tags, "F" RESOLUTION_NAME, sizeof("F" RESOLUTION_NAME));
            buffer_append(tags, value, strlen(value) + 1);
        }
    } else if (strcmp(value, pass->resolution) != 0) {
        metadata_add_text(m, RESOLUTION_NAME, value, sizeof(value));
    }
}

static void add_chunk(fractal_source *source, fractal_chunk *chunks, int type, const Buffer *b)
{
    if (b->size)
        chunks[source->nb_chunks++] = (fractal_chunk){ type, b->data, b->size };
}

/** @param is_last of the page. Only then is its metadata complete */
static int add_rows(Pass *pass, Page *page, const Rows *rows, int count, int is_last)
{
    fractal_source source = page->source;
    Metadata *m           = &page->metadata;
    fractal_chunk chunks[MAX_CHUNKS];
    Buffer tags = { 0 };
    int ret;

    for (int p = 0; p < 4; p++)
        source.data[p] = rows->data[p];
    if (!is_last)
        return drain(pass, fractal_encoder_add_rows(pass->encoder, &source, count));
    source.chunks = chunks;
    add_resolution(pass, m, &tags);
    add_chunk(&source, chunks, FRACTAL_METADATA_ICC, &m->icc);
    add_chunk(&source, chunks, FRACTAL_METADATA_EXIF, &m->exif);
    add_chunk(&source, chunks, METADATA_MASTERING, &m->mastering);
    add_chunk(&source, chunks, METADATA_LIGHT_LEVEL, &m->light_level);
    add_chunk(&source, chunks, FRACTAL_METADATA_TEXT, &m->text);
    add_chunk(&source, chunks, FRACTAL_METADATA_TAGS, &tags);
    ret = drain(pass, fractal_encoder_add_rows(pass->encoder, &source, count));
    buffer_free(&tags);
    return ret;
}

static int code_page(void *opaque, Input *in)
{
    Pass *pass = opaque;
    Job *job   = pass->job;
    Page *page = &in->page;
    Rows rows;
    int ret;

    if (page->loss && job->options->max_error >= 0)
        return report_error(in->report, "%s, which --lossless and --max-error do not allow",
                            page->loss);
    if (page->loss)
        report_note(in->report, "%s", page->loss);
    if (!job->frames && configure(pass, in) < 0)
        return -1;
    job->on_page(job->opaque, (int64_t)page->source.width * page->source.height);
    ret = input_allocate_rows(in, &rows, next_strip(in));
    for (int count; ret >= 0 && (count = next_strip(in));)
        ret = input_read_rows(in, &rows, count) < 0
                  ? -1
                  : add_rows(pass, page, &rows, count, !next_strip(in));
    free(rows.data[0]);
    job->frames++;
    return ret;
}

/** The caller destroys the encoder. */
static int run_pass(Pass *pass)
{
    Job *job                        = pass->job;
    const fractal_settings settings = { job->threads, .max_pixels = job->options->max_pixels };
    const int ret                   = fractal_encoder_create(&pass->encoder, &settings);

    if (ret < 0)
        return report_error(&job->report, "%s", fractal_error_text(ret));
    job->frames = job->output_size = 0;
    fractal_encoder_on_warning(pass->encoder, on_warning, &job->report);
    fractal_encoder_on_progress(pass->encoder, job->on_progress, job->opaque);
    if (each_page(job, code_page, pass) < 0)
        return -1;
    return drain(pass, fractal_encoder_finish(pass->encoder));
}

static int encode(Job *job, FILE *file)
{
    Pass first = { job, 1 }, last = { job, .file = file };
    char *stats = NULL;
    int ret     = 0;

    if (job->options->two_pass && (ret = run_pass(&first)) >= 0) {
        last.stats = stats = allocated(strdup(fractal_encoder_stats(first.encoder)));
        last.number        = 2;
    }
    fractal_encoder_destroy(first.encoder);
    if (ret >= 0)
        ret = run_pass(&last);
    fractal_encoder_destroy(last.encoder);
    free(stats);
    return ret;
}

/** Make the folders that lead to a file. What fails shows when the file is opened. */
static void make_folders(const char *path)
{
    char *part = allocated(strdup(path));

    for (char *slash = part; (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        mkdir(part, 0777);
        *slash = '/';
    }
    free(part);
}

static int check_inputs(Job *job)
{
    const Task *task = job->task;

    for (int i = 0; i < task->nb_inputs; i++) {
        const char *path = job->report.subject = task->inputs[i];
        struct stat status;

        if (task->obstacle)
            return report_error(&job->report, "%s", task->obstacle);
        if (!strcmp(path, "-"))
            continue;
        if (stat(path, &status))
            return report_error(&job->report, "%s", strerror(errno));
        if (S_ISDIR(status.st_mode))
            return report_error(&job->report,
                                "A folder gives many files; for --stack, name its slices");
        if (is_same_file(path, task->output))
            return report_error(&job->report, "The input is the output too");
        if (!S_ISREG(status.st_mode) && (job->options->verify || job->options->two_pass))
            return report_error(&job->report, "--verify and --two-pass cannot read a pipe twice");
        job->input_size += status.st_size;
    }
    return 0;
}

int run_job(Job *job)
{
    const Options *o = job->options;
    Output out;
    int error, ret;

    if (check_inputs(job) < 0)
        return -1;
    if (o->folder)
        make_folders(job->task->output);
    if ((error = output_open(&out, job->task->output, o->force)))
        return output_failed(job, error);
    ret = encode(job, out.file);
    if (ret >= 0 && o->verify)
        ret = fflush(out.file) ? output_failed(job, errno) : verify(job, fileno(out.file));
    if (ret >= 0 && (error = output_commit(&out)))
        ret = output_failed(job, error);
    output_discard(&out);
    return ret;
}

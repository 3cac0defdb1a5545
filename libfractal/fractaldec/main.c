/*
 * fractaldec: decode a .frac file with libfractal alone
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#include "libfractal/cli/output.h"

#include "frame.h"
#include "source.h"

int complain(const char *subject, const char *cause)
{
    fprintf(stderr, "fractaldec: %s: %s\n", subject, cause);
    return STATUS_FAILED;
}

static void describe(fractal_decoder *decoder)
{
    static const char *const layouts[] = { "gray", "yuv420", "yuv422", "yuv444", "gbr" };
    fractal_info i;

    fractal_describe(decoder, &i);
    printf("width=%d\nheight=%d\norientation=%d\naspect=%d:%d\n", i.width, i.height, i.orientation,
           i.aspect_num, i.aspect_den);
    printf("layout=%s\ndepth=%d\nalpha=%d\nfull_range=%d\n", layouts[i.layout], i.depth, i.alpha,
           i.full_range);
    printf("primaries=%d\ntransfer=%d\nmatrix=%d\nframes=%d\nduration=%g\n", i.primaries,
           i.transfer, i.matrix, i.frames, i.duration);
}

/** Whether a file is a .frac by its name or its first bytes. A wildcard puts one second. */
static int is_coded(const char *name)
{
    struct stat status;
    char start[3] = { 0 };
    FILE *file;

    if (has_extension(name, ".frac "))
        return 1;
    if (!strcmp(name, "-") || stat(name, &status) || !S_ISREG(status.st_mode) ||
        !(file = fopen(name, "rb")))
        return 0;
    if (!fread(start, sizeof(start), 1, file))
        start[0] = 0;
    fclose(file);
    return !memcmp(start, "\237FR", 3) || !memcmp(start, "\237FS", 3);
}

static int write_frames(fractal_decoder *decoder, const Options *o, Destination *out)
{
    int ret = o->frame > 0 ? fractal_seek(decoder, o->frame) : 0;

    while (!ret) {
        Frame frame;
        int status = 0;

        if ((ret = draw_frame(&frame, decoder, o)) >= 0) {
            if (frame.image.concealed)
                complain(o->input, fractal_message(decoder));
            out->frames  = o->frame < 0 ? frame.info.frames : 1;
            out->is_part = out->frames < frame.info.frames;
            status       = o->writer->write(out, &frame);
            out->written++;
        }
        free_frame(&frame);
        if (ret >= 0 && (status || o->frame >= 0))
            return status;
        if (ret >= 0)
            ret = fractal_next(decoder);
    }
    if (*fractal_message(decoder))
        complain(o->input, fractal_message(decoder));
    return ret < 0 ? STATUS_FAILED : 0;
}

static int run(fractal_decoder *decoder, const Options *o, Source *source)
{
    Destination destination = { .name = o->output };
    Output out;
    int error, status;

    if (fractal_set_max_samples(decoder, o->max_samples) < 0 || source_give(source, decoder) < 0)
        return complain(o->input, fractal_message(decoder));
    if (!o->output) {
        describe(decoder);
        return fflush(stdout) ? complain("-", strerror(errno)) : 0;
    }
    if ((error = output_open(&out, o->output, 1)))
        return complain(o->output, strerror(error));
    destination.file = out.file;
    status           = write_frames(decoder, o, &destination);
    if (o->writer->close)
        o->writer->close(&destination);
    if (!status && (error = output_commit(&out)))
        status = complain(o->output, strerror(error));
    output_discard(&out);
    return status;
}

int main(int argc, char **argv)
{
    fractal_decoder *decoder;
    Source source;
    Options o;
    int ret;

    if ((ret = parse_options(&o, argv + (argc > 0))) || !o.input)
        return ret;
    if (o.output && is_coded(o.output)) {
        complain(o.output, "The output would replace a .frac file, or be taken for one");
        return STATUS_USAGE;
    }
    output_guard();
    if ((ret = source_open(&source, o.input))) {
        source_close(&source);
        return complain(o.input, strerror(ret));
    }
    ret = fractal_create(&decoder, &o.settings);
    ret = ret < 0 ? complain(o.input, fractal_error_text(ret)) : run(decoder, &o, &source);
    fractal_destroy(decoder);
    source_close(&source);
    return ret;
}

/*
 * fractalinfo: look inside a fractal stream
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <stdio.h>

#include "libavcodec/fractal/recon/predict/ranked.h"

#include "input.h"
#include "iteration.h"
#include "levels.h"
#include "maps.h"
#include "options.h"
#include "overlay.h"
#include "png.h"
#include "report.h"
#include "status.h"
#include "still.h"

static int draw(AVFrame *image, FractalDecoder *dec, const Options *o, int drawing,
                const AVFrame *start)
{
    switch (drawing) {
    case DRAWING_PARTITION:
        return draw_partition(image, dec, o->plane, o->scale);
    case DRAWING_MAPS:
        return draw_maps(image, dec, o->plane, o->scale, o->picks ? &o->pick : NULL);
    case DRAWING_STEPS:
        return draw_steps(image, dec, o->plane, o->scale);
    case DRAWING_LEVELS:
        return draw_levels(image, dec, o->plane, o->scale);
    default:
        return draw_iteration(image, dec, o->plane, o->scale, start);
    }
}

static int read_start(AVFrame **start, const char *path)
{
    const int ret = (*start = av_frame_alloc()) ? read_still(*start, path) : AVERROR(ENOMEM);

    if (ret < 0) {
        av_log(NULL, AV_LOG_ERROR, "Cannot read a picture from %s: %s\n", path, av_err2str(ret));
        av_frame_free(start);
    }
    return ret;
}

/** Whether the frame at hand has the plane and the sample that were asked for. */
static int check_place(const Input *in, const Options *o)
{
    const Rect all = plane_rect(&in->dec.pic->format, o->plane);

    if (o->plane >= in->dec.pic->nb_planes) {
        av_log(NULL, AV_LOG_ERROR, "There is no plane %d: the last is %d\n", o->plane,
               in->dec.pic->nb_planes - 1);
        return STATUS_USAGE;
    }
    if (o->picks && (o->pick.x >= all.w || o->pick.y >= all.h)) {
        av_log(NULL, AV_LOG_ERROR, "There is no sample %d,%d: plane %d is %dx%d\n", o->pick.x,
               o->pick.y, o->plane, all.w, all.h);
        return STATUS_USAGE;
    }
    return STATUS_OK;
}

static int write_drawing(Input *in, const Options *options, int drawing)
{
    const char *path = options->drawings[drawing];
    AVFrame *image, *start = NULL;
    int ret;

    if (in->damage & DAMAGED_PACKET) {
        av_log(NULL, AV_LOG_ERROR, "Cannot draw %s: the frame is unreadable\n", path);
        return STATUS_OK; // the report goes on, and ends with the status for damage
    }
    if (check_place(in, options))
        return STATUS_USAGE;
    if (drawing == DRAWING_ITERATION && options->start && read_start(&start, options->start) < 0)
        return STATUS_FAILED;
    image = av_frame_alloc();
    ret   = image ? draw(image, &in->dec, options, drawing, start) : AVERROR(ENOMEM);
    if (ret >= 0)
        ret = write_png(path, image);
    av_frame_free(&image);
    av_frame_free(&start);
    if (ret < 0)
        av_log(NULL, AV_LOG_ERROR, "Cannot draw %s: %s\n", path, av_err2str(ret));
    return ret < 0 ? STATUS_FAILED : STATUS_OK;
}

/** A ranked map's domain is known only once the picture is painted. */
static int locate_domains(Input *in, const Options *options)
{
    const FractalPlane *planes;
    int ret;

    if ((!options->list_maps && !options->picks) || in->damage & DAMAGED_PACKET ||
        !ff_fractal_has_ranked_maps(&in->dec.pic->header) ||
        (ret = ff_fractal_decoder_planes(&in->dec, 0, &planes)) >= 0)
        return STATUS_OK;
    av_log(NULL, AV_LOG_ERROR, "Cannot decode frame %" PRId64 ": %s\n", in->index, av_err2str(ret));
    return STATUS_FAILED;
}

static int inspect_frames(Input *in, const Options *options, Report *report)
{
    int status;

    while (!(status = input_next(in)) && !in->ended) {
        if (in->index < options->frame)
            continue;
        if ((status = locate_domains(in, options)))
            break;
        report_frame(report, in);
        if (options->picks && report->total.frames == 1 && !(in->damage & DAMAGED_PACKET))
            status = check_place(in, options);
        for (int i = 0; i < NB_DRAWINGS && report->total.frames == 1 && !status; i++)
            if (options->drawings[i])
                status = write_drawing(in, options, i);
        if (status || in->index == options->frame)
            break;
    }
    if (!status && in->index < options->frame) {
        av_log(NULL, AV_LOG_ERROR, "There is no frame %d: the last is %" PRId64 "\n",
               options->frame, in->index);
        return STATUS_USAGE;
    }
    return status;
}

static int inspect(Input *in, const Options *options)
{
    Report report;
    int status;

    report_begin(&report, in, options);
    status = inspect_frames(in, options, &report);
    report_end(&report);
    if (!status && report.total.damaged_frames) {
        av_log(NULL, AV_LOG_ERROR, "%s: Damage in %" PRId64 " of %" PRId64 " frames\n", in->path,
               report.total.damaged_frames, report.total.frames);
        return STATUS_DAMAGED;
    }
    return status;
}

int main(int argc, char **argv)
{
    Options options;
    static Input in; // too large for the stack
    int status;

    av_log_set_level(AV_LOG_WARNING);
    status = parse_options(&options, argc, argv);
    if (options.input) {
        if (!(status = input_open(&in, options.input, options.max_samples)))
            status = inspect(&in, &options);
        input_close(&in);
    }
    if (fflush(stdout) || ferror(stdout)) {
        av_log(NULL, AV_LOG_ERROR, "Cannot write to standard output\n");
        return STATUS_FAILED;
    }
    return status;
}

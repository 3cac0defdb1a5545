/*
 * Fractal codec: keeping frames as they are on their way to exact coding
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "libavutil/avstring.h"
#include "libavutil/opt.h"
#include "libavutil/pixdesc.h"

#include "hooks.h"

/** What ffmpeg's -max_error_rate is unless it is given. */
#define USUAL_ERROR_RATE ((float)(2.0 / 3))

void fractal_stop_at_errors(void)
{
    if (max_error_rate == USUAL_ERROR_RATE)
        exit_on_error = 1;
}

int fractal_is_exact(const OutputStream *ost)
{
    const AVCodecContext *enc = fractal_encoder(ost);
    int64_t lossless = 0, max_error = -1;

    if (enc) {
        av_opt_get_int(enc->priv_data, "lossless", 0, &lossless);
        av_opt_get_int(enc->priv_data, "max_error", 0, &max_error);
    }
    return lossless || max_error >= 0;
}

void fractal_keep_frames(const OutputStream *ost, OutputFilterOptions *opts)
{
    if (!fractal_is_exact(ost))
        return;
    opts->flags |= OFILTER_FLAG_EXACT;
    if (!opts->output_tb.num &&
        (opts->vsync_method == VSYNC_PASSTHROUGH || opts->vsync_method == VSYNC_VFR))
        opts->output_tb = (AVRational){ ENC_TIME_BASE_FILTER, 0 };
    fractal_stop_at_errors();
}

/** ffmpeg names the filters that it inserts for a rotation or a crop after their kind alone. */
static int is_inserted(const AVFilterContext *f)
{
    return !strcmp(f->name, f->filter->name) &&
           av_match_name(f->name, "transpose,hflip,vflip,rotate,crop");
}

/** Whether the user gave a filter that may need another pixel format. */
static int may_ask_for_format(const AVFilterContext *f)
{
    return (av_strstart(f->name, "Parsed_", NULL) || strchr(f->name, '@')) &&
           !av_match_name(f->filter->name, "null,copy,split,scale");
}

static int is_unwanted_conversion(const AVFilterContext *f)
{
    const int from = f->inputs[0]->format, to = f->outputs[0]->format;
    const int lossy = FF_LOSS_RESOLUTION | FF_LOSS_DEPTH | FF_LOSS_COLORSPACE | FF_LOSS_ALPHA |
                      FF_LOSS_COLORQUANT | FF_LOSS_CHROMA;

    if (from == to || strcmp(f->filter->name, "scale") != 0)
        return 0;
    return av_strstart(f->name, "auto_", NULL) ||
           av_get_pix_fmt_loss(to, from, av_pix_fmt_desc_get(from)->flags & AV_PIX_FMT_FLAG_ALPHA) &
               lossy;
}

int fractal_check_conversions(void *log, const AVFilterContext *sink,
                              const OutputFilterOptions *requested)
{
    int is_asked = 0, is_turned = 0;

    /* Go upstream, since a conversion comes before the filter that needs it. */
    for (const AVFilterContext *f                                    = sink->inputs[0]->src;
         f->nb_inputs && f->inputs[0]->type == AVMEDIA_TYPE_VIDEO; f = f->inputs[0]->src) {
        if (is_inserted(f) && !strcmp(f->name, "rotate")) {
            av_log(log, AV_LOG_ERROR,
                   "Turning the picture by an odd angle would change its samples. With "
                   "-noautorotate before -i, they and the angle are kept\n");
            return AVERROR(EINVAL);
        }
        is_turned |= is_inserted(f);
        is_asked = !is_turned && (is_asked || may_ask_for_format(f));
        if (!is_asked && requested->format == AV_PIX_FMT_NONE && is_unwanted_conversion(f)) {
            av_log(log, AV_LOG_ERROR,
                   "Samples of %s would be converted to %s before they are kept exactly. %sSay "
                   "with -pix_fmt which format to keep\n",
                   av_get_pix_fmt_name(f->inputs[0]->format),
                   av_get_pix_fmt_name(f->outputs[0]->format),
                   is_turned ? "With -noautorotate before -i, they and the rotation stay. " : "");
            return AVERROR(EINVAL);
        }
    }
    return 0;
}

/*
 * Fractal codec: ffmpeg's requests about metadata
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <stdlib.h>
#include <string.h>

#include "config_components.h"

#include "libavcodec/fractal/lavc/strip.h"
#include "libavcodec/fractal/metadata/strip.h"
#include "libavformat/frac.h"
#include "libavutil/avstring.h"
#include "libavutil/opt.h"

#include "hooks.h"

/** Whether libavcodec has the functions of strip.h. */
#define CAN_STRIP (CONFIG_FRACTAL_ENCODER || CONFIG_FRAC_MUXER || CONFIG_FRAC_DEMUXER)

/** Whether -map_metadata -1 was given, for the file or for streams. */
static int wants_no_metadata(const OptionsContext *o)
{
    for (int i = 0; i < o->metadata_map.nb_opt; i++) {
        const SpecifierOpt *map = &o->metadata_map.opt[i];

        if (strtol((const char *)map->u.str, NULL, 0) < 0 && *map->specifier != 'c' &&
            *map->specifier != 'p')
            return 1;
    }
    return 0;
}

/** Read -exif as the encoder does, though there may be none at work. */
static int parse_exif(const char *value)
{
    const AVCodec *codec   = avcodec_find_encoder(AV_CODEC_ID_FRACTAL);
    const AVClass *class   = codec ? codec->priv_class : NULL;
    const AVOption *option = av_opt_find(&class, "exif", NULL, 0, AV_OPT_SEARCH_FAKE_OBJ);
    int exif;
    const int ret = option ? av_opt_eval_int(&class, option, value, &exif) : AVERROR(ENOSYS);

    return ret < 0 ? ret : exif;
}

/** @return a FractalExif, or a negative error code */
static int requested_exif(Muxer *mux, const OptionsContext *o, AVStream *st)
{
    AVDictionary *options = NULL;
    const AVDictionaryEntry *given;
    int ret =
        filter_codec_opts(o->g->codec_opts, AV_CODEC_ID_NONE, mux->fc, st, NULL, &options, NULL);

    if (ret < 0)
        return ret;
    if (!(given = av_dict_get(options, "exif", NULL, 0)))
        ret = wants_no_metadata(o) ? FRACTAL_EXIF_NONE : FRACTAL_EXIF_ALL;
    else if ((ret = parse_exif(given->value)) < 0)
        av_log(mux, AV_LOG_FATAL, "-exif takes 0, 1 or noplace, not %s\n", given->value);
    av_dict_free(&options);
    return ret;
}

/** Add the filter after any that the user gave. */
static int strip_packets(MuxStream *ms, int exif)
{
    AVBSFList *list      = av_bsf_list_alloc();
    AVBSFContext *filter = NULL;
    int ret              = list ? 0 : AVERROR(ENOMEM);

    fractal_stop_at_errors(); // or a packet that cannot be read would be dropped
    if (ret >= 0 && ms->bsf_ctx && (ret = av_bsf_list_append(list, ms->bsf_ctx)) >= 0)
        ms->bsf_ctx = NULL;
    if (ret >= 0 && (ret = avpriv_fractal_alloc_strip_filter(&filter, exif)) >= 0 &&
        (ret = av_bsf_list_append(list, filter)) >= 0) {
        filter = NULL;
        ret    = av_bsf_list_finalize(&list, &ms->bsf_ctx);
    }
    av_bsf_free(&filter);
    av_bsf_list_free(&list);
    return ret;
}

static int strip_place(AVFormatContext *file)
{
    int ret = avpriv_fractal_strip_place(&file->metadata);

    for (unsigned i = 0; i < file->nb_streams && ret >= 0; i++)
        ret = avpriv_fractal_strip_place(&file->streams[i]->metadata);
    for (unsigned i = 0; i < file->nb_chapters && ret >= 0; i++)
        ret = avpriv_fractal_strip_place(&file->chapters[i]->metadata);
    return ret;
}

static int strip_stream(Muxer *mux, const OptionsContext *o, OutputStream *ost)
{
    AVCodecContext *enc = fractal_encoder(ost);
    const int exif      = requested_exif(mux, o, ost->st);
    int ret;

    if (exif < 0 || exif == FRACTAL_EXIF_ALL)
        return FFMIN(exif, 0);
    if (!CAN_STRIP) {
        av_log(mux, AV_LOG_FATAL, "Leaving metadata out of fractal packets needs the frac muxer\n");
        return AVERROR(ENOSYS);
    }
    ret = enc ? av_opt_set_int(enc->priv_data, "exif", exif, 0)
              : strip_packets(ms_from_ost(ost), exif);
    return ret < 0 ? ret : strip_place(mux->fc);
}

int fractal_strip_metadata(Muxer *mux, const OptionsContext *o)
{
    int ret = 0;

    for (int i = 0; i < mux->of.nb_streams && ret >= 0; i++) {
        OutputStream *ost = mux->of.streams[i];

        if (fractal_encoder(ost) ||
            (!ost->enc && ost->ist && ost->ist->par->codec_id == AV_CODEC_ID_FRACTAL))
            ret = strip_stream(mux, o, ost);
    }
    return ret;
}

int fractal_count_tags(Muxer *mux)
{
    AVCodecContext *enc = mux->of.nb_streams ? fractal_encoder(mux->of.streams[0]) : NULL;

    if (!enc || !av_match_name(mux->fc->oformat->name, "frac,image2,image2pipe"))
        return 0;
    return av_opt_set_int(enc->priv_data, "tags_size", avpriv_frac_tags_size(mux->fc), 0);
}

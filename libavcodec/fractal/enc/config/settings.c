/*
 * What the user asks of the encoder
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <stdio.h>
#include <string.h>

#include "libavcodec/fractal/syntax/log2.h"

#include "quality.h"
#include "settings.h"

#define MAX_BIT_RATE (1LL << 36) ///< keeps sums of bits far from overflow

#define QUEUE_BYTES (512 << 20) ///< that waiting frames and their thumbnails should stay within
#define MIN_QUEUE   24          ///< frames of lookahead, however short the mini-GOPs

#define UNIT_QSCALE_CRF (10 * 256) ///< MPEG's quantiser 1 has a step of 2

#define REFUSE(log, ...) (av_log(log, AV_LOG_ERROR, __VA_ARGS__), AVERROR(EINVAL))

static int qscale_to_crf(int qscale)
{
    const int log_value = ff_fractal_log2(qscale) - ff_fractal_log2(FF_QP2LAMBDA);

    return UNIT_QSCALE_CRF + 6 * log_value / (FRACTAL_LOG2_ONE / 256);
}

static int crf_to_qscale(int crf)
{
    return ff_fractal_exp2(ff_fractal_log2(FF_QP2LAMBDA) +
                           (crf - UNIT_QSCALE_CRF) * (FRACTAL_LOG2_ONE / 256) / 6);
}

int ff_fractal_shown_quality(const FractalSettings *s, int crf)
{
    if (s->exact)
        return 0;
    return s->qscale == FRACTAL_UNSET ? ROUNDED_DIV(crf * FF_QP2LAMBDA, 256) : crf_to_qscale(crf);
}

int ff_fractal_check_display(void *log, const FractalDisplay *d)
{
    const FractalRatio ratio = { d->aspect_ratio.num, d->aspect_ratio.den };
    const struct {
        const char *name;
        int value, max;
    } fields[] = {
        { "colour range", d->range, FRACTAL_MAX_RANGE },
        { "colour primaries", d->primaries, FRACTAL_MAX_COLOUR_CODE },
        { "transfer characteristic", d->transfer, FRACTAL_MAX_COLOUR_CODE },
        { "colour matrix", d->matrix, FRACTAL_MAX_COLOUR_CODE },
        { "chroma location", d->chroma_location, FRACTAL_MAX_CHROMA_LOCATION },
        { "alpha mode", d->alpha_mode, FRACTAL_MAX_ALPHA_MODE },
    };

    for (size_t i = 0; i < FF_ARRAY_ELEMS(fields); i++)
        if (fields[i].value < 0 || fields[i].value > fields[i].max)
            return REFUSE(log, "Invalid %s %d: it must be from 0 to %d\n", fields[i].name,
                          fields[i].value, fields[i].max);
    if (ratio.num < 0 || (ratio.num && ratio.den <= 0))
        return REFUSE(log, "Invalid aspect ratio %d:%d\n", ratio.num, ratio.den);
    return 0;
}

static int settle_tools(FractalSettings *s)
{
    const int max_side = s->may_be_mosaic ? FRACTAL_MAX_MOSAIC_SIDE : FRACTAL_MAX_SIDE;

    if (FFMAX(s->width, s->height) > max_side)
        return REFUSE(s->log, "%dx%d is too large: a side may have at most %d pixels\n", s->width,
                      s->height, max_side);
    if (s->cube == 1 || s->cube & (s->cube - 1))
        return REFUSE(s->log, "-cube must be 0, 2, 4, 8 or 16, not %d\n", s->cube);
    if (!s->preset)
        s->preset = "";
    if (s->profile != FRACTAL_PROFILE_MAIN && s->profile != FRACTAL_PROFILE_PURE)
        return REFUSE(s->log, "Unknown profile %d: choose main or pure\n", s->profile);
    if (!(s->effort = ff_fractal_find_preset(s->preset))) {
        char names[FRACTAL_NB_PRESETS * 16];

        for (int i = 0, at = 0; i < FRACTAL_NB_PRESETS; i++)
            at += snprintf(names + at, sizeof(names) - at, " %s", ff_fractal_presets[i].name);
        return REFUSE(s->log, "Unknown preset '%s': choose one of%s\n", s->preset, names);
    }
    s->has_default_key_interval = s->key_interval < 0;
    s->key_interval =
        s->key_interval < 0 ? FRACTAL_DEFAULT_KEY_INTERVAL : FFMAX(s->key_interval, 1);
    return 0;
}

static int settle_tune(FractalSettings *s)
{
    enum {
        VISUAL,
        PSNR,
        GRAIN,
        ZEROLATENCY,
        NB_TUNES
    };
    static const char *const names[NB_TUNES] = { "visual", "psnr", "grain", "zerolatency" };
    int given[NB_TUNES]                      = { 0 };

    for (const char *word = s->tune; word && *word; word += *word == ',') {
        const int length = strcspn(word, ",");
        int i            = 0;

        while (i < NB_TUNES && (strncmp(word, names[i], length) != 0 || names[i][length]))
            i++;
        if (i == NB_TUNES)
            return REFUSE(s->log,
                          "Unknown tune '%.*s': choose visual, psnr or grain, and zerolatency\n",
                          length, word);
        given[i] = 1;
        word += length;
    }
    if (given[VISUAL] + given[PSNR] + given[GRAIN] > 1)
        return REFUSE(s->log, "-tune takes only one of visual, psnr and grain\n");
    if (given[ZEROLATENCY] && s->cube)
        return REFUSE(s->log, "-tune zerolatency cannot be combined with -cube, which waits for "
                              "a group's frames\n");
    s->visual      = given[VISUAL] || (!given[PSNR] && !s->target_psnr);
    s->keeps_grain = given[GRAIN];
    s->zerolatency = given[ZEROLATENCY];
    return 0;
}

static int settle_delay(FractalSettings *s)
{
    const int fits = QUEUE_BYTES / (FFMAX(s->frame_size, 1) + (int64_t)s->width * s->height);
    /* A target or an error bound applies to each frame, so it needs no lookahead. */
    const int alone = s->zerolatency || s->target_size || s->target_psnr || s->exact;

    if (s->b_frames >= FRACTAL_MAX_MINIGOP)
        return REFUSE(s->log, "-bf %d is out of range: it goes from 0 to %d\n", s->b_frames,
                      FRACTAL_MAX_MINIGOP - 1);
    if (s->b_frames > 0 && s->zerolatency)
        return REFUSE(s->log, "-bf %d cannot be combined with -tune zerolatency\n", s->b_frames);
    if (s->b_frames < 0)
        s->b_frames = (1 << av_log2(av_clip(fits / 2, 4, FRACTAL_MAX_MINIGOP))) - 1;
    if (s->cube)
        s->queue = FFMIN(s->cube, s->key_interval);
    else if (alone || s->key_interval == 1)
        s->queue = 1;
    else
        s->queue =
            av_clip(fits, s->b_frames + 2, FFMIN(2 * s->b_frames + MIN_QUEUE, FRACTAL_MAX_QUEUE));
    return 0;
}

static int check_mode(const FractalSettings *s)
{
    const char *const names[] = { "-crf",         "-q:v",         "-global_quality", "-b:v",
                                  "-target_size", "-target_psnr", "-lossless",       "-max_error" };
    const int given[]         = { s->crf != FRACTAL_UNSET,
                                  s->qscale != FRACTAL_UNSET,
                                  s->global_quality,
                                  !!s->bit_rate,
                                  s->target_size,
                                  s->target_psnr,
                                  s->lossless,
                                  s->max_error >= 0 };
    const char *mode          = NULL;

    for (size_t i = 0; i < FF_ARRAY_ELEMS(names); i++) {
        if (given[i] && mode)
            return REFUSE(s->log, "%s and %s both set the quality: give only one\n", mode,
                          names[i]);
        if (given[i])
            mode = names[i];
    }
    if ((s->target_size || s->target_psnr || s->exact) && (s->max_rate || s->buffer_size))
        return REFUSE(s->log, "%s cannot be combined with -maxrate or -bufsize\n", mode);
    if (s->exact && s->profile == FRACTAL_PROFILE_PURE)
        return REFUSE(s->log, "%s needs residuals, which -profile:v pure leaves out\n", mode);
    if (s->overviews > 0 && (s->bit_rate || s->max_rate || s->cube))
        return REFUSE(s->log, "-overviews is for stills, and cannot be combined with -b:v, "
                              "-maxrate or -cube\n");
    if (s->second_pass && !s->bit_rate)
        return REFUSE(s->log, "-pass 2 needs a bit rate to aim at: give -b:v\n");
    return 0;
}

static int limit_to_crf(const FractalSettings *s, int q)
{
    return s->qscale == FRACTAL_UNSET ? 256 * q : qscale_to_crf(FF_QP2LAMBDA * q);
}

static int settle_quality(FractalSettings *s)
{
    const int finest   = -6 * 256 * (s->depth - 8),
              coarsest = ff_fractal_qindex_to_crf(FRACTAL_MAX_QINDEX);

    if (s->qscale != FRACTAL_UNSET) {
        s->crf = qscale_to_crf(s->qscale);
        if (s->qscale <= 0 || s->crf < finest || s->crf > FRACTAL_MAX_CRF)
            return REFUSE(s->log, "-q:v %.2f is out of range: it must be from %.2f to %d\n",
                          (double)s->qscale / FF_QP2LAMBDA,
                          (crf_to_qscale(finest) + 1.0) / FF_QP2LAMBDA,
                          crf_to_qscale(FRACTAL_MAX_CRF) / FF_QP2LAMBDA);
    }
    if (s->global_quality) {
        if (s->global_quality < finest / 256 || s->global_quality > FRACTAL_MAX_CRF / 256)
            return REFUSE(s->log,
                          "-global_quality %d is out of range: like -crf, it goes from %d to %d\n",
                          s->global_quality, finest / 256, FRACTAL_MAX_CRF / 256);
        s->crf = 256 * s->global_quality;
    }
    if (s->crf == FRACTAL_UNSET)
        s->crf = FRACTAL_DEFAULT_CRF;
    if (s->crf < finest)
        return REFUSE(s->log, "-crf %g is out of range: %d-bit samples allow %d to %d\n",
                      s->crf / 256.0, s->depth, finest / 256, FRACTAL_MAX_CRF / 256);
    if (s->qmax >= 0 && s->qmin > s->qmax)
        return REFUSE(s->log, "-qmin %d is above -qmax %d\n", s->qmin, s->qmax);
    s->min_crf = s->qmin < 0 ? finest : av_clip(limit_to_crf(s, s->qmin), finest, coarsest);
    s->max_crf = s->qmax < 0 ? coarsest : av_clip(limit_to_crf(s, s->qmax), finest, coarsest);
    return 0;
}

static int settle_rates(FractalSettings *s)
{
    if (FFMIN3(s->bit_rate, s->max_rate, s->buffer_size) < 0 ||
        FFMAX(s->bit_rate, s->max_rate) > MAX_BIT_RATE)
        return REFUSE(s->log, "-b:v, -maxrate and -bufsize must be from 0 to %lld\n", MAX_BIT_RATE);
    if (s->buffer_size && !s->max_rate && !(s->max_rate = s->bit_rate))
        return REFUSE(s->log, "-bufsize needs -maxrate or -b:v\n");
    if (s->max_rate && s->bit_rate > s->max_rate)
        return REFUSE(s->log, "-b:v %" PRId64 " is above -maxrate %" PRId64 "\n", s->bit_rate,
                      s->max_rate);
    if (!s->buffer_size)
        s->buffer_size = s->max_rate; // one second's worth
    if (s->initial_fill <= 0)
        s->initial_fill = s->buffer_size * 3 / 4;
    if (s->max_rate && s->initial_fill > s->buffer_size)
        return REFUSE(s->log, "-rc_init_occupancy %" PRId64 " is above -bufsize %" PRId64 "\n",
                      s->initial_fill, s->buffer_size);
    return 0;
}

static int nearest_int(double value)
{
    return (int)(value < 0 ? value - 0.5 : value + 0.5);
}

static int settle_texture(FractalSettings *s)
{
    const int is_default = s->visual && !s->keeps_grain && !s->target_psnr && !s->exact &&
                           s->profile != FRACTAL_PROFILE_PURE;

    if (s->given_texture < 0 && s->given_texture > -1)
        return REFUSE(s->log, "-texture %g is out of range: it goes from 0 to 2\n",
                      s->given_texture);
    s->texture = s->given_texture >= 0 ? nearest_int(s->given_texture * 256.0) : 256 * is_default;
    if (s->texture && s->exact)
        return REFUSE(s->log, "-texture adds noise, so it cannot be combined with %s\n",
                      s->lossless ? "-lossless" : "-max_error");
    return 0;
}

av_cold int ff_fractal_settle(FractalSettings *s)
{
    const int has_crf = s->given_crf < FRACTAL_CRF_NOT_GIVEN ||
                        s->given_crf > FRACTAL_CRF_NOT_GIVEN; // not NaN either
    int ret;

    s->crf         = has_crf ? nearest_int(s->given_crf * 256.0) : FRACTAL_UNSET;
    s->target_psnr = s->given_psnr > 0 ? FFMAX(nearest_int(s->given_psnr * 1000.0), 1) : 0;
    s->exact       = s->lossless || s->max_error >= 0;
    if ((ret = settle_tools(s)) < 0 || (ret = settle_tune(s)) < 0 || (ret = check_mode(s)) < 0 ||
        (ret = settle_quality(s)) < 0 || (ret = settle_rates(s)) < 0 ||
        (ret = settle_delay(s)) < 0 || (ret = settle_texture(s)) < 0)
        return ret;
    s->max_error = FFMAX(s->max_error, 0);
    return 0;
}

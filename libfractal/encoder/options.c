/*
 * libfractal: the encoder's options, by name
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <stdio.h>

#include "libavcodec/fractal/enc/config/options.h"
#include "libfractal/fractal_encoder.h"

#include "number.h"
#include "options.h"
#include "refuse.h"

#define DEFAULT_FRAME_RATE 25

enum Storage {
    AS_BOOL,
    AS_INT,
    AS_INT64,
    AS_FLOAT,
    AS_RATIO,
    AS_TEXT,
};

typedef struct Option {
    fractal_option listed;
    enum Storage storage;
    size_t offset; ///< in FractalOptions
    double value, min, max;
    const char *text; ///< the default of a text
} Option;

/** A name for one value of an option. */
typedef struct Word {
    const char *option, *word;
    int value;
} Word;

/* clang-format off */
#define OWN(type, name, field, value, min, max, help) \
    { { name, help, AS_##type == AS_BOOL ? FRACTAL_OPTION_FLAG : FRACTAL_OPTION_NUMBER }, \
      AS_##type, offsetof(FractalOptions, field), value, (double)(min), (double)(max) },
#define NUMBER(type, name, field, ...) OWN(type, name, settings.field, __VA_ARGS__)
#define CHOICE(name, field, ...)       NUMBER(INT, name, field, __VA_ARGS__)
#define WORD(name, word, value, help)  { name, word, value },
#define TEXT(name, field, value, help) \
    { { name, help, FRACTAL_OPTION_TEXT }, AS_TEXT, offsetof(FractalOptions, settings.field), .text = (value) },
#define NOTHING(...)

static const Option all_options[] = {
    FRACTAL_OPTIONS(NUMBER, CHOICE, NOTHING, TEXT)

    /* Those that FFmpeg has for all encoders, or leaves to its tool or its muxer. */
    NUMBER(INT64, "b", bit_rate, 0, 0, INT64_MAX, "mean bit rate, in bits per second")
    NUMBER(INT64, "maxrate", max_rate, 0, 0, INT64_MAX, "rate at which the decoder's buffer fills, in bits per second")
    NUMBER(INT64, "bufsize", buffer_size, 0, 0, INT_MAX, "size of that buffer, in bits")
    NUMBER(INT64, "rc_init_occupancy", initial_fill, 0, 0, INT_MAX, "bits in that buffer at the start")
    OWN(FLOAT, "q", q, -1, 0, 1000, "quality as MPEG's quantiser, in place of crf")
    NUMBER(INT, "qmin", qmin, -1, -1, 69, "the finest quality of any frame, on the scale of crf or q")
    NUMBER(INT, "qmax", qmax, -1, -1, 1024, "the coarsest quality of any frame, on the scale of crf or q")
    NUMBER(INT, "g", key_interval, -1, INT_MIN, INT_MAX, "the most frames from one key frame to the next; 250 if negative")
    NUMBER(INT, "keyint_min", min_key_interval, 0, 0, INT_MAX, "the fewest frames before a key frame at a scene cut")
    NUMBER(INT, "bf", b_frames, -1, -1, INT_MAX, "the most B-frames in a row; -1 chooses")
    OWN(INT, "pass", pass, 0, 0, 2, "1 to gather statistics, 2 to meet a bit rate by them")
    TEXT("stats", stats, NULL, "the statistics of the first pass, for the second")
    NUMBER(RATIO, "framerate", frame_rate, 0, 0, 0, "frames per second, such as 30000/1001; 25 if not given")
    NUMBER(RATIO, "time_base", time_base, 0, 0, 0, "seconds in a unit of duration, such as 1/1000; one frame if not given")
    OWN(BOOL, "sequence", is_sequence, 0, 0, 1, "write a sequence even if there is only one frame")
};

static const Word words[] = { FRACTAL_OPTIONS(NOTHING, NOTHING, WORD, NOTHING) };

static const Word flag_words[] = {
    { NULL, "false", 0 }, { NULL, "no", 0 }, { NULL, "off", 0 },
    { NULL, "true", 1 }, { NULL, "yes", 1 }, { NULL, "on", 1 },
};
/* clang-format on */

#define NB_OPTIONS ((int)FF_ARRAY_ELEMS(all_options))

_Static_assert(NB_OPTIONS <= FRACTAL_MAX_OPTIONS, "each option has a place for its text");

const fractal_option *fractal_encoder_option(int index)
{
    return index >= 0 && index < NB_OPTIONS ? &all_options[index].listed : NULL;
}

static void *field_of(FractalOptions *options, const Option *o)
{
    return (char *)options + o->offset;
}

static void store_number(FractalOptions *options, const Option *o, double value)
{
    void *field = field_of(options, o);

    if (o->storage == AS_FLOAT)
        *(float *)field = value;
    else if (o->storage == AS_INT64)
        *(int64_t *)field = value < 0x1p63 ? (int64_t)value : INT64_MAX;
    else
        *(int *)field = value;
}

void ff_fractal_options_init(FractalOptions *options, void *log)
{
    *options = (FractalOptions){ .settings.log = log };
    for (const Option *o = all_options; o < all_options + NB_OPTIONS; o++) {
        if (o->storage == AS_TEXT)
            *(const char **)field_of(options, o) = o->text;
        else if (o->storage != AS_RATIO)
            store_number(options, o, o->value);
    }
}

void ff_fractal_options_free(FractalOptions *options)
{
    for (int i = 0; i < NB_OPTIONS; i++)
        av_freep(&options->texts[i]);
}

static const Word *find_word(const Option *o, const char *text)
{
    for (size_t i = 0; i < FF_ARRAY_ELEMS(words); i++)
        if (!strcmp(words[i].option, o->listed.name) && !strcmp(words[i].word, text))
            return &words[i];
    for (size_t i = 0; o->storage == AS_BOOL && i < FF_ARRAY_ELEMS(flag_words); i++)
        if (!strcmp(flag_words[i].word, text))
            return &flag_words[i];
    return NULL;
}

static int refuse_word(void *log, const Option *o, const char *text)
{
    char choices[128] = "";

    for (size_t i = 0, at = 0; i < FF_ARRAY_ELEMS(words) && at < sizeof(choices); i++)
        if (!strcmp(words[i].option, o->listed.name))
            at += snprintf(choices + at, sizeof(choices) - at, "%s, ", words[i].word);
    return REFUSE(log, "%s takes %s%s%s, not '%.40s'\n", o->listed.name, choices,
                  *choices ? "or " : "", o->storage == AS_BOOL ? "0 or 1" : "a number", text);
}

static int set_number(FractalOptions *options, const Option *o, const char *text)
{
    void *log        = options->settings.log;
    const Word *word = find_word(o, text);
    double value     = word ? word->value : 0;

    if (!word && !ff_fractal_parse_number(text, &value))
        return refuse_word(log, o, text);
    if (value < o->min || value > o->max)
        return REFUSE(log, "%s %.40s is out of range: it goes from %.10g to %.10g\n",
                      o->listed.name, text, o->min, o->max);
    if (o->storage != AS_FLOAT && value < 0x1p63 && value != (double)(int64_t)value)
        return REFUSE(log, "%s takes a whole number, not %.40s\n", o->listed.name, text);
    store_number(options, o, value);
    return 0;
}

static int set_text(FractalOptions *options, const Option *o, const char *text)
{
    char **owner = &options->texts[o - all_options];
    char *copy   = av_memdup(text, strlen(text) + 1);

    if (!copy)
        return AVERROR(ENOMEM);
    av_free(*owner);
    *(const char **)field_of(options, o) = *owner = copy;
    return 0;
}

int ff_fractal_set_option(FractalOptions *options, const char *name, const char *value)
{
    void *log       = options->settings.log;
    const Option *o = all_options;

    while (o < all_options + NB_OPTIONS && strcmp(o->listed.name, name) != 0)
        o++;
    if (o == all_options + NB_OPTIONS)
        return REFUSE(log, "Unknown option '%.40s'\n", name);
    if (o->storage == AS_TEXT)
        return set_text(options, o, value);
    if (o->storage != AS_RATIO)
        return set_number(options, o, value);
    if (!ff_fractal_parse_ratio(value, field_of(options, o)))
        return REFUSE(log, "%s takes a positive number or a fraction, not '%.40s'\n", name, value);
    return 0;
}

/** @param list is cut up in place */
static int set_each(FractalOptions *options, char *list)
{
    int ret = 0;

    while (*list && ret >= 0) {
        char *name = list, *value;

        list += strcspn(list, ":");
        if (*list)
            *list++ = '\0';
        if (!(value = strchr(name, '=')))
            return REFUSE(options->settings.log,
                          "'%.40s' has no value: write name=value:name=value\n", name);
        *value++ = '\0';
        ret      = ff_fractal_set_option(options, name, value);
    }
    return ret;
}

int ff_fractal_set_options(FractalOptions *options, const char *list)
{
    FractalOptions changed = *options;
    char *copy             = av_memdup(list, strlen(list) + 1);
    int ret;

    memset(changed.texts, 0, sizeof(changed.texts));
    ret = copy ? set_each(&changed, copy) : AVERROR(ENOMEM);
    if (ret >= 0) {
        for (int i = 0; i < NB_OPTIONS; i++)
            if (!changed.texts[i]) {
                changed.texts[i]  = options->texts[i];
                options->texts[i] = NULL;
            }
        FFSWAP(FractalOptions, changed, *options);
    }
    ff_fractal_options_free(&changed);
    av_free(copy);
    return ret;
}

FractalRatio ff_fractal_frame_rate(const FractalSettings *s)
{
    return s->frame_rate.num ? s->frame_rate : (FractalRatio){ DEFAULT_FRAME_RATE, 1 };
}

int ff_fractal_make_settings(FractalSettings *s, const FractalOptions *options,
                             const FractalFormat *f)
{
    *s               = options->settings;
    s->width         = f->width;
    s->height        = f->height;
    s->may_be_mosaic = 1;
    s->depth         = f->depth;
    s->qscale        = options->q < 0 ? FRACTAL_UNSET : (int)(FF_QP2LAMBDA * (double)options->q);
    s->second_pass   = options->pass == 2;
    for (int p = 0; p < ff_fractal_nb_planes(f); p++)
        s->frame_size += (int64_t)AV_CEIL_RSHIFT(f->width, ff_fractal_shift_x(f, p)) *
                             AV_CEIL_RSHIFT(f->height, ff_fractal_shift_y(f, p))
                         << (f->depth > 8);
    if (!s->time_base.num) {
        s->frame_rate = ff_fractal_frame_rate(s);
        s->time_base  = (FractalRatio){ s->frame_rate.den, s->frame_rate.num };
    }
    return ff_fractal_settle(s);
}

/*
 * What the user asks of the encoder
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_CONFIG_SETTINGS_H
#define AVCODEC_FRACTAL_ENC_CONFIG_SETTINGS_H

#include "libavcodec/fractal/enc/port.h"
#include "libavcodec/fractal/syntax/header.h"

#include "presets.h"

/* Every crf here counts in 1/256. */
#define FRACTAL_UNSET       INT_MIN
#define FRACTAL_DEFAULT_CRF (23 * 256)
#define FRACTAL_MAX_CRF     (51 * 256) ///< that can be asked for; rate control may go higher

#define FRACTAL_DEFAULT_KEY_INTERVAL 250

/** A still of more pixels gets an index and overviews by default. A frame of 1080p has fewer. */
#define FRACTAL_LARGE_STILL (1 << 21)

#define FRACTAL_MAX_MINIGOP 32 ///< frames from one anchor to the next
#define FRACTAL_MAX_QUEUE   65 ///< frames that wait for their packets

/** FFmpeg's help shows it as the 23 that it stands for, yet it can be told from -crf 23. */
#define FRACTAL_CRF_NOT_GIVEN 23.00001F

#define FRACTAL_PROGRESS_UNIT 65536 ///< one frame

enum FractalProfile {
    FRACTAL_PROFILE_MAIN,
    FRACTAL_PROFILE_PURE,
};

typedef struct FractalRatio {
    int num, den;
} FractalRatio;

/** The host fills in all but the derived fields, partly by the list in options.h. */
typedef struct FractalSettings {
    void *log;
    /**
     * If not NULL, any thread calls it as coding goes on, with how much of the stream is done.
     * A negative result stops coding with that error.
     */
    int (*progress)(void *opaque, int64_t done);
    void *progress_opaque;

    int width, height;
    int may_be_mosaic;  ///< the host hands what is too large for one picture to sequence/mosaic.h
    int shows_recon;    ///< the host looks at each picture's decoded samples
    int depth;          ///< of the samples; at least 8
    int64_t frame_size; ///< bytes that a waiting frame takes
    FractalRatio time_base, frame_rate; ///< the rate may be unknown

    const char *preset;
    const char *tune;    ///< names joined by commas, or NULL
    float given_texture; ///< negative if not given
    int profile, cube, crc, maps;
    int overviews;        ///< in front of a still; negative for as many as suit it
    int exif;             ///< FractalExif
    int key_interval;     ///< the most frames from one key frame to the next; negative if not given
    int min_key_interval; ///< the fewest, for a key frame at a cut
    int b_frames;         ///< the most between two anchors; negative if not given
    int cuts;             ///< scene cuts get key frames, unless this is 0
    int64_t max_samples;  ///< that decoders are taken to allow; see syntax/budget.h

    /* At most one of these is given. */
    int lossless;
    int max_error;      ///< or -1
    float given_crf;    ///< or FRACTAL_CRF_NOT_GIVEN
    int qscale;         ///< MPEG's quantiser, in 1/FF_QP2LAMBDA, or FRACTAL_UNSET
    int global_quality; ///< a whole crf, or 0
    int64_t bit_rate;
    int target_size;  ///< in bytes
    int tags_size;    ///< of a still's tags, which count towards that
    float given_psnr; ///< in dB

    int qmin, qmax; ///< whole, on the scale of qscale if that is given, else of crf; -1 for none
    int64_t max_rate, buffer_size, initial_fill; ///< in bits
    int second_pass;
    const char *stats; ///< of the first pass

    /* Derived. */
    const FractalEffort *effort;
    int crf;                      ///< from whichever option gave it
    int target_psnr;              ///< in 1/1000 dB, or 0
    int has_default_key_interval; ///< none was given
    int exact;            ///< no sample is off by more than max_error, which is then at least 0
    int visual;           ///< tuned for the eye, not for PSNR
    int keeps_grain;      ///< real grain is coded, evenly over the frames
    int texture;          ///< amplitude of what is synthesised, in 1/256 of the measured one
    int zerolatency;      ///< each frame's packet comes before the next frame is taken
    int queue;            ///< frames that are taken in before the first of them is coded
    int min_crf, max_crf; ///< of any frame
    int is_overview;      ///< the picture is the small version of another
    int is_panel;         ///< it is a part of a mosaic
} FractalSettings;

static inline int64_t ff_fractal_area(const FractalSettings *settings)
{
    return (int64_t)settings->width * settings->height;
}

/** Refuse options that are out of range or in conflict, with a message, and derive the rest. */
int ff_fractal_settle(FractalSettings *settings);

/** Refuse what a header cannot hold, naming the cause. */
int ff_fractal_check_display(void *log, const FractalDisplay *display);

/** A crf on the scale that the user chose, in 1/FF_QP2LAMBDA. */
int ff_fractal_shown_quality(const FractalSettings *settings, int crf);

#endif /* AVCODEC_FRACTAL_ENC_CONFIG_SETTINGS_H */

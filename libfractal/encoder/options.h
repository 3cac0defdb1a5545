/*
 * libfractal: the encoder's options, by name
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef LIBFRACTAL_ENCODER_OPTIONS_H
#define LIBFRACTAL_ENCODER_OPTIONS_H

#include "libavcodec/fractal/enc/config/settings.h"

#define FRACTAL_MAX_OPTIONS 64

/** The options as the user has set them. */
typedef struct FractalOptions {
    FractalSettings settings;
    float q; ///< negative if not given
    int pass;
    int is_sequence;
    char *texts[FRACTAL_MAX_OPTIONS]; ///< by option: the copy that its field points to, or NULL
} FractalOptions;

/** Give every option its default. */
void ff_fractal_options_init(FractalOptions *options, void *log);
void ff_fractal_options_free(FractalOptions *options);

/** @return AVERROR(EINVAL), after logging the cause, if the name or the value is wrong */
int ff_fractal_set_option(FractalOptions *options, const char *name, const char *value);

/** Set name=value pairs that colons divide. If one is refused, none is set. */
int ff_fractal_set_options(FractalOptions *options, const char *list);

/** Make settings for frames of a format, and check them. They point into the options. */
int ff_fractal_make_settings(FractalSettings *settings, const FractalOptions *options,
                             const FractalFormat *format);

/** The frame rate, or the one that is assumed if none was given. */
FractalRatio ff_fractal_frame_rate(const FractalSettings *settings);

#endif /* LIBFRACTAL_ENCODER_OPTIONS_H */

/*
 * Fractal encoder: the list of its own options
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_CONFIG_OPTIONS_H
#define AVCODEC_FRACTAL_ENC_CONFIG_OPTIONS_H

#include "libavcodec/fractal/metadata/strip.h"
#include "libavcodec/fractal/syntax/budget.h"

#include "settings.h"

/*
 * FFmpeg's table of AVOptions and libfractal's table are both made from this list. To add an
 * option, add a line here and a field to FractalSettings. Options that FFmpeg has for all
 * encoders, such as -g and -b:v, are not here.
 *
 *   NUMBER(type, name, field, default, min, max, help)  BOOL or INT for an int, INT64 or FLOAT
 *   CHOICE(name, field, default, min, max, help)        an int whose values have names
 *   WORD(name, word, value, help)                       one of those names
 *   TEXT(name, field, default, help)
 */

/* clang-format off */
#define FRACTAL_OPTIONS(NUMBER, CHOICE, WORD, TEXT) \
    NUMBER(FLOAT, "crf", given_crf, FRACTAL_CRF_NOT_GIVEN, -48, 51, "quality, unless a rate or a target is given; lower is better") \
    NUMBER(INT, "target_size", target_size, 0, 0, INT_MAX, "the most bytes for each picture") \
    NUMBER(INT, "tags_size", tags_size, 0, 0, 1 << 29, "bytes of a still's tags, to count towards target_size; ffmpeg sets it") \
    NUMBER(FLOAT, "target_psnr", given_psnr, 0, 0, 200, "the least PSNR for each picture, in dB") \
    NUMBER(BOOL, "lossless", lossless, 0, 0, 1, "keep every sample exactly") \
    NUMBER(INT, "max_error", max_error, -1, -1, FRACTAL_MAX_ERROR, "the most by which any sample may be off; -1 for no limit") \
    TEXT("preset", preset, "medium", "speed: ultrafast, superfast, veryfast, faster, fast, medium, slow, slower, veryslow or placebo") \
    TEXT("tune", tune, NULL, "visual (the default), psnr or grain, and zerolatency, joined by a comma") \
    NUMBER(FLOAT, "texture", given_texture, -1, -1, 2, "strength of synthesised texture and grain, from 0 to 2; -1 for 1 with -tune visual, else 0") \
    CHOICE("profile", profile, FRACTAL_PROFILE_MAIN, INT_MIN, INT_MAX, "set of tools") \
        WORD("profile", "main", FRACTAL_PROFILE_MAIN, "maps and coefficients") \
        WORD("profile", "pure", FRACTAL_PROFILE_PURE, "maps alone") \
    NUMBER(INT, "cube", cube, 0, 0, FRACTAL_MAX_FRAMES, "frames per 3D group: 2, 4, 8 or 16, or 0 for motion") \
    NUMBER(INT64, "max_samples", max_samples, FRACTAL_DEFAULT_MAX_SAMPLES, 1, INT64_MAX, "the most samples in frames that must be decoded together") \
    NUMBER(INT, "sc_threshold", cuts, 40, INT_MIN, INT_MAX, "0 for no key frames at scene cuts; any other value allows them") \
    CHOICE("exif", exif, FRACTAL_EXIF_ALL, FRACTAL_EXIF_NONE, FRACTAL_EXIF_NO_PLACE, "keep EXIF data and other text that comes with the frames: 0, 1 or noplace") \
        WORD("exif", "false", FRACTAL_EXIF_NONE, "none of it") \
        WORD("exif", "true", FRACTAL_EXIF_ALL, "all of it") \
        WORD("exif", "noplace", FRACTAL_EXIF_NO_PLACE, "all but the place") \
    NUMBER(INT, "overviews", overviews, -1, -1, FRACTAL_MAX_OVERVIEWS, "small versions in front of a still; -1 for as many as suit its size") \
    NUMBER(BOOL, "crc", crc, 1, 0, 1, "guard every packet with checksums") \
    NUMBER(BOOL, "maps", maps, 1, 0, 1, "use domains in the same picture") \
    /* the end */
/* clang-format on */

#endif /* AVCODEC_FRACTAL_ENC_CONFIG_OPTIONS_H */

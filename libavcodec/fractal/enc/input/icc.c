/*
 * Fractal encoder: an ICC profile that suits the samples
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "libavcodec/fractal/enc/port.h"
#include "libavcodec/fractal/syntax/log2.h"

#include "icc.h"

/* Places in a profile, in bytes: see ICC.1, section 7. */
#define CLASS      12
#define SPACE      16
#define CONNECTION 20
#define SIGNATURE  36
#define ID         84
#define ID_SIZE    16
#define TAG_COUNT  128
#define TAGS       132
#define TAG_SIZE   12 ///< a name, a place and a length
#define XYZ_SIZE   20

#define CURVE_COUNT 8 ///< in a curve: the number of its entries, or the kind of its function
#define CURVE_DATA  12

#define MAX_GAMMA (16 * 256)

#define ADDED_TAGS 5 ///< three primaries, and three curves in place of one

static int has(const uint8_t *data, const char *name)
{
    return !memcmp(data, name, 4);
}

int ff_fractal_icc_fits(const uint8_t *profile, size_t size, int grey)
{
    return size < TAGS || !has(profile + SIGNATURE, "acsp") ||
           has(profile + SPACE, grey ? "GRAY" : "RGB ") || (!grey && has(profile + SPACE, "YCbr"));
}

/** @return the data of a tag, or nothing */
static FractalSpan find_tag(FractalSpan profile, const char *name)
{
    if (profile.size < TAGS || !has(profile.data + SIGNATURE, "acsp") ||
        AV_RB32(profile.data + TAG_COUNT) > (profile.size - TAGS) / TAG_SIZE)
        return (FractalSpan){ 0 };
    for (size_t i = 0; i < AV_RB32(profile.data + TAG_COUNT); i++) {
        const uint8_t *tag = profile.data + TAGS + TAG_SIZE * i;

        if (has(tag, name) && (uint64_t)AV_RB32(tag + 4) + AV_RB32(tag + 8) <= profile.size)
            return (FractalSpan){ profile.data + AV_RB32(tag + 4), AV_RB32(tag + 8) };
    }
    return (FractalSpan){ 0 };
}

/** By how many octaves a fraction in 1/65536 lies below 1. */
static int64_t octaves_below_one(int64_t fraction)
{
    return 16 * FRACTAL_LOG2_ONE - ff_fractal_log2(fraction);
}

/** A table counts as the power that agrees with its middle entry. */
static int64_t table_gamma(FractalSpan curve)
{
    const int64_t count = AV_RB32(curve.data + CURVE_COUNT), middle = (count - 1) / 2;

    if (count > (int64_t)(curve.size - CURVE_DATA) / 2)
        return 0;
    if (count < 3)
        return count == 1 ? AV_RB16(curve.data + CURVE_DATA) : 256;
    return 256 * octaves_below_one(AV_RB16(curve.data + CURVE_DATA + 2 * middle)) /
           octaves_below_one(65536 * middle / (count - 1));
}

/** The first kind is x^g. At x = 1/2, the others are about (a x + b)^g. */
static int64_t function_gamma(FractalSpan curve)
{
    const uint8_t *at = curve.data + CURVE_DATA;
    const int plain   = !AV_RB16(curve.data + CURVE_COUNT);

    if (curve.size < CURVE_DATA + (plain ? 4U : 12U))
        return 0;
    return (AV_RB32(at) >> 8) *
           (plain ? FRACTAL_LOG2_ONE
                  : octaves_below_one((int32_t)AV_RB32(at + 4) / 2 +
                                      (int64_t)(int32_t)AV_RB32(at + 8))) /
           FRACTAL_LOG2_ONE;
}

int ff_fractal_icc_gamma(FractalSpan profile)
{
    FractalSpan curve = find_tag(profile, "gTRC");

    if (!curve.size)
        curve = find_tag(profile, "kTRC");
    if (curve.size < CURVE_DATA)
        return 0;
    return av_clip64(has(curve.data, "curv")   ? table_gamma(curve)
                     : has(curve.data, "para") ? function_gamma(curve)
                                               : 0,
                     0, MAX_GAMMA);
}

/** @return the entry of the tone curve, if the profile is a sound grey one with no tables */
static const uint8_t *find_grey_curve(const uint8_t *profile, size_t size)
{
    const uint8_t *curve = NULL;

    if (!has(profile + SPACE, "GRAY") || !has(profile + CONNECTION, "XYZ ") ||
        AV_RB32(profile + TAG_COUNT) > (size - TAGS) / TAG_SIZE)
        return NULL;
    for (size_t i = 0; i < AV_RB32(profile + TAG_COUNT); i++) {
        const uint8_t *tag = profile + TAGS + TAG_SIZE * i;

        if (!memcmp(tag, "A2B", 3) || !memcmp(tag, "B2A", 3) ||
            (uint64_t)AV_RB32(tag + 4) + AV_RB32(tag + 8) > size)
            return NULL;
        if (has(tag, "kTRC"))
            curve = tag;
    }
    return curve;
}

static uint8_t *put_tag(uint8_t *tag, const void *name, size_t place, size_t length)
{
    memcpy(tag, name, 4);
    AV_WB32(tag + 4, place);
    AV_WB32(tag + 8, length);
    return tag + TAG_SIZE;
}

/** @param out zeroed, with room for the added tags and the primaries at its end */
static void grey_to_rgb(uint8_t *out, size_t out_size, const uint8_t *in, size_t size,
                        const uint8_t *curve)
{
    /* Those of sRGB under D50, in 1/65536. Any that add up to white leave greys as they are. */
    static const uint16_t primaries[3][3] = { { 0x6FA2, 0x38F5, 0x0390 },
                                              { 0x6299, 0xB785, 0x18DA },
                                              { 0x249B, 0x0F86, 0xB6C3 } };
    const size_t count = AV_RB32(in + TAG_COUNT), shift = (size_t)TAG_SIZE * ADDED_TAGS;
    const size_t body = TAGS + TAG_SIZE * count;
    uint8_t *tag      = out + TAGS;

    memcpy(out, in, TAG_COUNT);
    memcpy(out + body + shift, in + body, size - body);
    AV_WB32(out, out_size);
    AV_WB32(out + CLASS, MKBETAG('m', 'n', 't', 'r'));
    AV_WB32(out + SPACE, MKBETAG('R', 'G', 'B', ' '));
    memset(out + ID, 0, ID_SIZE);
    AV_WB32(out + TAG_COUNT, count + ADDED_TAGS);

    for (const uint8_t *old = in + TAGS; old < in + body; old += TAG_SIZE)
        if (old != curve)
            tag = put_tag(tag, old, AV_RB32(old + 4) + shift, AV_RB32(old + 8));
    for (size_t c = 0; c < 3; c++) {
        const size_t place = out_size - XYZ_SIZE * (3 - c);

        tag = put_tag(tag, &"rTRCgTRCbTRC"[4 * c], AV_RB32(curve + 4) + shift, AV_RB32(curve + 8));
        tag = put_tag(tag, &"rXYZgXYZbXYZ"[4 * c], place, XYZ_SIZE);
        AV_WB32(out + place, MKBETAG('X', 'Y', 'Z', ' '));
        for (size_t i = 0; i < 3; i++)
            AV_WB32(out + place + 8 + 4 * i, primaries[c][i]);
    }
}

int ff_fractal_put_icc(FractalBytes *out, FractalSpan profile, int grey)
{
    const size_t size = FFALIGN(profile.size, 4) + (TAG_SIZE * ADDED_TAGS + 3 * XYZ_SIZE);
    const uint8_t *curve;
    uint8_t *rgb;

    if (ff_fractal_icc_fits(profile.data, profile.size, grey)) {
        ff_fractal_put_chunk(out, FRACTAL_CHUNK_ICC_PROFILE, profile);
        return 1;
    }
    if (!(curve = find_grey_curve(profile.data, profile.size)))
        return 0;
    if ((rgb = av_mallocz(size))) {
        grey_to_rgb(rgb, size, profile.data, profile.size, curve);
        ff_fractal_put_chunk(out, FRACTAL_CHUNK_ICC_PROFILE, (FractalSpan){ rgb, size });
    } else {
        out->error = AVERROR(ENOMEM);
    }
    av_free(rgb);
    return 1;
}

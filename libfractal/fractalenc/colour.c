/*
 * Colours that the codec has no name for: CMYK, Lab, and a PNG's own gamma and primaries
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <lcms2.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "colour.h"

/** Files round these numbers in their own ways. Neighbours in H.273 lie much further apart. */
#define CHROMATICITY_TOLERANCE 0.001
#define GAMMA_TOLERANCE        0.01

#define MAX_CODE_POINT 22 ///< of the primaries and transfer functions in H.273

/* The time at which a profile was made, in its header. */
#define ICC_DATE 24

struct Converter {
    cmsHTRANSFORM transform; ///< NULL for CMYK without a profile
    int channels;
};

/** @param profile is closed; it may be NULL */
static cmsHTRANSFORM make_transform(cmsHPROFILE profile, cmsUInt32Number type, int channels)
{
    cmsHPROFILE srgb        = allocated(cmsCreate_sRGBProfile());
    cmsHTRANSFORM transform = NULL;

    if (profile) {
        /* A table that is made beforehand would be too coarse for Lab, most of which sRGB lacks. */
        transform = cmsCreateTransform(
            profile, type | EXTRA_SH(channels - T_CHANNELS(type)), srgb,
            TYPE_RGB_16 | EXTRA_SH(channels - 3), INTENT_RELATIVE_COLORIMETRIC,
            type == TYPE_Lab_16 ? cmsFLAGS_NOOPTIMIZE : cmsFLAGS_BLACKPOINTCOMPENSATION);
        cmsCloseProfile(profile);
    }
    cmsCloseProfile(srgb);
    return transform;
}

Converter *converter_create(Input *in, enum Space space, int channels)
{
    Page *page              = &in->page;
    Buffer *icc             = &page->metadata.icc;
    Converter *converter    = allocated(malloc(sizeof(*converter)));
    cmsHTRANSFORM transform = NULL;

    if (space == SPACE_LAB)
        transform = allocated(make_transform(cmsCreateLab4Profile(NULL), TYPE_Lab_16, channels));
    else if (icc->size)
        transform =
            make_transform(cmsOpenProfileFromMem(icc->data, icc->size), TYPE_CMYK_16, channels);
    if (icc->size && !transform)
        report_note(in->report, "Left out: the ICC profile, which is no sound one for CMYK");
    buffer_free(icc);
    if (transform) {
        page->source.primaries = PRIMARIES_SRGB;
        page->source.transfer  = TRANSFER_SRGB;
    }
    page->loss = space == SPACE_LAB ? "Lab is turned into sRGB"
                 : transform        ? "CMYK is turned into sRGB by its profile"
                                    : "CMYK without a profile is turned into RGB";
    *converter = (Converter){ transform, channels };
    return converter;
}

void convert_to_rgb(const Converter *converter, uint16_t *pixels, int count)
{
    if (converter->transform) {
        cmsDoTransform(converter->transform, pixels, pixels, count);
        return;
    }
    for (int i = 0; i < count; i++, pixels += converter->channels)
        for (int c = 0; c < 3; c++)
            pixels[c] = ((65535U - pixels[c]) * (65535U - pixels[3]) + 32767) / 65535;
}

void converter_free(Converter *converter)
{
    if (converter && converter->transform)
        cmsDeleteTransform(converter->transform);
    free(converter);
}

static int find_primaries(const double *chromaticities)
{
    for (int code = 1; code <= MAX_CODE_POINT; code++) {
        const double *known = primaries_chromaticities(code);
        int matches         = 0;

        for (int i = 0; known && i < 8; i++)
            matches += fabs(known[i] - chromaticities[i]) < CHROMATICITY_TOLERANCE;
        if (matches == 8)
            return code;
    }
    return 0;
}

static int find_transfer(double gamma)
{
    for (int code = 1; code <= MAX_CODE_POINT; code++)
        if (transfer_gamma(code) && fabs(transfer_gamma(code) - gamma) < GAMMA_TOLERANCE)
            return code;
    return 0;
}

static void make_profile(Buffer *icc, double gamma, const double *xy, int grey)
{
    const cmsCIExyY white           = { xy[0], xy[1], 1 };
    const cmsCIExyYTRIPLE primaries = { { xy[2], xy[3], 1 },
                                        { xy[4], xy[5], 1 },
                                        { xy[6], xy[7], 1 } };
    cmsToneCurve *curve             = allocated(cmsBuildGamma(NULL, gamma));
    cmsToneCurve *curves[3]         = { curve, curve, curve };
    cmsHPROFILE profile             = grey ? cmsCreateGrayProfile(cmsD50_xyY(), curve)
                                           : cmsCreateRGBProfile(&white, &primaries, curves);
    cmsUInt32Number size            = 0;

    if (profile && cmsSaveProfileToMem(profile, NULL, &size)) {
        static const uint8_t fixed_date[12] = { 2000 >> 8, 2000 & 0xFF, 0, 1, 0, 1 };
        uint8_t *bytes                      = allocated(malloc(size));

        if (cmsSaveProfileToMem(profile, bytes, &size)) {
            memcpy(bytes + ICC_DATE, fixed_date, sizeof(fixed_date)); // for the same file each time
            buffer_append(icc, bytes, size);
        }
        free(bytes);
    }
    if (profile)
        cmsCloseProfile(profile);
    cmsFreeToneCurve(curve);
}

void describe_colours(Input *in, double gamma, const double *chromaticities)
{
    fractal_source *s = &in->page.source;

    s->primaries = chromaticities ? find_primaries(chromaticities) : 0;
    s->transfer  = find_transfer(gamma);
    if ((s->primaries || !chromaticities) && (s->transfer || !gamma))
        return;
    make_profile(&in->page.metadata.icc, gamma ? gamma : 2.2,
                 chromaticities ? chromaticities : primaries_chromaticities(PRIMARIES_SRGB),
                 s->pixels == FRACTAL_SOURCE_GRAY);
    if (!in->page.metadata.icc.size)
        report_note(in->report, "Left out: the gamma and chromaticities, which make no sense");
}

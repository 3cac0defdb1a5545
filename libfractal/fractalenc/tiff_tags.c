/*
 * What a TIFF page's tags say beside its pixels
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "tiff_tags.h"

static void take_density(Page *page, TIFF *tiff)
{
    float across, down;
    uint16_t unit;

    if (TIFFGetField(tiff, TIFFTAG_XRESOLUTION, &across) &&
        TIFFGetField(tiff, TIFFTAG_YRESOLUTION, &down) &&
        TIFFGetFieldDefaulted(tiff, TIFFTAG_RESOLUTIONUNIT, &unit)) {
        const double scale = unit == RESUNIT_CENTIMETER ? 2.54 : 1;

        page_set_density(page, across * scale, down * scale, unit != RESUNIT_NONE);
    }
}

/** Whether a tag only tells how the file stores what is kept. */
static int is_structure(uint32_t tag)
{
    return tag == TIFFTAG_INKSET || tag == TIFFTAG_NUMBEROFINKS || tag == TIFFTAG_DOTRANGE ||
           tag == TIFFTAG_YCBCRCOEFFICIENTS || tag == TIFFTAG_REFERENCEBLACKWHITE;
}

static void take_tag(Input *in, TIFF *tiff, uint32_t tag)
{
    const TIFFField *field = TIFFFieldWithTag(tiff, tag);
    Metadata *m            = &in->page.metadata;
    const char *data;
    uint32_t size;

    if (!field || is_structure(tag))
        return;
    if (tag == TIFFTAG_ICCPROFILE && TIFFGetField(tiff, tag, &size, &data))
        buffer_append(&m->icc, data, size);
    else if (tag == TIFFTAG_XMLPACKET && TIFFGetField(tiff, tag, &size, &data))
        metadata_add_text(m, XMP_NAME, data, size);
    else if (TIFFFieldDataType(field) == TIFF_ASCII && !TIFFFieldPassCount(field) &&
             TIFFGetField(tiff, tag, &data))
        metadata_add_text(m, TIFFFieldName(field), data, strlen(data));
    else if (tag == TIFFTAG_EXIFIFD || tag == TIFFTAG_GPSIFD)
        report_note(in->report, "Left out: the TIFF's EXIF directories");
    else
        report_note(in->report, "Left out: the TIFF's field \"%s\"", TIFFFieldName(field));
}

void take_tiff_tags(Input *in, TIFF *tiff)
{
    uint16_t orientation, count;
    uint64_t *places;

    if (TIFFGetField(tiff, TIFFTAG_ORIENTATION, &orientation))
        in->page.source.orientation = orientation;
    if (TIFFGetField(tiff, TIFFTAG_SUBIFD, &count, &places) && count)
        report_note(in->report,
                    "Left out: the TIFF's sub-images, which are usually smaller copies");
    take_density(&in->page, tiff);
    for (int i = 0; i < TIFFGetTagListCount(tiff); i++)
        take_tag(in, tiff, TIFFGetTagListEntry(tiff, i));
}

/*
 * Writing TIFF with libtiff, a page for each frame
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <strings.h>
#include <tiffio.h>
#include <unistd.h>

#include "writer.h"

/** Samples of more bytes might not fit a classic TIFF's 4 GiB, even when they are compressed. */
#define MOST_FOR_CLASSIC 4000000000.0

#define STRIP_BYTES (256 << 10) ///< larger strips compress better, and take readers more memory

static char complaint[256];

static void on_error(const char *module, const char *format, va_list arguments)
{
    if (complaint[0])
        return;
    if (errno == ENOSPC || errno == EFBIG || errno == EDQUOT || errno == EIO)
        snprintf(complaint, sizeof(complaint), "%s", strerror(errno));
    else
        vsnprintf(complaint, sizeof(complaint), format, arguments);
}

static int open_tiff(Destination *out, const Frame *f)
{
    const double size = (double)f->image.plane[0].stride * f->image.height * out->frames;
    const int flags   = fcntl(fileno(out->file), F_GETFL);
    int descriptor;

    if ((flags & O_ACCMODE) != O_RDWR || lseek(fileno(out->file), 0, SEEK_CUR))
        return complain(out->name, "A TIFF needs a file of its own, and no pipe or device");
    if ((descriptor = dup(fileno(out->file))) < 0)
        return complain(out->name, strerror(errno));
    TIFFSetErrorHandler(on_error);
    if ((out->state = TIFFFdOpen(descriptor, out->name, size > MOST_FOR_CLASSIC ? "w8" : "w")))
        return 0;
    close(descriptor);
    return complain(out->name, complaint);
}

static void set_layout(TIFF *tiff, const Frame *f)
{
    const uint16_t alpha = EXTRASAMPLE_UNASSALPHA;

    TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, f->image.width);
    TIFFSetField(tiff, TIFFTAG_IMAGELENGTH, f->image.height);
    TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE, f->depth);
    TIFFSetField(tiff, TIFFTAG_SAMPLESPERPIXEL, f->channels);
    TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC,
                 f->channels > 1 ? PHOTOMETRIC_RGB : PHOTOMETRIC_MINISBLACK);
    TIFFSetField(tiff, TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG);
    TIFFSetField(tiff, TIFFTAG_COMPRESSION, COMPRESSION_ADOBE_DEFLATE);
    TIFFSetField(tiff, TIFFTAG_PREDICTOR, PREDICTOR_HORIZONTAL);
    TIFFSetField(tiff, TIFFTAG_ROWSPERSTRIP,
                 (uint32_t)(STRIP_BYTES / f->image.plane[0].stride + 1));
    if (f->channels == 4)
        TIFFSetField(tiff, TIFFTAG_EXTRASAMPLES, 1, &alpha);
}

/** @return whether TIFF has a field for it */
static int set_text(const Destination *out, TIFF *tiff, const char *name, const char *value)
{
    static const uint16_t tags[] = {
        TIFFTAG_DOCUMENTNAME, TIFFTAG_IMAGEDESCRIPTION, TIFFTAG_MAKE,     TIFFTAG_MODEL,
        TIFFTAG_PAGENAME,     TIFFTAG_SOFTWARE,         TIFFTAG_DATETIME, TIFFTAG_ARTIST,
        TIFFTAG_HOSTCOMPUTER, TIFFTAG_COPYRIGHT,
    };
    const TIFFField *field;

    if (!strcmp(name, XMP_NAME))
        return TIFFSetField(tiff, TIFFTAG_XMLPACKET, (uint32_t)strlen(value), value);
    for (size_t i = 0; i < COUNT(tags); i++) {
        /* ImageJ and OME describe the whole stack there. */
        if (tags[i] == TIFFTAG_IMAGEDESCRIPTION && out->is_part)
            continue;
        if ((field = TIFFFieldWithTag(tiff, tags[i])) && !strcasecmp(name, TIFFFieldName(field)))
            return TIFFSetField(tiff, tags[i], value);
    }
    return 0;
}

static void set_metadata(const Destination *out, TIFF *tiff, const Frame *f)
{
    const Metadata *m = &f->metadata;
    const int is_hdr  = f->info.transfer == TRANSFER_PQ || f->info.transfer == TRANSFER_HLG;
    const int is_wide = f->info.primaries >= PRIMARIES_BT2020;
    int loses_text    = 0;

    if (m->icc.size)
        TIFFSetField(tiff, TIFFTAG_ICCPROFILE, (uint32_t)m->icc.size, m->icc.data);
    if (m->dpi[0] || f->aspect != 1) {
        TIFFSetField(tiff, TIFFTAG_RESOLUTIONUNIT, m->dpi[0] ? RESUNIT_INCH : RESUNIT_NONE);
        TIFFSetField(tiff, TIFFTAG_XRESOLUTION, m->dpi[0] ? m->dpi[0] : 1.0);
        TIFFSetField(tiff, TIFFTAG_YRESOLUTION, m->dpi[0] ? m->dpi[1] : f->aspect);
    }
    for (const char *name = NULL, *value; next_text(&m->text, &name, &value);)
        loses_text |= !set_text(out, tiff, name, value);
    if (out->written)
        return;
    if (m->exif.size || loses_text)
        complain(out->name, "Left out: EXIF, or text that TIFF has no field for; a PNG keeps them");
    if (!m->icc.size && (is_hdr || is_wide || transfer_gamma(f->info.transfer) == 1))
        complain(out->name, "Left out: the primaries and the transfer function; a PNG keeps them");
}

static int write_tiff(Destination *out, const Frame *f)
{
    if (!out->state && open_tiff(out, f))
        return STATUS_FAILED;
    errno = 0;
    set_layout(out->state, f);
    set_metadata(out, out->state, f);
    for (int y = 0; y < f->image.height; y++)
        if (TIFFWriteScanline(out->state, f->image.plane[0].data + y * f->image.plane[0].stride, y,
                              0) < 0)
            return complain(out->name, complaint);
    return TIFFWriteDirectory(out->state) ? 0 : complain(out->name, complaint);
}

static void close_tiff(Destination *out)
{
    if (out->state)
        TIFFClose(out->state);
}

const Writer tiff_writer = { 1, write_tiff, close_tiff };

/*
 * Reading TIFF, with libtiff: every page, in strips or tiles, interleaved or in planes
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "colour.h"
#include "tiff_tags.h"

#define MAX_CHANNELS 5 ///< that are used: CMYK and alpha

/** A tile may reach past the picture, but one that is larger than this as well is no real one. */
#define MAX_TILE_SIDE 4096

#define TAG_METAMORPH_SLICES 33629 ///< has a value for each

/** How a page is stored. It is read in blocks: tiles, strips, or single rows. */
typedef struct Storage {
    uint16_t photometric, bits, samples; ///< the last of each pixel, with those that are left out
    int colours, channels;               ///< the samples that are used, without and with alpha
    int is_planar;
    int is_foreign; ///< only libtiff's conversion to RGBA reads it
    uint32_t block_width, block_height;
    uint16_t *palette[3];
    unsigned palette_most;
    Converter *converter;
} Storage;

typedef struct Tiff {
    TIFF *tiff;
    Storage storage;
    int directories;     ///< that have been read
    long declared_pages; ///< by the program that wrote it, or 0
} Tiff;

/** libtiff's handlers are the same for all files, and each thread reads one at a time. */
static _Thread_local struct {
    char error[256];
    int in_pixels;
} complaint;

static void on_error(const char *module, const char *format, va_list arguments)
{
    if (!complaint.error[0])
        vsnprintf(complaint.error, sizeof(complaint.error), format, arguments);
}

/** Of tags, libtiff warns all the time. Of pixels, it warns when it makes them up. */
static void on_warning(const char *module, const char *format, va_list arguments)
{
    if (complaint.in_pixels && module && (!strcmp(module, "JPEGLib") || !strncmp(module, "Fax", 3)))
        on_error(module, format, arguments);
}

static void set_handlers(void)
{
    TIFFSetErrorHandler(on_error);
    TIFFSetWarningHandler(on_warning);
}

static int damaged(Input *in)
{
    return report_error(in->report, "Page %d of the TIFF cannot be read: %s", in->pages + 1,
                        complaint.error[0] ? complaint.error : "it is damaged or cut short");
}

/** ImageJ above 4 GB, tifffile and MetaMorph may write one directory for a whole stack. */
static long count_declared_pages(TIFF *tiff)
{
    const TIFFField *slices = TIFFFindField(tiff, TAG_METAMORPH_SLICES, TIFF_ANY);
    const char *text        = "", *count;
    uint32_t number;
    void *values;

    TIFFGetField(tiff, TIFFTAG_IMAGEDESCRIPTION, &text);
    if (!strncmp(text, "ImageJ=", 7) && (count = strstr(text, "\nimages=")))
        return strtol(count + 8, NULL, 10);
    if (!strncmp(text, "{\"shape\": [", 11) && strstr(text, "\"truncated\": true"))
        return strtol(text + 11, NULL, 10);
    if (slices && TIFFFieldReadCount(slices) == TIFF_VARIABLE2 &&
        TIFFGetField(tiff, TAG_METAMORPH_SLICES, &number, &values))
        return number;
    return 0;
}

static int open_tiff(Input *in)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    Tiff *t                    = in->state;
    uint8_t start[2];
    int descriptor;

    if (!fread(start, sizeof(start), 1, in->file) || start[0] != start[1])
        return input_unknown(in);
    if (lseek(fileno(in->file), 0, SEEK_SET) < 0)
        return report_error(in->report, "A TIFF cannot be read from a pipe");
    if ((descriptor = dup(fileno(in->file))) < 0)
        return report_error(in->report, "%s", strerror(errno));
    pthread_once(&once, set_handlers);
    if (!(t->tiff = TIFFFdOpen(descriptor, "", "rm"))) { // m: without mapping it into memory
        close(descriptor);
        return damaged(in);
    }
    t->declared_pages = count_declared_pages(t->tiff);
    return 0;
}

/** Go to the next directory that is a page in its own right. @return 1, or 0 at the end, or -1 */
static int next_directory(Input *in)
{
    Tiff *t = in->state;

    for (;;) {
        uint32_t kind = 0;

        if (t->directories++) {
            if (TIFFLastDirectory(t->tiff))
                return 0;
            if (!TIFFReadDirectory(t->tiff))
                return damaged(in);
        }
        TIFFGetField(t->tiff, TIFFTAG_SUBFILETYPE, &kind);
        if (!(kind & (FILETYPE_REDUCEDIMAGE | FILETYPE_MASK)))
            return 1;
        report_note(in->report, "Left out: the TIFF's %s",
                    kind & FILETYPE_MASK ? "masks" : "smaller copies of its pages");
    }
}

/** Most palettes hold 8 bits, in one of three ways. @return the value that is white */
static unsigned palette_most(const Storage *st)
{
    int is_low = 1, is_high = 1, is_doubled = 1;

    for (int c = 0; c < 3; c++) {
        for (int i = 0; i < 1 << st->bits; i++) {
            is_low &= st->palette[c][i] < 256;
            is_high &= st->palette[c][i] % 256 == 0;
            is_doubled &= st->palette[c][i] % 257 == 0;
        }
    }
    return is_doubled ? UINT16_MAX : is_high ? 255 * 256 : is_low ? 255 : 0;
}

static int is_lab(const Storage *st)
{
    return st->photometric == PHOTOMETRIC_CIELAB || st->photometric == PHOTOMETRIC_ICCLAB;
}

static int choose_colours(Input *in, TIFF *tiff, Storage *st)
{
    uint16_t compression, inks = INKSET_CMYK;
    char cause[1024];

    TIFFGetFieldDefaulted(tiff, TIFFTAG_COMPRESSION, &compression);
    TIFFGetField(tiff, TIFFTAG_INKSET, &inks);
    if (!TIFFIsCODECConfigured(compression))
        return report_error(in->report, "This libtiff lacks the TIFF's compression, number %d",
                            compression);
    if (!TIFFGetField(tiff, TIFFTAG_PHOTOMETRIC, &st->photometric))
        st->photometric = st->samples < 3 ? PHOTOMETRIC_MINISBLACK : PHOTOMETRIC_RGB;
    if (st->photometric == PHOTOMETRIC_YCBCR && compression == COMPRESSION_JPEG && !st->is_planar) {
        TIFFSetField(tiff, TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB);
        st->photometric = PHOTOMETRIC_RGB;
    }
    if (st->photometric == PHOTOMETRIC_PALETTE) {
        if (!TIFFGetField(tiff, TIFFTAG_COLORMAP, st->palette, st->palette + 1, st->palette + 2))
            return damaged(in);
        st->colours = 1;
    } else if (st->photometric <= PHOTOMETRIC_RGB) {
        st->colours = st->photometric == PHOTOMETRIC_RGB ? 3 : 1;
    } else if (st->photometric == PHOTOMETRIC_SEPARATED && inks == INKSET_CMYK) {
        st->colours = 4;
    } else if (is_lab(st) && st->samples >= 3) {
        st->colours = 3;
    } else if (TIFFRGBAImageOK(tiff, cause)) {
        st->is_foreign = 1;
        st->colours    = LESSER(st->samples, 3);
        in->page.loss  = "The TIFF's colours are turned into RGB of 8 bits";
    } else {
        return report_error(in->report, "The TIFF's colours cannot be read: %s", cause);
    }
    return st->samples < st->colours ? damaged(in) : 0;
}

static void choose_pixels(Input *in, TIFF *tiff, Storage *st)
{
    fractal_source *s = &in->page.source;
    const int is_grey = st->photometric <= PHOTOMETRIC_MINISBLACK;
    uint16_t count, *extra;
    int alpha;

    TIFFGetFieldDefaulted(tiff, TIFFTAG_EXTRASAMPLES, &count, &extra);
    alpha = !st->is_foreign && st->samples > st->colours && count &&
            extra[0] != EXTRASAMPLE_UNSPECIFIED;
    st->channels     = st->colours + alpha;
    s->premultiplied = alpha && extra[0] == EXTRASAMPLE_ASSOCALPHA;
    s->pixels        = is_grey ? (alpha ? FRACTAL_SOURCE_GRAY_ALPHA : FRACTAL_SOURCE_GRAY)
                               : (alpha ? FRACTAL_SOURCE_RGBA : FRACTAL_SOURCE_RGB);

    if (st->photometric == PHOTOMETRIC_PALETTE) {
        st->palette_most = palette_most(st);
        s->depth         = st->palette_most ? 8 : 16;
    } else if (!st->is_foreign) {
        input_set_depth(in, (1U << st->bits) - 1);
    }
    if (st->colours == 4 || (is_lab(st) && !st->is_foreign))
        st->converter = converter_create(in, is_lab(st) ? SPACE_LAB : SPACE_CMYK, st->channels);
    if (st->samples > st->channels)
        in->page.loss = "The TIFF's channels beyond colour and alpha are left out";
}

static int choose_blocks(Input *in, TIFF *tiff, Storage *st)
{
    const fractal_source *s = &in->page.source;

    st->block_width  = s->width;
    st->block_height = 1;
    if (TIFFIsTiled(tiff)) {
        TIFFGetField(tiff, TIFFTAG_TILEWIDTH, &st->block_width);
        TIFFGetField(tiff, TIFFTAG_TILELENGTH, &st->block_height);
        if ((uint64_t)st->block_width * st->block_height >
            ((uint64_t)s->width + MAX_TILE_SIDE) * ((uint64_t)s->height + MAX_TILE_SIDE))
            return report_error(in->report, "The TIFF's tiles are far larger than its picture");
    } else if (st->is_planar) { // going from plane to plane would restart the strip at each row
        TIFFGetFieldDefaulted(tiff, TIFFTAG_ROWSPERSTRIP, &st->block_height);
    }
    if (!st->block_width || !st->block_height)
        return damaged(in);
    in->page.row_unit = st->is_foreign ? s->height : LESSER(st->block_height, (uint32_t)s->height);
    return 0;
}

static int describe_page(Input *in, TIFF *tiff, Storage *st)
{
    uint32_t width = 0, height = 0, slices;
    uint16_t planar, format;

    TIFFGetField(tiff, TIFFTAG_IMAGEWIDTH, &width);
    TIFFGetField(tiff, TIFFTAG_IMAGELENGTH, &height);
    TIFFGetFieldDefaulted(tiff, TIFFTAG_IMAGEDEPTH, &slices);
    TIFFGetFieldDefaulted(tiff, TIFFTAG_BITSPERSAMPLE, &st->bits);
    TIFFGetFieldDefaulted(tiff, TIFFTAG_SAMPLESPERPIXEL, &st->samples);
    TIFFGetFieldDefaulted(tiff, TIFFTAG_SAMPLEFORMAT, &format);
    TIFFGetFieldDefaulted(tiff, TIFFTAG_PLANARCONFIG, &planar);
    in->page.source.width  = LESSER(width, INT32_MAX);
    in->page.source.height = LESSER(height, INT32_MAX);
    st->is_planar          = planar == PLANARCONFIG_SEPARATE && st->samples > 1;

    if (!st->bits || st->bits > 16 || (format != SAMPLEFORMAT_UINT && format != SAMPLEFORMAT_VOID))
        return report_error(
            in->report,
            "The TIFF has %s of %d bits, and the codec takes unsigned integers of up to 16",
            format == SAMPLEFORMAT_IEEEFP ? "floating-point samples"
            : format == SAMPLEFORMAT_INT  ? "signed samples"
                                          : "samples",
            st->bits);
    if (slices > 1)
        return report_error(in->report, "The TIFF has %u slices in one page, which cannot be read",
                            slices);
    if (choose_colours(in, tiff, st) < 0)
        return -1;
    take_tiff_tags(in, tiff);
    choose_pixels(in, tiff, st);
    return choose_blocks(in, tiff, st);
}

static int next_page(Input *in)
{
    Tiff *t = in->state;
    int ret;

    complaint.error[0]  = '\0';
    complaint.in_pixels = 0;
    converter_free(t->storage.converter);
    t->storage = (Storage){ 0 };
    if ((!t->tiff && open_tiff(in) < 0) || (ret = next_directory(in)) < 0)
        return -1;
    if (!ret && in->pages < t->declared_pages)
        return report_error(in->report, "The TIFF has %ld slices, but pages for only %d",
                            t->declared_pages, in->pages);
    return ret && describe_page(in, t->tiff, &t->storage) < 0 ? -1 : ret;
}

/** Samples of other sizes than 8 and 16 bits are packed from the highest bit on. */
static unsigned unpack(const uint8_t *row, size_t index, int bits)
{
    const size_t first = index * bits;
    const int bytes    = (first % 8 + bits + 7) / 8;

    if (bits == 8 || bits == 16)
        return get_sample(row, index, bits == 16);
    return get_be(row + first / 8, bytes) >> (8 * bytes - first % 8 - bits) & ((1U << bits) - 1);
}

/** A sample of CMYK or Lab, as a Converter takes it. */
static unsigned widen(const Storage *st, unsigned sample, int channel)
{
    const int is_chroma = is_lab(st) && channel;

    if (is_chroma && st->photometric == PHOTOMETRIC_CIELAB) // signed
        sample ^= 1U << (st->bits - 1);
    if (is_chroma && st->bits == 16) // in 256ths
        return LESSER(sample * 257 / 256, UINT16_MAX);
    return stretch(sample, (1U << st->bits) - 1, 16);
}

/**
 * Turn a row of a block into the page's pixels.
 *
 * @param planes the row in each plane, or only in the first if they are interleaved
 * @param work   room for the row's channels
 */
static void convert_row(const Page *page, const Storage *st, uint8_t *dst,
                        const uint8_t *const planes[], int count, uint16_t *work)
{
    const int depth = page->source.depth, channels = page_channels(page);
    const int colours   = channels - (st->channels - st->colours);
    const unsigned most = (1U << st->bits) - 1;

    for (size_t x = 0; x < count; x++) {
        for (int c = 0; c < st->channels; c++) {
            const unsigned sample = st->is_planar
                                        ? unpack(planes[c], x, st->bits)
                                        : unpack(planes[0], x * st->samples + c, st->bits);

            work[x * st->channels + c] =
                st->converter && c < st->colours ? widen(st, sample, c) : sample;
        }
    }
    if (st->converter)
        convert_to_rgb(st->converter, work, count);
    for (size_t x = 0; x < count; x++, work += st->channels) {
        for (int c = 0; c < channels; c++) {
            unsigned sample, white = most;

            if (c == colours) {
                sample = work[st->colours];
            } else if (st->photometric == PHOTOMETRIC_PALETTE) {
                sample = st->palette[c][work[0]];
                white  = st->palette_most ? st->palette_most : UINT16_MAX;
            } else {
                sample = st->photometric == PHOTOMETRIC_MINISWHITE ? most - work[c] : work[c];
                white  = st->converter ? UINT16_MAX : most;
            }
            put_sample(dst, x * channels + c, depth > 8, stretch(sample, white, depth));
        }
    }
}

static int read_block(TIFF *tiff, const Storage *st, uint8_t *block, int x, int y, int plane)
{
    const tmsize_t result =
        TIFFIsTiled(tiff) ? TIFFReadTile(tiff, block, x, y, 0, plane)
        : st->is_planar   ? TIFFReadEncodedStrip(tiff, TIFFComputeStrip(tiff, y, plane), block, -1)
                          : TIFFReadScanline(tiff, block, y, 0);

    return result < 0 || complaint.error[0] ? -1 : 0;
}

static int read_blocks(Input *in, TIFF *tiff, const Storage *st, const Rows *rows, int count)
{
    const int width = in->page.source.width, planes = st->is_planar ? st->channels : 1;
    const size_t pixel_size = page_row_size(&in->page, 0) / width;
    const size_t stride     = TIFFIsTiled(tiff) ? TIFFTileRowSize(tiff) : TIFFScanlineSize(tiff);
    const size_t size       = TIFFIsTiled(tiff) ? TIFFTileSize(tiff) : stride * in->page.row_unit;
    uint16_t *work          = malloc(sizeof(*work) * MAX_CHANNELS * width);
    uint8_t *blocks         = size ? calloc(planes, size) : NULL;
    int ret = !size ? damaged(in) : work && blocks ? 0 : report_error(in->report, "Out of memory");

    for (int y = 0; y < count && !ret; y += in->page.row_unit) {
        for (int64_t x = 0; x < width && !ret; x += st->block_width) {
            for (int p = 0; p < planes && !ret; p++)
                if (read_block(tiff, st, blocks + p * size, x, in->row + y, p) < 0)
                    ret = damaged(in);
            for (int i = 0; i < LESSER(in->page.row_unit, count - y) && !ret; i++) {
                const uint8_t *lines[MAX_CHANNELS];

                for (int p = 0; p < MAX_CHANNELS; p++)
                    lines[p] = blocks + p % planes * size + i * stride;
                convert_row(&in->page, st,
                            rows->data[0] + (y + i) * rows->stride[0] + x * pixel_size, lines,
                            LESSER(st->block_width, width - x), work);
            }
        }
    }
    free(blocks);
    free(work);
    return ret;
}

static int read_foreign(Input *in, TIFF *tiff, const Rows *rows)
{
    const fractal_source *s = &in->page.source;
    uint32_t *pixels        = calloc(s->height, sizeof(*pixels) * s->width);
    int ret                 = pixels ? 0 : report_error(in->report, "Out of memory");

    /* Asked for the file's own orientation, libtiff leaves the rows as they are. */
    if (pixels &&
        !TIFFReadRGBAImageOriented(tiff, s->width, s->height, pixels,
                                   s->orientation ? s->orientation : ORIENTATION_TOPLEFT, 1))
        ret = damaged(in);
    for (size_t y = 0; y < s->height && pixels && !ret; y++)
        for (size_t x = 0; x < s->width; x++)
            for (int c = 0; c < 3; c++)
                rows->data[0][y * rows->stride[0] + 3 * x + c] = pixels[y * s->width + x] >> 8 * c;
    free(pixels);
    return ret;
}

static int read_rows(Input *in, const Rows *rows, int count)
{
    const Tiff *t = in->state;

    complaint.error[0]  = '\0';
    complaint.in_pixels = 1;
    return t->storage.is_foreign ? read_foreign(in, t->tiff, rows)
                                 : read_blocks(in, t->tiff, &t->storage, rows, count);
}

static void close_tiff(Input *in)
{
    Tiff *t = in->state;

    converter_free(t->storage.converter);
    if (t->tiff)
        TIFFClose(t->tiff);
}

const Format tiff_format = { "IM", sizeof(Tiff), next_page, read_rows, close_tiff };

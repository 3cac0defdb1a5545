/*
 * Fractal codec: taking the place out of EXIF data
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

/*
 * EXIF is a TIFF file: directories of entries, whose values lie anywhere. It is built anew from
 * the entries that stay, so that no byte of the others is left behind.
 */

#include <string.h>

#include "place.h"

#define HEADER_SIZE 8
#define ENTRY_SIZE  12 ///< a tag, a type, a count, and the value or its offset
#define INLINE_SIZE 4  ///< of the largest value that lies in its entry
#define MAX_DEPTH   2  ///< the main directory holds the EXIF one, and that the interoperability one

enum {
    TYPE_DIRECTORY = 13,

    TAG_XMP     = 0x02BC,
    TAG_IPTC    = 0x83BB,
    TAG_EXIF    = 0x8769,
    TAG_INTEROP = 0xA005,
};

static const uint8_t type_sizes[] = { 0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4 };

static const uint16_t unwanted_tags[] = {
    0x8825,                                         // the GPS directory
    0x830E, 0x8480, 0x8482, 0x85D8,                 // GeoTIFF's scale, tie points and matrices
    0x87AF, 0x87B0, 0x87B1,                         // and its keys
    0x927C, 0xC634, 0x8649, 0x935C, 0xC68C, 0xEA1C, // makers', DNG's and Photoshop's own; padding
    0x014A, 0x0201, 0x0202,                         // other pictures
};

/** Of IPTC's second record: the codes and names of a place, a city, a state and a country. */
static const uint8_t unwanted_datasets[] = { 26, 27, 90, 92, 95, 100, 101 };

typedef struct Builder {
    FractalSpan in;
    FractalBytes out;
    int is_big_endian;
    int64_t budget; ///< bytes that may yet be read. Entries that share a value could ask for more.
} Builder;

static uint32_t get(const Builder *b, const uint8_t *bytes, int size)
{
    uint32_t value = 0;

    for (int i = 0; i < size; i++)
        value = value << 8 | bytes[b->is_big_endian ? i : size - 1 - i];
    return value;
}

static void set(Builder *b, int position, int size, uint32_t value)
{
    for (int i = 0; i < size && !b->out.error; i++)
        b->out.data[position + (b->is_big_endian ? size - 1 - i : i)] = value >> 8 * i;
}

static void put_zeros(FractalBytes *out, int count)
{
    while (count--)
        ff_fractal_put_be(out, 1, 0);
}

/** @return some bytes of the input, or nothing if they lie outside it */
static FractalSpan take(Builder *b, uint32_t offset, int64_t size)
{
    if (offset + size > (int64_t)b->in.size || size > b->budget)
        return (FractalSpan){ 0 };
    b->budget -= size;
    return (FractalSpan){ b->in.data + offset, size };
}

/** A dataset is a marker, a record, a number, a length in two bytes, and its contents. */
static void put_iptc_without_place(FractalBytes *out, FractalSpan iptc)
{
    for (size_t at = 0; at + 5 <= iptc.size && iptc.data[at] == 0x1C;) {
        const uint8_t *dataset = iptc.data + at;
        const size_t size      = 5 + AV_RB16(dataset + 3);

        if (dataset[3] & 0x80 || size > iptc.size - at)
            return;
        if (dataset[1] != 2 || !memchr(unwanted_datasets, dataset[2], sizeof(unwanted_datasets)))
            ff_fractal_put_bytes(out, dataset, size);
        at += size;
    }
}

static int is_unwanted(int tag)
{
    for (size_t i = 0; i < FF_ARRAY_ELEMS(unwanted_tags); i++)
        if (unwanted_tags[i] == tag)
            return 1;
    return 0;
}

static int copy_directory(Builder *b, uint32_t offset, int depth);

/** Append an entry's value, and fill in the entry at a position. @return whether it stays */
static int copy_entry(Builder *b, const uint8_t *entry, int position, int depth)
{
    const unsigned tag = get(b, entry, 2), type = get(b, entry + 2, 2);
    const int unit     = type < FF_ARRAY_ELEMS(type_sizes) ? type_sizes[type] : 0;
    const int64_t size = (int64_t)unit * get(b, entry + 4, 4);
    const int start    = b->out.size;
    FractalSpan value  = { entry + 8, size };

    if (!size || is_unwanted(tag))
        return 0;
    set(b, position, 2, tag);
    set(b, position + 2, 2, type);
    set(b, position + 4, 4, 1);
    set(b, position + 8, 4, start);
    if (tag == TAG_EXIF || tag == TAG_INTEROP)
        return size == 4 && depth < MAX_DEPTH && copy_directory(b, get(b, entry + 8, 4), depth + 1);
    if (type == TYPE_DIRECTORY ||
        (size > INLINE_SIZE && !(value = take(b, get(b, entry + 8, 4), size)).size))
        return 0;

    if (tag == TAG_XMP)
        ff_fractal_put_xml_without_place(&b->out, value);
    else if (tag == TAG_IPTC)
        put_iptc_without_place(&b->out, value);
    else
        ff_fractal_put_bytes(&b->out, value.data, value.size);
    put_zeros(&b->out, (start - b->out.size) & (unit - 1));
    if (b->out.error || b->out.size == start)
        return 0;

    set(b, position + 4, 4, (b->out.size - start) / unit);
    if (b->out.size - start <= INLINE_SIZE) {
        set(b, position + 8, 4, 0);
        memcpy(b->out.data + position + 8, b->out.data + start, b->out.size - start);
        b->out.size = start;
    }
    put_zeros(&b->out, b->out.size & 1);
    return 1;
}

/** Append a directory and its values, but no directory that follows it. @return whether it could */
static int copy_directory(Builder *b, uint32_t offset, int depth)
{
    const FractalSpan head = take(b, offset, 2);
    const int count = head.size ? get(b, head.data, 2) : 0, start = b->out.size;
    const FractalSpan entries = take(b, offset + 2, (int64_t)ENTRY_SIZE * count);
    int kept                  = 0;

    if (!entries.size)
        return 0;
    put_zeros(&b->out, 2 + entries.size + 4);
    for (size_t at = 0; at < entries.size; at += ENTRY_SIZE)
        kept += copy_entry(b, entries.data + at, start + 2 + ENTRY_SIZE * kept, depth);
    set(b, start, 2, kept);
    set(b, start + 2 + ENTRY_SIZE * kept, 4, 0);
    if (!kept)
        b->out.size = start;
    return kept > 0;
}

void ff_fractal_put_exif_without_place(FractalBytes *out, FractalSpan exif)
{
    Builder b = { .in = exif, .budget = 2 * exif.size };

    if (exif.size < HEADER_SIZE ||
        (memcmp(exif.data, "II*\0", 4) != 0 && memcmp(exif.data, "MM\0*", 4) != 0))
        return;
    b.is_big_endian = exif.data[0] == 'M';
    ff_fractal_put_bytes(&b.out, exif.data, HEADER_SIZE);
    set(&b, 4, 4, HEADER_SIZE);
    if (copy_directory(&b, get(&b, exif.data + 4, 4), 0))
        ff_fractal_put_bytes(out, b.out.data, b.out.size);
    if (b.out.error)
        out->error = b.out.error;
    ff_fractal_bytes_free(&b.out);
}

/*
 * Fractal codec: packet headers
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "libavutil/common.h"
#include "libavutil/crc.h"
#include "libavutil/error.h"
#include "libavutil/intreadwrite.h"
#include "libavutil/log.h"

#include "libavcodec/get_bits.h"
#include "libavcodec/put_bits.h"

#include "header.h"
#include "model.h"
#include "packet.h"

#define PREFIX_SIZE (FRACTAL_SIGNATURE_SIZE + 1)
#define CRC_SIZE    4

/** Reads or writes, so that the syntax below stands once. */
typedef struct Bits {
    int writing;
    GetBitContext in;
    PutBitContext out;
    const char *invalid; ///< the first field found out of range
} Bits;

static void require(Bits *b, int condition, const char *name)
{
    if (!condition && !b->invalid)
        b->invalid = name;
}

static int fixed(Bits *b, int length, int value)
{
    if (!b->writing)
        return get_bitsz(&b->in, length);
    put_bits(&b->out, length, value);
    return value;
}

/** An exponential Golomb code, for 0 to max. */
static int number(Bits *b, int order, int value, int max, const char *name)
{
    int64_t base = 0;

    while (fixed(b, 1, value - base >= 1LL << order)) {
        base += 1LL << order++;
        if (base > max || order > 31) {
            require(b, 0, name);
            return 0;
        }
    }
    for (int64_t rest = value - base; order--;)
        base += (int64_t)fixed(b, 1, rest >> order & 1) << order;
    require(b, base <= max, name);
    return FFMIN(base, max);
}

static int signed_number(Bits *b, int order, int value, int max, const char *name)
{
    const int magnitude = number(b, order, FFABS(value), max, name);

    return magnitude && fixed(b, 1, value < 0) ? -magnitude : magnitude;
}

static void code_format(Bits *b, FractalFormat *f)
{
    const int depth = fixed(b, 2, FFMIN((f->depth - 8) / 2 & 7, 3));

    f->depth  = depth == 3 ? 16 : 8 + 2 * depth;
    f->layout = fixed(b, 3, f->layout);
    f->alpha  = fixed(b, 1, f->alpha);
    f->pure   = fixed(b, 1, f->pure);
    f->width  = 1 + number(b, 9, f->width - 1, FRACTAL_MAX_SIDE - 1, "width");
    f->height = 1 + number(b, 9, f->height - 1, FRACTAL_MAX_SIDE - 1, "height");
    require(b, ff_fractal_pix_fmt(f) != AV_PIX_FMT_NONE, "pixel format");
}

static void code_display(Bits *b, FractalDisplay *d)
{
    AVRational *ratio = &d->aspect_ratio;

    d->range           = number(b, 0, d->range, AVCOL_RANGE_JPEG, "colour range");
    d->chroma_location = number(b, 0, d->chroma_location, AVCHROMA_LOC_BOTTOM, "chroma location");
    d->alpha_mode      = number(b, 0, d->alpha_mode, 2, "alpha mode");
    d->primaries       = number(b, 2, d->primaries, 1023, "colour primaries");
    d->transfer        = number(b, 2, d->transfer, 1023, "transfer characteristic");
    d->matrix          = number(b, 2, d->matrix, 1023, "colour matrix");
    d->interlaced      = fixed(b, 1, d->interlaced);
    d->top_field_first = d->interlaced && fixed(b, 1, d->top_field_first);
    ratio->num         = number(b, 0, ratio->num, INT_MAX, "aspect ratio");
    ratio->den = 1 + (ratio->num ? number(b, 0, ratio->den - 1, INT_MAX - 1, "aspect ratio") : 0);
}

static void code_sequence(Bits *b, FractalHeader *h)
{
    h->crc = fixed(b, 1, h->crc);
    code_format(b, &h->format);
    code_display(b, &h->display);
    h->frames      = 1 + number(b, 0, h->frames - 1, FRACTAL_MAX_FRAMES - 1, "frame count");
    h->chunks_size = number(b, 0, h->chunks_size, INT_MAX, "metadata size");
    for (int p = 1; p < ff_fractal_nb_planes(&h->format); p++) {
        int *offset = &h->planes[p].step_offset;

        *offset = 8 * signed_number(b, 2, *offset / 8, FRACTAL_MAX_STEP / 8, "step offset");
    }
}

static int is_fade(FractalFade fade)
{
    return fade.scale != FRACTAL_UNIT_FADE || fade.offset;
}

static void code_fades(Bits *b, FractalHeader *h)
{
    const int nb_planes = ff_fractal_nb_planes(&h->format);
    int any             = 0;

    for (int i = 0; i < nb_planes * FRACTAL_MAX_REFS; i++)
        any |= is_fade(h->planes[i / FRACTAL_MAX_REFS].fades[i % FRACTAL_MAX_REFS]);
    any = fixed(b, 1, any);
    for (int i = 0; i < nb_planes * FRACTAL_MAX_REFS; i++) {
        FractalFade *fade = &h->planes[i / FRACTAL_MAX_REFS].fades[i % FRACTAL_MAX_REFS];

        if (any && fixed(b, 1, is_fade(*fade))) {
            fade->scale  = fixed(b, 8, fade->scale);
            fade->offset = 64 * signed_number(b, 4, fade->offset / 64, 2047, "fade offset");
        } else {
            *fade = (FractalFade){ FRACTAL_UNIT_FADE, 0 };
        }
    }
}

static void code_picture(Bits *b, FractalHeader *h)
{
    h->step = fixed(b, 11, h->step);
    require(b, h->step <= FRACTAL_MAX_STEP, "quantiser step");
    for (int p = 0; p < ff_fractal_nb_planes(&h->format); p++) {
        FractalPlaneHeader *plane = &h->planes[p];

        plane->maps    = fixed(b, 1, plane->maps);
        plane->passes  = plane->maps ? fixed(b, 2, plane->passes) : 0;
        plane->deblock = fixed(b, 2, plane->deblock);
        plane->restore = fixed(b, 3, plane->restore);
        plane->collage = plane->restore && h->type == FRACTAL_PACKET_KEY
                             ? number(b, 0, plane->collage, FRACTAL_DENSE_COLLAGE, "collage")
                             : 0;
    }
    h->nb_regions = number(b, 0, h->nb_regions, FRACTAL_MAX_REGIONS, "region count");
    for (int i = 0; i < h->nb_regions; i++) {
        FractalRegion *r = &h->regions[i];

        r->x0          = number(b, 8, r->x0, FRACTAL_MAX_SIDE, "region");
        r->y0          = number(b, 8, r->y0, FRACTAL_MAX_SIDE, "region");
        r->x1          = number(b, 8, r->x1, FRACTAL_MAX_SIDE, "region");
        r->y1          = number(b, 8, r->y1, FRACTAL_MAX_SIDE, "region");
        r->step_offset = signed_number(b, 6, r->step_offset, FRACTAL_MAX_STEP, "region");
    }
    h->keep = h->type == FRACTAL_PACKET_KEY || fixed(b, 1, h->keep);
    if (h->type == FRACTAL_PACKET_INTER)
        code_fades(b, h);
}

static int refuse(void *log, const char *cause)
{
    av_log(log, AV_LOG_ERROR, "%s\n", cause);
    return AVERROR_INVALIDDATA;
}

/** Check what must be understood before anything else of a key packet is read. */
static int read_prefix(void *log, Bits *b)
{
    int version, features;

    if (get_bits(&b->in, 8 * FRACTAL_SIGNATURE_SIZE) != FRACTAL_SIGNATURE)
        return refuse(log, "Not a fractal key packet: its signature is wrong");
    version  = get_bits(&b->in, 8);
    features = number(b, 0, 0, INT_MAX, "feature flags");
    if (get_bits_left(&b->in) < 0)
        return refuse(log, "Packet is cut short in its header");
    if (version != FRACTAL_VERSION) {
        av_log(log, AV_LOG_ERROR, "Format version %d is not supported, only version %d is\n",
               version, FRACTAL_VERSION);
        return AVERROR_PATCHWELCOME;
    }
    if (features) {
        av_log(log, AV_LOG_ERROR, "Feature flags 0x%x are not supported\n", features);
        return AVERROR_PATCHWELCOME;
    }
    return 0;
}

int ff_fractal_read_header(void *log, FractalHeader *header, const uint8_t *data, int size)
{
    FractalHeader h = *header;
    Bits b          = { 0 };
    int ret, length;

    if (size < 1)
        return refuse(log, "Packet is empty");
    if ((ret = init_get_bits8(&b.in, data, FFMIN(size, FRACTAL_MAX_HEADER_SIZE))) < 0)
        return ret;
    if (ff_fractal_packet_is_key(data, size)) {
        h = (FractalHeader){ .type = FRACTAL_PACKET_KEY };
        if (size <= PREFIX_SIZE)
            return refuse(log, "Packet is cut short in its header");
        if ((ret = read_prefix(log, &b)) < 0)
            return ret;
        code_sequence(&b, &h);
    } else {
        if (!h.frames)
            return refuse(log, "Packet comes before any key frame");
        h.type        = get_bits(&b.in, 2);
        h.counter     = get_bits(&b.in, 6);
        h.chunks_size = 0;
    }
    if (h.type != FRACTAL_PACKET_SHOW && !b.invalid)
        code_picture(&b, &h);

    length = (get_bits_count(&b.in) + 7) >> 3;
    if (h.chunks_size > size - length - h.crc * CRC_SIZE)
        return refuse(log, "Packet is cut short in its header");
    if (b.invalid) {
        av_log(log, AV_LOG_ERROR, "Header has an invalid %s\n", b.invalid);
        return AVERROR_INVALIDDATA;
    }
    h.chunks = data + length;
    length += h.chunks_size;
    if (h.crc && AV_RB32(data + length) != ff_fractal_crc(data, length))
        return refuse(log, "Header is damaged: its checksum is wrong");
    *header = h;
    return length + h.crc * CRC_SIZE;
}

int ff_fractal_write_header(uint8_t *data, const FractalHeader *header)
{
    FractalHeader h = *header;
    Bits b          = { .writing = 1 };
    int length;

    init_put_bits(&b.out, data, FRACTAL_MAX_HEADER_SIZE);
    if (h.type == FRACTAL_PACKET_KEY) {
        put_bits(&b.out, 8 * FRACTAL_SIGNATURE_SIZE, FRACTAL_SIGNATURE);
        put_bits(&b.out, 8, FRACTAL_VERSION);
        number(&b, 0, 0, INT_MAX, "feature flags");
        code_sequence(&b, &h);
    } else {
        put_bits(&b.out, 2, h.type);
        put_bits(&b.out, 6, h.counter);
    }
    if (h.type != FRACTAL_PACKET_SHOW)
        code_picture(&b, &h);
    flush_put_bits(&b.out);
    length = put_bytes_output(&b.out);
    if (h.type == FRACTAL_PACKET_KEY && h.chunks_size) {
        memcpy(data + length, h.chunks, h.chunks_size);
        length += h.chunks_size;
    }
    if (h.crc)
        AV_WB32(data + length, ff_fractal_crc(data, length));
    return length + h.crc * CRC_SIZE;
}

uint32_t ff_fractal_crc(const uint8_t *data, int size)
{
    return ~av_crc(av_crc_get_table(AV_CRC_32_IEEE_LE), UINT32_MAX, data, size);
}

enum AVPixelFormat ff_fractal_pix_fmt(const FractalFormat *format)
{
#define DEEPER(name) AV_PIX_FMT_##name##10, AV_PIX_FMT_##name##12, AV_PIX_FMT_##name##16
    static const enum AVPixelFormat formats[FRACTAL_NB_LAYOUTS][2][4] = {
        { { AV_PIX_FMT_GRAY8, DEEPER(GRAY) },
          { AV_PIX_FMT_NONE, AV_PIX_FMT_NONE, AV_PIX_FMT_NONE, AV_PIX_FMT_NONE } },
        { { AV_PIX_FMT_YUV420P, DEEPER(YUV420P) },
          { AV_PIX_FMT_YUVA420P, AV_PIX_FMT_YUVA420P10, AV_PIX_FMT_NONE, AV_PIX_FMT_YUVA420P16 } },
        { { AV_PIX_FMT_YUV422P, DEEPER(YUV422P) }, { AV_PIX_FMT_YUVA422P, DEEPER(YUVA422P) } },
        { { AV_PIX_FMT_YUV444P, DEEPER(YUV444P) }, { AV_PIX_FMT_YUVA444P, DEEPER(YUVA444P) } },
        { { AV_PIX_FMT_GBRP, DEEPER(GBRP) }, { AV_PIX_FMT_GBRAP, DEEPER(GBRAP) } },
    };

    if (format->layout >= FRACTAL_NB_LAYOUTS)
        return AV_PIX_FMT_NONE;
    return formats[format->layout][format->alpha][FFMIN((format->depth - 8) / 2, 3)];
}

int ff_fractal_quantiser(int step)
{
    /* At crf 4 the step is one 8-bit unit, 2^16 in a step's own. */
    return 4 * 256 + 6 * (ff_fractal_log2(step) - 16 * 256);
}

static int offset_step(const FractalHeader *h, int plane, int offset)
{
    const int code = h->step + h->planes[plane].step_offset + offset;

    return ff_fractal_step(av_clip(code, 0, FRACTAL_MAX_STEP));
}

int ff_fractal_plane_step(const FractalHeader *header, int plane)
{
    return offset_step(header, plane, 0);
}

int ff_fractal_box_step(const FractalHeader *header, int plane, FractalBox box)
{
    const int sx = ff_fractal_shift_x(&header->format, plane);
    const int sy = ff_fractal_shift_y(&header->format, plane);
    const int x0 = box.x << sx, x1 = x0 + (1 << (box.log2_w + sx));
    const int y0 = box.y << sy, y1 = y0 + (1 << (box.log2_h + sy));
    int finest = INT_MAX;

    /* A box that straddles regions gets the best quality that any part of it is due. */
    for (int i = 0; i < header->nb_regions; i++) {
        const FractalRegion *r = &header->regions[i];

        if (x0 < r->x1 && x1 > r->x0 && y0 < r->y1 && y1 > r->y0)
            finest = FFMIN(finest, r->step_offset);
        if (x0 >= r->x0 && x1 <= r->x1 && y0 >= r->y0 && y1 <= r->y1)
            return offset_step(header, plane, finest);
    }
    return offset_step(header, plane, FFMIN(finest, 0));
}

/*
 * Fractal codec: making and comparing the tests' pictures
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <math.h>
#include <string.h>

#include "libavutil/common.h"
#include "libavutil/pixdesc.h"

#include "check.h"
#include "pictures.h"

#define WHITE UINT16_MAX

static int depth_of(const AVFrame *frame)
{
    return av_pix_fmt_desc_get(frame->format)->comp[0].depth;
}

static int planes_of(const AVFrame *frame)
{
    return av_pix_fmt_count_planes(frame->format);
}

/** How many of a plane's samples lie under some pixels of a row. */
static int columns_of(const AVFrame *frame, int plane, int pixels)
{
    const int shift = av_pix_fmt_desc_get(frame->format)->log2_chroma_w;

    return plane == 1 || plane == 2 ? AV_CEIL_RSHIFT(pixels, shift) : pixels;
}

static int rows_of(const AVFrame *frame, int plane)
{
    const int shift = av_pix_fmt_desc_get(frame->format)->log2_chroma_h;

    return plane == 1 || plane == 2 ? AV_CEIL_RSHIFT(frame->height, shift) : frame->height;
}

static uint8_t *row_of(const AVFrame *frame, int plane, int y)
{
    return frame->data[plane] + (ptrdiff_t)y * frame->linesize[plane];
}

static int zigzag(int position, int period)
{
    return FFABS(position % period * 2 - period) * WHITE / period;
}

static int scene(int plane, int x, int y, int t)
{
    const int dx = (x + 200 - t) % 48 - 20, dy = (y + t / 2) % 40 - 16;

    if (plane == 3)
        return av_clip(3 * zigzag(x + y + t, 37) - WHITE, 0, WHITE);
    if (dx * dx + dy * dy < 120)
        return (3 - plane) * WHITE / 4 + zigzag(dx + 2 * dy + 99, 7) / 5;
    return zigzag(4 * x + 3 * t, 230 + 50 * plane) / 2 + zigzag(3 * y + x + t, 170) / 3;
}

static uint32_t scramble(uint32_t hash)
{
    hash *= 0x9E3779B1U;
    hash = (hash ^ hash >> 15) * 0x85EBCA6BU;
    return (hash ^ hash >> 13) * 0xC2B2AE35U;
}

static int text(int plane, int x, int y)
{
    const int line = y / 9, glyph = scramble(line * 8192U + x / 6) % 11;
    const int inked = x % 6 < 5 && y % 9 < 7 && scramble(glyph * 64 + y % 9 * 8 + x % 6) >> 31;

    return inked ? (line + plane) % 3 * WHITE / 4 : WHITE;
}

static int shade(const Clip *clip, int plane, int x, int y, int t)
{
    switch (clip->content) {
    case CONTENT_NOISE:
        return scramble(((t * 4 + plane) * 1024U + y) * 1024U + x) >> 16;
    case CONTENT_SCREEN:
        return (x + 9 * t) % 160 > 110 && y % 90 > 20 ? scene(plane, x, y, t)
                                                      : text(plane, x, y + t / 2 * 13);
    case CONTENT_CHECKERBOARD:
        return (x + y + t + plane) & 1 ? WHITE : 0;
    case CONTENT_FADE:
        return scene(plane, x, y, 0) * (clip->frames - t) / clip->frames;
    default:
        return scene(plane, x, y, t);
    }
}

static void draw_plane(AVFrame *frame, const Clip *clip, int plane, int t)
{
    const int depth = depth_of(frame), columns = columns_of(frame, plane, frame->width);

    for (int y = 0; y < rows_of(frame, plane); y++) {
        for (int x = 0; x < columns; x++) {
            const int value = shade(clip, plane, x, y, t) >> (16 - depth);

            if (depth == 8)
                row_of(frame, plane, y)[x] = value;
            else
                ((uint16_t *)row_of(frame, plane, y))[x] = value;
        }
    }
}

void draw_clip(Pictures *pictures, const Clip *clip)
{
    REQUIRE(clip->frames <= MAX_FRAMES);
    for (int t = 0; t < clip->frames; t++) {
        AVFrame *frame = pictures->frames[t] = av_frame_alloc();

        REQUIRE(frame);
        frame->width    = clip->width;
        frame->height   = clip->height;
        frame->format   = clip->format;
        frame->pts      = t * (t + 1) / 2 - 3;
        frame->duration = t + 1;
        REQUIRE(av_frame_get_buffer(frame, 0) >= 0);
        for (int p = 0; p < planes_of(frame); p++)
            draw_plane(frame, clip, p, t);
    }
    pictures->count = clip->frames;
}

void free_pictures(Pictures *pictures)
{
    while (pictures->count)
        av_frame_free(&pictures->frames[--pictures->count]);
}

int sample_at(const AVFrame *frame, int plane, int x, int y)
{
    const uint8_t *row = row_of(frame, plane, y);

    return depth_of(frame) == 8 ? row[x] : ((const uint16_t *)row)[x];
}

int same_columns(const AVFrame *a, const AVFrame *b, int x0, int x1)
{
    const int bytes = depth_of(a) == 8 ? 1 : 2;

    if (a->width != b->width || a->height != b->height || a->format != b->format)
        return 0;
    for (int p = 0; p < planes_of(a); p++) {
        const int start = columns_of(a, p, x0) * bytes, end = columns_of(a, p, x1) * bytes;

        for (int y = 0; y < rows_of(a, p); y++)
            if (memcmp(row_of(a, p, y) + start, row_of(b, p, y) + start, end - start) != 0)
                return 0;
    }
    return 1;
}

int same_frame(const AVFrame *a, const AVFrame *b)
{
    return same_columns(a, b, 0, a->width);
}

int same_pictures(const Pictures *a, const Pictures *b)
{
    for (int i = 0; i < FFMIN(a->count, b->count); i++)
        if (!same_frame(a->frames[i], b->frames[i]))
            return 0;
    return a->count == b->count;
}

static int is_seen(const AVFrame *frame, int plane, int x, int y)
{
    const AVPixFmtDescriptor *desc = av_pix_fmt_desc_get(frame->format);

    return plane == 3 || !frame->data[3] ||
           sample_at(frame, 3, plane ? x << desc->log2_chroma_w : x,
                     plane ? y << desc->log2_chroma_h : y);
}

double psnr(const Pictures *a, const Pictures *b)
{
    const double peak = (1 << depth_of(a->frames[0])) - 1;
    double error = 0, count = 0;

    for (int i = 0; i < a->count; i++) {
        const AVFrame *frame = a->frames[i];

        for (int p = 0; p < planes_of(frame); p++) {
            const int columns = columns_of(frame, p, frame->width);

            for (int y = 0; y < rows_of(frame, p); y++, count += columns)
                for (int x = 0; x < columns; x++)
                    if (is_seen(frame, p, x, y))
                        error +=
                            pow(sample_at(frame, p, x, y) - sample_at(b->frames[i], p, x, y), 2);
        }
    }
    return error ? 10 * log10(peak * peak * count / error) : INFINITY;
}

double flat_psnr(const Pictures *pictures)
{
    const double peak = (1 << depth_of(pictures->frames[0])) - 1;
    double error = 0, count = 0;

    for (int p = 0; p < planes_of(pictures->frames[0]); p++) {
        double sum = 0, squares = 0, samples = 0;

        for (int i = 0; i < pictures->count; i++) {
            const AVFrame *frame = pictures->frames[i];
            const int columns    = columns_of(frame, p, frame->width);

            for (int y = 0; y < rows_of(frame, p); y++, samples += columns) {
                for (int x = 0; x < columns; x++) {
                    sum += sample_at(frame, p, x, y);
                    squares += pow(sample_at(frame, p, x, y), 2);
                }
            }
        }
        error += squares - sum * sum / samples;
        count += samples;
    }
    return error > 0 ? 10 * log10(peak * peak * count / error) : INFINITY;
}

/*
 * Fractal codec: asking the decoder's core for one picture at several sizes
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "libavcodec/fractal/decoder.h"

#include "fractal/check.h"
#include "fractal/stream.h"

#define LEVELS 4

static FractalDecoder *open_core(void)
{
    static const FractalJobs jobs = FRACTAL_SERIAL_JOBS;
    FractalDecoder *dec           = av_mallocz(sizeof(*dec));

    REQUIRE(dec && ff_fractal_decoder_init(dec, NULL, &jobs) == 0);
    return dec;
}

static void close_core(FractalDecoder *dec)
{
    ff_fractal_decoder_free(dec);
    av_free(dec);
}

static void feed(FractalDecoder *dec, const AVPacket *packet)
{
    REQUIRE(ff_fractal_decoder_begin(dec, packet->data, packet->size) == 0);
    REQUIRE(ff_fractal_decoder_parse(dec) == 0);
}

static const FractalPlane *planes_at(FractalDecoder *dec, int level)
{
    const FractalPlane *planes = NULL;

    REQUIRE(ff_fractal_decoder_planes(dec, level, &planes) == 0 && planes);
    for (int p = 0; p < dec->pic->nb_planes; p++)
        REQUIRE(planes[p].data);
    REQUIRE(planes->width == dec->pic->format.width >> level);
    return planes;
}

static int same_plane(const FractalPlane *a, const FractalPlane *b)
{
    if (a->width != b->width || a->height != b->height || a->frames != b->frames)
        return 0;
    for (int z = 0; z < a->frames; z++)
        for (int y = 0; y < a->height; y++)
            if (memcmp(ff_fractal_at(a, 0, y, z), ff_fractal_at(b, 0, y, z),
                       a->width * sizeof(*a->data)) != 0)
                return 0;
    return 1;
}

/** A decoder that is asked for each level in turn must agree with those that keep to one. */
static void check_levels(const Clip *clip)
{
    /* Every level follows every other, and the last leaves the next frame no full-size reference.
     */
    static const int order[] = { 0, 2, 2, 0, 1, 0, 3, 1, 2, 1, 3, 2, 3, 0, 3 };
    FractalDecoder *fickle   = open_core(), *steady[LEVELS];
    Pictures decoded         = { 0 };
    Stream stream            = { 0 };

    make_stream(&stream, &decoded, clip);
    for (int level = 0; level < LEVELS; level++)
        steady[level] = open_core();

    for (int i = 0; i < stream.count; i++) {
        feed(fickle, stream.packets[i]);
        for (int level = 0; level < LEVELS; level++)
            feed(steady[level], stream.packets[i]);
        for (size_t k = 0; k < FF_ARRAY_ELEMS(order); k++) {
            const FractalPlane *actual, *expected;

            trying("packet %d of %s, request %zu", i, clip->options, k);
            actual   = planes_at(fickle, order[k]);
            expected = planes_at(steady[order[k]], order[k]);
            for (int p = 0; p < fickle->pic->nb_planes; p++)
                REQUIRE(same_plane(&actual[p], &expected[p]));
        }
    }

    close_core(fickle);
    for (int level = 0; level < LEVELS; level++)
        close_core(steady[level]);
    free_stream(&stream);
    free_pictures(&decoded);
}

int main(void)
{
    check_levels(&(Clip){ 48, 32, 5, AV_PIX_FMT_YUV420P, "g=3" });
    check_levels(&(Clip){ 32, 16, 2, AV_PIX_FMT_YUVA420P, "g=2" });
    check_levels(&(Clip){ 32, 16, 4, AV_PIX_FMT_GRAY8, "cube=2" });
    return 0;
}

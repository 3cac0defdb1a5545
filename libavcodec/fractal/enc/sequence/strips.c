/*
 * Fractal encoder: a large photograph, one row of tiles at a time
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/recon/stages.h"
#include "libavcodec/fractal/syntax/parse.h"

#include "indexed.h"
#include "strips.h"

#define MAX_WHOLE_AREA (1 << 23) ///< pixels: a little over 4K

#define STRENGTHS (FRACTAL_MAX_RESTORE + 1) ///< more than deblocking has

/** How many strips have chosen each strength of a plane's filters. */
typedef struct Votes {
    int deblock[STRENGTHS], restore[STRENGTHS];
} Votes;

static int count_columns(FractalFormat format)
{
    format.height = 1;
    return ff_fractal_count_tiles(&format);
}

static int count_strips(const FractalFormat *format)
{
    return ff_fractal_count_tiles(format) / count_columns(*format);
}

/** @param frame gets the strip's pixels, which the job points to */
static FractalPictureJob strip_job(const FractalPictureJob *whole, FractalInput *frame, int strip)
{
    const FractalFormat *format = &whole->header.seq.format;
    FractalRect rect            = ff_fractal_tile_rect(format, strip * count_columns(*format), 0);
    FractalPictureJob job       = *whole;

    rect.width           = format->width;
    rect.height          = FFMIN(rect.height, format->height - rect.y);
    *frame               = *whole->frames;
    frame->image         = ff_fractal_image_part(&whole->frames->image, format, rect);
    frame->format.height = job.header.seq.format.height = rect.height;
    job.header.chunks_size                              = 0;
    job.frames                                          = frame;
    job.in_strips                                       = 1;
    return job;
}

static int may_have_strips(const FractalSettings *s, const FractalPictureJob *job)
{
    const FractalFormat *f = &job->header.seq.format;

    /* With alpha or regions of interest, some strips would have a map of steps, and some none. */
    return ff_fractal_area(s) > MAX_WHOLE_AREA && count_columns(*f) > 1 && !s->cube && !f->pure &&
           !f->alpha && !job->frames->nb_regions && !job->grain && !s->target_psnr &&
           !(f->exact && s->shows_recon);
}

int ff_fractal_plan_strips(FractalEncoder *enc, const FractalPictureJob *job)
{
    FractalContent all = { 0 };

    if (!may_have_strips(enc->settings, job))
        return 0;
    for (int i = 0; i < count_strips(&job->header.seq.format); i++) {
        FractalInput frame;
        const FractalPictureJob strip = strip_job(job, &frame, i);
        const int ret                 = ff_fractal_encoder_examine(enc, &strip);

        if (ret < 0)
            return ret;
        all.drawn += enc->content.drawn;
        all.photographed += enc->content.photographed;
    }
    /* A drawing needs palettes, and larger tiles. */
    enc->content.drawn = 0;
    return !ff_fractal_has_drawings(&all);
}

static int median_strength(const int votes[STRENGTHS], int count)
{
    int strength = 0;

    for (int below = votes[0]; 2 * below <= count; below += votes[strength])
        strength++;
    return strength;
}

/** @param header gets the first strip's, but with the filters that suit most strips */
static int code_strips(const FractalTrials *t, const FractalAttempt *attempt, FractalHeader *header,
                       FractalBytes *tiles)
{
    const int count                 = count_strips(&t->job->header.seq.format);
    FractalStrips *strips           = t->opaque;
    FractalEncoder *enc             = t->enc;
    Votes votes[FRACTAL_MAX_PLANES] = { 0 };

    strips->areas = (FractalAreas){ 0 };
    for (int i = 0; i < count; i++) {
        FractalInput frame;
        const FractalPictureJob job = strip_job(t->job, &frame, i);
        const FractalHeader *own    = &enc->pic.header;
        int ret;

        ff_fractal_start_strip(&enc->progress, i, count);
        if ((ret = ff_fractal_encoder_load(enc, &job)) < 0 ||
            (ret = ff_fractal_encode_picture(enc, attempt)) < 0 ||
            (ret = ff_fractal_put_bytes(tiles, enc->packet.data + enc->header_size,
                                        enc->packet.size - enc->header_size)) < 0)
            return ret;
        if (!i)
            *header = *own;
        av_assert0(own->log2_qcell == header->log2_qcell &&
                   own->texture.max_level == header->texture.max_level);
        for (int p = 0; p < enc->pic.nb_planes; p++) {
            votes[p].deblock[own->planes[p].deblock]++;
            votes[p].restore[own->planes[p].restore]++;
        }
        ff_fractal_add_areas(&strips->areas, &enc->pic);
    }
    for (int p = 0; p < enc->pic.nb_planes; p++) {
        header->planes[p].deblock = median_strength(votes[p].deblock, count);
        header->planes[p].restore = median_strength(votes[p].restore, count);
    }
    return 0;
}

/** Decode the encoder's packet, so that it holds the whole picture's samples after all. */
static int reconstruct(FractalEncoder *enc)
{
    const uint8_t *data = enc->packet.data + enc->header_size;
    int ret             = ff_fractal_picture_prepare(&enc->pic);

    for (int i = 0; i < enc->pic.nb_tiles && ret >= 0; i++) {
        FractalSpan tile;
        const int size = ff_fractal_next_tile(&data, &enc->pic.header, &tile);

        ret = ff_fractal_parse_tile(&enc->pic, i, tile.data, size, 0);
    }
    if (ret < 0)
        return ret;
    return ff_fractal_reconstruct(ff_fractal_recon(&enc->pic, &enc->store, &enc->work), NULL, NULL);
}

int ff_fractal_try_strips(const FractalTrials *t, const FractalAttempt *attempt)
{
    const FractalHeader *given = &t->job->header;
    const int room             = FRACTAL_MAX_HEADER_SIZE + given->chunks_size;
    FractalBytes *packet       = &((FractalStrips *)t->opaque)->packet;
    FractalEncoder *enc        = t->enc;
    FractalHeader header;
    int ret;

    ff_fractal_bytes_clear(packet);
    if (!ff_fractal_bytes_extend(packet, room))
        return packet->error;
    ret = code_strips(t, attempt, &header, packet);
    ff_fractal_start_strip(&enc->progress, 0, 0);
    if (ret < 0)
        return ret;

    header.seq.format  = given->seq.format;
    header.chunks_size = given->chunks_size;
    enc->header_size   = ff_fractal_write_header(packet->data, &header);
    memmove(packet->data + enc->header_size, packet->data + room, packet->size - room);
    packet->size -= room - enc->header_size;
    ff_fractal_encoder_end_group(enc, &header, packet);
    return enc->settings->shows_recon ? reconstruct(enc) : 0;
}

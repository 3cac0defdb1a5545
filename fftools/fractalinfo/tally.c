/*
 * fractalinfo: counting bits and area
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavutil/common.h"

#include "tally.h"

#define BIT 256 ///< the unit of FractalTile.bits

/** A packet's bits, which include those of the hidden frames that it carries. */
static void count_bits(int64_t *bits, const FractalDecoder *dec, int packet_size)
{
    const int tiles_size =
        dec->reader.body_size - dec->reader.headers_size - dec->reader.front_size;
    int64_t exact = 0, whole = 0;

    /* Rounding the running sum keeps the fields from adding up to more than there is. */
    for (int field = 0; field < FRACTAL_NB_FIELDS; field++) {
        exact += dec->tally.bits[field];
        bits[field] += ROUNDED_DIV(exact, BIT) - whole;
        whole = ROUNDED_DIV(exact, BIT);
    }
    bits[FIELD_FRAMING] += 8LL * dec->tally.sound_size - whole;
    bits[FIELD_HEADER] += 8LL * (packet_size - tiles_size - dec->header.chunks_size);
    bits[FIELD_METADATA] += 8LL * dec->header.chunks_size;
    bits[FIELD_DAMAGED] += 8LL * (tiles_size - dec->tally.sound_size);
}

static void count_area(PlaneTally *tally, const FractalDecoder *dec, int plane)
{
    for (Range r = { 0 }; next_range(dec, plane, &r);) {
        const int area = r.rect.w * r.rect.h;

        tally->blocks++;
        tally->samples += area;
        tally->area[r.kind] += area;
        tally->with_coeffs += r.block->nb_coeffs ? area : 0;
        tally->in_regions += r.block->join || r.block->next ? area : 0;
    }
}

void tally_frame(Tally *tally, const Input *in)
{
    tally->frames++;
    tally->damaged_frames += !!in->damage;
    tally->bytes += in->packet->size;
    if (in->damage & DAMAGED_PACKET) {
        tally->bits[FIELD_DAMAGED] += 8LL * in->packet->size;
        return;
    }
    count_bits(tally->bits, &in->dec, in->packet->size);
    for (int p = 0; p < in->dec.pic->nb_planes; p++)
        count_area(&tally->planes[p], &in->dec, p);
}

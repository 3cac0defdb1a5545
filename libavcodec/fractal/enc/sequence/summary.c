/*
 * The encoder's closing summary
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/enc/port.h"

#include "libavcodec/fractal/enc/config/quality.h"

#include "summary.h"

void ff_fractal_add_areas(FractalAreas *areas, const FractalPicture *pic)
{
    for (int tile = 0; tile < pic->nb_tiles; tile++) {
        const FractalTilePlane *luma = &pic->tiles[tile].planes[0];

        for (int i = 0; i < luma->nb_blocks; i++) {
            const FractalBlock *b = &luma->blocks[i];
            const int area        = 1 << ff_fractal_log2_volume(b->box);

            areas->kinds[ff_fractal_reported_kind(b)] += area;
            areas->corrected += b->nb_coeffs ? area : 0;
        }
    }
}

void ff_fractal_summary_add(FractalSummary *summary, const FractalHeader *header,
                            const FractalAreas *areas, int64_t bytes)
{
    FractalTally *t = header->type == FRACTAL_PACKET_KEY ? &summary->key : &summary->inter;

    t->is_exact = header->seq.format.exact;
    t->pictures++;
    t->frames += ff_fractal_group_size(header);
    t->bytes += bytes;
    t->crf += ff_fractal_qindex_to_crf(header->qindex);
    for (int kind = 0; kind < FRACTAL_NB_KINDS; kind++)
        t->areas.kinds[kind] += areas->kinds[kind];
    t->areas.corrected += areas->corrected;
}

static void print_tally(const FractalTally *t, void *log, const char *name)
{
    double percent = 0;

    if (!t->pictures)
        return;
    if (t->is_exact) {
        av_log(log, AV_LOG_INFO, "%s: %" PRId64 ", mean size %" PRId64 " bytes\n", name,
               t->pictures, t->bytes / t->pictures);
        return;
    }
    for (int kind = 0; kind < FRACTAL_NB_KINDS; kind++)
        percent += t->areas.kinds[kind] / 100.0;
    av_log(log, AV_LOG_INFO, "%s: %" PRId64 ", mean crf %.1f, mean size %" PRId64 " bytes\n", name,
           t->pictures, t->crf / 256.0 / t->pictures, t->bytes / t->pictures);
    av_log(log, AV_LOG_INFO,
           "  area: flat %.1f%%, map %.1f%%, copy %.1f%%, edge %.1f%%, palette %.1f%%, "
           "motion %.1f%%; with coefficients %.1f%%\n",
           t->areas.kinds[FRACTAL_FLAT] / percent, t->areas.kinds[FRACTAL_MAP] / percent,
           t->areas.kinds[FRACTAL_COPY] / percent, t->areas.kinds[FRACTAL_INTRA] / percent,
           t->areas.kinds[FRACTAL_PALETTE] / percent, t->areas.kinds[FRACTAL_MOTION] / percent,
           t->areas.corrected / percent);
}

av_cold void ff_fractal_summary_print(const FractalSummary *s, void *log)
{
    print_tally(&s->key, log, s->key.frames > s->key.pictures ? "groups" : "key frames");
    print_tally(&s->inter, log, "inter frames");
}

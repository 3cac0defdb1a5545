/*
 * Fractal encoder: what the frames in the queue are likely to cost
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/enc/lookahead/propagation.h"

#include "queue_estimate.h"

void ff_fractal_estimate_queue(FractalQueueEstimate *estimate, FractalQueue *queue, int base,
                               int weighed)
{
    estimate->count = queue->planned;
    estimate->phase = queue->entries[queue->planned - 1].index + 1;
    estimate->ends  = queue->has_ended;
    for (int i = 0; i < queue->planned; i++) {
        const FractalLookaheadFrame *g = ff_fractal_queued_frame(queue, i);
        FractalEntry *e                = &queue->entries[i];

        if (weighed)
            e->cost = ff_fractal_cost_of(ff_fractal_guess_bits(g, base), base);
        estimate->frames[i] = (FractalFrameEstimate){
            .cost   = e->is_coded ? 0 : e->cost,
            .gap    = e->gap,
            .rank   = g->role.reach[0] ? 1 + ff_fractal_temporal_layer(g->role) : 0,
            .packet = FFMAX(i + 1 - FFMAX(g->role.reach[0], 1), 0),
        };
    }
}

/*
 * Fractal codec: threads that stay awake from one stage to the next
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_TEAM_H
#define AVCODEC_FRACTAL_TEAM_H

#include "port.h"

/*
 * A frame of video goes through twenty stages of some microseconds each, and
 * waking a thread takes longer than that. So the host's threads are called once
 * for a whole task. One of them runs it, and the others stand by for its jobs.
 */

typedef struct FractalTeam {
    FractalJobs jobs; ///< for the stages; outside a task, they go to the host
    const FractalJobs *host;
    struct FractalSession *session; ///< of the task at hand, or NULL
} FractalTeam;

/** The team must not move afterwards. */
void ff_fractal_team_init(FractalTeam *team, const FractalJobs *host);

/**
 * Run a task, perhaps on another thread.
 *
 * @param area of its pictures, in pixels; small ones get few threads
 * @return what it returns
 */
int ff_fractal_lead(FractalTeam *team, int64_t area, int (*task)(void *arg), void *arg);

#endif /* AVCODEC_FRACTAL_TEAM_H */

/*
 * Fractal codec: memory that is large, and all used
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_PAGES_H
#define AVCODEC_FRACTAL_PAGES_H

#include <stddef.h>

/**
 * Allocate an array, on huge pages if the system has them. A still touches its memory
 * once, and a fault for every 4 KiB would be a quarter of its time.
 *
 * @param memory gets what must be given to av_free()
 * @return the array, or NULL
 */
void *ff_fractal_alloc_pages(void **memory, size_t count, size_t size);

/** Let the system have the memory between two places in an array. Its contents are then undefined.
 */
void ff_fractal_release_pages(void *start, void *end);

#endif /* AVCODEC_FRACTAL_PAGES_H */

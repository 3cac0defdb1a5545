/*
 * Fractal codec: a heap that the tests can watch and spoil
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef TESTS_API_FRACTAL_HEAP_H
#define TESTS_API_FRACTAL_HEAP_H

#include <stddef.h>

/**
 * The linker's --wrap sends the libraries' allocations through here. Only one
 * thread may allocate at a time.
 */
typedef struct Heap {
    long blocks;    ///< in use
    long requests;  ///< so far
    size_t granted; ///< bytes so far, freed or not

    long failing; ///< the number of a request to refuse, from 1
    size_t cap;   ///< refuse what would take granted past it; 0 for no limit
    int junk;     ///< a byte to fill new memory with; 0 to leave it
} Heap;

extern Heap heap;

#endif /* TESTS_API_FRACTAL_HEAP_H */

/*
 * libfractal: a file whose bytes are not all at hand
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/container/reader.h"
#include "libavcodec/fractal/syntax/packet.h"

#include "heap.h"
#include "supply.h"

/** Files are read in whole blocks. Smaller ones waste less, but take more calls and flags. */
#define BLOCK_SIZE 512

static int read_blocks(FractalSupply *s, int first, int end)
{
    FractalHeap *heap  = ff_fractal_heap_current();
    const int position = first * BLOCK_SIZE;
    const int size     = FFMIN(end * BLOCK_SIZE, s->bytes.size) - position;
    const int failed   = s->read(s->opaque, position, s->bytes.data + position, size);

    ff_fractal_heap_enter(heap); // the function may have used another decoder
    if (failed) {
        av_log(s->log, AV_LOG_ERROR, "Reading %d bytes at byte %d has failed\n", size, position);
        return AVERROR(EIO);
    }
    memset(s->has_block + first, 1, end - first);
    return 0;
}

/** Read each run of missing blocks in one call. */
static int fetch(void *opaque, const uint8_t *data, int size)
{
    FractalSupply *s   = opaque;
    const int position = data - s->bytes.data,
              end      = (position + size + BLOCK_SIZE - 1) / BLOCK_SIZE;
    int ret            = 0;

    for (int block = position / BLOCK_SIZE; block < end && ret >= 0; block++) {
        const int first = block;

        while (block < end && !s->has_block[block])
            block++;
        if (block > first)
            ret = read_blocks(s, first, block);
    }
    return ret;
}

int ff_fractal_supply_open(FractalSupply *s, uint64_t size, fractal_read_function read,
                           void *opaque)
{
    FractalSpan start;
    int ret;

    if (size > FRAC_MAX_PACKET_SIZE) {
        av_log(s->log, AV_LOG_ERROR, "A file behind a read function must be under 1 GiB\n");
        return AVERROR(E2BIG);
    }
    s->read   = read;
    s->opaque = opaque;
    s->bytes  = (FractalBytes){ av_malloc(size + 1), size, size };
    if (!s->bytes.data || !(s->has_block = av_mallocz(size / BLOCK_SIZE + 1)))
        return AVERROR(ENOMEM);
    start = (FractalSpan){ s->bytes.data, FFMIN(size, BLOCK_SIZE) };
    if ((ret = fetch(s, start.data, start.size)) < 0)
        return ret;
    /* A still's decoder fetches what it needs. Any other file is looked through to its end. */
    return start.size >= FRACTAL_SIGNATURE_SIZE && AV_RB24(start.data) == FRACTAL_SIGNATURE
               ? 0
               : fetch(s, start.data, size);
}

FractalPacketSource ff_fractal_supply_source(FractalSupply *s)
{
    return (FractalPacketSource){ .is_lasting = 1, .fetch = s->read ? fetch : NULL, .opaque = s };
}

void ff_fractal_supply_free(FractalSupply *s)
{
    ff_fractal_bytes_free(&s->bytes);
    av_free(s->has_block);
    *s = (FractalSupply){ s->log };
}

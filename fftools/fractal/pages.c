/*
 * Fractal codec: refusing TIFF files of which FFmpeg reads one page in many
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavutil/intreadwrite.h"
#include "libavutil/opt.h"

#include "hooks.h"

#define HEADER_SIZE 8
#define ENTRY_SIZE  12

#define TAG_SUBFILE_TYPE 254
#define TYPE_SHORT       3
#define REDUCED_OR_MASK  5 ///< the flags of a subfile that only goes with another

static uint32_t get(const AVPacket *pkt, int64_t position, int size)
{
    const uint8_t *p = pkt->data + position;

    if (position + size > pkt->size)
        return 0;
    if (pkt->data[0] == 'M')
        return size == 2 ? AV_RB16(p) : AV_RB32(p);
    return size == 2 ? AV_RL16(p) : AV_RL32(p);
}

static int count_pages(const AVPacket *pkt)
{
    int64_t directory = get(pkt, 4, 4), budget = pkt->size; // directories may form a circle
    int pages = 0;

    while (directory >= HEADER_SIZE && directory < pkt->size && budget > 0) {
        const int64_t end = directory + 2 + (int64_t)ENTRY_SIZE * get(pkt, directory, 2);
        int is_page       = end > directory + 2;

        for (int64_t entry = directory + 2; entry < end; entry += ENTRY_SIZE)
            if (get(pkt, entry, 2) == TAG_SUBFILE_TYPE &&
                get(pkt, entry + 8, get(pkt, entry + 2, 2) == TYPE_SHORT ? 2 : 4) & REDUCED_OR_MASK)
                is_page = 0;
        pages += is_page;
        budget -= end - directory;
        directory = get(pkt, end, 4);
    }
    return pages;
}

static int may_code_tiff(void)
{
    for (OutputStream *ost = ost_iter(NULL); ost; ost = ost_iter(ost))
        if (fractal_encoder(ost) && (!ost->ist || ost->ist->par->codec_id == AV_CODEC_ID_TIFF))
            return 1;
    return 0;
}

int fractal_check_pages(void *log, AVCodecContext *dec, const AVPacket *pkt)
{
    int64_t page = 0;
    int pages;

    if (!pkt || dec->codec_id != AV_CODEC_ID_TIFF || !may_code_tiff())
        return 0;
    av_opt_get_int(dec, "page", AV_OPT_SEARCH_CHILDREN, &page);
    if (page || (pages = count_pages(pkt)) < 2)
        return 0;
    av_log(log, AV_LOG_ERROR,
           "The TIFF file has %d pages, and FFmpeg reads only one. Make a file of each page, as "
           "with tiffsplit, or give -page 1 before -i to take the first alone\n",
           pages);
    return AVERROR(EINVAL);
}

/*
 * Fractal encoder: a still of any size, as panels that are coded one by one
 * See doc/format.md, section 2.5.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "libavcodec/fractal/syntax/packet.h"

#include "indexed.h"
#include "mosaic.h"
#include "overview.h"

/** Larger panels have fewer edges, which no filter crosses, but take more memory. */
#define LOG2_PANEL 11

#define STRIP_BYTES (256 << 20) ///< a wide picture gets lower panels, to keep a strip within this

#define MAX_WHOLE_PICTURE  (1 << 28) ///< pixels; no frame of FFmpeg's has more
#define MAX_WHOLE_OVERVIEW (1 << 23) ///< so that it takes little more memory than a panel

int ff_fractal_needs_mosaic(const FractalSettings *s)
{
    return FFMAX(s->width, s->height) > FRACTAL_MAX_SIDE ||
           ff_fractal_area(s) > (s->is_overview ? MAX_WHOLE_OVERVIEW : MAX_WHOLE_PICTURE);
}

static int choose_panel_height(const FractalFormat *f)
{
    const int64_t row_size = (int64_t)f->width * ff_fractal_nb_planes(f) << (f->depth > 8);

    return av_clip(av_log2(STRIP_BYTES / row_size), FRACTAL_MIN_LOG2_PANEL, LOG2_PANEL);
}

int ff_fractal_mosaic_start(FractalMosaic *m, const FractalSettings *s, const FractalJobs *jobs,
                            FractalInput frame)
{
    int ret;

    if (s->target_size || s->bit_rate || s->max_rate || s->cube) {
        av_log(
            s->log, AV_LOG_ERROR,
            "%dx%d is coded in strips, so it cannot take -target_size, -b:v, -maxrate or -cube\n",
            s->width, s->height);
        return AVERROR(EINVAL);
    }
    m->settings = *s;
    frame.image = (FractalImage){ 0 };
    if ((ret = ff_fractal_check_input(&frame, s)) < 0 ||
        (ret = ff_fractal_workspace_init(&m->work, jobs)) < 0)
        return ret;
    frame.format.companded = frame.format.log2_tile = 0;

    m->header = (FractalHeader){
        .type   = FRACTAL_PACKET_KEY,
        .frames = 1,
        .seq = {
            .version   = FRACTAL_VERSION,
            .format    = frame.format,
            .display   = frame.display,
            .index     = { 1, 0, { LOG2_PANEL, choose_panel_height(&frame.format) } },
            .crc       = s->crc,
            .max_error = s->max_error,
        },
    };
    if (!ff_fractal_wants_overview(s))
        return 0;
    m->small_shift = ff_fractal_first_overview_shift(s);
    m->small       = (FractalInput){
              .format  = ff_fractal_format_at_level(&frame.format, m->small_shift),
              .display = frame.display,
    };
    return ff_fractal_image_alloc(&m->small.image, &m->small.format);
}

/** Turn a panel's progress into the picture's. */
static int report_progress(void *opaque, int64_t done)
{
    const FractalMosaic *m = opaque;
    const int64_t before   = m->lengths.size / FRACTAL_INDEX_ENTRY_SIZE;

    return m->settings.progress(m->settings.progress_opaque,
                                (before * FRACTAL_PROGRESS_UNIT + done) /
                                    ff_fractal_count_indexed(&m->header));
}

static int shrink_panel(FractalMosaic *m, const FractalInput *panel, FractalRect place)
{
    const int shift         = m->small_shift;
    const FractalImage part = ff_fractal_image_part(&m->small.image, &m->small.format,
                                                    ff_fractal_rect_shrink(place, shift, shift));

    return ff_fractal_shrink_frame(&m->work, &part, panel, shift);
}

/** @param regions room for as many as the strip has */
static int add_panel(FractalMosaic *m, const FractalInput *strip, FractalRect place,
                     FractalInputRegion *regions)
{
    const int start    = m->panels.size;
    FractalSettings s  = m->settings;
    FractalInput panel = {
        .format     = m->header.seq.format,
        .display    = m->header.seq.display,
        .regions    = regions,
        .nb_regions = strip->nb_regions,
    };
    int ret;

    s.width = panel.format.width = place.width;
    s.height = panel.format.height = place.height;
    s.overviews                    = 0;
    s.is_panel                     = 1;
    s.progress                     = s.progress ? report_progress : NULL;
    s.progress_opaque              = m;
    panel.image                    = ff_fractal_image_part(&strip->image, &panel.format,
                                                           (FractalRect){ place.x, 0, place.width, place.height });
    for (size_t i = 0; i < strip->nb_regions; i++) {
        const FractalInputRegion *r = &strip->regions[i];

        regions[i] = (FractalInputRegion){
            av_sat_add32(r->left, -place.x),
            av_sat_add32(r->top, -place.y),
            av_sat_add32(r->right, -place.x),
            av_sat_add32(r->bottom, -place.y),
            r->qoffset,
        };
    }
    if ((ret = ff_fractal_code_inner(&m->panels, s, m->work.jobs, panel)) < 0 ||
        (m->small_shift && (ret = shrink_panel(m, &panel, place)) < 0))
        return ret;
    ff_fractal_put_be(&m->lengths, FRACTAL_INDEX_ENTRY_SIZE, m->panels.size - start);
    return m->lengths.error;
}

static int check_size(const FractalMosaic *m, int ret)
{
    if (ret == AVERROR(E2BIG))
        av_log(m->settings.log, AV_LOG_ERROR, "The still would pass 1 GiB: raise -crf\n");
    return ret;
}

int ff_fractal_mosaic_add(FractalMosaic *m, const FractalInput *strip)
{
    const FractalRect panels = ff_fractal_panels_in(
        &m->header, (FractalRect){ 0, m->row, m->settings.width, strip->image.height });
    FractalInputRegion *regions = av_malloc_array(strip->nb_regions + 1, sizeof(*regions));
    int ret                     = regions ? 0 : AVERROR(ENOMEM);

    av_assert0(panels.height == 1);
    for (int column = 0; column < panels.width && ret >= 0; column++)
        ret = add_panel(m, strip, ff_fractal_panel_rect(&m->header, column, panels.y), regions);
    m->row += strip->image.height;
    av_free(regions);
    return check_size(m, ret);
}

/** Put bytes before those of a buffer, which is too large to copy lightly. */
static int prepend(FractalBytes *bytes, FractalSpan front)
{
    if (!ff_fractal_bytes_extend(bytes, front.size))
        return bytes->error;
    memmove(bytes->data + front.size, bytes->data, bytes->size - front.size);
    memcpy(bytes->data, front.data, front.size);
    return 0;
}

int ff_fractal_mosaic_finish(FractalMosaic *m, FractalSpan chunks, FractalBytes *packet)
{
    FractalOverview overview = { 0 };
    FractalBytes front       = { 0 };
    FractalHeader h          = m->header;
    int ret                  = 0;

    av_assert0(m->row == m->settings.height);
    if (m->small_shift)
        ret = ff_fractal_make_overview(
            &overview, &m->settings, &m->work,
            &(FractalOverviewJob){ &m->small, m->small_shift, m->settings.crf, m->panels.size });
    h.seq.index.overview_shift = overview.shift;
    h.chunks                   = chunks.data;
    h.chunks_size              = chunks.size;
    if (ret >= 0)
        ret = ff_fractal_put_front(
            &front, &h,
            (FractalIndexed){ ff_fractal_span(&m->lengths), ff_fractal_span(&overview.packet) });
    if (ret >= 0 && (ret = prepend(&m->panels, ff_fractal_span(&front))) >= 0)
        FFSWAP(FractalBytes, *packet, m->panels);
    ff_fractal_bytes_free(&overview.packet);
    ff_fractal_bytes_free(&front);
    return check_size(m, ret);
}

void ff_fractal_mosaic_free(FractalMosaic *m)
{
    av_freep(&m->small.image.data[0]);
    ff_fractal_bytes_free(&m->lengths);
    ff_fractal_bytes_free(&m->panels);
    ff_fractal_workspace_free(&m->work);
}

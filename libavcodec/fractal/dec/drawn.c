/*
 * Fractal decoder: the current picture's reconstruction, made on demand
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/recon/lowres.h"
#include "drawn.h"

av_cold void ff_fractal_drawn_free(FractalDrawn *drawn)
{
    ff_fractal_frame_free(&drawn->thumbnail);
}

int ff_fractal_draw_level(FractalDrawn *drawn, FractalPipeline *pipeline, FractalRecon recon,
                          int level, const FractalExport *export)
{
    int ret;

    if (drawn->level == level && !export)
        return 0;
    recon.level  = level;
    ret          = ff_fractal_pipeline_add(pipeline, recon, drawn->level != level, export);
    drawn->level = ret < 0 ? -1 : level;
    return ret;
}

/** Motion, exact samples, the mask and chroma's intra prediction exist at full size alone. */
static int has_small_levels(const FractalHeader *h)
{
    return h->type == FRACTAL_PACKET_KEY && !h->seq.bridged && !h->seq.format.alpha &&
           !h->seq.format.exact && !h->planes[1].intra && !h->planes[2].intra;
}

static int shrink(FractalDrawn *drawn, const FractalRecon *r, int level)
{
    int ret = 0;

    if (drawn->thumbnail_level == level)
        return 0;
    for (int p = 0; p < r->pic->nb_planes && ret >= 0; p++)
        ret = ff_fractal_make_thumbnail(r->work, &drawn->thumbnail.planes[p], &r->dst->planes[p],
                                        level);
    drawn->thumbnail_level = ret < 0 ? 0 : level;
    return ret;
}

int ff_fractal_drawn_planes(FractalDrawn *drawn, FractalPipeline *pipeline, FractalRecon recon,
                            int level, const FractalPlane **planes)
{
    const FractalPicture *pic = recon.pic;
    int ret                   = ff_fractal_draw_level(drawn, pipeline, recon,
                                    has_small_levels(&pic->header) ? level : 0, NULL);

    ff_fractal_pipeline_drain(pipeline);
    if (ret < 0 || (drawn->level != level && (ret = shrink(drawn, &recon, level)) < 0))
        return ret;
    *planes = drawn->level == level ? recon.dst->planes : drawn->thumbnail.planes;
    if (ff_fractal_holds_all(pic))
        return 0;

    for (int p = 0; p < pic->nb_planes; p++) {
        drawn->placed[p]    = (*planes)[p];
        drawn->placed[p].x0 = pic->part.x >> ff_fractal_shift_x(&pic->format, p) >> level;
        drawn->placed[p].y0 = pic->part.y >> ff_fractal_shift_y(&pic->format, p) >> level;
    }
    *planes = drawn->placed;
    return 0;
}

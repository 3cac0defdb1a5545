/*
 * Fractal encoder: telling what is drawn from what is photographed
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_ANALYSIS_CONTENT_H
#define AVCODEC_FRACTAL_ENC_ANALYSIS_CONTENT_H

#include "libavcodec/fractal/recon/plane.h"
#include "libavcodec/fractal/syntax/header.h"

/** Which parts of a picture are text, charts and the like: few colours, with hard edges. */
typedef struct FractalContent {
    uint8_t *sbs; ///< for each superblock of luma, whether it is drawn
    unsigned capacity;
    int columns, rows;
    int drawn, photographed; ///< how many superblocks; those that are blank count as neither
} FractalContent;

/** @param planes the source, of which the first frame is looked at */
int ff_fractal_examine_content(FractalContent *content, const FractalJobs *jobs,
                               const FractalFormat *format, const FractalPlane *planes);

int ff_fractal_copy_content(FractalContent *dst, const FractalContent *src);

/** Whether any part of a plane's superblock is drawn. */
int ff_fractal_is_drawn(const FractalContent *content, const FractalFormat *format, int plane,
                        int x, int y);

/** Whether there is enough of it to pay for palettes. */
static inline int ff_fractal_has_drawings(const FractalContent *content)
{
    return content->drawn * 32 > content->photographed;
}

/** Whether there is so much of it that the whole picture is treated as one. */
static inline int ff_fractal_is_drawing(const FractalContent *content)
{
    return content->drawn * 2 > content->photographed;
}

#endif /* AVCODEC_FRACTAL_ENC_ANALYSIS_CONTENT_H */

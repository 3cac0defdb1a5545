/*
 * Fractal decoder: the format, colour tags and metadata of its frames
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_LAVC_PROPERTIES_H
#define AVCODEC_FRACTAL_LAVC_PROPERTIES_H

#include "libavcodec/avcodec.h"
#include "libavcodec/fractal/syntax/header.h"

/** What lasts from one packet to the next. */
typedef struct FractalProperties {
    FractalDisplay display; ///< of the last key packet
    AVFrame *metadata;      ///< holds the side data and the text of the frame at hand
    unsigned ended;         ///< a bit for each type of chunk that overrules the container
    int started;
    int turned_outside; ///< the container's display matrix is not the first key packet's
} FractalProperties;

int ff_fractal_properties_init(FractalProperties *p);
void ff_fractal_properties_free(FractalProperties *p);

/** Take in a packet's header, and set the context's format and colours by a key packet's. */
int ff_fractal_properties_update(FractalProperties *p, AVCodecContext *avctx,
                                 const FractalHeader *header);

/** Give a frame the metadata of the last packet. */
int ff_fractal_properties_apply(const FractalProperties *p, AVCodecContext *avctx, AVFrame *frame);

#endif /* AVCODEC_FRACTAL_LAVC_PROPERTIES_H */

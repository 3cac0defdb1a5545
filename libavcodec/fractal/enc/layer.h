/*
 * Fractal encoder: deciding the blocks of one tile of one plane
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_LAYER_H
#define AVCODEC_FRACTAL_ENC_LAYER_H

#include "search.h"

/** Search each root, store its blocks in the layer, and paint them on level 0. */
void ff_fractal_search_layer(FractalSearch *s);

/** Choose all means anew and paint all blocks again, after some have changed. */
void ff_fractal_repaint_layer(FractalSearch *s);

/**
 * As ff_fractal_finish_layer(), but each mapped block first looks for a better
 * map nearby, or becomes flat. The layer must then be repainted.
 */
void ff_fractal_review_layer(FractalSearch *s);

/** After the sweep, complete the late blocks as the decoder will, quantising on the way. */
void ff_fractal_finish_layer(FractalSearch *s);

#endif /* AVCODEC_FRACTAL_ENC_LAYER_H */

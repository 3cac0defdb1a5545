/*
 * Fractal codec: the index of a large still
 * See doc/format.md, section 2.5.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_SYNTAX_INDEX_H
#define AVCODEC_FRACTAL_SYNTAX_INDEX_H

#include "picture.h"

/*
 * After such a packet's header come the lengths of all its parts, so that each can be found without
 * reading the others. The overview follows, if there is one, and then the tiles or the panels. An
 * overview and a panel are key packets themselves, and an overview may have an overview in turn.
 */

#define FRACTAL_INDEX_ENTRY_SIZE 4

/** How many tiles a picture has, or how many panels. */
int ff_fractal_count_indexed(const FractalHeader *header);

/** The bytes of an index's entries, without their checksum. */
int ff_fractal_index_size(const FractalHeader *header);

/** The columns and rows of the panels that a rectangle within the picture touches. */
FractalRect ff_fractal_panels_in(const FractalHeader *header, FractalRect rect);

FractalRect ff_fractal_panel_rect(const FractalHeader *header, int column, int row);

#endif /* AVCODEC_FRACTAL_SYNTAX_INDEX_H */

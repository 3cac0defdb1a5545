/*
 * Fractal codec: making and comparing the tests' pictures
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef TESTS_API_FRACTAL_PICTURES_H
#define TESTS_API_FRACTAL_PICTURES_H

#include "libavutil/frame.h"

#define MAX_FRAMES 80

enum Content {
    CONTENT_SCENE, ///< slopes, stripes and a disc, all moving
    CONTENT_FADE,  ///< the same, growing darker
    CONTENT_NOISE,
    CONTENT_CHECKERBOARD, ///< single pixels of the lowest and the highest value
    CONTENT_SCREEN,       ///< text of few colours that scrolls, beside a part of the scene
};

/** What to encode, and how. */
typedef struct Clip {
    int width, height, frames;
    enum AVPixelFormat format;
    const char *options; ///< as in "crf=20:g=4"
    enum Content content;
} Clip;

typedef struct Pictures {
    AVFrame *frames[MAX_FRAMES];
    int count;
} Pictures;

/** A clip's frames, at uneven times. Alpha has clear, opaque and partial areas. */
void draw_clip(Pictures *pictures, const Clip *clip);

void free_pictures(Pictures *pictures);

int sample_at(const AVFrame *frame, int plane, int x, int y);

/** Whether two frames agree from column x0 up to x1, given in pixels. */
int same_columns(const AVFrame *a, const AVFrame *b, int x0, int x1);

int same_frame(const AVFrame *a, const AVFrame *b);
int same_pictures(const Pictures *a, const Pictures *b);

/** In dB, over all planes and frames. Colour may be anything where a is clear. */
double psnr(const Pictures *a, const Pictures *b);

/** What psnr() would give if each plane were its mean throughout. */
double flat_psnr(const Pictures *pictures);

#endif /* TESTS_API_FRACTAL_PICTURES_H */

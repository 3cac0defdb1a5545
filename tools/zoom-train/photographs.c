/*
 * Training zoom's networks: grey crops of photographs
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <math.h>

#include "tools/network/common.h"

#include "examples.h"
#include "photographs.h"

#define SIDE     LARGE_SIDE
#define LOBES    3
#define KNOTS    256 ///< of the kernel's table, to a lobe
#define MAX_STEP 3.f ///< photograph's pixels to one of a crop

typedef struct Photograph {
    uint8_t *rgb;
    int width, height;
} Photograph;

typedef struct Crop {
    float x, y;         ///< its centre in the photograph
    float step;         ///< between its pixels, in the photograph's
    float cosine, sine; ///< of its angle
    float mix[3];       ///< of red, green and blue
} Crop;

static float lanczos[2 * LOBES * KNOTS];

static void make_kernel(void)
{
    lanczos[0] = 1;
    for (int i = 1; i < LOBES * KNOTS; i++) {
        const float t = PI * i / KNOTS;

        lanczos[i] = sinf(t) * sinf(t / LOBES) * LOBES / (t * t);
    }
}

/** @return 0 at the end of the file */
static int read_photograph(Photograph *p, FILE *in)
{
    if (fscanf(in, "P6 %d %d 255", &p->width, &p->height) != 2 || getc(in) == EOF)
        return 0;
    if (p->width < SIDE || p->height < SIDE)
        die("a photograph", "is too small");
    p->rgb = allocate(p->height, 3 * (size_t)p->width);
    if (!fread(p->rgb, 3 * (size_t)p->width * p->height, 1, in))
        die("a photograph", "is cut short");
    return 1;
}

/** Vary the scale, the angle and the colour, or the networks would overfit so few pictures. */
static void vary(Crop *c, float most_step, uint64_t *seed)
{
    const float angle = below(seed, 4) ? 0 : between(seed, 0, PI / 2);
    const int colour  = below(seed, 6);

    c->cosine = cosf(angle);
    c->sine   = sinf(angle);
    most_step = fminf(most_step / (c->cosine + c->sine), MAX_STEP);
    /* A step below 1 imitates a camera, which is softer than a picture shrunk for the web. */
    if (angle > 0 || below(seed, 4))
        c->step = expf(between(seed, logf(fminf(0.75f, most_step)), logf(most_step)));
    for (int i = 0; i < 3 && colour < 3; i++)
        c->mix[i] = i == colour;
}

static Crop choose_crop(const Photograph *p, int is_plain, uint64_t *seed)
{
    Crop c = { .step = 1, .cosine = 1, .mix = { 0.299f, 0.587f, 0.114f } };
    float extent;

    if (!is_plain)
        vary(&c, fminf(p->width, p->height) / SIDE, seed);
    extent = SIDE * c.step * (c.cosine + c.sine);
    c.x    = floorf(between(seed, 0, fmaxf(p->width - extent, 0))) + extent / 2;
    c.y    = floorf(between(seed, 0, fmaxf(p->height - extent, 0))) + extent / 2;
    return c;
}

/** The grey at a place, in pixels from the first one's centre. */
static float resample(const Photograph *p, const Crop *c, float x, float y)
{
    const float reach = LOBES * fmaxf(c->step, 1), knots = LOBES * KNOTS / reach;
    const int left = fmaxf(ceilf(x - reach), 0), right = fminf(x + reach, p->width - 1);
    const int top = fmaxf(ceilf(y - reach), 0), bottom = fminf(y + reach, p->height - 1);
    float weights[2 * LOBES * (int)MAX_STEP + 2], sum = 0, across = 0, down = 0;

    for (int i = left; i <= right; i++)
        across += weights[i - left] = lanczos[lrintf(fabsf(i - x) * knots)];
    for (int j = top; j <= bottom; j++) {
        const float weight = lanczos[lrintf(fabsf(j - y) * knots)];
        const uint8_t *rgb = p->rgb + 3 * ((size_t)j * p->width + left);

        for (int i = left; i <= right; i++, rgb += 3)
            sum += weight * weights[i - left] *
                   (rgb[0] * c->mix[0] + rgb[1] * c->mix[1] + rgb[2] * c->mix[2]);
        down += weight;
    }
    return sum / (across * down);
}

static void write_crop(FILE *out, const Photograph *p, const Crop *c)
{
    for (int y = 0; y < SIDE; y++)
        for (int x = 0; x < SIDE; x++) {
            const float u = (x - (SIDE - 1) / 2.f) * c->step, v = (y - (SIDE - 1) / 2.f) * c->step;
            const float grey = resample(p, c, c->x - 0.5f + u * c->cosine - v * c->sine,
                                        c->y - 0.5f + u * c->sine + v * c->cosine);

            putc(lrintf(fminf(fmaxf(grey, 0), 255)), out);
        }
}

void cut_photographs(FILE *out, FILE *in, uint64_t seed)
{
    const int is_plain = !seed;
    Photograph p;

    make_kernel();
    while (read_photograph(&p, in)) {
        for (int i = lrintf(sqrtf((float)p.width * p.height) / SIDE); i > 0; i--) {
            const Crop crop = choose_crop(&p, is_plain, &seed);

            write_crop(out, &p, &crop);
        }
        free(p.rgb);
    }
}

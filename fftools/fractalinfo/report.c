/*
 * fractalinfo: what is printed, and under which names
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "libavutil/pixdesc.h"

#include "libavcodec/fractal/lavc/side_data.h"
#include "libavcodec/fractal/lavu/image.h"
#include "libavcodec/fractal/syntax/packet.h"

#include "listing.h"
#include "report.h"

/* Scripts rely on every name in this file: add new ones, but change none. */

static const struct {
    int field;
    const char *name;
} fields[] = {
    { FIELD_HEADER, "header" },
    { FIELD_METADATA, "metadata" },
    { FRACTAL_FIELD_PARTITION, "partition" },
    { FRACTAL_FIELD_KIND, "kind" },
    { FRACTAL_FIELD_MEAN, "mean" },
    { FRACTAL_FIELD_MAP, "map" },
    { FRACTAL_FIELD_MOTION, "motion" },
    { FRACTAL_FIELD_COEFFS, "coefficients" },
    { FRACTAL_FIELD_MASK, "mask" },
    { FRACTAL_FIELD_COPY, "copy" },
    { FRACTAL_FIELD_INTRA, "edge" },
    { FRACTAL_FIELD_PALETTE, "palette" },
    { FRACTAL_FIELD_QMAP, "steps" },
    { FRACTAL_FIELD_TEXTURE, "texture" },
    { FRACTAL_FIELD_SAMPLES, "tones" },
    { FIELD_FRAMING, "framing" },
    { FIELD_DAMAGED, "damaged" },
};

_Static_assert(FF_ARRAY_ELEMS(fields) == NB_FIELDS, "every field needs a name");

static const struct {
    int flag;
    const char *name;
} damages[] = {
    { DAMAGED_PACKET, "packet" },          { DAMAGED_METADATA, "metadata" },
    { FRACTAL_DAMAGED_HEADER, "header" },  { FRACTAL_DAMAGED_TILES, "tiles" },
    { FRACTAL_DAMAGED_PAST, "reference" },
};

static const char *const packet_types[] = {
    [FRACTAL_PACKET_KEY]   = "key",
    [FRACTAL_PACKET_INTER] = "inter",
    [FRACTAL_PACKET_SHOW]  = "show",
};

static const char *known(const char *name)
{
    return name ? name : "unknown";
}

/** The names that ffprobe also has are spelt as there. */
static void print_header(Printer *p, const FractalHeader *h)
{
    static const char *const alpha_modes[] = { "unspecified", "premultiplied", "straight" };
    const FractalDisplay *d                = &h->seq.display;
    char ratio[32];

    snprintf(ratio, sizeof(ratio), "%d:%d", d->aspect_ratio.num, d->aspect_ratio.den);
    print_open(p, SHAPE_OBJECT, "header");
    print_integer(p, "version", h->seq.version);
    print_string(p, "profile", h->seq.format.pure ? "pure" : "main");
    print_integer(p, "width", h->seq.format.width);
    print_integer(p, "height", h->seq.format.height);
    print_string(p, "pix_fmt", av_get_pix_fmt_name(ff_fractal_pix_fmt(&h->seq.format)));
    print_integer(p, "tiles", ff_fractal_count_tiles(&h->seq.format));
    print_integer(p, "tile_scale", 1 << h->seq.format.log2_tile);
    print_flag(p, "crc", h->seq.crc);
    if (h->seq.format.exact)
        print_integer(p, "max_error", h->seq.max_error);
    print_string(p, "color_range", known(av_color_range_name(d->range)));
    print_string(p, "color_space", known(av_color_space_name(d->matrix)));
    print_string(p, "color_transfer", known(av_color_transfer_name(d->transfer)));
    print_string(p, "color_primaries", known(av_color_primaries_name(d->primaries)));
    print_string(p, "chroma_location", known(av_chroma_location_name(d->chroma_location)));
    print_string(p, "field_order",
                 !d->interlaced       ? "progressive"
                 : d->top_field_first ? "tt"
                                      : "bb");
    print_string(p, "alpha_mode", alpha_modes[d->alpha_mode]);
    print_string(p, "sample_aspect_ratio", ratio);
    print_close(p);
}

static void print_bits(Printer *p, const Tally *tally)
{
    print_open(p, SHAPE_OBJECT, "bits");
    for (int i = 0; i < NB_FIELDS; i++)
        print_share(p, fields[i].name, tally->bits[fields[i].field], 8 * tally->bytes);
    print_close(p);
}

static void print_settings(Printer *p, const FractalPicture *pic, int plane)
{
    const FractalPlaneHeader *h = &pic->header.planes[plane];
    const int step              = ff_fractal_plane_step(&pic->header, plane);
    int colours                 = 0;

    if (pic->format.exact)
        return;
    for (int i = 0; i < pic->nb_tiles; i++)
        colours = FFMAX(colours, pic->tiles[i].planes[plane].palette.count);
    print_real(p, "quantizer", ff_fractal_quantiser(step) / 256.0, 1);
    print_integer(p, "passes", h->passes);
    print_integer(p, "deblock", h->deblock);
    print_integer(p, "restore", h->restore);
    print_integer(p, "neural", h->neural);
    print_integer(p, "collage", h->aux);
    print_integer(p, "tilt", pic->header.seq.qmatrices[plane]);
    print_integer(p, "colors", colours);
}

static void print_tools(Printer *p, const FractalPlaneHeader *h)
{
    print_open(p, SHAPE_OBJECT, "tools");
    print_flag(p, "maps", h->maps);
    print_flag(p, "copies", h->copies);
    print_flag(p, "ranked", h->ranked);
    print_flag(p, "edges", h->intra);
    print_flag(p, "palettes", h->palettes);
    print_close(p);
}

static void print_details(Printer *p, const Options *options, const FractalDecoder *dec, int plane)
{
    Range range;

    print_tools(p, &dec->pic->header.planes[plane]);
    if (options->picks && plane == options->plane && find_range(dec, plane, options->pick, &range))
        print_range(p, dec, &range);
    if (options->list_maps)
        print_maps(p, dec, plane);
}

/** @param dec NULL for a total */
static void print_planes(Report *report, const Tally *tally, const FractalDecoder *dec)
{
    Printer *p = &report->printer;

    print_open(p, SHAPE_LIST, "planes");
    for (int plane = 0; plane < FRACTAL_MAX_PLANES && tally->planes[plane].samples; plane++) {
        const PlaneTally *t = &tally->planes[plane];

        print_open(p, SHAPE_OBJECT, "plane");
        print_integer(p, "index", plane);
        print_integer(p, "samples", t->samples);
        print_integer(p, "blocks", t->blocks);
        if (dec)
            print_settings(p, dec->pic, plane);
        print_share(p, "with_coefficients", t->with_coeffs, t->samples);
        print_share(p, "in_regions", t->in_regions, t->samples);
        print_open(p, SHAPE_OBJECT, "area");
        for (int kind = 0; kind < NB_KINDS; kind++)
            print_share(p, kind_name(kind), t->area[kind], t->samples);
        print_close(p);
        if (dec)
            print_details(p, report->options, dec, plane);
        print_close(p);
    }
    print_close(p);
}

static void print_frame(Report *report, const Input *in)
{
    const int log2_qcell = in->dec.pic->header.log2_qcell;
    const int readable   = !(in->damage & DAMAGED_PACKET);
    const int64_t time   = in->packet->pts != AV_NOPTS_VALUE ? in->packet->pts : in->packet->dts;
    Printer *p           = &report->printer;
    Tally tally          = { 0 };

    tally_frame(&tally, in);
    print_open(p, SHAPE_OBJECT, "frame");
    print_integer(p, "index", in->index);
    print_string(p, "type", readable ? packet_types[in->dec.header.type] : "unreadable");
    if (time != AV_NOPTS_VALUE)
        print_real(p, "time", time * av_q2d(in->stream->time_base), 6);
    print_integer(p, "bytes", tally.bytes);
    if (readable) {
        print_integer(p, "group_size", ff_fractal_group_size(&in->dec.header));
        print_integer(p, "step_square", log2_qcell ? 1 << log2_qcell : 0);
    }
    print_open(p, SHAPE_LIST, "damage");
    for (size_t i = 0; i < FF_ARRAY_ELEMS(damages); i++)
        if (in->damage & damages[i].flag)
            print_string(p, "damage", damages[i].name);
    print_close(p);
    print_bits(p, &tally);
    print_planes(report, &tally, &in->dec);
    print_close(p);
}

static int same_sequence(const FractalHeader *a, const FractalHeader *b)
{
    return a->seq.crc == b->seq.crc &&
           !memcmp(&a->seq.format, &b->seq.format, sizeof(a->seq.format)) &&
           !memcmp(&a->seq.display, &b->seq.display, sizeof(a->seq.display));
}

static void end_sequence(Report *report)
{
    if (!report->in_sequence)
        return;
    print_close(&report->printer);
    print_close(&report->printer);
}

/** @param header NULL if there is none to be read */
static void begin_sequence(Report *report, const FractalHeader *header)
{
    end_sequence(report);
    report->in_sequence = 1;
    print_open(&report->printer, SHAPE_OBJECT, "sequence");
    if (header) {
        report->header = *header;
        print_header(&report->printer, header);
    }
    print_open(&report->printer, SHAPE_LIST, "frames");
}

void report_begin(Report *report, const Input *in, const Options *options)
{
    *report = (Report){ .options = options, .printer.json = options->json };
    print_open(&report->printer, SHAPE_OBJECT, NULL);
    print_string(&report->printer, "container", in->container->iformat->name);
    print_integer(&report->printer, "stream", in->stream->index);
    print_open(&report->printer, SHAPE_LIST, "sequences");
}

void report_frame(Report *report, const Input *in)
{
    const FractalHeader *header = in->damage & DAMAGED_PACKET ? NULL : &in->dec.header;

    if (!report->in_sequence || (header && !same_sequence(header, &report->header)))
        begin_sequence(report, header);
    print_frame(report, in);
    tally_frame(&report->total, in);
}

void report_end(Report *report)
{
    Printer *p = &report->printer;

    end_sequence(report);
    print_close(p);
    print_open(p, SHAPE_OBJECT, "total");
    print_integer(p, "frames", report->total.frames);
    print_integer(p, "damaged_frames", report->total.damaged_frames);
    print_integer(p, "bytes", report->total.bytes);
    print_bits(p, &report->total);
    print_planes(report, &report->total, NULL);
    print_close(p);
    print_close(p);
}

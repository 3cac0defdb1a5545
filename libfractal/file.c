/*
 * libfractal: the packets of a .frac file in memory
 * See doc/container.md.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "file.h"

/**
 * Go on to the next frame, over any damage. A packet that the file's end cuts is kept.
 *
 * @return as avpriv_frac_next_frame()
 */
static int advance(const FractalFile *f, FractalRecord *record, FractalLog *log)
{
    FracReader reader   = f->reader;
    FracRecord place    = record->place;
    const int64_t size  = f->bytes.size;
    const int64_t start = record->count ? FFMIN(place.body + place.head.size, size) : reader.start;
    int ret;

    reader.log    = log;
    reader.source = ff_frac_memory_source(&f->bytes);
    if (record->count)
        reader.damage = 0;
    if ((ret = avpriv_frac_next_frame(&reader, start, &place)) < 0)
        return ret;
    if (place.body == size)
        return avpriv_frac_report_cut(&reader, size);
    *record = (FractalRecord){
        .packet         = { f->bytes.data + place.body, FFMIN(place.head.size, size - place.body) },
        .place          = place,
        .count          = record->count + 1,
        .follows_damage = !!(reader.damage & FRAC_LOSS),
    };
    return 0;
}

void ff_fractal_file_next(const FractalFile *file, FractalRecord *record)
{
    av_assert0(record->count < file->last.count);
    if (record->count)
        advance(file, record, NULL);
    else
        *record = file->first;
}

static int open_sequence(void *log, FractalFile *f)
{
    FracReader *r = &f->reader;
    int ret;

    f->tick = (double)r->clock.time_base.num / r->clock.time_base.den;
    if (r->tags.head.size) {
        f->tags = (FractalSpan){ f->bytes.data + r->tags.body,
                                 FFMIN(r->tags.head.size, (int64_t)f->bytes.size - r->tags.body) };
        if ((ret = avpriv_frac_check_tags(r, &f->tags)) < 0)
            return ret;
    }
    if (advance(f, &f->first, log) < 0) {
        av_log(log, AV_LOG_ERROR, "The file has no frame\n");
        return AVERROR_INVALIDDATA;
    }
    f->last = f->first;
    do {
        f->ending = (FractalLog){ 0 };
        ret       = advance(f, &f->last, &f->ending);
    } while (ret >= 0 && f->last.count < INT_MAX);
    f->is_whole = ret == AVERROR_EOF;
    return 0;
}

static int open_still(void *log, FractalFile *f)
{
    if (f->bytes.size > FRAC_MAX_PACKET_SIZE) {
        av_log(log, AV_LOG_ERROR, "The file is larger than any still can be\n");
        return AVERROR_INVALIDDATA;
    }
    f->first = f->last = (FractalRecord){ .packet = f->bytes, .count = 1 };
    f->is_whole        = 1;
    return 0;
}

int ff_fractal_file_open(void *log, FractalFile *f, FractalSpan bytes)
{
    int ret;

    *f = (FractalFile){ bytes, { log, ff_frac_memory_source(&f->bytes) } };
    if ((ret = avpriv_frac_open(&f->reader)) >= 0)
        ret = f->reader.version ? open_sequence(log, f) : open_still(log, f);
    f->reader.source = (FracSource){ 0 };
    return ret;
}

static double start_of(const FractalFile *file, const FractalRecord *record)
{
    return file->tick * (record->place.head.time - file->first.place.head.time);
}

int ff_fractal_file_find(const FractalFile *file, FractalRecord hint, double time)
{
    FractalRecord record = hint.count && start_of(file, &hint) <= time ? hint : file->first;

    while (record.count < file->last.count) {
        ff_fractal_file_next(file, &record);
        if (!(start_of(file, &record) <= time))
            return record.count - 2;
    }
    return record.count - 1;
}

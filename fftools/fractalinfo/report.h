/*
 * fractalinfo: what is printed, and under which names
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef FFTOOLS_FRACTALINFO_REPORT_H
#define FFTOOLS_FRACTALINFO_REPORT_H

#include "options.h"
#include "printer.h"
#include "tally.h"

/**
 * A report is a list of sequences, and a total. A sequence is a header and
 * the frames that it holds for.
 */
typedef struct Report {
    const Options *options;
    Printer printer;
    int in_sequence;
    FractalHeader header; ///< of that sequence; zeroed if its first frame is unreadable
    Tally total;
} Report;

void report_begin(Report *report, const Input *in, const Options *options);
void report_frame(Report *report, const Input *in);
void report_end(Report *report);

#endif /* FFTOOLS_FRACTALINFO_REPORT_H */

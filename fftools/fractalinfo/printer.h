/*
 * fractalinfo: named values as JSON or as text
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef FFTOOLS_FRACTALINFO_PRINTER_H
#define FFTOOLS_FRACTALINFO_PRINTER_H

#include <stdint.h>

#define MAX_DEPTH 12

enum Shape {
    SHAPE_OBJECT,
    SHAPE_LIST,
};

/** Prints a tree on standard output. Names and strings must be such that JSON escapes nothing. */
typedef struct Printer {
    int json;
    int depth;
    struct {
        enum Shape shape;
        int count;  ///< of members so far
        int indent; ///< of its members' lines, in text
    } open[MAX_DEPTH];
    int column; ///< in text; 0 if no line is begun
} Printer;

/**
 * Open an object or a list. The first is the superblock.
 *
 * @param name JSON leaves it out for the superblock and within a list; text for the superblock and
 * for lists
 */
void print_open(Printer *p, enum Shape shape, const char *name);
void print_close(Printer *p);

void print_string(Printer *p, const char *name, const char *value);
void print_integer(Printer *p, const char *name, int64_t value);
void print_real(Printer *p, const char *name, double value, int decimals);
void print_flag(Printer *p, const char *name, int value);

/** A part of a whole. Text leaves it out if it is 0, and else adds its percentage. */
void print_share(Printer *p, const char *name, int64_t part, int64_t whole);

#endif /* FFTOOLS_FRACTALINFO_PRINTER_H */

/*
 * Fractal codec: assertions for the tests through the libraries
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef TESTS_API_FRACTAL_CHECK_H
#define TESTS_API_FRACTAL_CHECK_H

#include "libavutil/attributes.h"

/** End the test, unless the condition holds. */
#define REQUIRE(condition) ((condition) ? (void)0 : check_failed(__FILE__, __LINE__, #condition))

_Noreturn void check_failed(const char *file, int line, const char *condition);

/** Say what is tried next, for the message of a failure, and forget what was logged. */
void trying(const char *format, ...) av_printf_format(1, 2);

/** Whether the libraries have logged the text since trying(), as a warning or worse. */
int logged(const char *text);

/** Whether they have logged nothing of the kind. */
int logged_nothing(void);

/** The next of a fixed series of numbers. */
int random_between(int low, int high);

#define RANDOM_ITEM(array) ((array)[random_between(0, sizeof(array) / sizeof(*(array)) - 1)])

#endif /* TESTS_API_FRACTAL_CHECK_H */

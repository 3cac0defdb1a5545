/*
 * libfractal: numbers in options, read alike in every locale
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "number.h"

#define MAX_DIGITS   100000000000000000 ///< beyond this, further digits are dropped
#define MAX_EXPONENT 99

/** digits * 10^exponent */
typedef struct Decimal {
    int64_t digits;
    int exponent;
} Decimal;

/** Read digits with at most one point. @return what follows them, or NULL if there is no digit */
static const char *read_decimal(const char *text, Decimal *d)
{
    int has_point = 0, has_digit = 0;

    *d = (Decimal){ 0 };
    for (; (*text >= '0' && *text <= '9') || (*text == '.' && !has_point); text++) {
        if (*text == '.') {
            has_point = 1;
            continue;
        }
        has_digit = 1;
        if (d->digits < MAX_DIGITS)
            d->digits = 10 * d->digits + (*text - '0');
        else
            d->exponent++;
        d->exponent = av_clip(d->exponent - has_point, -MAX_EXPONENT, MAX_EXPONENT);
    }
    return has_digit ? text : NULL;
}

/** Read an exponent or a letter for thousands, if there is one. @return what follows, or NULL */
static const char *read_scale(const char *text, int *exponent)
{
    static const char letters[] = "kKMG";
    static const int powers[]   = { 3, 3, 6, 9 };
    const char *letter          = *text ? strchr(letters, *text) : NULL;
    Decimal power;
    int negative;

    if (letter) {
        *exponent += powers[letter - letters];
        return text + 1;
    }
    if (*text != 'e' && *text != 'E')
        return text;
    negative = text[1] == '-';
    text     = read_decimal(text + 1 + (negative || text[1] == '+'), &power);
    *exponent += (negative ? -1 : 1) * (int)FFMIN(power.digits, MAX_EXPONENT);
    return power.exponent ? NULL : text;
}

int ff_fractal_parse_number(const char *text, double *value)
{
    const int negative = *text == '-';
    double scale       = 1;
    Decimal d;

    if (!(text = read_decimal(text + (negative || *text == '+'), &d)) ||
        !(text = read_scale(text, &d.exponent)) || *text)
        return 0;
    for (int i = 0; i < FFABS(d.exponent); i++)
        scale *= 10;
    *value = d.exponent < 0 ? (double)d.digits / scale : (double)d.digits * scale;
    *value = negative ? -*value : *value;
    return 1;
}

/** Multiply one term of a fraction by ten, and reduce the fraction. */
static void shift_point(int64_t *term, int64_t *other)
{
    const int64_t common = av_gcd(10, *other);

    *term = FFMIN(*term, INT_MAX + 1LL) * (10 / common);
    *other /= common;
}

int ff_fractal_parse_ratio(const char *text, FractalRatio *ratio)
{
    Decimal num, den = { 1 };
    int64_t common;

    if (!(text = read_decimal(text, &num)) ||
        (*text == '/' && !(text = read_decimal(text + 1, &den))) || *text || !num.digits ||
        !den.digits)
        return 0;
    common = av_gcd(num.digits, den.digits);
    num.digits /= common;
    den.digits /= common;
    for (int i = den.exponent; i < num.exponent; i++)
        shift_point(&num.digits, &den.digits);
    for (int i = num.exponent; i < den.exponent; i++)
        shift_point(&den.digits, &num.digits);
    if (FFMAX(num.digits, den.digits) > INT_MAX)
        return 0;
    *ratio = (FractalRatio){ num.digits, den.digits };
    return 1;
}

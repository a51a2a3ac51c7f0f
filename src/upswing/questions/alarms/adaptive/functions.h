// The logarithm, the exponential and the negative binomial density, in plain single-precision arithmetic.
//
// A loop that calls the C library takes one number at a time. With these the compiler takes up to sixteen (SIMD).
#pragma once

#include <string.h>

#include "support/kernels.h"

enum { FRACTION_BITS = 23, EXPONENT_BIAS = 127 };
static const float LOG_2 = M_LN2;
static const float LEAST_EXPONENT = -60;  // Products of so small a number are seldom subnormal, which is slow.
static const float LEAST_EXCESS = 1e-4;

STEP uint32_t bits_of(float value) {
    uint32_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

STEP float from_bits(uint32_t bits) {
    float value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

// A power of 2, and the series of artanh for the rest. `difference` keeps the digits of a ratio near 1.
STEP float log_ratio(float above, float below, float difference) {
    int32_t twos = (int32_t)(bits_of(above) - bits_of(below) + (1 << (FRACTION_BITS - 1))) >> FRACTION_BITS;
    float near = from_bits(bits_of(below) + ((uint32_t)twos << FRACTION_BITS));
    float z = (twos ? above - near : difference) / (above + near), s = z * z;
    return twos * LOG_2 + z * (2 + s * (2.0f / 3 + s * (2.0f / 5 + s * (2.0f / 7))));
}

STEP float quick_log(float value) { return log_ratio(value, 1, value - 1); }

STEP float quick_log1p(float value) { return log_ratio(1 + value, 1, value); }

// Of a number below 88: a power of 2, and a Padé approximant for the rest.
STEP float quick_exp(float value) {
    float exponent = LEAST_EXPONENT > value ? LEAST_EXPONENT : value;
    float twos = floorf(exponent * (1 / LOG_2) + 0.5f), rest = exponent - twos * LOG_2;
    float even = 120 + 12 * rest * rest, odd = rest * (60 + rest * rest);
    return (even + odd) / (even - odd) * from_bits(((uint32_t)(int32_t)twos + EXPONENT_BIAS) << FRACTION_BITS);
}

// What Stirling's formula lacks of log gamma at 1 / `inverse`. From 2 on it is good to 2e-5.
STEP float stirling_error(float inverse) { return inverse * (1.0f / 12 - inverse * inverse * (1.0f / 360)); }

// The log of the Poisson density of a count at its own mean: the part of `density` that all means share.
STEP double log_poisson_peak(double count) { return count ? count * log(count) - count - lgamma(count + 1) : 0; }

// Of the negative binomial distribution whose dispersion is 1 + `excess`. It is the saddle-point form, in which no
// large terms cancel, with the gamma functions taken 2 further on.
STEP float density(float count, float log_peak, float mean, float excess) {
    excess = LEAST_EXCESS > excess ? LEAST_EXCESS : excess;
    float size = mean / excess, dispersion = 1 + excess, surplus = count - mean - 2 * excess;
    float few = size + 2, many = size + 2 + count, over_few = 1 / few, over_many = 1 / many;
    float exponent = size * log_ratio(many, few * dispersion, surplus);
    exponent += count * log_ratio(many * excess, count * dispersion, -surplus);
    exponent += log_peak + stirling_error(over_many) - stirling_error(over_few);
    float moved_back = size / (size + count) * ((size + 1) / (size + count + 1));
    return quick_exp(exponent) * moved_back * many * over_few * sqrtf(many * over_few);
}

// The exponential and the logarithm to about 15 digits, in plain arithmetic.
//
// A loop that calls the C library takes one number at a time. With these the compiler takes up to eight (SIMD).
#pragma once

#include "support/kernels.h"

typedef union {
    double value;
    uint64_t bits;
} DoubleBits;

static const double WHOLE_NUMBERS = 0x1.8p52;  // A number added to this is rounded into the lowest bits.

// Beyond about 708 either way, it is that of 708.
STEP double simd_exp(double value) {
    static const double LOG_2_HIGH = 0x1.62e42ffp-1, LOG_2_LOW = -0x1.718432a1b0e26p-35;
    value = smaller(larger(value, -708), 708);
    DoubleBits rounded = {value * M_LOG2E + WHOLE_NUMBERS}, power = {.bits = (rounded.bits + 1023) << 52};
    double twos = rounded.value - WHOLE_NUMBERS, rest = value - twos * LOG_2_HIGH - twos * LOG_2_LOW, s = rest * rest;
    // The Padé approximant of degree 6.
    double even = 665280 + s * (75600 + s * (840 + s)), odd = rest * (332640 + s * (10080 + s * 42));
    return (even + odd) / (even - odd) * power.value;
}

// Of a positive number of normal size: a power of 2, and the series of artanh for the rest.
STEP double simd_log(double value) {
    DoubleBits given = {value}, one = {1}, root = {M_SQRT1_2}, whole = {WHOLE_NUMBERS};
    uint64_t exponent = (given.bits + one.bits - root.bits) >> 52;
    DoubleBits rest = {.bits = given.bits + one.bits - (exponent << 52)}, twos = {.bits = whole.bits + exponent - 1023};
    double z = (rest.value - 1) / (rest.value + 1), s = z * z, s2 = s * s, s4 = s2 * s2;
    double first = 2 + s * (2.0 / 3) + s2 * (2.0 / 5 + s * (2.0 / 7));
    double later = 2.0 / 9 + s * (2.0 / 11) + s2 * (2.0 / 13 + s * (2.0 / 15)) + s4 * (2.0 / 17);
    double not_finite = value - value;
    return (twos.value - WHOLE_NUMBERS) * M_LN2 + z * (first + s4 * later) + not_finite;
}

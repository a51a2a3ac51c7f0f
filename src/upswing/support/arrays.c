// Moving sums along rows.

#include "support/kernels.h"

// Adding the terms leaves no rounding error where they are all zero.
KERNEL(void, add_short_runs, Size rows, Size places, const double values[rows][places], Int length,
       double sums[restrict rows][places]) {
    for (Int row = 0; row < rows; row++) {
        for (Int place = 0; place < places; place++) sums[row][place] = values[row][place];
        for (Int back = 1; back < length; back++)
            for (Int place = back; place < places; place++) sums[row][place] += values[row][place - back];
    }
}

// As differences of running totals.
KERNEL(void, add_long_runs, Size rows, Size places, const double values[rows][places], Int length,
       double sums[restrict rows][places]) {
    for (Int row = 0; row < rows; row++) {
        double total = 0, earlier = 0;
        for (Int place = 0; place < places; place++) {
            total += values[row][place];
            if (place >= length) earlier += values[row][place - length];
            sums[row][place] = total - earlier;
        }
    }
}

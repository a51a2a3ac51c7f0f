// The update of a dynamic generalised linear model for counts (West, Harrison and Migon 1985).
//
// The belief about a log rate is taken as a gamma distribution of the rate, which a Poisson count updates exactly. So
// it holds for counts of any size. The trend's and the alarms' models differ in their states, and share this step.
#pragma once

#include "support/elementary.h"

// Terms whose covariances with the log rate are c gain c x `move` in their means, and lose c c' x `narrowing`.
typedef struct {
    double move, narrowing;
} Update;

// How a count revises the terms, given the log rate's `variance`. `information` is the count that measures the
// precision gained: `count` itself, in the published form.
STEP Update conjugate_update(double variance, double count, double expected, double information) {
    double shape = 1 / variance;
    return (Update){shape * simd_log((shape + count) / (shape + expected)),
                    shape * information / (shape + information)};
}

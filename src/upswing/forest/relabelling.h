// The labels of a node's rows, for each kind of forest in relabelling.py.
#pragma once

#include "forest/draws.h"

enum { MEAN, EFFECT, QUANTILE };
enum { QUANTILE_SAMPLE = 63 };

typedef struct {
    Int kind, n_levels;
    const double *outcome, *treatment, *levels;
} Target;

static void effect_gradient(const Target *target, Int count, const uint32_t *rows, double *restrict gradient) {
    const double *outcome = target->outcome, *treatment = target->treatment;
    // Sums are taken about the first row, so that a constant treatment has a variance of exactly 0.
    double y_first = outcome[rows[0]], w_first = treatment[rows[0]], y_sum = 0, w_sum = 0, yw_sum = 0, ww_sum = 0;
    for (Int place = 0; place < count; place++) {
        double y = outcome[rows[place]] - y_first, w = treatment[rows[place]] - w_first;
        y_sum += y;
        w_sum += w;
        yw_sum += y * w;
        ww_sum += w * w;
    }
    double spread = ww_sum - w_sum * w_sum / count, effect = spread > 0 ? (yw_sum - y_sum * w_sum / count) / spread : 0;
    double y_mean = y_first + y_sum / count, w_mean = w_first + w_sum / count;
    for (Int place = 0; place < count; place++) {
        double w = treatment[rows[place]] - w_mean;
        gradient[place] = w * (outcome[rows[place]] - y_mean - effect * w);
    }
}

// Whether each row is above the node's quantile at one of the levels, drawn anew for each node.
static void quantile_gradient(const Target *target, uint64_t key, Int count, const uint32_t *rows,
                              double *restrict gradient) {
    double level = target->levels[below(key, LEVEL, target->n_levels)], sample[QUANTILE_SAMPLE];
    Int size = smaller_int(count, QUANTILE_SAMPLE);
    for (Int place = 0; place < size; place++) {  // Insertion sort of an evenly spaced sample.
        double value = target->outcome[rows[place * count / size]];
        Int slot = place;
        for (; slot && sample[slot - 1] > value; slot--) sample[slot] = sample[slot - 1];
        sample[slot] = value;
    }
    double cut = sample[(Int)(level * (size - 1))];
    bool inclusive = cut == sample[size - 1];  // Where the top value is common, nothing lies above it.
    for (Int place = 0; place < count; place++) {
        double value = target->outcome[rows[place]];
        gradient[place] = (value > cut) | (inclusive & (value == cut));
    }
}

// Write each row's label as an integer: its scaled gradient above `count_bits` bits that hold a count of 1. One
// addition then updates a sum and a count together, and sums are exact in any order.
static void relabel(const Target *target, uint64_t key, Int count, const uint32_t *rows, Int count_bits,
                    double *restrict gradient, Int *restrict labels) {
    if (target->kind == EFFECT)
        effect_gradient(target, count, rows, gradient);
    else if (target->kind == QUANTILE)
        quantile_gradient(target, key, count, rows, gradient);
    else
        for (Int place = 0; place < count; place++) gradient[place] = target->outcome[rows[place]];
    double largest = 0;
    for (Int place = 0; place < count; place++) largest = larger(largest, fabs(gradient[place]));
    double scale = largest > 1e-290 ? ((Int)1 << smaller_int(62 - 2 * count_bits, 32)) / largest : 0;
    for (Int place = 0; place < count; place++)
        labels[place] = (Int)(gradient[place] * scale) * ((Int)1 << count_bits) + 1;
}

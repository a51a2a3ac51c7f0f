// The best split of one node, from histograms of its labels, and the moving of rows to its children.
#pragma once

#include "forest/draws.h"
#include "forest/trees.h"

#ifdef __AVX2__
#include <immintrin.h>
#endif

enum { NO_SPLIT = -1 };

typedef struct {
    Int feature, threshold;  // the last bin on the left
    bool missing_left;
} Split;

// Working memory of one thread. `histogram` and `by_group` are all zero between uses.
typedef struct {
    Int *histogram, *by_group;
    uint32_t *present;  // [tables][groups + 1]: the groups that occur in the node
    Int *sums;          // [tables][groups + 1]: their summed labels
    Int *n_present;     // [tables]: how many; 0 until a feature of the table is tried
} Scratch;

// Bit i says whether `values[i]` is other than 0.
STEP uint64_t nonzero_bits(const Int *values) {
    uint64_t bits = 0;
#if defined(__AVX512F__)
    for (int place = 0; place < WORD; place += 8) {
        __m512i eight = _mm512_loadu_si512(values + place);
        bits |= (uint64_t)_mm512_test_epi64_mask(eight, eight) << place;
    }
#elif defined(__AVX2__)
    for (int place = 0; place < WORD; place += 4) {
        __m256i zeros =
            _mm256_cmpeq_epi64(_mm256_loadu_si256((const __m256i *)(values + place)), _mm256_setzero_si256());
        bits |= (uint64_t)(_mm256_movemask_pd(_mm256_castsi256_pd(zeros)) ^ 15) << place;
    }
#else
    for (int place = 0; place < WORD; place++) bits |= (uint64_t)(values[place] != 0) << place;
#endif
    return bits;
}

// Gives the number of groups that occur.
static Int sum_by_group(const uint32_t *groups, Int count, const uint32_t *rows, const Int *labels,
                        Int *restrict by_group, uint32_t *restrict present, Int *restrict sums) {
    Int n_present = 0;
    for (Int place = 0; place < count; place++) {
        uint32_t group = groups[rows[place]];
        Int before = by_group[group];
        by_group[group] = before + labels[place];
        present[n_present] = group;
        n_present += before == 0;
    }
    for (Int place = 0; place < n_present; place++) {
        sums[place] = by_group[present[place]];
        by_group[present[place]] = 0;
    }
    return n_present;
}

STEP void fill(const uint8_t *column, Int count, const uint32_t *items, const Int *labels, Int *restrict histogram) {
#pragma GCC unroll 4
    for (Int place = 0; place < count; place++) histogram[column[items[place]]] += labels[place];
}

// Whether cutting `left` from `total` beats `best`, which it then raises. The gain is n times the fall in squared
// error. Few cuts beat the best so far, and the others are turned down without a division.
STEP bool improves(Int left, Int total, Int count_bits, Int least, double *best) {
    Int mask = ((Int)1 << count_bits) - 1, n_left = left & mask, n = total & mask;
    double gap = (double)(left >> count_bits) * n - (double)(total >> count_bits) * n_left;
    double gain = gap * gap, sizes = n_left * (n - n_left);
    if (__builtin_expect(!(gain > *best * sizes), true)) return false;
    if (n_left < least || n_left > n - least || !(gain / sizes > *best)) return false;
    *best = gain / sizes;
    return true;
}

// Put the feature's cut in `chosen` if it beats `best`, and empty the histogram. Only occupied bins are visited. A cut
// lies midway between two of them, and where the node has no missing value, later ones go to the larger side.
STEP void scan(Int *restrict histogram, Int feature, Int words, Int total, Int count_bits, Int least, double *best,
               Split *chosen) {
    Int missing = histogram[MISSING], mask = ((Int)1 << count_bits) - 1, left = 0, previous = 0;
    histogram[MISSING] = 0;
    for (Int base = 0; base < words * WORD; base += WORD) {
        for (uint64_t occupied = nonzero_bits(histogram + base); occupied; occupied &= occupied - 1) {
            Int bin = base + lowest_bit(occupied);
            if (improves(left, total, count_bits, least, best))
                *chosen = (Split){feature, (previous + bin - 1) / 2, !missing && 2 * (left & mask) >= (total & mask)};
            if (missing && improves(left + missing, total, count_bits, least, best))
                *chosen = (Split){feature, left ? (previous + bin - 1) / 2 : MISSING, true};
            left += histogram[bin];
            histogram[bin] = 0;
            previous = bin;
        }
    }
}

// Among `features`, with `least` rows or more on each side. Its feature may be NO_SPLIT.
static Split best_split(const Design *design, Int n_features, const Int *features, Int count, const uint32_t *rows,
                        const Int *labels, Int count_bits, Int least, Scratch scratch) {
    Split chosen = {NO_SPLIT, 0, false};
    Int total = 0, differing = 0;
    for (Int place = 0; place < count; place++) {
        total += labels[place];
        differing |= labels[place] ^ labels[0];
    }
    if (!differing) return chosen;
    for (Int table = 0; table < design->tables; table++) scratch.n_present[table] = 0;
    double best = 0;
    for (Int place = 0; place < n_features; place++) {
        Int feature = features[place], table = design->table[feature];
        if (table == UNGROUPED) {
            fill(column_of(design, feature), count, rows, labels, scratch.histogram);
        } else {
            uint32_t *present = scratch.present + table * (design->most_groups + 1);
            Int *sums = scratch.sums + table * (design->most_groups + 1), *n_present = scratch.n_present + table;
            if (!*n_present)
                *n_present =
                    sum_by_group(groups_of(design, table), count, rows, labels, scratch.by_group, present, sums);
            if (*n_present == 1) continue;
            fill(column_of(design, feature), *n_present, present, sums, scratch.histogram);
        }
        scan(scratch.histogram, feature, design->words[feature], total, count_bits, least, &best, &chosen);
    }
    return chosen;
}

// Copy the rows that go left to the front of `moved`, and the others to its back, with their labels if there are any.
// Gives how many go left.
STEP Int partition(const Design *design, Split split, Int count, const uint32_t *rows, uint32_t *restrict moved,
                   const Int *labels, Int *restrict moved_labels) {
    const uint8_t *column = column_of(design, split.feature);
    Int table = design->table[split.feature], front = 0, back = count - 1;
    const uint32_t *groups = table == UNGROUPED ? NULL : groups_of(design, table);
    for (Int place = 0; place < count; place++) {
        uint32_t row = rows[place];
        Int left = goes_left(column[groups ? groups[row] : row], split.threshold, split.missing_left);
        // Writing to both ends costs less than a branch that no processor can predict.
        moved[front] = moved[back] = row;
        if (labels) moved_labels[front] = moved_labels[back] = labels[place];
        front += left;
        back -= 1 - left;
    }
    return front;
}

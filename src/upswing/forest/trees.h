// The binned features and the trees, as design.py and growing.py lay them out.
#pragma once

#include "support/kernels.h"

enum { MISSING = 0, UNGROUPED = -1, LEAF = -1, UNGROWN = -2 };
#define MOST_BINS 256

typedef struct {
    Int features, rows, tables, most_groups;
    const uint8_t *bins;
    const Int *start, *words, *table;
    const uint32_t *groups;
} Design;

// The parameters that Python's `*design` fills, and the struct of them.
#define DESIGN_PARAMETERS                                                                                            \
    Size n_bins, Size features, Size tables, Size n_rows, const uint8_t bins[n_bins], const Int start[features + 1], \
        const Int words[features], const Int table[features], const uint32_t groups[tables][n_rows], Int most_groups
#define GIVEN_DESIGN \
    ((Design){features, n_rows, tables, most_groups, bins, start, words, table, (const uint32_t *)groups})

typedef struct {
    int32_t feature, first, size;
    uint16_t depth;
    uint8_t threshold;
    bool missing_left;
} Node;
#define NODE_BYTES 16
_Static_assert(sizeof(Node) == NODE_BYTES, "as NODE in growing.py");

STEP const uint8_t *column_of(const Design *design, Int feature) { return design->bins + design->start[feature]; }

STEP const uint32_t *groups_of(const Design *design, Int table) { return design->groups + table * design->rows; }

STEP uint8_t bin_of(const Design *design, Int feature, uint32_t row) {
    Int table = design->table[feature];
    return column_of(design, feature)[table == UNGROUPED ? row : groups_of(design, table)[row]];
}

STEP bool goes_left(int bin, int threshold, bool missing_left) {
    // Subtracting 1 wraps the missing bin round to the far right, without a branch.
    int shift = !missing_left;
    return (uint8_t)(bin - shift) <= threshold - shift;
}

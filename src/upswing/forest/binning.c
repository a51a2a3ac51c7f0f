// Feature values to bytes.

#include "forest/trees.h"

// A binary search without branches. `edges` are filled up with infinities.
KERNEL(void, search_bins, Size rows, const double values[rows], const double edges[MOST_BINS],
       uint8_t bins[restrict rows]) {
    for (Int row = 0; row < rows; row++) {
        Int place = 0;
        for (int power = 7; power >= 0; power--) place += (Int)(edges[place + (1 << power) - 1] < values[row]) << power;
        bins[row] = isnan(values[row]) ? MISSING : place + 1;
    }
}

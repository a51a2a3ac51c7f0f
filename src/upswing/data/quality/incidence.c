// Sums of new counts over trailing windows.

#include "support/kernels.h"

// `level` is room for an area's totals after a margin of zeros, and `ends` and `starts` count dates back.
// `sums` is of the last dates.
KERNEL(void, add_windows, Size areas, Size dates, Size windows, Size padded, Size wanted,
       const double cumulative[areas][dates], const Int ends[windows], const Int starts[windows], double level[padded],
       double sums[restrict areas][wanted]) {
    double *totals = level + padded - dates;
    for (Int area = 0; area < areas; area++) {
        for (Int date = 0; date < dates; date++)
            totals[date] = isnan(cumulative[area][date]) ? totals[date - 1] : cumulative[area][date];
        for (Int window = 0; window < windows; window++) {
            const double *later = totals + dates - wanted - ends[window],
                         *earlier = totals + dates - wanted - starts[window];
            for (Int date = 0; date < wanted; date++) sums[area][date] += later[date] - earlier[date];
        }
    }
}

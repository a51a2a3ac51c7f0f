// Sums of counts over areas and over dates.

#include "support/kernels.h"

KERNEL(void, add_rows, Size rows, Size dates, Size groups, Size listed, const float values[rows][dates],
       const Int start[groups + 1], const Int members[listed], float sums[restrict groups][dates]) {
    for (Int group = 0; group < groups; group++)
        for (Int place = start[group]; place < start[group + 1]; place++)
            for (Int date = 0; date < dates; date++) sums[group][date] += values[members[place]][date];
}

KERNEL(void, sum_runs, Size cells, Size runs, const float values[cells], const Int ends[runs], Int length,
       float totals[runs]) {
    for (Int run = 0; run < runs; run++) {
        double total = 0;
        for (Int cell = larger_int(ends[run] + 1 - length, 0); cell <= ends[run]; cell++) total += values[cell];
        totals[run] = total;
    }
}

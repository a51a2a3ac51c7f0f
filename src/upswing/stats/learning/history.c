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

// The count of the week up to each of `ends`, or from `least` on, a week at the area's pace unless it is stale.
KERNEL(void, weekly_levels, Size areas, Size dates, Size weeks, const float new[areas][dates],
       const float rate[areas][dates], const uint8_t events[areas][dates], Int stale, float least, Int week,
       const Int ends[weeks], float levels[restrict areas][weeks]) {
    for (Int area = 0; area < areas; area++) {
        for (Int place = 0; place < weeks; place++) {
            Int end = ends[place];
            float level = end < 0 ? 0 : rate[area][end] * week;
            if (end >= 0 && (level < least || events[area][end] & stale)) {
                level = 0;
                for (Int date = end; date > end - week && date >= 0; date--) level += new[area][date];
            }
            levels[area][place] = level;
        }
    }
}

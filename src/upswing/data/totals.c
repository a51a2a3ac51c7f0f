// Between running totals with gaps, and the values of dates and periods.

#include "support/kernels.h"

static const double EXACT_DIGITS = 13;

KERNEL(void, carry_forward, Size areas, Size dates, const double totals[areas][dates], double filled[areas][dates]) {
    for (Int area = 0; area < areas; area++) {
        double level = 0;
        for (Int date = 0; date < dates; date++)
            filled[area][date] = level = isnan(totals[area][date]) ? level : totals[area][date];
    }
}

// Rounding takes out the error that sums of fractions gather.
KERNEL(void, own_values, Size areas, Size dates, const double totals[areas][dates], double values[areas][dates]) {
    for (Int area = 0; area < areas; area++) {
        double level = 0;
        for (Int date = 0; date < dates; date++) {
            double total = totals[area][date], value = total - level;
            if (value > floor(value)) {
                double scale = pow(10, EXACT_DIGITS - ceil(log10(fabs(total) + fabs(value))));
                value = rint(value * scale) / scale;
            }
            values[area][date] = value;
            level = isnan(total) ? level : total;
        }
    }
}

// The counts of the `length` dates up to each of the rising `ends`. Totals that were given need only be known at both
// ends of a period, and those that are sums of ours on all its dates. `level` is room for an area's.
KERNEL(void, count_periods, Size areas, Size dates, Size periods, const double totals[areas][dates],
       bool given_cumulative, Int length, const Int ends[periods], double level[dates + 1],
       double counts[areas][periods]) {
    for (Int area = 0; area < areas; area++) {
        const double *own = totals[area];
        Int reached = 0, last_gap = -1;
        level[0] = 0;
        for (Int period = 0; period < periods; period++) {
            Int end = ends[period], before = end - length;
            if (given_cumulative) {
                counts[area][period] = before < 0 ? NAN : own[end] - own[before];
                continue;
            }
            for (; reached <= end; reached++) {
                if (isnan(own[reached])) last_gap = reached;
                level[reached + 1] = last_gap == reached ? level[reached] : own[reached];
            }
            counts[area][period] = before < last_gap ? NAN : own[end] - level[before + 1];
        }
    }
}

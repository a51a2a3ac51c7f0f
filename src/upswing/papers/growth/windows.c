// Least-squares slopes of ln I over trailing windows.

#include "support/kernels.h"

// `slopes[k]` is the slope over the known values among the last k + 2, by running sums.
static void fill_slopes(const double *logs, Int date, Int candidates, double *slopes) {
    double n = 1, x_sum = 0, y_sum = 0, xx_sum = 0, xy_sum = 0;
    for (Int back = 1; back <= candidates; back++) {
        if (back <= date && !isnan(logs[date - back])) {
            double y = logs[date] - logs[date - back];
            n += 1;
            x_sum += back;
            y_sum += y;
            xx_sum += back * back;
            xy_sum += back * y;
        }
        slopes[back - 1] = (n * xy_sum - x_sum * y_sum) / (n * xx_sum - x_sum * x_sum);
    }
}

// Over one more date than `slopes` has room for.
KERNEL(void, fixed_slopes, Size areas, Size dates, Size candidates, const double logs[areas][dates],
       double slopes[candidates], double result[areas][dates]) {
    for (Int area = 0; area < areas; area++) {
        for (Int date = 1; date < dates; date++) {
            if (isnan(logs[area][date] + logs[area][date - 1])) continue;
            fill_slopes(logs[area], date, candidates, slopes);
            result[area][date] = slopes[candidates - 1];
        }
    }
}

static Int place_of_least(Int length, const double *values) {
    Int least = 0;
    for (Int place = 1; place < length; place++)
        if (values[place] < values[least]) least = place;
    return least;
}

// Each cluster takes the window with the least absolute error so far; a tie goes to the shortest. `waiting` holds the
// slopes whose outcome is not yet known.
KERNEL(void, validated_slopes, Size areas, Size dates, Size candidates, Size n_clusters, Size horizon,
       const double logs[areas][dates], const Int clusters[areas], double errors[n_clusters][candidates],
       double waiting[horizon][areas][candidates], double result[areas][dates]) {
    for (Int date = 1; date < dates; date++) {
        for (Int area = 0; area < areas; area++) {
            const double *slopes = waiting[date % horizon][area];
            if (isnan(slopes[0] + logs[area][date])) continue;
            double change = logs[area][date] - logs[area][date - horizon];
            for (Int candidate = 0; candidate < candidates; candidate++)
                errors[clusters[area]][candidate] += fabs(change - horizon * slopes[candidate]);
        }
        for (Int area = 0; area < areas; area++) {
            double *slopes = waiting[date % horizon][area];
            slopes[0] = NAN;
            if (isnan(logs[area][date] + logs[area][date - 1])) continue;
            fill_slopes(logs[area], date, candidates, slopes);
            result[area][date] = slopes[place_of_least(candidates, errors[clusters[area]])];
        }
    }
}

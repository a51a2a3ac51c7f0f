// Fits a county's regressions and runs them forward. Of the two series of running totals, 0 is cases and 1 deaths.

#include "support/kernels.h"

// On inputs scaled to unit length. It changes no well-posed fit, and gives a singular one its shortest solution.
static const double RIDGE = 1e-9;
enum { FIXED = 1 };  // as in grids.py

// `term` is a series, a lag, and whether to take the increase. Days before the first repeat it.
STEP double input(Int days, const double totals[2][days], const Int term[3], Int day) {
    double value = totals[term[0]][larger_int(day - term[1], 0)];
    return term[2] ? value - totals[term[0]][larger_int(day - term[1] - 1, 0)] : value;
}

// Gaussian elimination of the lower triangle of [Gram, right side], which is positive definite.
static void solve(Int room, double system[room][room], Int size, double *solution) {
    for (Int pivot = 0; pivot < size; pivot++) {
        for (Int row = pivot + 1; row <= size; row++) {
            double factor = system[row][pivot] / system[pivot][pivot];
            for (Int column = pivot + 1; column <= row; column++) system[row][column] -= factor * system[column][pivot];
        }
    }
    for (Int pivot = size - 1; pivot >= 0; pivot--) {
        double rest = system[size][pivot];
        for (Int row = pivot + 1; row < size; row++) rest -= system[row][pivot] * solution[row];
        solution[pivot] = rest / system[pivot][pivot];
    }
}

// Take the mean out of a column, and give it. `scale` would bring the rest to unit length, and is 0 for a constant.
static double centre(Int length, double *column, double *scale) {
    double total = 0, squares = 0;
    for (Int day = 0; day < length; day++) total += column[day];
    double mean = total / length;
    for (Int day = 0; day < length; day++) {
        column[day] -= mean;
        squares += square(column[day]);
    }
    *scale = squares > 1e-12 * (1 + square(mean)) ? 1 / sqrt(squares) : 0;
    return mean;
}

// The constant is the last coefficient. With fewer days than coefficients above the minimum of deaths, a regression
// takes the latest days that it needs.
KERNEL(void, fit_regressions, Size counties, Size days, Size regressions, Size most,
       const double totals[counties][2][days], const Int terms[regressions][most][3], const Int n_terms[regressions],
       const Int predicts[regressions], const double min_deaths[regressions], double columns[most + 1][days],
       double system[most + 1][most + 1], double means[most + 1], double scales[most + 1],
       double coefficients[counties][regressions][most + 1]) {
    for (Int county = 0; county < counties; county++) {
        for (Int regression = 0; regression < regressions; regression++) {
            Int size = n_terms[regression], first = 0;
            while (first < days && totals[county][1][first] < min_deaths[regression]) first++;
            first = larger_int(0, smaller_int(first, days - 2 * (size + 1)));
            Int length = days - first;
            for (Int line = 0; line <= size; line++) {
                for (Int day = 0; day < length; day++)
                    columns[line][day] = line == size
                                             ? totals[county][predicts[regression]][first + day]
                                             : input(days, totals[county], terms[regression][line], first + day);
                means[line] = centre(length, columns[line], &scales[line]);
                for (Int other = 0; other <= line; other++) {
                    double product = 0;
                    for (Int day = 0; day < length; day++) product += columns[line][day] * columns[other][day];
                    system[line][other] = product * scales[other] * (line == size ? 1 : scales[line]);
                }
                system[line][line] += RIDGE;
            }
            double *own = coefficients[county][regression];
            solve(most + 1, system, size, own);
            own[most] = means[size];
            for (Int line = 0; line < size; line++) {
                own[line] *= scales[line];
                own[most] -= own[line] * means[line];
            }
        }
    }
}

// `bound` is a series and the fields of grids.py's `Bound`.
static double ceiling(Int days, const double totals[2][days], const double bound[5]) {
    const double *series = totals[(Int)bound[0]], method = bound[1], parameter = bound[2], low = bound[3],
                 high = bound[4];
    double recent = 0, earlier = 0;
    for (Int day = 1; day < days; day++) {
        double increase = series[day] - series[day - 1];
        if (day >= days - parameter)
            recent = larger(recent, increase);
        else
            earlier = larger(earlier, increase);
    }
    double ratio = earlier > 0 ? recent / earlier : 1;
    return larger(recent, earlier) * (method == FIXED ? parameter : smaller(larger(ratio, low), high));
}

// The two regressions of each point feed each other. `path` is room for the days and the horizon.
KERNEL(void, run_regressions, Size counties, Size days, Size regressions, Size most, Size n_bounds, Size points,
       Size horizon, Size end, const double totals[counties][2][days],
       const double coefficients[counties][regressions][most + 1], const Int terms[regressions][most][3],
       const Int n_terms[regressions], const double bounds[n_bounds][5], const Int point_regression[points][2],
       const Int point_bound[points][2], Int target, double path[2][end], double ceilings[n_bounds],
       double increases[counties][points][horizon]) {
    for (Int county = 0; county < counties; county++) {
        for (Int series = 0; series < 2; series++)
            for (Int day = 0; day < days; day++) path[series][day] = totals[county][series][day];
        for (Int bound = 0; bound < n_bounds; bound++) ceilings[bound] = ceiling(days, totals[county], bounds[bound]);
        for (Int point = 0; point < points; point++) {
            for (Int day = days; day < end; day++) {
                for (Int series = 0; series < 2; series++) {
                    Int regression = point_regression[point][series];
                    const double *own = coefficients[county][regression];
                    double value = own[most], before = path[series][day - 1];
                    for (Int line = 0; line < n_terms[regression]; line++)
                        value += own[line] * input(end, path, terms[regression][line], day);
                    double increase = smaller(larger(value - before, 0), ceilings[point_bound[point][series]]);
                    path[series][day] = before + increase;
                    if (series == target) increases[county][point][day - days] = increase;
                }
            }
        }
    }
}

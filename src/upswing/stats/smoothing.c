// The Kalman filter and smoother of a local linear trend, as in Durbin and Koopman (2012), chapter 4.

#include "support/kernels.h"

static const double FIRST_LEVEL_VARIANCE = 25;

// What the filter foresaw of a date: the state and its covariance, then its error and the inverse of that's variance.
typedef struct {
    double level, slope, p00, p01, p11, error, inverse;
} Prediction;

// Gives each series' log likelihood. `steps` are the variances of the level's and the slope's, for each date or for
// all. With `smooths`, `result` gets a `Smoothed` of smoothing.py, and the expected squares of the two steps.
KERNEL(void, kalman, Size n_series, Size dates, Size step_dates, const double values[n_series][dates],
       const double weights[n_series][dates], const double steps[2][n_series][step_dates], double keep,
       double first_slope, bool smooths, double room[dates][7], double likelihood[n_series],
       double result[6][n_series][dates]) {
    Prediction *kept = (Prediction *)room;
    for (Int series = 0; series < n_series; series++) {
        double level = values[series][0], slope = 0, p00 = FIRST_LEVEL_VARIANCE, p01 = 0, p11 = square(first_slope);
        likelihood[series] = 0;
        for (Int date = 0; date < dates; date++) {
            Int at = smaller_int(date, step_dates - 1);
            double weight = weights[series][date], error = values[series][date] - level;
            double inverse = weight / (1 + weight * p00);
            kept[date] = (Prediction){level, slope, p00, p01, p11, error, inverse};
            likelihood[series] -= (log(1 + weight * p00) + error * error * inverse) / 2;
            level += p00 * inverse * error;
            slope += p01 * inverse * error;
            p11 -= p01 * p01 * inverse;
            p01 -= p00 * p01 * inverse;
            p00 -= p00 * p00 * inverse;

            level += slope;
            slope *= keep;
            p00 = p00 + 2 * p01 + p11 + steps[0][series][at];
            p01 = keep * (p01 + p11);
            p11 = keep * keep * p11 + steps[1][series][at];
        }
        if (!smooths) continue;
        double r0 = 0, r1 = 0, n00 = 0, n01 = 0, n11 = 0;
        for (Int date = dates - 1; date >= 0; date--) {
            Prediction k = kept[date];
            Int at = smaller_int(date, step_dates - 1);
            double q0 = steps[0][series][at], q1 = steps[1][series][at];
            result[4][series][date] = q0 + q0 * q0 * (r0 * r0 - n00);
            result[5][series][date] = q1 + q1 * q1 * (r1 * r1 - n11);
            double l00 = 1 - (k.p00 + k.p01) * k.inverse, l10 = -keep * k.p01 * k.inverse;
            double next_r0 = r0, next_n00 = n00, next_n01 = n01;
            r0 = k.inverse * k.error + l00 * next_r0 + l10 * r1;
            r1 = next_r0 + keep * r1;
            n00 = k.inverse + l00 * l00 * next_n00 + 2 * l00 * l10 * next_n01 + l10 * l10 * n11;
            n01 = l00 * (next_n00 + keep * next_n01) + l10 * (next_n01 + keep * n11);
            n11 = next_n00 + 2 * keep * next_n01 + keep * keep * n11;
            result[0][series][date] = k.level + k.p00 * r0 + k.p01 * r1;
            result[1][series][date] = k.slope + k.p01 * r0 + k.p11 * r1;
            result[2][series][date] = k.p00 - k.p00 * k.p00 * n00 - 2 * k.p00 * k.p01 * n01 - k.p01 * k.p01 * n11;
            result[3][series][date] = k.p11 - k.p01 * k.p01 * n00 - 2 * k.p01 * k.p11 * n01 - k.p11 * k.p11 * n11;
        }
    }
}

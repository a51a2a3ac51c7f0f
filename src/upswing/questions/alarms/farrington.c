// The fits of the improved Farrington algorithm. Given the slope, each level of the seasonal factor has a closed form,
// so a fit is a search along one line.

#include "support/kernels.h"

static const double OUTLIER = 2.58;
static const Int YEARS_FOR_TREND = 3;  // Farrington et al. (1996)
static const Int MOST_STEPS = 25;
static const double STEEPEST_STEP = 0.02, CONVERGED = 1e-9;

typedef struct {
    // By the dates before the one that is judged, of which those from `first` to `end` are used:
    Int first, end;
    const Int *period;  // 0 is the judged date's own time of year
    double *cases, *exposure, *weight, *fitted;
    // Weighted sums for each period:
    Int periods;
    double *period_cases;
    double *period_fitted;  // before the period's own factor
    double *mean_lag;       // the mean of the dates before, weighted by the fit
} Baseline;

typedef struct {
    double slope, information, dispersion;
} Fit;

// Fit the factor at the fit's slope, and set the slope's information. Gives its score.
static double fit_periods(Baseline base, Fit *fit) {
    for (Int period = 0; period < base.periods; period++)
        base.period_cases[period] = base.period_fitted[period] = base.mean_lag[period] = 0;
    double trend = exp(-fit->slope * (base.first - 1)), per_date = exp(-fit->slope), score = 0, information = 0;
    for (Int back = base.first; back < base.end; back++) {
        trend *= per_date;
        Int period = base.period[back];
        double fitted = base.fitted[back] = base.exposure[back] * trend, weight = base.weight[back];
        base.period_cases[period] += weight * base.cases[back];
        base.period_fitted[period] += weight * fitted;
        base.mean_lag[period] += weight * fitted * back;
    }
    for (Int period = 0; period < base.periods; period++) {
        base.period_fitted[period] = larger(base.period_fitted[period], 1e-300);
        base.mean_lag[period] /= base.period_fitted[period];
    }
    for (Int back = base.first; back < base.end; back++) {
        Int period = base.period[back];
        base.fitted[back] *= base.period_cases[period] / base.period_fitted[period];
        score += base.weight[back] * base.cases[back] * (base.mean_lag[period] - back);
        information += base.weight[back] * base.fitted[back] * square(base.mean_lag[period] - back);
    }
    fit->information = information;
    return score;
}

// From this slope on. The slope is NaN if it has no finite estimate.
static Fit fit_baseline(Baseline base, bool trend, double slope) {
    Fit fit = {slope, 0, 0};
    for (Int steps = 0;; steps++) {
        double score = fit_periods(base, &fit);
        if (!trend || fabs(score) <= CONVERGED * fit.information) break;
        if (steps == MOST_STEPS) return (Fit){NAN, fit.information, NAN};
        fit.slope += smaller(larger(score / fit.information, -STEEPEST_STEP), STEEPEST_STEP);
    }
    double pearson = 0;
    Int residual_df = -base.periods - trend;
    for (Int back = base.first; back < base.end; back++) {
        residual_df += base.exposure[back] > 0;
        if (base.fitted[back] > 0)
            pearson += base.weight[back] * square(base.cases[back] - base.fitted[back]) / base.fitted[back];
    }
    fit.dispersion = larger(1, pearson / residual_df);
    return fit;
}

// Weights from the standardised Anscombe residuals, which add up to the number of dates.
static void discount_outbreaks(Baseline base, double information, double dispersion) {
    double dates = 0, total = 0;
    for (Int back = base.first; back < base.end; back++) {
        double count = base.cases[back], fitted = base.fitted[back];
        Int period = base.period[back];
        if (count > fitted && fitted > 0) {
            double leverage =
                fitted * (1 / base.period_cases[period] + square(back - base.mean_lag[period]) / information);
            double residual =
                1.5 * sqrt(fitted) * (pow(count / fitted, 2.0 / 3) - 1) / sqrt(dispersion * (1 - leverage));
            if (OUTLIER < residual && residual < INFINITY) base.weight[back] = 1 / square(residual);
        }
        if (base.exposure[back] > 0) {
            dates += 1;
            total += base.weight[back];
        }
    }
    for (Int back = base.first; back < base.end; back++) base.weight[back] *= dates / total;
}

// The expected count for each unit of exposure.
static double predict_rate(Baseline base, bool trend, double *dispersion) {
    for (Int back = 0; back < base.end; back++) base.weight[back] = 1;
    Fit fit = fit_baseline(base, trend, 0);
    if (!isnan(fit.slope)) {
        discount_outbreaks(base, trend ? fit.information : INFINITY, fit.dispersion);
        fit = fit_baseline(base, trend, fit.slope);
    }
    *dispersion = fit.dispersion;
    return isnan(fit.slope) ? NAN : base.period_cases[0] / base.period_fitted[0];
}

// Judge the latest dates, each by its number of `years`, or not at all where that is 0.
KERNEL(void, fit_farrington, Size areas, Size dates, Size judged, Size longest, Size n_periods,
       const double counts[areas][dates], const double exposure[areas][dates], const Int years[areas][judged], Int year,
       Int half_window, Int left_out, const Int periods[longest], double room[4][longest], double sums[3][n_periods],
       double expected[areas][judged], double dispersion[areas][judged]) {
    Baseline base = {left_out + 1, 0,         periods, room[0], room[1], room[2],
                     room[3],      n_periods, sums[0], sums[1], sums[2]};
    for (Int area = 0; area < areas; area++) {
        for (Int column = 0; column < judged; column++) {
            Int date = dates - judged + column, reported = 0, in_season = 0;
            if (!years[area][column] || !exposure[area][date]) continue;
            base.end = years[area][column] * year + half_window + 1;
            double largest = 0, *phi = &dispersion[area][column];
            for (Int back = base.first; back < base.end; back++) {
                base.cases[back] = counts[area][date - back];
                base.exposure[back] = exposure[area][date - back];
                if (base.exposure[back] > 0) {
                    largest = larger(largest, base.cases[back] / base.exposure[back]);
                    reported++;
                    in_season += periods[back] == 0;
                }
            }
            if (reported < year || !in_season) continue;
            double rate = predict_rate(base, years[area][column] >= YEARS_FOR_TREND, phi);
            if (!(rate <= largest))
                rate = predict_rate(base, false, phi);  // No trend may lead beyond all that was seen.
            expected[area][column] = rate * exposure[area][date];
        }
    }
}

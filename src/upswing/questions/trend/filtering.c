// The multi-process filter that filtering.py describes.
//
// Series are taken a block at a time, and the loops over them are innermost, so that they compile to SIMD.

#include "stats/filtering.h"

enum { ORDINARY, OUTLIER, TURN, KINDS };
static const double TURN_CHANCE = 0.03;
// An outlier's or a turn's variance is this many times the ordinary one, plus a part that a calm history cannot shrink.
static const double UNUSUAL_TIMES = 5, OUTLIER_VARIANCE = 0.12, TURN_VARIANCE = 0.04;
static const double FIRST_SLOPE_VARIANCE = 0.04;
static const double TURN_PERSISTENCE = 0.85;
static const double ORDINARY_SLOPES = 25;  // times the drift: the squared slope at which half is taken for a turn's
// Through months of zeros the level would sink, and its variance grow, without end.
static const double LEAST_EXPECTED = 0.02, MOST_LEVEL_VARIANCE = 3;

#define BLOCK 16
#define FOR_EACH_SERIES for (int series = 0; series < BLOCK; series++)

// The lines of a state and these two are as in filtering.py.
enum { LEVEL, SLOPE, LEVEL_VARIANCE, COVARIANCE, SLOPE_VARIANCE, PERSISTENCE, FITTED, GAIN, NOISE };
#define LINES 9
typedef struct {
    double persistence, drift, noise, overdispersion;
} Dynamics;
typedef struct {
    double count[BLOCK], exposure[BLOCK], outlier_probability[BLOCK], variance_scale[BLOCK], calendar_variance[BLOCK];
} Evidence;

// A state for each kind that the latest period may have been.
typedef struct {
    double states[KINDS][LINES][BLOCK], weights[KINDS][BLOCK];
} Mixture;

// A period after a state, whichever kind that period is.
typedef struct {
    double level[BLOCK], slope[BLOCK], count[BLOCK], noise[BLOCK];
} Expectation;

// Over ordinary periods and turns.
KERNEL(double, mean_drift, double drift) { return drift + TURN_CHANCE * ((UNUSUAL_TIMES - 1) * drift + TURN_VARIANCE); }

STEP double noise_at(Dynamics dynamics, double expected) {
    return dynamics.noise + dynamics.overdispersion / (expected + 1);
}

// A slope far beyond the ordinary ones came from a turn, and lasts as an epidemic's does.
STEP double persistence_of(Dynamics dynamics, double slope, double variance_scale) {
    double of_turn = slope * slope / (slope * slope + ORDINARY_SLOPES * (variance_scale * dynamics.drift + 1e-4));
    return dynamics.persistence + of_turn * larger(TURN_PERSISTENCE - dynamics.persistence, 0);
}

// Write the mixture's mean and covariance into `merged`, and its weight into `total`.
static void merge(const Mixture *restrict mixture, double merged[restrict LINES][BLOCK], double total[restrict BLOCK]) {
    const double (*weights)[BLOCK] = mixture->weights, (*states)[LINES][BLOCK] = mixture->states;
    double shares[KINDS][BLOCK];
    FOR_EACH_SERIES {
        total[series] = weights[ORDINARY][series] + weights[OUTLIER][series] + weights[TURN][series] + 1e-300;
        for (int kind = 0; kind < KINDS; kind++) shares[kind][series] = weights[kind][series] * (1 / total[series]);
    }
    for (int line = 0; line < LINES; line++) {
        FOR_EACH_SERIES {
            double mean = 0;
            for (int kind = 0; kind < KINDS; kind++) mean += shares[kind][series] * states[kind][line][series];
            merged[line][series] = mean;
        }
    }
    for (int kind = 0; kind < KINDS; kind++) {
        FOR_EACH_SERIES {
            double level = states[kind][LEVEL][series] - merged[LEVEL][series];
            double slope = states[kind][SLOPE][series] - merged[SLOPE][series];
            merged[LEVEL_VARIANCE][series] += shares[kind][series] * level * level;
            merged[COVARIANCE][series] += shares[kind][series] * level * slope;
            merged[SLOPE_VARIANCE][series] += shares[kind][series] * slope * slope;
        }
    }
}

static void expect(const double before[restrict LINES][BLOCK], Dynamics dynamics, const Evidence *restrict seen,
                   Expectation *restrict expected) {
    FOR_EACH_SERIES {
        double slope = before[PERSISTENCE][series] * before[SLOPE][series], level = before[LEVEL][series] + slope;
        double count = seen->exposure[series] * simd_exp(level);
        double least = LEAST_EXPECTED * smaller(seen->exposure[series], 1);
        bool has_sunk = (0 < count) & (count < least);
        expected->level[series] = has_sunk ? level + simd_log(least / count) : level;
        expected->slope[series] = has_sunk ? larger(slope, 0) : slope;
        expected->count[series] = has_sunk ? least : count;
        expected->noise[series] = noise_at(dynamics, expected->count[series]);
    }
}

// Move a state on by a period of this kind. The count's relative likelihood is `factor` times the exponential of `fit`.
static void step(const double before[restrict LINES][BLOCK], const Expectation *restrict expected, int kind,
                 Dynamics dynamics, const Evidence *restrict seen, double after[restrict LINES][BLOCK],
                 double fit[restrict BLOCK], double factor[restrict BLOCK]) {
    double drift = kind == TURN ? UNUSUAL_TIMES * dynamics.drift + TURN_VARIANCE : dynamics.drift;
    double noise_times = kind == OUTLIER ? UNUSUAL_TIMES : 1, more_noise = kind == OUTLIER ? OUTLIER_VARIANCE : 0;
    FOR_EACH_SERIES {
        double keep = before[PERSISTENCE][series], scale = seen->variance_scale[series];
        double slope_variance = keep * keep * before[SLOPE_VARIANCE][series] + scale * drift;
        double unbounded = before[LEVEL_VARIANCE][series] + 2 * keep * before[COVARIANCE][series] + slope_variance;
        double variance = smaller(unbounded, MOST_LEVEL_VARIANCE);
        double covariance = (keep * before[COVARIANCE][series] + slope_variance) * (variance / unbounded);
        double noise = noise_times * expected->noise[series] + more_noise;
        double total = variance + scale * noise + seen->calendar_variance[series];
        double count = seen->count[series], due = expected->count[series], level = expected->level[series];
        Update update = conjugate_update(total, count, due, larger(count, due));
        double surprise = total * update.move;
        after[LEVEL][series] = level + variance * update.move;
        after[SLOPE][series] = expected->slope[series] + covariance * update.move;
        after[LEVEL_VARIANCE][series] = variance - variance * variance * update.narrowing;
        after[COVARIANCE][series] = covariance - variance * covariance * update.narrowing;
        after[SLOPE_VARIANCE][series] = slope_variance - covariance * covariance * update.narrowing;
        after[PERSISTENCE][series] = persistence_of(dynamics, after[SLOPE][series], scale);
        after[FITTED][series] = level + surprise;
        after[GAIN][series] = variance * update.narrowing;
        after[NOISE][series] = scale * expected->noise[series];
        // The negative binomial's, by Stirling's formula.
        fit[series] = update.move + count * (surprise + level);
        factor[series] = 1 / sqrt(1 + total * count);
    }
}

static void start(Mixture *mixture, int series, Dynamics dynamics, double count, double exposure,
                  double variance_scale) {
    double level = log((count + 0.5) / exposure), noise = variance_scale * noise_at(dynamics, count);
    double state[LINES] = {
        [LEVEL] = level,
        [LEVEL_VARIANCE] = 1 / (count + 0.5) + noise,
        [SLOPE_VARIANCE] = variance_scale * (FIRST_SLOPE_VARIANCE + dynamics.drift),
        [PERSISTENCE] = dynamics.persistence,
        [FITTED] = level,
        [GAIN] = 1,
        [NOISE] = noise,
    };
    for (int kind = 0; kind < KINDS; kind++) {
        for (int line = 0; line < LINES; line++) mixture->states[kind][line][series] = state[line];
        mixture->weights[kind][series] = 1.0 / KINDS;
    }
}

// Try each kind of period after each kind, and merge them by the kind of this one.
static void next_period(Mixture *restrict kept, Dynamics dynamics, const Evidence *restrict seen,
                        double log_likelihood[restrict BLOCK]) {
    Mixture tried[KINDS];  // by the kind of this period, each over the kinds of the one before
    double fits[KINDS][KINDS][BLOCK], best[BLOCK], total[BLOCK] = {0};
    FOR_EACH_SERIES best[series] = -INFINITY;
    for (int before = 0; before < KINDS; before++) {
        Expectation expected;
        expect(kept->states[before], dynamics, seen, &expected);
        for (int kind = 0; kind < KINDS; kind++) {
            double *weights = tried[kind].weights[before], share = kind == TURN ? TURN_CHANCE : 1 - TURN_CHANCE;
            step(kept->states[before], &expected, kind, dynamics, seen, tried[kind].states[before], fits[kind][before],
                 weights);
            FOR_EACH_SERIES {
                double outlier = seen->outlier_probability[series];
                weights[series] *= (kind == OUTLIER ? outlier : (1 - outlier) * share) * kept->weights[before][series];
                best[series] = larger(best[series], fits[kind][before][series]);
            }
        }
    }
    for (int kind = 0; kind < KINDS; kind++) {
        for (int before = 0; before < KINDS; before++) {
            FOR_EACH_SERIES {
                tried[kind].weights[before][series] *= simd_exp(larger(fits[kind][before][series] - best[series], -60));
                total[series] += tried[kind].weights[before][series];
            }
        }
    }
    for (int kind = 0; kind < KINDS; kind++) {
        merge(&tried[kind], kept->states[kind], kept->weights[kind]);
        FOR_EACH_SERIES kept->weights[kind][series] = larger(kept->weights[kind][series] / total[series], 1e-30);
    }
    FOR_EACH_SERIES log_likelihood[series] = best[series] + simd_log(total[series]);
}

// Gives the log likelihood. `result` has the lines of all series or of none. A first report fills the periods before
// it.
KERNEL(double, filter_trend, Size n_series, Size periods, Size n_wanted, const double counts[n_series][periods],
       const double exposure[n_series][periods], const double outlier_probability[n_series][periods],
       const double variance_scale[n_series][periods], const double calendar_variance[n_series][periods],
       double persistence, double drift, double noise, double overdispersion, double result[n_wanted][periods][LINES]) {
    Dynamics dynamics = {persistence, drift, noise, overdispersion};
    double total = 0;
    for (Int first = 0; first < n_series; first += BLOCK) {
        Int size = smaller_int(BLOCK, n_series - first), unfilled[BLOCK] = {0};
        _Alignas(64) Evidence seen = {0};
        _Alignas(64) Mixture kept;
        FOR_EACH_SERIES start(&kept, series, dynamics, 0, 1, 1);  // Any state serves until the first report.
        for (Int period = 0; period < periods; period++) {
            double log_likelihood[BLOCK], merged[LINES][BLOCK], weight[BLOCK];
            for (int series = 0; series < size; series++) {
                seen.count[series] = counts[first + series][period];
                seen.exposure[series] = exposure[first + series][period];
                seen.outlier_probability[series] = outlier_probability[first + series][period];
                seen.variance_scale[series] = variance_scale[first + series][period];
                seen.calendar_variance[series] = calendar_variance[first + series][period];
            }
            next_period(&kept, dynamics, &seen, log_likelihood);
            for (int series = 0; series < size; series++) {
                if (unfilled[series])
                    total += log_likelihood[series];
                else if (seen.exposure[series] > 0)
                    start(&kept, series, dynamics, seen.count[series], seen.exposure[series],
                          seen.variance_scale[series]);
            }
            if (n_wanted) merge(&kept, merged, weight);
            for (int series = 0; series < size; series++) {
                if (!unfilled[series] && !(seen.exposure[series] > 0)) continue;
                for (Int filled = unfilled[series]; first + series < n_wanted && filled <= period; filled++)
                    for (int line = 0; line < LINES; line++)
                        result[first + series][filled][line] = merged[line][series];
                unfilled[series] = period + 1;
            }
        }
    }
    return total;
}

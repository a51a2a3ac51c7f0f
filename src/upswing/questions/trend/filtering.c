// The multi-process filter that filtering.py describes.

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

// The lines of a state and these two are as in filtering.py.
enum { LEVEL, SLOPE, LEVEL_VARIANCE, COVARIANCE, SLOPE_VARIANCE, PERSISTENCE, FITTED, GAIN, NOISE };
#define LINES 9
typedef struct {
    double persistence, drift, noise, overdispersion;
} Dynamics;
typedef struct {
    double count, exposure, outlier_probability, variance_scale, calendar_variance;
} Evidence;

// A state for each kind that the latest period may have been.
typedef struct {
    double states[KINDS][LINES], weights[KINDS];
} Mixture;

typedef struct {
    double level, slope, count;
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

// Write the mixture's mean and covariance into `merged`, and give its weight.
STEP double merge(const Mixture* mixture, double* restrict merged) {
    const double *weights = mixture->weights, (*states)[LINES] = mixture->states;
    double total = weights[ORDINARY] + weights[OUTLIER] + weights[TURN] + 1e-300;
    double shares[KINDS] = {weights[ORDINARY] / total, weights[OUTLIER] / total, weights[TURN] / total};
    for (Int line = 0; line < LINES; line++)
        merged[line] = shares[0] * states[0][line] + shares[1] * states[1][line] + shares[2] * states[2][line];
    for (Int kind = 0; kind < KINDS; kind++) {
        double level = states[kind][LEVEL] - merged[LEVEL], slope = states[kind][SLOPE] - merged[SLOPE];
        merged[LEVEL_VARIANCE] += shares[kind] * level * level;
        merged[COVARIANCE] += shares[kind] * level * slope;
        merged[SLOPE_VARIANCE] += shares[kind] * slope * slope;
    }
    return total;
}

// A period after a state, whichever kind that period is.
STEP Expectation expectation_after(const double* before, double exposure) {
    double slope = before[PERSISTENCE] * before[SLOPE], level = before[LEVEL] + slope;
    double count = exposure * exp(level), least = LEAST_EXPECTED * smaller(exposure, 1);
    if (0 < count && count < least) return (Expectation){level + log(least / count), larger(slope, 0), least};
    return (Expectation){level, slope, count};
}

// Move a state on by a period of this kind. The count's relative likelihood is `factor` times the exponential of the
// result.
STEP double step(const double* before, Expectation expected, Int kind, Dynamics dynamics, Evidence seen,
                 double* restrict after, double* factor) {
    double keep = before[PERSISTENCE], scale = seen.variance_scale;
    double drift = kind == TURN ? UNUSUAL_TIMES * dynamics.drift + TURN_VARIANCE : dynamics.drift;
    double slope_variance = keep * keep * before[SLOPE_VARIANCE] + scale * drift;
    double covariance = keep * before[COVARIANCE] + slope_variance;
    double variance = before[LEVEL_VARIANCE] + 2 * keep * before[COVARIANCE] + slope_variance;
    if (variance > MOST_LEVEL_VARIANCE) {
        covariance *= MOST_LEVEL_VARIANCE / variance;
        variance = MOST_LEVEL_VARIANCE;
    }
    double noise = noise_at(dynamics, expected.count);
    after[NOISE] = scale * noise;
    if (kind == OUTLIER) noise = UNUSUAL_TIMES * noise + OUTLIER_VARIANCE;
    double total = variance + scale * noise + seen.calendar_variance;
    Update update = conjugate_update(total, seen.count, expected.count, larger(seen.count, expected.count));
    double surprise = total * update.move;
    after[LEVEL] = expected.level + variance * update.move;
    after[SLOPE] = expected.slope + covariance * update.move;
    after[LEVEL_VARIANCE] = variance - variance * variance * update.narrowing;
    after[COVARIANCE] = covariance - variance * covariance * update.narrowing;
    after[SLOPE_VARIANCE] = slope_variance - covariance * covariance * update.narrowing;
    after[PERSISTENCE] = persistence_of(dynamics, after[SLOPE], scale);
    after[FITTED] = expected.level + surprise;
    after[GAIN] = variance * update.narrowing;
    // The negative binomial's, by Stirling's formula.
    *factor = 1 / sqrt(1 + total * seen.count);
    return update.move + seen.count * (surprise + expected.level);
}

static Mixture first_period(Dynamics dynamics, Evidence seen) {
    Mixture mixture = {0};
    for (Int kind = 0; kind < KINDS; kind++) {
        double* state = mixture.states[kind];
        state[LEVEL] = state[FITTED] = log((seen.count + 0.5) / seen.exposure);
        state[NOISE] = seen.variance_scale * noise_at(dynamics, seen.count);
        state[LEVEL_VARIANCE] = 1 / (seen.count + 0.5) + state[NOISE];
        state[SLOPE_VARIANCE] = seen.variance_scale * (FIRST_SLOPE_VARIANCE + dynamics.drift);
        state[PERSISTENCE] = dynamics.persistence;
        state[GAIN] = 1;
        mixture.weights[kind] = 1.0 / KINDS;
    }
    return mixture;
}

// Try each kind of period after each kind, and merge them by the kind of this one. Gives the log likelihood.
STEP double next_period(Mixture* kept, Dynamics dynamics, Evidence seen) {
    double outlier = seen.outlier_probability;
    double chances[KINDS] = {(1 - outlier) * (1 - TURN_CHANCE), outlier, (1 - outlier) * TURN_CHANCE};
    double fits[KINDS][KINDS], best = -INFINITY, total = 0;
    Mixture tried[KINDS];  // by the kind of this period, each over the kinds of the one before
    for (Int before = 0; before < KINDS; before++) {
        const double* state = kept->states[before];
        Expectation expected = expectation_after(state, seen.exposure);
        for (Int kind = 0; kind < KINDS; kind++) {
            double factor;
            fits[kind][before] = step(state, expected, kind, dynamics, seen, tried[kind].states[before], &factor);
            best = larger(best, fits[kind][before]);
            tried[kind].weights[before] = chances[kind] * kept->weights[before] * factor;
        }
    }
    for (Int kind = 0; kind < KINDS; kind++) {
        for (Int before = 0; before < KINDS; before++) {
            tried[kind].weights[before] *= exp(larger(fits[kind][before] - best, -60));
            total += tried[kind].weights[before];
        }
    }
    for (Int kind = 0; kind < KINDS; kind++)
        kept->weights[kind] = larger(merge(&tried[kind], kept->states[kind]) / total, 1e-30);
    return best + log(total);
}

// Gives the log likelihood. A series' first report fills the periods before it.
KERNEL(double, filter_trend, Size n_series, Size periods, const double counts[n_series][periods],
       const double exposure[n_series][periods], const double outlier_probability[n_series][periods],
       const double variance_scale[n_series][periods], const double calendar_variance[n_series][periods],
       double persistence, double drift, double noise, double overdispersion, double result[n_series][periods][LINES]) {
    Dynamics dynamics = {persistence, drift, noise, overdispersion};
    double likelihood = 0;
    for (Int series = 0; series < n_series; series++) {
        Mixture kept;
        Int unfilled = 0;
        for (Int period = 0; period < periods; period++) {
            Evidence seen = {counts[series][period], exposure[series][period], outlier_probability[series][period],
                             variance_scale[series][period], calendar_variance[series][period]};
            if (unfilled)
                likelihood += next_period(&kept, dynamics, seen);
            else if (seen.exposure > 0)
                kept = first_period(dynamics, seen);
            else
                continue;
            for (; unfilled <= period; unfilled++) merge(&kept, result[series][unfilled]);
        }
    }
    return likelihood;
}

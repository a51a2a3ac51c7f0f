// Learns the dispersion phi, the variance of a count over its mean, without learning it from outbreaks.
//
// The posterior is on a grid of candidates, phi = 1 + scale * mean ^ power. A count is either ordinary, or an outlier
// from an outbreak or a failure of reporting, and it moves the posterior only as far as it seems ordinary.
//
// Areas are taken a block at a time, and the loops over them are innermost, so that they compile to SIMD.
#pragma once

#include "questions/alarms/adaptive/functions.h"

#define BLOCK 32
#define FOR_EACH_AREA for (int area = 0; area < BLOCK; area++)

// Cases that come in clusters have power 0, and a rate that itself varies has power 1. Between them is 1/2. Each has
// scales from its least.
enum { POWERS = 3, SCALES = 27 };
static const double LEAST_SCALES[POWERS] = {0.03, 0.004, 0.0004}, SCALE_STEP = 1.5;
// The prior is nearly even in the log of the dispersion, since a few counts that happen to agree must not pass for
// Poisson ones. It falls as this power of the dispersion (as in pooling.py), and leaves this much to each near-Poisson
// candidate.
static const double PRIOR_FALL = 0.25, PRIOR_FLOOR = 0.02;
static const double LARGEST_CLUSTER = 12;  // cases. Larger ones in a rare disease are outbreaks.

// Chances for each week, chosen on simulations: that an outbreak starts, that it goes on, and that reporting fails.
static const double OUTBREAK_STARTS = 0.008, OUTBREAK_LASTS = 0.6, REPORTING_FAILS = 0.001;
static const double OUTBREAK_SIZE = 4;  // standard deviations, from the same simulations
// How much of the posterior returns to the prior, and how much moves to the neighbouring scales, at each date.
static const float RESTART = 2e-4, DRIFT = 0.001;
static const float NEGLIGIBLE = 2e-4;  // Less weight is mostly what RESTART gave, and is left out of the estimate.

// One date of a block.
typedef struct {
    double count[BLOCK];
    double mean[BLOCK];         // 0 or NaN if there is nothing to learn
    double cv2[BLOCK];          // the relative variance of the mean
    double counted_cv2[BLOCK];  // as much of that as is not put down to dispersion
    // What `learn` gives, from the dates before: the mean and variance of the log of the dispersion at that mean.
    double log_phi[BLOCK], log_phi_variance[BLOCK];
} Latest;

typedef struct {
    float prior[POWERS][SCALES][BLOCK], weight[POWERS][SCALES][BLOCK];
    float joint[POWERS][SCALES][BLOCK];  // the weight times the likelihood of the latest count
    float moments[3][BLOCK];             // sums over the candidates
    // Of the latest count:
    float counts[BLOCK], log_peak[BLOCK];
    float powers[POWERS][BLOCK];  // of its mean
    float excess[BLOCK];          // the dispersion that comes from not knowing its mean
    float outlier[BLOCK];         // its likelihood as one
    float total[BLOCK];           // its whole likelihood
    float in_outbreak[BLOCK];     // the chance that it came from an outbreak
    float scales[POWERS][SCALES];
} Posterior;

static void reset_posterior(Posterior *posterior) {
    memset(posterior, 0, sizeof *posterior);
    for (int power = 0; power < POWERS; power++)
        for (int place = 0; place < SCALES; place++)
            posterior->scales[power][place] = LEAST_SCALES[power] * pow(SCALE_STEP, place);
    FOR_EACH_AREA posterior->powers[0][area] = 1;
}

// The chance of this count by an outbreak or a failure, given the chance that the date before had an outbreak.
STEP double outlier_density(double count, double mean, double dispersion, double in_outbreak) {
    double size = OUTBREAK_SIZE * (sqrt(mean * dispersion) + dispersion / 2), excess = count - mean,
           reach = size + excess;
    double by_outbreak = (OUTBREAK_STARTS + OUTBREAK_LASTS * in_outbreak) * 2 * size * excess / (reach * reach * reach);
    return count > mean ? by_outbreak : REPORTING_FAILS / (mean + 1);
}

static void set_prior(Posterior *posterior, int area, double mean) {
    // A soft bound. Without one, a run of zeros would pass for a high rate of rare and huge clusters.
    double most = LARGEST_CLUSTER + 3 * mean, total = 0;
    for (int power = 0; power < POWERS; power++) {
        for (int place = 0; place < SCALES; place++) {
            double dispersion = 1.0 + posterior->scales[power][place] * posterior->powers[power][area];
            double beyond = 1 + square(dispersion / most);
            double prior = (1 - 1 / dispersion + PRIOR_FLOOR) * pow(dispersion, -PRIOR_FALL) / square(beyond);
            posterior->prior[power][place][area] = prior;
            total += prior;
        }
    }
    for (int power = 0; power < POWERS; power++)
        for (int place = 0; place < SCALES; place++)
            posterior->weight[power][place][area] = posterior->prior[power][place][area] /= total;
}

// Of the log of the dispersion at the latest mean.
static void add_moments(Posterior *posterior) {
    for (int power = 0; power < POWERS; power++) {
        for (int place = 0; place < SCALES; place++) {
            float scale = posterior->scales[power][place];
            FOR_EACH_AREA {
                float weight = posterior->weight[power][place][area];
                float value = quick_log1p(scale * posterior->powers[power][area]);
                weight = weight > NEGLIGIBLE ? weight : 0;
                posterior->moments[0][area] += weight;
                posterior->moments[1][area] += weight * value;
                posterior->moments[2][area] += weight * value * value;
            }
        }
    }
}

// Bayes' rule, then the drift.
static void update_posterior(Posterior *posterior) {
    for (int power = 0; power < POWERS; power++) {
        for (int place = 0; place < SCALES; place++) {
            float scale = posterior->scales[power][place];
            FOR_EACH_AREA {
                float mean = posterior->powers[POWERS - 1][area];
                float excess = scale * posterior->powers[power][area] + posterior->excess[area];
                float ordinary = density(posterior->counts[area], posterior->log_peak[area], mean, excess);
                float joint = posterior->weight[power][place][area] * (ordinary + posterior->outlier[area]);
                posterior->joint[power][place][area] = joint;
                posterior->total[area] += joint;
            }
        }
    }
    for (int power = 0; power < POWERS; power++) {
        for (int place = 0; place < SCALES; place++) {
            int lower = larger_int(place - 1, 0), higher = smaller_int(place + 1, SCALES - 1);
            FOR_EACH_AREA {
                float own = posterior->joint[power][place][area], before = posterior->weight[power][place][area];
                float beside = posterior->joint[power][lower][area] + posterior->joint[power][higher][area];
                float drifted = (own + DRIFT * (beside - own - own)) / posterior->total[area];
                float after = (1 - RESTART) * drifted + RESTART * posterior->prior[power][place][area];
                posterior->weight[power][place][area] = posterior->powers[POWERS - 1][area] > 0 ? after : before;
            }
        }
    }
}

// Fill in the log of the dispersion at each area's mean, then take in its count.
static void learn(Posterior *restrict posterior, Latest *restrict latest) {
    FOR_EACH_AREA {
        double mean = latest->mean[area];
        posterior->powers[1][area] = sqrt(mean);
        posterior->powers[2][area] = mean;
        posterior->counts[area] = latest->count[area];
        posterior->log_peak[area] = log_poisson_peak(latest->count[area]);
        posterior->excess[area] = mean * latest->counted_cv2[area];
        posterior->total[area] = posterior->moments[0][area] = posterior->moments[1][area] =
            posterior->moments[2][area] = 0;
        if (mean > 0 && !posterior->prior[0][0][area]) set_prior(posterior, area, mean);
    }
    add_moments(posterior);
    FOR_EACH_AREA {
        float weight = posterior->moments[0][area], mean_log = posterior->moments[1][area] / weight;
        double mean = latest->mean[area], log_phi = mean > 0 ? mean_log : NAN;
        latest->log_phi[area] = log_phi;
        latest->log_phi_variance[area] = larger(posterior->moments[2][area] / weight - square(log_phi), 1e-6);
        double dispersion = quick_exp(log_phi) + mean * latest->cv2[area];
        posterior->outlier[area] = outlier_density(latest->count[area], mean, dispersion, posterior->in_outbreak[area]);
    }
    update_posterior(posterior);
    FOR_EACH_AREA {
        float chance = posterior->outlier[area] / posterior->total[area] * (latest->count[area] > latest->mean[area]);
        posterior->in_outbreak[area] = latest->mean[area] > 0 ? chance : posterior->in_outbreak[area];
    }
}

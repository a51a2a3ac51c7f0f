// One week of a dynamic generalised linear model (West, Harrison and Migon 1985), in a block of areas at once.
#pragma once

#include "questions/alarms/adaptive/dispersion.h"
#include "stats/filtering.h"

// As in models.py.
enum { LEVEL, SLOPE };
#define TERMS 11
static const double LEVEL_VARIANCE = 2, MOST_NOISE_CV2 = 0.5;
// Taken for an area's first count, before anything is known of its dispersion.
static const double FIRST_DISPERSION = 3, FIRST_CV2 = 0.1;

// A row of the `Bank` in models.py.
typedef struct {
    bool pooled;
    Int terms;
    double clip_at;
    bool follows;
    double most_noise_cv2, first_weight;
    const double *kept, *noise, *prior;
} Model;

// What one model believes of each area.
typedef struct {
    double covariance[TERMS][TERMS][BLOCK];  // on and below the diagonal
    double terms[TERMS][BLOCK];
    double gain[TERMS][BLOCK];  // the covariance of each term with the log of this week's rate
    double kept[TERMS][BLOCK];  // the share of each term's deviation that lasts a step
    double weight[BLOCK], rate[BLOCK], cv2[BLOCK], in_outbreak[BLOCK];
} Belief;

typedef struct {
    double seen[BLOCK];     // the exposure so far, discounted
    double highest[BLOCK];  // rate so far
    // Of this week:
    Latest latest;
    double exposure[BLOCK], exposure_cv2[BLOCK];
    double low[BLOCK], high[BLOCK];  // the bounds of its log rate
    double rate[BLOCK], cv2[BLOCK];  // over all models
    double dispersion[BLOCK];
    double total[BLOCK];  // of the models' weights
    // Of the model in hand:
    double lesson[BLOCK];  // the count that it learns
    double noise[BLOCK];   // the dispersion of that count
    double move[BLOCK], narrowing[BLOCK];
} Areas;

static void reset_belief(const Model *model, Belief *belief) {
    memset(belief, 0, sizeof *belief);
    FOR_EACH_AREA belief->weight[area] = model->first_weight;
    for (Int term = 0; term < TERMS; term++) FOR_EACH_AREA belief->kept[term][area] = model->kept[term];
}

// The slope joins the level.
static void advance(const Model *model, Belief *restrict belief) {
    for (Int term = SLOPE; term < model->terms; term++)
        FOR_EACH_AREA belief->covariance[term][LEVEL][area] += belief->covariance[term][SLOPE][area];
    FOR_EACH_AREA {
        double added = 2 * belief->covariance[SLOPE][LEVEL][area] - belief->covariance[SLOPE][SLOPE][area];
        double variance = belief->covariance[LEVEL][LEVEL][area] += added;
        belief->terms[LEVEL][area] += belief->terms[SLOPE][area];
        // Zeros never narrow the level, so it is held to its prior's width.
        belief->kept[LEVEL][area] = smaller(1, sqrt(LEVEL_VARIANCE / variance));
    }
}

// The terms fade and drift, and give the model's rate.
static void predict(const Model *model, Belief *restrict belief, const Areas *restrict areas, const double *row,
                    double of_whole) {
    double log_rate[BLOCK], cv2[BLOCK] = {0}, offset = of_whole * model->pooled;
    FOR_EACH_AREA log_rate[area] = offset;
    for (Int term = 0; term < model->terms; term++) {
        double lasts = model->kept[term], noise = model->noise[term], effect = row[term], gain[BLOCK];
        FOR_EACH_AREA {
            double kept = belief->kept[term][area],
                   variance = belief->covariance[term][term][area] * kept * kept + noise;
            belief->covariance[term][term][area] = variance;
            gain[area] = variance * effect;
            belief->terms[term][area] *= lasts;
            log_rate[area] += belief->terms[term][area] * effect;
        }
        for (Int other = 0; other < term; other++) {
            double other_effect = row[other];
            FOR_EACH_AREA {
                double faded = belief->covariance[term][other][area] * lasts * belief->kept[other][area];
                belief->covariance[term][other][area] = faded;
                gain[area] += faded * other_effect;
                belief->gain[other][area] += faded * effect;
            }
        }
        FOR_EACH_AREA belief->gain[term][area] = gain[area];
    }
    for (Int term = 0; term < model->terms; term++) FOR_EACH_AREA cv2[area] += belief->gain[term][area] * row[term];
    FOR_EACH_AREA {
        double allowed = smaller(larger(log_rate[area], areas->low[area]), areas->high[area]);
        belief->terms[LEVEL][area] += allowed - log_rate[area];
        belief->rate[area] = quick_exp(allowed);
        belief->cv2[area] = larger(cv2[area], 1e-12);
    }
}

// The rate and its typical relative variance, whose plain mean would be ruled by the least likely model.
static void average(Int models, const Belief *restrict beliefs, Areas *restrict areas) {
    double rate[BLOCK] = {0}, log_cv2[BLOCK] = {0};
    for (const Belief *belief = beliefs; belief < beliefs + models; belief++)
        FOR_EACH_AREA rate[area] += belief->weight[area] * belief->rate[area];
    for (const Belief *belief = beliefs; belief < beliefs + models; belief++) {
        FOR_EACH_AREA {
            double apart = 2 * (belief->rate[area] - rate[area]) / (belief->rate[area] + rate[area]);
            log_cv2[area] += belief->weight[area] * quick_log(belief->cv2[area] + apart * apart);
        }
    }
    FOR_EACH_AREA {
        areas->rate[area] = areas->seen[area] ? rate[area] : NAN;
        areas->cv2[area] = areas->seen[area] ? quick_exp(log_cv2[area]) : NAN;
    }
}

// The model is weighed by how well it foresaw the count, and will learn as much of it as seems ordinary.
static void weigh(const Model *model, Belief *restrict belief, Areas *restrict areas, const float *restrict log_peak) {
    double most_noise_cv2 = model->most_noise_cv2, clip_at = model->clip_at, follows = model->follows;
    FOR_EACH_AREA {
        double count = areas->latest.count[area], cv2 = areas->exposure_cv2[area], dispersion = areas->dispersion[area];
        double mean = belief->rate[area] * areas->exposure[area], in_outbreak = belief->in_outbreak[area];
        // A dispersion that has grown to excuse bad predictions must not keep the models from mending them.
        double overall =
            smaller(dispersion, FIRST_DISPERSION + MOST_NOISE_CV2 * mean) + mean * (belief->cv2[area] + cv2);
        areas->noise[area] = smaller(dispersion, FIRST_DISPERSION + most_noise_cv2 * mean) + mean * cv2;
        double outlier = outlier_density(count, mean, overall, in_outbreak);
        double either = density(count, log_peak[area], mean, overall - 1) + outlier;
        double reach = clip_at * sqrt(mean * overall), clipped = smaller(larger(count, mean - reach), mean + reach);
        areas->lesson[area] = count + outlier / either * (1 - follows * in_outbreak) * (clipped - count);
        bool learns = areas->latest.mean[area] > 0;
        belief->in_outbreak[area] = learns ? (count > mean ? outlier / either : 0) : in_outbreak;
        belief->weight[area] *= learns ? either : 1;
        areas->total[area] += belief->weight[area];
    }
}

// A dispersed count says as much as a Poisson count that is so many times smaller.
static void correct(const Model *model, Belief *restrict belief, Areas *restrict areas) {
    FOR_EACH_AREA {
        double worth = 1 / areas->noise[area], count = areas->lesson[area] * worth;
        double mean = belief->rate[area] * areas->exposure[area] * worth;
        Update update = conjugate_update(belief->cv2[area], count, mean, count);
        areas->move[area] = areas->latest.mean[area] > 0 ? update.move : 0;
        areas->narrowing[area] = areas->latest.mean[area] > 0 ? update.narrowing : 0;
    }
    for (Int term = 0; term < model->terms; term++) {
        FOR_EACH_AREA belief->terms[term][area] += belief->gain[term][area] * areas->move[area];
        for (Int other = 0; other <= term; other++) {
            FOR_EACH_AREA {
                double shared = belief->gain[term][area] * belief->gain[other][area];
                belief->covariance[term][other][area] -= shared * areas->narrowing[area];
            }
        }
    }
}

// Start from the prior and the first count alone.
static void begin(const Model *model, Belief *belief, int area, double count, double rate, const double *row,
                  double of_whole) {
    const double *prior = model->prior;
    double worth = count / (FIRST_DISPERSION + FIRST_CV2 * count), cv2 = 0;
    for (Int term = 0; term < model->terms; term++) cv2 += prior[term] * row[term] * row[term];
    double narrowing = conjugate_update(cv2, worth, worth, worth).narrowing;
    for (Int term = 0; term < model->terms; term++) {
        for (Int other = 0; other <= term; other++) {
            double explained = row[term] * row[other] * prior[other] * narrowing;
            belief->covariance[term][other][area] = prior[term] * ((term == other) - explained);
        }
    }
    belief->terms[LEVEL][area] = quick_log(rate) - of_whole * model->pooled;
}

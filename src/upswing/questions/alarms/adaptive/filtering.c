// Runs the models through the areas' weeks, predicting each week before it is seen.
//
// They are averaged with weights that follow their recent success (the fixed share of Herbster and Warmuth 1998). The
// constants were chosen with the models' own.

#include "questions/alarms/adaptive/steps.h"

static const double SWITCH = 0.002;          // the chance in a week that another model becomes the right one
static const double MEMORY = 1 - 1.0 / 260;  // Of the exposure so far, about five years count.
// The dispersion is learned as if an unsettled rate had only part of its variance, which passes while the noise stays.
static const double SETTLED_CV2 = 0.003, UNSETTLED_PART = 0.35;
static const double FARTHEST = 4;  // No rate is taken to be above this many times the highest so far.

typedef struct {
    Int n_models;
    const Model *models;
    double pseudocount;
} Bank;

static void predict_week(Bank bank, Belief *beliefs, Areas *restrict areas, const double *row, double of_whole) {
    FOR_EACH_AREA {
        areas->low[area] = quick_log(bank.pseudocount / areas->seen[area]);
        areas->high[area] = quick_log(FARTHEST * areas->highest[area]);
    }
    for (Int model = 0; model < bank.n_models; model++) {
        advance(&bank.models[model], &beliefs[model]);
        predict(&bank.models[model], &beliefs[model], areas, row, of_whole);
    }
    average(bank.n_models, beliefs, areas);
    FOR_EACH_AREA {
        double cv2 = areas->cv2[area], counted = smaller(cv2, SETTLED_CV2 + UNSETTLED_PART * cv2);
        areas->latest.mean[area] = areas->rate[area] * areas->exposure[area];
        areas->latest.cv2[area] = cv2 + areas->exposure_cv2[area];
        areas->latest.counted_cv2[area] = counted + areas->exposure_cv2[area];
    }
}

static void learn_week(Bank bank, Belief *restrict beliefs, Areas *restrict areas, Posterior *posterior,
                       const double *row, double of_whole) {
    learn(posterior, &areas->latest);
    FOR_EACH_AREA {
        areas->dispersion[area] = quick_exp(areas->latest.log_phi[area] + areas->latest.log_phi_variance[area] / 2);
        areas->total[area] = 0;
    }
    for (Int model = 0; model < bank.n_models; model++) {
        weigh(&bank.models[model], &beliefs[model], areas, posterior->log_peak);
        correct(&bank.models[model], &beliefs[model], areas);
    }
    FOR_EACH_AREA {
        double count = areas->latest.count[area], exposure = areas->exposure[area];
        if (areas->latest.mean[area] > 0) {
            for (Int model = 0; model < bank.n_models; model++) {
                double weight = beliefs[model].weight[area] / areas->total[area];
                beliefs[model].weight[area] = (1 - SWITCH) * weight + SWITCH * bank.models[model].first_weight;
            }
            areas->seen[area] = MEMORY * areas->seen[area] + exposure;
            areas->highest[area] = larger(areas->highest[area], count / exposure);
        } else if (exposure) {
            areas->seen[area] = exposure;
            areas->highest[area] = (count + bank.pseudocount * FIRST_DISPERSION) / exposure;
            for (Int model = 0; model < bank.n_models; model++)
                begin(&bank.models[model], &beliefs[model], area, count, areas->highest[area], row, of_whole);
        }
    }
}

KERNEL(Int, belief_words, void) { return sizeof(Belief) / sizeof(double); }

// The parameters from `pooled` to `prior` are a `Bank` of models.py, and `usual` gets a `Usual` of filtering.py. `room`
// has `belief_words` for each model.
KERNEL(void, follow_models, Size n_areas, Size weeks, Size n_models, Size words, const bool pooled[n_models],
       const Int terms[n_models], const double clip_at[n_models], const bool follows[n_models],
       const double most_noise_cv2[n_models], const double first_weight[n_models], const double kept[n_models][TERMS],
       const double noise[n_models][TERMS], const double prior[n_models][TERMS], double pseudocount,
       const double counts[n_areas][weeks], const double exposure[n_areas][weeks], const double cv2[n_areas][weeks],
       const double rows[weeks][TERMS], const double whole[weeks], double room[n_models][words],
       float usual[4][n_areas][weeks]) {
    Model models[n_models];
    for (Int m = 0; m < n_models; m++)
        models[m] = (Model){pooled[m],       terms[m], clip_at[m], follows[m], most_noise_cv2[m],
                            first_weight[m], kept[m],  noise[m],   prior[m]};
    Bank bank = {n_models, models, pseudocount};
    Belief *beliefs = (Belief *)room;
    _Alignas(64) Posterior posterior;
    for (Int first = 0; first < n_areas; first += BLOCK) {
        Int size = smaller_int(BLOCK, n_areas - first);
        _Alignas(64) Areas areas = {0};
        reset_posterior(&posterior);
        for (Int model = 0; model < n_models; model++) reset_belief(&models[model], &beliefs[model]);
        for (Int week = 0; week < weeks; week++) {
            for (Int area = 0; area < size; area++) {
                areas.latest.count[area] = counts[first + area][week];
                areas.exposure[area] = exposure[first + area][week];
                areas.exposure_cv2[area] = cv2[first + area][week];
            }
            predict_week(bank, beliefs, &areas, rows[week], whole[week]);
            learn_week(bank, beliefs, &areas, &posterior, rows[week], whole[week]);
            for (Int area = 0; area < size; area++) {
                usual[0][first + area][week] = areas.rate[area];
                usual[1][first + area][week] = areas.cv2[area];
                usual[2][first + area][week] = areas.latest.log_phi[area];
                usual[3][first + area][week] = areas.latest.log_phi_variance[area];
            }
        }
    }
}

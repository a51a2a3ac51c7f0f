// The search for the best cylinder round each centre.

#include "support/kernels.h"

STEP double log_likelihood_ratio(double observed, double expected, double total) {
    double outside = total > observed ? (total - observed) * log((total - observed) / (total - expected)) : 0;
    return observed * log(observed / expected) + outside;
}

// By a bound on the log likelihood ratio that needs no logarithm.
STEP bool could_beat(double observed, double expected, double total, double best) {
    double excess = observed - expected;
    return excess * fabs(excess) * (total + expected) > 2 * best * expected * (total - expected);
}

// `latest` has the cases of the last date, of the last two, and so on. `start`, `members` and `shares` are those of
// circles.py, and the last three are a `Best` of scan.py.
KERNEL(void, search_cylinders, Size areas, Size lengths, Size centres, Size entries,
       const double latest[areas][lengths], const double everywhere[lengths], const Int start[centres + 1],
       const Int members[entries], const double shares[entries], double total, double least, bool each_centre,
       double inside[restrict lengths], double best_ratio[centres], Int best_entry[centres], Int best_length[centres]) {
    double to_beat = 0;
    for (Int centre = 0; centre < centres; centre++) {
        for (Int length = 0; length < lengths; length++) inside[length] = 0;
        bool grown = false;
        if (each_centre) to_beat = 0;
        for (Int entry = start[centre]; entry < start[centre + 1]; entry++) {
            const double *added = latest[members[entry]], share = shares[entry];
            if (added[lengths - 1]) {
                grown = true;
                for (Int length = 0; length < lengths; length++) inside[length] += added[length];
            }
            if (!grown || !share) continue;  // An area without recent cases only makes a circle worse.
            grown = false;
            Int hopeful = 0;
            for (Int length = 0; length < lengths; length++)
                hopeful += could_beat(inside[length], share * everywhere[length], total, to_beat);
            for (Int length = 0; hopeful && length < lengths; length++) {
                double observed = inside[length], expected = share * everywhere[length];
                if (observed < least || !could_beat(observed, expected, total, to_beat)) continue;
                double ratio = log_likelihood_ratio(observed, expected, total);
                if (ratio > to_beat) {
                    to_beat = best_ratio[centre] = ratio;
                    best_entry[centre] = entry;
                    best_length[centre] = length + 1;
                }
            }
        }
    }
}

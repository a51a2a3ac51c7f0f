// The dispersion about means that are given.

#include "questions/alarms/adaptive/dispersion.h"

// `result` gets the mean and the variance of the log of the dispersion, each from earlier dates.
KERNEL(void, track_dispersion, Size areas, Size dates, const double counts[areas][dates],
       const double means[areas][dates], const double cv2[areas][dates], float result[2][areas][dates]) {
    _Alignas(64) Posterior posterior;
    for (Int first = 0; first < areas; first += BLOCK) {
        Int size = smaller_int(BLOCK, areas - first);
        Latest latest = {0};
        reset_posterior(&posterior);
        for (Int date = 0; date < dates; date++) {
            for (Int area = 0; area < size; area++) {
                latest.count[area] = counts[first + area][date];
                latest.mean[area] = means[first + area][date];
                latest.cv2[area] = latest.counted_cv2[area] = cv2[first + area][date];
            }
            learn(&posterior, &latest);
            for (Int area = 0; area < size; area++) {
                result[0][first + area][date] = latest.log_phi[area];
                result[1][first + area][date] = latest.log_phi_variance[area];
            }
        }
    }
}

// The evidence of groups of areas.

#include "support/kernels.h"

static const double PSEUDOCOUNT = 0.1;

// `pooled` gets the groups' counts, exposure and outlier probability. Each member weighs by its recent part, so that
// its absence is no fall. `seen` and `due` start at 0, and hold each member's discounted cases and those expected of
// it.
KERNEL(void, pool_evidence, Size areas, Size periods, Size groups, Size listed, const double counts[areas][periods],
       const double exposure[areas][periods], const double outlier_probability[areas][periods],
       const Int start[groups + 1], const Int members[listed], double discount, double usual_outliers,
       double seen[listed], double due[listed], double pooled[3][groups][periods]) {
    for (Int group = 0; group < groups; group++) {
        Int first = start[group], last = start[group + 1];
        for (Int period = 0; period < periods; period++) {
            double count = 0, padded = 0, weighed = 0, outliers = 0;
            // Members without a past count only while there are no others.
            for (int newcomers = 0; newcomers < 2 && !(weighed > 0); newcomers++) {
                for (Int place = first; place < last; place++) {
                    Int member = members[place];
                    if (!(exposure[member][period] > 0) || (due[place] == 0) != newcomers) continue;
                    count += counts[member][period];
                    padded += counts[member][period] + PSEUDOCOUNT;
                    outliers += (counts[member][period] + PSEUDOCOUNT) * outlier_probability[member][period];
                    weighed += exposure[member][period] * (newcomers ? 1.0 / (last - first) : seen[place] / due[place]);
                }
            }
            pooled[0][group][period] = count;
            pooled[1][group][period] = weighed;
            pooled[2][group][period] = weighed > 0 ? outliers / padded : usual_outliers;
            for (Int place = first; place < last; place++) {
                Int member = members[place];
                if (!(exposure[member][period] > 0)) continue;
                seen[place] = discount * seen[place] + counts[member][period] + PSEUDOCOUNT;
                due[place] = discount * due[place] + exposure[member][period] * padded / weighed;
            }
        }
    }
}

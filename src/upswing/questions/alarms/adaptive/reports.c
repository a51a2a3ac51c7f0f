// Sets each batch against the dates that it covers.

#include "support/kernels.h"

// Move the amounts of dates without a report to the next report. A silent date is one if it is `awaited`, or once
// `least` cases are due within `longest` dates.
KERNEL(void, defer_amounts, Size areas, Size dates, double amounts[areas][dates], const double due[areas][dates],
       const double counts[areas][dates], const bool awaited[areas][dates], double least, Int longest) {
    for (Int area = 0; area < areas; area++) {
        double owed = 0, missed = 0;
        Int waited = 0;
        for (Int date = 0; date < dates; date++) {
            if (counts[area][date] > 0 || !(amounts[area][date] > 0)) {
                if (counts[area][date] > 0) amounts[area][date] += owed;
                owed = missed = waited = 0;
                continue;
            }
            missed += due[area][date];
            waited++;
            if (awaited[area][date] || (missed >= least && waited <= longest)) {
                owed += amounts[area][date];
                amounts[area][date] = 0;
            }
        }
    }
}

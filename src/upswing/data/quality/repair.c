// Walks through each area's reports, and applies the rules of faults.h.

#include "data/quality/faults.h"

static const Int LONGEST_SPAN = 30000;  // fits in 16 bits
static const Fall NO_FALL = {0, -1, 1};

// As in repair.py.
typedef struct {
    bool cumulative;
    Int step, unit;
    bool zeros_are_reports, leaps_are_backlogs;
} Reporting;

// One area's row of each array of that name in repair.py.
typedef struct {
    float *new, *rate;
    int16_t *silence, *rhythm;
    uint8_t *events;
    float *excess;
} Repaired;

// Bring an area's history before `end` to its new extent. A fall to zero says nothing of the extent.
static void rescale(Repaired out, Int end, Batches reports, double factor) {
    if (!(factor > 0)) return;
    for (Int date = 0; date < end; date++) {
        out.new[date] *= factor;
        out.rate[date] *= factor;
    }
    for (Int report = 0; report < reports.count; report++) reports.amount[report] *= factor;
}

// A fall brings no new count. If it is a break, history shrinks with the area.
STEP Fall take_fall(Repaired out, Int date, Batches reports, double size, double level) {
    out.events[date] |= FALL;
    if (!is_break(size, level)) return (Fall){size, date, 1};
    out.events[date] |= BREAK;
    double shrinkage = level / (level + size);
    rescale(out, date, reports, shrinkage);
    return (Fall){size, date, shrinkage};
}

// What is left of the amount once it is set against the fall.
STEP double take_rebound(Repaired out, Batches reports, Fall fall, double amount, Int covers, double *rate) {
    if (fall.shrinkage != 0 && fall.shrinkage != 1) {  // The count came back, so the area had not changed after all.
        rescale(out, fall.date, reports, 1 / fall.shrinkage);
        *rate /= fall.shrinkage;
    }
    return larger(amount - fall.size, smaller(amount, *rate * covers));
}

STEP void repair_area(Int dates, const double *cumulative, Int first_row, Reporting reporting, const bool *known,
                      const uint8_t *parent_events, Batches reports, Repaired out) {
    Int unit = reporting.unit, unreported = 0, last_change = -1;
    uint8_t *events = out.events;
    double level = 0;
    Fall fall = NO_FALL;
    Pace pace = {0, 0, 0};
    for (Int date = 0; date < dates; date++) {
        double amount = 0;
        if (isnan(cumulative[date])) {
            events[date] = MISSING;
            unreported++;
        } else {
            amount = cumulative[date] - level;
            level = cumulative[date];
        }
        reports.reported[date] = amount;
        bool is_report = amount != 0 || (reporting.zeros_are_reports && !(events[date] & MISSING));
        if (amount <= 0 && pace.slow_rate == NOT_YET_NEEDED) pace.slow_rate = slow_rate(reports, pace.rate, unit);

        if (amount < 0) {
            fall = take_fall(out, date, reports, -amount, level);
            pace.rate *= fall.shrinkage;
        } else if (amount > 0 && reporting.cumulative &&
                   is_first_total(amount, level, date, first_row, unreported * reporting.step)) {
            if (date) events[date] |= CATCH_UP;
            out.excess[date] = amount;
        } else if (is_report) {
            double kept = amount, rate = pace.rate;
            Int covers = larger_int(1, date - last_change - (reporting.cumulative ? 0 : unreported));
            if (is_rebound(fall, amount, rate * covers, date, unit)) {
                kept = take_rebound(out, reports, fall, amount, covers, &rate);
                fall = NO_FALL;
            }
            if (!reporting.zeros_are_reports && is_catch_up(events, date, (date - last_change) * reporting.step)) {
                events[date] |= CATCH_UP;
                kept = kept * smaller_int(covers, unit) / covers;
                covers = smaller_int(covers, unit);
            } else if (date >= unit && (known[date] || (reporting.leaps_are_backlogs && kept > BACKLOG_LEAST))) {
                double usual = usual_rate(reports, rate, unit) * covers;
                double largest = largest_ordinary(out.new, events, reports.reported, date, unit, usual);
                if (known[date] || is_backlog(kept, largest, usual)) {
                    events[date] |= BACKLOG;
                    kept = kept_of_backlog(kept, largest);
                }
            }
            out.new[date] = kept;
            out.excess[date] = amount - kept;
            reports.amount[reports.count] = kept;
            reports.covers[reports.count++] = covers;
            pace = pace_of_batches(reports, unit);
        } else if (!reporting.cumulative && is_short_gap(events[date], unreported, unit)) {
            out.new[date] = pace.rate;  // These cases will never be reported, but they were not zero.
        }

        if (is_report) {
            last_change = date;
            unreported = 0;
        }
        Int silence = date - last_change;
        if (level && has_stopped(events[date], parent_events[date], silence, unreported, pace, unit))
            events[date] |= STALE;
        out.rate[date] = pace.rate;
        out.silence[date] = smaller_int(silence, LONGEST_SPAN);
        out.rhythm[date] = smaller_int(pace.rhythm, LONGEST_SPAN);
    }
}

KERNEL(void, repair_areas, Size areas, Size dates, Size n_parents, const double cumulative[areas][dates],
       const Int first_rows[areas], const bool known[areas][dates], const Int parents[areas],
       const uint8_t parent_events[n_parents][dates], bool given_cumulative, Int step, Int unit, bool zeros_are_reports,
       bool leaps_are_backlogs, float new[areas][dates], float rate[areas][dates], int16_t silence[areas][dates],
       int16_t rhythm[areas][dates], uint8_t events[areas][dates], float excess[areas][dates], double room[3][dates]) {
    Reporting reporting = {given_cumulative, step, unit, zeros_are_reports, leaps_are_backlogs};
    Batches none = {0, room[0], room[1], room[2]};
    for (Int area = 0; area < areas; area++) {
        Repaired out = {new[area], rate[area], silence[area], rhythm[area], events[area], excess[area]};
        const uint8_t *of_parent = parent_events[parents[area]];
        repair_area(dates, cumulative[area], first_rows[area], reporting, known[area], of_parent, none, out);
    }
}

KERNEL(void, add_to_parents, Size areas, Size dates, Size n_parents, const double cumulative[areas][dates],
       const Int parents[areas], const bool counted[areas], double sums[n_parents][dates]) {
    for (Int area = 0; area < areas; area++) {
        if (!counted[area]) continue;
        double level = 0;
        for (Int date = 0; date < dates; date++) {
            if (!isnan(cumulative[area][date])) level = cumulative[area][date];
            sums[parents[area]][date] += level;
        }
    }
}

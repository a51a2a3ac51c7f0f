// A rule for each fault in the table of docs/input.md. repair.c applies them to an area, date by date.
//
// Spans are numbers of dates, and `unit` is the number of dates in a week. In monthly data it is 1, and where a rule
// speaks of weeks it means months.
#pragma once

#include "support/kernels.h"

enum { MISSING = 1, FALL = 2, BREAK = 4, BACKLOG = 8, CATCH_UP = 16, STALE = 32 };  // as in repair.py

// A backlog is this many times the largest report of the last two weeks, this many times what its interval would
// usually bring, and this many cases more than either.
static const double BACKLOG_OVER_LARGEST = 3, BACKLOG_OVER_USUAL = 5, BACKLOG_LEAST = 25;
// Of a backlog, this many times the largest ordinary report is kept, and cases on top for small areas.
static const double BACKLOG_KEPT = 1.5, BACKLOG_KEPT_EXTRA = 5;
static const double BREAK_SHARE = 0.5, BREAK_LEAST = 100;
static const double REBOUND_SHARE = 0.5;  // of the fall, beyond what was due anyway
static const double STALE_EXPECTED = 30;  // Silence is a fault only where this many cases were due.
static const Int CATCH_UP_DAYS = 15;
static const double NOT_YET_NEEDED = -1;

// An area's reports so far.
typedef struct {
    Int count;
    double *amount;
    double *covers;    // the number of dates that each stands for
    double *reported;  // by date, before any repair
} Batches;

// The latest fall of a total. Its size is 0 once a rebound has been set against it.
typedef struct {
    double size;
    Int date;
    double shrinkage;  // what history was multiplied by: 1 unless the fall was a break
} Fall;

typedef struct {
    double rate;       // per date, over the latest reports that cover a week
    double slow_rate;  // the lower of that and the rate over four weeks
    Int rhythm;        // the longest interval between the last three reports
} Pace;

// An area's extent changes. `level` is the total after the fall.
STEP bool is_break(double fall, double level) { return fall >= larger(BREAK_LEAST, BREAK_SHARE * (level + fall)); }

// A total falls, and soon comes back.
STEP bool is_rebound(Fall fall, double amount, double due, Int date, Int unit) {
    return fall.size != 0 && date - fall.date <= 2 * unit && amount - due >= REBOUND_SHARE * fall.size;
}

// The file starts mid-epidemic, or an area enters late. Either way the total spans an unknown time.
STEP bool is_first_total(double amount, double level, Int date, Int first_row, Int unreported_days) {
    bool enters = date == first_row || (amount == level && unreported_days > CATCH_UP_DAYS);
    return date == 0 || (enters && amount >= BREAK_LEAST);
}

// The first report after a long stale spell.
STEP bool is_catch_up(const uint8_t *events, Int date, Int silent_days) {
    return date > 0 && (events[date - 1] & STALE) && silent_days > CATCH_UP_DAYS;
}

STEP double rate_over(Batches reports, Int span) {
    double amount = 0, covered = 0;
    for (Int report = reports.count - 1; report >= 0 && covered < span; report--) {
        amount += reports.amount[report];
        covered += reports.covers[report];
    }
    return covered ? amount / covered : 0;
}

// Each report counts for the interval that it covers. The slow rate is costly, and only a silence needs it.
STEP Pace pace_of_batches(Batches reports, Int unit) {
    Pace pace = {rate_over(reports, unit), NOT_YET_NEEDED, 0};
    for (Int report = larger_int(0, reports.count - 3); report < reports.count; report++)
        pace.rhythm = larger_int(pace.rhythm, reports.covers[report]);
    return pace;
}

STEP double slow_rate(Batches reports, double rate, Int unit) { return smaller(rate, rate_over(reports, 4 * unit)); }

// Where counts are already climbing, a further leap is less of a surprise.
STEP double usual_rate(Batches reports, double rate, Int unit) {
    double fortnight = rate_over(reports, 2 * unit);
    return larger(fortnight, fortnight ? rate * square(rate / fortnight) : 0);
}

// The largest report that recent ones make ordinary.
STEP double largest_ordinary(const float *new, const uint8_t *events, const double *reported, Int date, Int unit,
                             double usual) {
    double largest = usual;
    for (Int earlier = larger_int(0, date - 2 * unit); earlier < date; earlier++)
        if (!(events[earlier] & BACKLOG)) largest = larger(largest, new[earlier]);
    // Twice running is a new level, and so is the same weekday for the third week.
    if (events[date - 1] & BACKLOG) largest = larger(largest, reported[date - 1]);
    if (date >= 2 * unit) largest = larger(largest, smaller(reported[date - unit], reported[date - 2 * unit]));
    return largest;
}

STEP bool is_backlog(double amount, double largest, double usual) {
    return amount > larger(larger(BACKLOG_OVER_LARGEST * largest, BACKLOG_OVER_USUAL * usual), largest + BACKLOG_LEAST);
}

STEP double kept_of_backlog(double amount, double largest) {
    return smaller(amount, BACKLOG_KEPT * largest + BACKLOG_KEPT_EXTRA);
}

// Missing dates, for few enough that the recent pace can stand in.
STEP bool is_short_gap(uint8_t event, Int unreported, Int unit) { return (event & MISSING) && unreported <= 2 * unit; }

// Batches stop: the whole parent is silent, or the rows have ended, or many cases were due.
STEP bool has_stopped(uint8_t event, uint8_t parent_event, Int silence, Int unreported, Pace pace, Int unit) {
    if (silence <= unit) return false;
    if (parent_event & STALE) return true;
    Int patience = larger_int(larger_int(unit, 2), 2 * smaller_int(pace.rhythm, 2 * unit));
    if (silence <= patience) return false;
    bool rows_ended = (event & MISSING) && unreported > patience;
    return rows_ended || pace.slow_rate * smaller_int(silence, 4 * unit) >= STALE_EXPECTED;
}

/* Times several runners against each other. */
#include "bench.h"

#include <stdlib.h>
#include <time.h>

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

/* Repeats a short call until the clock can resolve it. */
static double time_once(const runner *r) {
    for (size_t repeats = 1;; repeats *= 4) {
        double start = now();
        for (size_t i = 0; i < repeats; i++) r->run(r->state);
        double elapsed = now() - start;
        if (elapsed > 5e-4) return elapsed / (double)repeats;
    }
}

static int by_value(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static double median(double *values, size_t count) {
    qsort(values, count, sizeof *values, by_value);
    return values[count / 2];
}

double race_seconds = RACE_SECONDS;

/* The load on a shared machine changes from second to second, so each time is taken relative to its
 * round. Best times would favour whichever runner met a quiet moment. */
void race(runner *runners, size_t count) {
    enum { FEWEST = 7, MOST = 41 };
    double(*shares)[MOST] = allocate(count, sizeof *shares);
    double totals[MOST] = {0};
    double start = now();
    for (size_t i = 0; i < count; i++) runners[i].run(runners[i].state);
    /* Long rounds average the load by themselves. */
    size_t rounds = 0, fewest = now() - start > 1.5 ? 3 : FEWEST;
    for (double end = now() + race_seconds * (double)count; rounds < fewest || (rounds < MOST && now() < end);
         rounds++) {
        for (size_t i = 0; i < count; i++) totals[rounds] += shares[i][rounds] = time_once(&runners[i]);
        for (size_t i = 0; i < count; i++) shares[i][rounds] /= totals[rounds];
    }
    double total = median(totals, rounds);
    for (size_t i = 0; i < count; i++) runners[i].seconds = total * median(shares[i], rounds);
    free(shares);
}

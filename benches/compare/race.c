/* Times several runners against each other. */
#include "bench.h"

#include <stdlib.h>
#include <time.h>

enum { MIN_ROUNDS = 7, MIN_LONG_ROUNDS = 3, MAX_ROUNDS = 41 };
/* A round that takes longer than this averages the machine's load by itself, so fewer rounds are needed. */
#define LONG_ROUND_SECONDS 1.5
/* The shortest time that is read from the clock. */
#define MIN_TIMED_SECONDS 5e-4

double race_seconds = DEFAULT_RACE_SECONDS;

double seconds_now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

runner runner_new(void (*run)(void *), void *state) { return (runner){.run = run, .state = state}; }

/* Returns the seconds of one run. A short run is repeated until the clock can resolve it. */
static double time_once(const runner *timed) {
    for (size_t repeats = 1;; repeats *= 4) {
        double start = seconds_now();
        for (size_t i = 0; i < repeats; i++) timed->run(timed->state);
        double elapsed = seconds_now() - start;
        if (elapsed > MIN_TIMED_SECONDS) return elapsed / (double)repeats;
    }
}

/* Sorts the values, and returns the middle one. */
static double median(double *values, size_t count) {
    qsort(values, count, sizeof *values, compare_doubles);
    return values[count / 2];
}

/* Runs each runner once, and returns the seconds that all have taken. */
static double warm_up(const runner *runners, size_t count) {
    double start = seconds_now();
    for (size_t i = 0; i < count; i++) runners[i].run(runners[i].state);
    return seconds_now() - start;
}

/* The load on a shared machine changes from second to second, so each time is taken as a share of its
 * round. Best times would favour whichever runner met a quiet moment. */
void race(runner *runners, size_t count) {
    double (*shares)[MAX_ROUNDS] = allocate(count, sizeof *shares);
    double totals[MAX_ROUNDS] = {0};
    size_t min_rounds = warm_up(runners, count) > LONG_ROUND_SECONDS ? MIN_LONG_ROUNDS : MIN_ROUNDS;
    double deadline = seconds_now() + race_seconds * (double)count;

    size_t rounds = 0;
    while (rounds < min_rounds || (rounds < MAX_ROUNDS && seconds_now() < deadline)) {
        for (size_t i = 0; i < count; i++) {
            shares[i][rounds] = time_once(&runners[i]);
            totals[rounds] += shares[i][rounds];
        }
        for (size_t i = 0; i < count; i++) shares[i][rounds] /= totals[rounds];
        rounds++;
    }

    double total = median(totals, rounds);
    for (size_t i = 0; i < count; i++) runners[i].seconds = total * median(shares[i], rounds);
    free(shares);
}

timing race_pair(runner ours, runner theirs) {
    runner runners[] = {ours, theirs};
    race(runners, COUNT(runners));
    return (timing){.ours = runners[0].seconds, .theirs = runners[1].seconds};
}

timing race_briefly(runner ours, runner theirs) {
    timing first;
    first.ours = time_once(&ours);
    first.theirs = time_once(&theirs);
    if (first.ours + first.theirs > race_seconds) return first;
    return race_pair(ours, theirs);
}

double time_ratio(runner first, runner second) {
    timing times = race_pair(first, second);
    return times.ours / times.theirs;
}

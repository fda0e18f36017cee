/* fastexp beside FLINT, and beside itself, in one run. The arguments name sections. */
#include "bench.h"

#include <flint/flint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static const struct {
    const char *name;
    void (*run)(void);
    bool by_default;
} sections[] = {
    /* First, while this process is still small. */
    {"memory", section_memory, true},
    {"first-call", section_first_call, true},
    {"exp", section_exp, true},
    {"small", section_small, true},
    {"paper", section_paper, true},
    {"lengths", section_lengths, true},
    {"crossovers", section_crossovers, true},
    {"threads", section_threads, true},
    {"functions", section_functions, true},
    {"growth", section_growth, true},
    {"float", section_float, true},
    {"float-lengths", section_float_lengths, true},
    {"float-patterns", section_float_patterns, true},
    {"checked", section_checked, true},
    {"grid", section_grid, true},
    {"algebraic", section_algebraic, true},
    {"integers", section_integers, true},
    {"large-integers", section_large_integers, true},
    {"formulas", section_formulas, true},
    {"equations", section_equations, true},
    {"rationals", section_rationals, true},
    {"methods", section_methods, true},
    {"rows", section_rows, true},
    {"digits", section_digits, true},
    {"precision", section_precision, true},
    {"cancel", section_cancel, true},
    {"curves", section_curves, false},
};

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

void check(fastexp_status status) {
    if (status == FASTEXP_OK) return;
    fprintf(stderr, "%s\n", fastexp_strerror(status));
    exit(EXIT_FAILURE);
}

void *allocate(size_t count, size_t size) {
    void *array = malloc(count * size);
    if (!array) {
        perror("malloc");
        exit(EXIT_FAILURE);
    }
    /* Not zeros, which would leave the pages unmapped. */
    return memset(array, 1, count * size);
}

uint64_t random_word(void) {
    static uint64_t state = 2009;
    state ^= state << 13;
    state ^= state >> 7;
    return state ^= state << 17;
}

static void print_machine(void) {
    char line[256];
    FILE *info = fopen("/proc/cpuinfo", "r");
    while (info && fgets(line, sizeof line, info)) {
        if (strncmp(line, "cpu family", 10) == 0 || strncmp(line, "model", 5) == 0) printf("# %s", line);
        if (strncmp(line, "model name", 10) == 0) break;
    }
    if (info) fclose(info);
    fastexp_ctx *ctx;
    check(fastexp_ctx_new(&ctx, P30, 0));
    printf("# fastexp %s (%s), FLINT %s\n", fastexp_version(), fastexp_ctx_backend(ctx), FLINT_VERSION);
    fastexp_ctx_free(ctx);
#if !FLINT_HAVE_FFT_SMALL
    puts("# This FLINT lacks its SIMD transform (fft_small), and is no yardstick.");
#endif
}

int main(int argc, char **argv) {
    setvbuf(stdout, NULL, _IOLBF, 0);
    print_machine();
    int found = 0;
    for (size_t i = 0; i < COUNT(sections); i++) {
        bool wanted = argc == 1 && sections[i].by_default;
        for (int k = 1; k < argc; k++) wanted |= strcmp(argv[k], sections[i].name) == 0;
        if (!wanted) continue;
        printf("\n# %s\n", sections[i].name);
        sections[i].run();
        found++;
    }
    if (found >= argc - 1) return EXIT_SUCCESS;
    fputs("Unknown section. Choose from:", stderr);
    for (size_t i = 0; i < COUNT(sections); i++) fprintf(stderr, " %s", sections[i].name);
    fputs("\n", stderr);
    return EXIT_FAILURE;
}

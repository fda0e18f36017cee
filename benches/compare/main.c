/* fastexp beside FLINT, and beside itself, in one run. The arguments name sections. */
#include "bench.h"

#include <flint/flint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const struct {
    const char *name;
    void (*run)(void);
    bool by_default;
} sections[] = {
    /* Peaks of memory come first, while this process is still small. */
    {"memory", section_memory, true},
    {"far-memory", section_far_memory, true},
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
    {"doubles", section_doubles, true},
    {"grid", section_grid, true},
    {"batches", section_batches, true},
    {"algebraic", section_algebraic, true},
    {"polynomials", section_polynomials, true},
    {"integers", section_integers, true},
    {"large-integers", section_large_integers, true},
    {"formulas", section_formulas, true},
    {"equations", section_equations, true},
    {"rationals", section_rationals, true},
    {"methods", section_methods, true},
    {"rows", section_rows, true},
    {"recurrences", section_recurrences, true},
    {"ranges", section_ranges, true},
    {"small-integers", section_small_integers, true},
    {"short-calls", section_short_calls, true},
    {"digits", section_digits, true},
    {"precision", section_precision, true},
    {"real-functions", section_real_functions, true},
    {"cancel", section_cancel, true},
    {"curves", section_curves, false},
    {"long-polynomials", section_long_polynomials, false},
};

static bool starts_with(const char *text, const char *prefix) {
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

/* Prints the family, model and name of the first processor, where Linux tells them. */
static void print_processor(void) {
    FILE *info = fopen("/proc/cpuinfo", "r");
    if (!info) return;
    char line[256];
    while (fgets(line, sizeof line, info)) {
        if (starts_with(line, "cpu family") || starts_with(line, "model")) printf("# %s", line);
        if (starts_with(line, "model name")) break;
    }
    fclose(info);
}

static void print_versions(void) {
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
    print_processor();
    print_versions();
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

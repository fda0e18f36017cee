/* One thread, repeated calls. */
#include "bench.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { AUTO = FASTEXP_ALGORITHM_AUTO, PAPER = FASTEXP_ALGORITHM_BOSTAN_SCHOST };

timing time_both(function f, uint64_t modulus, size_t n, size_t len, uint32_t algorithm) {
    call ours = call_new(f, modulus, n, len, algorithm), theirs = ours;
    theirs.out = allocate(call_outputs(&ours), 8);
    runner runners[] = {{run_fastexp, &ours, 0}, {run_flint, &theirs, 0}};
    race(runners, 2);
    if (memcmp(ours.out, theirs.out, 8 * call_outputs(&ours)) != 0) {
        fprintf(stderr, "%s modulo %" PRIu64 " at n = %zu differs from FLINT\n", function_names[f], modulus,
                n);
        exit(EXIT_FAILURE);
    }
    free(theirs.out);
    call_free(&ours);
    return (timing){runners[0].seconds, runners[1].seconds};
}

static void versus(function f, uint64_t modulus, size_t n, size_t len, uint32_t algorithm) {
    timing t = time_both(f, modulus, n, len, algorithm);
    printf("%-20s mod %-20" PRIu64 " n %-8zu len %-8zu fastexp %10.4g ms  FLINT %10.4g ms  %5.2fx\n",
           function_names[f], modulus, n, len, 1e3 * t.ours, 1e3 * t.theirs, t.theirs / t.ours);
}

/* The time of the first call over that of the second. Frees both. */
static double ratio(call first, call second) {
    runner runners[] = {{run_fastexp, &first, 0}, {run_fastexp, &second, 0}};
    race(runners, 2);
    call_free(&first);
    call_free(&second);
    return runners[0].seconds / runners[1].seconds;
}

static call dense(function f, uint64_t modulus, size_t n, uint32_t algorithm) {
    return call_new(f, modulus, n, n, algorithm);
}

void section_exp(void) {
    const uint64_t moduli[] = {P30, P1E9, P50, P61, P64};
    const size_t lengths[] = {POW2(12), POW2(16), 500000, POW2(20)};
    for (size_t i = 0; i < COUNT(moduli); i++) {
        for (size_t j = 0; j < COUNT(lengths); j++) versus(EXP, moduli[i], lengths[j], lengths[j], AUTO);
        versus(MUL, moduli[i], 500000, 500000, AUTO);
    }
}

void section_small(void) {
    const uint64_t moduli[] = {P30, P64};
    const size_t short_lengths[] = {5, 100, 1000};
    for (size_t i = 0; i < COUNT(moduli); i++) {
        for (size_t n = 16; n <= 1024; n *= 4) versus(EXP, moduli[i], n, n, AUTO);
        for (size_t j = 0; j < COUNT(short_lengths); j++)
            versus(EXP, moduli[i], POW2(18), short_lengths[j], AUTO);
    }
}

void section_paper(void) {
    puts("BOSTAN_SCHOST");
    for (int k = 12; k <= 20; k += 4) versus(EXP, P30, POW2(k), POW2(k), PAPER);
    for (int k = 16; k <= 20; k++)
        printf("n = 2^%d: %.2f products\n", k,
               ratio(dense(EXP, P30, POW2(k), PAPER), dense(MUL, P30, POW2(k), AUTO)));
    const size_t n = POW2(18), extras[] = {1, 100};
    for (size_t i = 0; i < COUNT(extras); i++)
        printf("2^18 + %zu over 2^18: exp %.2f, mul %.2f\n", extras[i],
               ratio(dense(EXP, P30, n + extras[i], PAPER), dense(EXP, P30, n, PAPER)),
               ratio(dense(MUL, P30, n + extras[i], AUTO), dense(MUL, P30, n, AUTO)));
}

void section_functions(void) {
    const uint64_t moduli[] = {P30, P1E9, P50, P64};
    const size_t lengths[] = {1024, 20000, 500000};
    for (size_t i = 0; i < COUNT(moduli); i++) {
        for (function f = EXP_EXPINV; f <= POWER_SUMS; f++)
            for (size_t j = 0; j < COUNT(lengths) - (f == POW); j++)
                versus(f, moduli[i], lengths[j], lengths[j], AUTO);
        /* With b = 0, solve_ode is an exponential by van der Hoeven's step alone. */
        printf("over exp at n = 500000: exp_expinv %.2f, van der Hoeven without Harvey %.2f\n",
               ratio(dense(EXP_EXPINV, moduli[i], 500000, AUTO), dense(EXP, moduli[i], 500000, AUTO)),
               ratio(dense(SOLVE_ODE, moduli[i], 500000, AUTO), dense(EXP, moduli[i], 500000, AUTO)));
    }
}

void section_lengths(void) {
    enum { STEPS = 16, CALLS = 2 * STEPS + 1 };
    call calls[CALLS];
    runner runners[CALLS];
    for (size_t i = 0; i < CALLS; i++) {
        /* Each sixteenth, where blocks are full, and one past it. */
        calls[i] = dense(EXP, P30, POW2(18) + i / 2 * (POW2(18) / STEPS) + i % 2, AUTO);
        runners[i] = (runner){run_fastexp, &calls[i], 0};
    }
    race(runners, CALLS);
    double best = INFINITY, worst = 0;
    for (size_t i = 0; i < CALLS; i++) {
        double unit = runners[i].seconds / ((double)calls[i].n * log2((double)calls[i].n));
        best = fmin(best, unit);
        worst = fmax(worst, unit);
        call_free(&calls[i]);
    }
    printf("time per n log n from 2^18 to 2^19, worst over best: %.2f\n", worst / best);
}

/* `cargo bench --bench crossovers` finds the values that this checks. */
void section_crossovers(void) {
    enum { ALGORITHMS = 4 };
    const uint64_t moduli[] = {P30, P1E9, P50, P64};
    puts("exp under AUTO over the best other algorithm, where that is above 1.05");
    race_seconds = RACE_SECONDS / 10;
    for (size_t i = 0; i < COUNT(moduli); i++) {
        double worst = 0;
        printf("mod %-20" PRIu64, moduli[i]);
        for (size_t n = 70; n < POW2(16); n += n / 9) {
            call calls[ALGORITHMS];
            runner runners[ALGORITHMS];
            for (uint32_t k = 0; k < ALGORITHMS; k++) {
                calls[k] = dense(EXP, moduli[i], n, k);
                runners[k] = (runner){run_fastexp, &calls[k], 0};
            }
            race(runners, ALGORITHMS);
            double loss = 0;
            for (size_t k = 0; k < ALGORITHMS; k++) {
                loss = fmax(loss, runners[AUTO].seconds / runners[k].seconds);
                call_free(&calls[k]);
            }
            if (loss > 1.05) printf(" n = %zu: %.2f,", n, loss);
            worst = fmax(worst, loss);
        }
        printf(" worst %.2f\n", worst);
    }
    race_seconds = RACE_SECONDS;
}

void section_growth(void) {
    const uint64_t moduli[] = {P30, P1E9, P64};
    const size_t n = POW2(20);
    for (size_t i = 0; i < COUNT(moduli); i++)
        printf("mod %-20" PRIu64 " 10 * 2^20 over 2^20: %.1f (n log n: 11.7)\n", moduli[i],
               ratio(dense(EXP, moduli[i], 10 * n, AUTO), dense(EXP, moduli[i], n, AUTO)));
}

/* The data of the plots in docs/, in seconds. */
void section_curves(void) {
    puts("n,auto,bostan_schost,block,relaxed,product,flint,flint_product");
    for (int step = 8; step <= 44; step++) {
        size_t n = (step % 2 ? 3 : 2) * POW2(step / 2 - 1);
        call calls[5];
        runner runners[7];
        for (uint32_t i = 0; i < 5; i++) {
            calls[i] = dense(i < 4 ? EXP : MUL, P30, n, i % 4);
            runners[i] = (runner){run_fastexp, &calls[i], 0};
        }
        runners[5] = (runner){run_flint, &calls[0], 0};
        runners[6] = (runner){run_flint, &calls[4], 0};
        race(runners, 7);
        printf("%zu", n);
        for (size_t i = 0; i < 7; i++) printf(",%.4g", runners[i].seconds);
        puts("");
        for (size_t i = 0; i < 5; i++) call_free(&calls[i]);
    }
}

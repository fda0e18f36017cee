/* The speed of the modular functions on one thread, in repeated calls. */
#include "bench.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    AUTO = FASTEXP_ALGORITHM_AUTO,
    BOSTAN_SCHOST = FASTEXP_ALGORITHM_BOSTAN_SCHOST,
    /* The FASTEXP_ALGORITHM_ values count from 0, and there are this many. */
    ALGORITHMS = 4
};

timing time_both(function f, uint64_t modulus, size_t n, size_t len, uint32_t algorithm) {
    modular_call ours = call_new(f, modulus, n, len, algorithm);
    modular_call theirs = ours;
    size_t outputs = call_outputs(&ours);
    theirs.out = allocate(outputs, sizeof *theirs.out);
    timing times = race_pair(runner_new(run_fastexp, &ours), runner_new(run_flint, &theirs));
    if (memcmp(ours.out, theirs.out, outputs * sizeof *ours.out) != 0) {
        fprintf(stderr, "%s modulo %" PRIu64 " at n = %zu differs from FLINT\n", function_names[f], modulus,
                n);
        exit(EXIT_FAILURE);
    }
    free(theirs.out);
    call_free(&ours);
    return times;
}

static void versus(function f, uint64_t modulus, size_t n, size_t len, uint32_t algorithm) {
    timing times = time_both(f, modulus, n, len, algorithm);
    printf("%-20s mod %-20" PRIu64 " n %-8zu len %-8zu fastexp %10.4g ms  FLINT %10.4g ms  %5.2fx\n",
           function_names[f], modulus, n, len, 1e3 * times.ours, 1e3 * times.theirs,
           times.theirs / times.ours);
}

/* Returns the time of the first call over the time of the second, and frees both. */
static double ratio_and_free(modular_call first, modular_call second) {
    double ratio = time_ratio(runner_new(run_fastexp, &first), runner_new(run_fastexp, &second));
    call_free(&first);
    call_free(&second);
    return ratio;
}

static modular_call exp_by(uint32_t algorithm, uint64_t modulus, size_t n) {
    return call_new(EXP, modulus, n, n, algorithm);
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

/* Measures the algorithm of Bostan and Schost's paper, beside FLINT and in whole products. */
void section_paper(void) {
    puts("BOSTAN_SCHOST");
    for (int k = 12; k <= 20; k += 4) versus(EXP, P30, POW2(k), POW2(k), BOSTAN_SCHOST);
    for (int k = 16; k <= 20; k++) {
        double products = ratio_and_free(exp_by(BOSTAN_SCHOST, P30, POW2(k)), dense_call(MUL, P30, POW2(k)));
        printf("n = 2^%d: %.2f products\n", k, products);
    }

    const size_t n = POW2(18);
    const size_t extras[] = {1, 100};
    for (size_t i = 0; i < COUNT(extras); i++) {
        size_t longer = n + extras[i];
        double of_exp = ratio_and_free(exp_by(BOSTAN_SCHOST, P30, longer), exp_by(BOSTAN_SCHOST, P30, n));
        double of_mul = ratio_and_free(dense_call(MUL, P30, longer), dense_call(MUL, P30, n));
        printf("2^18 + %zu over 2^18: exp %.2f, mul %.2f\n", extras[i], of_exp, of_mul);
    }
}

static double over_exp(function f, uint64_t modulus, size_t n) {
    return ratio_and_free(dense_call(f, modulus, n), dense_call(EXP, modulus, n));
}

void section_functions(void) {
    const uint64_t moduli[] = {P30, P1E9, P50, P64};
    const size_t lengths[] = {1024, 20000, 500000};
    for (size_t i = 0; i < COUNT(moduli); i++) {
        for (function f = EXP_EXPINV; f <= POWER_SUMS; f++) {
            /* FLINT squares 60 times for the large power, so the last length is left out. */
            size_t length_count = f == POW ? COUNT(lengths) - 1 : COUNT(lengths);
            for (size_t j = 0; j < length_count; j++) versus(f, moduli[i], lengths[j], lengths[j], AUTO);
        }
        double of_expinv = over_exp(EXP_EXPINV, moduli[i], 500000);
        /* With b = 0, solve_ode is an exponential by van der Hoeven's step alone. */
        double of_ode = over_exp(SOLVE_ODE, moduli[i], 500000);
        printf("over exp at n = 500000: exp_expinv %.2f, van der Hoeven without Harvey %.2f\n", of_expinv,
               of_ode);
    }
}

/* Measures how smoothly the time follows n log n between two powers of two. */
void section_lengths(void) {
    enum { STEPS = 16, CALLS = 2 * STEPS + 1 };
    modular_call calls[CALLS];
    runner runners[CALLS];
    for (size_t i = 0; i < CALLS; i++) {
        /* The blocks are full at each sixteenth of the way, and one more term starts a new block. */
        size_t full_len = POW2(18) + (i / 2) * (POW2(18) / STEPS);
        calls[i] = dense_call(EXP, P30, full_len + i % 2);
        runners[i] = runner_new(run_fastexp, &calls[i]);
    }
    race(runners, CALLS);

    double best = INFINITY;
    double worst = 0;
    for (size_t i = 0; i < CALLS; i++) {
        double n = (double)calls[i].n;
        double unit = runners[i].seconds / (n * log2(n));
        best = fmin(best, unit);
        worst = fmax(worst, unit);
        call_free(&calls[i]);
    }
    printf("time per n log n from 2^18 to 2^19, worst over best: %.2f\n", worst / best);
}

/* Returns the time of exp under AUTO over the time of the fastest algorithm. */
static double loss_of_auto(uint64_t modulus, size_t n) {
    modular_call calls[ALGORITHMS];
    runner runners[ALGORITHMS];
    for (uint32_t algorithm = 0; algorithm < ALGORITHMS; algorithm++) {
        calls[algorithm] = exp_by(algorithm, modulus, n);
        runners[algorithm] = runner_new(run_fastexp, &calls[algorithm]);
    }
    race(runners, ALGORITHMS);

    double loss = 0;
    for (uint32_t algorithm = 0; algorithm < ALGORITHMS; algorithm++) {
        loss = fmax(loss, runners[AUTO].seconds / runners[algorithm].seconds);
        call_free(&calls[algorithm]);
    }
    return loss;
}

/* Checks the crossovers that `cargo bench --bench crossovers` finds. */
void section_crossovers(void) {
    const uint64_t moduli[] = {P30, P1E9, P50, P64};
    puts("exp under AUTO over the best other algorithm, where that is above 1.05");
    race_seconds = DEFAULT_RACE_SECONDS / 10;
    for (size_t i = 0; i < COUNT(moduli); i++) {
        double worst = 0;
        printf("mod %-20" PRIu64, moduli[i]);
        for (size_t n = 70; n < POW2(16); n += n / 9) {
            double loss = loss_of_auto(moduli[i], n);
            if (loss > 1.05) printf(" n = %zu: %.2f,", n, loss);
            worst = fmax(worst, loss);
        }
        printf(" worst %.2f\n", worst);
    }
    race_seconds = DEFAULT_RACE_SECONDS;
}

void section_growth(void) {
    const uint64_t moduli[] = {P30, P1E9, P64};
    const size_t n = POW2(20);
    for (size_t i = 0; i < COUNT(moduli); i++) {
        double ratio = ratio_and_free(dense_call(EXP, moduli[i], 10 * n), dense_call(EXP, moduli[i], n));
        printf("mod %-20" PRIu64 " 10 * 2^20 over 2^20: %.1f (n log n: 11.7)\n", moduli[i], ratio);
    }
}

/* Prints the seconds of exp by each algorithm, of a product, and of FLINT's exp and product. */
static void print_curve_points(size_t n) {
    enum { OUR_PRODUCT = ALGORITHMS, THEIR_EXP, THEIR_PRODUCT, RUNNERS };
    modular_call exponentials[ALGORITHMS];
    runner runners[RUNNERS];
    for (uint32_t algorithm = 0; algorithm < ALGORITHMS; algorithm++) {
        exponentials[algorithm] = exp_by(algorithm, P30, n);
        runners[algorithm] = runner_new(run_fastexp, &exponentials[algorithm]);
    }
    modular_call product = dense_call(MUL, P30, n);
    runners[OUR_PRODUCT] = runner_new(run_fastexp, &product);
    runners[THEIR_EXP] = runner_new(run_flint, &exponentials[AUTO]);
    runners[THEIR_PRODUCT] = runner_new(run_flint, &product);
    race(runners, RUNNERS);

    printf("%zu", n);
    for (size_t i = 0; i < RUNNERS; i++) printf(",%.4g", runners[i].seconds);
    puts("");
    for (size_t i = 0; i < ALGORITHMS; i++) call_free(&exponentials[i]);
    call_free(&product);
}

/* Prints the data of the plots in docs/, at the powers of two and halfway between them. */
void section_curves(void) {
    const size_t longest = POW2(22);
    puts("n,auto,bostan_schost,block,relaxed,product,flint,flint_product");
    for (size_t n = 16; n <= longest; n *= 2) {
        print_curve_points(n);
        if (n < longest) print_curve_points(n + n / 2);
    }
}

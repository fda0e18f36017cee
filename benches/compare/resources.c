/* Memory, first calls and threads. */
#include "bench.h"

#include <inttypes.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

double peak_bytes(void) {
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    return 1024.0 * (double)usage.ru_maxrss;
}

/* The parent returns once the child has ended. */
bool is_child(void) {
    fflush(stdout);
    if (fork() == 0) return true;
    wait(NULL);
    return false;
}

static double peak_of(void (*run)(void *), function f, uint64_t modulus, size_t n) {
    call c = call_new(f, modulus, n, n, FASTEXP_ALGORITHM_AUTO);
    double before = peak_bytes();
    run(&c);
    return (peak_bytes() - before) / (double)n;
}

static void print_peak(const char *name, void (*run)(void *), uint64_t modulus, size_t n) {
    IN_CHILD(printf("  %s %6.1f", name, peak_of(run, EXP, modulus, n)));
}

void section_memory(void) {
    const uint64_t moduli[] = {P30, P50, P1E9, (UINT64_C(1) << 31) - 1, P64};
    puts("peak bytes a coefficient, beyond the caller's arrays");
    for (size_t i = 0; i < COUNT(moduli); i++) {
        printf("mod %-20" PRIu64, moduli[i]);
        print_peak("n = 2^22: fastexp", run_fastexp, moduli[i], POW2(22));
        print_peak("FLINT", run_flint, moduli[i], POW2(22));
        print_peak("fastexp at 2^20", run_fastexp, moduli[i], POW2(20));
        print_peak("at 10 * 2^20", run_fastexp, moduli[i], 10 * POW2(20));
        puts("");
    }
    for (function f = COMPOSE; f <= REVERT; f++)
        IN_CHILD(printf("%s mod 998244353, n = 2^22: %.1f\n", function_names[f],
                        peak_of(run_fastexp, f, P30, POW2(22))));
    print_equation_peaks();
    print_integer_peaks();
}

static void run_in_new_context(void *state) {
    call c = *(call *)state;
    check(fastexp_ctx_new(&c.ctx, c.modulus, 0));
    run_fastexp(&c);
    fastexp_ctx_free(c.ctx);
}

void section_first_call(void) {
    const uint64_t moduli[] = {P30, P1E9, P64};
    for (size_t i = 0; i < COUNT(moduli); i++) {
        call c = call_new(EXP, moduli[i], 500000, 500000, FASTEXP_ALGORITHM_AUTO);
        runner runners[] = {{run_in_new_context, &c, 0}, {run_fastexp, &c, 0}};
        race(runners, 2);
        printf("mod %-20" PRIu64 " new context, call and free over a repeated call, n = 500000: %.2f\n",
               moduli[i], runners[0].seconds / runners[1].seconds);
        call_free(&c);
    }
}

enum { ROW = 4096 };

static void run_batch(void *state) {
    const call *c = state;
    check(fastexp_exp_batch_u64(c->ctx, c->out, ROW, c->a, ROW, c->n / ROW));
}

static void *start(void *state) {
    const runner *r = state;
    r->run(r->state);
    return NULL;
}

static void run_pair(void *state) {
    runner *pair = state;
    pthread_t other;
    if (pthread_create(&other, NULL, start, &pair[1]) != 0) check(FASTEXP_ERR_OUT_OF_MEMORY);
    start(&pair[0]);
    pthread_join(other, NULL);
}

static void compare_threads(const char *name, void (*run)(void *), uint64_t modulus) {
    call calls[3];
    for (size_t i = 0; i < 3; i++) {
        calls[i] = call_new(EXP, modulus, POW2(21), POW2(21), FASTEXP_ALGORITHM_AUTO);
        for (size_t k = 0; k < POW2(21); k += ROW) calls[i].a[k] = 0;
    }
    check(fastexp_ctx_set_threads(calls[2].ctx, 2));
    runner pair[] = {{run, &calls[0], 0}, {run, &calls[1], 0}};
    runner runners[] = {pair[0], {run_pair, pair, 0}, {run, &calls[2], 0}};
    race(runners, 3);
    double independent = 2 * runners[0].seconds / runners[1].seconds;
    double shared = runners[0].seconds / runners[2].seconds;
    printf("%-18s mod %-20" PRIu64 " two threads %.2fx, two independent calls %.2fx: %.0f%% of their gain\n",
           name, modulus, shared, independent, 100 * (shared - 1) / (independent - 1));
    for (size_t i = 0; i < 3; i++) call_free(&calls[i]);
}

void section_threads(void) {
    compare_threads("n = 2^21", run_fastexp, P30);
    compare_threads("n = 2^21", run_fastexp, P64);
    compare_threads("512 rows of 4096", run_batch, P30);
}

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
    /* Linux counts in KiB. */
    return 1024.0 * (double)usage.ru_maxrss;
}

bool fork_and_wait(void) {
    fflush(stdout);
    if (fork() == 0) return true;
    wait(NULL);
    return false;
}

/* Returns the bytes for each term by which a call raises the peak. It runs in a child, so it frees
 * nothing. */
static double peak_of(void (*run)(void *), function f, uint64_t modulus, size_t n) {
    modular_call call = dense_call(f, modulus, n);
    double before = peak_bytes();
    run(&call);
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
    modular_call call = *(const modular_call *)state;
    check(fastexp_ctx_new(&call.ctx, call.modulus, 0));
    run_fastexp(&call);
    fastexp_ctx_free(call.ctx);
}

void section_first_call(void) {
    const uint64_t moduli[] = {P30, P1E9, P64};
    for (size_t i = 0; i < COUNT(moduli); i++) {
        modular_call call = dense_call(EXP, moduli[i], 500000);
        double ratio = time_ratio(runner_new(run_in_new_context, &call), runner_new(run_fastexp, &call));
        printf("mod %-20" PRIu64 " new context, call and free over a repeated call, n = 500000: %.2f\n",
               moduli[i], ratio);
        call_free(&call);
    }
}

/* The terms of each series in a batch. */
enum { ROW_LEN = 4096 };

static void run_batch(void *state) {
    const modular_call *call = state;
    check(fastexp_exp_batch_u64(call->ctx, call->out, ROW_LEN, call->a, ROW_LEN, call->n / ROW_LEN));
}

/* Returns an exponential whose input also serves as a batch, since each row starts with 0. */
static modular_call call_for_threads(uint64_t modulus) {
    modular_call call = dense_call(EXP, modulus, POW2(21));
    for (size_t k = 0; k < call.n; k += ROW_LEN) call.a[k] = 0;
    return call;
}

/* Two runners that run at once, each on a thread of its own. */
typedef struct {
    runner first;
    runner second;
} runner_pair;

static void *thread_main(void *state) {
    const runner *task = state;
    task->run(task->state);
    return NULL;
}

static void run_pair(void *state) {
    runner_pair *pair = state;
    pthread_t thread;
    if (pthread_create(&thread, NULL, thread_main, &pair->second) != 0) check(FASTEXP_ERR_OUT_OF_MEMORY);
    pair->first.run(pair->first.state);
    pthread_join(thread, NULL);
}

/* Compares one call on two threads with two independent calls, which show what the machine can give. */
static void compare_threads(const char *name, void (*run)(void *), uint64_t modulus) {
    modular_call first = call_for_threads(modulus);
    modular_call second = call_for_threads(modulus);
    modular_call threaded = call_for_threads(modulus);
    check(fastexp_ctx_set_threads(threaded.ctx, 2));
    runner_pair pair = {.first = runner_new(run, &first), .second = runner_new(run, &second)};

    enum { ALONE, INDEPENDENT, THREADED, RUNNERS };
    runner runners[RUNNERS];
    runners[ALONE] = pair.first;
    runners[INDEPENDENT] = runner_new(run_pair, &pair);
    runners[THREADED] = runner_new(run, &threaded);
    race(runners, RUNNERS);

    double independent_speedup = 2 * runners[ALONE].seconds / runners[INDEPENDENT].seconds;
    double threaded_speedup = runners[ALONE].seconds / runners[THREADED].seconds;
    double percent_of_gain = 100 * (threaded_speedup - 1) / (independent_speedup - 1);
    printf("%-18s mod %-20" PRIu64 " two threads %.2fx, two independent calls %.2fx: %.0f%% of their gain\n",
           name, modulus, threaded_speedup, independent_speedup, percent_of_gain);
    call_free(&first);
    call_free(&second);
    call_free(&threaded);
}

void section_threads(void) {
    compare_threads("n = 2^21", run_fastexp, P30);
    compare_threads("n = 2^21", run_fastexp, P64);
    compare_threads("512 rows of 4096", run_batch, P30);
}

/* Doubles with zeros, periods and spikes, each over a dense input of the same function. */
#include "bench.h"

#include <flint/ulong_extras.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    N = 1 << 16,
    /* The mean number of claims in a compound Poisson distribution. */
    RATE = 4,
    /* The mean distance between two clicks. */
    CLICK_DISTANCE = 5000
};

typedef enum { OF_MUL, OF_EXP, OF_LOG, OF_INV, OF_POW } operation;
/* A pattern returns term k of an input. */
typedef double (*pattern)(size_t k);

static double dense(size_t k) { return pow(1 + (double)k / 50, -3.5); }
static double primes(size_t k) { return n_is_prime(k); }
static double pairs(size_t k) { return k % 4 < 2; }
static double fourths(size_t k) { return k % 4 == 0; }
static double cosine(size_t k) { return cos(M_PI * (double)k / 2) / (double)(k + 1); }
static double one_of_ten(size_t k) { return k % 10 == 1; }
static double divisor(size_t k) { return k == 0 ? 1 : -dense(k) / 25; }

/* Returns the chances of claims that heap on round numbers. */
static double heaped(size_t k) {
    if (k % 100 == 0) return dense(k) * 1000;
    if (k % 10 == 0) return dense(k) * 100;
    return dense(k);
}

/* Returns faint noise with rare loud clicks. */
static double clicks(size_t k) {
    double noise = random_mantissa() * 0x1p-52 - 1;
    bool is_click = random_word() % CLICK_DISTANCE == k % CLICK_DISTANCE;
    return is_click ? noise : noise * 1e-9;
}

typedef struct {
    operation op;
    double *a;
    /* The second factor of a product. */
    double *b;
    double *out;
    fastexp_float_ctx *ctx;
} float_call;

static void run_call(void *state) {
    const float_call *call = state;
    switch (call->op) {
    case OF_MUL: check(fastexp_mul_f64(call->ctx, call->out, N, call->a, N, call->b, N)); break;
    case OF_EXP: check(fastexp_exp_f64(call->ctx, call->out, N, call->a, N)); break;
    case OF_LOG: check(fastexp_log_f64(call->ctx, call->out, N, call->a, N)); break;
    case OF_INV: check(fastexp_inv_f64(call->ctx, call->out, N, call->a, N)); break;
    case OF_POW: check(fastexp_pow_f64(call->ctx, call->out, N, call->a, N, -1)); break;
    }
}

/* Returns a call on the pattern a. Only a product needs the pattern b. */
static float_call float_call_new(operation op, pattern a, pattern b) {
    float_call call = {.op = op};
    call.a = allocate(N, sizeof(double));
    call.b = allocate(N, sizeof(double));
    call.out = allocate(N, sizeof(double));
    check(fastexp_float_ctx_new(&call.ctx, 0));
    for (size_t k = 0; k < N; k++) {
        call.a[k] = a(k);
        call.b[k] = b ? b(k) : 0;
    }
    return call;
}

static void float_call_free(float_call *call) {
    fastexp_float_ctx_free(call->ctx);
    free(call->a);
    free(call->b);
    free(call->out);
}

static float_call product_of(pattern a, pattern b) { return float_call_new(OF_MUL, a, b); }

/* Returns the exponential that gives a compound Poisson distribution with these claims. */
static float_call compound_poisson(pattern claims) {
    float_call call = float_call_new(OF_EXP, claims, NULL);
    double total = 0;
    for (size_t k = 1; k < N; k++) total += call.a[k];
    call.a[0] = -RATE;
    for (size_t k = 1; k < N; k++) call.a[k] = RATE * call.a[k] / total;
    return call;
}

/* Returns the logarithm that recovers the claims from a compound Poisson distribution. */
static float_call log_of_compound_poisson(pattern claims) {
    float_call call = compound_poisson(claims);
    check(fastexp_exp_f64(call.ctx, call.a, N, call.a, N));
    call.op = OF_LOG;
    return call;
}

/* Prints the time of a call, and that time over the time of the `reference`. Frees both. */
static void compare(const char *name, float_call call, float_call reference) {
    timing times = race_pair(runner_new(run_call, &call), runner_new(run_call, &reference));
    printf("%-36s %6.1f ms %5.1f\n", name, 1e3 * times.ours, times.ours / times.theirs);
    float_call_free(&call);
    float_call_free(&reference);
}

void section_float_patterns(void) {
    puts("n = 2^16, over a dense input");
    compare("the primes, squared", product_of(primes, primes), product_of(dense, dense));
    compare("k mod 4 < 2 times k mod 4 = 0", product_of(pairs, fourths), product_of(dense, dense));
    compare("clicks times clicks", product_of(clicks, clicks), product_of(dense, dense));
    compare("exp of cos(pi k/2)/(k + 1)", float_call_new(OF_EXP, cosine, NULL), compound_poisson(dense));
    compare("claims at 1 mod 10", compound_poisson(one_of_ten), compound_poisson(dense));
    compare("log, claims on round numbers", log_of_compound_poisson(heaped), log_of_compound_poisson(dense));
    compare("the power -1 over inv", float_call_new(OF_POW, divisor, NULL),
            float_call_new(OF_INV, divisor, NULL));
}

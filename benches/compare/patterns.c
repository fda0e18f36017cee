/* Doubles with zeros, periods and spikes, each over a dense input of the same function. */
#include "bench.h"

#include <flint/ulong_extras.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { N = 1 << 16 };
typedef enum { OF_MUL, OF_EXP, OF_LOG, OF_INV, OF_POW } job;
typedef double (*pattern)(size_t k);

static double dense(size_t k) { return pow(1 + (double)k / 50, -3.5); }
static double primes(size_t k) { return n_is_prime(k); }
static double pairs(size_t k) { return k % 4 < 2; }
static double fourths(size_t k) { return k % 4 == 0; }
static double cosine(size_t k) { return cos(M_PI * (double)k / 2) / (double)(k + 1); }
static double one_of_ten(size_t k) { return k % 10 == 1; }
static double heaped(size_t k) { return dense(k) * (k % 100 == 0 ? 1000 : k % 10 == 0 ? 100 : 1); }
static double divisor(size_t k) { return k ? -dense(k) / 25 : 1; }

static double clicks(size_t k) {
    return ((double)(random_word() >> 11) * 0x1p-52 - 1) * (random_word() % 5000 == k % 5000 ? 1 : 1e-9);
}

typedef struct {
    job job;
    double *a, *b, *out;
    fastexp_float_ctx *ctx;
} problem;

static void run(void *state) {
    const problem *p = state;
    switch (p->job) {
    case OF_MUL: check(fastexp_mul_f64(p->ctx, p->out, N, p->a, N, p->b, N)); break;
    case OF_EXP: check(fastexp_exp_f64(p->ctx, p->out, N, p->a, N)); break;
    case OF_LOG: check(fastexp_log_f64(p->ctx, p->out, N, p->a, N)); break;
    case OF_INV: check(fastexp_inv_f64(p->ctx, p->out, N, p->a, N)); break;
    default: check(fastexp_pow_f64(p->ctx, p->out, N, p->a, N, -1));
    }
}

/* Without a second factor, the claims of an exponential or a logarithm make a compound Poisson of rate 4. */
static problem problem_new(job j, pattern a, pattern b) {
    problem p = {j, allocate(N, 8), allocate(N, 8), allocate(N, 8), NULL};
    check(fastexp_float_ctx_new(&p.ctx, 0));
    double total = 0;
    for (size_t k = 0; k < N; k++) {
        p.a[k] = a(k);
        p.b[k] = b ? b(k) : 0;
        total += k ? p.a[k] : 0;
    }
    for (size_t k = 0; !b && k < N; k++) p.a[k] = k ? 4 * p.a[k] / total : -4;
    if (j == OF_LOG) check(fastexp_exp_f64(p.ctx, p.a, N, p.a, N));
    return p;
}

static void compare(const char *name, problem first, problem second) {
    runner runners[] = {{run, &first, 0}, {run, &second, 0}};
    race(runners, 2);
    printf("%-36s %6.1f ms %5.1f\n", name, 1e3 * runners[0].seconds, runners[0].seconds / runners[1].seconds);
    for (size_t i = 0; i < 2; i++) {
        const problem *p = runners[i].state;
        fastexp_float_ctx_free(p->ctx);
        free(p->a);
        free(p->b);
        free(p->out);
    }
}

void section_float_patterns(void) {
    puts("n = 2^16, over a dense input");
    compare("the primes, squared", problem_new(OF_MUL, primes, primes), problem_new(OF_MUL, dense, dense));
    compare("k mod 4 < 2 times k mod 4 = 0", problem_new(OF_MUL, pairs, fourths),
            problem_new(OF_MUL, dense, dense));
    compare("clicks times clicks", problem_new(OF_MUL, clicks, clicks), problem_new(OF_MUL, dense, dense));
    compare("exp of cos(pi k/2)/(k + 1)", problem_new(OF_EXP, cosine, cosine),
            problem_new(OF_EXP, dense, NULL));
    compare("claims at 1 mod 10", problem_new(OF_EXP, one_of_ten, NULL), problem_new(OF_EXP, dense, NULL));
    compare("log, claims on round numbers", problem_new(OF_LOG, heaped, NULL),
            problem_new(OF_LOG, dense, NULL));
    compare("the power -1 over inv", problem_new(OF_POW, divisor, divisor),
            problem_new(OF_INV, divisor, divisor));
}

/* What the check of each coefficient costs on arrays of doubles, beside fast mode. */
#include "bench.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

typedef enum { OF_EXP, OF_MUL, OF_DIV, OF_LOG, OF_ROOT, OF_FIFTH_POWER, JOBS } job;
typedef enum { UNSIGNED, SIGNED, SHORT_SIGNED, COMPLEX, SHAPES } shape;

static const char *const job_names[JOBS] = {"exp", "mul", "div", "log", "pow -1/2", "pow 5"};
static const char *const shape_names[SHAPES] = {"no signs", "signs", "8 terms with signs", "complex"};
enum { SHORT_LEN = 8 };

typedef struct {
    job job;
    bool is_complex;
    size_t n, len;
    double *a, *b, *out;
    fastexp_float_ctx *ctx;
} problem;

/* Term k is about sign/(k + 1)^2, after a first term of 1. With a sign of 0 each gets a random one. */
static double *series(size_t len, size_t parts, double sign) {
    double *a = allocate(len * parts, sizeof *a);
    for (size_t i = 0; i < len * parts; i++) {
        double index = (double)(i / parts + 1);
        double size = (0.5 + (double)(random_word() >> 11) * 0x1p-54) / (index * index);
        double random_sign = random_word() >> 63 ? 1 : -1;
        a[i] = i ? size * (sign ? sign : random_sign) : 1;
    }
    return a;
}

static void run_real(const problem *p) {
    switch (p->job) {
    case OF_EXP: check(fastexp_exp_f64(p->ctx, p->out, p->n, p->a, p->len)); break;
    case OF_MUL: check(fastexp_mul_f64(p->ctx, p->out, p->n, p->b, p->n, p->a, p->len)); break;
    case OF_DIV: check(fastexp_div_f64(p->ctx, p->out, p->n, p->b, p->n, p->a, p->len)); break;
    case OF_LOG: check(fastexp_log_f64(p->ctx, p->out, p->n, p->a, p->len)); break;
    default: check(fastexp_pow_f64(p->ctx, p->out, p->n, p->a, p->len, p->job == OF_ROOT ? -0.5 : 5));
    }
}

static void run_complex(const problem *p) {
    switch (p->job) {
    case OF_EXP: check(fastexp_exp_cf64(p->ctx, p->out, p->n, p->a, p->len)); break;
    case OF_MUL: check(fastexp_mul_cf64(p->ctx, p->out, p->n, p->b, p->n, p->a, p->len)); break;
    case OF_DIV: check(fastexp_div_cf64(p->ctx, p->out, p->n, p->b, p->n, p->a, p->len)); break;
    case OF_LOG: check(fastexp_log_cf64(p->ctx, p->out, p->n, p->a, p->len)); break;
    default: check(fastexp_pow_cf64(p->ctx, p->out, p->n, p->a, p->len, p->job == OF_ROOT ? -0.5 : 5));
    }
}

static void run(void *state) {
    const problem *p = state;
    if (p->is_complex) run_complex(p);
    else run_real(p);
}

/* The time of the default over that of fast mode. */
static double cost(job j, shape s, size_t n) {
    size_t parts = s == COMPLEX ? 2 : 1;
    bool divides = j == OF_DIV || j == OF_LOG || j == OF_ROOT;
    double sign = s == UNSIGNED;
    problem checked = {.job = j, .is_complex = s == COMPLEX, .n = n, .len = s == SHORT_SIGNED ? SHORT_LEN : n};
    checked.a = series(checked.len, parts, divides ? -sign : sign);
    checked.b = series(n, parts, sign);
    checked.out = allocate(n * parts, sizeof(double));
    problem fast = checked;
    check(fastexp_float_ctx_new(&checked.ctx, 0));
    check(fastexp_float_ctx_new(&fast.ctx, 0));
    check(fastexp_float_ctx_set_fast(fast.ctx, 1));

    runner runners[] = {{run, &checked, 0}, {run, &fast, 0}};
    race(runners, 2);

    fastexp_float_ctx_free(checked.ctx);
    fastexp_float_ctx_free(fast.ctx);
    free(checked.a);
    free(checked.b);
    free(checked.out);
    return runners[0].seconds / runners[1].seconds;
}

void section_checked(void) {
    const size_t lengths[] = {64, POW2(10), POW2(16)};
    puts("time over that of fast mode, at n = 64, 2^10 and 2^16");
    for (job j = 0; j < JOBS; j++) {
        printf("%-9s", job_names[j]);
        for (shape s = 0; s < SHAPES; s++) {
            printf("  %s:", shape_names[s]);
            for (size_t i = 0; i < COUNT(lengths); i++) printf(" %.2f", cost(j, s, lengths[i]));
        }
        puts("");
    }
}

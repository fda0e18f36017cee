/* What the check of each coefficient costs on arrays of doubles, beside fast mode. */
#include "bench.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

typedef enum { OF_EXP, OF_MUL, OF_DIV, OF_LOG, OF_ROOT, OF_FIFTH_POWER, OPERATIONS } operation;
typedef enum { UNSIGNED, SIGNED, SHORT_SIGNED, COMPLEX, SHAPES } input_shape;
typedef enum { ALL_POSITIVE, ALL_NEGATIVE, RANDOM_SIGNS } sign_pattern;

static const char *const operation_names[OPERATIONS] = {"exp", "mul", "div", "log", "pow -1/2", "pow 5"};
static const char *const shape_names[SHAPES] = {"no signs", "signs", "8 terms with signs", "complex"};
enum { SHORT_LEN = 8 };

typedef struct {
    operation op;
    bool is_complex;
    /* The terms of the result and of b. */
    size_t n;
    /* The terms of a. */
    size_t len;
    double *a;
    double *b;
    double *out;
    fastexp_float_ctx *ctx;
} float_call;

/* Returns terms of `parts` doubles each. The first double is 1, and term k has about the size 1/(k + 1)^2. */
static double *random_series(size_t len, size_t parts, sign_pattern signs) {
    double *series = allocate(len * parts, sizeof *series);
    for (size_t i = 0; i < len * parts; i++) {
        double position = (double)(i / parts + 1);
        double size = (0.5 + random_mantissa() * 0x1p-54) / (position * position);
        bool is_random_negative = (random_word() >> 63) == 0;
        bool is_negative = signs == RANDOM_SIGNS ? is_random_negative : signs == ALL_NEGATIVE;
        series[i] = is_negative ? -size : size;
    }
    series[0] = 1;
    return series;
}

static fastexp_status compute_real(const float_call *call) {
    const fastexp_float_ctx *ctx = call->ctx;
    size_t n = call->n;
    switch (call->op) {
    case OF_EXP: return fastexp_exp_f64(ctx, call->out, n, call->a, call->len);
    case OF_MUL: return fastexp_mul_f64(ctx, call->out, n, call->b, n, call->a, call->len);
    case OF_DIV: return fastexp_div_f64(ctx, call->out, n, call->b, n, call->a, call->len);
    case OF_LOG: return fastexp_log_f64(ctx, call->out, n, call->a, call->len);
    case OF_ROOT: return fastexp_pow_f64(ctx, call->out, n, call->a, call->len, -0.5);
    case OF_FIFTH_POWER: return fastexp_pow_f64(ctx, call->out, n, call->a, call->len, 5);
    case OPERATIONS: break;
    }
    abort();
}

static fastexp_status compute_complex(const float_call *call) {
    const fastexp_float_ctx *ctx = call->ctx;
    size_t n = call->n;
    switch (call->op) {
    case OF_EXP: return fastexp_exp_cf64(ctx, call->out, n, call->a, call->len);
    case OF_MUL: return fastexp_mul_cf64(ctx, call->out, n, call->b, n, call->a, call->len);
    case OF_DIV: return fastexp_div_cf64(ctx, call->out, n, call->b, n, call->a, call->len);
    case OF_LOG: return fastexp_log_cf64(ctx, call->out, n, call->a, call->len);
    case OF_ROOT: return fastexp_pow_cf64(ctx, call->out, n, call->a, call->len, -0.5);
    case OF_FIFTH_POWER: return fastexp_pow_cf64(ctx, call->out, n, call->a, call->len, 5);
    case OPERATIONS: break;
    }
    abort();
}

static void run_call(void *state) {
    const float_call *call = state;
    check(call->is_complex ? compute_complex(call) : compute_real(call));
}

/* Returns the time with checks over the time in fast mode. */
static double cost_of_checks(operation op, input_shape shape, size_t n) {
    size_t parts = shape == COMPLEX ? 2 : 1;
    sign_pattern signs = shape == UNSIGNED ? ALL_POSITIVE : RANDOM_SIGNS;
    /* Nothing cancels in a division by 1 minus positive terms. */
    bool divides = op == OF_DIV || op == OF_LOG || op == OF_ROOT;
    sign_pattern signs_of_a = shape == UNSIGNED && divides ? ALL_NEGATIVE : signs;

    float_call checked = {.op = op, .is_complex = shape == COMPLEX, .n = n};
    checked.len = shape == SHORT_SIGNED ? SHORT_LEN : n;
    checked.a = random_series(checked.len, parts, signs_of_a);
    checked.b = random_series(n, parts, signs);
    checked.out = allocate(n * parts, sizeof(double));
    float_call fast = checked;
    check(fastexp_float_ctx_new(&checked.ctx, 0));
    check(fastexp_float_ctx_new(&fast.ctx, 0));
    check(fastexp_float_ctx_set_fast(fast.ctx, 1));

    double cost = time_ratio(runner_new(run_call, &checked), runner_new(run_call, &fast));

    fastexp_float_ctx_free(checked.ctx);
    fastexp_float_ctx_free(fast.ctx);
    free(checked.a);
    free(checked.b);
    free(checked.out);
    return cost;
}

void section_checked(void) {
    const size_t lengths[] = {64, POW2(10), POW2(16)};
    puts("time over that of fast mode, at n = 64, 2^10 and 2^16");
    for (operation op = 0; op < OPERATIONS; op++) {
        printf("%-9s", operation_names[op]);
        for (input_shape shape = 0; shape < SHAPES; shape++) {
            printf("  %s:", shape_names[shape]);
            for (size_t i = 0; i < COUNT(lengths); i++)
                printf(" %.2f", cost_of_checks(op, shape, lengths[i]));
        }
        puts("");
    }
}

/* Each function, as fastexp and as FLINT spell it. */
#include "bench.h"

#include <flint/nmod.h>
#include <flint/nmod_poly.h>
#include <stdlib.h>

static const uint64_t large_exponent = UINT64_C(1000000000000000009);

const char *const function_names[FUNCTION_COUNT] = {
    "exp",        "exp_expinv", "mul",         "mul, low half", "inv",
    "div",        "log",        "pow 10^18+9", "pow 3",         "poly_from_power_sums",
    "power_sums", "sqrt",       "pow -1/2",    "compose",       "revert",
    "sin",        "cos",        "tan",         "sinh",          "cosh",
    "tanh",       "asin",       "atan",        "asinh",         "atanh",
    "solve_ode",
};

size_t call_outputs(const modular_call *call) {
    if (call->f == MUL) return 2 * call->n - 1;
    if (call->f == EXP_EXPINV) return 2 * call->n;
    return call->n;
}

/* Returns a constant term that the function accepts in its input a. */
static uint64_t constant_term(function f, size_t n) {
    bool is_elementary = f >= SIN && f <= ATANH;
    if (f == EXP || f == EXP_EXPINV || f == COMPOSE || f == REVERT || is_elementary) return 0;
    /* The sum of the zeroth powers is the number of roots. */
    if (f == POLY_FROM_POWER_SUMS) return n - 1;
    return 1;
}

modular_call call_new(function f, uint64_t modulus, size_t n, size_t len, uint32_t algorithm) {
    modular_call call = {.f = f, .modulus = modulus, .n = n, .len = len};
    call.a = allocate(len, sizeof *call.a);
    call.b = allocate(len, sizeof *call.b);
    call.out = allocate(call_outputs(&call), sizeof *call.out);
    for (size_t k = 0; k < len; k++) {
        call.a[k] = random_word() % modulus;
        call.b[k] = random_word() % modulus;
    }
    call.a[0] = constant_term(f, n);
    if (f == POWER_SUMS) call.a[len - 1] = 1;
    check(fastexp_ctx_new(&call.ctx, modulus, 0));
    check(fastexp_ctx_set_algorithm(call.ctx, algorithm));
    return call;
}

modular_call dense_call(function f, uint64_t modulus, size_t n) {
    return call_new(f, modulus, n, n, FASTEXP_ALGORITHM_AUTO);
}

void call_free(modular_call *call) {
    fastexp_ctx_free(call->ctx);
    free(call->a);
    free(call->b);
    free(call->out);
}

static fastexp_status compute(const modular_call *call) {
    const fastexp_ctx *ctx = call->ctx;
    uint64_t *out = call->out;
    const uint64_t *a = call->a;
    const uint64_t *b = call->b;
    size_t n = call->n;
    size_t len = call->len;
    switch (call->f) {
    case EXP: return fastexp_exp_u64(ctx, out, n, a, len);
    case EXP_EXPINV: return fastexp_exp_expinv_u64(ctx, out, out + n, n, a, len);
    case MUL:
    case MUL_LOW: return fastexp_mul_u64(ctx, out, call_outputs(call), a, len, b, len);
    case INV: return fastexp_inv_u64(ctx, out, n, a, len);
    case DIV: return fastexp_div_u64(ctx, out, n, b, len, a, len);
    case LOG: return fastexp_log_u64(ctx, out, n, a, len);
    case POW: return fastexp_pow_u64(ctx, out, n, a, len, large_exponent);
    case CUBE: return fastexp_pow_u64(ctx, out, n, a, len, 3);
    case POLY_FROM_POWER_SUMS: return fastexp_poly_from_power_sums_u64(ctx, out, n, a, len);
    case SOLVE_ODE: return fastexp_solve_ode_u64(ctx, out, n, a, len, NULL, 0, 1);
    case POWER_SUMS: return fastexp_power_sums_u64(ctx, out, n, a, len);
    case SQRT: return fastexp_sqrt_u64(ctx, out, n, a, len);
    case INVSQRT: return fastexp_pow_ratio_u64(ctx, out, n, a, len, -1, 2);
    case COMPOSE: return fastexp_compose_u64(ctx, out, n, b, len, a, len);
    case REVERT: return fastexp_revert_u64(ctx, out, n, a, len);
    case SIN:
    case COS:
    case TAN:
    case SINH:
    case COSH:
    case TANH:
    case ASIN:
    case ATAN:
    case ASINH:
    case ATANH: return fastexp_elementary_u64(ctx, out, n, a, len, (uint32_t)(call->f - SIN));
    case FUNCTION_COUNT: break;
    }
    abort();
}

void run_fastexp(void *state) { check(compute(state)); }

void run_flint(void *state) {
    const modular_call *call = state;
    uint64_t *out = call->out;
    const uint64_t *a = call->a;
    const uint64_t *b = call->b;
    slong n = (slong)call->n;
    slong len = (slong)call->len;
    /* The modulus is prepared only when it changes, since fastexp's context is not timed either. */
    static nmod_t mod;
    if (mod.n != call->modulus) nmod_init(&mod, call->modulus);
    switch (call->f) {
    case EXP: _nmod_poly_exp_series(out, a, len, n, mod); break;
    case EXP_EXPINV: _nmod_poly_exp_expinv_series(out, out + n, a, len, n, mod); break;
    case MUL: _nmod_poly_mul(out, a, len, b, len, mod); break;
    case MUL_LOW: _nmod_poly_mullow(out, a, len, b, len, n, mod); break;
    case INV: _nmod_poly_inv_series(out, a, len, n, mod); break;
    case DIV: _nmod_poly_div_series(out, b, len, a, len, n, mod); break;
    case LOG: _nmod_poly_log_series(out, a, len, n, mod); break;
    case POW: _nmod_poly_pow_trunc(out, a, large_exponent, n, mod); break;
    case CUBE: _nmod_poly_pow_trunc(out, a, 3, n, mod); break;
    case POLY_FROM_POWER_SUMS: _nmod_poly_power_sums_to_poly(out, a, len, mod); break;
    case COMPOSE: _nmod_poly_compose_series(out, b, len, a, len, n, mod); break;
    case SQRT: _nmod_poly_sqrt_series(out, a, len, n, mod); break;
    case INVSQRT: _nmod_poly_invsqrt_series(out, a, len, n, mod); break;
    case REVERT: _nmod_poly_revert_series(out, a, len, n, mod); break;
    case SIN: _nmod_poly_sin_series(out, a, len, n, mod); break;
    case COS: _nmod_poly_cos_series(out, a, len, n, mod); break;
    case TAN: _nmod_poly_tan_series(out, a, len, n, mod); break;
    case SINH: _nmod_poly_sinh_series(out, a, n, mod); break;
    case COSH: _nmod_poly_cosh_series(out, a, n, mod); break;
    case TANH: _nmod_poly_tanh_series(out, a, len, n, mod); break;
    case ASIN: _nmod_poly_asin_series(out, a, len, n, mod); break;
    case ATAN: _nmod_poly_atan_series(out, a, len, n, mod); break;
    case ASINH: _nmod_poly_asinh_series(out, a, len, n, mod); break;
    case ATANH: _nmod_poly_atanh_series(out, a, len, n, mod); break;
    case POWER_SUMS: _nmod_poly_power_sums(out, a, len, n, mod); break;
    case SOLVE_ODE:
    case FUNCTION_COUNT: abort();
    }
}

/* Each function, as fastexp and as FLINT spell it. */
#include "bench.h"

#include <flint/nmod.h>
#include <flint/nmod_poly.h>
#include <stdlib.h>

static const uint64_t exponent = UINT64_C(1000000000000000009);

const char *const function_names[FUNCTION_COUNT] = {
    "exp",        "exp_expinv", "mul",         "mul, low half", "inv",
    "div",        "log",        "pow 10^18+9", "pow 3",         "poly_from_power_sums",
    "power_sums", "sqrt",       "pow -1/2",    "compose",       "revert",
    "sin",        "cos",        "tan",         "sinh",          "cosh",
    "tanh",       "asin",       "atan",        "asinh",         "atanh",
    "solve_ode",
};

size_t call_outputs(const call *c) {
    return c->f == MUL ? 2 * c->n - 1 : c->f == EXP_EXPINV ? 2 * c->n : c->n;
}

call call_new(function f, uint64_t modulus, size_t n, size_t len, uint32_t algorithm) {
    call c = {f, modulus, n, len, allocate(len, 8), allocate(len, 8), NULL, NULL};
    c.out = allocate(call_outputs(&c), 8);
    for (size_t k = 0; k < len; k++) {
        c.a[k] = random_word() % modulus;
        c.b[k] = random_word() % modulus;
    }
    c.a[0] = f == EXP || f == EXP_EXPINV || (f >= COMPOSE && f <= ATANH) ? 0
             : f == POLY_FROM_POWER_SUMS                                 ? n - 1
                                                                         : 1;
    if (f == POWER_SUMS) c.a[len - 1] = 1;
    check(fastexp_ctx_new(&c.ctx, modulus, 0));
    check(fastexp_ctx_set_algorithm(c.ctx, algorithm));
    return c;
}

void call_free(call *c) {
    fastexp_ctx_free(c->ctx);
    free(c->a);
    free(c->b);
    free(c->out);
}

static fastexp_status compute(const call *c) {
    const fastexp_ctx *ctx = c->ctx;
    uint64_t *out = c->out;
    size_t n = c->n, len = c->len;
    switch (c->f) {
    case EXP: return fastexp_exp_u64(ctx, out, n, c->a, len);
    case EXP_EXPINV: return fastexp_exp_expinv_u64(ctx, out, out + n, n, c->a, len);
    case MUL:
    case MUL_LOW: return fastexp_mul_u64(ctx, out, call_outputs(c), c->a, len, c->b, len);
    case INV: return fastexp_inv_u64(ctx, out, n, c->a, len);
    case DIV: return fastexp_div_u64(ctx, out, n, c->b, len, c->a, len);
    case LOG: return fastexp_log_u64(ctx, out, n, c->a, len);
    case POW: return fastexp_pow_u64(ctx, out, n, c->a, len, exponent);
    case CUBE: return fastexp_pow_u64(ctx, out, n, c->a, len, 3);
    case POLY_FROM_POWER_SUMS: return fastexp_poly_from_power_sums_u64(ctx, out, n, c->a, len);
    case SOLVE_ODE: return fastexp_solve_ode_u64(ctx, out, n, c->a, len, NULL, 0, 1);
    case POWER_SUMS: return fastexp_power_sums_u64(ctx, out, n, c->a, len);
    case SQRT: return fastexp_sqrt_u64(ctx, out, n, c->a, len);
    case INVSQRT: return fastexp_pow_ratio_u64(ctx, out, n, c->a, len, -1, 2);
    case COMPOSE: return fastexp_compose_u64(ctx, out, n, c->b, len, c->a, len);
    case REVERT: return fastexp_revert_u64(ctx, out, n, c->a, len);
    default: return fastexp_elementary_u64(ctx, out, n, c->a, len, (uint32_t)(c->f - SIN));
    }
}

void run_fastexp(void *state) { check(compute(state)); }

void run_flint(void *state) {
    const call *c = state;
    uint64_t *out = c->out;
    slong n = (slong)c->n, len = (slong)c->len;
    /* Set up once, as a context is. */
    static nmod_t mod;
    if (mod.n != c->modulus) nmod_init(&mod, c->modulus);
    switch (c->f) {
    case EXP: _nmod_poly_exp_series(out, c->a, len, n, mod); break;
    case EXP_EXPINV: _nmod_poly_exp_expinv_series(out, out + n, c->a, len, n, mod); break;
    case MUL: _nmod_poly_mul(out, c->a, len, c->b, len, mod); break;
    case MUL_LOW: _nmod_poly_mullow(out, c->a, len, c->b, len, n, mod); break;
    case INV: _nmod_poly_inv_series(out, c->a, len, n, mod); break;
    case DIV: _nmod_poly_div_series(out, c->b, len, c->a, len, n, mod); break;
    case LOG: _nmod_poly_log_series(out, c->a, len, n, mod); break;
    case POW: _nmod_poly_pow_trunc(out, c->a, exponent, n, mod); break;
    case CUBE: _nmod_poly_pow_trunc(out, c->a, 3, n, mod); break;
    case POLY_FROM_POWER_SUMS: _nmod_poly_power_sums_to_poly(out, c->a, len, mod); break;
    case COMPOSE: _nmod_poly_compose_series(out, c->b, len, c->a, len, n, mod); break;
    case SQRT: _nmod_poly_sqrt_series(out, c->a, len, n, mod); break;
    case INVSQRT: _nmod_poly_invsqrt_series(out, c->a, len, n, mod); break;
    case REVERT: _nmod_poly_revert_series(out, c->a, len, n, mod); break;
    case SIN: _nmod_poly_sin_series(out, c->a, len, n, mod); break;
    case COS: _nmod_poly_cos_series(out, c->a, len, n, mod); break;
    case TAN: _nmod_poly_tan_series(out, c->a, len, n, mod); break;
    case SINH: _nmod_poly_sinh_series(out, c->a, n, mod); break;
    case COSH: _nmod_poly_cosh_series(out, c->a, n, mod); break;
    case TANH: _nmod_poly_tanh_series(out, c->a, len, n, mod); break;
    case ASIN: _nmod_poly_asin_series(out, c->a, len, n, mod); break;
    case ATAN: _nmod_poly_atan_series(out, c->a, len, n, mod); break;
    case ASINH: _nmod_poly_asinh_series(out, c->a, len, n, mod); break;
    case ATANH: _nmod_poly_atanh_series(out, c->a, len, n, mod); break;
    default: _nmod_poly_power_sums(out, c->a, len, n, mod); break;
    }
}

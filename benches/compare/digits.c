/* Right digits: beside one pass in doubles, and beside Arb at the least precision that gives as many. */
#include "bench.h"

#include <flint/arb_poly.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct {
    fastexp_request request;
    fastexp_float_ctx *ctx;
    double *out;
} in_doubles;

static in_doubles in_doubles_new(const char *text, size_t n) {
    in_doubles d = {request_for(text, n, 0, 0), NULL, allocate(n, sizeof(double))};
    check(fastexp_float_ctx_new(&d.ctx, 0));
    return d;
}

static void run_in_doubles(void *state) {
    const in_doubles *d = state;
    check(fastexp_expand_f64(d->ctx, d->out, NULL, &d->request, NULL, 0, NULL));
}

static void over_one_pass(const char *text, size_t n) {
    in_doubles right = in_doubles_new(text, n), fast = right;
    fast.request.flags = FASTEXP_FORMULA_FAST;
    runner runners[] = {{run_in_doubles, &right, 0}, {run_in_doubles, &fast, 0}};
    race(runners, 2);
    printf("%-58s n %-6zu %7.2f times one pass\n", text, n, runners[0].seconds / runners[1].seconds);
    fastexp_float_ctx_free(right.ctx), free(right.out);
}

/* A formula by Arb's routines. Its input f is set up outside the race. */
typedef struct in_balls {
    void (*formula)(struct in_balls *);
    slong n, bits;
    arb_poly_t out, a, b, f;
} in_balls;

static void run_in_balls(void *state) { ((in_balls *)state)->formula(state); }

/* (p + qx)/divisor */
static void set_line(arb_poly_t a, slong p, slong q, ulong divisor, slong bits) {
    arb_poly_zero(a);
    arb_poly_set_coeff_si(a, 0, p), arb_poly_set_coeff_si(a, 1, q);
    for (slong k = 0; k < a->length; k++) arb_div_ui(a->coeffs + k, a->coeffs + k, divisor, bits);
}

static void poisson_tail(in_balls *s) {
    set_line(s->a, -5, 5, 1, s->bits), set_line(s->b, -1, 1, 1, s->bits);
    arb_poly_exp_series(s->a, s->a, s->n, s->bits);
    arb_poly_add_si(s->a, s->a, -1, s->bits);
    arb_poly_div_series(s->out, s->a, s->b, s->n, s->bits);
}

static void queue(in_balls *s) {
    set_line(s->a, -9, 9, 10, s->bits), set_line(s->b, 1, -1, 10, s->bits);
    arb_poly_exp_series(s->a, s->a, s->n, s->bits);
    arb_poly_mullow(s->b, s->b, s->a, s->n, s->bits);
    arb_sub_ui(s->a->coeffs + 1, s->a->coeffs + 1, 1, s->bits);
    arb_poly_div_series(s->out, s->b, s->a, s->n, s->bits);
}

static void kendall(in_balls *s) {
    arb_poly_one(s->out);
    for (slong j = 1; j * (j - 1) / 2 < s->n; j++) {
        arb_poly_shift_left(s->a, s->out, j);
        arb_poly_sub(s->a, s->out, s->a, s->bits);
        set_line(s->b, j, -j, 1, s->bits);
        arb_poly_div_series(s->out, s->a, s->b, j * (j - 1) / 2 + 1, s->bits);
    }
}

static void dice(in_balls *s) {
    arb_poly_one(s->a), arb_poly_set_coeff_si(s->a, 6, -1), set_line(s->b, 1, -1, 1, s->bits);
    arb_poly_pow_ui_trunc_binexp(s->a, s->a, 20, s->n, s->bits);
    arb_poly_pow_ui_trunc_binexp(s->b, s->b, 20, s->n, s->bits);
    arb_poly_div_series(s->out, s->a, s->b, s->n, s->bits);
}

static void over_exp(in_balls *s) {
    set_line(s->a, 50, -50, 1, s->bits);
    arb_poly_exp_series(s->a, s->a, s->n, s->bits);
    arb_poly_inv_series(s->out, s->a, s->n, s->bits);
}

static void binomial(in_balls *s) {
    set_line(s->a, 999999999, 1, 1000000000, s->bits);
    arb_poly_pow_ui_trunc_binexp(s->out, s->a, 1000000000, s->n, s->bits);
}

static void exp_of_input(in_balls *s) { arb_poly_exp_series(s->out, s->f, s->n, s->bits); }

static void log_of_input(in_balls *s) { arb_poly_log1p_series(s->out, s->f, s->n, s->bits); }

static void quotient_of_input(in_balls *s) {
    arb_poly_add_si(s->a, s->f, 3, s->bits), arb_poly_add_si(s->b, s->f, 1, s->bits);
    arb_poly_shift_left(s->a, s->a, 1), arb_poly_set_coeff_si(s->a, 0, 1);
    arb_poly_div_series(s->out, s->a, s->b, s->n, s->bits);
}

static void revert_of_input(in_balls *s) {
    arb_poly_shift_left(s->a, s->f, 1), arb_poly_neg(s->a, s->a), arb_poly_set_coeff_si(s->a, 1, 1);
    arb_poly_revert_series(s->out, s->a, s->n, s->bits);
}

/* Term k of the input is 1 over this, but for the first, which is 0. */
static uint64_t denominator(slong k) { return (uint64_t)((k + 1) * (k + 1) + k % 7); }

/* Raises Arb's precision step by step until each term has so many bits, and then races it. */
static void beside_arb(const char *text, runner ours, void (*formula)(in_balls *), slong n, slong bits) {
    in_balls s = {.formula = formula, .n = n, .bits = bits};
    arb_poly_init(s.out), arb_poly_init(s.a), arb_poly_init(s.b), arb_poly_init(s.f);
    for (bool is_enough = false; !is_enough;) {
        s.bits += 8 + (s.bits - bits) / 2, is_enough = true;
        for (slong k = 1; k < n; k++) {
            arb_poly_set_coeff_si(s.f, k, 1);
            arb_div_ui(s.f->coeffs + k, s.f->coeffs + k, denominator(k), s.bits);
        }
        formula(&s);
        for (slong k = 0; k < s.out->length; k++) {
            const arb_struct *term = s.out->coeffs + k;
            bool is_hidden = bits < 53 && mag_cmp_2exp_si(arb_radref(term), -1080) < 0;
            is_enough &= is_hidden || arb_rel_accuracy_bits(term) >= bits;
        }
    }
    runner runners[] = {ours, {run_in_balls, &s, 0}};
    race(runners, 2);
    printf("%-46s n %-6ld %4ld bits, Arb at %-5ld %9.2g s %7.2f times as fast\n", text, n, bits, s.bits,
           runners[0].seconds, runners[1].seconds / runners[0].seconds);
    arb_poly_clear(s.out), arb_poly_clear(s.a), arb_poly_clear(s.b), arb_poly_clear(s.f);
}

static void doubles_beside_arb(const char *text, void (*formula)(in_balls *), size_t n) {
    in_doubles d = in_doubles_new(text, n);
    beside_arb(text, (runner){run_in_doubles, &d, 0}, formula, (slong)n, 34);
    fastexp_float_ctx_free(d.ctx), free(d.out);
}

typedef struct {
    fastexp_request request;
    size_t bits;
    fastexp_named_int input;
    fastexp_int_ctx *ctx;
    int64_t *exponents;
} in_digits;

static void run_in_digits(void *state) {
    const in_digits *d = state;
    fastexp_ints *mantissas;
    check(fastexp_expand_real(d->ctx, &mantissas, d->exponents, d->bits, NULL, &d->request, &d->input, 1,
                              NULL));
    fastexp_ints_free(mantissas);
}

static void digits_beside_arb(const char *text, void (*formula)(in_balls *), size_t n, size_t bits) {
    const uint64_t one = 1;
    uint64_t *limbs = allocate(n, sizeof *limbs);
    fastexp_int *parts = allocate(2 * n, sizeof *parts);
    for (size_t k = 0; k < n; k++) {
        limbs[k] = denominator((slong)k);
        parts[k] = (fastexp_int){.limbs = &one, .size = k > 0};
        parts[n + k] = (fastexp_int){.limbs = limbs + k, .size = 1};
    }
    in_digits d = {request_for(text, n, 0, 0), bits, {"f", parts, parts + n, n}, NULL, allocate(n, 8)};
    check(fastexp_int_ctx_new(&d.ctx));
    beside_arb(text, (runner){run_in_digits, &d, 0}, formula, (slong)n, (slong)bits);
    fastexp_int_ctx_free(d.ctx), free(d.exponents), free(limbs), free(parts);
}

void section_digits(void) {
    over_one_pass("exp(40*(1/(2 - x) - 1))", POW2(16));
    over_one_pass("G = x*exp(G - 1)", POW2(16));
    over_one_pass("(1 - sqrt(1 - x))/x - 1/(3 - x)", POW2(16));
    doubles_beside_arb("(1 - exp(5*(x - 1)))/(1 - x)", poisson_tail, 41);
    doubles_beside_arb("0.1*(1 - z)*K/(K - z); K = exp(0.9*(z - 1))", queue, 201);
    doubles_beside_arb("prod(j=1..50, (1 - x^j)/(j*(1 - x)))", kendall, 1226);
    doubles_beside_arb("prod(j=1..300, (1 - x^j)/(j*(1 - x)))", kendall, 44851);
    doubles_beside_arb("(1 - x^6)^20/(1 - x)^20", dice, 101);
    doubles_beside_arb("1/exp(50*(1 - x))", over_exp, 51);
    doubles_beside_arb("(0.999999999 + 1e-9*x)^(10^9)", binomial, 1);
}

void section_precision(void) {
    for (size_t n = 1000; n <= 10000; n *= 10) {
        for (size_t bits = 256; bits <= 4096; bits *= 16) {
            digits_beside_arb("exp(f)", exp_of_input, n, bits);
            digits_beside_arb("log(1 + f)", log_of_input, n, bits);
            digits_beside_arb("(1 + x*(3 + f))/(1 + f)", quotient_of_input, n, bits);
            /* A longer one takes minutes. */
            if (n == 1000) digits_beside_arb("revert(x - x*f)", revert_of_input, n, bits);
        }
    }
}

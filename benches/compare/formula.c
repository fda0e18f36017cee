/* Formulas and equations modulo a number and in doubles, beside the functions on arrays. */
#include "bench.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct {
    const char *text;
    /* Its context, output and dense input f, which starts with 0. */
    call c;
} formula;

static void run_formula(void *state) {
    const formula *f = state;
    const fastexp_named_u64 input = {"f", f->c.a, f->c.len};
    check(fastexp_formula_u64(f->c.ctx, f->c.out, f->c.n, f->text, &input, 1, 0, NULL));
}

static formula formula_new(const char *text, uint64_t modulus, size_t n, size_t len) {
    return (formula){text, call_new(EXP, modulus, n, len, FASTEXP_ALGORITHM_AUTO)};
}

/* Its time over that of the other runner. Frees it. */
static double over(formula f, runner other) {
    runner runners[] = {{run_formula, &f, 0}, other};
    race(runners, 2);
    call_free(&f.c);
    return runners[0].seconds / runners[1].seconds;
}

static void in_units_of(function unit, size_t unit_len, const char *text, uint64_t modulus, size_t n) {
    call c = call_new(unit, modulus, unit_len, unit_len, FASTEXP_ALGORITHM_AUTO);
    printf("%-46s mod %-20" PRIu64 " n %-8zu %6.2f times %s of %zu\n", text, modulus, n,
           over(formula_new(text, modulus, n, 1), (runner){run_fastexp, &c, 0}), function_names[unit],
           unit_len);
    call_free(&c);
}

static void print_growth(const char *text, uint64_t modulus) {
    formula shorter = formula_new(text, modulus, POW2(16), 1);
    printf("%-46s mod %-20" PRIu64 " 2^20 over 2^16: %.1f\n", text, modulus,
           over(formula_new(text, modulus, POW2(20), 1), (runner){run_formula, &shorter, 0}));
    call_free(&shorter.c);
}

static void print_peak(const char *text, size_t n) {
    formula f = formula_new(text, P30, n, 1);
    double before = peak_bytes();
    run_formula(&f);
    printf("%s mod 998244353, n = %zu: %.1f\n", text, n, (peak_bytes() - before) / (double)n);
}

void print_equation_peaks(void) {
    for (size_t n = POW2(16); n <= POW2(22); n *= 4) IN_CHILD(print_peak("T = x*mset(T)", n));
}

/* exp(f)/(1 - f) */
static void run_by_hand(void *state) {
    const call *c = state;
    check(fastexp_exp_u64(c->ctx, c->out, c->n, c->a, c->n));
    for (size_t k = 0; k < c->n; k++) c->b[k] = k == 0 ? 1 : c->a[k] ? c->modulus - c->a[k] : 0;
    check(fastexp_div_u64(c->ctx, c->out, c->n, c->out, c->n, c->b, c->n));
}

typedef struct {
    const char *text;
    size_t n;
    double rate, *f, *spare, *out;
    fastexp_float_ctx *ctx;
} in_doubles;

static in_doubles in_doubles_new(const char *text, size_t n, double rate) {
    in_doubles d = {text, n, rate, allocate(n, 8), allocate(n, 8), allocate(n, 8), NULL};
    for (size_t k = 0; k < n; k++) d.f[k] = k ? 0.6 / (double)(k * k) : 0;
    check(fastexp_float_ctx_new(&d.ctx, 0));
    return d;
}

static void run_in_doubles(void *state) {
    const in_doubles *d = state;
    const fastexp_named_f64 input = {"f", d->f, d->n};
    check(fastexp_formula_f64(d->ctx, d->out, d->n, d->text, &input, 1, 0, NULL));
}

/* exp(rate (f - 1))/(1 - f/2) */
static void run_doubles_by_hand(void *state) {
    const in_doubles *d = state;
    for (size_t k = 0; k < d->n; k++) d->spare[k] = d->rate * (k ? d->f[k] : -1);
    check(fastexp_exp_f64(d->ctx, d->out, d->n, d->spare, d->n));
    for (size_t k = 0; k < d->n; k++) d->spare[k] = k ? -d->f[k] / 2 : 1;
    check(fastexp_div_f64(d->ctx, d->out, d->n, d->out, d->n, d->spare, d->n));
}

/* G = x exp(rate (G - 1)), with G/x after the first term of `out`. */
static void run_outbreak_loop(void *state) {
    const in_doubles *d = state;
    double *e = d->out + 1, *reversed = d->spare + d->n;
    e[0] = exp(-d->rate);
    for (size_t k = 1; k + 1 < d->n; k++) {
        *--reversed = d->rate * (double)k * e[k - 1];
        e[k] = dot(e, reversed, k) / (double)k;
    }
}

/* Frees it. */
static double doubles_over(in_doubles d, void (*other)(void *)) {
    runner runners[] = {{run_in_doubles, &d, 0}, {other, &d, 0}};
    race(runners, 2);
    fastexp_float_ctx_free(d.ctx);
    free(d.f), free(d.spare), free(d.out);
    return runners[0].seconds / runners[1].seconds;
}

void section_formulas(void) {
    const uint64_t moduli[] = {P30, P64};
    const size_t n = POW2(16);
    for (size_t i = 0; i < COUNT(moduli); i++) {
        call c = call_new(EXP, moduli[i], n, n, FASTEXP_ALGORITHM_AUTO);
        printf("over the calls by hand, mod %-20" PRIu64 " exp(f) %.2f, exp(f)/(1 - f) %.2f\n", moduli[i],
               over(formula_new("exp(f)", moduli[i], n, n), (runner){run_fastexp, &c, 0}),
               over(formula_new("exp(f)/(1 - f)", moduli[i], n, n), (runner){run_by_hand, &c, 0}));
        call_free(&c);
    }
    printf("over the calls by hand, in doubles: exp(40*(f - 1))/(1 - f/2) %.2f\n",
           doubles_over(in_doubles_new("exp(40*(f - 1))/(1 - f/2)", n, 40), run_doubles_by_hand));
    const char *const texts[] = {"prod(k>=1, 1/(1 - x^k))", "prod(k>=1, (1 + x^k)^k)",
                                 "sum(k>=1, x^k/(1 - x^k))", "1/(1 - x - x^2)"};
    for (size_t i = 0; i < COUNT(texts); i++) in_units_of(EXP, 1000000, texts[i], P30, 1000000);
    print_growth("1/(1 - x - x^2)", P30);
    in_units_of(MUL, 256, "exp(exp(x) - 1)", P30, 20);
}

void section_equations(void) {
    const uint64_t moduli[] = {P30, P64};
    const char *const texts[] = {"C = 1 + x*C^2", "y' = 1 + y^2", "T = x*exp(T)", "T = x*mset(T)",
                                 "A = 1 + x*(A^3 + 3*A*A(x^2) + 2*A(x^3))/6"};
    for (size_t i = 0; i < COUNT(moduli); i++) {
        for (size_t j = 0; j < COUNT(texts); j++) in_units_of(EXP, 500000, texts[j], moduli[i], 500000);
        print_growth("T = x*mset(T)", moduli[i]);
    }
    const char *const outbreaks[] = {"G = x*exp(0.9*(G - 1))", "G = x*exp(G - 1)"};
    for (size_t i = 0; i < COUNT(outbreaks); i++)
        printf("%-46s in doubles, n 65536: %.1f times as fast as the quadratic loop\n", outbreaks[i],
               1 / doubles_over(in_doubles_new(outbreaks[i], POW2(16), i ? 1 : 0.9), run_outbreak_loop));
}

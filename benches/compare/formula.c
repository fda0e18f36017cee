/* Formulas and equations modulo a number and in doubles, beside the functions on arrays. */
#include "bench.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* ==== Modulo a number ==== */

typedef struct {
    const char *text;
    /* The context and the output. Its array a is the input f, which starts with 0. */
    modular_call arrays;
} modular_formula;

static modular_formula formula_new(const char *text, uint64_t modulus, size_t n, size_t input_len) {
    return (modular_formula){.text = text,
                             .arrays = call_new(EXP, modulus, n, input_len, FASTEXP_ALGORITHM_AUTO)};
}

static void run_formula(void *state) {
    const modular_formula *formula = state;
    const modular_call *arrays = &formula->arrays;
    const fastexp_named_u64 input = {.name = "f", .terms = arrays->a, .len = arrays->len};
    check(fastexp_formula_u64(arrays->ctx, arrays->out, arrays->n, formula->text, &input, 1, 0, NULL));
}

/* Returns the time of a formula over the time of the `other` runner. */
static double formula_over(const char *text, uint64_t modulus, size_t n, size_t input_len, runner other) {
    modular_formula formula = formula_new(text, modulus, n, input_len);
    double ratio = time_ratio(runner_new(run_formula, &formula), other);
    call_free(&formula.arrays);
    return ratio;
}

/* Prints the time of a formula as a multiple of the time of the function `unit`. */
static void in_units_of(function unit, size_t unit_len, const char *text, uint64_t modulus, size_t n) {
    modular_call unit_call = dense_call(unit, modulus, unit_len);
    double ratio = formula_over(text, modulus, n, 1, runner_new(run_fastexp, &unit_call));
    printf("%-46s mod %-20" PRIu64 " n %-8zu %6.2f times %s of %zu\n", text, modulus, n, ratio,
           function_names[unit], unit_len);
    call_free(&unit_call);
}

static void print_growth(const char *text, uint64_t modulus) {
    modular_formula shorter = formula_new(text, modulus, POW2(16), 1);
    double ratio = formula_over(text, modulus, POW2(20), 1, runner_new(run_formula, &shorter));
    printf("%-46s mod %-20" PRIu64 " 2^20 over 2^16: %.1f\n", text, modulus, ratio);
    call_free(&shorter.arrays);
}

static void print_peak(const char *text, size_t n) {
    modular_formula formula = formula_new(text, P30, n, 1);
    double before = peak_bytes();
    run_formula(&formula);
    printf("%s mod 998244353, n = %zu: %.1f\n", text, n, (peak_bytes() - before) / (double)n);
}

void print_equation_peaks(void) {
    for (size_t n = POW2(16); n <= POW2(22); n *= 4) IN_CHILD(print_peak("T = x*mset(T)", n));
}

/* Computes exp(f)/(1 - f) with the functions on arrays. */
static void run_by_hand(void *state) {
    const modular_call *call = state;
    size_t n = call->n;
    const uint64_t *f = call->a;
    uint64_t *divisor = call->b;
    check(fastexp_exp_u64(call->ctx, call->out, n, f, n));
    divisor[0] = 1;
    for (size_t k = 1; k < n; k++) divisor[k] = f[k] == 0 ? 0 : call->modulus - f[k];
    check(fastexp_div_u64(call->ctx, call->out, n, call->out, n, divisor, n));
}

static void compare_with_calls(uint64_t modulus, size_t n) {
    modular_call call = dense_call(EXP, modulus, n);
    double of_exp = formula_over("exp(f)", modulus, n, n, runner_new(run_fastexp, &call));
    double of_quotient = formula_over("exp(f)/(1 - f)", modulus, n, n, runner_new(run_by_hand, &call));
    printf("over the calls by hand, mod %-20" PRIu64 " exp(f) %.2f, exp(f)/(1 - f) %.2f\n", modulus, of_exp,
           of_quotient);
    call_free(&call);
}

/* ==== In doubles ==== */

typedef struct {
    const char *text;
    size_t n;
    /* The rate in the text, for the code that it is compared with. */
    double rate;
    double *f;
    double *spare;
    double *out;
    fastexp_float_ctx *ctx;
} float_formula;

static void run_in_doubles(void *state) {
    const float_formula *formula = state;
    const fastexp_named_f64 input = {.name = "f", .terms = formula->f, .len = formula->n};
    check(fastexp_formula_f64(formula->ctx, formula->out, formula->n, formula->text, &input, 1, 0, NULL));
}

/* Computes exp(rate (f - 1))/(1 - f/2) with the functions on arrays. */
static void run_doubles_by_hand(void *state) {
    const float_formula *formula = state;
    size_t n = formula->n;
    double *spare = formula->spare;
    spare[0] = -formula->rate;
    for (size_t k = 1; k < n; k++) spare[k] = formula->rate * formula->f[k];
    check(fastexp_exp_f64(formula->ctx, formula->out, n, spare, n));
    spare[0] = 1;
    for (size_t k = 1; k < n; k++) spare[k] = -formula->f[k] / 2;
    check(fastexp_div_f64(formula->ctx, formula->out, n, formula->out, n, spare, n));
}

/* Solves G = x exp(rate (G - 1)) by Panjer's recursion for G/x, which lies after the first term of `out`. */
static void run_outbreak_loop(void *state) {
    const float_formula *formula = state;
    double *g_over_x = formula->out + 1;
    double *reversed = formula->spare + formula->n;
    g_over_x[0] = exp(-formula->rate);
    for (size_t k = 1; k + 1 < formula->n; k++) {
        reversed--;
        *reversed = formula->rate * (double)k * g_over_x[k - 1];
        g_over_x[k] = dot(g_over_x, reversed, k) / (double)k;
    }
}

/* Returns the time of a formula in doubles over the time of `run_other`, whose state is a float_formula. */
static double doubles_over(const char *text, size_t n, double rate, void (*run_other)(void *)) {
    float_formula formula = {.text = text, .n = n, .rate = rate};
    formula.f = allocate(n, sizeof(double));
    formula.spare = allocate(n, sizeof(double));
    formula.out = allocate(n, sizeof(double));
    formula.f[0] = 0;
    for (size_t k = 1; k < n; k++) formula.f[k] = 0.6 / (double)(k * k);
    check(fastexp_float_ctx_new(&formula.ctx, 0));

    double ratio = time_ratio(runner_new(run_in_doubles, &formula), runner_new(run_other, &formula));

    fastexp_float_ctx_free(formula.ctx);
    free(formula.f);
    free(formula.spare);
    free(formula.out);
    return ratio;
}

static void compare_outbreak(const char *text, double rate) {
    double speedup = 1 / doubles_over(text, POW2(16), rate, run_outbreak_loop);
    printf("%-46s in doubles, n 65536: %.1f times as fast as the quadratic loop\n", text, speedup);
}

/* ==== The sections ==== */

void section_formulas(void) {
    const size_t n = POW2(16);
    compare_with_calls(P30, n);
    compare_with_calls(P64, n);
    double in_doubles = doubles_over("exp(40*(f - 1))/(1 - f/2)", n, 40, run_doubles_by_hand);
    printf("over the calls by hand, in doubles: exp(40*(f - 1))/(1 - f/2) %.2f\n", in_doubles);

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
    compare_outbreak("G = x*exp(0.9*(G - 1))", 0.9);
    compare_outbreak("G = x*exp(G - 1)", 1);
}

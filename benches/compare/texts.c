/* Calls of formulas that keep their results, so that a section can check them after a race. */
#include "bench.h"

#include <stdio.h>
#include <stdlib.h>

void check_formula(fastexp_status status, const char *text, const fastexp_why *why) {
    if (status == FASTEXP_OK) return;
    fprintf(stderr, "%s is refused: %s\n", text, why->text);
    exit(EXIT_FAILURE);
}

void check_term(bool is_right, const char *text, size_t k) {
    if (is_right) return;
    fprintf(stderr, "Term %zu of %s differs from the expected value.\n", k, text);
    exit(EXIT_FAILURE);
}

void print_times(const char *job, size_t n, timing times, const char *yardstick) {
    printf("%-48s n %-8zu fastexp %10.4g ms  %-8s %10.4g ms  %8.2f times as long\n", job, n, 1e3 * times.ours,
           yardstick, 1e3 * times.theirs, times.ours / times.theirs);
}

static size_t result_len(const fastexp_request *request) {
    size_t len;
    check(fastexp_expand_len(&len, request->n, request->columns));
    return len;
}

/* ==== Exactly ==== */

exact_text exact_text_new(fastexp_request request) {
    exact_text call = {.request = request};
    check(fastexp_int_ctx_new(&call.ctx));
    return call;
}

void exact_text_free(exact_text *call) {
    fastexp_int_ctx_free(call->ctx);
    fastexp_ints_free(call->numerators);
    fastexp_ints_free(call->denominators);
}

void run_exact_text(void *state) {
    exact_text *call = state;
    fastexp_ints_free(call->numerators);
    fastexp_ints_free(call->denominators);
    fastexp_why why;
    fastexp_status status = fastexp_expand_int(call->ctx, &call->numerators, &call->denominators, NULL,
                                               &call->request, call->inputs, call->input_count, &why);
    check_formula(status, call->request.text, &why);
}

mpz_srcptr view_term(mpz_ptr view, const fastexp_ints *terms, size_t k) {
    fastexp_int term = fastexp_ints_data(terms)[k];
    /* GMP may read one limb even of the number 0. */
    static const mp_limb_t zero = 0;
    const mp_limb_t *limbs = term.size == 0 ? &zero : (const mp_limb_t *)term.limbs;
    return mpz_roinit_n(view, limbs, term.size);
}

void check_whole_term(const exact_text *call, size_t k, mpz_srcptr expected) {
    mpz_t numerator = {0};
    mpz_t denominator = {0};
    view_term(numerator, call->numerators, k);
    view_term(denominator, call->denominators, k);
    bool is_right = mpz_cmp(numerator, expected) == 0 && mpz_cmp_ui(denominator, 1) == 0;
    check_term(is_right, call->request.text, call->request.first + k);
}

/* ==== Modulo a number ==== */

modular_text text_modulo(uint64_t modulus, fastexp_request request) {
    modular_text call = {.request = request};
    call.out = allocate(result_len(&request), sizeof *call.out);
    check(fastexp_ctx_new(&call.ctx, modulus, 0));
    return call;
}

modular_text modular_text_new(fastexp_request request) { return text_modulo(P30, request); }

void modular_text_free(modular_text *call) {
    fastexp_ctx_free(call->ctx);
    free(call->out);
}

void run_modular_text(void *state) {
    const modular_text *call = state;
    fastexp_why why;
    fastexp_status status =
        fastexp_expand_u64(call->ctx, call->out, NULL, &call->request, call->inputs, call->input_count, &why);
    check_formula(status, call->request.text, &why);
}

timing race_with_exp(modular_text *call) {
    modular_call exponential = dense_call(EXP, P30, call->request.n);
    timing times = race_pair(runner_new(run_modular_text, call), runner_new(run_fastexp, &exponential));
    call_free(&exponential);
    return times;
}

/* ==== In doubles ==== */

float_text float_text_new(fastexp_request request) {
    float_text call = {.request = request};
    call.out = allocate(result_len(&request), sizeof *call.out);
    check(fastexp_float_ctx_new(&call.ctx, 0));
    return call;
}

void float_text_free(float_text *call) {
    fastexp_float_ctx_free(call->ctx);
    free(call->out);
}

void run_float_text(void *state) {
    const float_text *call = state;
    fastexp_why why;
    fastexp_status status =
        fastexp_expand_f64(call->ctx, call->out, NULL, &call->request, call->inputs, call->input_count, &why);
    check_formula(status, call->request.text, &why);
}

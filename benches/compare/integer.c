/* Exact integers, beside FLINT's general series and its special routines. */
#include "bench.h"

#include <flint/arith.h>
#include <flint/fmpq.h>
#include <flint/fmpq_poly.h>
#include <flint/fmpz.h>
#include <flint/fmpz_vec.h>
#include <stdio.h>
#include <stdlib.h>

typedef enum { BELL, LOG_OF_BELL, PLANE_PARTITIONS, PARTITIONS } integer_sequence;
/* FLINT computes a sequence by its series of fractions, or by a routine for that sequence alone. */
typedef enum { BY_SERIES, BY_ROUTINE } rival_method;

static const char *const sequence_names[] = {"Bell numbers", "their logarithm", "plane partitions",
                                             "partitions"};

typedef struct {
    integer_sequence sequence;
    slong n;

    fastexp_int_ctx *ctx;
    /* The input has one limb for each term. */
    uint64_t *limbs;
    fastexp_int *input;
    /* The input of LOG_OF_BELL. */
    fastexp_ints *bell_numbers;
    fastexp_ints *result;

    /* FLINT's series is the exponential of its exponent. */
    fmpq_poly_t exponent;
    fmpq_poly_t series;
    /* The result of FLINT's special routine. */
    fmpz *numbers;
} integer_call;

static void call_init(integer_call *call, integer_sequence sequence, slong n) {
    size_t len = (size_t)n;
    *call = (integer_call){.sequence = sequence, .n = n};
    call->limbs = allocate(len, sizeof *call->limbs);
    call->numbers = _fmpz_vec_init(n);
    call->input = allocate(len, sizeof *call->input);
    for (size_t k = 0; k < len; k++) {
        /* Plane partitions have k kinds of part of each size k > 0. The other sequences have one kind. */
        call->limbs[k] = k == 0 || sequence == PLANE_PARTITIONS ? k : 1;
        call->input[k] = (fastexp_int){.limbs = &call->limbs[k], .size = 1};
    }
    check(fastexp_int_ctx_new(&call->ctx));
    if (sequence == LOG_OF_BELL)
        check(fastexp_exp_egf_int(call->ctx, &call->bell_numbers, len, call->input, len));
    fmpq_poly_init(call->exponent);
    fmpq_poly_init(call->series);
}

static void call_clear(integer_call *call) {
    fastexp_int_ctx_free(call->ctx);
    fastexp_ints_free(call->bell_numbers);
    fastexp_ints_free(call->result);
    fmpq_poly_clear(call->exponent);
    fmpq_poly_clear(call->series);
    _fmpz_vec_clear(call->numbers, call->n);
    free(call->limbs);
    free(call->input);
}

/* Sets the exponent to the sum of s(k) x^k/k, where s(k) sums the squares of the divisors of k. */
static void prepare_plane_partitions(integer_call *call) {
    fmpz *sums = call->numbers;
    for (slong d = 1; d < call->n; d++) {
        for (slong k = d; k < call->n; k += d) fmpz_add_si(&sums[k - 1], &sums[k - 1], d * d);
    }
    for (slong k = 0; k < call->n - 1; k++) fmpq_poly_set_coeff_fmpz(call->series, k, &sums[k]);
    fmpq_poly_integral(call->exponent, call->series);
}

/* Sets the exponent to e^x - 1, and the series to its exponential. */
static void prepare_bell(integer_call *call) {
    fmpq_poly_set_coeff_si(call->series, 1, 1);
    fmpq_poly_exp_series(call->exponent, call->series, call->n);
    fmpq_poly_set_coeff_si(call->exponent, 0, 0);
    fmpq_poly_exp_series(call->series, call->exponent, call->n);
}

static void prepare_series(integer_call *call) {
    if (call->sequence == PLANE_PARTITIONS) {
        prepare_plane_partitions(call);
    } else {
        prepare_bell(call);
    }
}

static void run_ours(void *state) {
    integer_call *call = state;
    size_t n = (size_t)call->n;
    fastexp_ints_free(call->result);
    switch (call->sequence) {
    case BELL: check(fastexp_exp_egf_int(call->ctx, &call->result, n, call->input, n)); break;
    case LOG_OF_BELL:
        check(fastexp_log_egf_int(call->ctx, &call->result, n, fastexp_ints_data(call->bell_numbers), n));
        break;
    case PLANE_PARTITIONS:
    case PARTITIONS: check(fastexp_euler_transform_int(call->ctx, &call->result, n, call->input, n)); break;
    }
}

static void run_series(void *state) {
    integer_call *call = state;
    if (call->sequence == LOG_OF_BELL) {
        fmpq_poly_log_series(call->exponent, call->series, call->n);
    } else {
        fmpq_poly_exp_series(call->series, call->exponent, call->n);
    }
}

static void run_routine(void *state) {
    integer_call *call = state;
    if (call->sequence == BELL) {
        arith_bell_number_vec(call->numbers, call->n);
    } else {
        arith_number_of_partitions_vec(call->numbers, call->n);
    }
}

/* Writes the last number of FLINT's result. A term of an EGF is multiplied by its factorial. */
static void get_their_last(fmpz_t out, const integer_call *call, rival_method method) {
    slong last = call->n - 1;
    if (method == BY_ROUTINE) {
        fmpz_set(out, &call->numbers[last]);
        return;
    }
    fmpq_t term;
    fmpq_init(term);
    fmpq_poly_get_coeff_fmpq(term, call->sequence == LOG_OF_BELL ? call->exponent : call->series, last);
    if (call->sequence == BELL || call->sequence == LOG_OF_BELL) {
        fmpz_t factorial;
        fmpz_init(factorial);
        fmpz_fac_ui(factorial, (ulong)last);
        fmpq_mul_fmpz(term, term, factorial);
        fmpz_clear(factorial);
    }
    fmpz_set(out, fmpq_numref(term));
    fmpq_clear(term);
}

/* Ends the program unless the last numbers of both libraries agree. */
static void check_last(const integer_call *call, rival_method method) {
    fastexp_int last = fastexp_ints_data(call->result)[call->n - 1];
    fmpz_t ours;
    fmpz_t theirs;
    fmpz_init(ours);
    fmpz_init(theirs);
    fmpz_set_ui_array(ours, last.limbs, last.size);
    get_their_last(theirs, call, method);
    if (!fmpz_equal(ours, theirs)) {
        fputs("The result differs from FLINT's.\n", stderr);
        exit(EXIT_FAILURE);
    }
    fmpz_clear(ours);
    fmpz_clear(theirs);
}

static void versus(integer_sequence sequence, slong n, rival_method method) {
    integer_call call;
    call_init(&call, sequence, n);
    if (method == BY_SERIES) prepare_series(&call);
    runner theirs = runner_new(method == BY_ROUTINE ? run_routine : run_series, &call);
    timing times = race_pair(runner_new(run_ours, &call), theirs);
    check_last(&call, method);
    printf("%-16s n %-8ld fastexp %10.4g ms  FLINT's %s %10.4g ms  %5.2fx\n", sequence_names[sequence], n,
           1e3 * times.ours, method == BY_ROUTINE ? "routine" : "series ", 1e3 * times.theirs,
           times.theirs / times.ours);
    call_clear(&call);
}

void section_integers(void) {
    versus(BELL, 20, BY_SERIES);
    versus(BELL, 3000, BY_SERIES);
    versus(LOG_OF_BELL, 3000, BY_SERIES);
    versus(PLANE_PARTITIONS, 10000, BY_SERIES);
    versus(BELL, 3000, BY_ROUTINE);
    versus(PARTITIONS, 100000, BY_ROUTINE);
}

void section_large_integers(void) {
    versus(BELL, 10000, BY_ROUTINE);
    versus(PARTITIONS, 1000000, BY_ROUTINE);
}

/* Returns the peak memory of a call over the size of its result. It runs in a child, so it frees nothing. */
static double peak_over_result(integer_sequence sequence, slong n) {
    integer_call call;
    call_init(&call, sequence, n);
    double before = peak_bytes();
    run_ours(&call);
    const fastexp_int *terms = fastexp_ints_data(call.result);
    double result_bytes = 0;
    for (slong k = 0; k < n; k++)
        result_bytes += sizeof(fastexp_int) + sizeof(uint64_t) * (double)terms[k].size;
    return (peak_bytes() - before) / result_bytes;
}

void print_integer_peaks(void) {
    IN_CHILD(printf("peak over the result's size: 10000 Bell numbers %.2f", peak_over_result(BELL, 10000)));
    IN_CHILD(printf(", a million partition numbers %.2f\n", peak_over_result(PARTITIONS, 1000000)));
}

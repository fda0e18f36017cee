/* Exact integers, beside FLINT's general series and its special routines. */
#include "bench.h"

#include <flint/arith.h>
#include <flint/fmpq.h>
#include <flint/fmpq_poly.h>
#include <flint/fmpz.h>
#include <flint/fmpz_vec.h>
#include <stdio.h>
#include <stdlib.h>

typedef enum { BELL, BELL_BACK, PLANE_PARTITIONS, PARTITIONS } sequence;

typedef struct {
    sequence sequence;
    slong n;
    fastexp_int_ctx *ctx;
    uint64_t *words;
    fastexp_int *terms;
    fastexp_ints *source, *result;
    fmpq_poly_t exponent, series;
    fmpz *numbers;
} job;

static void run_ours(void *state) {
    job *j = state;
    size_t n = (size_t)j->n;
    fastexp_ints_free(j->result);
    switch (j->sequence) {
    case BELL: check(fastexp_exp_egf_int(j->ctx, &j->result, n, j->terms, n)); break;
    case BELL_BACK: check(fastexp_log_egf_int(j->ctx, &j->result, n, fastexp_ints_data(j->source), n)); break;
    default: check(fastexp_euler_transform_int(j->ctx, &j->result, n, j->terms, n));
    }
}

static void run_series(void *state) {
    job *j = state;
    if (j->sequence == BELL_BACK) {
        fmpq_poly_log_series(j->exponent, j->series, j->n);
    } else {
        fmpq_poly_exp_series(j->series, j->exponent, j->n);
    }
}

static void run_special(void *state) {
    job *j = state;
    (j->sequence == BELL ? arith_bell_number_vec : arith_number_of_partitions_vec)(j->numbers, j->n);
}

static void job_init(job *j, sequence s, slong n) {
    *j = (job){.sequence = s, .n = n, .words = allocate((size_t)n, 8), .numbers = _fmpz_vec_init(n)};
    j->terms = allocate((size_t)n, sizeof *j->terms);
    for (slong k = 0; k < n; k++) {
        j->words[k] = s == PLANE_PARTITIONS ? (uint64_t)k : k > 0;
        j->terms[k] = (fastexp_int){&j->words[k], 1};
    }
    check(fastexp_int_ctx_new(&j->ctx));
    if (s == BELL_BACK) check(fastexp_exp_egf_int(j->ctx, &j->source, (size_t)n, j->terms, (size_t)n));
    fmpq_poly_init(j->exponent);
    fmpq_poly_init(j->series);
}

/* e^x - 1, or the integral of the sums of squares of divisors. */
static void set_exponent(job *j) {
    if (j->sequence == PLANE_PARTITIONS) {
        for (slong d = 1; d < j->n; d++)
            for (slong k = d; k < j->n; k += d) fmpz_add_si(&j->numbers[k - 1], &j->numbers[k - 1], d * d);
        for (slong k = 0; k < j->n - 1; k++) fmpq_poly_set_coeff_fmpz(j->series, k, &j->numbers[k]);
        fmpq_poly_integral(j->exponent, j->series);
    } else {
        fmpq_poly_set_coeff_si(j->series, 1, 1);
        fmpq_poly_exp_series(j->exponent, j->series, j->n);
        fmpq_poly_set_coeff_si(j->exponent, 0, 0);
        fmpq_poly_exp_series(j->series, j->exponent, j->n);
    }
}

/* Stops unless the last coefficients agree. */
static void compare_last(job *j, bool is_special) {
    fastexp_int last = fastexp_ints_data(j->result)[j->n - 1];
    fmpq_t theirs;
    fmpz_t ours, weight;
    fmpq_init(theirs), fmpz_init(ours), fmpz_init(weight);
    fmpz_set_ui_array(ours, last.limbs, last.size);
    fmpq_poly_get_coeff_fmpq(theirs, j->sequence == BELL_BACK ? j->exponent : j->series, j->n - 1);
    fmpz_fac_ui(weight, j->sequence <= BELL_BACK ? (ulong)j->n - 1 : 0);
    fmpq_mul_fmpz(theirs, theirs, weight);
    if (!fmpz_equal(ours, is_special ? &j->numbers[j->n - 1] : fmpq_numref(theirs))) {
        fputs("The result differs from FLINT's.\n", stderr);
        exit(EXIT_FAILURE);
    }
    fmpq_clear(theirs), fmpz_clear(ours), fmpz_clear(weight);
}

static void job_free(job *j) {
    fastexp_int_ctx_free(j->ctx);
    fastexp_ints_free(j->source);
    fastexp_ints_free(j->result);
    fmpq_poly_clear(j->exponent);
    fmpq_poly_clear(j->series);
    _fmpz_vec_clear(j->numbers, j->n);
    free(j->words);
    free(j->terms);
}

static const char *const names[] = {"Bell numbers", "their logarithm", "plane partitions", "partitions"};

static void versus(sequence s, slong n, bool is_special) {
    job j;
    job_init(&j, s, n);
    if (!is_special) set_exponent(&j);
    runner runners[] = {{run_ours, &j, 0}, {is_special ? run_special : run_series, &j, 0}};
    race(runners, 2);
    compare_last(&j, is_special);
    printf("%-16s n %-8ld fastexp %10.4g ms  FLINT's %s %10.4g ms  %5.2fx\n", names[s], n,
           1e3 * runners[0].seconds, is_special ? "routine" : "series ", 1e3 * runners[1].seconds,
           runners[1].seconds / runners[0].seconds);
    job_free(&j);
}

void section_integers(void) {
    versus(BELL, 20, false);
    versus(BELL, 3000, false);
    versus(BELL_BACK, 3000, false);
    versus(PLANE_PARTITIONS, 10000, false);
    versus(BELL, 3000, true);
    versus(PARTITIONS, 100000, true);
}

void section_large_integers(void) {
    versus(BELL, 10000, true);
    versus(PARTITIONS, 1000000, true);
}

static double peak_over_result(sequence s, slong n) {
    job j;
    job_init(&j, s, n);
    double before = peak_bytes(), size = 0;
    run_ours(&j);
    for (slong k = 0; k < n; k++)
        size += sizeof(fastexp_int) + 8 * (double)fastexp_ints_data(j.result)[k].size;
    return (peak_bytes() - before) / size;
}

void print_integer_peaks(void) {
    IN_CHILD(printf("peak over the result's size: 10000 Bell numbers %.2f", peak_over_result(BELL, 10000)));
    IN_CHILD(printf(", a million partition numbers %.2f\n", peak_over_result(PARTITIONS, 1000000)));
}

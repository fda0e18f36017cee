/* The functions on whole polynomials beside FLINT's, on one thread, in repeated calls. */
#include "bench.h"

#include <flint/nmod.h>
#include <flint/nmod_poly.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The random inputs of one size for every function, and the output of one library. */
typedef struct {
    fastexp_ctx *ctx;
    nmod_t mod;
    size_t n;
    /* This array has 2n terms. Only divrem and find_recurrence read more than n of them. */
    uint64_t *a;
    /* These n terms are not 0. */
    uint64_t *divisor;
    /* These n points are distinct. */
    uint64_t *points;
    /* The factors x - points[i] lie back to back, and each of their n lengths is 2. */
    uint64_t *factors;
    size_t *lens;
    uint64_t shift;
    /* The output has room for 2n terms. A run sets out_len to the number that it has written. */
    uint64_t *out;
    size_t out_len;
} problem;

static uint64_t random_unit(uint64_t prime) { return 1 + random_word() % (prime - 1); }

static problem problem_new(uint64_t prime, size_t n) {
    problem p = {.n = n};
    check(fastexp_ctx_new(&p.ctx, prime, 0));
    nmod_init(&p.mod, prime);
    p.a = allocate(2 * n, sizeof *p.a);
    p.divisor = allocate(n, sizeof *p.divisor);
    p.points = allocate(n, sizeof *p.points);
    p.factors = allocate(2 * n, sizeof *p.factors);
    p.lens = allocate(n, sizeof *p.lens);
    p.out = allocate(2 * n, sizeof *p.out);
    p.shift = random_unit(prime);
    for (size_t i = 0; i < 2 * n; i++) p.a[i] = random_unit(prime);

    /* Random points would repeat, so the points go in equal steps. */
    uint64_t step = random_unit(prime);
    uint64_t point = random_unit(prime);
    for (size_t i = 0; i < n; i++) {
        p.divisor[i] = random_unit(prime);
        p.points[i] = point;
        p.factors[2 * i] = nmod_neg(point, p.mod);
        p.factors[2 * i + 1] = 1;
        p.lens[i] = 2;
        point = nmod_add(point, step, p.mod);
    }
    return p;
}

static void problem_free(problem *p) {
    fastexp_ctx_free(p->ctx);
    free(p->a);
    free(p->divisor);
    free(p->points);
    free(p->factors);
    free(p->lens);
    free(p->out);
}

/* The n + 1 terms of the quotient are followed by the n - 1 terms of the remainder. */
static void our_divrem(void *state) {
    problem *p = state;
    check(fastexp_divrem_u64(p->ctx, p->out, p->out + p->n + 1, p->a, 2 * p->n, p->divisor, p->n));
    p->out_len = 2 * p->n;
}

static void their_divrem(void *state) {
    problem *p = state;
    slong n = (slong)p->n;
    _nmod_poly_divrem(p->out, p->out + n + 1, p->a, 2 * n, p->divisor, n, p->mod);
    p->out_len = 2 * p->n;
}

static void our_taylor_shift(void *state) {
    problem *p = state;
    check(fastexp_taylor_shift_u64(p->ctx, p->out, p->n, p->a, p->n, p->shift));
    p->out_len = p->n;
}

/* FLINT shifts in place, so its time includes a copy. */
static void their_taylor_shift(void *state) {
    problem *p = state;
    memcpy(p->out, p->a, p->n * sizeof *p->out);
    _nmod_poly_taylor_shift(p->out, p->shift, (slong)p->n, p->mod);
    p->out_len = p->n;
}

static void our_mul_many(void *state) {
    problem *p = state;
    check(fastexp_mul_many_u64(p->ctx, p->out, p->n + 1, p->factors, p->lens, p->n));
    p->out_len = p->n + 1;
}

static void their_mul_many(void *state) {
    problem *p = state;
    _nmod_poly_product_roots_nmod_vec(p->out, p->points, (slong)p->n, p->mod);
    p->out_len = p->n + 1;
}

static void our_evaluate(void *state) {
    problem *p = state;
    check(fastexp_evaluate_u64(p->ctx, p->out, p->n, p->a, p->n, p->points));
    p->out_len = p->n;
}

static void their_evaluate(void *state) {
    problem *p = state;
    _nmod_poly_evaluate_nmod_vec(p->out, p->a, (slong)p->n, p->points, (slong)p->n, p->mod);
    p->out_len = p->n;
}

static void our_interpolate(void *state) {
    problem *p = state;
    check(fastexp_interpolate_u64(p->ctx, p->out, p->n, p->points, p->a));
    p->out_len = p->n;
}

static void their_interpolate(void *state) {
    problem *p = state;
    _nmod_poly_interpolate_nmod_vec(p->out, p->points, p->a, (slong)p->n, p->mod);
    p->out_len = p->n;
}

/* 2n random terms almost always have order n, and then only one recurrence is the shortest. */
static void our_find_recurrence(void *state) {
    problem *p = state;
    check(fastexp_find_recurrence_u64(p->ctx, p->out, &p->out_len, p->a, 2 * p->n));
}

static void their_find_recurrence(void *state) {
    problem *p = state;
    nmod_berlekamp_massey_t solver;
    nmod_berlekamp_massey_init(solver, p->mod.n);
    nmod_berlekamp_massey_add_points(solver, p->a, 2 * (slong)p->n);
    nmod_berlekamp_massey_reduce(solver);

    /* FLINT gives a multiple of the characteristic polynomial x^d - out[0] x^(d - 1) - ... - out[d - 1]. */
    const nmod_poly_struct *multiple = nmod_berlekamp_massey_V_poly(solver);
    size_t order = (size_t)nmod_poly_degree(multiple);
    uint64_t scale = nmod_neg(nmod_inv(multiple->coeffs[order], p->mod), p->mod);
    for (size_t i = 0; i < order; i++) p->out[i] = nmod_mul(multiple->coeffs[order - 1 - i], scale, p->mod);
    p->out_len = order;
    nmod_berlekamp_massey_clear(solver);
}

/* A function in both libraries. The state of each runner is a problem. */
typedef struct {
    const char *name;
    void (*ours)(void *state);
    void (*theirs)(void *state);
} contest;

static const contest contests[] = {
    {"divrem", our_divrem, their_divrem},
    {"taylor_shift", our_taylor_shift, their_taylor_shift},
    {"mul_many", our_mul_many, their_mul_many},
    {"evaluate", our_evaluate, their_evaluate},
    {"interpolate", our_interpolate, their_interpolate},
    {"find_recurrence", our_find_recurrence, their_find_recurrence},
};

static bool outputs_agree(const problem *ours, const problem *theirs) {
    if (ours->out_len != theirs->out_len) return false;
    return memcmp(ours->out, theirs->out, ours->out_len * sizeof *ours->out) == 0;
}

/* Races both libraries on one input, and checks that they agree. */
static timing time_contest(const contest *entry, uint64_t prime, size_t n) {
    problem ours = problem_new(prime, n);
    problem theirs = ours;
    theirs.out = allocate(2 * n, sizeof *theirs.out);
    timing times = race_pair(runner_new(entry->ours, &ours), runner_new(entry->theirs, &theirs));
    if (!outputs_agree(&ours, &theirs)) {
        fprintf(stderr, "%s modulo %" PRIu64 " at n = %zu differs from FLINT\n", entry->name, prime, n);
        exit(EXIT_FAILURE);
    }
    free(theirs.out);
    problem_free(&ours);
    return times;
}

static void print_row(const contest *entry, uint64_t prime, const size_t *lengths, size_t count) {
    printf("%-16s mod %-20" PRIu64, entry->name, prime);
    timing times = {0};
    for (size_t i = 0; i < count; i++) {
        times = time_contest(entry, prime, lengths[i]);
        printf(" %7.2fx", times.theirs / times.ours);
    }
    printf(" %10.4g ms\n", 1e3 * times.ours);
}

static void print_table(const size_t *lengths, size_t count) {
    const uint64_t primes[] = {P30, P1E9, P64};
    puts("FLINT's time over fastexp's, and fastexp's time at the last n");
    printf("%41s", "n");
    for (size_t i = 0; i < count; i++) printf(" %8zu", lengths[i]);
    puts("");
    for (size_t i = 0; i < COUNT(contests); i++) {
        for (size_t j = 0; j < COUNT(primes); j++) print_row(&contests[i], primes[j], lengths, count);
    }
}

void section_polynomials(void) {
    const size_t lengths[] = {16, 40, 100, 300, 1000, 10000, 100000};
    print_table(lengths, COUNT(lengths));
}

void section_long_polynomials(void) {
    const size_t lengths[] = {1000000};
    print_table(lengths, COUNT(lengths));
}

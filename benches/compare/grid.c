/* Functions at every class of modulus and many lengths, to find where FLINT is ahead. */
#include "bench.h"

#include <flint/ulong_extras.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* How many of the slowest cells are listed. */
enum { WORST_CELLS = 8 };

/* A grid has a cell for each function, modulus and length. The lengths rise. */
typedef struct {
    const function *functions;
    size_t function_count;
    const uint64_t *moduli;
    size_t modulus_count;
    const size_t *lengths;
    size_t length_count;
} grid_axes;

typedef struct {
    function f;
    uint64_t modulus;
    size_t n;
    /* FLINT's time over fastexp's. */
    double speedup;
} cell;

static int by_speedup(const void *a, const void *b) {
    const cell *first = a;
    const cell *second = b;
    return compare_doubles(&first->speedup, &second->speedup);
}

/* Returns whether both libraries take this modulus. Only products and inverses need no prime. */
static bool applies(function f, uint64_t modulus, size_t n) {
    return f == MUL || f == INV || (n_is_prime(modulus) && n <= modulus);
}

/* Prints the table of one function. Writes its cells, and returns how many there are. */
static size_t print_table(const grid_axes *axes, function f, cell *cells) {
    size_t count = 0;
    printf("%-20s", function_names[f]);
    for (size_t k = 0; k < axes->length_count; k++) printf(" %6zu", axes->lengths[k]);
    for (size_t j = 0; j < axes->modulus_count; j++) {
        uint64_t modulus = axes->moduli[j];
        if (!applies(f, modulus, axes->lengths[0])) continue;
        printf("\n%20" PRIu64, modulus);
        for (size_t k = 0; k < axes->length_count; k++) {
            size_t n = axes->lengths[k];
            if (!applies(f, modulus, n)) break;
            timing times = time_both(f, modulus, n, n, FASTEXP_ALGORITHM_AUTO);
            double speedup = times.theirs / times.ours;
            printf(" %6.2f", speedup);
            cells[count] = (cell){.f = f, .modulus = modulus, .n = n, .speedup = speedup};
            count++;
        }
    }
    puts("");
    return count;
}

static void print_worst(cell *cells, size_t count) {
    size_t behind = 0;
    for (size_t i = 0; i < count; i++) {
        if (cells[i].speedup < 1) behind++;
    }
    qsort(cells, count, sizeof *cells, by_speedup);
    printf("FLINT is ahead in %zu of %zu cells. The worst:\n", behind, count);
    for (size_t i = 0; i < WORST_CELLS && i < count; i++) {
        printf("%-12s mod %-20" PRIu64 " n %-7zu %.2fx\n", function_names[cells[i].f], cells[i].modulus,
               cells[i].n, cells[i].speedup);
    }
}

/* Prints the speedup over FLINT in every cell, and then the worst cells. */
static void print_grid(const grid_axes *axes) {
    cell *cells = allocate(axes->function_count * axes->modulus_count * axes->length_count, sizeof *cells);
    size_t count = 0;
    /* There are hundreds of cells, so each gets only the fewest rounds. */
    race_seconds = 0;
    for (size_t i = 0; i < axes->function_count; i++)
        count += print_table(axes, axes->functions[i], cells + count);
    race_seconds = DEFAULT_RACE_SECONDS;
    print_worst(cells, count);
    free(cells);
}

void section_grid(void) {
    const function functions[] = {MUL, INV, LOG, EXP};
    const uint64_t moduli[] = {/* Tiny primes. */
                               2, 3, 251,
                               /* Powers of two. */
                               POW2(32), POW2(63),
                               /* Fourier primes of 17, 30, 31, 50 and 64 bits. */
                               65537, P30, 2013265921, P50, GOLDILOCKS,
                               /* Plain primes of 30, 40, 61 and 64 bits. */
                               P1E9, POW2(40) - 87, P61, P64};
    const size_t lengths[] = {4, 8, 16, 24, 35, 70, 120, 200, 450, 1100, 3000, 12000, 60000};
    const grid_axes axes = {functions, COUNT(functions), moduli, COUNT(moduli), lengths, COUNT(lengths)};
    print_grid(&axes);
}

/* A batch has this many terms in all. */
enum { BATCH_TERMS = 1 << 14 };

/* The state of these two runners is a modular_call whose n is the length of a row. */
static void run_batch(void *state) {
    const modular_call *call = state;
    check(fastexp_exp_batch_u64(call->ctx, call->out, call->n, call->a, call->n, BATCH_TERMS / call->n));
}

static void run_flint_on_rows(void *state) {
    modular_call row = *(const modular_call *)state;
    for (size_t i = 0; i < BATCH_TERMS / row.n; i++) {
        run_flint(&row);
        row.a += row.n;
        row.out += row.n;
    }
}

/* Returns the speedup of a batch over a loop that calls FLINT, and checks that they agree. */
static double batch_speedup(uint64_t modulus, size_t row_len) {
    modular_call ours = dense_call(EXP, modulus, BATCH_TERMS);
    ours.n = row_len;
    ours.len = row_len;
    for (size_t k = 0; k < BATCH_TERMS; k += row_len) ours.a[k] = 0;
    modular_call theirs = ours;
    theirs.out = allocate(BATCH_TERMS, sizeof *theirs.out);

    double speedup = time_ratio(runner_new(run_flint_on_rows, &theirs), runner_new(run_batch, &ours));
    if (memcmp(ours.out, theirs.out, BATCH_TERMS * sizeof *ours.out) != 0) check(FASTEXP_ERR_INTERNAL);
    free(theirs.out);
    call_free(&ours);
    return speedup;
}

void section_batches(void) {
    const uint64_t moduli[] = {65537, P30, P1E9, 2013265921, P50, P61, P64};
    const size_t row_lengths[] = {4, 8, 16, 32, 64, 128, 256, 512};
    printf("%-20s", "exp_batch, rows of");
    for (size_t k = 0; k < COUNT(row_lengths); k++) printf(" %6zu", row_lengths[k]);
    for (size_t j = 0; j < COUNT(moduli); j++) {
        printf("\n%20" PRIu64, moduli[j]);
        for (size_t k = 0; k < COUNT(row_lengths); k++) printf(" %6.2f", batch_speedup(moduli[j], row_lengths[k]));
    }
    puts("");
}

void section_algebraic(void) {
    const function functions[] = {SQRT, INVSQRT, COMPOSE, REVERT, SIN,  COS,   TAN,
                                  SINH, COSH,    TANH,    ASIN,   ATAN, ASINH, ATANH};
    const uint64_t moduli[] = {P30, P1E9, P64};
    const size_t lengths[] = {32, 100, 300, 1000, 10000, 100000};
    const grid_axes axes = {functions, COUNT(functions), moduli, COUNT(moduli), lengths, COUNT(lengths)};
    print_grid(&axes);
}

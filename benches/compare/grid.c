/* exp, log, inv and mul at every class of modulus and many lengths: is FLINT ever ahead? */
#include "bench.h"

#include <flint/ulong_extras.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct {
    function f;
    uint64_t modulus;
    size_t n;
    double speed;
} cell;

static int by_speed(const void *a, const void *b) {
    return (((const cell *)a)->speed > ((const cell *)b)->speed) -
           (((const cell *)a)->speed < ((const cell *)b)->speed);
}

/* Whether the function takes this modulus, in both libraries. The only composite ones here are even. */
static bool applies(function f, uint64_t modulus, size_t n) {
    return f == MUL || f == INV || (n_is_prime(modulus) && n <= modulus);
}

void print_grid(const function *functions, size_t function_count, const uint64_t *moduli,
                size_t modulus_count, const size_t *lengths, size_t length_count) {
    cell *cells = allocate(function_count * modulus_count * length_count, sizeof *cells);
    size_t count = 0, behind = 0;
    race_seconds = 0;
    for (size_t i = 0; i < function_count; i++) {
        printf("%-20s", function_names[functions[i]]);
        for (size_t k = 0; k < length_count; k++) printf(" %6zu", lengths[k]);
        for (size_t j = 0; j < modulus_count; j++) {
            if (!applies(functions[i], moduli[j], lengths[0])) continue;
            printf("\n%20" PRIu64, moduli[j]);
            for (size_t k = 0; k < length_count && applies(functions[i], moduli[j], lengths[k]); k++) {
                timing t = time_both(functions[i], moduli[j], lengths[k], lengths[k], FASTEXP_ALGORITHM_AUTO);
                cells[count++] = (cell){functions[i], moduli[j], lengths[k], t.theirs / t.ours};
                behind += t.theirs < t.ours;
                printf(" %6.2f", t.theirs / t.ours);
            }
        }
        puts("");
    }
    race_seconds = RACE_SECONDS;
    qsort(cells, count, sizeof *cells, by_speed);
    printf("FLINT is ahead in %zu of %zu cells. The worst:\n", behind, count);
    for (size_t i = 0; i < 8 && i < count; i++)
        printf("%-12s mod %-20" PRIu64 " n %-7zu %.2fx\n", function_names[cells[i].f], cells[i].modulus,
               cells[i].n, cells[i].speed);
    free(cells);
}

void section_grid(void) {
    const function functions[] = {MUL, INV, LOG, EXP};
    /* Tiny; powers of two; Fourier primes of 17, 30, 31, 50 and 64 bits; plain ones of 30, 40, 61 and 64. */
    const uint64_t moduli[] = {2,          3,   251,        POW2(32), POW2(63),      65537, P30,
                               2013265921, P50, GOLDILOCKS, P1E9,     POW2(40) - 87, P61,   P64};
    const size_t lengths[] = {16, 20, 35, 70, 120, 200, 450, 1100, 3000, 12000, 60000};
    print_grid(functions, COUNT(functions), moduli, COUNT(moduli), lengths, COUNT(lengths));
}

void section_algebraic(void) {
    function functions[ATANH - SQRT + 1];
    for (size_t i = 0; i < COUNT(functions); i++) functions[i] = (function)(SQRT + i);
    const uint64_t moduli[] = {P30, P1E9, P64};
    const size_t lengths[] = {32, 100, 300, 1000, 10000, 100000};
    print_grid(functions, COUNT(functions), moduli, COUNT(moduli), lengths, COUNT(lengths));
}

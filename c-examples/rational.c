/* Finds a closed form for the solution of y' = (8 + 2x)/(1 - x - 2x^2) y with y(0) = 1, and evaluates it.
 *
 * A series has no value at a point modulo p, but a rational function has. Here y = (1 + x)^2/(1 - 2x)^3. */
#include "example.h"

#include <inttypes.h>
#include <string.h>

/* The series has N terms. The numerator and the denominator may each have up to ROOM terms. */
enum { N = 100, ROOM = 8, POINTS = 3 };
static const uint64_t p = 998244353;

/* Writes the solution as a series. */
static void solve(const fastexp_ctx *ctx, uint64_t y[N]) {
    const uint64_t above[] = {8, 2};
    const uint64_t below[] = {1, p - 1, p - 2};
    uint64_t a[N];
    check(fastexp_div_u64(ctx, a, N, above, 2, below, 3));
    /* The equation has the form y' = ay + b, with b = 0. */
    check(fastexp_solve_ode_u64(ctx, y, N, a, N, NULL, 0, 1));
}

int main(void) {
    fastexp_ctx *ctx;
    check(fastexp_ctx_new(&ctx, p, 0));
    uint64_t y[N];
    solve(ctx, y);

    /* The degrees need not be known: the fraction comes in lowest terms, padded with zeros. */
    uint64_t numerator[ROOM];
    uint64_t denominator[ROOM];
    check(fastexp_pade_u64(ctx, numerator, ROOM, denominator, ROOM, y, N));
    const uint64_t square[ROOM] = {1, 2, 1};
    const uint64_t cube[ROOM] = {1, p - 6, 12, p - 8};
    expect(memcmp(numerator, square, sizeof square) == 0, "the numerator is (1 + x)^2");
    expect(memcmp(denominator, cube, sizeof cube) == 0, "the denominator is (1 - 2x)^3");

    /* The fraction was fitted to 2 ROOM - 1 terms, so the other terms put it to the test. */
    uint64_t expansion[N];
    check(fastexp_div_u64(ctx, expansion, N, numerator, ROOM, denominator, ROOM));
    expect(memcmp(expansion, y, sizeof y) == 0, "the fraction gives every term of y");

    const uint64_t points[POINTS] = {1, 2, 5};
    uint64_t above[POINTS];
    uint64_t below[POINTS];
    check(fastexp_evaluate_u64(ctx, above, POINTS, numerator, ROOM, points));
    check(fastexp_evaluate_u64(ctx, below, POINTS, denominator, ROOM, points));

    /* A number is a series of one term, so div divides numbers too. */
    uint64_t values[POINTS];
    for (size_t i = 0; i < POINTS; i++) {
        check(fastexp_div_u64(ctx, &values[i], 1, &above[i], 1, &below[i], 1));
    }
    fastexp_ctx_free(ctx);

    expect(values[0] == p - 4, "y(1) is -4");
    expect(3 * values[1] % p == p - 1, "y(2) is -1/3");
    expect(81 * values[2] % p == p - 4, "y(5) is -4/81");
    printf("y = (1 + x)^2/(1 - 2x)^3, and y(5) = %" PRIu64 " modulo %" PRIu64 "\n", values[2], p);
    return EXIT_SUCCESS;
}

/* All the digits of a Bell number: in how many ways a set of n items splits into groups.
 *
 * There is one kind of group of each size, so the numbers are exp(e^x - 1) as an exponential generating
 * function. GMP reads the result where it lies. */
#define _POSIX_C_SOURCE 200809L
#include "example.h"

#include <gmp.h>
#include <unistd.h>

enum { LAST = 1000, BAR_WIDTH = 40 };
static fastexp_int kinds[LAST + 1];

/* A progress callback, which returns 0 to go on. Its data is the filled width that was last drawn. */
static int draw_bar(double done, void *data) {
    int *drawn = data;
    int filled = (int)(done * BAR_WIDTH);
    if (filled == *drawn) return 0;
    *drawn = filled;
    fputs("\r[", stderr);
    for (int i = 0; i < BAR_WIDTH; i++) fputc(i < filled ? '#' : ' ', stderr);
    fputs(filled < BAR_WIDTH ? "]" : "]\n", stderr);
    return 0;
}

/* Returns x as a read-only integer of GMP, without copying its limbs. */
static mpz_srcptr view(mpz_t space, fastexp_int x) {
    return mpz_roinit_n(space, (const mp_limb_t *)x.limbs, x.size);
}

int main(void) {
    const uint64_t one = 1;
    for (size_t k = 1; k <= LAST; k++) kinds[k] = (fastexp_int){.limbs = &one, .size = 1};

    fastexp_int_ctx *ctx;
    fastexp_ints *result;
    int drawn = -1;
    check(fastexp_int_ctx_new(&ctx));
    if (isatty(STDERR_FILENO)) check(fastexp_int_ctx_set_progress(ctx, draw_bar, &drawn));
    check(fastexp_exp_egf_int(ctx, &result, LAST + 1, kinds, LAST + 1));
    fastexp_int_ctx_free(ctx);

    const fastexp_int *bell = fastexp_ints_data(result);
    mpz_t space = MPZ_ROINIT_N(NULL, 0);
    mpz_srcptr last = view(space, bell[LAST]);
    /* By Touchard's congruence, B(k + p) = B(k) + B(k + 1) modulo a prime p. */
    expect(mpz_fdiv_ui(last, 997) == 5 + 15, "B(1000) = B(3) + B(4) modulo 997");
    gmp_printf("B(%d) = %Zd\n", LAST, last);
    fastexp_ints_free(result);
    return EXIT_SUCCESS;
}

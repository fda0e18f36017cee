/* All the digits of a Bell number: in how many ways a set of n items splits into groups.
 *
 * There is one kind of group of each size, so the numbers are exp(e^x - 1) as an exponential generating
 * function. GMP reads the result where it lies. */
#define _POSIX_C_SOURCE 200809L
#include "example.h"

#include <gmp.h>
#include <unistd.h>

enum { LAST = 1000, BAR = 40 };
static fastexp_int kinds[LAST + 1];

static int draw_bar(double done, void *data) {
    int *drawn = data, filled = (int)(done * BAR);
    if (filled == *drawn) return 0;
    *drawn = filled;
    fputs("\r[", stderr);
    for (int i = 0; i < BAR; i++) fputc(i < filled ? '#' : ' ', stderr);
    fputs(filled < BAR ? "]" : "]\n", stderr);
    return 0;
}

static mpz_srcptr view(mpz_t space, fastexp_int x) {
    return mpz_roinit_n(space, (const mp_limb_t *)x.limbs, x.size);
}

int main(void) {
    const uint64_t one = 1;
    for (size_t k = 1; k <= LAST; k++) kinds[k] = (fastexp_int){&one, 1};

    fastexp_int_ctx *ctx;
    fastexp_ints *result;
    int drawn = -1;
    check(fastexp_int_ctx_new(&ctx));
    if (isatty(STDERR_FILENO)) check(fastexp_int_ctx_set_progress(ctx, draw_bar, &drawn));
    check(fastexp_exp_egf_int(ctx, &result, LAST + 1, kinds, LAST + 1));
    fastexp_int_ctx_free(ctx);

    /* Touchard: B(k + p) = B(k) + B(k + 1) modulo a prime p. */
    const fastexp_int *bell = fastexp_ints_data(result);
    mpz_t space = MPZ_ROINIT_N(NULL, 0);
    expect(mpz_fdiv_ui(view(space, bell[LAST]), 997) == 5 + 15, "B(1000) = B(3) + B(4) modulo 997");
    gmp_printf("B(%d) = %Zd\n", LAST, view(space, bell[LAST]));
    fastexp_ints_free(result);
    return EXIT_SUCCESS;
}

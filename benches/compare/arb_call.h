/* A series in Arb's routines, as a yardstick for right digits. */
#ifndef ARB_CALL_H
#define ARB_CALL_H

#include <flint/arb.h>
#include <flint/arb_poly.h>

/* The ten digits that the library promises for a double. */
enum { PROMISED_BITS = 34 };

typedef struct arb_call arb_call;
typedef void (*arb_formula)(arb_call *call);

struct arb_call {
    arb_formula formula;
    slong n;
    /* The working precision. */
    slong bits;
    arb_poly_t out;
    /* Intermediate results. */
    arb_poly_t a;
    arb_poly_t b;
    /* The input, which is set up outside the race. */
    arb_poly_t f;
};

/* Returns a call at about the least precision that gives each of n terms this many right bits. Unless
 * set_input is null, it writes the input f at each precision that is tried. */
arb_call arb_call_new(arb_formula formula, arb_formula set_input, slong n, slong right_bits);
void arb_call_free(arb_call *call);
/* The state is an arb_call. */
void run_arb(void *state);
/* Sets the line to (constant + slope x)/divisor. */
void set_line(arb_poly_t line, slong constant, slong slope, ulong divisor, slong bits);

#endif

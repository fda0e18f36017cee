/* Finds the precision that Arb needs for a series, and runs it there. */
#include "arb_call.h"

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    DOUBLE_BITS = 53,
    /* An error below 2 to this power is smaller than any double. */
    INVISIBLE_EXPONENT = -1080,
    /* The search gives up here, since no precision settles a ball around 0. */
    MAX_GUARD_BITS = 1 << 18
};

/* Returns whether each term has this many right bits, or else an error that a double could not show. */
static bool is_accurate(const arb_poly_t series, slong bits) {
    bool is_for_doubles = bits < DOUBLE_BITS;
    for (slong k = 0; k < series->length; k++) {
        const arb_struct *term = series->coeffs + k;
        if (is_for_doubles && mag_cmp_2exp_si(arb_radref(term), INVISIBLE_EXPONENT) < 0) continue;
        if (arb_rel_accuracy_bits(term) < bits) return false;
    }
    return true;
}

arb_call arb_call_new(arb_formula formula, arb_formula set_input, slong n, slong right_bits) {
    arb_call call = {.formula = formula, .n = n, .bits = right_bits};
    arb_poly_init(call.out);
    arb_poly_init(call.a);
    arb_poly_init(call.b);
    arb_poly_init(call.f);
    do {
        slong guard_bits = call.bits - right_bits;
        if (guard_bits > MAX_GUARD_BITS) {
            fputs("Arb does not reach the wanted accuracy.\n", stderr);
            exit(EXIT_FAILURE);
        }
        call.bits += 8 + guard_bits / 2;
        if (set_input) set_input(&call);
        formula(&call);
    } while (!is_accurate(call.out, right_bits));
    return call;
}

void arb_call_free(arb_call *call) {
    arb_poly_clear(call->out);
    arb_poly_clear(call->a);
    arb_poly_clear(call->b);
    arb_poly_clear(call->f);
}

void run_arb(void *state) {
    arb_call *call = state;
    call->formula(call);
}

void set_line(arb_poly_t line, slong constant, slong slope, ulong divisor, slong bits) {
    arb_poly_zero(line);
    arb_poly_set_coeff_si(line, 0, constant);
    arb_poly_set_coeff_si(line, 1, slope);
    for (slong k = 0; k < line->length; k++) arb_div_ui(line->coeffs + k, line->coeffs + k, divisor, bits);
}

/* fastexp: the exponential of a truncated power series, and the functions that go with it.
 *
 *     fastexp_ctx *ctx = NULL;
 *     uint64_t h[] = {0, 1}, f[1000];  // h = x, so f[k] will be 1/k! modulo 998244353
 *     fastexp_status status = fastexp_ctx_new(&ctx, 998244353, 0);
 *     if (status == FASTEXP_OK) status = fastexp_exp_u64(ctx, f, 1000, h, 2);
 *     fastexp_ctx_free(ctx);
 *
 * These rules hold for every function.
 *
 * Arguments   The context comes first, then outputs, then inputs. A length follows its array.
 *             Coefficients go lowest first, and modular ones must be below the modulus.
 * Lengths     n is the number of coefficients written: a result is taken modulo x^n. A shorter
 *             input counts as padded with zeros, and of a longer one only the first n terms are
 *             read, unless a function says otherwise. n = 0 succeeds and writes nothing. A pointer
 *             may be null if its length is 0.
 * Overlap     An output may overlap an input in any way. What it held before does not matter.
 * Errors      On any status but FASTEXP_OK the outputs are untouched and the context stays usable.
 *             Nothing unwinds into the caller. Bad input and refused memory return a status, but the
 *             process can still end: by a stack overflow (a call needs up to 128 KiB), by the system's
 *             out-of-memory killer, or if Rust's standard library fails to allocate a few hundred
 *             bytes for threads or a lock. docs/process.md has the details.
 * Indices     A function that "divides by indices" needs 1, ..., n - 1 to share no factor with the
 *             modulus; for a prime, n may be as large as the prime. Otherwise it returns
 *             FASTEXP_ERR_NOT_INVERTIBLE, whatever the coefficients are.
 * Threads     Any number of threads may compute with one context at once. The setters and _free need
 *             it to themselves. No thread is started unless a _set_threads function asks for one.
 * Memory      Outside its contexts, the library keeps only a few random primes. A context keeps its
 *             tables and scratch, so a repeated one-thread call of the same size allocates nothing,
 *             unless it is over the integers or a formula, or needs more precision than doubles have.
 * Results     Modular and integer results are exact, and the same on every backend, algorithm and
 *             thread count. Modular ones are fully reduced. Doubles are right to 1e-10 of each
 *             coefficient, with the exceptions that are listed at fastexp_float_ctx_new.
 * Complex     The arrays of a _cf64 function hold real and imaginary parts in turn, as double _Complex
 *             and std::complex<double> do, and their lengths count complex numbers.
 * Formulas    A library built with `make FORMULA=0` lacks the functions on formulas:
 *             fastexp_expand_*, fastexp_formula_* and fastexp_variables.
 *
 * cbindgen generates this file from src/ffi; `make header` refreshes it.
 */

#ifndef FASTEXP_H
#define FASTEXP_H

#include <stddef.h>
#include <stdint.h>

#define FASTEXP_VERSION_MAJOR 2
#define FASTEXP_VERSION_MINOR 0
#define FASTEXP_VERSION_PATCH 0

/* A modulus, with the tables and scratch memory that calls share. */
typedef struct fastexp_ctx fastexp_ctx;

/* FASTEXP_OK or one of the FASTEXP_ERR_ values. */
typedef int32_t fastexp_status;

/* Success. */
#define FASTEXP_OK 0

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/* ==== Contexts for one modulus ==== */

/* Makes a context for any modulus from 2 to 2^64 - 1, prime or not, and stores it in *ctx. Tables and
 * scratch grow on demand, so reserve_len may be 0. A reserve_len above 0 builds the tables and scratch for
 * an exponential of that length now. */
fastexp_status fastexp_ctx_new(struct fastexp_ctx **ctx,
                               uint64_t modulus,
                               size_t reserve_len);

/* Frees a context and stops its threads. Null is allowed. */
void fastexp_ctx_free(struct fastexp_ctx *ctx);

/* ==== The exponential ==== */

/* Writes the first n coefficients of exp(h) to out, where h has h_len coefficients. h[0] must be 0. Divides
 * by indices. */
fastexp_status fastexp_exp_u64(const struct fastexp_ctx *ctx,
                               uint64_t *out,
                               size_t n,
                               const uint64_t *h,
                               size_t h_len);

/* Writes exp of each of count series. h holds count rows of h_len terms, back to back, and out gets
 * count rows of n. If any row is refused, none is written. */
fastexp_status fastexp_exp_batch_u64(const struct fastexp_ctx *ctx,
                                     uint64_t *out,
                                     size_t n,
                                     const uint64_t *h,
                                     size_t h_len,
                                     size_t count);

/* Writes exp(h) to out and exp(-h) to out_inv, which must not overlap each other. h[0] must be 0. Divides by
 * indices. */
fastexp_status fastexp_exp_expinv_u64(const struct fastexp_ctx *ctx,
                                      uint64_t *out,
                                      uint64_t *out_inv,
                                      size_t n,
                                      const uint64_t *h,
                                      size_t h_len);

/* ==== Constants and types ==== */

/* Has a formula write k! times coefficient k. Inputs are not scaled. */
#define FASTEXP_FORMULA_EGF 1

/* Has a formula in doubles take one pass without a check. A coefficient is then right only if no terms
 * cancel in it. */
#define FASTEXP_FORMULA_FAST 2

/* Has fastexp_expand_real write each coefficient as two numbers, its real and imaginary parts. Inputs stay
 * real. */
#define FASTEXP_FORMULA_COMPLEX 4

/* The largest n and reserve_len that any function takes: 2^28. */
#define FASTEXP_MAX_LEN 268435456

/* Computes each exponential by the algorithm that is fastest for its input. This is the default. */
#define FASTEXP_ALGORITHM_AUTO 0

/* Computes exponentials by the iteration of Bostan and Schost, above a small base case. */
#define FASTEXP_ALGORITHM_BOSTAN_SCHOST 1

/* Computes exponentials by Newton iteration in blocks, after van der Hoeven and Harvey. */
#define FASTEXP_ALGORITHM_BLOCK 2

/* Computes f = exp(h) by divide and conquer on f' = h'f. */
#define FASTEXP_ALGORITHM_RELAXED 3

/* Has fastexp_elementary_u64 write sin(a). */
#define FASTEXP_FUNCTION_SIN 0

/* Has fastexp_elementary_u64 write cos(a). */
#define FASTEXP_FUNCTION_COS 1

/* Has fastexp_elementary_u64 write tan(a). */
#define FASTEXP_FUNCTION_TAN 2

/* Has fastexp_elementary_u64 write sinh(a). */
#define FASTEXP_FUNCTION_SINH 3

/* Has fastexp_elementary_u64 write cosh(a). */
#define FASTEXP_FUNCTION_COSH 4

/* Has fastexp_elementary_u64 write tanh(a). */
#define FASTEXP_FUNCTION_TANH 5

/* Has fastexp_elementary_u64 write asin(a). */
#define FASTEXP_FUNCTION_ASIN 6

/* Has fastexp_elementary_u64 write atan(a). */
#define FASTEXP_FUNCTION_ATAN 7

/* Has fastexp_elementary_u64 write asinh(a). */
#define FASTEXP_FUNCTION_ASINH 8

/* Has fastexp_elementary_u64 write atanh(a). */
#define FASTEXP_FUNCTION_ATANH 9

/* The most decimal digits that fastexp_expand_real can give. */
#define FASTEXP_MAX_DIGITS 300000

/* The roots and scratch memory that floating-point calls share. */
typedef struct fastexp_float_ctx fastexp_float_ctx;

/* The primes, scratch memory and settings that exact calls share. */
typedef struct fastexp_int_ctx fastexp_int_ctx;

/* The coefficients of an exact result. The caller frees it with fastexp_ints_free, and it may outlive its
 * context. */
typedef struct fastexp_ints fastexp_ints;

/* The progress of a call, for a program that cannot be called back and looks from another thread instead.
 * Both fields must be read and written atomically. */
typedef struct fastexp_watch {
  /*
   The share of the call that is done, from 0 to 1. Each report of progress stores it.
   */
  double done;
  /*
   Each report of progress takes 1 from this count. A report that finds it below 1 cancels the call.
   */
  int64_t reports_left;
} fastexp_watch;

/* An integer of |size| limbs, least first, and negative if size is: the layout that GMP's mpz_roinit_n
 * takes. Zero has size 0. An input may have leading zero limbs; a result has none. */
typedef struct fastexp_int {
  const uint64_t *limbs;
  int64_t size;
} fastexp_int;

/* The powers of the variable in the result of a formula. Term k belongs to the power
 * (start + first + k)/root, where first is the field of the fastexp_request. */
typedef struct fastexp_powers {
  int64_t start;
  uint64_t root;
} fastexp_powers;

/* A formula and what is asked of it, in any kind of number. Start from all zeros, and set at least size,
 * text and n.
 * Each fastexp_expand_ function takes a request and these arguments:
 * - inputs holds count polynomials, which the text may call by their names.
 * - Unless powers is null, the series may start at any power and have fractional powers, and *powers
 *   says which.
 * - Unless why is null, *why is written on any refusal.
 * These functions may allocate on each call, within the context's memory limit. */
typedef struct fastexp_request {
  /*
   sizeof(fastexp_request). Fields that a later release adds count as 0 for older callers.
   */
  size_t size;
  /*
   A formula or a system of equations in UTF-8, such as "x/(exp(x) - 1)" or "T = x*mset(T)".
   docs/formulas.md describes the language.
   */
  const char *text;
  /*
   The number of terms in the result, or of rows in two variables.
   */
  size_t n;
  /*
   0 for one variable. Otherwise each row has this many terms in the second variable, and the result has
   n * columns coefficients.
   */
  size_t columns;
  /*
   The number of terms, or rows, to skip before the result.
   */
  uint64_t first;
  /*
   The names of the variables, as "s" or "z,t". Null takes them from the text.
   */
  const char *variables;
  /*
   The point to expand at: a constant such as "pi/2", or "inf" or "-inf". Null stands for 0.
   */
  const char *at;
  /*
   FASTEXP_FORMULA_ values, combined with |.
   */
  uint32_t flags;
  /*
   A callback for this call, under the rules of fastexp_int_ctx_set_progress. Null keeps the callback of
   a fastexp_int_ctx.
   */
  int (*progress)(double done, void *data);
  /*
   The second argument of progress.
   */
  void *data;
  /*
   A watch for this call. Null keeps the watch of a fastexp_int_ctx.
   */
  struct fastexp_watch *watch;
} fastexp_request;

/* A polynomial of residues that a formula calls by name. All len terms count, also past n. A polynomial of
 * one term is a number. */
typedef struct fastexp_named_u64 {
  const char *name;
  const uint64_t *terms;
  size_t len;
} fastexp_named_u64;

/* Why a call was refused. text is a sentence in UTF-8, as a C string. It is about the bytes from start to
 * end - 1 of a formula; start and end are both 0 if it is about no place in a formula. */
typedef struct fastexp_why {
  size_t start;
  size_t end;
  char text[256];
} fastexp_why;

/* A polynomial of fractions that a formula calls by name. All len terms count, also past n. A polynomial of
 * one term is a number. If denominators is null, every denominator is 1. */
typedef struct fastexp_named_int {
  const char *name;
  const struct fastexp_int *numerators;
  const struct fastexp_int *denominators;
  size_t len;
} fastexp_named_int;

/* A polynomial of doubles that a formula calls by name. All len terms count, also past n. A polynomial of
 * one term is a number. For the _cf64 functions, terms holds len pairs of doubles. */
typedef struct fastexp_named_f64 {
  const char *name;
  const double *terms;
  size_t len;
} fastexp_named_f64;

/* A null context, or a null array with a length above 0. */
#define FASTEXP_ERR_NULL_POINTER 1

/* The modulus is below 2, or it is not prime where the function needs that. */
#define FASTEXP_ERR_MODULUS 2

/* A coefficient that is read is not below the modulus. */
#define FASTEXP_ERR_UNREDUCED 3

/* The constant term is wrong: each function says what it needs. */
#define FASTEXP_ERR_CONSTANT_TERM 4

/* The function divides by a number that is no unit modulo the modulus: one of 1, ..., n - 1, the number 2, a
 * denominator or a coefficient. */
#define FASTEXP_ERR_NOT_INVERTIBLE 5

/* n or reserve_len is above FASTEXP_MAX_LEN, a size overflows, or an exact result might be too large. */
#define FASTEXP_ERR_TOO_LONG 6

/* The system or the context's memory limit refused an allocation. */
#define FASTEXP_ERR_OUT_OF_MEMORY 7

/* An unknown algorithm or function, an unknown or unavailable backend, a denominator of 0, a misaligned
 * pointer, or two outputs that overlap. */
#define FASTEXP_ERR_ARGUMENT 8

/* A NaN or an infinity in the input, or a result too large for a double. */
#define FASTEXP_ERR_NOT_FINITE 9

/* A bug in the library, which was caught. Please report it. */
#define FASTEXP_ERR_INTERNAL 10

/* The series has no square root. */
#define FASTEXP_ERR_NO_ROOT 11

/* A coefficient is negative where the function needs none to be. */
#define FASTEXP_ERR_NEGATIVE 12

/* The progress callback or the watch asked to stop. */
#define FASTEXP_ERR_CANCELLED 13

/* A formula cannot be read, is ambiguous, uses an unknown name, or is past a limit of size or nesting. */
#define FASTEXP_ERR_SYNTAX 14

/* A formula is no power series: it has a pole, a branch point, a division by zero or a divergent sum. */
#define FASTEXP_ERR_NO_SERIES 15

/* The equations have no solution, or do not fix one. Or a Pade approximant does not exist. */
#define FASTEXP_ERR_UNDETERMINED 16

/* Terms cancel so far that the promised accuracy cannot be reached within the limits on precision. */
#define FASTEXP_ERR_PRECISION 17

/* ==== Statuses and the version ==== */

/* Returns a static sentence that says what a status means. Any value is allowed. fastexp_ctx_why says which
 * condition a call broke. */
const char *fastexp_strerror(fastexp_status status);

/* Returns the version of the library that is running, as a static "major.minor.patch". */
const char *fastexp_version(void);

/* ==== Settings of a context for one modulus ==== */

/* Returns the instruction set of a context, as the static string "portable", "avx2", "avx512" or "neon", or
 * "" for a null context. A context takes the best one that the processor has, unless the environment
 * variable FASTEXP_BACKEND named another when the library was loaded. */
const char *fastexp_ctx_backend(const struct fastexp_ctx *ctx);

/* Chooses how exponentials are computed: one of the FASTEXP_ALGORITHM_ values. */
fastexp_status fastexp_ctx_set_algorithm(struct fastexp_ctx *ctx, uint32_t algorithm);

/* Spreads large calls and batches over up to this many threads, which start now. The default is 1,
 * which starts none, and 0 takes all cores. If the system refuses a thread, returns
 * FASTEXP_ERR_OUT_OF_MEMORY and keeps the old setting. */
fastexp_status fastexp_ctx_set_threads(struct fastexp_ctx *ctx, size_t threads);

/* Caps the bytes that the context holds in tables and scratch, and frees both if they exceed the cap now. A
 * call that needs more returns FASTEXP_ERR_OUT_OF_MEMORY. The default, 0, stands for what the system can
 * give, and SIZE_MAX for no cap. */
fastexp_status fastexp_ctx_set_memory_limit(struct fastexp_ctx *ctx,
                                            size_t bytes);

/* ==== Series modulo the modulus ==== */

/* Writes the product ab: all of it when n = a_len + b_len - 1. */
fastexp_status fastexp_mul_u64(const struct fastexp_ctx *ctx,
                               uint64_t *out,
                               size_t n,
                               const uint64_t *a,
                               size_t a_len,
                               const uint64_t *b,
                               size_t b_len);

/* Writes 1/a. a[0] must be a unit. */
fastexp_status fastexp_inv_u64(const struct fastexp_ctx *ctx,
                               uint64_t *out,
                               size_t n,
                               const uint64_t *a,
                               size_t a_len);

/* Writes a/b. b[0] must be a unit. */
fastexp_status fastexp_div_u64(const struct fastexp_ctx *ctx,
                               uint64_t *out,
                               size_t n,
                               const uint64_t *a,
                               size_t a_len,
                               const uint64_t *b,
                               size_t b_len);

/* Writes log(a). a[0] must be 1. Divides by indices. */
fastexp_status fastexp_log_u64(const struct fastexp_ctx *ctx,
                               uint64_t *out,
                               size_t n,
                               const uint64_t *a,
                               size_t a_len);

/* Writes a^e, for any a and any modulus. 0^0 is 1. */
fastexp_status fastexp_pow_u64(const struct fastexp_ctx *ctx,
                               uint64_t *out,
                               size_t n,
                               const uint64_t *a,
                               size_t a_len,
                               uint64_t e);

/* Writes the y with y' = ay + b and y(0) = y0, which must be below the modulus. Divides by indices. */
fastexp_status fastexp_solve_ode_u64(const struct fastexp_ctx *ctx,
                                     uint64_t *out,
                                     size_t n,
                                     const uint64_t *a,
                                     size_t a_len,
                                     const uint64_t *b,
                                     size_t b_len,
                                     uint64_t y0);

/* Writes the product over k >= 1 of (1 - x^k)^(-c[k]), which counts multisets when there are c[k]
 * kinds of item of size k. c[0] must be 0. Divides by indices. */
fastexp_status fastexp_euler_transform_u64(const struct fastexp_ctx *ctx,
                                           uint64_t *out,
                                           size_t n,
                                           const uint64_t *c,
                                           size_t c_len);

/* Writes the c whose Euler transform is a, with c[0] = 0. a[0] must be 1. Divides by indices. */
fastexp_status fastexp_inverse_euler_transform_u64(const struct fastexp_ctx *ctx,
                                                   uint64_t *out,
                                                   size_t n,
                                                   const uint64_t *a,
                                                   size_t a_len);

/* Writes the monic polynomial of degree n - 1 whose roots' k-th powers add up to p[k]. p[0] is
 * ignored. Divides by indices. */
fastexp_status fastexp_poly_from_power_sums_u64(const struct fastexp_ctx *ctx,
                                                uint64_t *out,
                                                size_t n,
                                                const uint64_t *p,
                                                size_t p_len);

/* Writes to out[k] the sum of the k-th powers of the roots of the polynomial a; out[0] is its degree
 * a_len - 1, reduced. Reads all of a, whatever n is. a[a_len - 1] must exist and be a unit, or the
 * status is FASTEXP_ERR_NOT_INVERTIBLE. */
fastexp_status fastexp_power_sums_u64(const struct fastexp_ctx *ctx,
                                      uint64_t *out,
                                      size_t n,
                                      const uint64_t *a,
                                      size_t a_len);

/* ==== Roots, composition and elementary functions modulo the modulus ==== */

/* Writes a square root of a. The modulus must be odd. If the lowest term is c x^v, the root starts with
 * r x^(v/2), where r is the smaller root of c, and n + v/2 terms of a are read. An odd v below 2n or a c that
 * is no square gets FASTEXP_ERR_NO_ROOT. Modulo a composite number c must be 1. */
fastexp_status fastexp_sqrt_u64(const struct fastexp_ctx *ctx,
                                uint64_t *out,
                                size_t n,
                                const uint64_t *a,
                                size_t a_len);

/* Writes a^(num/den), for a den above 0. In lowest terms, a negative whole exponent needs a[0] to be a
 * unit. A fraction needs a[0] = 1 and a denominator that is a unit, and its result starts with 1. */
fastexp_status fastexp_pow_ratio_u64(const struct fastexp_ctx *ctx,
                                     uint64_t *out,
                                     size_t n,
                                     const uint64_t *a,
                                     size_t a_len,
                                     int64_t num,
                                     uint64_t den);

/* Writes a(b(x)). b[0] must be 0. */
fastexp_status fastexp_compose_u64(const struct fastexp_ctx *ctx,
                                   uint64_t *out,
                                   size_t n,
                                   const uint64_t *a,
                                   size_t a_len,
                                   const uint64_t *b,
                                   size_t b_len);

/* Writes the b with a(b(x)) = x. a[0] must be 0, and if n > 1, a[1] must be a unit. */
fastexp_status fastexp_revert_u64(const struct fastexp_ctx *ctx,
                                  uint64_t *out,
                                  size_t n,
                                  const uint64_t *a,
                                  size_t a_len);

/* Writes a circular or hyperbolic function of a, or an inverse of one: function is a FASTEXP_FUNCTION_
 * value. a[0] must be 0, and the modulus must be odd. Divides by indices. */
fastexp_status fastexp_elementary_u64(const struct fastexp_ctx *ctx,
                                      uint64_t *out,
                                      size_t n,
                                      const uint64_t *a,
                                      size_t a_len,
                                      uint32_t function);

/* ==== Whole polynomials modulo the modulus ==== */

/* Divides the polynomial a by b, so that a = quotient*b + remainder. quotient gets a_len - b_len + 1 terms, or
 * none, and remainder gets b_len - 1. Either may be null if it is not wanted, and they must not overlap each
 * other. All terms of a and b are read, and the last term of b must be a unit. */
fastexp_status fastexp_divrem_u64(const struct fastexp_ctx *ctx,
                                  uint64_t *quotient,
                                  uint64_t *remainder,
                                  const uint64_t *a,
                                  size_t a_len,
                                  const uint64_t *b,
                                  size_t b_len);

/* Writes the first n terms of a(x + c). All terms of a are read. */
fastexp_status fastexp_taylor_shift_u64(const struct fastexp_ctx *ctx,
                                        uint64_t *out,
                                        size_t n,
                                        const uint64_t *a,
                                        size_t a_len,
                                        uint64_t c);

/* Writes the first n terms of the product of count polynomials. They lie back to back in factors, and number i
 * has lens[i] terms, which are all read. The product of no polynomials is 1. */
fastexp_status fastexp_mul_many_u64(const struct fastexp_ctx *ctx,
                                    uint64_t *out,
                                    size_t n,
                                    const uint64_t *factors,
                                    const size_t *lens,
                                    size_t count);

/* Writes the values of the polynomial a at n points. All terms of a are read. */
fastexp_status fastexp_evaluate_u64(const struct fastexp_ctx *ctx,
                                    uint64_t *out,
                                    size_t n,
                                    const uint64_t *a,
                                    size_t a_len,
                                    const uint64_t *points);

/* Writes the n terms of the polynomial that has these values at n points. The differences of the points must be
 * units, so modulo a prime the points must differ. */
fastexp_status fastexp_interpolate_u64(const struct fastexp_ctx *ctx,
                                       uint64_t *out,
                                       size_t n,
                                       const uint64_t *points,
                                       const uint64_t *values);

/* Finds the shortest recurrence a[k] = out[0]*a[k - 1] + ... + out[d - 1]*a[k - d] that holds for all k from d
 * on, and stores d in *order. out has room for a_len terms, of which d are written. If 2d > a_len, other
 * recurrences are as short. A modulus that is not prime gets FASTEXP_ERR_MODULUS. */
fastexp_status fastexp_find_recurrence_u64(const struct fastexp_ctx *ctx,
                                           uint64_t *out,
                                           size_t *order,
                                           const uint64_t *a,
                                           size_t a_len);

/* Writes the fraction in lowest terms, with denominator[0] = 1, that agrees with a modulo
 * x^(numerator_len + denominator_len - 1). Both parts are padded with zeros, and must not overlap each other. All
 * terms of a are read. If there is no such fraction, as for denominator_len = 0, the status is
 * FASTEXP_ERR_UNDETERMINED. A modulus that is not prime gets FASTEXP_ERR_MODULUS. */
fastexp_status fastexp_pade_u64(const struct fastexp_ctx *ctx,
                                uint64_t *numerator,
                                size_t numerator_len,
                                uint64_t *denominator,
                                size_t denominator_len,
                                const uint64_t *a,
                                size_t a_len);

/* ==== Contexts for floating point ==== */

/* Makes a floating-point context and stores it in *ctx. A reserve_len above 0 builds the roots and scratch
 * of any exponential of that length now.
 * A call on this context gets each coefficient right to 1e-10 of itself, however small it is and whatever
 * cancels, or returns FASTEXP_ERR_PRECISION. Inputs count as the exact numbers that they hold. There are
 * four exceptions:
 * - A coefficient that is smaller than its nearest non-zero neighbours on both sides may be right only to
 *   1e-10 of the smaller neighbour.
 * - A complex coefficient is judged as a whole, not part by part.
 * - A coefficient below 2^-1022 has fewer digits.
 * - Fast mode, if asked for, does not check.
 * The errors are estimated, not proven. docs/floating-point.md has the method. */
fastexp_status fastexp_float_ctx_new(struct fastexp_float_ctx **ctx,
                                     size_t reserve_len);

/* Frees a floating-point context. Null is allowed. */
void fastexp_float_ctx_free(struct fastexp_float_ctx *ctx);

/* Caps the bytes that a floating-point context holds in roots and scratch, and frees both if they exceed the
 * cap now. A call that needs more returns FASTEXP_ERR_OUT_OF_MEMORY. The default, 0, stands for what the
 * system can give, and SIZE_MAX for no cap. */
fastexp_status fastexp_float_ctx_set_memory_limit(struct fastexp_float_ctx *ctx,
                                                  size_t bytes);

/* Turns fast mode on if fast is not 0, and off if it is 0, which is the default. In fast mode the functions
 * on arrays take one pass without a check. A coefficient is then right only if no terms cancel in it;
 * otherwise its error is only small beside the largest terms. A formula takes FASTEXP_FORMULA_FAST instead. */
fastexp_status fastexp_float_ctx_set_fast(struct fastexp_float_ctx *ctx,
                                          int fast);

/* ==== Series in floating point ==== */

/* Writes exp(h). h[0] may be any finite number, even if e^h[0] is too small for a double. */
fastexp_status fastexp_exp_f64(const struct fastexp_float_ctx *ctx,
                               double *out,
                               size_t n,
                               const double *h,
                               size_t h_len);

/* Writes exp of each of count series. h holds count rows of h_len terms, back to back, and out gets
 * count rows of n. If any row is refused, none is written. */
fastexp_status fastexp_exp_batch_f64(const struct fastexp_float_ctx *ctx,
                                     double *out,
                                     size_t n,
                                     const double *h,
                                     size_t h_len,
                                     size_t count);

/* Writes the natural logarithm of each coefficient of exp(h), also where that is beyond a double's
 * range, and -infinity for a zero. h[1], h[2], ... must not be negative. */
fastexp_status fastexp_exp_ln_f64(const struct fastexp_float_ctx *ctx,
                                  double *out,
                                  size_t n,
                                  const double *h,
                                  size_t h_len);

/* Writes the product ab: all of it when n = a_len + b_len - 1. */
fastexp_status fastexp_mul_f64(const struct fastexp_float_ctx *ctx,
                               double *out,
                               size_t n,
                               const double *a,
                               size_t a_len,
                               const double *b,
                               size_t b_len);

/* Writes 1/a. a[0] must not be 0. */
fastexp_status fastexp_inv_f64(const struct fastexp_float_ctx *ctx,
                               double *out,
                               size_t n,
                               const double *a,
                               size_t a_len);

/* Writes a/b. b[0] must not be 0. */
fastexp_status fastexp_div_f64(const struct fastexp_float_ctx *ctx,
                               double *out,
                               size_t n,
                               const double *a,
                               size_t a_len,
                               const double *b,
                               size_t b_len);

/* Writes log(a). a[0] must be positive. */
fastexp_status fastexp_log_f64(const struct fastexp_float_ctx *ctx,
                               double *out,
                               size_t n,
                               const double *a,
                               size_t a_len);

/* Writes a^e. 0^0 is 1. If e is negative a[0] must not be 0, and if e is not whole a[0] must be positive. */
fastexp_status fastexp_pow_f64(const struct fastexp_float_ctx *ctx,
                               double *out,
                               size_t n,
                               const double *a,
                               size_t a_len,
                               double e);

/* Writes exp(h) over the complex numbers. */
fastexp_status fastexp_exp_cf64(const struct fastexp_float_ctx *ctx,
                                double *out,
                                size_t n,
                                const double *h,
                                size_t h_len);

/* Writes the product ab over the complex numbers: all of it when n = a_len + b_len - 1. */
fastexp_status fastexp_mul_cf64(const struct fastexp_float_ctx *ctx,
                                double *out,
                                size_t n,
                                const double *a,
                                size_t a_len,
                                const double *b,
                                size_t b_len);

/* Writes 1/a over the complex numbers. a(0) must not be 0. */
fastexp_status fastexp_inv_cf64(const struct fastexp_float_ctx *ctx,
                                double *out,
                                size_t n,
                                const double *a,
                                size_t a_len);

/* Writes a/b over the complex numbers. b(0) must not be 0. */
fastexp_status fastexp_div_cf64(const struct fastexp_float_ctx *ctx,
                                double *out,
                                size_t n,
                                const double *a,
                                size_t a_len,
                                const double *b,
                                size_t b_len);

/* Writes log(a) over the complex numbers, on the principal branch at a(0). a(0) must not be 0. */
fastexp_status fastexp_log_cf64(const struct fastexp_float_ctx *ctx,
                                double *out,
                                size_t n,
                                const double *a,
                                size_t a_len);

/* Writes a^e over the complex numbers, on the principal branch at a(0). a(0) may be 0 only if e is whole and
 * not negative. */
fastexp_status fastexp_pow_cf64(const struct fastexp_float_ctx *ctx,
                                double *out,
                                size_t n,
                                const double *a,
                                size_t a_len,
                                double e);

/* ==== Contexts for exact integers ==== */

/* Makes a context for exact integers and stores it in *ctx. */
fastexp_status fastexp_int_ctx_new(struct fastexp_int_ctx **ctx);

/* Frees a context for exact integers and stops its threads. Null is allowed. Its results stay valid. */
void fastexp_int_ctx_free(struct fastexp_int_ctx *ctx);

/* Shares out the primes of an exact call among up to this many threads, which start now. The default is 1,
 * which starts none, and 0 takes all cores. If the system refuses a thread, returns
 * FASTEXP_ERR_OUT_OF_MEMORY and keeps the old setting. */
fastexp_status fastexp_int_ctx_set_threads(struct fastexp_int_ctx *ctx,
                                           size_t threads);

/* Caps the bytes that a context for exact integers holds in scratch and in results that are being built, and
 * frees its scratch if it exceeds the cap now. A finished result does not count. A call that needs more
 * returns FASTEXP_ERR_OUT_OF_MEMORY. The default, 0, stands for what the system can give, and SIZE_MAX for
 * no cap. */
fastexp_status fastexp_int_ctx_set_memory_limit(struct fastexp_int_ctx *ctx,
                                                size_t bytes);

/* Has each call run progress(done, data) now and then on the calling thread, where done is the share that is
 * done, from 0 to 1. If progress returns anything but 0, the call ends with FASTEXP_ERR_CANCELLED. progress
 * must not throw or jump out. It replaces any earlier callback or watch, and null sets none. */
fastexp_status fastexp_int_ctx_set_progress(struct fastexp_int_ctx *ctx,
                                            int (*progress)(double done, void *data),
                                            void *data);

/* Has each call report its progress to *watch now and then. If the watch has no reports left, the call ends
 * with FASTEXP_ERR_CANCELLED. The watch must outlive the calls. It replaces any earlier callback or watch,
 * and null sets none. */
fastexp_status fastexp_int_ctx_set_watch(struct fastexp_int_ctx *ctx,
                                         struct fastexp_watch *watch);

/* ==== Series over the integers ==== */

/* Returns the number of coefficients in an exact result, or 0 for null. */
size_t fastexp_ints_len(const struct fastexp_ints *ints);

/* Returns the coefficients of an exact result, or null for null. They are valid until the result is freed,
 * and can be passed as an input. */
const struct fastexp_int *fastexp_ints_data(const struct fastexp_ints *ints);

/* Frees an exact result. Null is allowed. */
void fastexp_ints_free(struct fastexp_ints *ints);

/* Stores in *out the b with sum b[k] x^k/k! = exp(sum a[k] x^k/k!). a[0] must be 0. Returns
 * FASTEXP_ERR_TOO_LONG at once if the result might take more than 2^36 bytes. */
fastexp_status fastexp_exp_egf_int(const struct fastexp_int_ctx *ctx,
                                   struct fastexp_ints **out,
                                   size_t n,
                                   const struct fastexp_int *a,
                                   size_t a_len);

/* Stores in *out the a with sum a[k] x^k/k! = log(sum b[k] x^k/k!). b[0] must be 1. Returns
 * FASTEXP_ERR_TOO_LONG at once if the result might take more than 2^36 bytes. */
fastexp_status fastexp_log_egf_int(const struct fastexp_int_ctx *ctx,
                                   struct fastexp_ints **out,
                                   size_t n,
                                   const struct fastexp_int *b,
                                   size_t b_len);

/* Stores in *out the product over k >= 1 of (1 - x^k)^(-c[k]), for c of any sign. c[0] must be 0. Returns
 * FASTEXP_ERR_TOO_LONG at once if the result might take more than 2^36 bytes. */
fastexp_status fastexp_euler_transform_int(const struct fastexp_int_ctx *ctx,
                                           struct fastexp_ints **out,
                                           size_t n,
                                           const struct fastexp_int *c,
                                           size_t c_len);

/* Stores in *out the c whose Euler transform is a. a[0] must be 1. Returns FASTEXP_ERR_TOO_LONG at once if
 * the result might take more than 2^36 bytes. */
fastexp_status fastexp_inverse_euler_transform_int(const struct fastexp_int_ctx *ctx,
                                                   struct fastexp_ints **out,
                                                   size_t n,
                                                   const struct fastexp_int *a,
                                                   size_t a_len);

/* ==== Formulas and equations ==== */

/* Writes the series of a formula or of a system of equations, such as "x/(exp(x) - 1)" or "T = x*mset(T)",
 * modulo the modulus. The result is the exact series, reduced. An input stands for the whole numbers that it
 * holds. fastexp_request describes the arguments. */
fastexp_status fastexp_expand_u64(const struct fastexp_ctx *ctx,
                                  uint64_t *out,
                                  struct fastexp_powers *powers,
                                  const struct fastexp_request *request,
                                  const struct fastexp_named_u64 *inputs,
                                  size_t count,
                                  struct fastexp_why *why);

/* Writes the series of a formula modulo the modulus, for inputs that are any fractions. They count as the
 * exact numbers that they are, also in an exponent or a bound. The result is the exact series, reduced.
 * fastexp_request describes the arguments. */
fastexp_status fastexp_expand_u64_of_int(const struct fastexp_ctx *ctx,
                                         uint64_t *out,
                                         struct fastexp_powers *powers,
                                         const struct fastexp_request *request,
                                         const struct fastexp_named_int *inputs,
                                         size_t count,
                                         struct fastexp_why *why);

/* Writes the series of a formula in doubles. The text may have irrational constants, and only the result has
 * to be in a double's range. Each coefficient is right to 1e-10 of itself, whether or not terms cancel, or
 * the call returns FASTEXP_ERR_PRECISION. fastexp_request describes the arguments. */
fastexp_status fastexp_expand_f64(const struct fastexp_float_ctx *ctx,
                                  double *out,
                                  struct fastexp_powers *powers,
                                  const struct fastexp_request *request,
                                  const struct fastexp_named_f64 *inputs,
                                  size_t count,
                                  struct fastexp_why *why);

/* Writes the series of a formula in complex doubles. The text may have irrational constants and the constant
 * I, and only the result has to be in a double's range. Each coefficient is right to 1e-10 of itself,
 * whether or not terms cancel, or the call returns FASTEXP_ERR_PRECISION. fastexp_request describes the
 * arguments. */
fastexp_status fastexp_expand_cf64(const struct fastexp_float_ctx *ctx,
                                   double *out,
                                   struct fastexp_powers *powers,
                                   const struct fastexp_request *request,
                                   const struct fastexp_named_f64 *inputs,
                                   size_t count,
                                   struct fastexp_why *why);

/* Writes the series of a formula in doubles, for inputs that are any fractions. They count as the exact
 * numbers that they are: 1/10 is not rounded first, and an input may be beyond a double's range. Each
 * coefficient is right to 1e-10 of itself, whether or not terms cancel, or the call returns
 * FASTEXP_ERR_PRECISION. fastexp_request describes the arguments. */
fastexp_status fastexp_expand_f64_of_int(const struct fastexp_float_ctx *ctx,
                                         double *out,
                                         struct fastexp_powers *powers,
                                         const struct fastexp_request *request,
                                         const struct fastexp_named_int *inputs,
                                         size_t count,
                                         struct fastexp_why *why);

/* Writes the series of a formula in complex doubles, for inputs that are any fractions. They count as the
 * exact numbers that they are: 1/10 is not rounded first, and an input may be beyond a double's range. Each
 * coefficient is right to 1e-10 of itself, whether or not terms cancel, or the call returns
 * FASTEXP_ERR_PRECISION. fastexp_request describes the arguments. */
fastexp_status fastexp_expand_cf64_of_int(const struct fastexp_float_ctx *ctx,
                                          double *out,
                                          struct fastexp_powers *powers,
                                          const struct fastexp_request *request,
                                          const struct fastexp_named_int *inputs,
                                          size_t count,
                                          struct fastexp_why *why);

/* Computes the series of a formula over the rationals, and stores two new results in *numerators and
 * *denominators. The fractions are in lowest terms, with positive denominators. They are wrong with a chance
 * below 2^-64. fastexp_request describes the arguments. */
fastexp_status fastexp_expand_int(const struct fastexp_int_ctx *ctx,
                                  struct fastexp_ints **numerators,
                                  struct fastexp_ints **denominators,
                                  struct fastexp_powers *powers,
                                  const struct fastexp_request *request,
                                  const struct fastexp_named_int *inputs,
                                  size_t count,
                                  struct fastexp_why *why);

/* Computes the series of a formula with each coefficient right to 2^-bits of itself, for bits from 1 to
 * 2^20. It stores a new result in *mantissas, and number k is mantissa k times 2^exponents[k]. exponents
 * needs room for one number for each coefficient, or for two with FASTEXP_FORMULA_COMPLEX. fastexp_request
 * describes the arguments. */
fastexp_status fastexp_expand_real(const struct fastexp_int_ctx *ctx,
                                   struct fastexp_ints **mantissas,
                                   int64_t *exponents,
                                   size_t bits,
                                   struct fastexp_powers *powers,
                                   const struct fastexp_request *request,
                                   const struct fastexp_named_int *inputs,
                                   size_t count,
                                   struct fastexp_why *why);

/* Writes n terms of the formula in text, modulo the modulus. This is fastexp_expand_u64 with null powers,
 * and a request that has only text, n and flags. */
fastexp_status fastexp_formula_u64(const struct fastexp_ctx *ctx,
                                   uint64_t *out,
                                   size_t n,
                                   const char *text,
                                   const struct fastexp_named_u64 *inputs,
                                   size_t count,
                                   uint32_t flags,
                                   struct fastexp_why *why);

/* Writes n terms of the formula in text, in doubles. This is fastexp_expand_f64 with null powers, and a
 * request that has only text, n and flags. */
fastexp_status fastexp_formula_f64(const struct fastexp_float_ctx *ctx,
                                   double *out,
                                   size_t n,
                                   const char *text,
                                   const struct fastexp_named_f64 *inputs,
                                   size_t count,
                                   uint32_t flags,
                                   struct fastexp_why *why);

/* Writes n terms of the formula in text, in complex doubles. This is fastexp_expand_cf64 with null powers,
 * and a request that has only text, n and flags. */
fastexp_status fastexp_formula_cf64(const struct fastexp_float_ctx *ctx,
                                    double *out,
                                    size_t n,
                                    const char *text,
                                    const struct fastexp_named_f64 *inputs,
                                    size_t count,
                                    uint32_t flags,
                                    struct fastexp_why *why);

/* Stores n terms of the formula in text as two new results, *numerators and *denominators. This is
 * fastexp_expand_int with null powers, and a request that has only text, n and flags. */
fastexp_status fastexp_formula_int(const struct fastexp_int_ctx *ctx,
                                   struct fastexp_ints **numerators,
                                   struct fastexp_ints **denominators,
                                   size_t n,
                                   const char *text,
                                   const struct fastexp_named_int *inputs,
                                   size_t count,
                                   uint32_t flags,
                                   struct fastexp_why *why);

/* ==== The variables of a formula ==== */

/* Writes to out the variables that a request's text is read with, as a C string: "q", or with columns "z,t".
 * input_names holds the names of the formula's count inputs, since an input is no variable. out has size
 * bytes; 8 more than the request's text and variables have together are always enough. Unless why is null,
 * *why is written on any refusal. This function needs no context. */
fastexp_status fastexp_variables(char *out,
                                 size_t size,
                                 const struct fastexp_request *request,
                                 const char *const *input_names,
                                 size_t count,
                                 struct fastexp_why *why);

/* ==== What a caller needs to allocate or to print the result of a formula ==== */

/* Stores in *len how many coefficients a formula writes for a request with this n and these columns.
 * A result that is too long gets FASTEXP_ERR_TOO_LONG, so ask before you allocate one. */
fastexp_status fastexp_expand_len(size_t *len, size_t n, size_t columns);

/* Returns the bits to ask of fastexp_expand_real for up to FASTEXP_MAX_DIGITS decimal digits. */
size_t fastexp_expand_bits(size_t digits);

/* Returns 1 if a request reads this text in its field `at` as infinity, -1 if as minus infinity, and
 * otherwise 0. Null is allowed. */
int fastexp_expand_infinity(const char *at);

/* ==== The particulars of a refusal ==== */

/* Writes to *why the reason that this thread's latest call on a context for one modulus returned status: the
 * function, the condition that failed and the offending value. A reason can be fetched once. If there is
 * none, writes the sentence of fastexp_strerror. */
void fastexp_ctx_why(const struct fastexp_ctx *ctx,
                     fastexp_status status,
                     struct fastexp_why *why);

/* Writes to *why the reason that this thread's latest call on a floating-point context returned status: the
 * function, the condition that failed and the offending value. A reason can be fetched once. If there is
 * none, writes the sentence of fastexp_strerror. */
void fastexp_float_ctx_why(const struct fastexp_float_ctx *ctx,
                           fastexp_status status,
                           struct fastexp_why *why);

/* Writes to *why the reason that this thread's latest call on a context for exact integers returned status:
 * the function, the condition that failed and the offending value. A reason can be fetched once. If there is
 * none, writes the sentence of fastexp_strerror. */
void fastexp_int_ctx_why(const struct fastexp_int_ctx *ctx,
                         fastexp_status status,
                         struct fastexp_why *why);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* FASTEXP_H */

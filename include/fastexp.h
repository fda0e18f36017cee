/* fastexp: the exponential of a truncated power series, and the functions that go with it.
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
 *             Nothing aborts, unwinds into the caller, or keeps state outside a context.
 * Indices     A function that "divides by indices" needs 1, ..., n - 1 to share no factor with the
 *             modulus; for a prime, n may be as large as the prime. Otherwise it returns
 *             FASTEXP_ERR_NOT_INVERTIBLE, whatever the coefficients are.
 * Threads     Any number of threads may compute with one context at once. The setters and _free need
 *             it to themselves. No thread is started unless fastexp_ctx_set_threads asks for one.
 * Memory      A context keeps its tables and scratch, so a repeated one-thread call of the same size
 *             allocates nothing, unless it is over the integers or a formula, or needs more
 *             precision than doubles have.
 * Results     Modular and integer results are exact, and the same on every backend, algorithm and
 *             thread count. Modular ones are fully reduced.
 * Doubles     Each coefficient is right to 1e-10 of itself, however small and whatever cancels, or the
 *             call returns FASTEXP_ERR_PRECISION. Inputs count as the exact numbers that they hold.
 *             The exceptions: a coefficient that is smaller than its nearest non-zero neighbours on both
 *             sides may be right only to 1e-10 of the smaller of them; a complex one is judged as a whole;
 *             one below 2^-1022 has fewer digits; and fast mode, if asked for, does not check. The errors
 *             are estimated, not proven. docs/floating-point.md has the method.
 *
 * cbindgen generates this file from src/ffi; `make header` refreshes it.
 */

#ifndef FASTEXP_H
#define FASTEXP_H

#include <stddef.h>
#include <stdint.h>

#define FASTEXP_VERSION_MAJOR 1
#define FASTEXP_VERSION_MINOR 3
#define FASTEXP_VERSION_PATCH 0

/* Write k! times coefficient k. Inputs are not scaled. */
#define FASTEXP_FORMULA_EGF 1

/* In doubles, take one pass without a check, as fastexp_float_ctx_set_fast does for arrays. */
#define FASTEXP_FORMULA_FAST 2

/* For fastexp_expand_real: each coefficient is two numbers, its real and imaginary parts. Inputs stay real. */
#define FASTEXP_FORMULA_COMPLEX 4

/* The largest n and reserve_len: 2^28. */
#define FASTEXP_MAX_LEN 268435456

/* The fastest for each input; the default. */
#define FASTEXP_ALGORITHM_AUTO 0

/* The iteration of Bostan and Schost, above a small base case. */
#define FASTEXP_ALGORITHM_BOSTAN_SCHOST 1

/* Newton iteration by blocks, after van der Hoeven and Harvey. */
#define FASTEXP_ALGORITHM_BLOCK 2

/* Divide and conquer on f' = h'f. */
#define FASTEXP_ALGORITHM_RELAXED 3

/* The functions of fastexp_elementary_u64. */
#define FASTEXP_FUNCTION_SIN 0

#define FASTEXP_FUNCTION_COS 1

#define FASTEXP_FUNCTION_TAN 2

#define FASTEXP_FUNCTION_SINH 3

#define FASTEXP_FUNCTION_COSH 4

#define FASTEXP_FUNCTION_TANH 5

#define FASTEXP_FUNCTION_ASIN 6

#define FASTEXP_FUNCTION_ATAN 7

#define FASTEXP_FUNCTION_ASINH 8

#define FASTEXP_FUNCTION_ATANH 9

/* A modulus, with the tables and scratch memory that calls share. */
typedef struct fastexp_ctx fastexp_ctx;

/* The roots and scratch memory that floating-point calls share. */
typedef struct fastexp_float_ctx fastexp_float_ctx;

/* The primes, scratch memory and settings that exact calls share. */
typedef struct fastexp_int_ctx fastexp_int_ctx;

/* The coefficients of an exact result. The caller frees it, and it may outlive its context. */
typedef struct fastexp_ints fastexp_ints;

/* FASTEXP_OK or one of the FASTEXP_ERR_ values. */
typedef int32_t fastexp_status;

/* Progress for a host that cannot be called back, and looks from another thread instead. Both fields are
 * read and written atomically. */
typedef struct fastexp_watch {
  /*
   Each report stores the share that is done.
   */
  double done;
  /*
   Each report takes 1 from it. One that finds it below 1 cancels the call.
   */
  int64_t reports_left;
} fastexp_watch;

/* An integer of |size| limbs, least first, and negative if size is: the layout that GMP's mpz_roinit_n
 * takes. Zero has size 0. An input may have leading zero limbs; a result has none. */
typedef struct fastexp_int {
  const uint64_t *limbs;
  int64_t size;
} fastexp_int;

/* Term k of a result belongs to the power (start + first + k)/root. */
typedef struct fastexp_powers {
  int64_t start;
  uint64_t root;
} fastexp_powers;

/* What is asked of a formula, in any kind of number. Start from all zeros. */
typedef struct fastexp_request {
  /*
   sizeof(fastexp_request). Fields that a later release adds are 0 for older callers.
   */
  size_t size;
  const char *text;
  /*
   How many terms, or rows.
   */
  size_t n;
  /*
   0 for one variable. Else each row has this many terms in the second, and a result has n * columns.
   */
  size_t columns;
  /*
   How many terms, or rows, to skip.
   */
  uint64_t first;
  /*
   "s", or "z,t". Null takes them from the text.
   */
  const char *variables;
  /*
   The point to expand at: a constant such as "pi/2", "inf" or "-inf". Null is 0.
   */
  const char *at;
  /*
   FASTEXP_FORMULA_ values.
   */
  uint32_t flags;
  /*
   These three are as on a fastexp_int_ctx, for this call. A null callback or watch keeps the context's.
   */
  int (*progress)(double done, void *data);
  void *data;
  struct fastexp_watch *watch;
} fastexp_request;

/* A polynomial that a formula calls by name. All its terms count, also past n. One term is a number. */
typedef struct fastexp_named_u64 {
  const char *name;
  const uint64_t *terms;
  size_t len;
} fastexp_named_u64;

/* Why a call was refused: a sentence in UTF-8, and the bytes text[start] to text[end - 1] of a formula that
 * it is about. Both are 0 if it is about no place. */
typedef struct fastexp_why {
  size_t start;
  size_t end;
  char text[256];
} fastexp_why;

/* The same in fractions. Null denominators are all 1. */
typedef struct fastexp_named_int {
  const char *name;
  const struct fastexp_int *numerators;
  const struct fastexp_int *denominators;
  size_t len;
} fastexp_named_int;

/* The same in doubles, or in len pairs of them for fastexp_formula_cf64. */
typedef struct fastexp_named_f64 {
  const char *name;
  const double *terms;
  size_t len;
} fastexp_named_f64;

/* Success. */
#define FASTEXP_OK 0

/* A null context, or a null array with a length above 0. */
#define FASTEXP_ERR_NULL_POINTER 1

/* The modulus is below 2. */
#define FASTEXP_ERR_MODULUS 2

/* A coefficient that is read is not below the modulus. */
#define FASTEXP_ERR_UNREDUCED 3

/* The constant term is wrong: each function says what it needs. */
#define FASTEXP_ERR_CONSTANT_TERM 4

/* The function divides by 1, ..., n - 1, by 2, by a denominator or by a coefficient, and that is no unit. */
#define FASTEXP_ERR_NOT_INVERTIBLE 5

/* n or reserve_len is above FASTEXP_MAX_LEN, a size overflows, or an exact result might be too large. */
#define FASTEXP_ERR_TOO_LONG 6

/* The system or the context's memory limit refused. */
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

/* The progress callback asked to stop. */
#define FASTEXP_ERR_CANCELLED 13

/* A formula cannot be read, is ambiguous, uses an unknown name, or is past a limit of size or nesting. */
#define FASTEXP_ERR_SYNTAX 14

/* A formula is no power series: it has a pole, a branch point, a division by zero or a divergent sum. */
#define FASTEXP_ERR_NO_SERIES 15

/* The equations have no solution, or do not fix one. */
#define FASTEXP_ERR_UNDETERMINED 16

/* The digits of a formula cannot be had within the limits on precision. */
#define FASTEXP_ERR_PRECISION 17

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/* ==== Statuses and the version ==== */

/* Returns a static sentence that says what a status means. Any value is allowed. fastexp_ctx_why has the
 * particulars. */
const char *fastexp_strerror(fastexp_status status);

/* Returns the version of the library that is running, as a static "major.minor.patch". */
const char *fastexp_version(void);

/* ==== Contexts for one modulus ==== */

/* Makes a context for any modulus from 2 to 2^64 - 1, prime or not, and stores it in *ctx.
 * Tables and scratch grow on demand. A reserve_len above 0 builds those of an exponential of that
 * length now. The context takes the best backend that the processor has, unless the environment
 * variable FASTEXP_BACKEND named another when the library was loaded. */
fastexp_status fastexp_ctx_new(struct fastexp_ctx **ctx, uint64_t modulus, size_t reserve_len);

/* Frees a context and stops its threads. Null is allowed. */
void fastexp_ctx_free(struct fastexp_ctx *ctx);

/* Returns the static string "portable", "avx2", "avx512" or "neon", or "" for a null context. */
const char *fastexp_ctx_backend(const struct fastexp_ctx *ctx);

/* Chooses how exponentials are computed: one of the FASTEXP_ALGORITHM_ values. */
fastexp_status fastexp_ctx_set_algorithm(struct fastexp_ctx *ctx, uint32_t algorithm);

/* Spreads large calls and batches over up to this many threads, which start now. The default is 1,
 * which starts none, and 0 takes all cores. If the system refuses a thread, returns
 * FASTEXP_ERR_OUT_OF_MEMORY and keeps the old setting. */
fastexp_status fastexp_ctx_set_threads(struct fastexp_ctx *ctx, size_t threads);

/* Caps the bytes that the context holds in tables and scratch, and frees them if they are more now.
 * A call that needs more returns FASTEXP_ERR_OUT_OF_MEMORY.
 * The default, 0, stands for what the system can give, and SIZE_MAX for no cap. */
fastexp_status fastexp_ctx_set_memory_limit(struct fastexp_ctx *ctx, size_t bytes);

/* ==== Series modulo the modulus ==== */

/* Writes exp(h). h[0] must be 0. Divides by indices. */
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

/* Writes exp(h) to out and exp(-h) to out_inv, which must not overlap. h[0] must be 0. Divides by
 * indices. */
fastexp_status fastexp_exp_expinv_u64(const struct fastexp_ctx *ctx,
                                      uint64_t *out,
                                      uint64_t *out_inv,
                                      size_t n,
                                      const uint64_t *h,
                                      size_t h_len);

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

/* Writes one of the FASTEXP_FUNCTION_ functions of a. a[0] must be 0, and the modulus must be odd.
 * Divides by indices. */
fastexp_status fastexp_elementary_u64(const struct fastexp_ctx *ctx,
                                      uint64_t *out,
                                      size_t n,
                                      const uint64_t *a,
                                      size_t a_len,
                                      uint32_t function);

/* ==== Contexts for floating point ==== */

/* Makes a floating-point context and stores it in *ctx. A reserve_len above 0 builds the roots and
 * scratch of any exponential of that length now. */
fastexp_status fastexp_float_ctx_new(struct fastexp_float_ctx **ctx, size_t reserve_len);

/* Frees a floating-point context. Null is allowed. */
void fastexp_float_ctx_free(struct fastexp_float_ctx *ctx);

/* As fastexp_ctx_set_memory_limit, for the roots and scratch of a floating-point context. */
fastexp_status fastexp_float_ctx_set_memory_limit(struct fastexp_float_ctx *ctx, size_t bytes);

/* With fast != 0, the functions on arrays take one pass without a check. Each coefficient is then right only where
 * no terms cancel. Elsewhere errors are small beside the largest terms. The default is 0. A formula takes
 * FASTEXP_FORMULA_FAST instead. */
fastexp_status fastexp_float_ctx_set_fast(struct fastexp_float_ctx *ctx,
                                          int fast);

/* ==== Series in floating point ==== */

/* Writes exp(h). h[0] may be any finite number, even if e^h[0] is too small for a double. */
fastexp_status fastexp_exp_f64(const struct fastexp_float_ctx *ctx,
                               double *out,
                               size_t n,
                               const double *h,
                               size_t h_len);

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

/* Writes exp(h) over the complex numbers. Here and below, the arrays hold real and imaginary parts in
 * turn, as double _Complex and std::complex<double> do, and the lengths count complex numbers. */
fastexp_status fastexp_exp_cf64(const struct fastexp_float_ctx *ctx,
                                double *out,
                                size_t n,
                                const double *h,
                                size_t h_len);

/* Writes the product ab. */
fastexp_status fastexp_mul_cf64(const struct fastexp_float_ctx *ctx,
                                double *out,
                                size_t n,
                                const double *a,
                                size_t a_len,
                                const double *b,
                                size_t b_len);

/* Writes 1/a. a(0) must not be 0. */
fastexp_status fastexp_inv_cf64(const struct fastexp_float_ctx *ctx,
                                double *out,
                                size_t n,
                                const double *a,
                                size_t a_len);

/* Writes a/b. b(0) must not be 0. */
fastexp_status fastexp_div_cf64(const struct fastexp_float_ctx *ctx,
                                double *out,
                                size_t n,
                                const double *a,
                                size_t a_len,
                                const double *b,
                                size_t b_len);

/* Writes log(a), on the principal branch at a(0), which must not be 0. */
fastexp_status fastexp_log_cf64(const struct fastexp_float_ctx *ctx,
                                double *out,
                                size_t n,
                                const double *a,
                                size_t a_len);

/* Writes a^e, on the principal branch at a(0), which may be 0 only if e is whole and not negative. */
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

/* As fastexp_ctx_set_threads. The threads share out the primes. */
fastexp_status fastexp_int_ctx_set_threads(struct fastexp_int_ctx *ctx, size_t threads);

/* As fastexp_ctx_set_memory_limit. A result counts while it is being built, and no longer. */
fastexp_status fastexp_int_ctx_set_memory_limit(struct fastexp_int_ctx *ctx, size_t bytes);

/* Has each call run progress(done, data) now and then on the calling thread, with the share that is done,
 * from 0 to 1. If that returns anything but 0, the call ends with FASTEXP_ERR_CANCELLED. It must not throw
 * or jump out. Null is for no callback. */
fastexp_status fastexp_int_ctx_set_progress(struct fastexp_int_ctx *ctx,
                                            int (*progress)(double done, void *data),
                                            void *data);

/* As fastexp_int_ctx_set_progress, with a watch in place of the callback. It must outlive the calls. */
fastexp_status fastexp_int_ctx_set_watch(struct fastexp_int_ctx *ctx, struct fastexp_watch *watch);

/* ==== Series over the integers ==== */

/* Returns the number of coefficients, or 0 for null. */
size_t fastexp_ints_len(const struct fastexp_ints *ints);

/* Returns the coefficients, or null for null. They are valid until freed, and can be passed as an input. */
const struct fastexp_int *fastexp_ints_data(const struct fastexp_ints *ints);

/* Frees a result. Null is allowed. */
void fastexp_ints_free(struct fastexp_ints *ints);

/* Stores in *out the b with sum b[k] x^k/k! = exp(sum a[k] x^k/k!). a[0] must be 0. Here and below, a result
 * that might take more than 2^36 bytes gets FASTEXP_ERR_TOO_LONG at once. */
fastexp_status fastexp_exp_egf_int(const struct fastexp_int_ctx *ctx,
                                   struct fastexp_ints **out,
                                   size_t n,
                                   const struct fastexp_int *a,
                                   size_t a_len);

/* Stores in *out the a that fastexp_exp_egf_int takes to b. b[0] must be 1. */
fastexp_status fastexp_log_egf_int(const struct fastexp_int_ctx *ctx,
                                   struct fastexp_ints **out,
                                   size_t n,
                                   const struct fastexp_int *b,
                                   size_t b_len);

/* Stores in *out the product over k >= 1 of (1 - x^k)^(-c[k]), for c of any sign. c[0] must be 0. */
fastexp_status fastexp_euler_transform_int(const struct fastexp_int_ctx *ctx,
                                           struct fastexp_ints **out,
                                           size_t n,
                                           const struct fastexp_int *c,
                                           size_t c_len);

/* Stores in *out the c whose Euler transform is a. a[0] must be 1. */
fastexp_status fastexp_inverse_euler_transform_int(const struct fastexp_int_ctx *ctx,
                                                   struct fastexp_ints **out,
                                                   size_t n,
                                                   const struct fastexp_int *a,
                                                   size_t a_len);

/* ==== Formulas and equations ==== */

/* Writes the series of a formula or of a system of equations, such as "x/(exp(x) - 1)" or "T = x*mset(T)".
 * docs/formulas.md describes the language. The text is UTF-8, and may call the count inputs by their names.
 * Unless powers is null, the series may start at any power and have fractional ones, and *powers says which. On
 * any refusal *why is written, unless why is null. These calls may allocate each time, within the context's limit.
 * The result here is the exact one, reduced, and an input stands for the whole numbers that it holds. */
fastexp_status fastexp_expand_u64(const struct fastexp_ctx *ctx,
                                  uint64_t *out,
                                  struct fastexp_powers *powers,
                                  const struct fastexp_request *request,
                                  const struct fastexp_named_u64 *inputs,
                                  size_t count,
                                  struct fastexp_why *why);

/* The same for inputs that are any fractions. Those count as they are, also in an exponent or a bound. */
fastexp_status fastexp_expand_u64_of_int(const struct fastexp_ctx *ctx,
                                         uint64_t *out,
                                         struct fastexp_powers *powers,
                                         const struct fastexp_request *request,
                                         const struct fastexp_named_int *inputs,
                                         size_t count,
                                         struct fastexp_why *why);

/* The same in doubles, which also have irrational constants. Each coefficient is right to 1e-10 of itself,
 * whether or not terms cancel, or the call ends with FASTEXP_ERR_PRECISION. Only the result has to be in range. */
fastexp_status fastexp_expand_f64(const struct fastexp_float_ctx *ctx,
                                  double *out,
                                  struct fastexp_powers *powers,
                                  const struct fastexp_request *request,
                                  const struct fastexp_named_f64 *inputs,
                                  size_t count,
                                  struct fastexp_why *why);

/* The same in pairs of doubles, which also have the constant I. */
fastexp_status fastexp_expand_cf64(const struct fastexp_float_ctx *ctx,
                                   double *out,
                                   struct fastexp_powers *powers,
                                   const struct fastexp_request *request,
                                   const struct fastexp_named_f64 *inputs,
                                   size_t count,
                                   struct fastexp_why *why);

/* As fastexp_expand_f64, for inputs that are any fractions. They count as the exact numbers that they are: 1/10 is
 * not rounded first, and may be beyond a double's range. */
fastexp_status fastexp_expand_f64_of_int(const struct fastexp_float_ctx *ctx,
                                         double *out,
                                         struct fastexp_powers *powers,
                                         const struct fastexp_request *request,
                                         const struct fastexp_named_int *inputs,
                                         size_t count,
                                         struct fastexp_why *why);

/* As fastexp_expand_cf64, for inputs that are any fractions. They count as the exact numbers that they are. */
fastexp_status fastexp_expand_cf64_of_int(const struct fastexp_float_ctx *ctx,
                                          double *out,
                                          struct fastexp_powers *powers,
                                          const struct fastexp_request *request,
                                          const struct fastexp_named_int *inputs,
                                          size_t count,
                                          struct fastexp_why *why);

/* The same over the rationals. It stores two results, in lowest terms and with positive denominators. They
 * are wrong with a chance below 2^-64. */
fastexp_status fastexp_expand_int(const struct fastexp_int_ctx *ctx,
                                  struct fastexp_ints **numerators,
                                  struct fastexp_ints **denominators,
                                  struct fastexp_powers *powers,
                                  const struct fastexp_request *request,
                                  const struct fastexp_named_int *inputs,
                                  size_t count,
                                  struct fastexp_why *why);

/* The same at any precision, with each coefficient right to 2^-bits of itself, for bits from 1 to 2^20. It stores
 * one result, and number k is mantissa k times 2^exponents[k]. */
fastexp_status fastexp_expand_real(const struct fastexp_int_ctx *ctx,
                                   struct fastexp_ints **mantissas,
                                   int64_t *exponents,
                                   size_t bits,
                                   struct fastexp_powers *powers,
                                   const struct fastexp_request *request,
                                   const struct fastexp_named_int *inputs,
                                   size_t count,
                                   struct fastexp_why *why);

/* The short form of fastexp_expand_u64, for a request with only a text, n and flags. */
fastexp_status fastexp_formula_u64(const struct fastexp_ctx *ctx,
                                   uint64_t *out,
                                   size_t n,
                                   const char *text,
                                   const struct fastexp_named_u64 *inputs,
                                   size_t count,
                                   uint32_t flags,
                                   struct fastexp_why *why);

/* The short form of fastexp_expand_f64, for a request with only a text, n and flags. */
fastexp_status fastexp_formula_f64(const struct fastexp_float_ctx *ctx,
                                   double *out,
                                   size_t n,
                                   const char *text,
                                   const struct fastexp_named_f64 *inputs,
                                   size_t count,
                                   uint32_t flags,
                                   struct fastexp_why *why);

/* The short form of fastexp_expand_cf64, for a request with only a text, n and flags. */
fastexp_status fastexp_formula_cf64(const struct fastexp_float_ctx *ctx,
                                    double *out,
                                    size_t n,
                                    const char *text,
                                    const struct fastexp_named_f64 *inputs,
                                    size_t count,
                                    uint32_t flags,
                                    struct fastexp_why *why);

/* The short form of fastexp_expand_int, for a request with only a text, n and flags. */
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

/* Writes the variables that a request's text is read with, as a C string in the form of its field `variables`: "q",
 * or with columns "z,t". input_names are those of the formula's inputs, since an input is no variable. out has size
 * bytes, and 8 more than the text and the field have together are always enough. It needs no context. */
fastexp_status fastexp_variables(char *out,
                                 size_t size,
                                 const struct fastexp_request *request,
                                 const char *const *input_names,
                                 size_t count,
                                 struct fastexp_why *why);

/* ==== The particulars of a refusal ==== */

/* Says why the latest call of this thread on the context returned status: the function, the condition that
 * failed and the value. It tells that once. Where it has nothing more, it writes fastexp_strerror's sentence. */
void fastexp_ctx_why(const struct fastexp_ctx *ctx,
                     fastexp_status status,
                     struct fastexp_why *why);

/* As fastexp_ctx_why. */
void fastexp_float_ctx_why(const struct fastexp_float_ctx *ctx,
                           fastexp_status status,
                           struct fastexp_why *why);

/* As fastexp_ctx_why. */
void fastexp_int_ctx_why(const struct fastexp_int_ctx *ctx,
                         fastexp_status status,
                         struct fastexp_why *why);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* FASTEXP_H */

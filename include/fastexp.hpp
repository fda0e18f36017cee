// fastexp for C++11 and later: owning contexts, vectors or spans, and exceptions.
//
// fastexp.h says what each function computes and requires. Each comes in two forms here. One takes n
// and returns a vector. The other fills the span it is given first, and allocates nothing. Exact
// integers have only the first form. An input of another type of number is converted, at the cost of a copy.
// A function on whole polynomials takes no n where its inputs fix the length of its result.
#ifndef FASTEXP_HPP
#define FASTEXP_HPP

#include "fastexp.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <exception>
#include <functional>
#include <initializer_list>
#include <iterator>
#include <memory>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace fastexp {

// Thrown for any status but FASTEXP_OK. The outputs are untouched and the context stays usable.
class error : public std::runtime_error {
public:
    explicit error(fastexp_status status) : error(status, fastexp_strerror(status)) {}
    error(fastexp_status status, const std::string &cause, std::size_t start = 0, std::size_t end = 0)
        : std::runtime_error(cause), status_(status), start_(start), end_(end) {}

    fastexp_status status() const noexcept { return status_; }
    // The error is about the bytes from start() to end() - 1 of a formula. Both are 0 if it has no place.
    std::size_t start() const noexcept { return start_; }
    std::size_t end() const noexcept { return end_; }

private:
    fastexp_status status_;
    std::size_t start_;
    std::size_t end_;
};

// A view of a vector, an array, a std::span, a braced list, or a pointer with a length. It is meant
// for arguments: it owns nothing.
template <class T> class span {
    template <class Pointer>
    using if_pointer = typename std::enable_if<std::is_convertible<Pointer, T *>::value &&
                                               !std::is_integral<Pointer>::value>::type;

public:
    span() noexcept : data_(nullptr), size_(0) {}
    // This is a template, so that the series {0, 1} is never read as a null pointer and a length.
    template <class Pointer, class = if_pointer<Pointer>>
    span(Pointer data, std::size_t size) noexcept : data_(data), size_(size) {}
    template <class Range, class = if_pointer<decltype(std::declval<Range &>().data())>>
    span(Range &&range) : span(range.data(), range.size()) {}
    template <std::size_t N> span(T (&array)[N]) noexcept : data_(array), size_(N) {}
    span(std::initializer_list<typename std::remove_const<T>::type> list) noexcept
        : span(list.begin(), list.size()) {}

    T *data() const noexcept { return data_; }
    std::size_t size() const noexcept { return size_; }

private:
    T *data_;
    std::size_t size_;
};

enum class algorithm : std::uint32_t {
    automatic = FASTEXP_ALGORITHM_AUTO,
    bostan_schost = FASTEXP_ALGORITHM_BOSTAN_SCHOST,
    block = FASTEXP_ALGORITHM_BLOCK,
    relaxed = FASTEXP_ALGORITHM_RELAXED,
};

enum class elementary_function : std::uint32_t {
    sin = FASTEXP_FUNCTION_SIN,
    cos = FASTEXP_FUNCTION_COS,
    tan = FASTEXP_FUNCTION_TAN,
    sinh = FASTEXP_FUNCTION_SINH,
    cosh = FASTEXP_FUNCTION_COSH,
    tanh = FASTEXP_FUNCTION_TANH,
    asin = FASTEXP_FUNCTION_ASIN,
    atan = FASTEXP_FUNCTION_ATAN,
    asinh = FASTEXP_FUNCTION_ASINH,
    atanh = FASTEXP_FUNCTION_ATANH,
};

namespace detail {

template <bool Holds> using only_if = typename std::enable_if<Holds>::type;
template <class Range>
using element = typename std::decay<decltype(*std::begin(std::declval<const Range &>()))>::type;

inline void check(fastexp_status status) {
    if (status != FASTEXP_OK) throw error(status);
}

inline void check(fastexp_status status, const fastexp_why &why) {
    if (status != FASTEXP_OK) throw error(status, why.text, why.start, why.end);
}

// Throws the refusal of a function on arrays. `ask` is the C function that has the context say why.
template <class Ctx>
void check(fastexp_status status, const Ctx *ctx, void (*ask)(const Ctx *, fastexp_status, fastexp_why *)) {
    if (status == FASTEXP_OK) return;
    fastexp_why why;
    ask(ctx, status, &why);
    check(status, why);
}

// An integer of any built-in type, as a sign and a magnitude.
struct small_integer {
    // The sign is not tested by x < 0, which draws a warning for an unsigned type.
    template <class T, class = only_if<std::is_integral<T>::value || std::is_enum<T>::value>>
    small_integer(T x) noexcept
        : is_negative(x < T(1) && x != T(0)), magnitude(static_cast<std::uint64_t>(x)) {
        static_assert(sizeof x <= sizeof magnitude, "fastexp takes built-in integers of up to 64 bits");
        if (is_negative) magnitude = 0 - magnitude;
    }

    std::uint64_t modulo(std::uint64_t m) const noexcept {
        const std::uint64_t remainder = magnitude % m;
        return is_negative && remainder != 0 ? m - remainder : remainder;
    }

    bool is_negative;
    std::uint64_t magnitude;
};

// A double that serves as an exponent must be a whole number over this. Any other has probably been rounded.
constexpr std::uint64_t exponent_denominator = 1024;
constexpr double two_to_the_63 = 9223372036854775808.0;

// The exponent of a modular power.
struct ratio {
    template <class T> static ratio of(T e, std::true_type /* is floating */) {
        const double scaled = std::fabs(static_cast<double>(e)) * static_cast<double>(exponent_denominator);
        // This is false for a NaN too.
        const bool fits = scaled <= two_to_the_63;
        const bool has_fraction = scaled - std::floor(scaled) > 0;
        if (!fits || has_fraction)
            throw error(FASTEXP_ERR_ARGUMENT, "In pow, the exponent " + std::to_string(e) +
                                                  " is no exact fraction: use integers, and pow_ratio.");
        ratio exponent = {e < 0, static_cast<std::uint64_t>(scaled), exponent_denominator};
        while (exponent.numerator % 2 == 0 && exponent.denominator % 2 == 0) {
            exponent.numerator /= 2;
            exponent.denominator /= 2;
        }
        return exponent;
    }
    template <class T> static ratio of(T e, std::false_type /* is floating */) {
        const small_integer exponent(e);
        return {exponent.is_negative, exponent.magnitude, 1};
    }
    template <class T> static ratio of(T e) { return of(e, std::is_floating_point<T>()); }

    template <class Num, class Den> static ratio of_parts(Num num, Den den) {
        const ratio dividend = of(num);
        const ratio divisor = of(den);
        if (dividend.denominator > 1 || divisor.denominator > 1)
            throw error(FASTEXP_ERR_ARGUMENT, "In pow_ratio, both parts of the exponent must be whole.");
        return {dividend.is_negative != divisor.is_negative, dividend.numerator, divisor.numerator};
    }

    bool is_negative;
    std::uint64_t numerator;
    std::uint64_t denominator;
};

// Allocates an output of so many rows of n terms. It refuses a size that the library would refuse.
template <class T> std::vector<T> zeros(std::size_t n, std::size_t rows = 1) {
    const bool overflows = n > 0 && rows > std::vector<T>().max_size() / n;
    if (n > FASTEXP_MAX_LEN || overflows) throw error(FASTEXP_ERR_TOO_LONG);
    return std::vector<T>(n * rows);
}

// Returns the length of one row, where `len` terms must make `count` equal rows.
inline std::size_t row_length(std::size_t len, std::size_t count) {
    const std::size_t row_len = count == 0 ? 0 : len / count;
    if (row_len * count != len) throw error(FASTEXP_ERR_ARGUMENT);
    return row_len;
}

struct deleter {
    void operator()(fastexp_ctx *ctx) const noexcept { fastexp_ctx_free(ctx); }
    void operator()(fastexp_float_ctx *ctx) const noexcept { fastexp_float_ctx_free(ctx); }
    void operator()(fastexp_int_ctx *ctx) const noexcept { fastexp_int_ctx_free(ctx); }
    void operator()(fastexp_ints *ints) const noexcept { fastexp_ints_free(ints); }
};

// Returns whether the terms at `data` end with the range, as a vector's or an array's do and a span's do not.
template <class Range> bool owns(const Range &range, const void *data) noexcept {
    const std::less<const void *> is_before;
    const bool is_inside = !is_before(data, &range) && is_before(data, &range + 1);
    return is_inside || !std::is_trivially_destructible<Range>::value;
}

inline const char *c_text(const std::string &text) {
    const std::size_t zero = text.find('\0');
    if (zero != std::string::npos)
        throw error(FASTEXP_ERR_SYNTAX, "A formula cannot hold a zero byte.", zero, zero + 1);
    return text.c_str();
}

// Decimal text is converted nine digits at a time. 10^9 is below 2^32, so a step on half a limb fits 64 bits.
constexpr int chunk_digits = 9;
constexpr std::uint64_t chunk_base = 1000000000;
constexpr int half_bits = 32;
constexpr std::uint64_t half_mask = 0xffffffff;

// Sets limbs to limbs * factor + addend. Neither number may be above chunk_base.
inline void multiply_add(std::vector<std::uint64_t> &limbs, std::uint64_t factor, std::uint64_t addend) {
    std::uint64_t carry = addend;
    for (std::uint64_t &limb : limbs) {
        const std::uint64_t low = (limb & half_mask) * factor + carry;
        const std::uint64_t high = (limb >> half_bits) * factor + (low >> half_bits);
        limb = (high << half_bits) | (low & half_mask);
        carry = high >> half_bits;
    }
    if (carry != 0) limbs.push_back(carry);
}

// Divides the limbs by chunk_base, and returns the remainder.
inline std::uint64_t take_chunk(std::vector<std::uint64_t> &limbs) noexcept {
    std::uint64_t remainder = 0;
    for (auto limb = limbs.rbegin(); limb != limbs.rend(); ++limb) {
        const std::uint64_t high = (remainder << half_bits) | (*limb >> half_bits);
        const std::uint64_t low = ((high % chunk_base) << half_bits) | (*limb & half_mask);
        *limb = ((high / chunk_base) << half_bits) | (low / chunk_base);
        remainder = low % chunk_base;
    }
    return remainder;
}

} // namespace detail

// An input. It views terms of the type T, and holds a copy of any other terms, converted to the type Held.
template <class T, class Held = T> class terms : public span<const T> {
    template <class Range, class Element = detail::element<Range>>
    using if_other = detail::only_if<!std::is_constructible<span<const T>, const Range &>::value &&
                                     std::is_convertible<Element, Held>::value>;

public:
    terms() noexcept {}
    template <class Pointer,
              class = detail::only_if<std::is_constructible<span<const T>, Pointer, std::size_t>::value>>
    terms(Pointer data, std::size_t size) noexcept : span<const T>(data, size) {}
    template <class Range,
              class = detail::only_if<std::is_convertible<Range &, span<const T>>::value &&
                                      !std::is_base_of<terms, typename std::decay<Range>::type>::value>>
    terms(Range &&range)
        : span<const T>(range),
          is_temporary_(!std::is_lvalue_reference<Range>::value && detail::owns(range, this->data())) {}
    terms(std::initializer_list<T> list) noexcept : span<const T>(list), is_temporary_(true) {}
    template <class Range, class = if_other<Range>, class = void>
    terms(const Range &range) : held_(std::make_shared<std::vector<Held>>()) {
        for (const auto &x : range) held_->push_back(Held(static_cast<detail::element<Range>>(x)));
    }

    // Returns the terms as the C interface takes them. Held terms go through `convert`, into `room`.
    template <class Convert> span<const T> view(std::vector<T> &room, Convert convert) const {
        if (!held_) return span<const T>(this->data(), this->size());
        room.resize(held_->size());
        std::transform(held_->begin(), held_->end(), room.begin(), convert);
        return room;
    }

    // Returns the terms that were converted to Held, or null if they have the type T.
    const std::vector<Held> *held() const noexcept { return held_.get(); }

    // Copies the terms if they belong to a temporary, so that they outlive it.
    void keep() {
        if (!is_temporary_) return;
        copy_terms(std::is_same<T, fastexp_int>());
        is_temporary_ = false;
    }

private:
    // A plain number keeps its type, so that a call treats the copy as it would treat the original.
    void copy_terms(std::false_type /* points to limbs */) {
        kept_ = std::make_shared<std::vector<T>>(this->data(), this->data() + this->size());
        span<const T> &viewed = *this;
        viewed = span<const T>(kept_->data(), kept_->size());
    }

    // The limbs of a fastexp_int may end with the temporary, so it becomes a Held, which owns its limbs.
    void copy_terms(std::true_type /* points to limbs */) {
        held_ = std::make_shared<std::vector<Held>>();
        for (std::size_t k = 0; k < this->size(); k++) held_->push_back(Held(this->data()[k]));
    }

    std::shared_ptr<std::vector<Held>> held_;
    // The copy of a temporary's terms, which the span then views.
    std::shared_ptr<std::vector<T>> kept_;
    bool is_temporary_ = false;
};

// A polynomial that a formula calls by name. It copies a temporary, and views anything else.
template <class Terms> struct named {
    named(std::string called, Terms given) : name(std::move(called)), terms(std::move(given)) {
        terms.keep();
    }

    std::string name;
    Terms terms;
};

// What is asked of a formula, as in request().columns(4).egf(). An integer converts to a request with
// its FASTEXP_FORMULA_ flags, and so `true` asks for an EGF.
class request {
public:
    request() {}
    template <class T, class = detail::only_if<std::is_integral<T>::value || std::is_enum<T>::value>>
    request(T flags) : flags_(static_cast<std::uint32_t>(flags)) {
        static_assert(FASTEXP_FORMULA_EGF == 1, "true has to stand for the flag of an EGF");
    }

    request &egf(bool is_set = true) { return flag(FASTEXP_FORMULA_EGF, is_set); }
    request &fast(bool is_set = true) { return flag(FASTEXP_FORMULA_FAST, is_set); }
    request &complex(bool is_set = true) { return flag(FASTEXP_FORMULA_COMPLEX, is_set); }
    request &first(std::uint64_t skipped) {
        first_ = skipped;
        return *this;
    }
    request &columns(std::size_t count) {
        columns_ = count;
        return *this;
    }
    request &variables(std::string names) {
        variables_ = std::move(names);
        return *this;
    }
    request &at(std::string point) {
        at_ = std::move(point);
        return *this;
    }
    // Allows poles and branch points. The call writes `out`.
    request &powers(fastexp_powers &out) {
        powers_ = &out;
        return *this;
    }
    // Lets another thread read the progress of the call, and cancel it.
    request &watch(fastexp_watch &watched) {
        watch_ = &watched;
        return *this;
    }

    fastexp_powers *powers() const noexcept { return powers_; }

    // Returns how many numbers n terms or rows have. It refuses too many before they are allocated.
    std::size_t numbers(std::size_t n) const {
        std::size_t len = 0;
        detail::check(fastexp_expand_len(&len, n, columns_));
        return len;
    }

    // Returns the C request for an output of `len` numbers. It points into this object and into the text.
    fastexp_request get(const std::string &text, std::size_t len) const {
        if (len % width() != 0) throw error(FASTEXP_ERR_ARGUMENT, "The output must hold whole rows.");
        fastexp_request c_request = fastexp_request();
        c_request.size = sizeof(fastexp_request);
        c_request.text = detail::c_text(text);
        c_request.n = len / width();
        c_request.columns = columns_;
        c_request.first = first_;
        c_request.variables = detail::c_text(variables_);
        c_request.at = detail::c_text(at_);
        c_request.flags = flags_;
        c_request.watch = watch_;
        return c_request;
    }

private:
    request &flag(std::uint32_t bit, bool is_set) {
        flags_ = is_set ? (flags_ | bit) : (flags_ & ~bit);
        return *this;
    }
    // Returns how many numbers a term or a row has.
    std::size_t width() const noexcept { return columns_ > 0 ? columns_ : 1; }

    std::uint32_t flags_ = 0;
    std::uint64_t first_ = 0;
    std::size_t columns_ = 0;
    std::string variables_;
    std::string at_;
    fastexp_powers *powers_ = nullptr;
    fastexp_watch *watch_ = nullptr;
};

// Returns the variables that a text is read with: "q", or with columns "z,t". An input is no variable.
inline std::string variables(const std::string &text, const std::vector<std::string> &input_names = {},
                             const request &asked = {}) {
    std::vector<const char *> names;
    for (const std::string &name : input_names) names.push_back(detail::c_text(name));
    const fastexp_request c_request = asked.get(text, 0);

    // fastexp_variables writes at most this many bytes more than the text and the variables have.
    const std::size_t margin = 8;
    std::vector<char> out(text.size() + std::strlen(c_request.variables) + margin);
    fastexp_why why;
    const fastexp_status status =
        fastexp_variables(out.data(), out.size(), &c_request, names.data(), names.size(), &why);
    detail::check(status, why);
    return out.data();
}

// Series modulo one integer. It can be moved but not copied. Threads may share its const functions.
class context {
    template <class T>
    using if_number = detail::only_if<std::is_arithmetic<T>::value || std::is_enum<T>::value>;
    template <class T> using if_integer = detail::only_if<std::is_integral<T>::value>;

public:
    using series = std::vector<std::uint64_t>;
    // Terms of the type std::uint64_t must be below the modulus. The functions on arrays reduce terms of any
    // other type, and a formula takes them as they are given.
    using input = terms<std::uint64_t, detail::small_integer>;
    using output = span<std::uint64_t>;

    explicit context(std::uint64_t modulus, std::size_t reserve_len = 0) : modulus_(modulus) {
        fastexp_ctx *ctx = nullptr;
        detail::check(fastexp_ctx_new(&ctx, modulus, reserve_len));
        ctx_.reset(ctx);
    }

    fastexp_ctx *get() const noexcept { return ctx_.get(); }
    const char *backend() const noexcept { return fastexp_ctx_backend(get()); }
    void set_algorithm(algorithm value) {
        detail::check(fastexp_ctx_set_algorithm(get(), static_cast<std::uint32_t>(value)));
    }
    void set_threads(std::size_t threads) { detail::check(fastexp_ctx_set_threads(get(), threads)); }
    void set_memory_limit(std::size_t bytes) { detail::check(fastexp_ctx_set_memory_limit(get(), bytes)); }

    void exp(output out, const input &h) const { call(fastexp_exp_u64, out, h); }
    void mul(output out, const input &a, const input &b) const { call(fastexp_mul_u64, out, a, b); }
    void inv(output out, const input &a) const { call(fastexp_inv_u64, out, a); }
    void div(output out, const input &a, const input &b) const { call(fastexp_div_u64, out, a, b); }
    void log(output out, const input &a) const { call(fastexp_log_u64, out, a); }
    void pow(output out, const input &a, std::uint64_t e) const { call(fastexp_pow_u64, out, a, e); }
    void solve_ode(output out, const input &a, const input &b, std::uint64_t y0) const {
        call(fastexp_solve_ode_u64, out, a, b, y0);
    }
    void euler_transform(output out, const input &c) const { call(fastexp_euler_transform_u64, out, c); }
    void poly_from_power_sums(output out, const input &p) const {
        call(fastexp_poly_from_power_sums_u64, out, p);
    }
    void power_sums(output out, const input &a) const { call(fastexp_power_sums_u64, out, a); }
    void inverse_euler_transform(output out, const input &a) const {
        call(fastexp_inverse_euler_transform_u64, out, a);
    }
    void sqrt(output out, const input &a) const { call(fastexp_sqrt_u64, out, a); }
    void pow_ratio(output out, const input &a, std::int64_t num, std::uint64_t den) const {
        call(fastexp_pow_ratio_u64, out, a, num, den);
    }
    void compose(output out, const input &a, const input &b) const { call(fastexp_compose_u64, out, a, b); }
    void revert(output out, const input &a) const { call(fastexp_revert_u64, out, a); }
    void elementary(output out, const input &a, elementary_function f) const {
        call(fastexp_elementary_u64, out, a, static_cast<std::uint32_t>(f));
    }
    // The outputs must be equally long.
    void exp_expinv(output out, output out_inv, const input &h) const {
        if (out.size() != out_inv.size()) throw error(FASTEXP_ERR_ARGUMENT);
        series room;
        const words h_words = view(h, room);
        const fastexp_status status = fastexp_exp_expinv_u64(get(), out.data(), out_inv.data(), out.size(),
                                                             h_words.data(), h_words.size());
        check(status);
    }
    // Both spans are `count` equal rows, back to back.
    void exp_batch(output out, const input &rows, std::size_t count) const {
        series room;
        const words h = view(rows, room);
        // The C function takes the lengths of one row.
        const output out_row(out.data(), detail::row_length(out.size(), count));
        const input h_row(h.data(), detail::row_length(h.size(), count));
        call(fastexp_exp_batch_u64, out_row, h_row, count);
    }

    // An exponent of another type may be negative, or a double such as 0.5.
    template <class E, class = if_number<E>> void pow(output out, const input &a, E e) const {
        power(out, a, detail::ratio::of(e));
    }
    template <class Num, class Den, class = if_number<Num>, class = if_number<Den>>
    void pow_ratio(output out, const input &a, Num num, Den den) const {
        power(out, a, detail::ratio::of_parts(num, den));
    }
    template <class Y, class = detail::only_if<std::is_integral<Y>::value && std::is_signed<Y>::value>>
    void solve_ode(output out, const input &a, const input &b, Y y0) const {
        solve_ode(out, a, b, detail::small_integer(y0).modulo(modulus_));
    }
    void formula(output out, const std::string &text, const std::vector<named<input>> &inputs = {},
                 const request &asked = {}) const {
        const auto is_converted = [](const named<input> &x) { return x.terms.held() != nullptr; };
        if (std::any_of(inputs.begin(), inputs.end(), is_converted))
            expand_integers(out, text, inputs, asked);
        else
            expand_residues(out, text, inputs, asked);
    }

    series exp(std::size_t n, const input &h) const { return make(fastexp_exp_u64, n, h); }
    series mul(std::size_t n, const input &a, const input &b) const { return make(fastexp_mul_u64, n, a, b); }
    series inv(std::size_t n, const input &a) const { return make(fastexp_inv_u64, n, a); }
    series div(std::size_t n, const input &a, const input &b) const { return make(fastexp_div_u64, n, a, b); }
    series log(std::size_t n, const input &a) const { return make(fastexp_log_u64, n, a); }
    series pow(std::size_t n, const input &a, std::uint64_t e) const {
        return make(fastexp_pow_u64, n, a, e);
    }
    series solve_ode(std::size_t n, const input &a, const input &b, std::uint64_t y0) const {
        return make(fastexp_solve_ode_u64, n, a, b, y0);
    }
    series euler_transform(std::size_t n, const input &c) const {
        return make(fastexp_euler_transform_u64, n, c);
    }
    series poly_from_power_sums(std::size_t n, const input &p) const {
        return make(fastexp_poly_from_power_sums_u64, n, p);
    }
    series power_sums(std::size_t n, const input &a) const { return make(fastexp_power_sums_u64, n, a); }
    series inverse_euler_transform(std::size_t n, const input &a) const {
        return make(fastexp_inverse_euler_transform_u64, n, a);
    }
    series sqrt(std::size_t n, const input &a) const { return make(fastexp_sqrt_u64, n, a); }
    series pow_ratio(std::size_t n, const input &a, std::int64_t num, std::uint64_t den) const {
        return make(fastexp_pow_ratio_u64, n, a, num, den);
    }
    series compose(std::size_t n, const input &a, const input &b) const {
        return make(fastexp_compose_u64, n, a, b);
    }
    series revert(std::size_t n, const input &a) const { return make(fastexp_revert_u64, n, a); }
    series elementary(std::size_t n, const input &a, elementary_function f) const {
        return make(fastexp_elementary_u64, n, a, static_cast<std::uint32_t>(f));
    }
    std::pair<series, series> exp_expinv(std::size_t n, const input &h) const {
        series out = detail::zeros<std::uint64_t>(n);
        series out_inv = detail::zeros<std::uint64_t>(n);
        exp_expinv(out, out_inv, h);
        return std::make_pair(std::move(out), std::move(out_inv));
    }
    series exp_batch(std::size_t n, const input &h, std::size_t count) const {
        series out = detail::zeros<std::uint64_t>(n, count);
        exp_batch(out, h, count);
        return out;
    }
    template <class E, class = if_number<E>> series pow(std::size_t n, const input &a, E e) const {
        series out = detail::zeros<std::uint64_t>(n);
        pow(output(out), a, e);
        return out;
    }
    template <class Num, class Den, class = if_number<Num>, class = if_number<Den>>
    series pow_ratio(std::size_t n, const input &a, Num num, Den den) const {
        series out = detail::zeros<std::uint64_t>(n);
        pow_ratio(output(out), a, num, den);
        return out;
    }
    template <class Y, class = detail::only_if<std::is_integral<Y>::value && std::is_signed<Y>::value>>
    series solve_ode(std::size_t n, const input &a, const input &b, Y y0) const {
        return solve_ode(n, a, b, detail::small_integer(y0).modulo(modulus_));
    }
    series formula(std::size_t n, const std::string &text, const std::vector<named<input>> &inputs = {},
                   const request &asked = {}) const {
        series out = detail::zeros<std::uint64_t>(asked.numbers(n));
        formula(output(out), text, inputs, asked);
        return out;
    }

    // The functions below take whole polynomials: all terms of their inputs count.

    // An empty output is not wanted. Any other must have exactly the length of its result.
    void divrem(output quotient, output remainder, const input &a, const input &b) const {
        series a_room;
        series b_room;
        const words a_words = view(a, a_room);
        const words b_words = view(b, b_room);
        // The library refuses an empty b, so nothing is written then.
        const bool has_divisor = b_words.size() > 0;
        std::uint64_t *c_quotient = has_divisor ? if_wanted(quotient, quotient_len(a, b)) : nullptr;
        std::uint64_t *c_remainder = has_divisor ? if_wanted(remainder, remainder_len(b)) : nullptr;
        const fastexp_status status = fastexp_divrem_u64(get(), c_quotient, c_remainder, a_words.data(),
                                                         a_words.size(), b_words.data(), b_words.size());
        check(status);
    }
    // Returns the quotient and the remainder.
    std::pair<series, series> divrem(const input &a, const input &b) const {
        series quotient = detail::zeros<std::uint64_t>(quotient_len(a, b));
        series remainder = detail::zeros<std::uint64_t>(remainder_len(b));
        divrem(quotient, remainder, a, b);
        return std::make_pair(std::move(quotient), std::move(remainder));
    }

    // A c of a signed type is reduced. Any other must be below the modulus.
    template <class C, class = if_integer<C>> void taylor_shift(output out, const input &a, C c) const {
        const detail::small_integer given(c);
        const std::uint64_t shift = std::is_signed<C>::value ? given.modulo(modulus_) : given.magnitude;
        call(fastexp_taylor_shift_u64, out, a, shift);
    }
    template <class C, class = if_integer<C>> series taylor_shift(std::size_t n, const input &a, C c) const {
        series out = detail::zeros<std::uint64_t>(n);
        taylor_shift(output(out), a, c);
        return out;
    }
    // Returns all terms.
    template <class C, class = if_integer<C>> series taylor_shift(const input &a, C c) const {
        return taylor_shift(length(a), a, c);
    }

    // `factors` is a range or a braced list of inputs. Every form copies them, to lay them back to back.
    template <class Factors = std::initializer_list<input>>
    void mul_many(output out, const Factors &factors) const {
        multiply(out, pack(factors));
    }
    template <class Factors = std::initializer_list<input>>
    series mul_many(std::size_t n, const Factors &factors) const {
        series out = detail::zeros<std::uint64_t>(n);
        multiply(out, pack(factors));
        return out;
    }
    // Returns the whole product.
    template <class Factors = std::initializer_list<input>> series mul_many(const Factors &factors) const {
        const packed_factors packed = pack(factors);
        series out = detail::zeros<std::uint64_t>(product_len(packed.lens));
        multiply(out, packed);
        return out;
    }

    // The output must be as long as the points.
    void evaluate(output out, const input &a, const input &points) const {
        if (out.size() != length(points))
            throw error(FASTEXP_ERR_ARGUMENT, "In evaluate, the output must be as long as the points.");
        series room;
        const words point_words = view(points, room);
        call(fastexp_evaluate_u64, out, a, point_words.data());
    }
    series evaluate(const input &a, const input &points) const {
        series out = detail::zeros<std::uint64_t>(length(points));
        evaluate(out, a, points);
        return out;
    }

    // The output, the points and the values must be equally long.
    void interpolate(output out, const input &points, const input &values) const {
        if (out.size() != length(points) || out.size() != length(values))
            throw error(FASTEXP_ERR_ARGUMENT,
                        "In interpolate, the output, the points and the values must be equally long.");
        series point_room;
        series value_room;
        const words point_words = view(points, point_room);
        const words value_words = view(values, value_room);
        const fastexp_status status =
            fastexp_interpolate_u64(get(), out.data(), out.size(), point_words.data(), value_words.data());
        check(status);
    }
    series interpolate(const input &points, const input &values) const {
        series out = detail::zeros<std::uint64_t>(length(points));
        interpolate(out, points, values);
        return out;
    }

    // Returns the order, and writes only so many terms. The output must be at least as long as a.
    std::size_t find_recurrence(output out, const input &a) const {
        if (out.size() < length(a))
            throw error(FASTEXP_ERR_ARGUMENT, "In find_recurrence, the output must not be shorter than a.");
        series room;
        const words a_words = view(a, room);
        std::size_t order = 0;
        const fastexp_status status =
            fastexp_find_recurrence_u64(get(), out.data(), &order, a_words.data(), a_words.size());
        check(status);
        return order;
    }
    // The size of the result is the order.
    series find_recurrence(const input &a) const {
        series out = detail::zeros<std::uint64_t>(length(a));
        const std::size_t order = find_recurrence(out, a);
        out.resize(order);
        return out;
    }

    void pade(output numerator, output denominator, const input &a) const {
        series room;
        const words a_words = view(a, room);
        const fastexp_status status =
            fastexp_pade_u64(get(), numerator.data(), numerator.size(), denominator.data(),
                             denominator.size(), a_words.data(), a_words.size());
        check(status);
    }
    // Returns the numerator and the denominator.
    std::pair<series, series> pade(std::size_t numerator_len, std::size_t denominator_len,
                                   const input &a) const {
        series numerator = detail::zeros<std::uint64_t>(numerator_len);
        series denominator = detail::zeros<std::uint64_t>(denominator_len);
        pade(numerator, denominator, a);
        return std::make_pair(std::move(numerator), std::move(denominator));
    }

private:
    using words = span<const std::uint64_t>;

    // The factors of a product lie back to back in `coefficients`, and number i has lens[i] terms.
    struct packed_factors {
        series coefficients;
        std::vector<std::size_t> lens;
    };

    void check(fastexp_status status) const { detail::check(status, get(), fastexp_ctx_why); }

    // Expands a formula whose inputs all have the type std::uint64_t.
    void expand_residues(output out, const std::string &text, const std::vector<named<input>> &inputs,
                         const request &asked) const {
        std::vector<fastexp_named_u64> c_inputs;
        for (const named<input> &x : inputs)
            c_inputs.push_back(fastexp_named_u64{x.name.c_str(), x.terms.data(), x.terms.size()});
        const fastexp_request c_request = asked.get(text, out.size());
        fastexp_why why;
        const fastexp_status status = fastexp_expand_u64(get(), out.data(), asked.powers(), &c_request,
                                                         c_inputs.data(), c_inputs.size(), &why);
        detail::check(status, why);
    }

    // Expands a formula whose inputs are any integers. They are not reduced, since an input may be an
    // exponent or a bound.
    void expand_integers(output out, const std::string &text, const std::vector<named<input>> &inputs,
                         const request &asked) const {
        std::vector<std::vector<fastexp_int>> rooms(inputs.size());
        std::vector<fastexp_named_int> c_inputs;
        for (std::size_t k = 0; k < inputs.size(); k++) {
            rooms[k] = unreduced(inputs[k].terms);
            const char *name = inputs[k].name.c_str();
            c_inputs.push_back(fastexp_named_int{name, rooms[k].data(), nullptr, rooms[k].size()});
        }
        const fastexp_request c_request = asked.get(text, out.size());
        fastexp_why why;
        const fastexp_status status = fastexp_expand_u64_of_int(get(), out.data(), asked.powers(), &c_request,
                                                                c_inputs.data(), c_inputs.size(), &why);
        detail::check(status, why);
    }

    // Returns the terms as they were given, with one limb each. The limbs lie in `a`.
    static std::vector<fastexp_int> unreduced(const input &a) {
        std::vector<fastexp_int> integers;
        if (a.held()) {
            for (const detail::small_integer &x : *a.held())
                integers.push_back({&x.magnitude, x.is_negative ? -1 : 1});
        } else {
            for (std::size_t k = 0; k < a.size(); k++) integers.push_back({a.data() + k, 1});
        }
        return integers;
    }

    // Returns the terms as words. Terms of another type are reduced into `room`.
    words view(const input &a, series &room) const {
        return a.view(room, [this](detail::small_integer x) { return x.modulo(modulus_); });
    }

    // Calls a C function on one input. Its further arguments are `rest`.
    template <class Call, class... Rest>
    void call(Call c_function, output out, const input &a, Rest... rest) const {
        series room;
        const words a_words = view(a, room);
        const fastexp_status status =
            c_function(get(), out.data(), out.size(), a_words.data(), a_words.size(), rest...);
        check(status);
    }

    // Calls a C function on two inputs.
    template <class Call, class... Rest>
    void call(Call c_function, output out, const input &a, input b, Rest... rest) const {
        series room;
        const words b_words = view(b, room);
        call(c_function, out, a, b_words.data(), b_words.size(), rest...);
    }

    // Returns n terms from a C function.
    template <class Call, class... Rest> series make(Call c_function, std::size_t n, Rest... rest) const {
        series out = detail::zeros<std::uint64_t>(n);
        call(c_function, out, rest...);
        return out;
    }

    // Returns the number of terms, whether the input views them or holds them.
    static std::size_t length(const input &a) noexcept { return a.held() ? a.held()->size() : a.size(); }

    static std::size_t quotient_len(const input &a, const input &b) noexcept {
        if (length(b) == 0 || length(a) < length(b)) return 0;
        return length(a) - length(b) + 1;
    }

    static std::size_t remainder_len(const input &b) noexcept { return length(b) == 0 ? 0 : length(b) - 1; }

    // Returns where divrem writes a result of `len` terms, or null if the result is not wanted.
    static std::uint64_t *if_wanted(output out, std::size_t len) {
        if (out.size() == 0) return nullptr;
        if (out.size() != len)
            throw error(FASTEXP_ERR_ARGUMENT, "In divrem, an output must be empty or as long as its result.");
        return out.data();
    }

    // Returns the number of terms in the whole product of factors with these lengths.
    static std::size_t product_len(const std::vector<std::size_t> &lens) noexcept {
        std::size_t degree = 0;
        for (const std::size_t len : lens) {
            if (len == 0) return 0;
            degree += len - 1;
        }
        return degree + 1;
    }

    template <class Factors> packed_factors pack(const Factors &factors) const {
        packed_factors packed;
        series room;
        for (const auto &factor : factors) {
            const input &given = factor;
            const words factor_words = view(given, room);
            const std::uint64_t *first = factor_words.data();
            packed.coefficients.insert(packed.coefficients.end(), first, first + factor_words.size());
            packed.lens.push_back(factor_words.size());
        }
        return packed;
    }

    void multiply(output out, const packed_factors &factors) const {
        const fastexp_status status =
            fastexp_mul_many_u64(get(), out.data(), out.size(), factors.coefficients.data(),
                                 factors.lens.data(), factors.lens.size());
        check(status);
    }

    void power(output out, const input &a, detail::ratio e) const {
        if (e.denominator == 1 && !e.is_negative) {
            call(fastexp_pow_u64, out, a, e.numerator);
            return;
        }
        const std::uint64_t max_positive = INT64_MAX;
        const std::uint64_t max_magnitude = e.is_negative ? max_positive + 1 : max_positive;
        if (e.numerator > max_magnitude)
            throw error(FASTEXP_ERR_ARGUMENT, "In pow_ratio, the numerator must fit std::int64_t.");
        const auto numerator = static_cast<std::int64_t>(e.is_negative ? 0 - e.numerator : e.numerator);
        call(fastexp_pow_ratio_u64, out, a, numerator, e.denominator);
    }

    std::uint64_t modulus_;
    std::unique_ptr<fastexp_ctx, detail::deleter> ctx_;
};

// An integer of any size for an input: from a built-in one, a decimal string, or gmpxx's mpz_class.
class integer {
public:
    template <class T, class = detail::only_if<std::is_integral<T>::value>>
    integer(T x)
        : limbs_(1, detail::small_integer(x).magnitude), is_negative_(detail::small_integer(x).is_negative) {}

    // Here and below, the unused template parameters keep the signatures of the constructors apart.
    template <class Z, class = decltype(std::declval<const Z &>().get_mpz_t()), class = void>
    integer(const Z &x) : is_negative_(x.get_mpz_t()->_mp_size < 0) {
        const auto mpz = x.get_mpz_t();
        static_assert(sizeof *mpz->_mp_d == sizeof(std::uint64_t), "fastexp needs limbs of 64 bits");
        limbs_.assign(mpz->_mp_d, mpz->_mp_d + std::abs(mpz->_mp_size));
    }

    template <class Text, class = detail::only_if<std::is_convertible<const Text &, std::string>::value>,
              class = void, class = void>
    integer(const Text &decimal) {
        const std::string text = decimal;
        is_negative_ = text[0] == '-';
        const std::size_t start = is_negative_ || text[0] == '+' ? 1 : 0;
        if (start == text.size() || text.find_first_not_of("0123456789", start) != std::string::npos) {
            const std::size_t max_shown = 40;
            throw error(FASTEXP_ERR_ARGUMENT,
                        "This is no decimal integer: \"" + text.substr(0, max_shown) + "\".");
        }
        read_digits(text, start);
    }

    explicit integer(fastexp_int x)
        : limbs_(x.limbs, x.limbs + std::llabs(x.size)), is_negative_(x.size < 0) {}

    // Returns the integer as the C interface takes it. The result points into this object.
    fastexp_int get() const noexcept {
        const auto size = static_cast<std::int64_t>(limbs_.size());
        return {limbs_.data(), is_negative_ ? -size : size};
    }

private:
    // Sets the limbs from the decimal digits that begin at text[start].
    void read_digits(const std::string &text, std::size_t start) {
        std::size_t i = start;
        while (i < text.size()) {
            std::uint64_t chunk = 0;
            std::uint64_t factor = 1;
            while (i < text.size() && factor < detail::chunk_base) {
                chunk = 10 * chunk + static_cast<std::uint64_t>(text[i] - '0');
                factor *= 10;
                i++;
            }
            detail::multiply_add(limbs_, factor, chunk);
        }
    }

    std::vector<std::uint64_t> limbs_;
    bool is_negative_;
};

// Returns an integer in decimal. This takes quadratic time.
inline std::string to_string(fastexp_int x) {
    std::vector<std::uint64_t> limbs(x.limbs, x.limbs + std::llabs(x.size));
    // The digits are found lowest first.
    std::string digits;
    while (!limbs.empty()) {
        std::uint64_t chunk = detail::take_chunk(limbs);
        for (int i = 0; i < detail::chunk_digits; i++) {
            digits += static_cast<char>('0' + chunk % 10);
            chunk /= 10;
        }
        if (limbs.back() == 0) limbs.pop_back();
    }
    while (!digits.empty() && digits.back() == '0') digits.pop_back();
    if (digits.empty()) return "0";
    if (x.size < 0) digits += '-';
    std::reverse(digits.begin(), digits.end());
    return digits;
}

// to_mpz exists only if <gmpxx.h> is included before this header.
#ifdef __GMP_PLUSPLUS__
inline mpz_class to_mpz(fastexp_int x) {
    const auto count = static_cast<std::size_t>(std::llabs(x.size));
    const int least_limb_first = -1;
    const int native_byte_order = 0;
    const std::size_t unused_bits = 0;
    mpz_class value;
    mpz_import(value.get_mpz_t(), count, least_limb_first, sizeof *x.limbs, native_byte_order, unused_bits,
               x.limbs);
    return x.size < 0 ? mpz_class(-value) : value;
}
#endif

// An exact result. It can be moved but not copied, may outlive its context, and serves as an input.
class ints {
public:
    explicit ints(fastexp_ints *owned) noexcept : ints_(owned) {}

    const fastexp_int *data() const noexcept { return fastexp_ints_data(ints_.get()); }
    std::size_t size() const noexcept { return fastexp_ints_len(ints_.get()); }
    const fastexp_int *begin() const noexcept { return data(); }
    const fastexp_int *end() const noexcept { return data() + size(); }
    const fastexp_int &operator[](std::size_t k) const noexcept { return data()[k]; }

private:
    std::unique_ptr<fastexp_ints, detail::deleter> ints_;
};

// The exact result of a formula, in lowest terms.
struct fractions {
    ints numerators;
    ints denominators;
};

// A result at any precision. Number k is mantissas[k] times 2^exponents[k].
struct floats {
    ints mantissas;
    std::vector<std::int64_t> exponents;
};

// Returns term k in decimal, such as "-1/2", or "3" for a whole term.
inline std::string to_string(const fractions &terms, std::size_t k) {
    const std::string numerator = to_string(terms.numerators[k]);
    const std::string denominator = to_string(terms.denominators[k]);
    return denominator == "1" ? numerator : numerator + "/" + denominator;
}

// Series over the integers. It can be moved but not copied. Threads may share its const functions.
class int_context {
public:
    // A range of fastexp_int, or of anything that makes an `integer`.
    struct input : terms<fastexp_int, integer> {
        using terms::terms;
        input() noexcept {}
        input(std::initializer_list<integer> list) : terms(std::vector<integer>(list)) {}
    };
    // A polynomial that a formula calls by name. If no denominators are given, they are all 1.
    struct named {
        named(std::string called, input above, input below = {})
            : name(std::move(called)), numerators(above), denominators(below) {
            numerators.keep();
            denominators.keep();
        }
        std::string name;
        input numerators;
        input denominators;
    };
    // Takes the share that is done, and says whether to go on. What it throws comes out of the call.
    using progress = std::function<bool(double)>;

    int_context() {
        fastexp_int_ctx *ctx = nullptr;
        detail::check(fastexp_int_ctx_new(&ctx));
        ctx_.reset(ctx);
    }

    fastexp_int_ctx *get() const noexcept { return ctx_.get(); }
    void set_threads(std::size_t threads) { detail::check(fastexp_int_ctx_set_threads(get(), threads)); }
    void set_memory_limit(std::size_t bytes) {
        detail::check(fastexp_int_ctx_set_memory_limit(get(), bytes));
    }
    void set_progress(progress callback) {
        // The callback lies on the heap, so that its address stays valid when the context is moved.
        std::unique_ptr<progress> owned;
        if (callback) owned.reset(new progress(std::move(callback)));
        detail::check(fastexp_int_ctx_set_progress(get(), owned ? report : nullptr, owned.get()));
        progress_ = std::move(owned);
    }

    ints exp_egf(std::size_t n, input a) const { return make(fastexp_exp_egf_int, n, a); }
    ints log_egf(std::size_t n, input b) const { return make(fastexp_log_egf_int, n, b); }
    ints euler_transform(std::size_t n, input c) const { return make(fastexp_euler_transform_int, n, c); }
    ints inverse_euler_transform(std::size_t n, input a) const {
        return make(fastexp_inverse_euler_transform_int, n, a);
    }
    fractions formula(std::size_t n, const std::string &text, const std::vector<named> &inputs = {},
                      const request &asked = {}) const {
        const fraction_inputs c_inputs(inputs);
        const fastexp_request c_request = asked.get(text, asked.numbers(n));
        fastexp_ints *numerators = nullptr;
        fastexp_ints *denominators = nullptr;
        fastexp_why why;
        const fastexp_status status = fastexp_expand_int(get(), &numerators, &denominators, asked.powers(),
                                                         &c_request, c_inputs.data(), c_inputs.size(), &why);
        rethrow_from_callback(status);
        detail::check(status, why);
        return {ints(numerators), ints(denominators)};
    }
    // Computes at any precision: each term is right to 2^-bits of itself.
    floats formula_real(std::size_t n, std::size_t bits, const std::string &text,
                        const std::vector<named> &inputs = {}, const request &asked = {}) const {
        const fraction_inputs c_inputs(inputs);
        const std::size_t numbers = asked.numbers(n);
        const fastexp_request c_request = asked.get(text, numbers);
        const bool is_complex = (c_request.flags & FASTEXP_FORMULA_COMPLEX) != 0;
        std::vector<std::int64_t> exponents(is_complex ? 2 * numbers : numbers);
        fastexp_ints *mantissas = nullptr;
        fastexp_why why;
        const fastexp_status status =
            fastexp_expand_real(get(), &mantissas, exponents.data(), bits, asked.powers(), &c_request,
                                c_inputs.data(), c_inputs.size(), &why);
        rethrow_from_callback(status);
        detail::check(status, why);
        return {ints(mantissas), std::move(exponents)};
    }

private:
    // A float_context also takes fraction_inputs.
    friend class float_context;

    // Returns the terms as fastexp_int. For terms of another type, the result lies in `room`.
    static span<const fastexp_int> view(const input &a, std::vector<fastexp_int> &room) {
        return a.view(room, [](const integer &x) { return x.get(); });
    }

    // The inputs of a formula as the C interface takes them. The inputs must outlive this object.
    class fraction_inputs {
    public:
        explicit fraction_inputs(const std::vector<named> &inputs)
            : numerator_rooms_(inputs.size()), denominator_rooms_(inputs.size()) {
            for (std::size_t k = 0; k < inputs.size(); k++) {
                const named &x = inputs[k];
                const auto numerators = view(x.numerators, numerator_rooms_[k]);
                const auto denominators = view(x.denominators, denominator_rooms_[k]);
                const bool has_denominators = denominators.size() > 0;
                if (has_denominators && denominators.size() != numerators.size())
                    throw error(FASTEXP_ERR_ARGUMENT,
                                "The input " + x.name + " must have as many denominators as numerators.");
                const fastexp_int *c_denominators = has_denominators ? denominators.data() : nullptr;
                structs_.push_back(
                    fastexp_named_int{x.name.c_str(), numerators.data(), c_denominators, numerators.size()});
            }
        }
        // A copy would point into the rooms of the original.
        fraction_inputs(const fraction_inputs &) = delete;
        fraction_inputs &operator=(const fraction_inputs &) = delete;

        const fastexp_named_int *data() const noexcept { return structs_.data(); }
        std::size_t size() const noexcept { return structs_.size(); }

    private:
        std::vector<std::vector<fastexp_int>> numerator_rooms_;
        std::vector<std::vector<fastexp_int>> denominator_rooms_;
        std::vector<fastexp_named_int> structs_;
    };

    // An exception must not pass through C, so it waits here until the call is back.
    static std::exception_ptr &thrown() noexcept {
        static thread_local std::exception_ptr exception;
        return exception;
    }

    // The C callback. It returns 1 to cancel the call.
    static int report(double done, void *data) noexcept {
        try {
            const progress &callback = *static_cast<progress *>(data);
            const bool goes_on = callback(done);
            return goes_on ? 0 : 1;
        } catch (...) {
            thrown() = std::current_exception();
            return 1;
        }
    }

    // If a call has ended because the callback threw, throws the callback's exception.
    static void rethrow_from_callback(fastexp_status status) {
        if (status != FASTEXP_ERR_CANCELLED) return;
        std::exception_ptr exception;
        std::swap(exception, thrown());
        if (exception) std::rethrow_exception(exception);
    }

    // Returns n terms from a C function.
    template <class Call> ints make(Call c_function, std::size_t n, const input &a) const {
        std::vector<fastexp_int> room;
        const auto a_terms = view(a, room);
        fastexp_ints *out = nullptr;
        const fastexp_status status = c_function(get(), &out, n, a_terms.data(), a_terms.size());
        rethrow_from_callback(status);
        detail::check(status, get(), fastexp_int_ctx_why);
        return ints(out);
    }

    std::unique_ptr<progress> progress_;
    std::unique_ptr<fastexp_int_ctx, detail::deleter> ctx_;
};

// Series over the real and complex numbers. It can be moved but not copied. Threads may share its const
// functions.
class float_context {
public:
    using complex = std::complex<double>;
    using reals = terms<double>;
    using complexes = terms<complex>;

    explicit float_context(std::size_t reserve_len = 0) {
        fastexp_float_ctx *ctx = nullptr;
        detail::check(fastexp_float_ctx_new(&ctx, reserve_len));
        ctx_.reset(ctx);
    }

    fastexp_float_ctx *get() const noexcept { return ctx_.get(); }
    void set_memory_limit(std::size_t bytes) {
        detail::check(fastexp_float_ctx_set_memory_limit(get(), bytes));
    }
    // In fast mode, the functions on arrays take one pass, and do not look for terms that cancel.
    void set_fast(bool is_fast) { detail::check(fastexp_float_ctx_set_fast(get(), is_fast)); }

    void exp(span<double> out, const reals &h) const { call(fastexp_exp_f64, out, h); }
    void exp_ln(span<double> out, const reals &h) const { call(fastexp_exp_ln_f64, out, h); }
    void mul(span<double> out, const reals &a, const reals &b) const { call(fastexp_mul_f64, out, a, b); }
    void inv(span<double> out, const reals &a) const { call(fastexp_inv_f64, out, a); }
    void div(span<double> out, const reals &a, const reals &b) const { call(fastexp_div_f64, out, a, b); }
    void log(span<double> out, const reals &a) const { call(fastexp_log_f64, out, a); }
    void pow(span<double> out, const reals &a, double e) const { call(fastexp_pow_f64, out, a, e); }
    // Both spans are `count` equal rows, back to back.
    void exp_batch(span<double> out, const reals &rows, std::size_t count) const {
        std::vector<double> room;
        const span<const double> h = view(rows, room);
        // The C function takes the lengths of one row.
        const span<double> out_row(out.data(), detail::row_length(out.size(), count));
        const reals h_row(h.data(), detail::row_length(h.size(), count));
        call(fastexp_exp_batch_f64, out_row, h_row, count);
    }

    std::vector<double> exp(std::size_t n, const reals &h) const { return make(fastexp_exp_f64, n, h); }
    std::vector<double> exp_ln(std::size_t n, const reals &h) const { return make(fastexp_exp_ln_f64, n, h); }
    std::vector<double> mul(std::size_t n, const reals &a, const reals &b) const {
        return make(fastexp_mul_f64, n, a, b);
    }
    std::vector<double> inv(std::size_t n, const reals &a) const { return make(fastexp_inv_f64, n, a); }
    std::vector<double> div(std::size_t n, const reals &a, const reals &b) const {
        return make(fastexp_div_f64, n, a, b);
    }
    std::vector<double> log(std::size_t n, const reals &a) const { return make(fastexp_log_f64, n, a); }
    std::vector<double> pow(std::size_t n, const reals &a, double e) const {
        return make(fastexp_pow_f64, n, a, e);
    }
    std::vector<double> exp_batch(std::size_t n, const reals &h, std::size_t count) const {
        std::vector<double> out = detail::zeros<double>(n, count);
        exp_batch(span<double>(out), h, count);
        return out;
    }

    void exp_complex(span<complex> out, const complexes &h) const { call(fastexp_exp_cf64, out, h); }
    void mul_complex(span<complex> out, const complexes &a, const complexes &b) const {
        call(fastexp_mul_cf64, out, a, b);
    }
    void inv_complex(span<complex> out, const complexes &a) const { call(fastexp_inv_cf64, out, a); }
    void div_complex(span<complex> out, const complexes &a, const complexes &b) const {
        call(fastexp_div_cf64, out, a, b);
    }
    void log_complex(span<complex> out, const complexes &a) const { call(fastexp_log_cf64, out, a); }
    void pow_complex(span<complex> out, const complexes &a, double e) const {
        call(fastexp_pow_cf64, out, a, e);
    }

    std::vector<complex> exp_complex(std::size_t n, const complexes &h) const {
        return make(fastexp_exp_cf64, n, h);
    }
    std::vector<complex> mul_complex(std::size_t n, const complexes &a, const complexes &b) const {
        return make(fastexp_mul_cf64, n, a, b);
    }
    std::vector<complex> inv_complex(std::size_t n, const complexes &a) const {
        return make(fastexp_inv_cf64, n, a);
    }
    std::vector<complex> div_complex(std::size_t n, const complexes &a, const complexes &b) const {
        return make(fastexp_div_cf64, n, a, b);
    }
    std::vector<complex> log_complex(std::size_t n, const complexes &a) const {
        return make(fastexp_log_cf64, n, a);
    }
    std::vector<complex> pow_complex(std::size_t n, const complexes &a, double e) const {
        return make(fastexp_pow_cf64, n, a, e);
    }

    void formula(span<double> out, const std::string &text, const std::vector<named<reals>> &inputs = {},
                 const request &asked = {}) const {
        expand_doubles(fastexp_expand_f64, out, text, inputs, asked);
    }
    std::vector<double> formula(std::size_t n, const std::string &text,
                                const std::vector<named<reals>> &inputs = {},
                                const request &asked = {}) const {
        std::vector<double> out = detail::zeros<double>(asked.numbers(n));
        formula(span<double>(out), text, inputs, asked);
        return out;
    }
    void formula_complex(span<complex> out, const std::string &text,
                         const std::vector<named<complexes>> &inputs = {}, const request &asked = {}) const {
        expand_doubles(fastexp_expand_cf64, out, text, inputs, asked);
    }
    std::vector<complex> formula_complex(std::size_t n, const std::string &text,
                                         const std::vector<named<complexes>> &inputs = {},
                                         const request &asked = {}) const {
        std::vector<complex> out = detail::zeros<complex>(asked.numbers(n));
        formula_complex(span<complex>(out), text, inputs, asked);
        return out;
    }

    // These two functions take inputs that are fractions, and do not round them first.
    std::vector<double> formula_of_fractions(std::size_t n, const std::string &text,
                                             const std::vector<int_context::named> &inputs,
                                             const request &asked = {}) const {
        return expand_fractions<double>(fastexp_expand_f64_of_int, n, text, inputs, asked);
    }
    std::vector<complex> formula_complex_of_fractions(std::size_t n, const std::string &text,
                                                      const std::vector<int_context::named> &inputs,
                                                      const request &asked = {}) const {
        return expand_fractions<complex>(fastexp_expand_cf64_of_int, n, text, inputs, asked);
    }

private:
    // Returns real or complex numbers as doubles. The standard lays out a std::complex<double> as two.
    template <class T> static const double *input_parts(const T *values) noexcept {
        return reinterpret_cast<const double *>(values);
    }
    template <class T> static double *output_parts(T *values) noexcept {
        return reinterpret_cast<double *>(values);
    }

    // Returns the terms as T. Terms of another type are copied into `room`.
    template <class T> static span<const T> view(const terms<T> &a, std::vector<T> &room) {
        return a.view(room, [](T x) { return x; });
    }

    // Calls a C function on one input. Its further arguments are `rest`.
    template <class Call, class T, class... Rest>
    void call(Call c_function, span<T> out, const terms<T> &a, Rest... rest) const {
        std::vector<T> room;
        const span<const T> a_terms = view(a, room);
        const fastexp_status status = c_function(get(), output_parts(out.data()), out.size(),
                                                 input_parts(a_terms.data()), a_terms.size(), rest...);
        detail::check(status, get(), fastexp_float_ctx_why);
    }

    // Calls a C function on two inputs.
    template <class Call, class T>
    void call(Call c_function, span<T> out, const terms<T> &a, terms<T> b) const {
        std::vector<T> room;
        const span<const T> b_terms = view(b, room);
        call(c_function, out, a, input_parts(b_terms.data()), b_terms.size());
    }

    // Returns n terms from a C function.
    template <class Call, class T, class... Rest>
    std::vector<T> make(Call c_function, std::size_t n, const terms<T> &a, Rest... rest) const {
        std::vector<T> out = detail::zeros<T>(n);
        call(c_function, span<T>(out), a, rest...);
        return out;
    }

    // Expands a formula whose inputs are doubles.
    template <class Call, class T>
    void expand_doubles(Call c_function, span<T> out, const std::string &text,
                        const std::vector<named<terms<T>>> &inputs, const request &asked) const {
        std::vector<std::vector<T>> rooms(inputs.size());
        std::vector<fastexp_named_f64> c_inputs;
        for (std::size_t k = 0; k < inputs.size(); k++) {
            const span<const T> values = view(inputs[k].terms, rooms[k]);
            const char *name = inputs[k].name.c_str();
            c_inputs.push_back(fastexp_named_f64{name, input_parts(values.data()), values.size()});
        }
        const fastexp_request c_request = asked.get(text, out.size());
        fastexp_why why;
        const fastexp_status status = c_function(get(), output_parts(out.data()), asked.powers(), &c_request,
                                                 c_inputs.data(), c_inputs.size(), &why);
        detail::check(status, why);
    }

    // Returns n terms or rows of a formula whose inputs are fractions.
    template <class T, class Call>
    std::vector<T> expand_fractions(Call c_function, std::size_t n, const std::string &text,
                                    const std::vector<int_context::named> &inputs,
                                    const request &asked) const {
        std::vector<T> out = detail::zeros<T>(asked.numbers(n));
        const int_context::fraction_inputs c_inputs(inputs);
        const fastexp_request c_request = asked.get(text, out.size());
        fastexp_why why;
        const fastexp_status status = c_function(get(), output_parts(out.data()), asked.powers(), &c_request,
                                                 c_inputs.data(), c_inputs.size(), &why);
        detail::check(status, why);
        return out;
    }

    std::unique_ptr<fastexp_float_ctx, detail::deleter> ctx_;
};

} // namespace fastexp

#endif

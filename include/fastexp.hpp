// fastexp for C++11 and later: owning contexts, vectors or spans, and exceptions.
//
// fastexp.h says what each function computes and requires. Each comes in two forms here. One takes n
// and returns a vector. The other fills the span it is given first, and allocates nothing. Exact
// integers have only the first form. An input of another type of number is converted, at the cost of a copy.
#ifndef FASTEXP_HPP
#define FASTEXP_HPP

#include "fastexp.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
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
    // The bytes of a formula that it is about.
    std::size_t start() const noexcept { return start_; }
    std::size_t end() const noexcept { return end_; }

private:
    fastexp_status status_;
    std::size_t start_, end_;
};

// A view of a vector, an array, a std::span, a braced list, or a pointer with a length. It is meant
// for arguments: it owns nothing.
template <class T> class span {
    template <class Pointer>
    using if_pointer = typename std::enable_if<std::is_convertible<Pointer, T *>::value &&
                                               !std::is_integral<Pointer>::value>::type;

public:
    span() noexcept : data_(nullptr), size_(0) {}
    // A template, so that the series {0, 1} is never read as a null pointer and a length.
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

// Has the context say why.
template <class Ctx>
void check(fastexp_status status, const Ctx *ctx, void (*ask)(const Ctx *, fastexp_status, fastexp_why *)) {
    if (status == FASTEXP_OK) return;
    fastexp_why why;
    ask(ctx, status, &why);
    check(status, why);
}

// An integer of any built-in type.
struct whole {
    template <class T, class = only_if<std::is_integral<T>::value || std::is_enum<T>::value>>
    whole(T x) noexcept : is_negative(x < T(1) && x != T(0)), size(static_cast<std::uint64_t>(x)) {
        static_assert(sizeof x <= sizeof size, "fastexp takes built-in integers of up to 64 bits");
        if (is_negative) size = 0 - size;
    }

    std::uint64_t modulo(std::uint64_t m) const noexcept {
        return is_negative && size % m ? m - size % m : size % m;
    }

    bool is_negative;
    std::uint64_t size;
};

// An exponent. A double must be a whole number over at most 1024: any other has been rounded.
struct ratio {
    template <class T> static ratio of(T e, std::true_type /* is floating */) {
        const double scaled = std::fabs(static_cast<double>(e)) * 1024;
        if (!(scaled <= 9223372036854775808.0) || scaled - std::floor(scaled) > 0)
            throw error(FASTEXP_ERR_ARGUMENT, "In pow, the exponent " + std::to_string(e) +
                                                  " is no exact fraction: use integers, and pow_ratio.");
        return ratio{e < 0, static_cast<std::uint64_t>(scaled), 1024}.lowest();
    }
    template <class T> static ratio of(T e, std::false_type) {
        return {whole(e).is_negative, whole(e).size, 1};
    }
    template <class T> static ratio of(T e) { return of(e, std::is_floating_point<T>()); }

    template <class Num, class Den> static ratio of_parts(Num num, Den den) {
        const ratio above = of(num), below = of(den);
        if (above.den > 1 || below.den > 1 || below.size == 0)
            throw error(FASTEXP_ERR_ARGUMENT,
                        "In pow_ratio, both parts of the exponent must be whole, and den not 0.");
        return {above.is_negative != below.is_negative, above.size, below.size};
    }

    ratio lowest() const noexcept {
        return den % 2 || size % 2 ? *this : ratio{is_negative, size / 2, den / 2}.lowest();
    }

    bool is_negative;
    std::uint64_t size, den;
};

template <class T> std::vector<T> zeros(std::size_t n, std::size_t rows = 1) {
    if (n > FASTEXP_MAX_LEN || (n > 0 && rows > std::vector<T>().max_size() / n))
        throw error(FASTEXP_ERR_TOO_LONG);
    return std::vector<T>(n * rows);
}

template <class T, class Fill> std::vector<T> filled(std::size_t n, Fill fill) {
    std::vector<T> out = zeros<T>(n);
    fill(out);
    return out;
}

struct deleter {
    void operator()(fastexp_ctx *ctx) const noexcept { fastexp_ctx_free(ctx); }
    void operator()(fastexp_float_ctx *ctx) const noexcept { fastexp_float_ctx_free(ctx); }
    void operator()(fastexp_int_ctx *ctx) const noexcept { fastexp_int_ctx_free(ctx); }
    void operator()(fastexp_ints *ints) const noexcept { fastexp_ints_free(ints); }
};

// Lays out the named inputs of a formula, which must outlive the result.
template <class Raw, class Inputs, class Make> std::vector<Raw> lay_out(const Inputs &inputs, Make make) {
    std::vector<Raw> raw;
    for (const auto &input : inputs) raw.push_back(make(input));
    return raw;
}

// Whether the terms at `data` end with the range, as those of a vector or an array do and those of a span do not.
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

} // namespace detail

// An input: a view of terms of the type T, or a copy of others as the type Held.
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

    // The terms as the C interface takes them. A copy goes through `convert`, into `room`.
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
    named(std::string called, Terms given) : name(std::move(called)), terms(std::move(given)) { terms.keep(); }

    std::string name;
    Terms terms;
};

// What is asked of a formula, as in request().columns(4).egf(). A bool alone is that for egf, and an integer
// holds FASTEXP_FORMULA_ flags.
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
    request &first(std::uint64_t skipped) { return first_ = skipped, *this; }
    request &columns(std::size_t count) { return columns_ = count, *this; }
    request &variables(std::string names) { return variables_ = std::move(names), *this; }
    request &at(std::string point) { return at_ = std::move(point), *this; }
    // Allows poles and branch points. The call writes `out`.
    request &powers(fastexp_powers &out) { return powers_ = &out, *this; }
    // For progress and cancelling, from another thread.
    request &watch(fastexp_watch &watched) { return watch_ = &watched, *this; }

    fastexp_powers *powers() const noexcept { return powers_; }
    // The numbers in n terms or rows.
    std::size_t numbers(std::size_t n) const {
        if (n > FASTEXP_MAX_LEN / width()) throw error(FASTEXP_ERR_TOO_LONG);
        return n * width();
    }
    // For an output of so many numbers. It points into this and the text.
    fastexp_request get(const std::string &text, std::size_t len) const {
        if (len % width()) throw error(FASTEXP_ERR_ARGUMENT, "The output must hold whole rows.");
        return {sizeof(fastexp_request), detail::c_text(text), len / width(), columns_, first_,
                detail::c_text(variables_), detail::c_text(at_), flags_, nullptr, nullptr, watch_};
    }

private:
    request &flag(std::uint32_t bit, bool is_set) {
        return flags_ = is_set ? flags_ | bit : flags_ & ~bit, *this;
    }
    std::size_t width() const noexcept { return columns_ ? columns_ : 1; }

    std::uint32_t flags_ = 0;
    std::uint64_t first_ = 0;
    std::size_t columns_ = 0;
    std::string variables_, at_;
    fastexp_powers *powers_ = nullptr;
    fastexp_watch *watch_ = nullptr;
};

// The variables that a text is read with: "q", or with columns "z,t". An input is no variable.
inline std::string variables(const std::string &text, const std::vector<std::string> &input_names = {},
                             const request &asked = {}) {
    const auto names = detail::lay_out<const char *>(input_names, detail::c_text);
    const fastexp_request whole = asked.get(text, 0);
    std::vector<char> out(text.size() + std::string(whole.variables).size() + 8);
    fastexp_why why;
    detail::check(fastexp_variables(out.data(), out.size(), &whole, names.data(), names.size(), &why), why);
    return out.data();
}

// Series modulo one integer. It can be moved but not copied. Threads may share its const functions.
class context {
    template <class T>
    using if_number = detail::only_if<std::is_arithmetic<T>::value || std::is_enum<T>::value>;

public:
    using series = std::vector<std::uint64_t>;
    // Unless its terms are std::uint64_t, they are reduced. In a formula they count as they are given.
    using input = terms<std::uint64_t, detail::whole>;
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
        const words terms = view(h, room);
        check(fastexp_exp_expinv_u64(get(), out.data(), out_inv.data(), out.size(), terms.data(),
                                     terms.size()));
    }
    // Both spans are `count` equal rows, back to back.
    void exp_batch(output out, const input &rows, std::size_t count) const {
        series room;
        const words h = view(rows, room);
        if (count == 0 ? out.size() || h.size() : out.size() % count || h.size() % count)
            throw error(FASTEXP_ERR_ARGUMENT);
        if (count > 0)
            call(fastexp_exp_batch_u64, {out.data(), out.size() / count}, {h.data(), h.size() / count},
                 count);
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
        solve_ode(out, a, b, detail::whole(y0).modulo(modulus_));
    }
    void formula(output out, const std::string &text, const std::vector<named<input>> &inputs = {},
                 const request &asked = {}) const {
        const auto is_copy = [](const named<input> &x) { return x.terms.held() != nullptr; };
        if (std::any_of(inputs.begin(), inputs.end(), is_copy)) return of_integers(out, text, inputs, asked);
        const auto raw = detail::lay_out<fastexp_named_u64>(inputs, [](const named<input> &x) {
            return fastexp_named_u64{x.name.c_str(), x.terms.data(), x.terms.size()};
        });
        fastexp_why why;
        const fastexp_request whole = asked.get(text, out.size());
        detail::check(
            fastexp_expand_u64(get(), out.data(), asked.powers(), &whole, raw.data(), raw.size(), &why), why);
    }

    series exp(std::size_t n, const input &h) const { return make(fastexp_exp_u64, n, h); }
    series mul(std::size_t n, const input &a, const input &b) const { return make(fastexp_mul_u64, n, a, b); }
    series inv(std::size_t n, const input &a) const { return make(fastexp_inv_u64, n, a); }
    series div(std::size_t n, const input &a, const input &b) const { return make(fastexp_div_u64, n, a, b); }
    series log(std::size_t n, const input &a) const { return make(fastexp_log_u64, n, a); }
    series pow(std::size_t n, const input &a, std::uint64_t e) const { return make(fastexp_pow_u64, n, a, e); }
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
        auto both = std::make_pair(detail::zeros<std::uint64_t>(n), detail::zeros<std::uint64_t>(n));
        exp_expinv(both.first, both.second, h);
        return both;
    }
    series exp_batch(std::size_t n, const input &h, std::size_t count) const {
        series out = detail::zeros<std::uint64_t>(n, count);
        exp_batch(out, h, count);
        return out;
    }
    template <class E, class = if_number<E>> series pow(std::size_t n, const input &a, E e) const {
        return detail::filled<std::uint64_t>(n, [&](output out) { pow(out, a, e); });
    }
    template <class Num, class Den, class = if_number<Num>, class = if_number<Den>>
    series pow_ratio(std::size_t n, const input &a, Num num, Den den) const {
        return detail::filled<std::uint64_t>(n, [&](output out) { pow_ratio(out, a, num, den); });
    }
    template <class Y, class = detail::only_if<std::is_integral<Y>::value && std::is_signed<Y>::value>>
    series solve_ode(std::size_t n, const input &a, const input &b, Y y0) const {
        return solve_ode(n, a, b, detail::whole(y0).modulo(modulus_));
    }
    series formula(std::size_t n, const std::string &text, const std::vector<named<input>> &inputs = {},
                   const request &asked = {}) const {
        return detail::filled<std::uint64_t>(asked.numbers(n),
                                             [&](output out) { formula(out, text, inputs, asked); });
    }

private:
    using words = span<const std::uint64_t>;

    void check(fastexp_status status) const { detail::check(status, get(), fastexp_ctx_why); }

    // The terms as they were given. They point into `a`.
    static std::vector<fastexp_int> unreduced(const input &a) {
        std::vector<fastexp_int> terms;
        if (a.held())
            for (const detail::whole &x : *a.held()) terms.push_back({&x.size, x.is_negative ? -1 : 1});
        else
            for (std::size_t k = 0; k < a.size(); k++) terms.push_back({a.data() + k, 1});
        return terms;
    }

    // An input may be an exponent or a bound, which must not be reduced.
    void of_integers(output out, const std::string &text, const std::vector<named<input>> &inputs,
                     const request &asked) const {
        std::vector<std::vector<fastexp_int>> rooms;
        rooms.reserve(inputs.size());
        const auto raw = detail::lay_out<fastexp_named_int>(inputs, [&](const named<input> &x) {
            rooms.push_back(unreduced(x.terms));
            return fastexp_named_int{x.name.c_str(), rooms.back().data(), nullptr, rooms.back().size()};
        });
        const fastexp_request whole = asked.get(text, out.size());
        fastexp_why why;
        const fastexp_status status =
            fastexp_expand_u64_of_int(get(), out.data(), asked.powers(), &whole, raw.data(), raw.size(), &why);
        detail::check(status, why);
    }

    words view(const input &a, series &room) const {
        return a.view(room, [this](detail::whole x) { return x.modulo(modulus_); });
    }

    template <class Call, class... Rest>
    void call(Call c_function, output out, const input &a, Rest... rest) const {
        series room;
        const words terms = view(a, room);
        check(c_function(get(), out.data(), out.size(), terms.data(), terms.size(), rest...));
    }

    template <class Call, class... Rest>
    void call(Call c_function, output out, const input &a, input b, Rest... rest) const {
        series room;
        const words terms = view(b, room);
        call(c_function, out, a, terms.data(), terms.size(), rest...);
    }

    template <class Call, class... Rest> series make(Call c_function, std::size_t n, Rest... rest) const {
        series out = detail::zeros<std::uint64_t>(n);
        call(c_function, out, rest...);
        return out;
    }

    void power(output out, const input &a, detail::ratio e) const {
        if (e.den == 1 && !e.is_negative) return call(fastexp_pow_u64, out, a, e.size);
        if (e.size > (std::uint64_t(1) << 63) - !e.is_negative)
            throw error(FASTEXP_ERR_ARGUMENT, "In pow_ratio, the numerator must fit std::int64_t.");
        call(fastexp_pow_ratio_u64, out, a, static_cast<std::int64_t>(e.is_negative ? 0 - e.size : e.size),
             e.den);
    }

    std::uint64_t modulus_;
    std::unique_ptr<fastexp_ctx, detail::deleter> ctx_;
};

// An integer of any size for an input: from a built-in one, a decimal string, or gmpxx's mpz_class.
class integer {
public:
    template <class T, class = detail::only_if<std::is_integral<T>::value>>
    integer(T x) : limbs_(1, detail::whole(x).size), is_negative_(detail::whole(x).is_negative) {}
    template <class Z, class = decltype(std::declval<const Z &>().get_mpz_t()), class = void>
    integer(const Z &x) : is_negative_(x.get_mpz_t()->_mp_size < 0) {
        static_assert(sizeof *x.get_mpz_t()->_mp_d == sizeof(std::uint64_t),
                      "fastexp needs limbs of 64 bits");
        limbs_.assign(x.get_mpz_t()->_mp_d, x.get_mpz_t()->_mp_d + std::abs(x.get_mpz_t()->_mp_size));
    }
    template <class Text, class = detail::only_if<std::is_convertible<const Text &, std::string>::value>,
              class = void, class = void>
    integer(const Text &decimal) {
        const std::string text = decimal;
        is_negative_ = text[0] == '-';
        const std::size_t start = is_negative_ || text[0] == '+';
        if (start == text.size() || text.find_first_not_of("0123456789", start) != std::string::npos)
            throw error(FASTEXP_ERR_ARGUMENT, "This is no decimal integer: \"" + text.substr(0, 40) + "\".");
        for (std::size_t i = start; i < text.size();) {
            std::uint64_t carry = 0, factor = 1;
            for (; i < text.size() && factor < 1000000000; i++, factor *= 10)
                carry = 10 * carry + static_cast<std::uint64_t>(text[i] - '0');
            for (std::uint64_t &limb : limbs_) {
                const std::uint64_t low = (limb & 0xffffffff) * factor + carry,
                                    high = (limb >> 32) * factor + (low >> 32);
                limb = high << 32 | (low & 0xffffffff);
                carry = high >> 32;
            }
            if (carry) limbs_.push_back(carry);
        }
    }

    explicit integer(fastexp_int x) : limbs_(x.limbs, x.limbs + std::llabs(x.size)), is_negative_(x.size < 0) {}

    // It is valid while this is.
    fastexp_int get() const noexcept {
        const auto size = static_cast<std::int64_t>(limbs_.size());
        return {limbs_.data(), is_negative_ ? -size : size};
    }

private:
    std::vector<std::uint64_t> limbs_;
    bool is_negative_;
};

// In decimal, in quadratic time.
inline std::string to_string(fastexp_int x) {
    std::vector<std::uint64_t> limbs(x.limbs, x.limbs + std::llabs(x.size));
    std::string digits;
    while (!limbs.empty()) {
        std::uint64_t rest = 0;
        for (auto limb = limbs.rbegin(); limb != limbs.rend(); ++limb) {
            const std::uint64_t high = rest << 32 | *limb >> 32,
                                low = high % 1000000000 << 32 | (*limb & 0xffffffff);
            *limb = high / 1000000000 << 32 | low / 1000000000;
            rest = low % 1000000000;
        }
        for (int i = 0; i < 9; i++, rest /= 10) digits += static_cast<char>('0' + rest % 10);
        if (limbs.back() == 0) limbs.pop_back();
    }
    digits.erase(digits.find_last_not_of('0') + 1);
    return digits.empty() ? "0" : (x.size < 0 ? "-" : "") + std::string(digits.rbegin(), digits.rend());
}

// Include <gmpxx.h> first for this.
#ifdef __GMP_PLUSPLUS__
inline mpz_class to_mpz(fastexp_int x) {
    mpz_class value;
    mpz_import(value.get_mpz_t(), static_cast<std::size_t>(std::llabs(x.size)), -1, sizeof *x.limbs, 0, 0,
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
    ints numerators, denominators;
};

// A result at any precision. Number k is mantissas[k] times 2^exponents[k].
struct floats {
    ints mantissas;
    std::vector<std::int64_t> exponents;
};

// Such as "-1/2", or "3" for a whole term.
inline std::string to_string(const fractions &terms, std::size_t k) {
    const std::string below = to_string(terms.denominators[k]);
    return to_string(terms.numerators[k]) + (below == "1" ? "" : "/" + below);
}

// Series over the integers, under the same rules.
class int_context {
public:
    // fastexp_int, or a range of anything that makes an `integer`.
    struct input : terms<fastexp_int, integer> {
        using terms::terms;
        input() noexcept {}
        input(std::initializer_list<integer> list) : terms(std::vector<integer>(list)) {}
    };
    // Without denominators, they are all 1.
    struct named {
        named(std::string called, input above, input below = {})
            : name(std::move(called)), numerators(above), denominators(below) {
            numerators.keep();
            denominators.keep();
        }
        std::string name;
        input numerators, denominators;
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
        std::unique_ptr<progress> owned(callback ? new progress(std::move(callback)) : nullptr);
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
        rooms_of_inputs rooms(2 * inputs.size());
        const auto raw = lay_out(inputs, rooms);
        const fastexp_request whole = asked.get(text, asked.numbers(n));
        fastexp_ints *above = nullptr, *below = nullptr;
        fastexp_why why;
        const fastexp_status status =
            fastexp_expand_int(get(), &above, &below, asked.powers(), &whole, raw.data(), raw.size(), &why);
        detail::check(rethrown(status), why);
        return {ints(above), ints(below)};
    }
    // At any precision: each term is right to 2^-bits of itself.
    floats formula_real(std::size_t n, std::size_t bits, const std::string &text,
                        const std::vector<named> &inputs = {}, const request &asked = {}) const {
        rooms_of_inputs rooms(2 * inputs.size());
        const auto raw = lay_out(inputs, rooms);
        const fastexp_request whole = asked.get(text, asked.numbers(n));
        std::vector<std::int64_t> exponents(asked.numbers(n) << !!(whole.flags & FASTEXP_FORMULA_COMPLEX));
        fastexp_ints *mantissas = nullptr;
        fastexp_why why;
        const fastexp_status status = fastexp_expand_real(get(), &mantissas, exponents.data(), bits,
                                                          asked.powers(), &whole, raw.data(), raw.size(), &why);
        detail::check(rethrown(status), why);
        return {ints(mantissas), std::move(exponents)};
    }

private:
    friend class float_context;
    using rooms_of_inputs = std::vector<std::vector<fastexp_int>>;

    static std::vector<fastexp_named_int> lay_out(const std::vector<named> &inputs, rooms_of_inputs &rooms) {
        return detail::lay_out<fastexp_named_int>(inputs, [&](const named &x) {
            const auto i = 2 * static_cast<std::size_t>(&x - inputs.data());
            const auto above = view(x.numerators, rooms[i]), below = view(x.denominators, rooms[i + 1]);
            if (below.size() && below.size() != above.size())
                throw error(FASTEXP_ERR_ARGUMENT,
                            "The input " + x.name + " must have as many denominators as numerators.");
            return fastexp_named_int{x.name.c_str(), above.data(), below.size() ? below.data() : nullptr,
                                     above.size()};
        });
    }

    static span<const fastexp_int> view(const input &a, std::vector<fastexp_int> &room) {
        return a.view(room, [](const integer &x) { return x.get(); });
    }

    // An exception must not pass through C, so it waits here until the call is back.
    static std::exception_ptr &thrown() noexcept {
        static thread_local std::exception_ptr exception;
        return exception;
    }

    static int report(double done, void *callback) noexcept {
        try {
            return !(*static_cast<progress *>(callback))(done);
        } catch (...) {
            thrown() = std::current_exception();
            return 1;
        }
    }

    static fastexp_status rethrown(fastexp_status status) {
        std::exception_ptr exception;
        if (status == FASTEXP_ERR_CANCELLED) std::swap(exception, thrown());
        if (exception) std::rethrow_exception(exception);
        return status;
    }

    template <class Call> ints make(Call c_function, std::size_t n, const input &a) const {
        std::vector<fastexp_int> room;
        const auto terms = view(a, room);
        fastexp_ints *out = nullptr;
        detail::check(rethrown(c_function(get(), &out, n, terms.data(), terms.size())), get(),
                      fastexp_int_ctx_why);
        return ints(out);
    }

    std::unique_ptr<progress> progress_;
    std::unique_ptr<fastexp_int_ctx, detail::deleter> ctx_;
};

// Series over the real and complex numbers, under the same rules.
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
    // The functions on arrays then take one pass, and do not look for terms that cancel.
    void set_fast(bool is_fast) { detail::check(fastexp_float_ctx_set_fast(get(), is_fast)); }

    void exp(span<double> out, const reals &h) const { call(fastexp_exp_f64, out, h); }
    void exp_ln(span<double> out, const reals &h) const { call(fastexp_exp_ln_f64, out, h); }
    void mul(span<double> out, const reals &a, const reals &b) const { call(fastexp_mul_f64, out, a, b); }
    void inv(span<double> out, const reals &a) const { call(fastexp_inv_f64, out, a); }
    void div(span<double> out, const reals &a, const reals &b) const { call(fastexp_div_f64, out, a, b); }
    void log(span<double> out, const reals &a) const { call(fastexp_log_f64, out, a); }
    void pow(span<double> out, const reals &a, double e) const { call(fastexp_pow_f64, out, a, e); }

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
        evaluate(fastexp_expand_f64, out, text, inputs, asked);
    }
    std::vector<double> formula(std::size_t n, const std::string &text,
                                const std::vector<named<reals>> &inputs = {},
                                const request &asked = {}) const {
        return detail::filled<double>(asked.numbers(n),
                                      [&](span<double> out) { formula(out, text, inputs, asked); });
    }
    void formula_complex(span<complex> out, const std::string &text,
                         const std::vector<named<complexes>> &inputs = {}, const request &asked = {}) const {
        evaluate(fastexp_expand_cf64, out, text, inputs, asked);
    }
    std::vector<complex> formula_complex(std::size_t n, const std::string &text,
                                         const std::vector<named<complexes>> &inputs = {},
                                         const request &asked = {}) const {
        return detail::filled<complex>(asked.numbers(n),
                                       [&](span<complex> out) { formula_complex(out, text, inputs, asked); });
    }

    // The inputs of these two are fractions, which are not rounded first.
    std::vector<double> formula_of_fractions(std::size_t n, const std::string &text,
                                             const std::vector<int_context::named> &inputs,
                                             const request &asked = {}) const {
        return of_fractions<double>(fastexp_expand_f64_of_int, n, text, inputs, asked);
    }
    std::vector<complex> formula_complex_of_fractions(std::size_t n, const std::string &text,
                                                      const std::vector<int_context::named> &inputs,
                                                      const request &asked = {}) const {
        return of_fractions<complex>(fastexp_expand_cf64_of_int, n, text, inputs, asked);
    }

private:
    template <class T, class Call>
    std::vector<T> of_fractions(Call c_function, std::size_t n, const std::string &text,
                                const std::vector<int_context::named> &inputs, const request &asked) const {
        std::vector<T> out = detail::zeros<T>(asked.numbers(n));
        int_context::rooms_of_inputs rooms(2 * inputs.size());
        const auto raw = int_context::lay_out(inputs, rooms);
        const fastexp_request whole = asked.get(text, out.size());
        fastexp_why why;
        const fastexp_status status = c_function(get(), reinterpret_cast<double *>(out.data()),
                                                 asked.powers(), &whole, raw.data(), raw.size(), &why);
        detail::check(status, why);
        return out;
    }

    template <class T> static const double *parts(const T *values) noexcept {
        return reinterpret_cast<const double *>(values);
    }

    template <class T> static span<const T> view(const terms<T> &a, std::vector<T> &room) {
        return a.view(room, [](T x) { return x; });
    }

    template <class Call, class T, class... Rest>
    void call(Call c_function, span<T> out, const terms<T> &a, Rest... rest) const {
        std::vector<T> room;
        const span<const T> terms = view(a, room);
        detail::check(c_function(get(), reinterpret_cast<double *>(out.data()), out.size(),
                                 parts(terms.data()), terms.size(), rest...),
                      get(), fastexp_float_ctx_why);
    }

    template <class Call, class T>
    void call(Call c_function, span<T> out, const terms<T> &a, terms<T> b) const {
        std::vector<T> room;
        const span<const T> terms = view(b, room);
        call(c_function, out, a, parts(terms.data()), terms.size());
    }

    template <class Call, class T, class... Rest>
    std::vector<T> make(Call c_function, std::size_t n, const terms<T> &a, Rest... rest) const {
        std::vector<T> out = detail::zeros<T>(n);
        call(c_function, span<T>(out), a, rest...);
        return out;
    }

    template <class Call, class T>
    void evaluate(Call c_function, span<T> out, const std::string &text,
                  const std::vector<named<terms<T>>> &inputs, const request &asked) const {
        std::vector<std::vector<T>> rooms(inputs.size());
        const auto raw = detail::lay_out<fastexp_named_f64>(inputs, [&](const named<terms<T>> &x) {
            const span<const T> terms = view(x.terms, rooms[static_cast<std::size_t>(&x - inputs.data())]);
            return fastexp_named_f64{x.name.c_str(), parts(terms.data()), terms.size()};
        });
        fastexp_why why;
        const fastexp_request whole = asked.get(text, out.size());
        detail::check(c_function(get(), reinterpret_cast<double *>(out.data()), asked.powers(), &whole,
                                 raw.data(), raw.size(), &why),
                      why);
    }

    std::unique_ptr<fastexp_float_ctx, detail::deleter> ctx_;
};

} // namespace fastexp

#endif

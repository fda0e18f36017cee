// Each wrapper reaches the right function with its arguments in the right order.
#undef NDEBUG
#include <gmpxx.h>

#include <fastexp.hpp>

#include <array>
#include <cassert>
#include <string>

using series = fastexp::context::series;

template <class Call> static fastexp_status status_of(Call call) {
    try {
        call();
        return FASTEXP_OK;
    } catch (const fastexp::error &error) {
        assert(std::string(error.what()).back() == '.');
        return error.status();
    }
}

// Both forms of a function give `expected`.
#define BOTH(expected, function, ...)                                                                        \
    do {                                                                                                     \
        decltype(expected) out((expected).size(), 99);                                                       \
        ctx.function(out, __VA_ARGS__);                                                                      \
        const auto made = ctx.function(out.size(), __VA_ARGS__);                                             \
        assert(out == (expected) && made == out);                                                            \
    } while (false)

static void modular() {
    fastexp::context first(101);
    fastexp::context ctx(std::move(first));
    ctx.set_algorithm(fastexp::algorithm::block);
    BOTH((series{1, 6, 18, 36}), exp, {0, 6});
    BOTH((series{3, 10, 8}), mul, {1, 2}, {3, 4});
    BOTH((series{1, 1, 2, 3, 5}), inv, {1, 100, 100});
    BOTH((series{2, 3, 3}), div, {2, 1}, {1, 100});
    BOTH((series{0, 6, 0}), log, {1, 6, 18});
    BOTH((series{1, 3, 3, 1}), pow, {1, 1}, 3);
    BOTH((series{3, 7, 7}), solve_ode, {2}, {1}, 3);
    BOTH((series{1, 1, 2, 2}), euler_transform, {0, 1, 1});
    BOTH((series{6, 96, 1}), poly_from_power_sums, {2, 5, 13});
    BOTH((series{2, 5, 13}), power_sums, {6, 96, 1});
    BOTH((series{0, 2, 1, 2}), inverse_euler_transform, {1, 2, 4, 8});
    BOTH((series{2, 1, 0}), sqrt, {4, 4, 1});
    BOTH((series{1, 2, 6, 20}), pow_ratio, {1, 97}, -1, 2);
    BOTH((series{1, 2, 5}), compose, {1, 1, 1}, {0, 2, 1});
    BOTH((series{0, 1, 1, 2, 5}), revert, {0, 1, 100});
    BOTH((series{0, 6, 0, 72}), elementary, {0, 6}, fastexp::elementary_function::tan);

    const std::array<std::uint64_t, 4> rows = {{0, 2, 0, 4}};
    const auto both = ctx.exp_expinv(3, {rows.data(), 2});
    const auto batch = ctx.exp_batch(3, rows, 2);
    assert((both.first == series{1, 2, 2}));
    assert((both.second == series{1, 99, 2}));
    assert((batch == series{1, 2, 2, 1, 4, 8}));

    assert(status_of([] { fastexp::context bad(1); }) == FASTEXP_ERR_MODULUS);
    assert(status_of([&] { ctx.exp(3, {1}); }) == FASTEXP_ERR_CONSTANT_TERM);
    assert(status_of([&] { ctx.exp(SIZE_MAX, {}); }) == FASTEXP_ERR_TOO_LONG);
    assert(status_of([&] { ctx.exp_batch(3, rows, 3); }) == FASTEXP_ERR_ARGUMENT);
    ctx.set_threads(2);
    ctx.set_memory_limit(1);
    assert(status_of([&] { ctx.exp(3, {}); }) == FASTEXP_ERR_OUT_OF_MEMORY);
}

static void division_with_remainder() {
    const fastexp::context ctx(101);
    const std::vector<int> a = {5, 4, 3, 2, -100};
    const series b = {1, 0, 1};
    const auto both = ctx.divrem(a, b);
    assert((both.first == series{2, 2, 1}));
    assert((both.second == series{3, 2}));
    const auto of_short = ctx.divrem({7}, b);
    assert(of_short.first.empty());
    assert((of_short.second == series{7, 0}));

    series remainder(2);
    ctx.divrem({}, remainder, a, b);
    assert(remainder == both.second);
    assert(status_of([&] { ctx.divrem(remainder, {}, a, b); }) == FASTEXP_ERR_ARGUMENT);
    assert(status_of([&] { ctx.divrem(a, series()); }) == FASTEXP_ERR_NOT_INVERTIBLE);
}

static void shifts_and_products() {
    const fastexp::context ctx(101);
    BOTH((series{17, 14}), taylor_shift, {1, 2, 3}, 2);
    assert((ctx.taylor_shift(std::vector<int>{1, 2, 3}, -1) == series{2, 97, 3}));
    assert(status_of([&] { ctx.taylor_shift({1, 2, 3}, 101u); }) == FASTEXP_ERR_UNREDUCED);

    const std::vector<series> factors = {series{1, 1}, series{2, 1}, series{3, 0, 1}};
    const std::vector<std::array<int, 2>> linear = {{{-2, 1}}, {{-3, 1}}};
    BOTH((series{6, 9, 5}), mul_many, factors);
    assert((ctx.mul_many(factors) == series{6, 9, 5, 3, 1}));
    assert((ctx.mul_many(linear) == series{6, 96, 1}));
    assert((ctx.mul_many({{1, 2}, {3, 4}}) == series{3, 10, 8}));
    assert((ctx.mul_many(std::vector<series>()) == series{1}));
    assert(ctx.mul_many({series{1, 2}, series()}).empty());
    assert(status_of([&] { ctx.mul_many({{1, 2}, {3, 101}}); }) == FASTEXP_ERR_UNREDUCED);
}

static void points_and_values() {
    const fastexp::context ctx(101);
    const std::vector<int> points = {0, 1, 2, -1};
    const series values = {1, 6, 17, 2};
    assert(ctx.evaluate({1, 2, 3}, points) == values);
    assert((ctx.interpolate(points, values) == series{1, 2, 3, 0}));

    series too_short(3);
    assert(status_of([&] { ctx.evaluate(too_short, {1, 2, 3}, points); }) == FASTEXP_ERR_ARGUMENT);
    assert(status_of([&] { ctx.interpolate(points, too_short); }) == FASTEXP_ERR_ARGUMENT);
    assert(status_of([&] { ctx.interpolate({5, 5}, {1, 2}); }) == FASTEXP_ERR_NOT_INVERTIBLE);
}

static void recurrences() {
    const fastexp::context ctx(101);
    const series pell = {0, 1, 2, 5, 12, 29};
    assert((ctx.find_recurrence(pell) == series{2, 1}));
    series out(6, 99);
    assert(ctx.find_recurrence(out, pell) == 2);
    assert((out == series{2, 1, 99, 99, 99, 99}));
    out.pop_back();
    assert(status_of([&] { ctx.find_recurrence(out, pell); }) == FASTEXP_ERR_ARGUMENT);
    assert(status_of([&] { fastexp::context(100).find_recurrence(pell); }) == FASTEXP_ERR_MODULUS);

    // The Lucas numbers have the series (2 - x)/(1 - x - x^2).
    const auto fraction = ctx.pade(2, 3, {2, 1, 3, 4});
    assert((fraction.first == series{2, 100}));
    assert((fraction.second == series{1, 100, 100}));
    assert(status_of([&] { ctx.pade(1, 2, {0, 1}); }) == FASTEXP_ERR_UNDETERMINED);
}

static void floating() {
    using complex = std::complex<double>;
    using reals = std::vector<double>;
    using complexes = std::vector<complex>;
    fastexp::float_context fast;
    assert(fast.div(100, {1, -2}, {3, -7, 2})[99] < 1e-47);
    fast.set_fast(true);
    assert(std::fabs(fast.div(100, {1, -2}, {3, -7, 2})[99]) > 1e-47);

    fastexp::float_context ctx;
    const auto real = ctx.exp(3, {0.0, 2.0});
    const auto turned = ctx.exp_complex(3, {complex(0), complex(0, 2)});
    assert((real == std::vector<double>{1, 2, 2}));
    assert((turned == std::vector<complex>{1, {0, 2}, -2}));
    BOTH((reals{3, 3}), exp_ln, {3, 1});
    BOTH((reals{3, 10, 8}), mul, {1, 2}, {3, 4});
    BOTH((reals{1, 2, 4}), inv, {1, -2});
    BOTH((reals{2, 3, 3}), div, {2, 1}, {1, -1});
    BOTH((reals{0, 2, -2}), log, {1, 2});
    BOTH((reals{1, 3, 3}), pow, {1, 1}, 3);
    const reals rows = {0, 2, 0, -4};
    assert((ctx.exp_batch(3, rows, 2) == reals{1, 2, 2, 1, -4, 8}));
    assert((ctx.exp_batch(2, std::vector<int>{0, 2, 0, -4}, 2) == reals{1, 2, 1, -4}));
    assert(ctx.exp_batch(3, reals(), 0).empty());
    assert(status_of([&] { ctx.exp_batch(3, rows, 3); }) == FASTEXP_ERR_ARGUMENT);
    assert(status_of([&] { ctx.exp_batch(1, {0.0, 1000.0}, 2); }) == FASTEXP_ERR_NOT_FINITE);
    const complex one = 1;
    const complex i(0, 1);
    BOTH((complexes{i, -1}), mul_complex, {i}, {one, i});
    BOTH((complexes{1, -i}), inv_complex, {one, i});
    BOTH((complexes{i, 1}), div_complex, {i}, {one, i});
    BOTH((complexes{0, i}), log_complex, {one, i});
    BOTH((complexes{1, 2.0 * i}), pow_complex, {one, i}, 2);
    assert(status_of([&] { ctx.exp(1, {1000.0}); }) == FASTEXP_ERR_NOT_FINITE);
    ctx.set_memory_limit(1);
    assert(status_of([&] { ctx.exp(3, {}); }) == FASTEXP_ERR_OUT_OF_MEMORY);
}

static void exact() {
    const std::uint64_t one = 1;
    std::vector<fastexp_int> ones(6, fastexp_int{&one, 1});
    ones[0].size = 0;
    fastexp::int_context ctx;
    ctx.set_threads(2);
    const auto bell = ctx.exp_egf(6, ones);
    const auto partitions = ctx.euler_transform(6, ones);
    assert(bell.end() - bell.begin() == 6);
    assert(*bell[5].limbs == 52);
    assert(*partitions[5].limbs == 7);
    const auto groups = ctx.log_egf(6, bell);
    const auto parts = ctx.inverse_euler_transform(6, partitions);
    assert(*groups[5].limbs == 1);
    assert(*parts[5].limbs == 1);

    ctx.set_progress([](double done) { return done < 1; });
    assert(status_of([&] { ctx.exp_egf(6, ones); }) == FASTEXP_ERR_CANCELLED);
    ctx.set_progress([](double) -> bool { throw fastexp::error(FASTEXP_ERR_NO_ROOT); });
    assert(status_of([&] { ctx.exp_egf(6, ones); }) == FASTEXP_ERR_NO_ROOT);
    ctx.set_progress(nullptr);
    ctx.set_memory_limit(1);
    assert(status_of([&] { ctx.exp_egf(6, ones); }) == FASTEXP_ERR_OUT_OF_MEMORY);
}

static void other_types() {
    const fastexp::context ctx(101);
    const int plain[] = {1, -4};
    const std::uint64_t words[] = {1, 97};
    BOTH((series{1, 4, 16}), pow, plain, -1);
    BOTH((series{1, 99, 99}), pow, words, 0.5);
    BOTH((series{1, 93, 16}), pow, std::vector<long long>{1, -105}, 2.0);
    BOTH((series{1, 2, 6}), pow_ratio, std::vector<int>{1, -4}, 1, -2);
    BOTH((series{100, 5}), solve_ode, {}, std::vector<short>{5}, -1);
    assert(status_of([&] { ctx.pow(3, plain, 1.0 / 3); }) == FASTEXP_ERR_ARGUMENT);
    assert(status_of([&] { ctx.pow_ratio(3, plain, UINT64_MAX, 2); }) == FASTEXP_ERR_ARGUMENT);
    assert(status_of([&] { ctx.pow_ratio(3, plain, 1, 0); }) == FASTEXP_ERR_ARGUMENT);
    assert((fastexp::float_context().mul(2, plain, std::vector<float>{2}) == std::vector<double>{2, -8}));

    const fastexp::int_context exact;
    const std::string large = "-123456789012345678901234567890000000000123";
    const mpz_class same(large);
    assert(fastexp::to_string(exact.exp_egf(2, {0, large})[1]) == large);
    assert(fastexp::to_mpz(exact.exp_egf(4, std::vector<mpz_class>{0, same})[3]) == same * same * same);
    assert(fastexp::to_string(exact.log_egf(2, std::vector<std::string>{"1", "0"})[1]) == "0");
    assert(status_of([&] { exact.exp_egf(2, {"0", "1.5"}); }) == FASTEXP_ERR_ARGUMENT);
}

static void formulas() {
    const fastexp::context ctx(101);
    BOTH((series{1, 1, 2, 5, 14}), formula, "C = 1 + x*C^2");
    BOTH((series{1, 100, 1}), formula, "exp(f)", {{"f", std::vector<int>{0, -1}}}, true);
    assert((fastexp::float_context().formula(2, "1/f", {{"f", {2, 1}}}) == std::vector<double>{0.5, -0.25}));
    assert(fastexp::float_context().formula_complex(2, "exp(I*x)")[1].imag() == 1);
    assert(ctx.formula(1, "(2 - x)^e", {{"e", std::vector<int>{-1}}})[0] == 51);
    assert(ctx.formula(3, "x^2", {}, FASTEXP_FORMULA_FAST)[2] == 1);
    assert(fastexp::variables("1/(1 - q*t)", {"t"}) == "q");
    const auto two_variables = fastexp::request().columns(2);
    assert(fastexp::variables("1/(1 - z*r)", {}, two_variables) == "z,r");
}

// A named input outlives a temporary, and follows a variable.
static void lifetimes() {
    std::vector<double> live = {1};
    const std::vector<fastexp::named<fastexp::float_context::reals>> kept = {
        {"a", std::vector<double>(50, 2)}, {"b", {3, 4}}, {"c", live}};
    const std::vector<fastexp::int_context::named> results = {
        {"f", fastexp::int_context().exp_egf(3, {0, 5})}};
    const std::vector<double> in_their_place(50, 9);
    live[0] = 10;
    assert(fastexp::float_context().formula(50, "a + b + c", kept)[0] == 15);
    assert(in_their_place[0] == 9);
    assert(fastexp::to_string(fastexp::int_context().formula(3, "f", results), 2) == "25");
}

static void fractions_as_inputs() {
    const std::vector<fastexp::int_context::named> tenths = {{"f", {1, 2, -3}, {10, 10, 10}}};
    assert(fastexp::float_context().formula_of_fractions(3, "f/(1 - x)", tenths)[2] == 0);
    assert(fastexp::float_context().formula_complex_of_fractions(3, "I*f/(1 - x)", tenths)[2] == 0.0);
    const auto halves = fastexp::int_context().formula(2, "f^2", {{"f", {1, 3}, {2, -1}}});
    assert(fastexp::to_string(halves, 0) == "1/4");
    assert(fastexp::to_string(halves, 1) == "-3");
}

static void requests() {
    const fastexp::context ctx(101);
    const auto rows = fastexp::request().first(2).columns(3);
    assert((ctx.formula(2, "1/(1 - x - x*y)", {}, rows) == series{1, 2, 1, 1, 3, 3}));
    fastexp_powers powers;
    const auto at_infinity = fastexp::request().at("inf").powers(powers);
    assert(fastexp::float_context().formula(1, "sqrt(4x + 1)", {}, at_infinity)[0] == 2);
    assert(powers.start == -1 && powers.root == 2);
    const auto pi = fastexp::int_context().formula_real(1, 40, "pi");
    const double mantissa = std::stod(fastexp::to_string(pi.mantissas[0]));
    assert(std::fabs(std::ldexp(mantissa, static_cast<int>(pi.exponents[0])) - 3.14159265358979) < 1e-11);
}

static void particulars() {
    const fastexp::context ctx(101);
    try {
        ctx.formula(3, "1 + sine(x)");
        assert(false);
    } catch (const fastexp::error &error) {
        assert(error.status() == FASTEXP_ERR_SYNTAX && error.start() == 4 && error.end() == 8);
    }
    try {
        ctx.log(3, {7});
        assert(false);
    } catch (const fastexp::error &error) {
        assert(std::string(error.what()) ==
               "In log, the constant term of a must be 1 modulo 101, but it is 7.");
    }
}

// Terms of the type std::uint64_t must be below the modulus, whether or not they belong to a temporary.
static void unreduced_inputs() {
    const fastexp::context ctx(101);
    const series variable = {1, 200};
    const auto from_variable = [&] { ctx.formula(2, "f", {{"f", variable}}); };
    const auto from_temporary = [&] { ctx.formula(2, "f", {{"f", series{1, 200}}}); };
    const auto from_list = [&] { ctx.formula(2, "f", {{"f", {1, 200}}}); };
    assert(status_of(from_variable) == FASTEXP_ERR_UNREDUCED);
    assert(status_of(from_temporary) == FASTEXP_ERR_UNREDUCED);
    assert(status_of(from_list) == FASTEXP_ERR_UNREDUCED);

    const std::vector<fastexp::named<fastexp::context::input>> kept = {{"f", series(50, 2)}};
    const series in_its_place(50, 9);
    assert(ctx.formula(50, "f", kept) == series(50, 2));
    assert(in_its_place[0] == 9);

    // Terms of any other type count as the integers that they are.
    const series from_ints = ctx.formula(2, "f", {{"f", std::vector<int>{1, 200}}});
    assert((from_ints == series{1, 99}));
}

int main() {
    unreduced_inputs();
    other_types();
    formulas();
    lifetimes();
    fractions_as_inputs();
    requests();
    particulars();
    modular();
    division_with_remainder();
    shifts_and_products();
    points_and_values();
    recurrences();
    floating();
    exact();
}

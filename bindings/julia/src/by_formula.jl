# The functions on series of doubles or fractions that the library offers only as formulas.

"Returns the terms that `n` terms of a result depend on, as an input of a formula."
function series_input(ctx::FieldContext, a::Numbers, n::Integer)::Vector
    terms = leading_terms(ctx, a, n)
    # An input of one term would be read as a number.
    while length(terms) < 2
        push!(terms, 0)
    end
    return terms
end

"Returns the keywords that have a formula follow the settings of a context."
formula_keywords(ctx::FloatContext)::NamedTuple = (; fast = get(ctx.settings, set_fast!, false))
formula_keywords(::IntContext)::NamedTuple = NamedTuple()

"""
Computes the function `name` as the formula `text`.

The `series` are cut to `n` terms. Each keyword is a further input, which is passed as it is.
"""
function by_formula(ctx::FieldContext, name::String, text::String, n::Integer, series::NamedTuple; whole_inputs...)::Vector
    cut_series = map(a -> series_input(ctx, a, n), series)
    inputs = (; cut_series..., whole_inputs...)
    try
        return formula(ctx, text, n; inputs, formula_keywords(ctx)...)
    catch err
        err isa FastExpError || rethrow()
        # The caller has not written the text, so the message leaves out the lines that show it.
        cause = first(split(err.message, '\n'))
        rethrow(FastExpError(err.status, "In $name: $cause"))
    end
end

"A condition on a constant term, and its words in a refusal."
struct Requirement
    holds::Function
    words::String
end

const IS_ZERO = Requirement(iszero, "0")
const IS_ONE = Requirement(isone, "1")
const IS_NOT_ZERO = Requirement(!iszero, "other than 0")

"Refuses the input `input_name` of the function `name` if its constant term is read and breaks the requirement."
function check_constant(name::String, input_name::String, a::Numbers, requirement::Requirement, n::Integer)::Nothing
    constant = isempty(a) ? 0 : first(a)
    if n > 0 && !requirement.holds(constant)
        message = "In $name, the constant term of $input_name must be $(requirement.words), but it is $constant."
        throw(FastExpError(ERR_CONSTANT_TERM, message))
    end
    return nothing
end

# ==== For fractions only, since doubles have these functions on arrays ====

"exp(h), where h has the constant term 0."
function exp_series(ctx::IntContext, h::Reals, n::Integer)::Vector{Rational{BigInt}}
    check_constant("exp", "h", h, IS_ZERO, n)
    return by_formula(ctx, "exp", "exp(h)", n, (; h))
end

"log(a), where a has the constant term 1."
function log_series(ctx::IntContext, a::Reals, n::Integer)::Vector{Rational{BigInt}}
    check_constant("log", "a", a, IS_ONE, n)
    return by_formula(ctx, "log", "log(a)", n, (; a))
end

"The product ab."
mul_series(ctx::IntContext, a::Reals, b::Reals, n::Integer)::Vector{Rational{BigInt}} =
    by_formula(ctx, "mul", "a*b", n, (; a, b))

"1/a, where the constant term of a is not 0."
function inv_series(ctx::IntContext, a::Reals, n::Integer)::Vector{Rational{BigInt}}
    check_constant("inv", "a", a, IS_NOT_ZERO, n)
    return by_formula(ctx, "inv", "1/a", n, (; a))
end

"a/b, where the constant term of b is not 0."
function div_series(ctx::IntContext, a::Reals, b::Reals, n::Integer)::Vector{Rational{BigInt}}
    check_constant("div", "b", b, IS_NOT_ZERO, n)
    return by_formula(ctx, "div", "a/b", n, (; a, b))
end

"a^e. Unless e is whole and not negative, the constant term of a must not be 0, and its power must be rational."
function pow_series(ctx::IntContext, a::Reals, e::Exact, n::Integer)::Vector{Rational{BigInt}}
    is_natural = isinteger(e) && e >= 0
    is_natural || check_constant("pow", "a", a, IS_NOT_ZERO, n)
    return by_formula(ctx, "pow", "a^r", n, (; a); r = e)
end

# ==== For doubles only, since integers have these functions on arrays ====

"The product of (1 - x^k)^(-c[k + 1]) over k from 1, where c[1] is 0."
function euler_transform(ctx::FloatContext, c::Numbers, n::Integer)::Vector
    check_constant("euler_transform", "c", c, IS_ZERO, n)
    return by_formula(ctx, "euler_transform", "mset(c)", n, (; c))
end

"The c whose Euler transform is a, where a has the constant term 1."
function inverse_euler_transform(ctx::FloatContext, a::Numbers, n::Integer)::Vector
    check_constant("inverse_euler_transform", "a", a, IS_ONE, n)
    return by_formula(ctx, "inverse_euler_transform", "sum(k>=1, moebius(k)/k*L(x^k)); L = log(a)", n, (; a))
end

# ==== For both ====

"exp(h) and exp(-h)."
function exp_expinv(ctx::FieldContext, h::Numbers, n::Integer)::NTuple{2,Vector}
    exponential = exp_series(ctx, h, n)
    inverse = exp_series(ctx, -leading_terms(ctx, h, n), n)
    return exponential, inverse
end

"The square root of a whose lowest term is positive, or on the principal branch if a is complex."
function sqrt_series(ctx::FieldContext, a::Numbers, n::Integer)::Vector
    terms = coefficients(ctx, a)
    valuation = something(findfirst(!iszero, terms), 1) - 1
    # The root of a series of valuation v depends on n + v/2 terms. Rounding up keeps the first term of an odd v,
    # for the library to refuse.
    needed = series_input(ctx, terms, n + cld(valuation, 2))
    return by_formula(ctx, "sqrt", "sqrt(a)", n, NamedTuple(); a = needed)
end

"a(b(x)), where b has the constant term 0."
function compose_series(ctx::FieldContext, a::Numbers, b::Numbers, n::Integer)::Vector
    check_constant("compose", "b", b, IS_ZERO, n)
    return by_formula(ctx, "compose", "a(b)", n, (; a, b))
end

"The b with a(b(x)) = x, where a is x times a series that has an inverse."
function revert_series(ctx::FieldContext, a::Numbers, n::Integer)::Vector
    check_constant("revert", "a", a, IS_ZERO, n)
    # A series that is cut to its constant term has no reversion, but the result starts with 0.
    text = n > 1 ? "revert(a)" : "0"
    return by_formula(ctx, "revert", text, n, (; a))
end

"f(a). For an `IntContext`, a must have the constant term 0."
function elementary_series(ctx::FieldContext, a::Numbers, f::Elementary, n::Integer)::Vector
    name = lowercase(string(f))
    ctx isa IntContext && check_constant(name, "a", a, IS_ZERO, n)
    return by_formula(ctx, name, "$name(a)", n, (; a))
end

"The y with y' = ay + b and y(0) = y0."
solve_ode(ctx::FieldContext, a::Numbers, b::Numbers, y0::Number, n::Integer)::Vector =
    by_formula(ctx, "solve_ode", "y' = a*y + b; y(0) = c", n, (; a, b); c = coefficients(ctx, [y0]))

"The monic polynomial of degree n - 1 whose roots' k-th powers add up to p[k + 1]."
function poly_from_power_sums(ctx::FieldContext, p::Numbers, n::Integer)::Vector
    # By Newton's identities, this series is the polynomial with its terms in reverse order.
    reversed = by_formula(ctx, "poly_from_power_sums", "exp(-integral((p - p[0])/x))", n, (; p))
    return reverse(reversed)
end

"The power sums of the roots of the polynomial a, from the zeroth. The last term of a must not be 0."
function power_sums(ctx::FieldContext, a::Numbers, n::Integer)::Vector
    if isempty(a) || iszero(last(a))
        throw(FastExpError(ERR_NOT_INVERTIBLE, "In power_sums, the last coefficient of a must not be 0, but it is."))
    end
    degree = length(a) - 1
    reversed = reverse(coefficients(ctx, a))
    return by_formula(ctx, "power_sums", "$degree - x*a'/a", n, (; a = reversed))
end

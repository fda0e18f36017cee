# The numbers that a `FloatContext` and an `IntContext` compute with.

"A context whose numbers are doubles or exact fractions."
const FieldContext = Union{FloatContext,IntContext}

const Exact = Union{Integer,Rational}

"Returns a series in the numbers of a context. The result may be `a` itself."
coefficients(::FloatContext, a::Reals)::Vector{Float64} = as_array(Float64, a)
coefficients(::FloatContext, a::Numbers)::Vector{ComplexF64} = as_array(ComplexF64, a)
coefficients(::IntContext, a::Numbers)::Vector{Rational{BigInt}} = map_terms(as_fraction, Rational{BigInt}, a)

as_fraction(x::Exact)::Rational{BigInt} = x

# A float is refused, since 0.1 is seldom meant as the fraction that it holds.
as_fraction(x::Number)::Rational{BigInt} =
    throw(ArgumentError("an IntContext takes integers and rationals, not the $(typeof(x)) $x"))

"Returns at most the first `n` terms of a series, in the numbers of a context."
leading_terms(ctx::FieldContext, a::Numbers, n::Integer)::Vector = first(coefficients(ctx, a), n)

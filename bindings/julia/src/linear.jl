# Sums and multiples of series of doubles or fractions. They go term by term, and need no call of the library.

"Returns the term at an index from 1, where a series counts as padded with zeros."
function term_at(a::Vector{T}, index::Int)::T where {T}
    return index <= length(a) ? a[index] : zero(T)
end

"Returns `n` terms, each of which is `operation` of that term of every series. `name` is for a refusal."
function termwise(operation::Function, name::String, n::Integer, series::Vararg{Vector,N})::Vector where {N}
    # Without the parameter N, Julia would not compile this loop for the types of the series.
    out = output(promote_type(map(eltype, series)...), n)
    for index in eachindex(out)
        operands = map(a -> term_at(a, index), series)
        out[index] = operation(operands...)
    end
    if !all(isfinite, out)
        throw(FastExpError(ERR_NOT_FINITE, "In $name, a coefficient of an input or of the result is not finite."))
    end
    return out
end

"a + b."
add_series(ctx::FieldContext, a::Numbers, b::Numbers, n::Integer)::Vector =
    termwise(+, "add", n, coefficients(ctx, a), coefficients(ctx, b))

"a - b."
sub_series(ctx::FieldContext, a::Numbers, b::Numbers, n::Integer)::Vector =
    termwise(-, "sub", n, coefficients(ctx, a), coefficients(ctx, b))

"-a."
neg_series(ctx::FieldContext, a::Numbers, n::Integer)::Vector = termwise(-, "neg", n, coefficients(ctx, a))

"a times the number c."
function scale_series(ctx::FieldContext, a::Numbers, c::Number, n::Integer)::Vector
    factor = only(coefficients(ctx, [c]))
    terms = coefficients(ctx, a)
    # A complex factor makes a real series complex.
    T = promote_type(typeof(factor), eltype(terms))
    return termwise(x -> factor * x, "scale", n, as_array(T, terms))
end

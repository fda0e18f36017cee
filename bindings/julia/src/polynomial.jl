# The functions on whole polynomials modulo an integer. All terms of their inputs count.

"The quotient and the remainder of a by b, whose last term is a unit. The remainder has one term less than b."
function divrem_poly(ctx::Context, a::Integers, b::Integers)::NTuple{2,Vector{UInt64}}
    quotient = output(UInt64, max(length(a) - length(b) + 1, 0))
    remainder = output(UInt64, max(length(b) - 1, 0))
    status = @long ccall((:fastexp_divrem_u64, lib), Int32,
                         (Ptr{Cvoid}, Ptr{UInt64}, Ptr{UInt64}, Ptr{UInt64}, Csize_t, Ptr{UInt64}, Csize_t),
                         ctx, quotient, remainder, words(ctx, a), length(a), words(ctx, b), length(b))
    check(ctx, status)
    return quotient, remainder
end

"a(x + c). By default all of it."
function taylor_shift(ctx::Context, a::Integers, c::Union{Integer,Rational}, n::Integer = length(a))::Vector{UInt64}
    out = output(UInt64, n)
    status = @long ccall((:fastexp_taylor_shift_u64, lib), Int32,
                         (Ptr{Cvoid}, Ptr{UInt64}, Csize_t, Ptr{UInt64}, Csize_t, UInt64),
                         ctx, out, n, words(ctx, a), length(a), residue(ctx, c))
    check(ctx, status)
    return out
end

"A vector of polynomials, or a matrix with a polynomial in each column."
const Factors = Union{AbstractVector{<:Integers},AbstractMatrix{<:Integer}}

"Returns the number of terms of each factor."
function factor_lengths(factors::AbstractVector)::Vector{Csize_t}
    lens = Csize_t[]
    for factor in factors
        push!(lens, length(factor))
    end
    return lens
end

factor_lengths(factors::AbstractMatrix)::Vector{Csize_t} = fill(Csize_t(size(factors, 1)), size(factors, 2))

"Returns the terms of all factors, back to back."
function factor_words(ctx::Context, factors::AbstractVector)::Vector{UInt64}
    terms = UInt64[]
    for factor in factors
        append!(terms, words(ctx, factor))
    end
    return terms
end

factor_words(ctx::Context, factors::AbstractMatrix)::Vector{UInt64} = vec(words(ctx, factors))

"Returns the number of terms in the whole product."
function product_length(factors::Factors)::Int
    lens = factor_lengths(factors)
    any(iszero, lens) && return 0
    return Int(sum(lens)) - length(lens) + 1
end

"The product of a vector of polynomials, or of the columns of a matrix. By default all of it."
function mul_many(ctx::Context, factors::Factors, n::Integer = product_length(factors))::Vector{UInt64}
    out = output(UInt64, n)
    lens = factor_lengths(factors)
    status = @long ccall((:fastexp_mul_many_u64, lib), Int32,
                         (Ptr{Cvoid}, Ptr{UInt64}, Csize_t, Ptr{UInt64}, Ptr{Csize_t}, Csize_t),
                         ctx, out, n, factor_words(ctx, factors), lens, length(lens))
    check(ctx, status)
    return out
end

"The values of a at the points."
function evaluate_poly(ctx::Context, a::Integers, points::Integers)::Vector{UInt64}
    out = output(UInt64, length(points))
    status = @long ccall((:fastexp_evaluate_u64, lib), Int32,
                         (Ptr{Cvoid}, Ptr{UInt64}, Csize_t, Ptr{UInt64}, Csize_t, Ptr{UInt64}),
                         ctx, out, length(out), words(ctx, a), length(a), words(ctx, points))
    check(ctx, status)
    return out
end

"The polynomial with these values at the points, whose differences are units. It has as many terms as there are points."
function interpolate_poly(ctx::Context, points::Integers, values::Integers)::Vector{UInt64}
    length(points) == length(values) || throw(DimensionMismatch("there must be as many values as points"))
    out = output(UInt64, length(points))
    status = @long ccall((:fastexp_interpolate_u64, lib), Int32,
                         (Ptr{Cvoid}, Ptr{UInt64}, Csize_t, Ptr{UInt64}, Ptr{UInt64}),
                         ctx, out, length(out), words(ctx, points), words(ctx, values))
    check(ctx, status)
    return out
end

"The shortest c with a[k] = c[1]a[k - 1] + ... + c[d]a[k - d] after the first d = length(c) terms. The modulus must be prime."
function find_recurrence(ctx::Context, a::Integers)::Vector{UInt64}
    out = output(UInt64, length(a))
    order = Ref{Csize_t}(0)
    status = @long ccall((:fastexp_find_recurrence_u64, lib), Int32,
                         (Ptr{Cvoid}, Ptr{UInt64}, Ref{Csize_t}, Ptr{UInt64}, Csize_t),
                         ctx, out, order, words(ctx, a), length(a))
    check(ctx, status)
    return resize!(out, Int(order[]))
end

"""
The numerator and the denominator, padded to these lengths, of the fraction that agrees with a in
`numerator_len + denominator_len - 1` terms. It is in lowest terms, and its denominator has the constant term 1.
The modulus must be prime.
"""
function pade(ctx::Context, a::Integers, numerator_len::Integer, denominator_len::Integer)::NTuple{2,Vector{UInt64}}
    num = output(UInt64, numerator_len)
    den = output(UInt64, denominator_len)
    status = @long ccall((:fastexp_pade_u64, lib), Int32,
                         (Ptr{Cvoid}, Ptr{UInt64}, Csize_t, Ptr{UInt64}, Csize_t, Ptr{UInt64}, Csize_t),
                         ctx, num, numerator_len, den, denominator_len, words(ctx, a), length(a))
    check(ctx, status)
    return num, den
end

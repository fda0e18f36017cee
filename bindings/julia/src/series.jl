# The functions on arrays modulo an integer.

"exp(h), where h has the constant term 0."
function exp_series(ctx::Context, h::Integers, n::Integer)::Vector{UInt64}
    out = output(UInt64, n)
    status = @long ccall((:fastexp_exp_u64, lib), Int32,
                         (Ptr{Cvoid}, Ptr{UInt64}, Csize_t, Ptr{UInt64}, Csize_t),
                         ctx, out, n, words(ctx, h), length(h))
    check(ctx, status)
    return out
end

"exp of each column of `h`."
function exp_batch(ctx::Context, h::AbstractMatrix{<:Integer}, n::Integer)::Matrix{UInt64}
    out = output(UInt64, n, size(h, 2))
    status = @long ccall((:fastexp_exp_batch_u64, lib), Int32,
                         (Ptr{Cvoid}, Ptr{UInt64}, Csize_t, Ptr{UInt64}, Csize_t, Csize_t),
                         ctx, out, n, words(ctx, h), size(h, 1), size(h, 2))
    check(ctx, status)
    return out
end

"exp(h) and exp(-h)."
function exp_expinv(ctx::Context, h::Integers, n::Integer)::NTuple{2,Vector{UInt64}}
    out = output(UInt64, n)
    out_inv = output(UInt64, n)
    status = @long ccall((:fastexp_exp_expinv_u64, lib), Int32,
                         (Ptr{Cvoid}, Ptr{UInt64}, Ptr{UInt64}, Csize_t, Ptr{UInt64}, Csize_t),
                         ctx, out, out_inv, n, words(ctx, h), length(h))
    check(ctx, status)
    return out, out_inv
end

"The product ab."
function mul_series(ctx::Context, a::Integers, b::Integers, n::Integer)::Vector{UInt64}
    out = output(UInt64, n)
    status = @long ccall((:fastexp_mul_u64, lib), Int32,
                         (Ptr{Cvoid}, Ptr{UInt64}, Csize_t, Ptr{UInt64}, Csize_t, Ptr{UInt64}, Csize_t),
                         ctx, out, n, words(ctx, a), length(a), words(ctx, b), length(b))
    check(ctx, status)
    return out
end

"1/a, where the constant term of a is a unit."
function inv_series(ctx::Context, a::Integers, n::Integer)::Vector{UInt64}
    out = output(UInt64, n)
    status = @long ccall((:fastexp_inv_u64, lib), Int32,
                         (Ptr{Cvoid}, Ptr{UInt64}, Csize_t, Ptr{UInt64}, Csize_t),
                         ctx, out, n, words(ctx, a), length(a))
    check(ctx, status)
    return out
end

"a/b, where the constant term of b is a unit."
function div_series(ctx::Context, a::Integers, b::Integers, n::Integer)::Vector{UInt64}
    out = output(UInt64, n)
    status = @long ccall((:fastexp_div_u64, lib), Int32,
                         (Ptr{Cvoid}, Ptr{UInt64}, Csize_t, Ptr{UInt64}, Csize_t, Ptr{UInt64}, Csize_t),
                         ctx, out, n, words(ctx, a), length(a), words(ctx, b), length(b))
    check(ctx, status)
    return out
end

"log(a), where a has the constant term 1."
function log_series(ctx::Context, a::Integers, n::Integer)::Vector{UInt64}
    out = output(UInt64, n)
    status = @long ccall((:fastexp_log_u64, lib), Int32,
                         (Ptr{Cvoid}, Ptr{UInt64}, Csize_t, Ptr{UInt64}, Csize_t),
                         ctx, out, n, words(ctx, a), length(a))
    check(ctx, status)
    return out
end

"a^e. A negative or fractional e needs what [`pow_ratio`](@ref) does."
function pow_series(ctx::Context, a::Integers, e::Integer, n::Integer)::Vector{UInt64}
    e < 0 && return pow_ratio(ctx, a, e, 1, n)
    out = output(UInt64, n)
    status = @long ccall((:fastexp_pow_u64, lib), Int32,
                         (Ptr{Cvoid}, Ptr{UInt64}, Csize_t, Ptr{UInt64}, Csize_t, UInt64),
                         ctx, out, n, words(ctx, a), length(a), e)
    check(ctx, status)
    return out
end

pow_series(ctx::Context, a::Integers, e::Rational, n::Integer)::Vector{UInt64} =
    pow_ratio(ctx, a, numerator(e), denominator(e), n)

"The y with y' = ay + b and y(0) = y0."
function solve_ode(ctx::Context, a::Integers, b::Integers, y0::Integer, n::Integer)::Vector{UInt64}
    out = output(UInt64, n)
    status = @long ccall((:fastexp_solve_ode_u64, lib), Int32,
                         (Ptr{Cvoid}, Ptr{UInt64}, Csize_t, Ptr{UInt64}, Csize_t, Ptr{UInt64}, Csize_t, UInt64),
                         ctx, out, n, words(ctx, a), length(a), words(ctx, b), length(b), residue(ctx, y0))
    check(ctx, status)
    return out
end

"The product of (1 - x^k)^(-c[k + 1]) over k from 1, where c[1] is 0."
function euler_transform(ctx::Context, c::Integers, n::Integer)::Vector{UInt64}
    out = output(UInt64, n)
    status = @long ccall((:fastexp_euler_transform_u64, lib), Int32,
                         (Ptr{Cvoid}, Ptr{UInt64}, Csize_t, Ptr{UInt64}, Csize_t),
                         ctx, out, n, words(ctx, c), length(c))
    check(ctx, status)
    return out
end

"The monic polynomial of degree n - 1 whose roots' k-th powers add up to p[k + 1]."
function poly_from_power_sums(ctx::Context, p::Integers, n::Integer)::Vector{UInt64}
    out = output(UInt64, n)
    status = @long ccall((:fastexp_poly_from_power_sums_u64, lib), Int32,
                         (Ptr{Cvoid}, Ptr{UInt64}, Csize_t, Ptr{UInt64}, Csize_t),
                         ctx, out, n, words(ctx, p), length(p))
    check(ctx, status)
    return out
end

"The power sums of the roots of the polynomial a, from the zeroth."
function power_sums(ctx::Context, a::Integers, n::Integer)::Vector{UInt64}
    out = output(UInt64, n)
    status = @long ccall((:fastexp_power_sums_u64, lib), Int32,
                         (Ptr{Cvoid}, Ptr{UInt64}, Csize_t, Ptr{UInt64}, Csize_t),
                         ctx, out, n, words(ctx, a), length(a))
    check(ctx, status)
    return out
end

"The c whose Euler transform is a, where a has the constant term 1."
function inverse_euler_transform(ctx::Context, a::Integers, n::Integer)::Vector{UInt64}
    out = output(UInt64, n)
    status = @long ccall((:fastexp_inverse_euler_transform_u64, lib), Int32,
                         (Ptr{Cvoid}, Ptr{UInt64}, Csize_t, Ptr{UInt64}, Csize_t),
                         ctx, out, n, words(ctx, a), length(a))
    check(ctx, status)
    return out
end

"The square root of a, modulo an odd number, whose lowest term is the smaller root of the lowest term of a."
function sqrt_series(ctx::Context, a::Integers, n::Integer)::Vector{UInt64}
    out = output(UInt64, n)
    status = @long ccall((:fastexp_sqrt_u64, lib), Int32,
                         (Ptr{Cvoid}, Ptr{UInt64}, Csize_t, Ptr{UInt64}, Csize_t),
                         ctx, out, n, words(ctx, a), length(a))
    check(ctx, status)
    return out
end

"a^(num/den). A negative whole exponent needs a unit as the constant term, and a fraction needs 1."
function pow_ratio(ctx::Context, a::Integers, num::Integer, den::Integer, n::Integer)::Vector{UInt64}
    den < 0 && return pow_ratio(ctx, a, -big(num), -big(den), n)
    out = output(UInt64, n)
    status = @long ccall((:fastexp_pow_ratio_u64, lib), Int32,
                         (Ptr{Cvoid}, Ptr{UInt64}, Csize_t, Ptr{UInt64}, Csize_t, Int64, UInt64),
                         ctx, out, n, words(ctx, a), length(a), num, den)
    check(ctx, status)
    return out
end

"a(b(x)), where b has the constant term 0."
function compose_series(ctx::Context, a::Integers, b::Integers, n::Integer)::Vector{UInt64}
    out = output(UInt64, n)
    status = @long ccall((:fastexp_compose_u64, lib), Int32,
                         (Ptr{Cvoid}, Ptr{UInt64}, Csize_t, Ptr{UInt64}, Csize_t, Ptr{UInt64}, Csize_t),
                         ctx, out, n, words(ctx, a), length(a), words(ctx, b), length(b))
    check(ctx, status)
    return out
end

"The b with a(b(x)) = x, where a is x times a series that has an inverse."
function revert_series(ctx::Context, a::Integers, n::Integer)::Vector{UInt64}
    out = output(UInt64, n)
    status = @long ccall((:fastexp_revert_u64, lib), Int32,
                         (Ptr{Cvoid}, Ptr{UInt64}, Csize_t, Ptr{UInt64}, Csize_t),
                         ctx, out, n, words(ctx, a), length(a))
    check(ctx, status)
    return out
end

"f(a), where a has the constant term 0, modulo an odd number."
function elementary_series(ctx::Context, a::Integers, f::Elementary, n::Integer)::Vector{UInt64}
    out = output(UInt64, n)
    status = @long ccall((:fastexp_elementary_u64, lib), Int32,
                         (Ptr{Cvoid}, Ptr{UInt64}, Csize_t, Ptr{UInt64}, Csize_t, UInt32),
                         ctx, out, n, words(ctx, a), length(a), UInt32(f))
    check(ctx, status)
    return out
end

"a - b. The arithmetic of `UInt64` would wrap around at 2^64, not at the modulus."
function sub_series(ctx::Context, a::Integers, b::Integers, n::Integer)::Vector{UInt64}
    # A product with 1 checks a series, and cuts or pads it to n terms.
    minuend = mul_series(ctx, a, [1], n)
    subtrahend = mul_series(ctx, b, [1], n)
    return @. minuend - subtrahend + ifelse(minuend < subtrahend, ctx.modulus, zero(UInt64))
end

"a + b."
add_series(ctx::Context, a::Integers, b::Integers, n::Integer)::Vector{UInt64} = sub_series(ctx, a, neg_series(ctx, b, n), n)

"-a."
neg_series(ctx::Context, a::Integers, n::Integer)::Vector{UInt64} = scale_series(ctx, a, -1, n)

"a times the number c."
scale_series(ctx::Context, a::Integers, c::Union{Integer,Rational}, n::Integer)::Vector{UInt64} =
    mul_series(ctx, a, [residue(ctx, c)], n)

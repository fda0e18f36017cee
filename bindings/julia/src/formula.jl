# Formulas in each kind of number.

# Each method of `evaluate` calls the C function for one kind of output and of input.
evaluate(ctx::Context, out::Vector{UInt64}, named::Vector{Named}, powers::Ptr{Int64}, raw::Ref{RawRequest}, why::Ref{Why})::Int32 =
    @long ccall((:fastexp_expand_u64, lib), Int32,
                (Ptr{Cvoid}, Ptr{UInt64}, Ptr{Int64}, Ref{RawRequest}, Ptr{Named}, Csize_t, Ref{Why}),
                ctx, out, powers, raw, named, length(named), why)

evaluate(ctx::Context, out::Vector{UInt64}, named::Vector{NamedInt}, powers::Ptr{Int64}, raw::Ref{RawRequest}, why::Ref{Why})::Int32 =
    @long ccall((:fastexp_expand_u64_of_int, lib), Int32,
                (Ptr{Cvoid}, Ptr{UInt64}, Ptr{Int64}, Ref{RawRequest}, Ptr{NamedInt}, Csize_t, Ref{Why}),
                ctx, out, powers, raw, named, length(named), why)

evaluate(ctx::FloatContext, out::Vector{Float64}, named::Vector{Named}, powers::Ptr{Int64}, raw::Ref{RawRequest}, why::Ref{Why})::Int32 =
    @long ccall((:fastexp_expand_f64, lib), Int32,
                (Ptr{Cvoid}, Ptr{Float64}, Ptr{Int64}, Ref{RawRequest}, Ptr{Named}, Csize_t, Ref{Why}),
                ctx, out, powers, raw, named, length(named), why)

evaluate(ctx::FloatContext, out::Vector{ComplexF64}, named::Vector{Named}, powers::Ptr{Int64}, raw::Ref{RawRequest}, why::Ref{Why})::Int32 =
    @long ccall((:fastexp_expand_cf64, lib), Int32,
                (Ptr{Cvoid}, Ptr{ComplexF64}, Ptr{Int64}, Ref{RawRequest}, Ptr{Named}, Csize_t, Ref{Why}),
                ctx, out, powers, raw, named, length(named), why)

evaluate(ctx::FloatContext, out::Vector{Float64}, named::Vector{NamedInt}, powers::Ptr{Int64}, raw::Ref{RawRequest}, why::Ref{Why})::Int32 =
    @long ccall((:fastexp_expand_f64_of_int, lib), Int32,
                (Ptr{Cvoid}, Ptr{Float64}, Ptr{Int64}, Ref{RawRequest}, Ptr{NamedInt}, Csize_t, Ref{Why}),
                ctx, out, powers, raw, named, length(named), why)

evaluate(ctx::FloatContext, out::Vector{ComplexF64}, named::Vector{NamedInt}, powers::Ptr{Int64}, raw::Ref{RawRequest}, why::Ref{Why})::Int32 =
    @long ccall((:fastexp_expand_cf64_of_int, lib), Int32,
                (Ptr{Cvoid}, Ptr{ComplexF64}, Ptr{Int64}, Ref{RawRequest}, Ptr{NamedInt}, Csize_t, Ref{Why}),
                ctx, out, powers, raw, named, length(named), why)

"Returns the numbers of a request as an array of `T`."
function compute_array(ctx::AnyContext, ::Type{T}, request::Request, named::Vector)::Vector{T} where {T}
    out = output(T, numbers(request))
    run_request(request) do powers, raw, why
        evaluate(ctx, out, named, powers, raw, why)
    end
    return out
end

"Returns whether an input can be passed as words. The library checks a `Vector{UInt64}` itself."
function are_residues(ctx::Context, input::Any)::Bool
    return input isa Vector{UInt64} || all(x -> x isa Integer && 0 <= x < ctx.modulus, input)
end

function compute(ctx::Context, request::Request, inputs::Inputs)::Vector{UInt64}
    work(named::Vector) = compute_array(ctx, UInt64, request, named)
    if all(input -> are_residues(ctx, input), values(inputs))
        return with_arrays(work, UInt64, inputs)
    end
    # An input may be an exponent or a bound, so it must not be reduced.
    return with_fractions(work, inputs)
end

has_complex(inputs::Inputs)::Bool = any(input -> eltype(input) <: Complex, values(inputs))

is_fraction(x::Any)::Bool = x isa Union{Integer,Rational,AbstractFloat} && isfinite(x)

function compute(ctx::FloatContext, request::Request, inputs::Inputs;
                 complex::Bool = has_complex(inputs))::Union{Vector{Float64},Vector{ComplexF64}}
    T = complex ? ComplexF64 : Float64
    work(named::Vector) = compute_array(ctx, T, request, named)
    would_be_rounded = all_terms(is_fraction, inputs) && !all_terms(x -> Float64(x) == x, inputs)
    return would_be_rounded ? with_fractions(work, inputs) : with_arrays(work, T, inputs)
end

function compute(ctx::IntContext, request::Request, inputs::Inputs;
                 bits::Union{Integer,Nothing} = nothing, complex::Bool = false)::Vector
    # Without `bits`, the library refuses this flag.
    flags = complex ? FORMULA_COMPLEX : NO_FLAGS
    if bits === nothing
        return compute_rationals(ctx, request, inputs, flags)
    end
    return compute_big_floats(ctx, request, inputs, Int(bits), flags)
end

function compute_rationals(ctx::IntContext, request::Request, inputs::Inputs, flags::UInt32)::Vector{Rational{BigInt}}
    numerator_slot = Ref{Ptr{Cvoid}}(C_NULL)
    denominator_slot = Ref{Ptr{Cvoid}}(C_NULL)
    with_fractions(inputs) do named
        run_request(request, flags) do powers, raw, why
            @long ccall((:fastexp_expand_int, lib), Int32,
                        (Ptr{Cvoid}, Ref{Ptr{Cvoid}}, Ref{Ptr{Cvoid}}, Ptr{Int64}, Ref{RawRequest}, Ptr{NamedInt}, Csize_t, Ref{Why}),
                        ctx, numerator_slot, denominator_slot, powers, raw, named, length(named), why)
        end
    end
    numerators = unpack(numerator_slot[])
    denominators = unpack(denominator_slot[])
    # The fractions are in lowest terms already, so they need no gcd.
    return Rational{BigInt}[Base.unsafe_rational(p, q) for (p, q) in zip(numerators, denominators)]
end

# A BigFloat has this many more bits than are asked for, so that rounding to it adds next to no error.
const GUARD_BITS = 8

"""
Returns `mantissa` times 2^`exponent`.

It goes through text, since arithmetic on a BigFloat rounds to a precision that all tasks share, while parsing
takes a precision of its own.
"""
function big_float(mantissa::BigInt, exponent::Int64, precision::Int)::BigFloat
    sign = mantissa < 0 ? "-" : ""
    hexadecimal = string(abs(mantissa); base = 16)
    return BigFloat("$(sign)0x$(hexadecimal)p$(exponent)", RoundNearest; precision)
end

function compute_big_floats(ctx::IntContext, request::Request, inputs::Inputs, bits::Int, flags::UInt32)::Vector
    is_complex = (flags & FORMULA_COMPLEX) != 0
    parts_per_number = is_complex ? 2 : 1
    mantissa_slot = Ref{Ptr{Cvoid}}(C_NULL)
    exponents = Vector{Int64}(undef, parts_per_number * numbers(request))
    with_fractions(inputs) do named
        run_request(request, flags) do powers, raw, why
            @long ccall((:fastexp_expand_real, lib), Int32,
                        (Ptr{Cvoid}, Ref{Ptr{Cvoid}}, Ptr{Int64}, Csize_t, Ptr{Int64}, Ref{RawRequest}, Ptr{NamedInt}, Csize_t, Ref{Why}),
                        ctx, mantissa_slot, exponents, bits, powers, raw, named, length(named), why)
        end
    end
    mantissas = unpack(mantissa_slot[])
    parts = BigFloat[big_float(mantissa, exponent, bits + GUARD_BITS) for (mantissa, exponent) in zip(mantissas, exponents)]
    is_complex || return parts
    real_parts = parts[1:2:end]
    imaginary_parts = parts[2:2:end]
    return Complex.(real_parts, imaginary_parts)
end

default_progress(ctx::AnyContext)::Union{Function,Nothing} = ctx isa IntContext ? ctx.progress : nothing

"Returns whether a keyword chooses the kind of number, and so is no part of a `Request`."
chooses_kind(keyword::Pair)::Bool = keyword.first in (:complex, :bits)

"Returns the terms of a formula, or with columns the matrix of its rows. `powers` is as in a `Request`."
function terms_of(ctx::AnyContext, text::AbstractString, n::Integer, powers::Vector{Int64};
                  inputs::Inputs = (;), progress::Union{Function,Nothing} = default_progress(ctx), keywords...)::Array
    request_keywords = Iterators.filter(!chooses_kind, keywords)
    kind_keywords = Iterators.filter(chooses_kind, keywords)
    request = Request(text, n, powers; progress, request_keywords...)
    terms = compute(ctx, request, inputs; kind_keywords...)
    request.columns == 0 && return terms
    # The library writes a row at a time, while Julia stores a column at a time.
    transposed = reshape(terms, request.columns, request.n)
    return permutedims(transposed)
end

"""
    formula(ctx, text, n; inputs = (;), egf = false, first = 0, columns = 0, variables = "", at = "")

The first `n` coefficients of a formula or of a system of equations, such as `"x/(exp(x) - 1)"` or
`"T = x*mset(T)"`. It may call the `inputs`, a named tuple or a dictionary, by name. With `egf`, term k is
multiplied by k!. `first` skips so many terms. With `columns` there is a second variable, and the result is a
matrix of `n` rows. `at` is the point to expand at. `progress` is as for [`set_progress!`](@ref), in any kind of
number, and Ctrl-C ends a call too.

A `FloatContext` gives complex numbers if an input has them, or with `complex = true`. With `fast = true` it does
not look for terms that cancel. Where all inputs are real, none is rounded first.
An `IntContext` gives `Rational{BigInt}`, or with `bits = 200` `BigFloat`s with so many right bits, which may be `complex` too.
"""
formula(ctx::AnyContext, text::AbstractString, n::Integer; keywords...)::Array =
    terms_of(ctx, text, n, Int64[]; keywords...)

"As `formula`, for a series that may have poles and branch points. It returns `(; terms, powers)`."
function expand_series(ctx::AnyContext, text::AbstractString, n::Integer; first::Integer = 0, keywords...)::NamedTuple
    raw_powers = Int64[0, 1]
    terms = terms_of(ctx, text, n, raw_powers; first, keywords...)
    start, root = raw_powers
    powers = (start + first .+ (0:n-1)) .// root
    return (; terms, powers)
end

# `fastexp_variables` writes at most this many bytes more than the text and the variables have.
const VARIABLES_MARGIN = 8

"The variables that a text is read with: `\"q\"`, or with `columns` `\"z,t\"`. It takes the keywords of `formula`."
function variable_names(text::AbstractString; inputs::Inputs = (;), keywords...)::String
    request = Request(text, 0, Int64[]; keywords...)
    names = input_names(inputs)
    out = zeros(UInt8, sizeof(request.text) + sizeof(request.variables) + VARIABLES_MARGIN)
    run_request(request) do _, raw, why
        ccall((:fastexp_variables, lib), Int32, (Ptr{UInt8}, Csize_t, Ref{RawRequest}, Ptr{Cstring}, Csize_t, Ref{Why}),
              out, length(out), raw, names, length(names), why)
    end
    terminator = findfirst(iszero, out)
    return String(out[1:terminator-1])
end

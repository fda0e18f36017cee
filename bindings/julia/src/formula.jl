evaluate(ctx::Context, out::Vector{UInt64}, named::Vector{Named}, powers::Ptr{Int64}, raw::Ref{RawRequest}, why::Ref{Why})::Int32 =
    @long ccall((:fastexp_expand_u64, lib), Int32, (Ptr{Cvoid}, Ptr{UInt64}, Ptr{Int64}, Ref{RawRequest}, Ptr{Named}, Csize_t, Ref{Why}),
                ctx, out, powers, raw, named, length(named), why)

evaluate(ctx::Context, out::Vector{UInt64}, named::Vector{NamedInt}, powers::Ptr{Int64}, raw::Ref{RawRequest}, why::Ref{Why})::Int32 =
    @long ccall((:fastexp_expand_u64_of_int, lib), Int32, (Ptr{Cvoid}, Ptr{UInt64}, Ptr{Int64}, Ref{RawRequest}, Ptr{NamedInt}, Csize_t, Ref{Why}),
                ctx, out, powers, raw, named, length(named), why)

evaluate(ctx::FloatContext, out::Vector{Float64}, named::Vector{Named}, powers::Ptr{Int64}, raw::Ref{RawRequest}, why::Ref{Why})::Int32 =
    @long ccall((:fastexp_expand_f64, lib), Int32, (Ptr{Cvoid}, Ptr{Float64}, Ptr{Int64}, Ref{RawRequest}, Ptr{Named}, Csize_t, Ref{Why}),
                ctx, out, powers, raw, named, length(named), why)

evaluate(ctx::FloatContext, out::Vector{ComplexF64}, named::Vector{Named}, powers::Ptr{Int64}, raw::Ref{RawRequest}, why::Ref{Why})::Int32 =
    @long ccall((:fastexp_expand_cf64, lib), Int32, (Ptr{Cvoid}, Ptr{ComplexF64}, Ptr{Int64}, Ref{RawRequest}, Ptr{Named}, Csize_t, Ref{Why}),
                ctx, out, powers, raw, named, length(named), why)

evaluate(ctx::FloatContext, out::Vector{Float64}, named::Vector{NamedInt}, powers::Ptr{Int64}, raw::Ref{RawRequest}, why::Ref{Why})::Int32 =
    @long ccall((:fastexp_expand_f64_of_int, lib), Int32, (Ptr{Cvoid}, Ptr{Float64}, Ptr{Int64}, Ref{RawRequest}, Ptr{NamedInt}, Csize_t, Ref{Why}),
                ctx, out, powers, raw, named, length(named), why)

evaluate(ctx::FloatContext, out::Vector{ComplexF64}, named::Vector{NamedInt}, powers::Ptr{Int64}, raw::Ref{RawRequest}, why::Ref{Why})::Int32 =
    @long ccall((:fastexp_expand_cf64_of_int, lib), Int32, (Ptr{Cvoid}, Ptr{ComplexF64}, Ptr{Int64}, Ref{RawRequest}, Ptr{NamedInt}, Csize_t, Ref{Why}),
                ctx, out, powers, raw, named, length(named), why)

function filled(ctx::AnyContext, ::Type{T}, request::Request, named::Vector)::Vector{T} where {T}
    out = output(T, numbers(request))
    ask((rest...) -> evaluate(ctx, out, named, rest...), request)
    return out
end

function compute(ctx::Context, request::Request, inputs::Inputs)::Vector{UInt64}
    fill_in(named::Vector) = filled(ctx, UInt64, request, named)
    are_residues = all(a -> a isa Vector{UInt64} || all(x -> x isa Integer && 0 <= x < ctx.modulus, a), values(inputs))
    return are_residues ? with_arrays(fill_in, UInt64, inputs) : with_fractions(fill_in, inputs)
end

function compute(ctx::FloatContext, request::Request, inputs::Inputs;
                 complex::Bool = any(a -> eltype(a) <: Complex, values(inputs)))::Union{Vector{Float64},Vector{ComplexF64}}
    T = complex ? ComplexF64 : Float64
    fill_in(named::Vector) = filled(ctx, T, request, named)
    all_terms(holds::Function) = all(a -> all(holds, a), values(inputs))
    are_fractions = all_terms(x -> x isa Union{Integer,Rational,AbstractFloat} && isfinite(x))
    would_be_rounded = are_fractions && !all_terms(x -> Float64(x) == x)
    return would_be_rounded ? with_fractions(fill_in, inputs) : with_arrays(fill_in, T, inputs)
end

function compute(ctx::IntContext, request::Request, inputs::Inputs; bits::Union{Integer,Nothing} = nothing, complex::Bool = false)::Vector
    bits === nothing || return at_precision(ctx, request, inputs, Int(bits), complex)
    above, below = Ref{Ptr{Cvoid}}(C_NULL), Ref{Ptr{Cvoid}}(C_NULL)
    with_fractions(inputs) do named
        ask(request, 4complex) do powers, raw, why
            @long ccall((:fastexp_expand_int, lib), Int32,
                        (Ptr{Cvoid}, Ref{Ptr{Cvoid}}, Ref{Ptr{Cvoid}}, Ptr{Int64}, Ref{RawRequest}, Ptr{NamedInt}, Csize_t, Ref{Why}),
                        ctx, above, below, powers, raw, named, length(named), why)
        end
    end
    # They are in lowest terms already.
    return Rational{BigInt}[Base.unsafe_rational(a, b) for (a, b) in zip(unpack(above[]), unpack(below[]))]
end

# Arithmetic on a BigFloat rounds to a precision that all tasks share. Parsing takes one of its own.
function big_float(mantissa::BigInt, exponent::Int64, precision::Int)::BigFloat
    sign = mantissa < 0 ? "-" : ""
    return BigFloat("$(sign)0x$(string(abs(mantissa); base = 16))p$exponent", RoundNearest; precision)
end

function at_precision(ctx::IntContext, request::Request, inputs::Inputs, bits::Int, complex::Bool)::Vector
    mantissas, exponents = Ref{Ptr{Cvoid}}(C_NULL), Vector{Int64}(undef, numbers(request) << complex)
    with_fractions(inputs) do named
        ask(request, 4complex) do powers, raw, why
            @long ccall((:fastexp_expand_real, lib), Int32,
                        (Ptr{Cvoid}, Ref{Ptr{Cvoid}}, Ptr{Int64}, Csize_t, Ptr{Int64}, Ref{RawRequest}, Ptr{NamedInt}, Csize_t, Ref{Why}),
                        ctx, mantissas, exponents, bits, powers, raw, named, length(named), why)
        end
    end
    parts = BigFloat[big_float(m, e, bits + 8) for (m, e) in zip(unpack(mantissas[]), exponents)]
    return complex ? Complex.(parts[1:2:end], parts[2:2:end]) : parts
end

function terms_of(ctx::Union{Context,FloatContext,IntContext}, text::AbstractString, n::Integer, powers::Vector{Int64};
                  inputs::Inputs = (;), progress::Union{Function,Nothing} = ctx isa IntContext ? ctx.progress : nothing, keywords...)::Array
    of_kind(keyword::Pair) = first(keyword) in (:complex, :bits)
    request = Request(text, n, powers; progress, Iterators.filter(!of_kind, keywords)...)
    terms = compute(ctx, request, inputs; Iterators.filter(of_kind, keywords)...)
    return request.columns == 0 ? terms : permutedims(reshape(terms, request.columns, request.n))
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
formula(ctx::Union{Context,FloatContext,IntContext}, text::AbstractString, n::Integer; keywords...)::Array =
    terms_of(ctx, text, n, Int64[]; keywords...)

"As `formula`, for a series that may have poles and branch points. It returns `(; terms, powers)`."
function expand_series(ctx::Union{Context,FloatContext,IntContext}, text::AbstractString, n::Integer; first::Integer = 0, keywords...)::NamedTuple
    powers = Int64[0, 1]
    terms = terms_of(ctx, text, n, powers; first, keywords...)
    return (; terms, powers = (powers[1] + first .+ (0:n-1)) .// powers[2])
end

"The variables that a text is read with: `\"q\"`, or with `columns` `\"z,t\"`. It takes the keywords of `formula`."
function variable_names(text::AbstractString; inputs::Inputs = (;), keywords...)::String
    request = Request(text, 0, Int64[]; keywords...)
    names = String[String(name) for name in keys(inputs)]
    out = zeros(UInt8, sizeof(request.text) + sizeof(request.variables) + 8)
    ask(request) do _, raw, why
        ccall((:fastexp_variables, lib), Int32, (Ptr{UInt8}, Csize_t, Ref{RawRequest}, Ptr{Cstring}, Csize_t, Ref{Why}),
              out, length(out), raw, names, length(names), why)
    end
    return String(out[1:findfirst(iszero, out)-1])
end

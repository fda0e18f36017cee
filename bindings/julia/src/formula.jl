"The C interface's `fastexp_named_u64` and `fastexp_named_f64`."
struct Named
    name::Ptr{UInt8}
    terms::Ptr{Cvoid}
    len::Csize_t
end

"The C interface's `fastexp_named_int`."
struct NamedInt
    name::Ptr{UInt8}
    numerators::Ptr{RawInt}
    denominators::Ptr{RawInt}
    len::Csize_t
end

const Inputs = Union{NamedTuple,AbstractDict}

"Each name, with what `convert` makes of its terms. A number is a series of one term."
lay_out(convert::Function, inputs::Inputs)::Vector{Tuple{String,Any}} =
    Tuple{String,Any}[(String(name), convert(terms isa Number ? [terms] : terms)) for (name, terms) in pairs(inputs)]

"Throws the refusal of a formula, with its place marked."
function check(status::Int32, why::Ref{Why}, text::String)::Nothing
    status == 0 && return nothing
    cause, start, stop = sentence(why[]), Int(why[].start), Int(why[].stop)
    if stop > 0
        bytes = codeunits(text)
        before, rest = last(last(split(String(bytes[1:start]), '\n')), 50), first(first(split(String(bytes[start+1:end]), '\n')), 100)
        marks = max(1, min(length(rest), length(String(bytes[start+1:stop]))))
        cause *= "\n  $before$rest\n  " * " "^length(before) * "^"^marks
    end
    throw(FastExpError(status, Cause(cause)))
end

evaluate(ctx::Context, out::Vector{UInt64}, text::String, named::Vector{Named}, egf::Bool, why::Ref{Why})::Int32 =
    @long ccall((:fastexp_formula_u64, lib), Int32, (Ptr{Cvoid}, Ptr{UInt64}, Csize_t, Cstring, Ptr{Named}, Csize_t, UInt32, Ref{Why}),
                ctx, out, length(out), text, named, length(named), egf, why)

evaluate(ctx::FloatContext, out::Vector{Float64}, text::String, named::Vector{Named}, egf::Bool, why::Ref{Why})::Int32 =
    @long ccall((:fastexp_formula_f64, lib), Int32, (Ptr{Cvoid}, Ptr{Float64}, Csize_t, Cstring, Ptr{Named}, Csize_t, UInt32, Ref{Why}),
                ctx, out, length(out), text, named, length(named), egf, why)

evaluate(ctx::FloatContext, out::Vector{ComplexF64}, text::String, named::Vector{Named}, egf::Bool, why::Ref{Why})::Int32 =
    @long ccall((:fastexp_formula_cf64, lib), Int32, (Ptr{Cvoid}, Ptr{ComplexF64}, Csize_t, Cstring, Ptr{Named}, Csize_t, UInt32, Ref{Why}),
                ctx, out, length(out), text, named, length(named), egf, why)

function fill_by_formula(ctx::AnyContext, out::Vector{T}, text::String, inputs::Vector{Tuple{String,Any}}, egf::Bool)::Vector{T} where {T}
    why = Ref{Why}()
    GC.@preserve inputs begin
        named = Named[Named(pointer(name), pointer(terms), length(terms)) for (name, terms) in inputs]
        check(evaluate(ctx, out, text, named, egf, why), why, text)
    end
    return out
end

"""
    formula(ctx, text, n; inputs = (;), egf = false)

The first `n` coefficients of a formula or of a system of equations, such as `"x/(exp(x) - 1)"` or
`"T = x*mset(T)"`. It may call the `inputs`, a named tuple or a dictionary, by name. With `egf`, term k is
multiplied by k!. An `IntContext` gives `Rational{BigInt}`. A `FloatContext` gives complex numbers if an input
has them, or with `complex = true`.
"""
function formula(ctx::Context, text::AbstractString, n::Integer; inputs::Inputs = (;), egf::Bool = false)::Vector{UInt64}
    return fill_by_formula(ctx, output(UInt64, n), String(text), lay_out(a -> words(ctx, a), inputs), egf)
end

function formula(ctx::FloatContext, text::AbstractString, n::Integer; inputs::Inputs = (;), egf::Bool = false,
                 complex::Bool = any(a -> eltype(a) <: Complex, values(inputs)))::Union{Vector{Float64},Vector{ComplexF64}}
    T = complex ? ComplexF64 : Float64
    return fill_by_formula(ctx, output(T, n), String(text), lay_out(a -> plain(T, a), inputs), egf)
end

function formula(ctx::IntContext, text::AbstractString, n::Integer; inputs::Inputs = (;), egf::Bool = false)::Vector{Rational{BigInt}}
    packed = lay_out(a -> [Packed(plain(part, BigInt, a)) for part in (numerator, denominator)], inputs)
    above, below, why, text = Ref{Ptr{Cvoid}}(C_NULL), Ref{Ptr{Cvoid}}(C_NULL), Ref{Why}(), String(text)
    status = GC.@preserve packed begin
        named = NamedInt[NamedInt(pointer(name), pointer(a.headers), pointer(b.headers), length(a.headers)) for (name, (a, b)) in packed]
        @long ccall((:fastexp_formula_int, lib), Int32, (Ptr{Cvoid}, Ref{Ptr{Cvoid}}, Ref{Ptr{Cvoid}}, Csize_t, Cstring, Ptr{NamedInt}, Csize_t, UInt32, Ref{Why}),
                    ctx, above, below, n, text, named, length(named), egf, why)
    end
    check(rethrown(status), why, text)
    # They are in lowest terms already.
    return map(Base.unsafe_rational, unpack(above[]), unpack(below[]))
end

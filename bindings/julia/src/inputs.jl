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

"Lends `work` the inputs as arrays of `T`."
function with_arrays(work::Function, ::Type{T}, inputs::Inputs)::Any where {T}
    arrays = lay_out(a -> plain(T, a), inputs)
    return GC.@preserve arrays work(Named[Named(pointer(name), pointer(terms), length(terms)) for (name, terms) in arrays])
end

"Lends `work` the inputs as fractions."
function with_fractions(work::Function, inputs::Inputs)::Any
    exact(x::Real) = x isa AbstractFloat ? Rational{BigInt}(x) : x
    packed = lay_out(a -> [Packed(plain(part ∘ exact, BigInt, a)) for part in (numerator, denominator)], inputs)
    return GC.@preserve packed begin
        work(NamedInt[NamedInt(pointer(name), pointer(a.headers), pointer(b.headers), length(a.headers)) for (name, (a, b)) in packed])
    end
end

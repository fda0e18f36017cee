# Lays out the named inputs of a formula for the C interface.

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

input_names(inputs::Inputs)::Vector{String} = String[String(name) for name in keys(inputs)]

"Returns an input as a series. A number is a series of one term."
as_series(input::Any) = input isa Number ? [input] : input

"Returns whether `holds` is true of every term of every input."
all_terms(holds::Function, inputs::Inputs)::Bool = all(input -> all(holds, input), values(inputs))

"Lends `work` the inputs as arrays of `T`."
function with_arrays(work::Function, ::Type{T}, inputs::Inputs)::Any where {T}
    names = input_names(inputs)
    arrays = Vector{T}[as_array(T, as_series(input)) for input in values(inputs)]
    # The pointers are valid while the names and the arrays are preserved.
    return GC.@preserve names arrays begin
        named = Named[Named(pointer(name), pointer(terms), length(terms)) for (name, terms) in zip(names, arrays)]
        work(named)
    end
end

"The exact terms of one input."
struct PackedFractions
    numerators::Packed
    denominators::Packed
end

"Returns a float as the fraction that it holds, and any other real number as it is."
exact_value(x::Real) = x isa AbstractFloat ? Rational{BigInt}(x) : x

function pack_fractions(terms::AbstractArray)::PackedFractions
    numerators = map_terms(numerator ∘ exact_value, BigInt, terms)
    denominators = map_terms(denominator ∘ exact_value, BigInt, terms)
    return PackedFractions(Packed(numerators), Packed(denominators))
end

"Returns a struct that points into `name` and `terms`, which the caller has to preserve."
function named_int(name::String, terms::PackedFractions)::NamedInt
    numerators = terms.numerators.headers
    denominators = terms.denominators.headers
    return NamedInt(pointer(name), pointer(numerators), pointer(denominators), length(numerators))
end

"Lends `work` the inputs as fractions."
function with_fractions(work::Function, inputs::Inputs)::Any
    names = input_names(inputs)
    fractions = PackedFractions[pack_fractions(as_series(input)) for input in values(inputs)]
    return GC.@preserve names fractions begin
        named = NamedInt[named_int(name, terms) for (name, terms) in zip(names, fractions)]
        work(named)
    end
end

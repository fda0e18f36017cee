# What is asked of a formula, in any kind of number, and how its refusal is shown.

# The `FASTEXP_FORMULA_` flags of `fastexp.h`.
const NO_FLAGS = UInt32(0)
const FORMULA_EGF = UInt32(1)
const FORMULA_FAST = UInt32(2)
const FORMULA_COMPLEX = UInt32(4)

# A message shows at most so many characters of a formula, before and from its place.
const SHOWN_BEFORE = 50
const SHOWN_AFTER = 100

"Returns the line of a text that a refusal is about, and below it a line that marks the place."
function marked_place(text::String, why::Why)::String
    # The library counts bytes from 0, and the marks are counted in characters.
    bytes = codeunits(text)
    start = Int(why.start)
    stop = Int(why.stop)
    lines_before = split(String(bytes[1:start]), '\n')
    lines_after = split(String(bytes[start+1:end]), '\n')
    place = String(bytes[start+1:stop])

    before = last(lines_before[end], SHOWN_BEFORE)
    after = first(lines_after[1], SHOWN_AFTER)
    width = min(length(after), length(place))
    marks = " "^length(before) * "^"^max(1, width)
    return "  $before$after\n  $marks"
end

"Throws the refusal of a formula, with its place marked."
function check(status::Int32, why::Ref{Why}, text::String)::Nothing
    status == OK && return nothing
    message = sentence(why[])
    if why[].stop > 0
        message *= "\n" * marked_place(text, why[])
    end
    throw(FastExpError(status, message))
end

"The C interface's `fastexp_request`."
struct RawRequest
    size::Csize_t
    text::Ptr{UInt8}
    n::Csize_t
    columns::Csize_t
    first::UInt64
    variables::Ptr{UInt8}
    at::Ptr{UInt8}
    flags::UInt32
    progress::Ptr{Cvoid}
    data::Ptr{Cvoid}
    watch::Ptr{Cvoid}
end

"What is asked of a formula. `powers` is empty, or has room for the C interface's `fastexp_powers`."
struct Request
    text::String
    n::Int
    columns::Int
    first::UInt64
    variables::String
    at::String
    flags::UInt32
    powers::Vector{Int64}
    progress::Union{Function,Nothing}
end

function Request(text::AbstractString, n::Integer, powers::Vector{Int64};
                 egf::Bool = false, fast::Bool = false, first::Integer = 0, columns::Integer = 0,
                 variables::AbstractString = "", at::Union{AbstractString,Integer} = "",
                 progress::Union{Function,Nothing} = nothing)
    min(n, columns, first) >= 0 || throw(ArgumentError("n, columns and first must not be negative"))
    numbers(n, columns) # This refuses a result that is too long.
    flags = NO_FLAGS
    if egf
        flags |= FORMULA_EGF
    end
    if fast
        flags |= FORMULA_FAST
    end
    return Request(String(text), n, columns, first, String(variables), string(at), flags, powers, progress)
end

"Returns how many numbers a result has. It refuses too many before they are allocated."
function numbers(n::Integer, columns::Integer)::Int
    len = Ref{Csize_t}(0)
    # A larger integer is too long as well, and has no C type.
    c_n = min(n, typemax(Int))
    c_columns = min(columns, typemax(Int))
    check(ccall((:fastexp_expand_len, lib), Int32, (Ref{Csize_t}, Csize_t, Csize_t), len, c_n, c_columns))
    return len[]
end

numbers(request::Request)::Int = numbers(request.n, request.columns)

"The C callback of a formula. `data` points to the `Ref` of its request, which `run_request` preserves."
function report_request(done::Float64, data::Ptr{Cvoid})::Cint
    return should_cancel() do
        # Ctrl-C is held back while C runs, and let through here.
        reenable_sigint(GC.safepoint)
        request = unsafe_pointer_to_objref(data)::Base.RefValue{Request}
        progress = request[].progress
        progress === nothing || progress(done)
    end
end

"Returns a pointer into a string, which the caller has to preserve. A zero byte in the string throws."
c_text(text::String)::Ptr{UInt8} = Ptr{UInt8}(Base.unsafe_convert(Cstring, text))

"Has `call(powers, raw_request, why)` compute, and throws its refusal."
function run_request(call::Function, request::Request, extra_flags::UInt32 = NO_FLAGS)::Nothing
    why = Ref{Why}()
    data = Ref(request)
    callback = @cfunction(report_request, Cint, (Float64, Ptr{Cvoid}))
    # Every pointer below leads into the request or into `data`.
    status = GC.@preserve request data begin
        raw = RawRequest(sizeof(RawRequest), c_text(request.text), request.n, request.columns, request.first,
                         c_text(request.variables), c_text(request.at), request.flags | extra_flags,
                         callback, pointer_from_objref(data), C_NULL)
        powers = isempty(request.powers) ? Ptr{Int64}(C_NULL) : pointer(request.powers)
        disable_sigint() do
            call_status = call(powers, Ref(raw), why)
            rethrow_from_callback()
            call_status
        end
    end
    return check(status, why, request.text)
end

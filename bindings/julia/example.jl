# Run with: julia --project=bindings/julia bindings/julia/example.jl
using FastExp

# The partition numbers are the Euler transform of one kind of part for every size.
partitions = euler_transform(Context(998244353), [0; ones(Int, 100)], 101)
println("p(100) = ", Int(partitions[101]))
@assert partitions[101] == 190569292

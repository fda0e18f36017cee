// In how many ways can a dollar be changed? coins[k] is the number of kinds of coin worth k cents.
#include <fastexp.hpp>

#include <iostream>

int main() {
    try {
        const fastexp::context ctx(998244353);
        std::vector<std::uint64_t> coins(51);
        for (const unsigned cents : {1u, 5u, 10u, 25u, 50u}) coins[cents] = 1;
        const auto ways = ctx.euler_transform(101, coins);
        std::cout << ways[100] << " ways to change a dollar\n";
        return ways[100] == 292 ? 0 : 1;
    } catch (const fastexp::error &error) {
        std::cerr << error.what() << '\n';
        return 1;
    }
}

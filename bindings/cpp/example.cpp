// In how many ways can a dollar be changed? c[k] is the number of kinds of coin worth k cents.
#include <fastexp.hpp>

#include <iostream>

int main() {
    try {
        const fastexp::context ctx(998244353);
        std::vector<std::uint64_t> coins(51);
        coins[1] = coins[5] = coins[10] = coins[25] = coins[50] = 1;
        const auto ways = ctx.euler_transform(101, coins);
        std::cout << ways[100] << " ways to change a dollar\n";
        return ways[100] == 292 ? 0 : 1;
    } catch (const fastexp::error &error) {
        std::cerr << error.what() << '\n';
        return 1;
    }
}

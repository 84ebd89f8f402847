// The kinds of base that a trend can have.
#ifndef SDIST_CORE_TREND_KIND_H
#define SDIST_CORE_TREND_KIND_H

#include <cstdint>

namespace sdist {

// Errors about a centre, counts at a rate, and ordered levels. In the order of R's `kind_code()`.
enum class Kind : std::uint8_t { kErrors, kCounts, kLevels };

}  // namespace sdist

#endif

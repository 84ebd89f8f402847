// The law of a row that is taken at random from many. It is laid along a curve, so that every
// quantity of a law is also one of a mixture.
#ifndef SDIST_CORE_TREND_MIXTURE_H
#define SDIST_CORE_TREND_MIXTURE_H

#include <cstddef>
#include <vector>

#include "core/law/law.h"
#include "core/numerics/cancellation.h"

namespace sdist {

// How closely the curve follows the mixture.
struct Fineness {
  double reach;      // of the knots, in the log odds
  double tolerance;  // of a straight line between two knots, in normal scores
  std::size_t most;  // knots
};

inline constexpr Fineness kFine{20, 1e-3, 600};
inline constexpr Fineness kCoarse{9, 0.005, 100};

// The parts have curves and the same bounds. There is at least one.
Law mixture(const std::vector<Law>& parts, const std::vector<double>& weights,
            const Fineness& fineness, const Checkpoint& checkpoint);

// A law with a warp, along a curve that needs none.
Law unwarped(const Law& law);

// Moves the quantiles of `law` as far as those of `to` lie from those of `from`, and scales its
// point masses likewise. That takes a draw of a rough mixture to one of the exact mixture.
Law moved(const Law& law, const Law& from, const Law& to);

}  // namespace sdist

#endif

#include "core/draws/blind.h"

#include <algorithm>
#include <cmath>

#include "core/refinement/constants.h"

namespace sdist {

using Eigen::Index;

void Blind::shift(double deviate, Outline& outline) const {
  std::vector<double>& place = outline.place;
  const double low = first == 0 ? -kInf : place[first - 1];
  const double high = end > place.size() ? kInf : place[end - 1];
  const double factor = std::exp(error * deviate);
  const bool open = std::isinf(low) || std::isinf(high);
  const double anchor = std::isinf(low) ? high : low;
  if (open) outline.flanks[std::isinf(low) ? kLow : kHigh].scale *= factor;
  for (std::size_t i = first; i + 1 < end; ++i) {
    const double done = factor * (place[i] - anchor);
    place[i] = anchor + (open ? done : done / (done + high - place[i]) * (high - low));
  }
  // Rounding must not join two knots.
  for (std::size_t i = std::max<std::size_t>(first, 1); i < place.size(); ++i) {
    if (place[i] <= place[i - 1]) place[i] = std::nextafter(place[i - 1], kInf);
  }
}

std::vector<Blind> find_blinds(const Cells& cells, const std::vector<Index>& blocks,
                               const Eigen::VectorXd& probability) {
  // With no observation elsewhere, this error takes any quantile to within 1% of either end.
  constexpr double kMostError = 4;
  const auto score = [&](Index cell) {
    const double below = std::clamp(probability.head(cell).sum(), 0.01, 0.99);
    return normal_score(std::log(below / (1 - below)));
  };
  std::vector<Blind> blinds;
  const std::vector<Index>& at = cells.between;
  for (std::size_t first = 0, end = 0; first < at.size(); first = end) {
    while (end < at.size() && blocks[at[end]] == blocks[at[first]]) ++end;
    if (end - first == 1 || end - first == at.size()) continue;
    double elsewhere = cells.single.sum();
    for (const Range& range : cells.ranges) {
      if (range.end <= at[first] || range.first > at[first])
        elsewhere += std::max(range.weight, 0.0);
    }
    const double width = score(at[end - 1] + 1) - score(at[first]);
    const double error = std::hypot(kDrift * width, 1 / std::sqrt(elsewhere));
    blinds.push_back({first, end, std::min(error, kMostError)});
  }
  return blinds;
}

}  // namespace sdist

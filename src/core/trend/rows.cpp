#include "core/trend/rows.h"

#include <algorithm>
#include <cmath>

#include "core/family/inverse.h"
#include "core/numerics/simd.h"

namespace sdist {
namespace {

constexpr double kSpacing = 0.07;
// A row this far along the way from the median to an end is measured from that end.
constexpr double kNearEnd = 0.75;

Point point_at(const LinkedShape& linked, const Level& level, const Width& from_median) {
  return {level, std::exp(linked.shape.log_density(level) + level.w - level.t) *
                     linked.chain.movement(from_median)};
}

Width width_to(const LinkedShape& linked, const Level& level, double z) {
  Width found = width_with_derivatives(linked.shape, kMedian, level, linked.chain.wanted());
  found.value = z;
  return found;
}

// A width that ends at `level`, made to end at the z next to it. That needs no integral.
Width stretched(const Shape& shape, const Width& width, const Level& level, double z) {
  const Width rates{1, level.w, -shape.gamma * shape.damping(level.w) / shape.k,
                    -shape.log_gap_factor(level)};
  return width + rates * (z - width.value);
}

}  // namespace

bool RowTerms::build_grids(const LinkedShape& linked, double lowest, double highest) {
  const Grid::Settings plain{linked.shape, linked.chain, kMedian, lowest, highest, kSpacing};
  std::array<Grid::Settings, 2> requests{plain, plain};
  origins_ = {0, 0};
  for (const Side side : kSides) {
    if (!has_end(linked.shape, side)) continue;
    const Width end =
        width_with_derivatives(linked.shape, kMedian, end_level(side), linked.chain.wanted());
    const double furthest = side == kLow ? lowest : highest;
    if (furthest / end.value < kNearEnd) continue;
    Grid::Settings& settings = requests[side];
    origins_[side] = end.value;
    settings.origin = end_level(side);
    settings.chain.shift = linked.chain.movement(end);
    // A censored row may reach past the end, and the others may then be anywhere short of it.
    const double nearest = furthest / end.value < 1 ? furthest - end.value : -1e-12 * end.value;
    (side == kLow ? settings.lowest : settings.highest) = nearest;
  }
  split_ = origins_[kHigh] > 0 ? origins_[kHigh] / 2 : kInf;
  requests[kLow].highest = std::min(highest, split_) - origins_[kLow];
  requests[kHigh].lowest = -split_;
  return grids_[kLow].build(requests[kLow]) &&
         (split_ == kInf || grids_[kHigh].build(requests[kHigh]));
}

Point RowTerms::on_grid(double z) const {
  const Side side = z > split_ ? kHigh : kLow;
  const double offset = z - origins_[side];
  Point point;
  grids_[side].interpolate(&offset, 1, &point.level.t, &point.slope);
  point.level.w = std::exp(point.level.t);
  return point;
}

RowTerms::RowShape RowTerms::shape_at(const Gradient& predictors) const {
  const LinkedShape linked(fixed_, predictors);
  return {linked, prior_(linked)};
}

template <typename Locate>
LogTerm RowTerms::row_term(const RowShape& row_shape, const Response& row,
                           const Gradient& predictors, double alpha, const Locate& locate) {
  const LinkedShape& linked = row_shape.linked;
  const auto at = [&](double y) -> Point {
    if (std::isinf(y)) return y < 0 ? lower_end_point() : upper_end_point();
    return locate(alpha * (y - predictors[kLocation]));
  };
  const auto between = [&](double left, double right) {
    const Point from = at(left);
    return log_probability(linked.shape, linked.chain, from, at(right), alpha * (right - left));
  };
  const bool exact = row.left == row.right;
  LogTerm term =
      exact ? log_density(linked.shape, linked.chain, at(row.left)) : between(row.left, row.right);
  if (exact) term.value += linked.log_alpha(predictors[kScale]);
  if (row.entry > -kInf) {
    const LogTerm lasted = between(row.entry, kInf);
    term.value -= lasted.value;
    term.score -= lasted.score;
  }
  term.score[kLocation] *= alpha;
  term.value += row_shape.prior.value;
  term.score += row_shape.prior.score;
  return term;
}

bool RowTerms::evaluate_shared(const std::vector<Response>& rows,
                               const std::vector<Gradient>& predictors, const Gradient& nudge,
                               std::vector<LogTerm>& terms) {
  const RowShape shape = shape_at(predictors[0] + nudge);
  const LinkedShape& linked = shape.linked;
  alphas_.resize(rows.size());
  for (std::size_t i = 0; i < rows.size(); ++i)
    alphas_[i] = linked.log_alpha(predictors[i][kScale] + nudge[kScale]);
  simd::active().exp(alphas_.data(), alphas_.data(), rows.size());
  double lowest = 0;
  double highest = 0;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (!std::isnormal(alphas_[i])) return false;
    for (const double y : {rows[i].left, rows[i].right, rows[i].entry}) {
      if (std::isinf(y)) continue;
      const double z = alphas_[i] * (y - (predictors[i][kLocation] + nudge[kLocation]));
      if (!std::isfinite(z)) return false;
      lowest = std::min(lowest, z);
      highest = std::max(highest, z);
    }
  }
  if (!build_grids(linked, lowest, highest)) return false;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    terms[i] = row_term(shape, rows[i], predictors[i] + nudge, alphas_[i],
                        [this](double z) { return on_grid(z); });
    if (!std::isfinite(terms[i].value)) return false;
  }
  return true;
}

bool RowTerms::evaluate(const std::vector<Response>& rows, const std::vector<Gradient>& predictors,
                        std::vector<LogTerm>& terms) {
  terms.resize(rows.size());
  if (one_shape_) return evaluate_shared(rows, predictors, Gradient::Zero(), terms);
  shapes_.clear();
  places_.clear();
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const RowShape& shape = shapes_.emplace_back(shape_at(predictors[i]));
    const LinkedShape& linked = shape.linked;
    const double alpha = std::exp(linked.log_alpha(predictors[i][kScale]));
    if (!std::isnormal(alpha)) return false;
    terms[i] = row_term(shape, rows[i], predictors[i], alpha, [&](double z) {
      const Level level = level_at(linked.shape, kMedian, z);
      Place& place = places_.emplace_back(Place{{level, Gradient::Zero()}, {}});
      if (std::isinf(level.t)) return place.point;
      place.from_median = width_to(linked, level, z);
      return place.point = point_at(linked, level, place.from_median);
    });
    if (!std::isfinite(terms[i].value)) return false;
  }
  return true;
}

// Over so short a way a level follows its slope, so nothing has to be solved for.
bool RowTerms::evaluate_nudged(const std::vector<Response>& rows,
                               const std::vector<Gradient>& predictors, int coordinate,
                               std::vector<LogTerm>& terms) {
  terms.resize(rows.size());
  const Gradient nudge = kNudge * Gradient::Unit(coordinate);
  if (one_shape_) return evaluate_shared(rows, predictors, nudge, terms);
  const bool reshapes = coordinate > kScale;
  auto next = places_.cbegin();
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const Gradient nudged = predictors[i] + nudge;
    const RowShape shape = reshapes ? shape_at(nudged) : shapes_[i];
    const LinkedShape& linked = shape.linked;
    const double alpha = std::exp(linked.log_alpha(nudged[kScale]));
    const double step = coordinate == kLocation ? alpha * kNudge : kNudge;
    terms[i] = row_term(shape, rows[i], nudged, alpha, [&](double z) {
      const Place& place = *next++;
      const Level& before = place.point.level;
      if (std::isinf(before.t)) return place.point;
      const Level level = Level::from_t(before.t + step * place.point.slope[coordinate]);
      return point_at(linked, level,
                      reshapes ? width_to(linked, level, z)
                               : stretched(linked.shape, place.from_median, before, z));
    });
    if (!std::isfinite(terms[i].value)) return false;
  }
  return true;
}

}  // namespace sdist

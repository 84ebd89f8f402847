#include "core/family/grid.h"

#include <algorithm>
#include <cmath>

#include "core/numerics/simd.h"

namespace sdist {
namespace {

constexpr int kLookAhead = 3;  // edges that a lookup compares with at once

constexpr std::size_t kUsualCells = 32;

}  // namespace

bool Grid::build(const Settings& settings) {
  from_lower_ = settings.origin.w == kInf;
  from_upper_ = settings.origin.t == -kInf;
  const Level start = from_lower_ || from_upper_ ? kMedian : settings.origin;
  const auto course = [&, wanted = settings.chain.wanted()](bool leftward) {
    return Ladder::Course{settings.shape, wanted, start, settings.spacing, leftward};
  };
  if (from_lower_ && !left_.approach(course(true), settings.lowest)) return false;
  if (from_upper_ && !right_.approach(course(false), -settings.highest)) return false;
  const Ladder::Sums first = from_lower_   ? left_[0].sums
                             : from_upper_ ? right_[0].sums
                                           : Ladder::Sums{};
  if (!from_lower_ && !left_.cover(course(true), first, first[0] - settings.lowest)) return false;
  if (!from_upper_ && !right_.cover(course(false), first, settings.highest - first[0]))
    return false;
  simd::vectorised([&] { make_cells(settings); });
  return true;
}

void Grid::make_cells(const Settings& settings) {
  const Chain& chain = settings.chain;
  const Gradient by_log_k = chain.k * (settings.shape.gamma / settings.shape.k);
  const bool moves_gamma = chain.wanted() == Derivatives::kAll;
  const std::size_t on_left = left_.size() - 1;
  const std::size_t size = on_left + right_.size();
  edges_.reserve(2 * kUsualCells);
  edges_.resize(size + kLookAhead);
  if (cells_.size() < size) cells_.resize(size + kUsualCells);
  last_ = size - 1;
  const Ladder::Rung& end = right_[right_.size() - 1];
  beyond_ = {
      settings.shape.rise(),
      (end.w * chain.g + end.depth * chain.gamma - chain.log_alpha - end.damping * by_log_k) *
          end.rate,
      chain.gamma};
  for (std::size_t i = 0; i < size; ++i) {
    const Ladder::Rung& node = i < on_left ? left_[on_left - i] : right_[i - on_left];
    const double rate = node.rate;
    Cell& cell = cells_[i];
    edges_[i] = node.sums[0];
    cell.slope = rate * (chain.shift - node.sums[0] * chain.log_alpha + node.sums[1] * chain.g -
                         node.sums[2] * by_log_k);
    if (moves_gamma) cell.slope += (rate * node.sums[3]) * chain.gamma;
    cell.slope_rate = rate * (node.bend * cell.slope - chain.log_alpha + node.w * chain.g -
                              node.damping * by_log_k);
    if (moves_gamma) cell.slope_rate += (rate * node.depth) * chain.gamma;
    // The last cell keeps this tangent; the others are completed from their successor.
    cell.t = {node.t, -rate, node.bend, 0, 0, 0};
    if (i == 0) continue;
    Cell& last = cells_[i - 1];
    const double h = edges_[i] - edges_[i - 1];
    const double d0 = last.t[1] * h;
    const double d1 = -rate * h;
    const double s0 = -0.5 * last.t[2] * d0 * d0;
    const double s1 = -0.5 * node.bend * d1 * d1;
    const double rise = node.t - last.t[0] - d0 - s0;
    const double turn = d1 - d0 - 2 * s0;
    const double curl = s1 - s0;
    last.t = {last.t[0],
              d0,
              s0,
              10 * rise - 4 * turn + curl,
              -15 * rise + 7 * turn - 2 * curl,
              6 * rise - 3 * turn + curl};
    last.inverse_width = 1 / h;
  }
  std::fill(edges_.end() - kLookAhead, edges_.end(), kInf);
}

void Grid::extrapolate(double z, double& t, Gradient& slope) const {
  const Cell& cell = cells_[last_];
  const double edge = edges_[last_];
  const double along = z - edge;
  const double linear = -cell.t[1] * along;
  const double rise = beyond_.rise;
  // With s the fall in t, y is (1 - gamma) s.
  const double y =
      from_upper_ && rise * linear > 0.5 ? -std::log(z / edge) : -std::log1p(-rise * linear);
  const bool straight = std::abs(y) < 1e-4;
  const double s = y == 0 ? linear : y / rise;
  const double growth = std::exp(y);
  const double by_gamma = straight ? s * s * (0.5 + y / 6) : (growth - 1 - y) / (rise * rise);
  t = cell.t[0] - s;
  slope = growth * (cell.slope + along * beyond_.linear) + by_gamma * beyond_.gamma;
}

void Grid::interpolate(const double* z, std::size_t size, double* t, Gradient* slope) const {
  simd::vectorised([&] { interpolate_each(z, size, t, slope); });
}

void Grid::interpolate_each(const double* z, std::size_t size, double* t, Gradient* slope) const {
  std::size_t j = 0;
  for (std::size_t i = 0; i < size; ++i) {
    if ((from_lower_ && z[i] <= 0) || (from_upper_ && z[i] >= 0)) {
      t[i] = from_lower_ ? kBelowSupport : -kInf;
      slope[i].setZero();
      continue;
    }
    // Without branches, which would mispredict at every edge.
    const double* ahead = &edges_[j + 1];
    j += static_cast<std::size_t>(z[i] > ahead[0]) + static_cast<std::size_t>(z[i] > ahead[1]) +
         static_cast<std::size_t>(z[i] > ahead[2]);
    if (z[i] < edges_[j] || z[i] > edges_[j + 1]) {
      j = std::upper_bound(edges_.begin() + 1, edges_.end() - kLookAhead, z[i]) - edges_.begin() -
          1;
    }
    if (j == last_) {
      extrapolate(z[i], t[i], slope[i]);
      continue;
    }
    const Cell& cell = cells_[j];
    const double along = z[i] - edges_[j];
    const auto& c = cell.t;
    const Cell& next = cells_[j + 1];
    const double s = along * cell.inverse_width;
    const double r = 1 - s;
    t[i] = c[0] + s * (c[1] + s * (c[2] + s * (c[3] + s * (c[4] + s * c[5]))));
    slope[i] = cell.slope + (s * s * (3 - 2 * s)) * (next.slope - cell.slope) +
               (along * r * r) * cell.slope_rate - (along * s * r) * next.slope_rate;
  }
}

}  // namespace sdist

// Each piece is Gregory and Delbourgo's ratio of two quadratics. It rises for any positive slopes
// at its ends, and has an inverse in closed form.
#include "core/law/curve.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/numerics/simd.h"

namespace sdist {
namespace {

// The last knot but one that is not above the key. Without branches, which would mispredict.
std::size_t piece_of(const std::vector<double>& knots, double key) {
  std::size_t first = 0;
  for (std::size_t count = knots.size() - 1; count > 1; count -= count / 2) {
    first += knots[first + count / 2] <= key ? count / 2 : 0;
  }
  return first;
}

double pareto(const Flank& flank, double depth) {
  return flank.scale * (flank.index == 0 ? depth : std::expm1(flank.index * depth) / flank.index);
}

}  // namespace

double Flank::excess(double depth, bool logged) const {
  return logged ? std::log1p(pareto(*this, depth)) : pareto(*this, depth);
}

double Flank::slope(double depth, bool logged) const {
  return scale * std::exp(index * depth - (logged ? excess(depth, true) : 0));
}

double Flank::depth(double excess, bool logged) const {
  const double scaled = (logged ? std::expm1(excess) : excess) / scale;
  return index == 0 ? scaled : index * scaled > -1 ? std::log1p(index * scaled) / index : kInf;
}

Curve::Curve(std::vector<double> odds, std::vector<double> place,
             const std::array<Flank, 2>& flanks, const Bounds& bounds)
    : odds_(std::move(odds)),
      place_(std::move(place)),
      slope_(odds_.size()),
      flanks_(flanks),
      logged_{bounds.logs(kLow), bounds.logs(kHigh)} {
  slope_.front() = flanks[kLow].scale;
  slope_.back() = flanks[kHigh].scale;
  // The parabola through three knots, of the log odds in the place, gives the middle one's slope.
  for (std::size_t i = 1; i + 1 < odds_.size(); ++i) {
    const double left = place_[i] - place_[i - 1];
    const double right = place_[i + 1] - place_[i];
    slope_[i] = (left + right) / ((odds_[i] - odds_[i - 1]) * (right / left) +
                                  (odds_[i + 1] - odds_[i]) * (left / right));
  }
}

double Curve::quantile(double odds) const {
  if (odds <= odds_.front()) {
    return place_.front() - flanks_[kLow].excess(odds_.front() - odds, logged_[kLow]);
  }
  if (!(odds < odds_.back())) {
    return place_.back() + flanks_[kHigh].excess(odds - odds_.back(), logged_[kHigh]);
  }
  return within(piece_of(odds_, odds), odds);
}

void Curve::quantiles(const double* odds, double* out, std::size_t size) const {
  if (odds[0] > odds_.front() && odds[0] < odds_.back()) {
    for (std::size_t i = 0, piece = 0; i < size; ++i) {
      while (piece + 2 < odds_.size() && odds_[piece + 1] <= odds[i]) ++piece;
      out[i] = within(piece, odds[i]);
    }
    return;
  }
  const Side side = odds[0] <= odds_.front() ? kLow : kHigh;
  const std::size_t knot = side == kLow ? 0 : odds_.size() - 1;
  const auto [scale, index] = flanks_[side];
  const double rate = index == 0 ? 1 : index;
  for (std::size_t i = 0; i < size; ++i) out[i] = rate * std::abs(odds[i] - odds_[knot]);
  if (index != 0) simd::active().expm1(out, out, size);
  const double factor = scale / rate;
  for (std::size_t i = 0; i < size; ++i) out[i] = factor * out[i] + (logged_[side] ? 1 : 0);
  if (logged_[side]) simd::active().log(out, out, size);
  for (std::size_t i = 0; i < size; ++i) out[i] = place_[knot] + direction(side) * out[i];
}

double Curve::within(std::size_t i, double odds) const {
  const double run = odds_[i + 1] - odds_[i];
  const double height = place_[i + 1] - place_[i];
  const double done = odds - odds_[i];
  const double left = odds_[i + 1] - odds;
  const double behind = done * (height * done + slope_[i] * run * left);
  const double ahead = left * (height * left + slope_[i + 1] * run * done);
  return place_[i] + height * (behind / (behind + ahead));
}

Curve::Rise Curve::rise(double place) const {
  if (!(place > place_.front() && place < place_.back())) {
    const Side side = place <= place_.front() ? kLow : kHigh;
    const std::size_t knot = side == kLow ? 0 : odds_.size() - 1;
    const double depth = flanks_[side].depth(std::abs(place - place_[knot]), logged_[side]);
    return {odds_[knot] + direction(side) * depth,
            depth == kInf ? 0 : 1 / flanks_[side].slope(depth, logged_[side])};
  }
  const std::size_t i = piece_of(place_, place);
  const double run = odds_[i + 1] - odds_[i];
  const double unit = 1 / (place_[i + 1] - place_[i]);
  const double done = (place - place_[i]) * unit;
  const double left = (place_[i + 1] - place) * unit;
  const double first = slope_[i] * run * unit;
  const double last = slope_[i + 1] * run * unit;
  // The shares u and v of the run, behind and ahead, solve left u^2 + lean u v - done v^2 = 0.
  const double lean = left * first - done * last;
  const double root = std::sqrt(lean * lean + 4 * done * left);
  // The sign of the lean picks the form in which no digits cancel, again without a branch.
  const std::array<double, 3> terms{2 * left, root + std::abs(lean), 2 * done};
  const std::size_t form = lean > 0 ? 1 : 0;
  const double u = terms[form + 1];
  const double v = terms[form];
  const double share = u / (u + v);
  const double rest = 1 - share;
  return {odds_[i] + run * share, run * unit * (1 + (first + last - 2) * share * rest) / root};
}

double Curve::operator()(Function function, Tail tail, double value) const {
  if (std::isnan(value)) return value;
  const double sign = tail.lower ? 1 : -1;
  if (function == Function::kQuantile) {
    if (!tail.holds(value)) return kNaN;
    return quantile(sign *
                    (tail.log ? value - log_complement(0 - value) : std::log(value / (1 - value))));
  }
  const auto [odds, rate] = rise(value);
  if (function == Function::kProbability) {
    return tail.log ? 0 - softplus(-sign * odds) : logistic(sign * odds);
  }
  const double log_density = rate > 0 ? std::log(rate) - softplus(odds) - softplus(-odds) : -kInf;
  return tail.log ? log_density : std::exp(log_density);
}

// The same, with the logarithms and exponentials of the usual requests taken over whole blocks.
void Curve::operator()(Function function, Tail tail, const double* in, double* out,
                       std::size_t size) const {
  const simd::Kernels& kernels = simd::active();
  const double sign = tail.lower ? 1 : -1;
  std::array<double, kBlock> rates{};
  for (std::size_t count = 0; size > 0; in += count, out += count, size -= count) {
    count = std::min(size, kBlock);
    if (tail.log && function != Function::kDensity) {
      std::fill_n(out, count, kNaN);
    } else if (function == Function::kQuantile) {
      for (std::size_t i = 0; i < count; ++i) out[i] = in[i] / (1 - in[i]);
      kernels.log(out, out, count);
      for (std::size_t i = 0; i < count; ++i) out[i] = quantile(sign * out[i]);
    } else {
      for (std::size_t i = 0; i < count; ++i) {
        const Rise at = rise(in[i]);
        out[i] = -sign * at.odds;
        rates[i] = at.rate;
      }
      kernels.exp(out, out, count);
      for (std::size_t i = 0; i < count; ++i) {
        const double p = 1 / (1 + out[i]);
        out[i] = function == Function::kDensity ? rates[i] * p * (p * out[i]) : p;
      }
      if (tail.log) kernels.log(out, out, count);
    }
    for (std::size_t i = 0; i < count; ++i) {
      if (!std::isfinite(out[i])) out[i] = (*this)(function, tail, in[i]);
    }
  }
}

}  // namespace sdist

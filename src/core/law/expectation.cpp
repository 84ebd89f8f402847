#include "core/law/expectation.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

#include "core/numerics/simd.h"

namespace sdist {
namespace {

// Legendre's rules on (0, 1). The shorter serves up to the given width in the log odds. They leave
// errors near 1e-6 of the spread.
struct Node {
  double at;
  double weight;
};
constexpr std::array<Node, 3> kShortRule{
    {{0.1127016653792583, 5.0 / 18}, {0.5, 4.0 / 9}, {0.8872983346207417, 5.0 / 18}}};
constexpr std::array<Node, 5> kLongRule{{{0.046910077030668, 0.11846344252809454},
                                         {0.2307653449471585, 0.23931433524968324},
                                         {0.5, 64.0 / 225},
                                         {0.7692346550528415, 0.23931433524968324},
                                         {0.953089922969332, 0.11846344252809454}}};
constexpr double kShortPanel = 0.5;
// Panels beyond the knots start at this width in the log odds, and grow by this factor.
constexpr double kFirstPanel = 1.2;
constexpr double kGrowth = 1.6;
// A tail is left once a panel adds this share, or at the log odds where doubles run out.
constexpr double kNegligible = 1e-7;
constexpr double kFurthest = 700;
// Whole numbers this far from the median are summed. Further out, rounding moves no mean.
constexpr double kSummed = 100;

// Those of several panels, so that their exponentials are taken together.
struct Nodes {
  using Array = std::array<double, Curve::kBlock>;

  void add(double from, double to) {
    const auto take = [&](const auto& rule) {
      for (const Node& node : rule) {
        odds[size] = from + (to - from) * node.at;
        weight[size++] = node.weight * std::abs(to - from);
      }
    };
    std::abs(to - from) < kShortPanel ? take(kShortRule) : take(kLongRule);
  }

  Array odds;
  Array weight;
  std::size_t size = 0;
};

class Power {
 public:
  Power(const Law& law, double centre, double order) : law_(law), centre_(centre), order_(order) {}

  double operator()(double x) const {
    return order_ == 1 ? x - centre_ : std::pow(x - centre_, order_);
  }

  // Over the continuous part between two places on the inner scale, with no rounding.
  double integral(double from, double to) const {
    if (!(from < to)) return 0;
    const double low = odds_at(from);
    const double high = odds_at(to);
    if (!(low < high)) return 0;
    static const std::vector<double> kMiddle{0};
    const auto& curve = law_.refinement().curve;
    const std::vector<double>& knots = curve ? curve->odds() : kMiddle;
    const double first = std::clamp(knots.front(), low, high);
    const double last = std::clamp(knots.back(), low, high);
    double sum = outward(first, low) + outward(last, high);
    Nodes nodes;
    for (std::size_t i = 1; i < knots.size(); ++i) {
      const double right = std::min(knots[i], high);
      double width = kFirstPanel;
      for (double left = std::max(knots[i - 1], low); left < right; width *= kGrowth) {
        if (nodes.size + kLongRule.size() > Curve::kBlock) sum += total(nodes);
        const double next = std::min(right, left + width);
        nodes.add(left, next);
        left = next;
      }
    }
    return sum + total(nodes);
  }

  // The same with rounding, over the values above `from` and at most `to`.
  double rounded(double from, double to) const {
    const double middle = law_.outward(law_.inner_quantile(0));
    const double first = std::max(std::floor(from) + 1, middle - kSummed);
    const double last = std::min(std::floor(to), middle + kSummed);
    if (!(first <= last && std::isfinite(middle)))
      return integral(law_.inward(from), law_.inward(to));
    const auto above = [this](double x) {
      return law_.inner(Function::kProbability, {false}, law_.inward(x));
    };
    double sum = integral(law_.inward(from), law_.inward(first - 1));
    double rest = above(first - 1);
    const auto count = static_cast<int>(last - first);
    for (int i = 0; i <= count && rest > 0; ++i) {
      const double step = rest - above(first + i);
      if (step > 0) sum += step * (*this)(first + i);
      rest -= step;
    }
    return sum + integral(law_.inward(last), law_.inward(to));
  }

 private:
  double odds_at(double place) const {
    if (std::isinf(place)) return place;
    return law_.inner(Function::kProbability, {true, true}, place) -
           law_.inner(Function::kProbability, {false, true}, place);
  }

  // Multiplies each weight by the integrand.
  void evaluate(Nodes& nodes) const {
    const simd::Kernels& kernels = simd::active();
    const std::size_t size = nodes.size;
    const Bounds& bounds = law_.bounds();
    Nodes::Array x;
    if (const auto& curve = law_.refinement().curve) {
      curve->quantiles(nodes.odds.data(), x.data(), size);
    } else {
      for (std::size_t i = 0; i < size; ++i) x[i] = law_.inner_quantile(nodes.odds[i]);
    }
    const bool logged = bounds.logs(kHigh) && !law_.warped();
    if (logged) kernels.exp(x.data(), x.data(), size);
    for (std::size_t i = 0; i < size; ++i) {
      x[i] = (*this)(logged ? bounds.lower + x[i] : law_.value_at(x[i]));
      nodes.odds[i] = -std::abs(nodes.odds[i]);
    }
    kernels.exp(nodes.odds.data(), nodes.odds.data(), size);
    for (std::size_t i = 0; i < size; ++i) {
      const double ratio = nodes.odds[i];
      nodes.weight[i] *= ratio / ((1 + ratio) * (1 + ratio)) * x[i];
    }
  }

  // Empties the nodes.
  double total(Nodes& nodes) const {
    if (nodes.size == 0) return 0;
    evaluate(nodes);
    const auto size = static_cast<std::ptrdiff_t>(std::exchange(nodes.size, 0));
    return std::accumulate(nodes.weight.begin(), nodes.weight.begin() + size, 0.0);
  }

  // From one level to another beyond the knots, in either direction, a few panels at a time.
  double outward(double from, double to) const {
    constexpr std::size_t kPanels = 6;
    double sum = 0;
    double width = kFirstPanel;
    while (from != to && std::abs(from) < kFurthest) {
      Nodes nodes;
      std::array<std::ptrdiff_t, kPanels + 1> ends{};
      std::size_t count = 0;
      for (; count < kPanels && from != to && std::abs(from) < kFurthest; width *= kGrowth) {
        const double next = std::clamp(to, from - width, from + width);
        nodes.add(std::exchange(from, next), next);
        ends[++count] = static_cast<std::ptrdiff_t>(nodes.size);
      }
      evaluate(nodes);
      for (std::size_t i = 0; i < count; ++i) {
        const double* weights = nodes.weight.data();
        const double part = std::accumulate(weights + ends[i], weights + ends[i + 1], 0.0);
        if (!std::isfinite(part)) return sum == 0 ? part : sum;
        sum += part;
        if (std::abs(part) < kNegligible * std::abs(sum)) return sum;
      }
    }
    return sum;
  }

  const Law& law_;
  double centre_;
  double order_;
};

}  // namespace

double rough_mean(const Law& law) {
  const Curve& curve = *law.refinement().curve;
  const Bounds& bounds = law.bounds();
  const std::size_t size = curve.odds().size();
  std::vector<double> room(2 * size);
  double* below = room.data();
  double* x = below + size;
  const bool logged = bounds.logs(kHigh) && !law.warped();
  for (std::size_t i = 0; i < size; ++i) {
    below[i] = -curve.odds()[i];
    x[i] = logged ? curve.place()[i] : law.value_at(curve.place()[i]);
  }
  simd::active().exp(below, below, logged ? 2 * size : size);
  for (std::size_t i = 0; i < size; ++i) below[i] = 1 / (1 + below[i]);
  for (std::size_t i = 0; i < size && logged; ++i) x[i] += bounds.lower;
  double sum = 0;
  for (std::size_t i = 1; i < size; ++i) sum += (below[i] - below[i - 1]) * (x[i - 1] + x[i]) / 2;
  for (const Side side : kSides) {
    const std::size_t knot = side == kLow ? 0 : size - 1;
    const auto [scale, index] = curve.flanks()[side];
    // The mean excess of Pareto's tail, or towards a bound one that cannot pass it.
    const double slope = scale * std::exp(-law.log_slope(curve.place()[knot]));
    const double left = std::abs(x[knot] - bounds.at(side));
    const double excess = bounds.closes(side) ? (left > 0 ? slope / (1 + slope / left) : 0)
                          : index < 1         ? slope / (1 - index)
                                              : kInf;
    sum += (side == kLow ? below[0] : 1 - below[knot]) * (x[knot] + direction(side) * excess);
  }
  sum = law.inner_share() > 0 ? sum * law.inner_share() : 0;
  for (const Law::Mass& mass : law.masses()) sum += mass.mass * mass.at;
  return sum;
}

double partial_moment(const Law& law, double centre, double order, double from, double to) {
  const Power power(law, centre, order);
  double sum = law.inner_share();
  if (sum > 0) {
    sum *= law.whole() ? power.rounded(from, to) : power.integral(law.inward(from), law.inward(to));
  }
  for (const Law::Mass& mass : law.masses()) {
    if (mass.at > from && mass.at <= to) sum += mass.mass * power(mass.at);
  }
  return sum;
}

}  // namespace sdist

#include "core/law/expectation.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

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
    for (std::size_t i = 1; i < knots.size(); ++i) {
      const double left = std::max(knots[i - 1], low);
      const double right = std::min(knots[i], high);
      if (left < right) sum += outward(left, right);
    }
    return sum;
  }

  // The same with rounding, over the values above `from` and at most `to`.
  double rounded(double from, double to) const {
    const double middle = law_.outward(law_.inner_quantile(0));
    const double first = std::max(std::floor(from) + 1, middle - kSummed);
    const double last = std::min(std::floor(to), middle + kSummed);
    if (!(first <= last)) return integral(law_.inward(from), law_.inward(to));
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

  template <typename Rule>
  double panel(const Rule& rule, double from, double to) const {
    double sum = 0;
    for (const Node& node : rule) {
      const double odds = from + (to - from) * node.at;
      const double ratio = std::exp(-std::abs(odds));
      sum += node.weight * ratio / ((1 + ratio) * (1 + ratio)) *
             (*this)(law_.bounds().outward(law_.inner_quantile(odds)));
    }
    return sum * std::abs(to - from);
  }

  // From one level to another, in either direction.
  double outward(double from, double to) const {
    double sum = 0;
    double width = kFirstPanel;
    while (from != to && std::abs(from) < kFurthest) {
      const double next = std::clamp(to, from - width, from + width);
      const double part = std::abs(next - from) < kShortPanel ? panel(kShortRule, from, next)
                                                              : panel(kLongRule, from, next);
      if (!std::isfinite(part)) return sum == 0 ? part : sum;
      sum += part;
      if (std::abs(part) < kNegligible * std::abs(sum)) break;
      from = next;
      width *= kGrowth;
    }
    return sum;
  }

  const Law& law_;
  double centre_;
  double order_;
};

}  // namespace

double partial_moment(const Law& law, double centre, double order, double from, double to) {
  const Power power(law, centre, order);
  double sum = law.inner_share() * (law.whole() ? power.rounded(from, to)
                                                : power.integral(law.inward(from), law.inward(to)));
  for (const Law::Mass& mass : law.masses()) {
    if (mass.at > from && mass.at <= to) sum += mass.mass * power(mass.at);
  }
  return sum;
}

}  // namespace sdist

#include "core/boosting/tilt.h"

#include <cmath>

#include "core/law/warp.h"

namespace sdist::boosting {
namespace {

// They are about even in the normal score, and reach to where F is 0.6%.
const Edges& edges() {
  static const Edges kPlaces = 2.7F * Edges::LinSpaced(-1.4F, 1.4F).sinh();
  return kPlaces;
}

// The standard logistic law is not followed further out than this, nor the log of a factor.
constexpr float kFurthest = 30;
constexpr float kHighest = 8;
constexpr float kBend = Skew::kBend;
constexpr float kShiftInformation = 1.0F / 3;  // in one standard logistic value

// The slopes of a probability in the predictors, with the shift counted in stretches; and last the
// probability itself.
using Part = Eigen::Array4d;
constexpr int kProbability = 3;

// From places to standard logistic values, as `Skew::removed()` but for many at once too.
struct Standard {
  explicit Standard(const Values& values)
      : shift(values[kShift]), rate(std::exp(-values[kLogStretch])) {
    const float factor = std::exp(values[kSkew]);
    cosh = (factor + 1 / factor) / 2;
    sinh = (factor - 1 / factor) / 2;
  }

  float stretched(float place) const { return std::clamp((place - shift) * rate, -1e4F, 1e4F); }

  // The value `u`, and minus its slopes in the predictors.
  template <typename T>
  struct Moved {
    T u;
    std::array<T, kPredictors> falls;
  };

  template <typename T>
  Moved<T> moved(const T& w, const T& root) const {
    const T slope = cosh - w / root * sinh;
    return {w * cosh - (root - kBend) * sinh, {slope, slope * w, (root - kBend) * cosh - w * sinh}};
  }

  // What lies above a place.
  Part above(float place) const {
    const float w = stretched(place);
    const auto [u, falls] = moved(w, std::sqrt(kBend * kBend + w * w));
    if (std::abs(u) > kFurthest) return {0, 0, 0, u < 0 ? 1.0 : 0.0};
    const double rest = logistic(-u);
    const double density = rest * (1 - rest);
    return {density * falls[0], density * falls[1], density * falls[2], rest};
  }

  // The slopes of the log of the density at a place, and last that log.
  Values at(float place) const {
    const float w = stretched(place);
    const float root = std::sqrt(kBend * kBend + w * w);
    const auto [u, falls] = moved(w, root);
    const float ratio = std::exp(-std::abs(u));
    const float pull = std::copysign((1 - ratio) / (1 + ratio), u);
    const float turn = kBend * kBend * sinh / (root * root * root * falls[0]);
    return {pull * falls[0] + turn, pull * falls[1] + turn * w - 1,
            pull * falls[2] + (sinh - w / root * cosh) / falls[0],
            std::log(rate * falls[0] / ((1 + ratio) * (1 + ratio))) - std::abs(u)};
  }

  float shift;
  float rate;
  float cosh;
  float sinh;
};

// The same law, with its density multiplied by a factor above each edge.
struct Stepped {
  Stepped(const Tilt& tilt, const Standard& own)
      : standard(own),
        factors(tilt.stepped ? Edges(tilt.heights.max(-kHighest).min(kHighest).exp())
                             : Edges::Ones()),
        rises(factors) {
    const Edges w = (edges() - own.shift) * own.rate;
    const auto [u, falls] = own.moved<Edges>(w, (kBend * kBend + w.square()).sqrt());
    const Edges rest = (1 + u.max(-kFurthest).min(kFurthest).exp()).inverse();
    const Edges density = rest * (1 - rest);
    parts = {density * falls[0], density * falls[1], density * falls[2], rest};
    rises[0] -= 1;
    rises.tail<kEdges - 1>() -= factors.head<kEdges - 1>();
  }

  // The number of edges below a place.
  static int passed(float place) {
    const float* first = edges().data();
    return static_cast<int>(std::lower_bound(first, first + kEdges, place) - first);
  }
  float factor(float place) const { return passed(place) == 0 ? 1 : factors[passed(place) - 1]; }

  Part above(float place) const {
    Part result = factor(place) * standard.above(place);
    const int later = kEdges - passed(place);
    for (int a = 0; a < result.size(); ++a) result[a] += (rises * parts[a]).tail(later).sum();
    return result;
  }

  Edges above_edges() const {
    const Edges& rest = parts[kProbability];
    Edges result = factors * rest;
    float sum = 0;
    for (int i = kEdges - 1; i > 0; --i) result[i - 1] += sum += rises[i] * rest[i];
    return result;
  }

  const Standard& standard;
  Edges factors;
  Edges rises;
  std::array<Edges, 4> parts;  // of the unstepped law, above each edge
};

// Keeps a row that a tilt has left no room for from ruling it.
constexpr double kLeastProbability = 1e-7;
constexpr float kGreatestScore = 9;

// Returns the probability above the row's entry. `factor` is that of the density at the row.
template <typename Tilted>
float weigh(const Tilted& law, const Standard& standard, float factor, const Place& place,
            Evidence& evidence) {
  // The information of the standard law on the predictors.
  const Values information(kShiftInformation * standard.rate * standard.rate, 1.43F, 0.5F, 0);
  Part whole = law.above(place.entry);
  whole[kProbability] += kLeastProbability;
  Values own;
  float told = 1;
  if (place.from == place.to) {
    own = standard.at(place.from);
    own[kProbability] += std::log(factor / static_cast<float>(whole[kProbability]));
  } else {
    const Part part = law.above(place.from) - law.above(place.to);
    const double probability = std::max(part[kProbability], 0.0) + kLeastProbability;
    const auto share = static_cast<float>(std::min(probability / whole[kProbability], 1.0));
    own = (part / probability).cast<float>();
    own[kProbability] = std::log(share);
    // A wide interval tells less than a value does.
    told = 1 - share * share;
  }
  evidence.log_likelihood = own[kProbability];
  own -= (whole / whole[kProbability]).cast<float>();
  own = own.max(-kGreatestScore).min(kGreatestScore) * Values(standard.rate, 1, 1, 0);
  evidence.scores = {own, told * information};
  return static_cast<float>(whole[kProbability]);
}

}  // namespace

void Tilt::add(const Tilt& other, float weight) {
  values += weight * other.values;
  if (other.stepped) heights += weight * other.heights;
  stepped = stepped || other.stepped;
}

void Tilt::evaluate(const Place& place, bool wanted, Evidence& evidence) const {
  if (place.is_ratio) {
    // With this curvature, a step is about the log of a leaf's ratio, and never longer than 2.
    const float factor = std::exp(values[kShift]);
    evidence = {kShiftInformation * (place.from * values[kShift] - factor),
                {Values(kShiftInformation * (place.from - factor), 0, 0, 0),
                 Values(kShiftInformation * (place.from + factor) / 2, 0, 0, 0)},
                Edges::Zero(),
                Edges::Zero()};
    return;
  }
  const Standard standard(values);
  if (!stepped && !wanted) {
    weigh(standard, standard, 1, place, evidence);
    return;
  }
  const Stepped law(*this, standard);
  const float whole = weigh(law, standard, law.factor(place.from), place, evidence);
  if (!wanted) return;
  const Edges above = law.above_edges();
  const Edges expected = (above / whole).min(1).max(0);
  Edges seen = (edges() < place.from).cast<float>();
  if (place.from < place.to) {
    const auto end = static_cast<float>(law.above(place.to)[kProbability]);
    const auto width =
        static_cast<float>(law.above(place.from)[kProbability] - end + kLeastProbability);
    seen = ((above - end) / width).min(1).max(0);
  }
  evidence.step_scores = seen - expected;
  evidence.step_curvatures = expected * (1 - expected);
}

void Tilt::quantiles(const std::vector<double>& levels, double* out) const {
  const double stretch = std::exp(values[kLogStretch]);
  const Skew skew(values[kSkew]);
  const auto place = [&](double u) { return values[kShift] + stretch * skew.added(u); };
  if (!stepped) {
    for (const double level : levels) *out++ = place(level);
    return;
  }
  // What the unstepped law and the stepped one have below each edge, and the factor below it.
  std::array<double, kEdges + 2> plain{};
  std::array<double, kEdges + 2> tilted{};
  std::array<double, kEdges + 2> factors{};
  for (int i = 0; i <= kEdges; ++i) {
    plain[i + 1] = i < kEdges ? logistic(skew.removed((edges()[i] - values[kShift]) / stretch)) : 1;
    factors[i] = i == 0 ? 1 : std::exp(std::clamp(heights[i - 1], -kHighest, kHighest));
    tilted[i + 1] = tilted[i] + factors[i] * (plain[i + 1] - plain[i]);
  }
  int cell = 0;
  for (const double level : levels) {
    const double wanted = logistic(level) * tilted.back();
    while (cell < kEdges && tilted[cell + 1] < wanted) ++cell;
    const double below = plain[cell] + (wanted - tilted[cell]) / factors[cell];
    *out++ = place(std::log(below / std::max(1 - below, kEpsilon)));
  }
}

}  // namespace sdist::boosting

#include "core/boosting/tilt.h"

#include <cmath>

#include "core/numerics/constants.h"

namespace sdist::boosting {
namespace {

// They are about even in the normal score, and reach to where F is 0.6%.
const Edges& edges() {
  static const Edges kPlaces = 2.7F * Edges::LinSpaced(-1.4F, 1.4F).sinh();
  return kPlaces;
}

// The standard logistic law is not followed further out than this.
constexpr float kFurthest = 30;
// Its information on a shift and on the log of a stretch.
constexpr float kShiftInformation = 1.0F / 3;
constexpr float kStretchInformation = 1.43F;

// A probability, and its slopes in the shift, counted in stretches, and in the log of the stretch.
using Part = Eigen::Array3d;

// What lies above a standard value.
Part above(double u) {
  if (u < -kFurthest) return {1, 0, 0};
  if (u > kFurthest) return Part::Zero();
  const double rest = logistic(-u);
  const double density = rest * (1 - rest);
  return {rest, density, density * u};
}

// The same at all the edges, for a density that is multiplied by `factors` above them.
struct Stepped {
  Stepped(const Tilt& tilt, float rate)
      : standard(((edges() - tilt.shift) * rate).max(-kFurthest).min(kFurthest)),
        rest((1 + standard.exp()).inverse()),
        density(rest * (1 - rest)),
        factors(tilt.stepped ? Edges(tilt.heights.max(-8).min(8).exp()) : Edges::Ones()),
        rises(factors) {
    rises[0] -= 1;
    rises.tail<kEdges - 1>() -= factors.head<kEdges - 1>();
  }

  // The number of edges below a standard value, and the factor above so many.
  int passed(float u) const {
    return static_cast<int>(std::lower_bound(standard.data(), standard.data() + kEdges, u) -
                            standard.data());
  }
  float factor(int count) const { return count == 0 ? 1 : factors[count - 1]; }

  Part beyond(float u) const {
    const int count = passed(u);
    const auto later = [&](const auto& x) { return (rises * x).tail(kEdges - count).sum(); };
    return factor(count) * above(u) + Part(later(rest), later(density), later(density * standard));
  }

  Edges beyond_edges() const {
    Edges result = factors * rest;
    float sum = 0;
    for (int i = kEdges - 1; i > 0; --i) result[i - 1] += sum += rises[i] * rest[i];
    return result;
  }

  Edges standard;
  Edges rest;
  Edges density;
  Edges factors;
  Edges rises;
};

}  // namespace

void Tilt::add(const Tilt& other, float weight) {
  shift += weight * other.shift;
  log_stretch += weight * other.log_stretch;
  if (other.stepped) heights += weight * other.heights;
  stepped = stepped || other.stepped;
}

void Tilt::evaluate(const Place& place, bool wanted, Evidence& evidence) const {
  constexpr double kLeast = 1e-7;
  const float rate = std::exp(-log_stretch);
  const float from = (place.from - shift) * rate;
  const float to = (place.to - shift) * rate;
  const auto finish = [&](const auto& beyond, float factor) {
    const Part whole = beyond((place.entry - shift) * rate) + Part(kLeast, 0, 0);
    Part own;
    double told = 1;
    if (place.from == place.to) {
      const float size = std::abs(from);
      const float ratio = std::exp(-size);
      const float pull = std::copysign((1 - ratio) / (1 + ratio), from);
      own = {1, pull, std::min(from * pull, kFurthest / 3) - 1};
      evidence.log_likelihood =
          std::log(factor * rate / ((1 + ratio) * (1 + ratio) * static_cast<float>(whole[0]))) -
          size;
    } else {
      own = beyond(from) - beyond(to);
      own[0] = std::max(own[0], 0.0) + kLeast;
      const double share = std::min(own[0] / whole[0], 1.0);
      told = 1 - share * share;
      evidence.log_likelihood = static_cast<float>(std::log(share));
    }
    const Part slopes = own / own[0] - whole / whole[0];
    evidence.scores << static_cast<float>(slopes[1]) * rate, static_cast<float>(slopes[2]),
        static_cast<float>(told) * kShiftInformation * rate * rate,
        static_cast<float>(told) * kStretchInformation;
    return static_cast<float>(whole[0]);
  };
  if (!stepped && !wanted) {
    finish(above, 1);
    return;
  }
  const Stepped law(*this, rate);
  const float whole = finish([&](float u) { return law.beyond(u); }, law.factor(law.passed(from)));
  if (!wanted) return;
  const Edges beyond = law.beyond_edges();
  const Edges expected = (beyond / whole).min(1).max(0);
  Edges seen = (edges() < place.from).cast<float>();
  if (place.from < place.to) {
    const auto end = static_cast<float>(law.beyond(to)[0]);
    const auto width = static_cast<float>(law.beyond(from)[0] - end + kLeast);
    seen = ((beyond - end) / width).min(1).max(0);
  }
  evidence.step_scores = seen - expected;
  evidence.step_curvatures = expected * (1 - expected);
}

void Tilt::quantiles(const std::vector<double>& levels, double* out) const {
  const double stretch = std::exp(log_stretch);
  if (!stepped) {
    for (const double level : levels) *out++ = shift + stretch * level;
    return;
  }
  // What the untilted law and the tilted one have below each edge, and the factor below it.
  std::array<double, kEdges + 2> plain{};
  std::array<double, kEdges + 2> tilted{};
  std::array<double, kEdges + 2> factors{};
  for (int i = 0; i <= kEdges; ++i) {
    plain[i + 1] = i < kEdges ? logistic((edges()[i] - shift) / stretch) : 1;
    factors[i] = i == 0 ? 1 : std::exp(std::clamp(heights[i - 1], -8.0F, 8.0F));
    tilted[i + 1] = tilted[i] + factors[i] * (plain[i + 1] - plain[i]);
  }
  int cell = 0;
  for (const double level : levels) {
    const double wanted = logistic(level) * tilted.back();
    while (cell < kEdges && tilted[cell + 1] < wanted) ++cell;
    const double below = plain[cell] + (wanted - tilted[cell]) / factors[cell];
    *out++ = shift + stretch * std::log(below / std::max(1 - below, kEpsilon));
  }
}

}  // namespace sdist::boosting

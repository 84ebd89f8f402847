// The estimate leans on the family as far as the data allow, so its own posterior would be too sure
// of itself wherever the family is wrong but not plainly so. The draws therefore come from a wider
// prior about the estimate. Where the data speak, it leaves them the variance of plain counting;
// where censoring hides them, it lets the shape wander. docs/real-data.md says how the constants
// were chosen.
#include "core/posterior/draws.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "core/numerics/stream.h"
#include "core/posterior/refined.h"
#include "core/posterior/scatter.h"

namespace sdist {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

// The wide prior is a rough process of variance 1, with terms in the normal score and its square of
// these standard deviations, which stand for location and scale.
constexpr double kLinear = 1;
constexpr double kQuadratic = 0.4;
// What is hidden next to a bound, as below a detection limit, has a slope of its own.
constexpr double kHiddenSlope = 1.5;
// A cell in which under half an observation is expected also varies by itself, with this variance.
constexpr double kSparseVariance = 4;
// On average one observation lies beyond an extreme value. The estimate counts half of one, and the
// wide prior draws counts towards the estimate's, so this much is added.
constexpr double kCountBeyond = 0.8;
// Draws are centred in turn this far from the estimate towards the mode under the wide prior.
constexpr std::array<double, 4> kPulls{0, 0.5, 1, 1};
// All deviations are widened by this factor, and further in a small sample, whose variance is
// doubled at the given size.
constexpr double kWidening = 1.05;
constexpr double kSmallSample = 4;

// A sample that happens to end early makes any fitted tail too short. Under the wide prior a tail
// is longer by up to this share, half of which is reached at the given size, or by half as much on
// a side that is hidden. A tail towards a bound has at least the given index.
constexpr double kLengthening = 0.9;
constexpr double kLengtheningSize = 30;
constexpr double kBoundedIndex = 0.15;
// The standard deviations of the log scale of a tail and of its index, which falls with the first.
// More values show a tail better, so these fall slowly from the given size on.
constexpr double kScaleError = 0.74;
constexpr double kIndexError = 0.3;
constexpr double kIndexByScale = -0.08;
constexpr double kErrorSize = 150;
// A drawn tail has a mean unless the data show a heavier one, and in a tiny sample an index of at
// most 1 - 1 / n. The index that they show is raised by the factor, and counts for half at the
// size.
constexpr double kMostIndex = 0.95;
constexpr double kIndexRoom = 1.2;
constexpr double kIndexSize = 100;
// One pair of draws in this many lets a tail pass the heap in which a sample ends.
constexpr std::size_t kOpenEvery = 3;

Index middle_cell(const VectorXd& probability) {
  constexpr double kHalf = 0.5 - 1e-9;  // a knot can lie on the median, but for rounding
  Index middle = 0;
  for (double below = probability[0]; below < kHalf && middle + 1 < probability.size();) {
    below += probability[++middle];
  }
  return middle;
}

MatrixXd wide_covariance(const Cells& cells, const VectorXd& probability, const Bounds& bounds) {
  const Index middle = middle_cell(probability);
  const VectorXd score =
      VectorXd::LinSpaced(cells.size(), -middle, cells.size() - 1 - middle) * cells.knots.spacing;
  const VectorXd line = kLinear * score;
  const VectorXd square = kQuadratic * score.cwiseAbs2();
  MatrixXd covariance = kernel(cells, false, 1) + line.lazyProduct(line.transpose()) +
                        square.lazyProduct(square.transpose());
  for (const Side side : kSides) {
    if (!bounds.closes(side)) continue;
    // The number of knots between each cell and the last that the data reach.
    VectorXd ramp = VectorXd::Zero(cells.size());
    for (Index i = 0; i + 1 < cells.size(); ++i) {
      if (direction(side) * (cells.knots.x[i] - cells.knots.reached[side]) <= 0) continue;
      (side == kLow ? ramp.head(i + 1) : ramp.tail(cells.size() - 1 - i)).array() += 1;
    }
    ramp *= kHiddenSlope * cells.knots.spacing;
    covariance += ramp.lazyProduct(ramp.transpose());
  }
  covariance.diagonal().array() +=
      kSparseVariance / (1 + (2 * cells.total * probability.array()).square());
  return covariance;
}

Outline between(const Outline& from, const Outline& to, double share) {
  Outline result{(1 - share) * from.probability + share * to.probability, {}};
  for (const Side side : kSides) {
    const Flank& first = from.flanks[side];
    const Flank& last = to.flanks[side];
    result.flanks[side] = {first.scale + share * (last.scale - first.scale),
                           first.index + share * (last.index - first.index)};
  }
  return result;
}

// With tails that are longer, do not end, and on an open side fall as a power of the distance from
// the median.
Outline cautious(Outline outline, const Cells& cells, const Bounds& bounds) {
  const Knots& knots = cells.knots;
  const double middle = knots.place[std::min(middle_cell(outline.probability), cells.size() - 2)];
  for (const Side side : kSides) {
    Flank& flank = outline.flanks[side];
    const double far = std::abs((side == kLow ? knots.place.front() : knots.place.back()) - middle);
    const double power = flank.scale / (bounds.logs(side) ? -std::expm1(-far) : far);
    flank.index =
        std::max(flank.index, bounds.closes(side) ? kBoundedIndex : std::min(power, kMostIndex));
    flank.scale *= 1 + (knots.outermost[side] > 0 ? 1 : 0.5) * kLengthening * cells.total /
                           (cells.total + kLengtheningSize);
  }
  return outline;
}

// The number of plain observations that would say as much as those on one value.
double effective_count(const Sample& sample, double x) {
  const std::size_t i = sample.index_of(x);
  if (i == sample.size()) return 0;
  double squares = sample.rows.empty() ? sample.weight[i] : 0;
  for (const Row& row : sample.rows) {
    if (row.kind == i) squares += row.count * row.weight * row.weight;
  }
  return squares > 0 ? sample.weight[i] * sample.weight[i] / squares : 0;
}

VectorXd normals(Stream& stream, Index size) {
  VectorXd values(size + 1);
  for (Index i = 0; i < size; i += 2) stream.normals(values[i], values[i + 1]);
  return values.head(size);
}

class Sampler {
 public:
  // `cells` has the counts beyond the extremes, and `wide` is its mode under the wide prior.
  Sampler(const Sample& sample, const Request& request, const Refiner& refiner, const Cells& cells,
          const Tilt& wide)
      : request_(request),
        refiner_(refiner),
        widening_(kWidening * std::hypot(1.0, kSmallSample / cells.total)),
        tail_error_(std::pow(1 + cells.total / kErrorSize, -0.2)),
        scatter_(cells, wide, widening_) {
    const Outline& own = refiner.outline();
    const Outline close = cautious(refiner.learnt(wide.probability), cells, request.bounds);
    for (const double pull : kPulls) centres_.push_back(between(own, close, pull));
    for (const Side side : kSides) {
      const double shown = std::max(own.flanks[side].index, close.flanks[side].index);
      const double most = kIndexRoom * shown * cells.total / (cells.total + kIndexSize);
      const double usual = std::clamp(1 - 1 / cells.total, 0.5, kMostIndex);
      most_index_[side] = request.bounds.closes(side) ? kInf
                          : shown > kMostIndex        ? std::max(usual, most)
                                                      : usual;
    }
    const Law law = refiner.estimate().law(request);
    parts_.push_back({{kNaN, law.inner_share()}, cells.total});
    for (const Law::Mass& mass : law.masses()) {
      const double count = effective_count(sample, mass.at);
      parts_.push_back({mass, count > 0 ? count : mass.mass * sample.total});
    }
  }

  // The normal numbers behind a pair of draws, of which the second takes their opposites.
  struct Noise {
    VectorXd tails;
    VectorXd parts;
    Scatter::Change cells;
  };

  Noise noise(std::size_t pair) const {
    Stream stream(0, pair);
    return {normals(stream, 4), normals(stream, static_cast<Index>(parts_.size())),
            scatter_.change(normals(stream, scatter_.freedom()))};
  }

  Law law(const Noise& noise, std::size_t index) const {
    const double sign = index % 2 == 0 ? 1 : -1;
    const std::size_t pair = index / 2;
    Outline outline = centres_[pair % centres_.size()];
    scatter_.apply(noise.cells, sign, outline.probability);
    for (const Side side : kSides) {
      Flank& flank = outline.flanks[side];
      const double longer = sign * tail_error_ * noise.tails[side];
      const double heavier =
          kIndexError * sign * tail_error_ * noise.tails[2 + side] + kIndexByScale * longer;
      flank = {flank.scale * std::exp(kScaleError * longer),
               std::min(flank.index + heavier, most_index_[side])};
    }
    Refinement refinement{{}, refiner_.curve(outline, pair % kOpenEvery == 0)};
    const Atoms atoms = draw_masses(noise.parts, sign, refinement.heaps);
    return Law(refiner_.estimate().parameters, request_.bounds, atoms, std::move(refinement),
               request_.whole);
  }

 private:
  // The continuous part or a point mass, and the number of plain observations that it rests on.
  struct Part {
    PointMass point;
    double count;
  };

  // From Dirichlet's posterior under a uniform prior.
  Atoms draw_masses(const VectorXd& noise, double sign, std::vector<PointMass>& heaps) const {
    Atoms atoms{};
    double total = 0;
    Index i = 0;
    for (const auto& [point, count] : parts_) {
      const double error = widening_ / std::sqrt(count + 1);
      const double mass =
          point.mass * (1 + 1 / count) * gamma_like(sign * error * noise[i++], error * error);
      total += mass;
      if (point.at == request_.bounds.lower || point.at == request_.bounds.upper) {
        atoms[point.at == request_.bounds.lower ? kLow : kHigh] = mass;
      } else if (i > 1) {
        heaps.push_back({point.at, mass});
      }
    }
    for (double& atom : atoms) atom /= total;
    for (PointMass& heap : heaps) heap.mass /= total;
    return atoms;
  }

  const Request& request_;
  const Refiner& refiner_;
  double widening_;
  double tail_error_;
  Scatter scatter_;
  std::vector<Outline> centres_;
  std::array<double, 2> most_index_{};
  std::vector<Part> parts_;
};

}  // namespace

void draw_laws(const Sample& sample, const Request& request, const Estimate& estimate,
               std::size_t count, const std::function<void(std::size_t, const Law&)>& use,
               const Checkpoint& checkpoint) {
  const Refiner refiner(sample, request, estimate, checkpoint);
  Cells cells = refiner.cells();
  cells.count_beyond(0, kCountBeyond);
  const VectorXd& own = refiner.outline().probability;
  const Tilt wide(cells, own, Cholesky(wide_covariance(cells, own, request.bounds)).inverse(),
                  VectorXd::Zero(cells.size()));
  const Sampler sampler(sample, request, refiner, cells, wide);
  Sampler::Noise noise;
  for (std::size_t i = 0; i < count; ++i) {
    if (i % 2 == 0) {
      checkpoint();
      noise = sampler.noise(i / 2);
    }
    use(i, sampler.law(noise, i));
  }
}

}  // namespace sdist

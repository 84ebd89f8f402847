#include "core/draws/draws.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <optional>
#include <stdexcept>
#include <utility>
#include <vector>

#include "core/draws/blind.h"
#include "core/draws/scatter.h"
#include "core/draws/shares.h"
#include "core/draws/spread.h"
#include "core/law/moments.h"
#include "core/numerics/stream.h"
#include "core/refinement/constants.h"
#include "core/refinement/levels.h"

namespace sdist {
namespace {

using Eigen::Index;
using Eigen::VectorXd;

Centre between(Centre from, const Centre& to, double share) {
  from.probability += share * (to.probability - from.probability);
  for (const Side side : kSides) {
    from.flanks[side].scale += share * (to.flanks[side].scale - from.flanks[side].scale);
    from.flanks[side].index += share * (to.flanks[side].index - from.flanks[side].index);
  }
  return from;
}

class Sampler {
 public:
  Sampler(const Refiner& refiner, const Settings& settings)
      : refiner_(refiner),
        law_(refiner.estimate().law(settings)),
        wide_(refiner, law_),
        size_(refiner.knots().size),
        tail_error_(std::pow(1 + size_ / kErrorSize, -0.2)),
        design_(refiner.records().sample().design),
        widening_((design_.dependent() ? 1 : kWidening) * std::hypot(1.0, kSmallSample / size_)),
        unshared_(design_.pairing ? design_.pairing->unshared : 1),
        doubt_(std::max(1 / design_.freedom - 1 / std::max(wide_.seen.total - 1, 1.0), 0.0)),
        spread_(spread_of(refiner, law_, wide_)),
        scatter_(wide_.cells, wide_.mode.probability, spread_.own),
        blinds_(find_blinds(wide_.seen, scatter_.blocks(), wide_.mode.probability)),
        centres_{wide_.fitted, between(wide_.fitted, wide_.cautious, kMiddlePull), wide_.cautious,
                 wide_.cautious} {
    if (design_.loaded()) mean_ = exact_mean(refiner.records().sample());
    // In a tiny sample the index stays further from 1.
    const double usual = std::clamp(1 - 1 / size_, kUsualIndex, std::max(kUsualIndex, kMostIndex));
    for (const Side side : kSides) {
      const double shown = wide_.cautious.flanks[side].index;
      most_index_[side] = law_.bounds().closes(side) ? kInf : shown > kMostIndex ? shown : usual;
    }
  }

  // The normal numbers behind a pair of draws, of which the second takes their opposites.
  struct Noise {
    VectorXd tails;
    VectorXd blinds;
    Scatter::Change cells;
    VectorXd clusters;
    double scale = 1;
  };

  Noise noise(std::size_t pair) const {
    Stream stream(design_.pairing ? design_.pairing->stream + 2 : 0, pair);
    Noise result;
    result.tails = unshared_ * normals(stream, 4);
    result.blinds = normals(stream, static_cast<Index>(blinds_.size()));
    result.cells = scatter_.change(normals(stream, scatter_.freedom()));
    result.scale = widening_;
    if (!design_.dependent()) return result;
    // A variance from few clusters is uncertain, as that behind Student's t is.
    Stream keyed(1, pair);
    const double variance = 2 * doubt_;
    result.scale /= std::sqrt(gamma_like(std::sqrt(variance) * keyed.normal(), variance));
    result.clusters = normals(keyed, spread_.keyed.cols());
    return result;
  }

  Law law(const Noise& noise, std::size_t index) const {
    const double sign = index % 2 == 0 ? 1 : -1;
    const std::size_t centre = index / 2 % centres_.size();
    Centre drawn = centres_[centre];
    scatter_.apply(noise.cells, sign * noise.scale * unshared_, drawn.probability);
    if (design_.pairing) reweigh(sign * noise.clusters, noise.scale, drawn.probability);
    Law result = finished(drawn, noise, sign, centre > 0);
    if (spread_.gain == 1 || design_.pairing || !mean_) return result;
    // The tails and the choice of a centre move the mean too, and share in the design's gain.
    const VectorXd slopes = spread_.values.cwiseProduct(wide_.mode.probability);
    const double excess =
        moment(result, 1, false) - *mean_ - sign * noise.scale * slopes.dot(noise.cells.cells);
    if (!std::isfinite(excess)) return result;
    const double tilt = (spread_.gain - 1) * excess / slopes.dot(spread_.values);
    drawn.probability.array() *= (1 + tilt * spread_.values.array()).unaryExpr(&positive);
    return finished(drawn, noise, sign, centre > 0);
  }

 private:
  Law finished(const Centre& drawn, const Noise& noise, double sign, bool cautious) const {
    Outline outline{gathered(drawn.probability, wide_.cells.between), drawn.flanks,
                    refiner_.knots().place};
    for (const Side side : kSides) {
      Flank& flank = outline.flanks[side];
      const double longer = sign * tail_error_ * noise.tails[side];
      const double heavier =
          kIndexError * sign * tail_error_ * noise.tails[2 + side] + kIndexByScale * longer;
      flank = {flank.scale * std::exp(kScaleError * longer),
               std::min(flank.index + heavier, most_index_[side])};
    }
    for (std::size_t i = 0; i < blinds_.size(); ++i) {
      blinds_[i].shift(sign * noise.blinds[static_cast<Index>(i)], outline);
    }
    // Only the draws about the estimate end in a heap, as it does.
    Refinement refinement{{}, refiner_.curve(std::move(outline), cautious)};
    const Bounds& bounds = law_.bounds();
    const double total = drawn.probability.sum();
    Atoms atoms{};
    for (std::size_t i = 0; i < law_.masses().size(); ++i) {
      const PointMass point{law_.masses()[i].at, drawn.probability[wide_.cells.points[i]] / total};
      add_mass(point, bounds, atoms, refinement.heaps);
    }
    return Law(refiner_.estimate().parameters, bounds, atoms, std::move(refinement), law_.whole());
  }

  // Each cluster gets an exponential weight, as in Rubin's bootstrap. The cells follow the weights
  // in proportion, so that what paired samples share cancels from their difference.
  void reweigh(const VectorXd& normals, double scale, VectorXd& probability) const {
    VectorXd change;
    if (design_.loaded()) {
      change = spread_.keyed * normals;
    } else {
      const VectorXd weights = normals.unaryExpr([](double z) { return gamma_like(z, 1); });
      const double stretch = std::sqrt(1 + spread_.shares.squaredNorm());
      change = spread_.keyed * weights * (stretch / spread_.shares.dot(weights));
    }
    for (Index i = 0; i < change.size(); ++i) {
      probability[i] *= positive(1 + scale * change[i]);
    }
  }

  const Refiner& refiner_;
  Law law_;
  Wide wide_;
  double size_;
  double tail_error_;
  const Design& design_;
  double widening_;  // the sandwich needs none for the shrinking by the prior
  double unshared_;
  double doubt_;  // one over the degrees of freedom, as far as the effective size overstates them
  Spread spread_;
  Scatter scatter_;
  std::vector<Blind> blinds_;
  std::array<Centre, 4> centres_;
  std::array<double, 2> most_index_{};
  std::optional<double> mean_;  // of a survey, if its values are exact
};

// The draws are about a refined fit, even if the estimate keeps to the family.
struct State {
  State(const Sample& sample, const Settings& settings, const Estimate& estimate,
        const Checkpoint& checkpoint)
      : records(sample, {settings.bounds, settings.step, settings.whole, !settings.errors}),
        refiner(records, settings, estimate, checkpoint) {
    if (!refiner.estimate().found()) throw std::runtime_error("The data give no limits.");
    sampler.emplace(refiner, settings);
  }

  Records records;
  Refiner refiner;
  std::optional<Sampler> sampler;
  std::optional<std::size_t> pair;  // that the noise belongs to
  Sampler::Noise noise;
};

}  // namespace

Draws draws_of(const Sample& sample, const Settings& settings, const Estimate& estimate,
               const Checkpoint& checkpoint) {
  if (on_levels(settings)) return drawn_shares(sample, settings.bounds, checkpoint);
  const auto state = std::make_shared<State>(sample, settings, estimate, checkpoint);
  return [state, &checkpoint](std::size_t index) {
    if (state->pair != index / 2) {
      checkpoint();
      state->pair = index / 2;
      state->noise = state->sampler->noise(index / 2);
    }
    return state->sampler->law(state->noise, index);
  };
}

}  // namespace sdist

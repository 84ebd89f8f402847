#include "core/draws/shares.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "core/data/design.h"
#include "core/data/totals.h"
#include "core/draws/scatter.h"
#include "core/draws/spread.h"
#include "core/numerics/stream.h"
#include "core/refinement/constants.h"
#include "core/refinement/levels.h"

namespace sdist {
namespace {

using Eigen::Index;
using Eigen::VectorXd;

class Shares {
 public:
  Shares(const Sample& sample, const Bounds& bounds)
      : design_(sample.design), bounds_(bounds), weights_(level_weights(sample, bounds)) {
    const Weighed all = weighed(sample);
    row_ = all.inflation() * design_.effect;
    own_ = VectorXd::Zero(weights_.size());
    sample.each_row([&](const Row& row) {
      own_[level_of(row, sample, bounds)] += row.count * row.weight * row.weight * design_.effect;
    });
    keyed_.resize(weights_.size(), 0);
    if (design_.dependent()) add_clusters(sample, all.weight * row_);
    variance_ = own_ + keyed_.rowwise().squaredNorm();
    double below = 0;
    for (Index i = 1; i + 1 < weights_.size(); ++i) {
      below += weights_[i - 1];
      if (weights_[i] == 0) unused_[2 * below < all.weight ? kLow : kHigh].push_back(i);
    }
  }

  Law law(std::size_t index) const {
    const Pairing pairing = design_.pairing.value_or(Pairing{1, 0});
    Stream stream(design_.pairing ? pairing.stream + 2 : 0, index);
    Stream keyed(1, index);
    // A variance from few clusters is uncertain, as that behind Student's t is.
    const double scale = 1 / std::sqrt(gamma_like(std::sqrt(doubt_) * keyed.normal(), doubt_));
    VectorXd deviations = keyed_ * normals(keyed, keyed_.cols());
    deviations += pairing.unshared * own_.cwiseSqrt().cwiseProduct(normals(stream, own_.size()));
    VectorXd drawn = weights_;
    for (Index i = 0; i < drawn.size(); ++i) {
      if (drawn[i] == 0) continue;
      const double factor = scale / drawn[i];
      drawn[i] *= gamma_like(factor * deviations[i], factor * factor * variance_[i]);
    }
    const Side side = (index + pairing.stream) % 2 == 0 ? kLow : kHigh;
    drawn[side == kLow ? 0 : drawn.size() - 1] -= row_ * std::log(stream.uniform());
    // An unused level between the ends is possible too. It gets a row only in some of the draws
    // that lean away from it, which leaves the limits of an exceedance nearly as they are.
    const std::vector<Index>& unused = unused_[opposite(side)];
    if (index % 4 < 2 && !unused.empty()) {
      drawn[unused[index / 4 % unused.size()]] = -row_ * std::log(stream.uniform());
    }
    Estimate shares = level_shares(drawn, bounds_);
    return Law(shares.parameters, bounds_, shares.atoms, std::move(shares.refinement), true);
  }

 private:
  // The sandwich of the shares, with a last column for the `variance` of the total weight. Few
  // clusters show it poorly, so it is drawn towards the covariance of independent rows.
  void add_clusters(const Sample& sample, double variance) {
    const VectorXd shares = weights_ / weights_.sum();
    Totals totals(design_, weights_.size(), kMostGroups);
    for (const Row& row : sample.rows) {
      totals.add(row.cluster, level_of(row, sample, bounds_), row.count * row.weight);
    }
    const Eigen::MatrixXd sums = totals.centred();
    keyed_.resize(sums.rows(), sums.cols() + 1);
    for (Index j = 0; j < sums.cols(); ++j)
      keyed_.col(j) = sums.col(j) - sums.col(j).sum() * shares;
    keyed_.col(sums.cols()) = std::sqrt(variance) * shares;
    const double independent = kPriorClusters / (kPriorClusters + design_.freedom);
    const double gain = design_.loaded() ? std::min(keyed_.leftCols(sums.cols()).squaredNorm() /
                                                        own_.dot((1 - shares.array()).matrix()),
                                                    1.0)
                                         : 1;
    keyed_ *= std::sqrt(1 - independent);
    own_ *= independent * gain;
    doubt_ = 2 * std::max(1 / design_.freedom - row_ / weights_.sum(), 0.0);
  }

  const Design& design_;
  Bounds bounds_;
  VectorXd weights_;
  double row_;             // the weight that one independent row stands for
  Eigen::MatrixXd keyed_;  // takes a normal number for each cluster to the changes of the weights
  VectorXd own_;           // the variance of each weight beyond that
  VectorXd variance_;      // the whole of it
  double doubt_ = 0;       // the relative variance of that variance
  std::array<std::vector<Index>, 2> unused_;  // inner levels below and above the median
};

}  // namespace

Draws drawn_shares(const Sample& sample, const Bounds& bounds, const Checkpoint& checkpoint) {
  return [shares = Shares(sample, bounds), &checkpoint](std::size_t index) {
    checkpoint();
    return shares.law(index);
  };
}

}  // namespace sdist

#include "core/trend/influence.h"

#include <algorithm>
#include <numeric>

namespace sdist {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr int kParts = 3;
// One step is trusted up to this leverage, and this far in the log of the spread and in the skew.
constexpr double kMostLeverage = 0.8;
constexpr double kLongestShift = 0.5;

// The sum of the outer products of totals. Those of clusters are centred within their strata.
class Variance {
 public:
  Variance(Index size, const std::vector<std::size_t>& stratum)
      : squares_(MatrixXd::Zero(size, size)) {
    for (const std::size_t own : stratum) {
      sizes_.resize(std::max(sizes_.size(), own + 1));
      ++sizes_[own];
    }
    sums_ = MatrixXd::Zero(size, static_cast<Index>(sizes_.size()));
  }

  void add(const VectorXd& total, double count) {
    for (Index j = 0; j < total.size(); ++j) {
      squares_.col(j).tail(total.size() - j) += count * total[j] * total.tail(total.size() - j);
    }
  }

  void add_to(std::size_t stratum, const VectorXd& total) {
    add(total, sizes_[stratum] / std::max(sizes_[stratum] - 1, 1.0));
    sums_.col(static_cast<Index>(stratum)) += total;
  }

  MatrixXd finish() {
    for (Index i = 0; i < sums_.cols(); ++i) add(sums_.col(i), -1 / std::max(sizes_[i] - 1, 1.0));
    for (Index j = 0; j < squares_.cols(); ++j) {
      for (Index i = 0; i < j; ++i) squares_(i, j) = squares_(j, i);
    }
    return squares_;
  }

 private:
  MatrixXd squares_;
  std::vector<double> sizes_;
  MatrixXd sums_;
};

class Leaver {
 public:
  Leaver(const TrendTerms& design, const std::vector<Response>& rows, const Units& units,
         const VectorXd& point, const MatrixXd& inverse)
      : design_(design), rows_(rows), units_(units), point_(point), inverse_(inverse) {}

  // Writes the results of the rows of one unit, and gives the total of their scores. Along the
  // direction of the step, the curvature that the unit takes with it lengthens both.
  VectorXd leave(const Index* first, const Index* end, Influence& result) {
    VectorXd total = VectorXd::Zero(point_.size());
    visits_.clear();
    for (const Index* row = first; row != end; ++row) {
      Visit& visit = visits_.emplace_back();
      visit.weight = units_.weight[*row] * (units_.cluster.empty() ? 1 : units_.count[*row]);
      visit.predictors = predictors(*row, point_);
      visit.score = term(*row, visit.predictors).score;
      for (int a = 0; a < kParts; ++a) {
        for (Index j = design_.first.at(a); j < design_.first.at(a + 1); ++j) {
          total[j] += visit.weight * visit.score[a] * design_.terms(*row, j);
        }
      }
    }
    VectorXd step = VectorXd::Zero(total.size());
    for (Index j = 0; j < total.size(); ++j) step -= total[j] * inverse_.col(j);
    double curvature = 0;
    for (const Index* row = first; row != end; ++row) {
      constexpr double kNudge = 1e-4;
      Visit& visit = visits_[row - first];
      visit.shift = predictors(*row, step);
      const Gradient nudged = term(*row, visit.predictors + kNudge * visit.shift).score;
      curvature += visit.weight * visit.shift.dot(visit.score - nudged) / kNudge;
    }
    const double whole = std::max(-step.dot(total), kSmallestNormal);
    const double factor = 1 / (1 - std::clamp(curvature / whole, 0.0, kMostLeverage));
    for (const Index* row = first; row != end; ++row) {
      const Visit& visit = visits_[row - first];
      Gradient shift = factor * visit.shift;
      for (int a = kScale; a < kParts; ++a)
        shift[a] = std::clamp(shift[a], -kLongestShift, kLongestShift);
      result.predictors.row(*row) = (visit.predictors + shift).head<kParts>();
      result.log_likelihood[*row] = term(*row, visit.predictors + shift).value;
    }
    return factor * total;
  }

 private:
  struct Visit {
    double weight;
    Gradient predictors;
    Gradient score;
    Gradient shift;
  };

  Gradient predictors(Index row, const VectorXd& coefficients) const {
    Gradient result = Gradient::Zero();
    for (int a = 0; a < kParts; ++a) {
      for (Index j = design_.first.at(a); j < design_.first.at(a + 1); ++j) {
        result[a] += design_.terms(row, j) * coefficients[j];
      }
    }
    return result;
  }

  LogTerm term(Index row, const Gradient& at) const {
    return design_.working.value()(rows_[row], at);
  }

  const TrendTerms& design_;
  const std::vector<Response>& rows_;
  const Units& units_;
  const VectorXd& point_;
  const MatrixXd& inverse_;
  std::vector<Visit> visits_;
};

}  // namespace

Influence influence(const TrendTerms& design, const std::vector<Response>& rows, const Units& units,
                    const VectorXd& point, const MatrixXd& inverse, const Checkpoint& checkpoint) {
  const Index size = design.terms.rows();
  const std::vector<std::size_t>& cluster = units.cluster;
  std::vector<Index> order(size);
  std::iota(order.begin(), order.end(), 0);
  if (!cluster.empty()) {
    std::stable_sort(order.begin(), order.end(),
                     [&](Index a, Index b) { return cluster[a] < cluster[b]; });
  }
  Influence result{MatrixXd(size, kParts), VectorXd(size), {}};
  Leaver leaver(design, rows, units, point, inverse);
  Variance variance(point.size(), units.stratum);
  for (Index first = 0, end = 1; first < size; first = end++) {
    constexpr Index kRowsBetweenChecks = 1024;
    if (first % kRowsBetweenChecks == 0 || !cluster.empty()) checkpoint();
    const Index row = order[first];
    while (!cluster.empty() && end < size && cluster[order[end]] == cluster[row]) ++end;
    const VectorXd total = leaver.leave(order.data() + first, order.data() + end, result);
    if (cluster.empty()) {
      variance.add(total, units.count[row]);
    } else {
      variance.add_to(units.stratum[cluster[row]], total);
    }
  }
  result.variance = variance.finish();
  return result;
}

}  // namespace sdist

// How the rows of a sample were drawn, and what that does to the variance of a sum over them.
#ifndef SDIST_CORE_DATA_DESIGN_H
#define SDIST_CORE_DATA_DESIGN_H

#include <cstddef>
#include <limits>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include "core/data/sample.h"

namespace sdist {

// The sums of the weights of some rows, and of their squares.
struct Weighed {
  double weight = 0;
  double square = 0;

  Weighed& operator+=(const Weighed& other) {
    weight += other.weight;
    square += other.square;
    return *this;
  }
  // The factor by which unequal weights raise a variance.
  double inflation() const { return weight > 0 ? square / weight : 1; }
  // Kish's: that of a plain sample which would say as much.
  double size() const { return weight / inflation(); }
};

inline Weighed weighed(const Sample& sample) {
  Weighed all;
  sample.each_row([&](const Row& row) {
    all += {row.count * row.weight, row.count * row.weight * row.weight};
  });
  return all;
}

// The totals of some scores in each cluster, centred within strata and scaled so that their squares
// add up to the variance of the sum.
class Totals {
 public:
  // More than `most` clusters are joined at random into so many groups, by their numbers alone.
  Totals(const Design& design, Eigen::Index width,
         std::size_t most = std::numeric_limits<std::size_t>::max());

  Eigen::Index groups() const { return groups_.cols(); }
  Eigen::Index group(std::size_t cluster) const { return group_[cluster]; }

  void add(std::size_t cluster, Eigen::Index score, double value) {
    const std::size_t stratum = design_.stratum[cluster];
    groups_(score, group_[cluster]) += factors_[stratum] * value;
    strata_(score, static_cast<Eigen::Index>(stratum)) += value;
  }

  // With a column for each group.
  Eigen::MatrixXd centred() const;

 private:
  const Design& design_;
  std::vector<Eigen::Index> group_;
  std::vector<double> sizes_;  // of the strata
  std::vector<double> factors_;
  Eigen::MatrixXd groups_;
  Eigen::MatrixXd strata_;
};

// The variance of the share below a cut over that of independent rows with the same weights, as a
// mean over ten cuts. It is at least 1, since strata do not make a sample show more of its tails.
double design_effect(const Sample& sample);

// The centred totals of the ranks in each cluster.
Eigen::VectorXd rank_totals(const Sample& sample);

// The number of independent rows that the rows on one value are worth. Copies within a cluster, or
// a value that is the habit of a few clusters, are no sign of a tie in the population.
class TieCounter {
 public:
  explicit TieCounter(const Sample& sample);
  double operator()(const Row* first, const Row* end);

 private:
  std::vector<double> sizes_;
  std::vector<double> counts_;
  Weighed all_;
};

}  // namespace sdist

#endif

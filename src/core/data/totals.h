// Sums over the clusters of a design.
#ifndef SDIST_CORE_DATA_TOTALS_H
#define SDIST_CORE_DATA_TOTALS_H

#include <cstddef>
#include <limits>
#include <vector>

#include <Eigen/Core>

#include "core/data/sample.h"

namespace sdist {

// The totals of some scores in each cluster, centred within strata and scaled so that their squares
// add up to the variance of the sum. With loadings, the normal numbers take the place of clusters.
class Totals {
 public:
  // More than `most` clusters are joined at random into so many groups, by their numbers alone.
  Totals(const Design& design, Eigen::Index width,
         std::size_t most = std::numeric_limits<std::size_t>::max());

  // That of a cluster, or with loadings its key.
  Eigen::Index group(std::size_t cluster) const { return group_[cluster]; }
  Eigen::Index groups() const { return groups_.cols(); }

  void add(std::size_t cluster, Eigen::Index score, double value) {
    const std::size_t stratum = design_.stratum[cluster];
    groups_(score, group_[cluster]) += factors_[stratum] * value;
    strata_(score, static_cast<Eigen::Index>(stratum)) += value;
  }

  // With a column for each group, or for each normal number.
  Eigen::MatrixXd centred() const;

 private:
  const Design& design_;
  std::vector<Eigen::Index> group_;
  std::vector<double> sizes_;  // of the strata
  std::vector<double> factors_;
  Eigen::MatrixXd groups_;
  Eigen::MatrixXd strata_;
};

}  // namespace sdist

#endif

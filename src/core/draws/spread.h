// How the log probabilities of the cells vary, as a matrix that takes independent normal numbers to
// their changes. The clusters and strata of a sample enter its draws here.
#ifndef SDIST_CORE_DRAWS_SPREAD_H
#define SDIST_CORE_DRAWS_SPREAD_H

#include "core/draws/wide.h"

namespace sdist {

// More clusters than this are joined at random, which leaves an error of 2% in a width.
inline constexpr std::size_t kMostGroups = 1024;

struct Spread {
  Eigen::MatrixXd own;
  // Only for a sample that is paired with others: a column for each cluster, or for each group of
  // them, with its share of the data. `own` is then the rest.
  Eigen::MatrixXd keyed;
  Eigen::VectorXd shares;
  // The standard error of the mean over that of independent rows, where loadings make it less.
  double gain = 1;
  Eigen::VectorXd values = {};  // with loadings, those of the cells, less their mean
};

// For independent rows the covariance is Laplace's. For others it is the sandwich, in which the
// totals of the scores of clusters take the place of the information in the data.
Spread spread_of(const Refiner& refiner, const Law& law, const Wide& wide);

}  // namespace sdist

#endif

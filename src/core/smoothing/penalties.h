// Quadratic penalties on the coefficients, and the step that improves their smoothing parameters.
#ifndef SDIST_CORE_SMOOTHING_PENALTIES_H
#define SDIST_CORE_SMOOTHING_PENALTIES_H

#include <vector>

#include "core/smoothing/arrow.h"

namespace sdist::smoothing {

// One square in a penalty: that of a weighted sum of dense coefficients, or of a single sparse one.
struct Square {
  struct Entry {
    Eigen::Index coefficient;
    double weight;
  };

  Eigen::Index owner;  // its smoothing parameter
  std::vector<Entry> entries;
};

struct Smoothing {
  Eigen::Index tie;  // the first of the parameters that move together with this one
  bool given;
  // A prior, if `weight` is above 0: it counts as so many coefficients that call for the `usual`.
  double usual = 0;
  double weight = 0;
  double least = 0;
};

// The squares from `first` on, which belong to several penalties on the same coefficients. `root`
// has a row for each, in the coordinates of the space that they span.
struct Overlap {
  Eigen::Index first;
  Eigen::MatrixXd root;
};

struct Penalties {
  // The matrix, half of whose quadratic form is added to the negative log-likelihood.
  Arrow matrix(const Eigen::VectorXd& lambdas) const;
  // The effective degrees of freedom of each coefficient. The ridge takes none away.
  Eigen::VectorXd freedom(const Eigen::VectorXd& lambdas, const Arrow& covariance) const;
  // Fellner and Schall's step, as Wood and Fasiolo extend it.
  Eigen::VectorXd improved(const Eigen::VectorXd& lambdas, const Eigen::VectorXd& point,
                           const Arrow& covariance) const;

  Arrow ridge;  // what has no smoothing parameter
  std::vector<Square> squares;
  std::vector<Smoothing> smoothings;
  std::vector<Overlap> overlaps;
};

}  // namespace sdist::smoothing

#endif

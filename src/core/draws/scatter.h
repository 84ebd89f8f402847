// How the probabilities of the cells vary from draw to draw.
#ifndef SDIST_CORE_DRAWS_SCATTER_H
#define SDIST_CORE_DRAWS_SCATTER_H

#include <vector>

#include <Eigen/Core>

#include "core/numerics/stream.h"
#include "core/refinement/cells.h"

namespace sdist {

Eigen::VectorXd normals(Stream& stream, Eigen::Index size);

// The number itself, but with a bend below a small value that keeps it positive.
double positive(double x);

// A gamma variable of mean 1 and the given variance, from a normal one of that variance.
double gamma_like(double deviation, double variance);

// Laplace's approximation is normal in the logarithms, which suits a count of 100 but not one of 1.
// So it is used to first order only. A block is a run of cells that no observation tells apart. Its
// probability varies as a gamma variable does, and the changes of its cells only share that out.
class Scatter {
 public:
  // `spread` takes independent normal numbers to the changes of the cells about `probability`.
  Scatter(const Cells& cells, const Eigen::VectorXd& probability, Eigen::MatrixXd spread);

  struct Change {
    Eigen::VectorXd cells;   // in the log probability of each
    Eigen::VectorXd blocks;  // the mean of that over each block
  };

  // The number of independent normal numbers that make a change.
  Eigen::Index freedom() const { return spread_.cols(); }
  Change change(const Eigen::VectorXd& normals) const;

  // The block of each cell, counted from 0.
  const std::vector<Eigen::Index>& blocks() const { return block_; }

  // The change is multiplied by `scale`, of either sign. The result is not brought to a sum of 1.
  void apply(const Change& change, double scale, Eigen::VectorXd& probability) const;

 private:
  Eigen::VectorXd block_sums(const Eigen::VectorXd& values) const;

  std::vector<Eigen::Index> block_;  // of each cell
  Eigen::VectorXd within_;           // the share of each cell in its block
  Eigen::VectorXd variance_;         // of the change of each block
  Eigen::MatrixXd spread_;
};

}  // namespace sdist

#endif

// Products of large matrices. Eigen's own are compiled for the oldest processors only, and R's
// depend on the BLAS that a user happens to have.
#ifndef SDIST_CORE_NUMERICS_PRODUCT_H
#define SDIST_CORE_NUMERICS_PRODUCT_H

#include <Eigen/Core>

namespace sdist {

// A view of a matrix, of a block of one, or of the transpose of either.
struct Strided {
  template <typename Matrix>
  Strided(const Matrix& matrix)
      : data(matrix.data()),
        rows(matrix.rows()),
        cols(matrix.cols()),
        down(matrix.rowStride()),
        across(matrix.colStride()) {}

  const double* data;
  Eigen::Index rows;
  Eigen::Index cols;
  Eigen::Index down;
  Eigen::Index across;
};

struct ProductOptions {
  double factor = 1;
  const double* weights = nullptr;  // a diagonal matrix between the two
  bool lower = false;               // whether only the lower triangle of the result is needed
};

// Zeros in `left` are passed over, so a sparse or triangular matrix belongs there.
void add_product(Eigen::Ref<Eigen::MatrixXd> sum, const Strided& left, const Strided& right,
                 const ProductOptions& options = {});

Eigen::MatrixXd product(const Strided& left, const Strided& right);

// Copies the lower triangle to the upper one.
void mirror(Eigen::MatrixXd& matrix);

}  // namespace sdist

#endif

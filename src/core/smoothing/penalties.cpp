#include "core/smoothing/penalties.h"

#include <algorithm>
#include <cmath>

namespace sdist::smoothing {
namespace {

using Eigen::Index;
using Eigen::VectorXd;

template <typename Visit>
void for_each_product(const Square& square, const Visit& visit) {
  for (const auto& [j, second] : square.entries) {
    for (const auto& [i, first] : square.entries) visit(i, j, first * second);
  }
}

// Each row's share in the rank. Gram and Schmidt's method is exact enough if it is done twice.
VectorXd leverages(Eigen::MatrixXd root) {
  for (Index j = 0; j < root.cols(); ++j) {
    for (Index k = 0; k < 2 * j; ++k) {
      root.col(j) -= root.col(k % j).dot(root.col(j)) * root.col(k % j);
    }
    root.col(j).normalize();
  }
  return root.rowwise().squaredNorm();
}

// The factor for a smoothing parameter whose terms have used so much freedom.
double change(const Smoothing& smoothing, double lambda, double freedom, double roughness) {
  constexpr double kLongest = 100;
  if (smoothing.given) return 1;
  if (smoothing.weight > 0) {
    const double factor =
        (freedom + smoothing.weight) / (roughness + smoothing.weight * lambda / smoothing.usual);
    return std::max(std::clamp(factor, 1 / kLongest, kLongest), smoothing.least / lambda);
  }
  // A strong term that is held back can lie where the likelihood is not concave.
  if (freedom < 1e-9) return std::clamp(1 / roughness, 1 / kLongest, 1.0);
  // A penalty that leaves nothing free rises no further, but may come down again.
  return std::clamp(freedom / roughness, 1 / kLongest, freedom < 1e-3 ? 1 : kLongest);
}

}  // namespace

Arrow Penalties::matrix(const VectorXd& lambdas) const {
  Arrow result = ridge;
  for (const Square& square : squares) {
    for_each_product(square, [&](Index i, Index j, double weight) {
      result(i, j) += lambdas[square.owner] * weight;
    });
  }
  return result;
}

VectorXd Penalties::freedom(const VectorXd& lambdas, const Arrow& covariance) const {
  VectorXd result = VectorXd::Ones(ridge.layout.size());
  for (const Square& square : squares) {
    for_each_product(square, [&](Index i, Index j, double weight) {
      result[j] -= lambdas[square.owner] * weight * covariance(i, j);
    });
  }
  return result;
}

VectorXd Penalties::improved(const VectorXd& lambdas, const VectorXd& point,
                             const Arrow& covariance) const {
  VectorXd ranks = VectorXd::Ones(static_cast<Index>(squares.size()));
  for (const Overlap& overlap : overlaps) {
    Eigen::MatrixXd root = overlap.root;
    for (Index i = 0; i < root.rows(); ++i) {
      root.row(i) *= std::sqrt(lambdas[squares[overlap.first + i].owner]);
    }
    ranks.segment(overlap.first, root.rows()) = leverages(root);
  }
  VectorXd used = VectorXd::Zero(lambdas.size());
  VectorXd roughness = VectorXd::Constant(lambdas.size(), 1e-300);
  for (Index row = 0; row < ranks.size(); ++row) {
    const Square& square = squares[row];
    double variance = 0;
    for_each_product(
        square, [&](Index i, Index j, double weight) { variance += weight * covariance(i, j); });
    double sum = 0;
    for (const auto& [i, weight] : square.entries) sum += weight * point[i];
    const Index tie = smoothings[square.owner].tie;
    used[tie] += ranks[row] - lambdas[square.owner] * variance;
    roughness[tie] += lambdas[square.owner] * sum * sum;
  }
  VectorXd result = lambdas;
  for (Index i = 0; i < result.size(); ++i) {
    const Index tie = smoothings[i].tie;
    result[i] *= change(smoothings[i], lambdas[i], used[tie], roughness[tie]);
  }
  return result;
}

}  // namespace sdist::smoothing

// Metropolis and Hastings's sampler, with proposals that are learnt in a few rounds before it
// draws.
#ifndef SDIST_CORE_DRAWS_METROPOLIS_H
#define SDIST_CORE_DRAWS_METROPOLIS_H

#include <cmath>
#include <cstddef>
#include <functional>
#include <utility>
#include <vector>

#include "core/numerics/cholesky.h"
#include "core/numerics/stream.h"

namespace sdist {

template <int N>
class Metropolis {
 public:
  using Vector = Eigen::Matrix<double, N, 1>;
  using Matrix = Eigen::Matrix<double, N, N>;
  using Energy = std::function<double(const Vector&)>;  // the negative log density

  // `freedom` is 1 for each coordinate that may move, and 0 for the rest.
  Metropolis(const Vector& start, const Matrix& curvature, Vector freedom, Energy energy)
      : energy_(std::move(energy)),
        freedom_(std::move(freedom)),
        point_(start),
        value_(energy_(start)),
        centre_(start) {
    // The ridge limits a first step to about 1 where the curvature says nothing.
    const Matrix precision = only_free(curvature) + Matrix::Identity();
    set_covariance(Cholesky(precision).inverse());
    for (const int steps : {150, 250, 400, 600}) learn(steps);
  }

  // Short steps explore, and leaps from the learnt distribution keep the draws nearly independent.
  std::vector<Vector> draw(std::size_t count) {
    std::vector<Vector> draws;
    while (draws.size() < count) {
      leap();
      step();
      leap();
      draws.push_back(point_);
    }
    return draws;
  }

 private:
  static constexpr int kFreedom = 6;  // of the Student distribution that leaps come from

  Matrix only_free(const Matrix& matrix) const {
    return matrix.cwiseProduct(freedom_.lazyProduct(freedom_.transpose()));
  }

  void set_covariance(const Matrix& covariance) {
    Matrix full = only_free(covariance);
    full.diagonal() += Vector::Ones() - freedom_;
    const Cholesky factor(full);
    if (factor.exists()) factor_ = factor;
  }

  Vector normals() {
    Vector z;
    for (int j = 0; j < N; ++j) z[j] = freedom_[j] == 0 ? 0 : stream_.normal();
    return z;
  }

  bool consider(const Vector& proposal, double log_correction) {
    const double value = energy_(proposal);
    if (!(std::log(stream_.uniform()) < value_ - value + log_correction)) return false;
    point_ = proposal;
    value_ = value;
    return true;
  }

  bool step() { return consider(point_ + stride_ * factor_.root().lazyProduct(normals()), 0); }

  void leap() {
    double product = 1;
    for (int i = 0; i < kFreedom / 2; ++i) product *= stream_.uniform();
    const Vector z = normals() * std::sqrt(kFreedom / (-2 * std::log(product)));
    const Vector here = factor_.whiten(Vector(point_ - centre_));
    const auto energy = [&](const Vector& at) {
      return (kFreedom + freedom_.sum()) / 2 * std::log1p(at.squaredNorm() / kFreedom);
    };
    consider(centre_ + factor_.root().lazyProduct(z), energy(z) - energy(here));
  }

  // The stride follows the share of steps that are taken, and the covariance the points visited.
  void learn(int steps) {
    constexpr double kBestShare = 0.27;
    constexpr double kPriorSteps = 30;  // the weight of the covariance so far
    const Vector origin = point_;
    Vector sum = Vector::Zero();
    Matrix squares = Matrix::Zero();
    for (int i = 0; i < steps; ++i) {
      if (i % 2 == 0) {
        stride_ *= std::exp(((step() ? 1 : 0) - kBestShare) * 20 / (i + 60));
      } else {
        leap();
      }
      const Vector offset = point_ - origin;
      sum += offset;
      squares += offset.lazyProduct(offset.transpose());
    }
    centre_ = origin + sum / steps;
    squares -= sum.lazyProduct(sum.transpose()) / steps;
    const Matrix before =
        factor_.root().lazyProduct(factor_.root().transpose()) * (stride_ * stride_);
    set_covariance((squares + kPriorSteps * before) / (steps + kPriorSteps));
    stride_ = 0.9;
  }

  Energy energy_;
  Vector freedom_;
  Stream stream_{0, 0};
  Vector point_;
  double value_;
  Vector centre_;
  Cholesky<Matrix> factor_{Matrix::Identity()};  // of the covariance
  double stride_ = 0.9;
};

}  // namespace sdist

#endif

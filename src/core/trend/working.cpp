#include "core/trend/working.h"

#include <algorithm>
#include <cmath>

#include "core/trend/logistic.h"

namespace sdist {
namespace {

using Eigen::Index;
using smoothing::Curvature;
using smoothing::Terms;

// Once the law is inlined, the second derivatives are not worked out unless they are `kCurved`.
template <int N, bool kCurved>
__attribute__((flatten)) bool set_row(const Working& working, const Response& row,
                                      const Eigen::MatrixXd& predictors, Index i,
                                      smoothing::RowValues& result) {
  const auto count = std::min(static_cast<int>(predictors.cols()), N);
  const auto own = [&](int a) { return a < count ? predictors(i, a) : 0; };
  const Jet<N> term = Logistic<N>(working, own(0), own(1), own(2))(row);
  result.value[i] = term.value;
  for (int a = 0; a < N && a < count; ++a) {
    result.score(i, a) = term.first[a];
    for (int b = 0; kCurved && b <= a; ++b) {
      result.curvature(i, Terms::pair(a, b)) = -term.second[a][b];
    }
  }
  return std::isfinite(term.value);
}

}  // namespace

void keep_positive(smoothing::RowValues& values) {
  for (int a = 0; a < values.score.cols(); ++a) {
    auto own = values.curvature.col(Terms::pair(a, a));
    own = own.cwiseMax(values.score.col(a).cwiseAbs2());
    values.curvature.middleCols(Terms::pair(a, 0), a).setZero();
  }
}

bool WorkingRows::evaluate(Index first, const Eigen::MatrixXd& predictors, const double* weights,
                           Curvature curvature, smoothing::RowValues& result) {
  const bool curved = curvature != Curvature::kNone;
  const auto set = predictors.cols() > 2 ? (curved ? set_row<3, true> : set_row<3, false>)
                                         : (curved ? set_row<2, true> : set_row<2, false>);
  for (Index i = 0; i < predictors.rows(); ++i) {
    if (weights[i] == 0) continue;
    const Working own = working_.with_doubt(doubts_ != nullptr ? doubts_[first + i] : 0);
    if (!set(own, response_at(responses_, first + i), predictors, i, result)) return false;
  }
  if (curvature == Curvature::kPositive) keep_positive(result);
  return true;
}

}  // namespace sdist

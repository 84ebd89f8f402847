#include "core/trend/working.h"

#include <cmath>

#include "core/law/warp.h"

namespace sdist {
namespace {

using Slope = Eigen::Vector3d;

struct Term {
  double value;
  Slope score;
};

class Logistic {
 public:
  Logistic(const Gradient& predictors, double scale, double tail)
      : location_(predictors[kLocation]),
        rate_(1 / scale),
        skew_(predictors[kElasticity]),
        tail_(tail) {}

  Term exact(double y) const {
    const Odds at = odds(y);
    const double ratio = std::exp(-std::abs(at.value));
    const double root = Skew::root(at.u);
    const double turn = skew_.removed_slope(at.u);
    const double bend = Skew::kBend * Skew::kBend / (root * root * root) * skew_.sinh / turn;
    const double pull = std::copysign((1 - ratio) / (1 + ratio), at.value);
    Slope score = -(pull + at.z / (tail_ * tail_ * at.flattening)) * at.slope;
    score += Slope(bend * rate_, bend * at.u - 1, (skew_.sinh - at.u / root * skew_.cosh) / turn);
    return {
        std::log(rate_ * turn / (at.flattening * (1 + ratio) * (1 + ratio))) - std::abs(at.value),
        score};
  }

  Term between(double left, double right) const {
    const Odds from = odds(left);
    const Odds to = odds(right);
    const double share = -std::expm1(from.value - to.value);
    const double narrowness = 1 / share - 1;
    return {std::log(share) - softplus(from.value) - softplus(-to.value),
            (logistic(-to.value) + narrowness) * to.slope -
                (logistic(from.value) + narrowness) * from.slope};
  }

 private:
  // The log odds of F, their gradient, and the steps that led to them.
  struct Odds {
    double value;
    Slope slope = Slope::Zero();
    double u = 0;
    double z = 0;
    double flattening = 1;
  };

  Odds odds(double y) const {
    if (std::isinf(y)) return {y};
    const double u = (y - location_) * rate_;
    const double z = skew_.removed(u);
    const double turn = skew_.removed_slope(u);
    const double flattening = std::sqrt(1 + (z / tail_) * (z / tail_));
    const Slope slope(-turn * rate_, -turn * u,
                      u * skew_.sinh - (Skew::root(u) - Skew::kBend) * skew_.cosh);
    const double value =
        tail_ == kInf ? z : std::copysign(tail_ * std::log(std::abs(z) / tail_ + flattening), z);
    return {value, slope / flattening, u, z, flattening};
  }

  double location_;
  double rate_;
  Skew skew_;
  double tail_;
};

}  // namespace

LogTerm Working::operator()(const Response& row, const Gradient& predictors) const {
  const double own = predictors[kScale] == 0 ? 1 : std::exp(2 * predictors[kScale]);
  const double square = own + least_scale * least_scale;
  const Logistic law(predictors, std::sqrt(square), tail);
  Term term = row.left == row.right ? law.exact(row.left) : law.between(row.left, row.right);
  if (row.entry > -kInf) {
    const Term lasted = law.between(row.entry, kInf);
    term = {term.value - lasted.value, term.score - lasted.score};
  }
  LogTerm result{term.value, Gradient::Zero()};
  result.score.head<3>() = term.score;
  result.score[kScale] *= own / square;
  return result;
}

}  // namespace sdist

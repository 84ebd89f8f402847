// The log-likelihood of one row under a `Working` law, with its derivatives in the predictors.
#ifndef SDIST_CORE_TREND_LOGISTIC_H
#define SDIST_CORE_TREND_LOGISTIC_H

#include <cmath>

#include "core/law/warp.h"
#include "core/numerics/jet.h"
#include "core/trend/working.h"

namespace sdist {

// N is 3 if it has a skew, and otherwise 2.
template <int N>
class Logistic {
 public:
  using Term = Jet<N>;

  Logistic(const Working& working, double location, double log_scale, double skew)
      : tail_(working.tail), location_(location), skew_(skew) {
    const double own = log_scale == 0 ? 1 : std::exp(2 * log_scale);
    const double square = own + working.least_scale * working.least_scale;
    const double share = own / square;  // the slope of the log of the scale in its predictor
    const double rate = 1 / std::sqrt(square);
    log_rate_ = Term::along(1, 0, -share, -2 * share * (1 - share));
    rate_ = log_rate_.chain(rate, rate, rate);
  }

  Term operator()(const Response& row) const {
    const Term term = row.left == row.right ? exact(row.left) : between(row.left, row.right);
    return row.entry > -kInf ? term - between(row.entry, kInf) : term;
  }

 private:
  // The log odds of F at a standard value, and the factor by which the tail has flattened them.
  struct Odds {
    double value;
    double flattening;
  };

  Odds odds_at(double z) const {
    if (tail_ == kInf) return {z, 1};
    const double flattening = std::sqrt(1 + (z / tail_) * (z / tail_));
    return {std::copysign(tail_ * std::log(std::abs(z) / tail_ + flattening), z), flattening};
  }

  // `turn` gets the slope of the removal of the skew.
  Term standard(double y, Term* turn = nullptr) const {
    Term u = Term::along(0, y - location_, -1, 0) * rate_;
    if constexpr (N == 3) {
      const Term cosh = Term::along(2, skew_.cosh, skew_.sinh, skew_.cosh);
      const Term sinh = Term::along(2, skew_.sinh, skew_.cosh, skew_.sinh);
      const double root = Skew::root(u.value);
      const double bend = Skew::kBend * Skew::kBend / (root * root * root);
      if (turn != nullptr) {
        *turn = cosh - u.chain(u.value / root, bend, -3 * bend * u.value / (root * root)) * sinh;
      }
      u = u * cosh - u.chain(root - Skew::kBend, u.value / root, bend) * sinh;
    }
    return u;
  }

  Term exact(double y) const {
    Term turn = Term{1};
    const Term z = standard(y, &turn);
    const Odds odds = odds_at(z.value);
    const double slope = 1 / odds.flattening;
    const double fading = slope * slope / (tail_ * tail_);
    const double ratio = std::exp(-std::abs(odds.value));
    const double outer = 1 / (1 + ratio);
    const double pull = std::copysign((1 - ratio) * outer, odds.value) * slope;
    const double drag = z.value * fading;
    const double value =
        std::log(rate_.value * turn.value * slope * outer * outer) - std::abs(odds.value);
    const double bend =
        2 * ratio * outer * outer * slope * slope + fading - drag * (pull + 2 * drag);
    Term term = z.chain(value, -pull - drag, -bend) + log_rate_;
    if constexpr (N == 3)
      term = term + turn.chain(0, 1 / turn.value, -1 / (turn.value * turn.value));
    return term;
  }

  Term odds(double y) const {
    const Term z = standard(y);
    const Odds own = odds_at(z.value);
    const double slope = 1 / own.flattening;
    return z.chain(own.value, slope, -z.value * slope * slope * slope / (tail_ * tail_));
  }

  // The probability is F(right) (1 - F(left)) (1 - the ratio of their odds). The product of the
  // factors is kept apart from their exponents, so that it takes one logarithm.
  Term between(double left, double right) const {
    double factors = 1;
    const auto beyond = [&](const Term& odds, double sign) {
      const double ratio = std::exp(-std::abs(odds.value));
      const double outer = 1 / (1 + ratio);
      const bool far = sign * odds.value < 0;
      factors *= outer;
      return odds.chain(far ? sign * odds.value : 0, sign * (far ? outer : ratio * outer),
                        -ratio * outer * outer);
    };
    const Term from = left > -kInf ? odds(left) : Term{0};
    const Term to = right < kInf ? odds(right) : Term{0};
    Term term = Term{0};
    if (left > -kInf) term = beyond(from, -1);
    if (right < kInf) term = term + beyond(to, 1);
    if (left > -kInf && right < kInf) {
      const double share = -std::expm1(from.value - to.value);
      const double narrowness = 1 / share - 1;
      factors *= share;
      term = term + (to - from).chain(0, narrowness, -narrowness * (1 + narrowness));
    }
    term.value += std::log(factors);
    return term;
  }

  double tail_;
  double location_;
  Skew skew_;
  Term log_rate_;  // without its value
  Term rate_;
};

}  // namespace sdist

#endif

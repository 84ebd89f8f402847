#include "core/trend/responses.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/law/counts.h"
#include "core/trend/logistic.h"

namespace sdist {
namespace {

using Eigen::Index;

// A row with masses has three variables for the rest of its law, whether or not it uses them.
constexpr int kInner = 3;
using Joint = Jet<kInner + kMostJointMasses>;

// One row of the responses, and its place among some predictors.
struct Case {
  double at(int column) const { return responses(index, column); }
  double predictor(int a) const { return a < count ? predictors(place, a) : 0; }
  template <int N>
  Jet<N> variable(int a) const {
    return Jet<N>::along(a, predictor(a), 1, 0);
  }

  const Responses& responses;
  Index index;
  const Eigen::MatrixXd& predictors;
  Index place;
  int count;  // of the predictors, without those of masses
  double doubt;
};

// The ends of a count lie half a step from it.
Jet<kInner> count_term(const ResponseLaw& law, const Case& row, const Response& y) {
  using Term = Jet<kInner>;
  const Term centre = row.variable<kInner>(0) + row.at(kOffset);
  const Term log_mean = centre + row.doubt / 2;
  const Term mean = exp(log_mean);
  const Term log_dispersion =
      log_inverse_size(centre, row.variable<kInner>(1) + law.log_dispersion,
                       row.variable<kInner>(2) + law.power, law.log_typical);
  const double added = row.doubt > 0 ? std::expm1(row.doubt) : 0;
  const Term dispersion =
      (row.count > 1 ? exp(log_dispersion) * (1 + added) + added : Term{0}) + kLeastDispersion;
  const Term fading = log1p(dispersion * mean);
  const Term zero = row.count > 1 ? fading * reciprocal(dispersion) * -1 : mean * -1;
  const auto sum = [&](double from, double to) {
    Term total{-kInf};
    const double first = std::max(std::ceil(from), 0.0);
    for (Index i = 0; first + static_cast<double>(i) < to; ++i) {
      const double k = first + static_cast<double>(i);
      total = log_sum(total, k == 0 ? zero
                                    : zero + (log_mean - fading) * k + -log_factorial(k) +
                                          log_rising(dispersion, 1 / dispersion.value, k));
    }
    return total;
  };
  const auto between = [&](double from, double to) {
    if (to < kInf) return sum(from, to);
    if (from < 0) return Term{0};
    // Where the counts below leave too little for its digits, the next ones have all of it.
    constexpr double kLeastRest = 1e-6;
    constexpr double kFurther = 200;
    const Term below = sum(0, from);
    return below.value < -kLeastRest ? log_rest(below) : sum(from, from + kFurther);
  };
  const Term term = between(y.left, y.right);
  return y.entry > -kInf ? term - between(y.entry, kInf) : term;
}

Jet<4> level_term(const Case& row) {
  const Jet<4> location = row.variable<4>(0) + row.at(kOffset);
  const Jet<4> scale = row.variable<4>(1);
  const Jet<4> rate =
      exp(row.doubt > 0 ? log1p(exp(scale * 2) + (row.doubt - 1)) * -0.5 : scale * -1);
  const int even = row.at(kFlag) != 0 ? 1 : 0;
  const Jet<4> from = (row.variable<4>(3 - even) - location) * rate;
  const Jet<4> to = (row.variable<4>(2 + even) - location) * rate;
  if (row.at(0) == -kInf) return log_logistic(to);
  if (row.at(1) == kInf) return log_logistic(from * -1);
  return log_logistic(to) + log_logistic(from * -1) + log_rest(from - to);
}

// The function `outer` of three variables, of which the first is `location`.
Joint with_location(const Jet<kInner>& outer, const Joint& location) {
  Joint result = location.chain(outer.value, outer.first[0], outer.second[0][0]);
  for (int a = 1; a < kInner; ++a) {
    result.first[a] = outer.first[a];
    for (int b = 1; b <= a; ++b) result.second[a][b] = outer.second[a][b];
    result.second[a][0] = outer.second[a][0];
    for (int b = kInner; b < kInner + kMostJointMasses; ++b) {
      result.second[b][a] = outer.second[a][0] * location.first[b];
    }
  }
  return result;
}

// The sum of the probabilities of all the places where the row may lie.
Joint massed_term(const ResponseLaw& law, const Case& row) {
  const Response y = response_at(row.responses, row.index);
  Joint location = row.variable<kInner + kMostJointMasses>(0);
  std::array<Joint, kMostJointMasses> shares{};
  Joint rest{0};
  for (int j = 0; j < law.masses; ++j) {
    const Joint own = Joint::along(kInner + j, row.predictors(row.place, row.count + j), 1, 0);
    const bool exposed = law.exposed && j == 0;
    const Joint on = exposed ? exp(own + row.at(kOffset)) * -1 : log_logistic(own);
    shares[j] = rest + on;
    rest = rest + (exposed ? log_rest(on) : log_logistic(own * -1));
    if (exposed) location = location - rest;
  }
  const auto total = [&](const Response& within, bool inner, int flags) {
    Joint sum{-kInf};
    if (inner) {
      sum = rest +
            with_location(law.kind == Kind::kCounts
                              ? count_term(law, row, within)
                              : Logistic<kInner>(law.working.with_doubt(row.doubt), location.value,
                                                 row.predictor(1), row.predictor(2))(within),
                          location);
    }
    for (int j = 0; j < law.masses; ++j) {
      if (row.at(flags + 2 * j) != 0) sum = log_sum(sum, shares[j]);
    }
    return sum;
  };
  const Joint term = total({y.left, y.right, -kInf}, row.at(kFlag) != 0, kMassFlags);
  return y.entry > -kInf ? term - total({y.entry, kInf, -kInf}, true, kMassFlags + 1) : term;
}

template <int N>
bool store(const Jet<N>& term, const Case& row, smoothing::RowValues& result) {
  const auto variable = [&](int a) { return a < row.count ? a : a - row.count + kInner; };
  result.value[row.place] = term.value;
  for (int a = 0; a < result.score.cols(); ++a) {
    result.score(row.place, a) = term.first[variable(a)];
    for (int b = 0; b <= a && result.curvature.cols() > 0; ++b) {
      result.curvature(row.place, smoothing::Terms::pair(a, b)) =
          -term.second[variable(a)][variable(b)];
    }
  }
  return std::isfinite(term.value);
}

}  // namespace

bool ResponseRows::evaluate(Index first, const Eigen::MatrixXd& predictors, const double* weights,
                            smoothing::Curvature curvature, smoothing::RowValues& result) {
  const int count = static_cast<int>(predictors.cols()) - law_.masses;
  for (Index i = 0; i < predictors.rows(); ++i) {
    if (weights[i] == 0) continue;
    const Case row{responses_, first + i, predictors,
                   i,          count,     law_.doubts != nullptr ? law_.doubts[first + i] : 0};
    const bool possible =
        law_.masses > 0 ? store(massed_term(law_, row), row, result)
        : law_.kind == Kind::kLevels
            ? store(level_term(row), row, result)
            : store(count_term(law_, row, response_at(responses_, row.index)), row, result);
    if (!possible) return false;
  }
  if (curvature == smoothing::Curvature::kPositive) keep_positive(result);
  return true;
}

}  // namespace sdist

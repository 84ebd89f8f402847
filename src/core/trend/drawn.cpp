#include "core/trend/drawn.h"

#include <algorithm>
#include <utility>

#include "core/numerics/simd.h"
#include "core/refinement/knots.h"
#include "core/trend/mixture.h"

namespace sdist {

using Eigen::Index;
using Eigen::MatrixXd;

TrendDraws::TrendDraws(RowLaws laws, const Draws& errors, std::vector<MatrixXd> deviations)
    : laws_(std::move(laws)), deviations_(std::move(deviations)) {
  laws_.drawn = true;
  straight_ = laws_;
  straight_.bend = {};
  errors_.reserve(deviations_[0].rows());
  for (Index i = 0; i < deviations_[0].rows(); ++i) errors_.push_back(errors(i));
}

MatrixXd TrendDraws::predictors(const Varying& rows, Index row) const {
  MatrixXd result(count(), rows.predictors.rows());
  for (Index a = 0; a < result.cols(); ++a) {
    result.col(a).setConstant(rows.predictors(a, row));
    for (Index j = 0; j < deviations_[a].cols(); ++j) {
      result.col(a) += rows.slopes[a](j, row) * deviations_[a].col(j);
    }
  }
  return result;
}

Draws TrendDraws::of_row(const Varying& rows, Index row) const {
  return [this, drawn = MatrixXd(predictors(rows, row).transpose())](std::size_t i) {
    return laws_of(i)(errors_[i], drawn.col(static_cast<Index>(i)).data());
  };
}

Draws TrendDraws::of_mixture(const Varying& rows, const MatrixXd& weights, const Law& errors,
                             const Law& exact, const Checkpoint& checkpoint) const {
  std::vector<Draws> parts;
  std::vector<Law> fitted;
  for (Index row = 0; row < rows.predictors.cols(); ++row) {
    parts.push_back(of_row(rows, row));
    fitted.push_back(laws_(errors, rows.predictors.col(row).data()));
  }
  const auto column = [&weights](std::size_t i) {
    const double* first = weights.col(static_cast<Index>(i)).data();
    return std::vector<double>(first, first + weights.rows());
  };
  return [parts = std::move(parts), rough = mixture(fitted, column(0), kFine, checkpoint), column,
          &exact, &checkpoint](std::size_t i) {
    checkpoint();
    std::vector<Law> drawn;
    drawn.reserve(parts.size());
    for (const Draws& part : parts) drawn.push_back(part(i));
    return moved(mixture(drawn, column(i + 1), kCoarse, [] {}), rough, exact);
  };
}

double TrendDraws::predictor(const Varying& rows, Index row, std::size_t draw, Index a) const {
  double result = rows.predictors(a, row);
  for (Index j = 0; j < deviations_[a].cols(); ++j) {
    result += rows.slopes[a](j, row) * deviations_[a](static_cast<Index>(draw), j);
  }
  return result;
}

// Only the two levels on either side of p are needed, and a draw seldom moves a level far. So the
// search starts from where they would be undrawn.
double TrendDraws::untilted(const Varying& rows, Index row, std::size_t draw, double p) const {
  const auto places = static_cast<Index>(laws_.size());
  const auto count = static_cast<Index>(laws_.levels.size());
  const auto level = [&](Index i) { return predictor(rows, row, draw, places + count + i); };
  const auto place = [&](Index i) { return rows.predictors(places + i, row); };
  const double score = normal_score(std::log(p / (1 - p)));
  const double* undrawn = &rows.predictors(places + count, row);
  const double share = (score - undrawn[0]) / (undrawn[count - 1] - undrawn[0]);
  auto i = static_cast<Index>(std::clamp(share, 0.0, 1.0) * static_cast<double>(count - 2));
  double low = level(i);
  double high = level(i + 1);
  while (score < low && i > 0) high = std::exchange(low, level(--i));
  while (score > high && i + 2 < count) low = std::exchange(high, level(++i + 1));
  if (score > low && score < high) {
    return logistic(
        score_odds(place(i) + (score - low) / (high - low) * (place(i + 1) - place(i))));
  }
  const double beyond = score <= low ? score_odds(place(i)) - score_odds(low)
                                     : score_odds(place(i + 1)) - score_odds(high);
  return std::min(logistic(score_odds(score) + beyond), 1 - kEpsilon);
}

void TrendDraws::invert(const Varying& rows, Index first, Index end, std::size_t draw,
                        double* levels) const {
  const RowLaws& laws = laws_of(draw);
  const Law& errors = errors_[draw];
  const bool tilted = !laws.levels.empty();
  Eigen::VectorXd own(rows.predictors.rows());
  for (Index row = first; row < end; ++row) {
    const auto fill = [&](Index size) {
      for (Index a = 0; a < size; ++a) own[a] = predictor(rows, row, draw, a);
    };
    double& value = levels[row - first];
    fill(static_cast<Index>(laws.size()));
    const double p = tilted && !laws.exposed ? untilted(rows, row, draw, value) : value;
    value = laws.base_quantile(errors, own.data(), p);
    // With an exposure, a tilt leaves the zeros alone and keeps the mean, which takes the whole
    // law.
    if (tilted && laws.exposed && value > 0) {
      fill(own.size());
      value = laws(errors, own.data()).quantile(p);
    }
  }
}

// The limits of a centile are those on the scale of the coefficients, taken back.
void TrendDraws::add_centiles(const MatrixXd& drawn, const MatrixXd& places,
                              const std::vector<double>& tails, std::vector<double>& result) const {
  Eigen::VectorXd spread = drawn.col(kScale).array() - laws_.typical[kScale];
  simd::active().exp(spread.data(), spread.data(), count());
  const Warp usual = laws_.warp(laws_.typical.data());
  std::vector<double> values(places.size());
  for (Index j = 0; j < places.cols(); ++j) {
    double* own = values.data() + j * places.rows();
    Eigen::Map<Eigen::VectorXd>(own, places.rows()) =
        (drawn.col(kLocation) + spread.cwiseProduct(places.col(j))).array() -
        laws_.typical[kLocation];
    for (Index i = 0; i < places.rows(); ++i) {
      if (places(i, j) >= usual.edges[kLow] && places(i, j) <= usual.edges[kHigh]) continue;
      if (!usual.passed(places(i, j))) continue;
      const Eigen::Matrix<double, kCoordinates, 1> at = drawn.row(i);
      own[i] = laws_.scale.inward(laws_.warp(at.data()).outward(places(i, j)));
    }
  }
  for (const double limit : limits_of(std::move(values), count(), tails)) {
    result.push_back(laws_.scale.outward(limit));
  }
}

std::vector<double> TrendDraws::answer_rows(const Varying& rows, Index first, Index end,
                                            const std::vector<Question>& questions,
                                            const std::vector<double>& tails,
                                            const Checkpoint& checkpoint) const {
  const auto is_centile = [](const Question& own) {
    return own.quantity.kind == 'q' || own.values.empty();
  };
  const bool plain = !tails.empty() && laws_.masses.empty() && !laws_.whole && !laws_.skewed &&
                     !laws_.reshaped && laws_.levels.empty() && laws_.bend.knee == kInf &&
                     std::all_of(questions.begin(), questions.end(), is_centile);
  MatrixXd places(count(), 0);
  for (const Question& question : questions) {
    for (std::size_t j = 0; plain && j < question.values.size(); ++j) {
      places.conservativeResize(Eigen::NoChange, places.cols() + 1);
      for (std::size_t i = 0; i < count(); ++i) {
        places(static_cast<Index>(i), places.cols() - 1) =
            errors_[i].inner(Function::kQuantile, {}, question.values[j]);
      }
    }
  }
  std::vector<double> result;
  for (Index row = first; row < end; ++row) {
    checkpoint();
    if (plain) {
      add_centiles(predictors(rows, row), places, tails, result);
    } else {
      const std::vector<double> own = answer(of_row(rows, row), questions, count(), tails);
      result.insert(result.end(), own.begin(), own.end());
    }
  }
  return result;
}

}  // namespace sdist

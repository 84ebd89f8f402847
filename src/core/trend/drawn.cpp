#include "core/trend/drawn.h"

#include <algorithm>
#include <utility>

#include "core/numerics/simd.h"
#include "core/trend/mixture.h"

namespace sdist {

using Eigen::Index;
using Eigen::MatrixXd;

TrendDraws::TrendDraws(RowLaws laws, const Draws& errors, std::vector<MatrixXd> deviations)
    : laws_(std::move(laws)), deviations_(std::move(deviations)) {
  laws_.drawn = true;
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
    return laws_(errors_[i], drawn.col(static_cast<Index>(i)).data());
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

void TrendDraws::invert(const Varying& rows, Index first, Index end, std::size_t draw,
                        double* levels) const {
  MatrixXd drawn = rows.predictors.middleCols(first, end - first);
  for (Index a = 0; a < drawn.rows(); ++a) {
    for (Index j = 0; j < deviations_[a].cols(); ++j) {
      drawn.row(a) += deviations_[a](static_cast<Index>(draw), j) *
                      rows.slopes[a].row(j).segment(first, end - first);
    }
  }
  for (Index i = 0; i < drawn.cols(); ++i) {
    levels[i] = laws_(errors_[draw], drawn.col(i).data()).quantile(levels[i]);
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
                     !laws_.reshaped && laws_.levels.empty() &&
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
